"""Write the tables as CSV and LaTeX, the ranking, and the comparisons with the reference."""

from pathlib import Path
from typing import Any

from imcb.study.jobs.job import running
from imcb.study.report.ranking.files import write_ranking
from imcb.study.report.tables.files import write_tables

snakemake: Any

inputs, output = snakemake.input, snakemake.output
with running(snakemake.log[0], snakemake.params.key, output.receipt, [inputs.provenance, *output]):
    write_tables(Path(inputs.runs).parent, output.tables)
    write_ranking(Path(inputs.runs).parent, output.ranking, output.comparisons)
