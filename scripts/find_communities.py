"""Detect a network's communities, or read them and their budgets from the user's files."""

from typing import Any

from imcb.network.storage import load_network, save_partition
from imcb.study.jobs.job import running, tell
from imcb.study.jobs.preparing import find_communities
from imcb.study.store import write_record

snakemake: Any

job, output, name = snakemake.params.job, snakemake.output, snakemake.wildcards.dataset
with running(job, snakemake.log[0], output.partition, f"Dividing {name}") as unchanged:
    notes: list[str] = []
    partition, grouping = find_communities(job.task, load_network(snakemake.input.network), notes)
    for note in notes:
        tell(f"{name}: {note}")
    unchanged()
    save_partition(output.partition, partition)
    write_record(output.grouping, grouping)
