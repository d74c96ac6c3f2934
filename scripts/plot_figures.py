"""Write the figures."""

from pathlib import Path
from typing import Any

from imcb.study.jobs.job import running
from imcb.study.report.figures.files import write_figures

snakemake: Any

inputs, output = snakemake.input, snakemake.output
with running(snakemake.log[0], snakemake.params.key, output.receipt, [inputs.provenance, *output]):
    write_figures(Path(inputs.runs).parent, output.figures, snakemake.threads)
