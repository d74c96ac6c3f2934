"""Execute the report's notebook and render it as one page."""

from pathlib import Path
from typing import Any

from imcb.study.jobs.logs import logging_to
from imcb.study.locations import NOTEBOOK
from imcb.study.report.page.notebook import render_report

snakemake: Any

with logging_to(snakemake.log[0]):
    render_report(NOTEBOOK, Path(snakemake.input.runs).parent, Path(snakemake.output.page))
