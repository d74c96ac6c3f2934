"""Gather the jobs' records into the study's summary files."""

from typing import Any

from imcb.network.storage import load_network, load_partition
from imcb.study.jobs import bundles
from imcb.study.jobs.job import running
from imcb.study.jobs.summary import Summary, inputs_read, write_communities
from imcb.study.plan.files import Files
from imcb.study.store import read_record

snakemake: Any

job, inputs, output = snakemake.params.job, snakemake.input, snakemake.output[0]
with running(job, snakemake.log[0], output, "Collecting"), bundles.scratch_folder("new") as folder:
    (grid, planned), batches = job.task, list(map(read_record, inputs.batches))
    facts = dict(zip(grid.datasets, map(read_record, inputs.facts), strict=True))
    partitions = dict(zip(grid.datasets, map(load_partition, inputs.partitions), strict=True))
    groupings = dict(zip(grid.datasets, map(read_record, inputs.groupings), strict=True))
    reads = (one for record in (*facts.values(), *batches) for one in record["reads"])
    digests = {**job.own_files, **inputs_read(reads, Files(snakemake.params.files))}
    argument = read_record(inputs.argument[0]) if inputs.argument else None
    runs = (run for batch in batches for run in batch["runs"])
    summary = Summary(grid, runs, facts, partitions, groupings)
    summary.write(folder, {"key": job.key, **planned}, digests, argument)
    for name, path in zip(grid.datasets, inputs.networks, strict=True):
        labels = load_network(path).labels
        write_communities(folder / "communities" / f"{name}.csv", labels, partitions[name])
    bundles.pack(output, bundles.files_in(folder))
