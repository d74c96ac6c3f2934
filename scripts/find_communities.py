"""Detect a network's communities, or read them from the user's file."""

from typing import Any

from imcb.network.storage import load_network, save_partition
from imcb.study.jobs.logs import logging_to
from imcb.study.jobs.preparing import find_communities
from imcb.support.safe_csv import write_rows

snakemake: Any

with logging_to(snakemake.log[0]) as tell:
    network = load_network(snakemake.input.network)
    notes: list[str] = []
    partition = find_communities(network, **snakemake.params.grouping, notes=notes)
    for note in notes:
        tell(f"{snakemake.wildcards.dataset}: {note}")
    save_partition(snakemake.output.partition, partition)
    names = (partition.names[community] for community in partition.community.tolist())
    write_rows(
        snakemake.output.table, ["node", "community"], zip(network.labels, names, strict=True)
    )
