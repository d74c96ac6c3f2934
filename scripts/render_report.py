"""Execute the report's notebook and render it as one page."""

import os
import sys
from pathlib import Path
from typing import Any

from imcb.study.jobs.logs import logging_to
from imcb.study.locations import NOTEBOOK
from imcb.study.report.page.notebook import render_report

snakemake: Any

# In a conda environment, imcb is found only on the path that Snakemake gave this script.
os.environ["PYTHONPATH"] = os.pathsep.join(sys.path)

with logging_to(snakemake.log[0]):
    render_report(NOTEBOOK, Path(snakemake.input.runs).parent, Path(snakemake.output.page))
