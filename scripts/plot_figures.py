"""Write Figures 2 to 5 and the further figures as SVG, PDF and PNG."""

from pathlib import Path
from typing import Any

from imcb.study.jobs.logs import logging_to
from imcb.study.report.figures.files import write_figures

snakemake: Any

with logging_to(snakemake.log[0]):
    write_figures(Path(snakemake.input.runs).parent)
