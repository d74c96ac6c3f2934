"""Detect a network's communities, or read them from the user's file."""

from typing import Any

from imcb.network.storage import load_network, save_partition
from imcb.study.jobs.job import running
from imcb.study.jobs.preparing import find_communities

snakemake: Any

inputs, output, grouping = snakemake.input, snakemake.output, snakemake.params.grouping
with running(snakemake.log[0], grouping.key, output.receipt, output) as job:
    notes: list[str] = []
    arguments = {"communities": grouping.path("communities", inputs), **grouping.arguments}
    partition = find_communities(load_network(inputs.network), notes=notes, **arguments)
    for note in notes:
        job.tell(f"{snakemake.wildcards.dataset}: {note}")
    save_partition(output.partition, partition)
