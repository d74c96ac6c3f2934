"""Write a verdict on each of the paper's claims."""

from pathlib import Path
from typing import Any

from imcb.study.jobs.job import running
from imcb.study.report.claims.catalogue import write_claims

snakemake: Any

inputs, output = snakemake.input, snakemake.output
with running(snakemake.log[0], snakemake.params.key, output.receipt, [inputs.provenance, *output]):
    write_claims(Path(inputs.runs).parent, output.claims)
