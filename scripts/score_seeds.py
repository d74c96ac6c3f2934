"""Score every seed set of one dataset and model."""

from typing import Any

from imcb.network.storage import load_network, load_partition
from imcb.study.jobs.logs import logging_to
from imcb.study.jobs.runs import read_record, write_record
from imcb.study.jobs.scoring import score_records

snakemake: Any

with logging_to(snakemake.log[0]):
    scored = score_records(
        [record for path in snakemake.input.seeds for record in read_record(path)],
        load_network(snakemake.input.network),
        load_partition(snakemake.input.partition),
        threads=snakemake.threads,
        **snakemake.params.scoring,
    )
    write_record(snakemake.output.scores, list(scored))
