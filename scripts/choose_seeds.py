"""Choose the seeds of one batch of runs, on one dataset and model."""

from typing import Any

from imcb.diffusion.rr_sets import RRSets
from imcb.network.storage import load_network, load_partition
from imcb.study.jobs.logs import logging_to
from imcb.study.jobs.runs import read_record, write_record
from imcb.study.jobs.solving import choose_seeds

snakemake: Any

inputs, params = snakemake.input, snakemake.params
with logging_to(snakemake.log[0]):
    sampled = bool(inputs.get("sets"))
    records = choose_seeds(
        params.runs,
        load_network(inputs.network),
        load_partition(inputs.partition),
        RRSets.load(inputs.sets) if sampled else None,
        sampling_seconds=read_record(inputs.seconds) if sampled else 0,
        rounding=params.rounding,
        seed=params.seed,
        threads=snakemake.threads,
    )
    write_record(snakemake.output.seeds, list(records))
