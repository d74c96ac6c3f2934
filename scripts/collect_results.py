"""Gather the jobs' records into the study's summary files."""

from typing import Any

from imcb.network.storage import load_partition
from imcb.study.grid import Grid
from imcb.study.jobs import summary
from imcb.study.jobs.logs import logging_to
from imcb.study.jobs.runs import read_record

snakemake: Any

inputs, output, config = snakemake.input, snakemake.output, snakemake.params.config
with logging_to(snakemake.log[0]):
    grid, scored = Grid(config), summary.read_scores(inputs.scores)
    records = [scored[run] for cell in grid.cells() for run in grid.main_runs(*cell)]
    swept = [(key, scored[run]) for cell in grid.cells() for key, run in grid.swept_runs(*cell)]
    partitions = {
        dataset["name"]: load_partition(path)
        for dataset, path in zip(config["datasets"], inputs.partitions, strict=True)
    }
    facts = [read_record(path) for path in inputs.facts]
    summary.write_runs(output.runs, records)
    summary.write_sweeps(output.sweeps, swept)
    summary.write_coverage(output.coverage, records, partitions)
    summary.write_paths(output.paths, records)
    summary.write_timings(output.timings, records)
    summary.write_budgets(output.budgets, records, partitions, config["rounding"])
    summary.write_datasets(output.datasets, config["datasets"], facts, partitions)
    summary.write_provenance(output.provenance, config, facts, snakemake.params.rule_graph)
