"""Fill numba's cache once, instead of in every job that starts before it is full."""

from typing import Any

from imcb.solvers.warm_up import compile_kernels
from imcb.study.logs import logging_to

snakemake: Any

with logging_to(snakemake.log[0]):
    compile_kernels()
