"""Read a dataset into the arrays that the other jobs load."""

from pathlib import Path
from typing import Any

from imcb.network.storage import save_network
from imcb.study.jobs.job import running, tell
from imcb.study.jobs.preparing import read_dataset
from imcb.study.store import write_record

snakemake: Any

job, output, name = snakemake.params.job, snakemake.output, snakemake.wildcards.dataset
with running(job, snakemake.log[0], output.network, f"Reading {name}") as unchanged:
    network, facts = read_dataset(job.task, snakemake.params.files, Path(snakemake.log[0]))
    for note in network.notes:
        # What was dropped from a known dataset is no news, and goes only into the log.
        (tell if job.own_files else print)(f"{name}: {note}")
    unchanged()
    save_network(output.network, network)
    write_record(output.facts, facts)
