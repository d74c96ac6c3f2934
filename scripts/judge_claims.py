"""Write a verdict on each of the paper's claims."""

from pathlib import Path
from typing import Any

from imcb.study.jobs.logs import logging_to
from imcb.study.report.claims.catalogue import write_claims

snakemake: Any

with logging_to(snakemake.log[0]):
    write_claims(Path(snakemake.input.runs).parent)
