"""Score the seed sets of one dataset and model that have no scores yet."""

from functools import partial
from typing import Any

from imcb.diffusion.models import prepare
from imcb.network.storage import load_network, load_partition
from imcb.study.jobs.logs import logging_to
from imcb.study.jobs.runs import write_record
from imcb.study.jobs.scoring import score_batches, score_records

snakemake: Any

inputs, params = snakemake.input, snakemake.params
with logging_to(snakemake.log[0]):
    network, partition = load_network(inputs.network), load_partition(inputs.partition)
    add_scores = partial(
        score_records,
        diffusion=prepare(network, params.model),
        network=network,
        partition=partition,
        threads=snakemake.threads,
        **params.scoring,
    )
    method = repr([params.code, params.scoring])
    scored = score_batches(inputs.seeds, snakemake.output.archive, method, add_scores)
    write_record(snakemake.output.scores, scored)
