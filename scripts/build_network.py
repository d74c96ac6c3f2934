"""Read a dataset's file into the arrays that the other jobs load."""

from typing import Any

from imcb.network.storage import save_network
from imcb.study.jobs.job import running
from imcb.study.jobs.preparing import read_dataset

snakemake: Any

inputs, output, reading = snakemake.input, snakemake.output, snakemake.params.reading
with running(snakemake.log[0], reading.key, output.receipt, output) as job:
    edges, nodes = (reading.path(role, inputs) for role in ("network", "nodes"))
    network, job.content = read_dataset(edges, nodes=nodes, **reading.arguments)
    for note in network.notes:
        # What was dropped from a known dataset is no news, and goes only into the log.
        (job.tell if reading.files else print)(f"{snakemake.wildcards.dataset}: {note}")
    save_network(output.network, network)
