"""Gather the jobs' records into the study's summary files."""

from typing import Any

from imcb.network.storage import load_partition
from imcb.study.jobs import summary
from imcb.study.jobs.logs import logging_to
from imcb.study.jobs.runs import read_record

snakemake: Any

inputs, output, config = snakemake.input, snakemake.output, snakemake.params.config
with logging_to(snakemake.log[0]):
    records = [record for path in inputs.scores for record in read_record(path)]
    partitions = {
        dataset["name"]: load_partition(path)
        for dataset, path in zip(config["datasets"], inputs.partitions, strict=True)
    }
    facts = map(read_record, inputs.facts)
    summary.write_runs(output.runs, records)
    summary.write_coverage(output.coverage, records, partitions)
    summary.write_paths(output.paths, records)
    summary.write_timings(output.timings, records)
    summary.write_budgets(output.budgets, records, partitions, config["rounding"])
    summary.write_datasets(output.datasets, config["datasets"], facts, partitions)
    summary.write_provenance(output.provenance, config, snakemake.params.rule_graph)
