"""Execute the report's notebook and render it as one page."""

import os
import sys
from pathlib import Path
from typing import Any

from imcb.study.jobs.job import running
from imcb.study.report.page.notebook import render_report

snakemake: Any

# In a conda environment, imcb is found only on the path that Snakemake gave this script.
os.environ["PYTHONPATH"] = os.pathsep.join(sys.path)

inputs, output = snakemake.input, snakemake.output
with running(snakemake.log[0], snakemake.params.key, output.receipt, [inputs.provenance, *output]):
    render_report(snakemake.params.notebook, Path(inputs.runs).parent, output.page)
