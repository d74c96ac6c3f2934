"""Write Tables 2 to 5 as CSV and LaTeX."""

from pathlib import Path
from typing import Any

from imcb.study.jobs.logs import logging_to
from imcb.study.report.tables.contents import write_tables

snakemake: Any

with logging_to(snakemake.log[0]):
    write_tables(Path(snakemake.input.runs).parent)
