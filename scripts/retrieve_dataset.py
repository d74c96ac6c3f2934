"""Find or download the files of a published dataset, and check their edges."""

from typing import Any

from imcb.study.datasets.download import obtain
from imcb.study.jobs.job import running

snakemake: Any

job, doing = snakemake.params.job, f"Retrieving {snakemake.wildcards.dataset}"
with running(job, snakemake.log[0], snakemake.output[0], doing):
    print(*obtain(job.task), sep="\n")
