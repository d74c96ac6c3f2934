"""Choose and score the seeds of one batch of runs, as far as the store lacks them."""

from pathlib import Path
from typing import Any

from imcb.network.storage import load_network, load_partition
from imcb.study.jobs.batch import Worker
from imcb.study.jobs.job import running
from imcb.study.store import Store

snakemake: Any

inputs, solving = snakemake.input, snakemake.params.solving
with running(snakemake.log[0], solving.key, snakemake.output.receipt) as job:
    worker = Worker(
        solving.batch,
        load_network(inputs.network),
        load_partition(inputs.partition),
        dict(zip(solving.shards, zip(inputs.sets, inputs.set_receipts, strict=True), strict=True)),
        Store(inputs.store),
        Store(inputs.failures),
        job.check_unchanged,
        Path(snakemake.log[0]),
        snakemake.threads,
    )
    job.content = worker.records()
    if warning := solving.warning_on_unlisted(worker.files_read):
        job.warn(warning)
