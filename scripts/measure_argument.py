"""Run the experiments on the paper's argument."""

from typing import Any

from imcb.network.storage import load_network, load_partition
from imcb.study.argument.experiments import rounded_rows
from imcb.study.jobs.job import running
from imcb.study.store import write_record

snakemake: Any

job, inputs, output = snakemake.params.job, snakemake.input, snakemake.output[0]
with running(job, snakemake.log[0], output, "Testing the paper's argument") as unchanged:
    datasets, seed = job.task
    loaded = map(load_network, inputs.networks), map(load_partition, inputs.partitions)
    networks = dict(zip(datasets, zip(*loaded, strict=True), strict=True))
    rows = rounded_rows(networks, seed, snakemake.threads)
    unchanged()
    write_record(output, rows)
