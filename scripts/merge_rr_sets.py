"""Join shards of RR sets into the file that one job would have drawn."""

from typing import Any

from imcb.diffusion.rr_sets import RRSets
from imcb.study.jobs.logs import logging_to
from imcb.study.jobs.runs import read_record, write_record

snakemake: Any

with logging_to(snakemake.log[0]):
    shards = [RRSets.load(path) for path in snakemake.input.sets]
    RRSets.concatenate(shards).save(snakemake.output.sets)
    write_record(snakemake.output.seconds, sum(map(read_record, snakemake.input.seconds)))
