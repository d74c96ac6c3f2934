"""Draw a range of the RR sets of one dataset and model."""

from time import perf_counter
from typing import Any

from imcb.diffusion.models import prepare
from imcb.network.storage import load_network
from imcb.study.jobs.logs import logging_to
from imcb.study.jobs.runs import sampling_seed, write_record

snakemake: Any

params = snakemake.params
with logging_to(snakemake.log[0]):
    diffusion = prepare(load_network(snakemake.input.network), params.model)
    seed = sampling_seed(params.seed, snakemake.wildcards.dataset, params.model)
    diffusion.sample(1, seed, 1)  # loads the kernel, which is not to be timed
    start = perf_counter()
    sets = diffusion.sample(len(params.sets), seed, snakemake.threads, first=params.sets.start)
    write_record(snakemake.output.seconds, perf_counter() - start)
    sets.save(snakemake.output.sets)
