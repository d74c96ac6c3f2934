"""Gather the jobs' records into the study's summary files."""

from pathlib import Path
from typing import Any

from imcb.network.storage import load_partition
from imcb.study.jobs.gathering import remove_outdated
from imcb.study.jobs.job import running
from imcb.study.jobs.summary import Summary
from imcb.study.store import read_record

snakemake: Any

inputs, output, planned = snakemake.input, snakemake.output, snakemake.params.collecting
with running(snakemake.log[0], planned.key, output.receipt, output):
    summary = Summary(
        planned.grid,
        (record for path in inputs.batches for record in read_record(path)),
        dict(zip(planned.grid.datasets, map(read_record, inputs.facts), strict=True)),
        dict(zip(planned.grid.datasets, map(load_partition, inputs.partition), strict=True)),
    )
    summary.write(dict(output.items()), planned.provenance, inputs.argument)
    remove_outdated(Path(inputs.facts[0]).parents[1], planned.keys_in_use)
