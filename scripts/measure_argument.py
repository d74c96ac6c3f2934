"""Run the experiments on the paper's argument."""

from typing import Any

from imcb.network.storage import load_network, load_partition
from imcb.study.argument.experiments import write_argument
from imcb.study.jobs.job import running

snakemake: Any

inputs, output, params = snakemake.input, snakemake.output, snakemake.params
with running(snakemake.log[0], params.key, output.receipt, output):
    loaded = map(load_network, inputs.network), map(load_partition, inputs.partition)
    networks = dict(zip(params.datasets, zip(*loaded, strict=True), strict=True))
    write_argument(output.argument, networks, params.seed, snakemake.threads)
