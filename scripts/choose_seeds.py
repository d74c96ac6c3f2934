"""Choose and score the seeds of one batch of runs, as far as the store lacks them."""

from pathlib import Path
from typing import Any

from imcb.network.storage import load_network, load_partition
from imcb.study.jobs.batch import Worker
from imcb.study.jobs.job import running
from imcb.study.plan.files import Files
from imcb.study.plan.stored import StoredRuns
from imcb.study.store import Store, read_record, write_record

snakemake: Any

inputs, params, log = snakemake.input, snakemake.params, Path(snakemake.log[0])
doing = f"Choosing seeds on {snakemake.wildcards.dataset}, {snakemake.wildcards.model}"
with running(params.job, log, snakemake.output[0], doing) as unchanged:
    batch, grouping, runs = params.job.task, read_record(inputs.grouping), Store(inputs.store)
    runs.put(batch.grouping_key, grouping)
    worker = Worker(
        StoredRuns(batch, grouping, runs, Store(inputs.failures), Files(params.files)),
        load_network(inputs.network),
        load_partition(inputs.partition),
        params.shards,
        unchanged,
        log,
        snakemake.threads,
        params.may_retry,
    )
    write_record(snakemake.output[0], worker.work())
