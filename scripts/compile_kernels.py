"""Compile the solvers' kernels into numba's cache, unless they are there."""

from typing import Any

from imcb.solvers.warm_up import compile_kernels
from imcb.study.jobs.job import running

snakemake: Any

with running(snakemake.params.job, snakemake.log[0], snakemake.output[0], "Compiling the kernels"):
    compile_kernels()
