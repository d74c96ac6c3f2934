"""Check the grid against the networks and the user's functions."""

from pathlib import Path
from typing import Any

from imcb.study.jobs.checking import check_grid
from imcb.study.jobs.job import running
from imcb.study.store import read_record

snakemake: Any

job, log = snakemake.params.job, Path(snakemake.log[0])
with running(job, log, snakemake.output[0], "Checking the grid"):
    check_grid(job.task, map(read_record, snakemake.input.facts), log)
