"""Check the grid against the networks, and put those and their communities among the results."""

from typing import Any

from imcb.study.jobs.gathering import check_demands, publish, remove_others
from imcb.study.jobs.job import running
from imcb.study.store import read_record

snakemake: Any

inputs, output, params = snakemake.input, snakemake.output, snakemake.params
with running(snakemake.log[0], params.key, output.receipt, output):
    for (name, demands), facts in zip(params.demands.items(), inputs.facts, strict=True):
        check_demands(name, demands, read_record(facts))
    for files in zip(
        inputs.network, inputs.partition, output.networks, output.communities, strict=True
    ):
        publish(*files)
    remove_others(output.networks)
    remove_others(output.communities)
