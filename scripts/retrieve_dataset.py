"""Write a known dataset's edges, in their original order, as a CSV file."""

from typing import Any

from imcb.study.datasets.download import obtain
from imcb.study.datasets.sources import BUILT_IN, PUBLISHED, labelled
from imcb.study.jobs.job import running
from imcb.support.progress import showing_progress
from imcb.support.safe_csv import write_rows

snakemake: Any

name, output, key = snakemake.wildcards.source, snakemake.output, snakemake.params.key
with running(snakemake.log[0], key, output.receipt, output, keep_stderr=True), showing_progress():
    pairs = BUILT_IN[name].pairs() if name in BUILT_IN else labelled(obtain([PUBLISHED[name]])[0])
    write_rows(output.edges, ["source", "target"], pairs)
