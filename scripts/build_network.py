"""Read a dataset's file into the arrays that the other jobs load."""

from typing import Any

from imcb.network.storage import save_network
from imcb.study.jobs.logs import logging_to
from imcb.study.jobs.preparing import read_dataset
from imcb.study.jobs.runs import write_record

snakemake: Any

with logging_to(snakemake.log[0]) as tell:
    own_file = snakemake.params.own_file
    network, facts = read_dataset(own_file or snakemake.input.edges, **snakemake.params.reading)
    for note in network.notes:
        (tell if own_file or "nodes" in snakemake.params.reading else print)(
            f"{snakemake.wildcards.dataset}: {note}"
        )
    save_network(snakemake.output.network, network)
    write_record(snakemake.output.facts, facts)
