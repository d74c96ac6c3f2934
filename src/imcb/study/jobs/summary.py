"""The study's summary files, gathered from the records that its jobs left."""

import json
import platform
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from importlib.metadata import version
from typing import Any

from imcb.network.budgets import budgets_from_beta
from imcb.network.communities import METHODS, Partition
from imcb.study.jobs.runs import COLUMNS, Run, read_record
from imcb.support.files import PathLike, write_text
from imcb.support.safe_csv import write_rows

Record = Mapping[str, Any]

_PACKAGES = ("imcb", "snakemake", "numba", "numpy", "scipy", "networkx", "pandas", "matplotlib")
_HEADLINE_KEYS = (
    *("name", "seed", "dt", "rounding", "epsilon", "failure_odds"),
    *("gradient_samples", "pipage", "greedy_runs", "score_runs"),
)
_DATASET_COLUMNS = (
    *("dataset", "nodes", "edges", "arcs", "communities", "detection", "direction", "weights"),
    *("checksum", "credit", "paper_dataset"),
)
_SCORE_DIGITS = {"spread": 4, "spread_se": 4, "coverage_ratio": 6, "min_coverage": 6}
_CERTIFIED = ("ratio", "lower", "upper", "confidence", "stop")
_OUTCOME_COLUMNS = (
    *("budget", *_SCORE_DIGITS, "seeds"),
    *(f"certified_{name}" for name in _CERTIFIED),
    "spread_in_sample",
)


def read_scores(paths: Iterable[PathLike]) -> dict[Run, Record]:
    """Read scored records. A finished batch may hold more runs than the study now asks for."""
    records = (record for path in paths for record in read_record(path))
    return {(run := Run.from_json(record["run"])): {**record, "run": run} for record in records}


def write_runs(path: PathLike, records: Sequence[Record]) -> None:
    rows = ([*record["run"].row, *_outcome_cells(record)] for record in records)
    write_rows(path, [*COLUMNS, *_OUTCOME_COLUMNS], rows)


def write_sweeps(path: PathLike, swept: Iterable[tuple[str, Record]]) -> None:
    """Write a row for each record, with the key that its sweep varies."""

    def row(key: str, run: Run) -> list[Any]:
        value = dict(run.settings)[key]
        value = "null" if value is None else value
        return [run.dataset, run.model, run.algorithm, run.beta, key, value, run.replicate]

    header = ["dataset", "model", "algorithm", "beta", "key", "value", "replicate"]
    rows = ([*row(key, record["run"]), *_outcome_cells(record)] for key, record in swept)
    write_rows(path, [*header, *_OUTCOME_COLUMNS], rows)


def _outcome_cells(record: Record) -> list[Any]:
    return [
        record["budget"],
        *(round(record[name], digits) for name, digits in _SCORE_DIGITS.items()),
        json.dumps(record["seeds"], ensure_ascii=False),
        *_certified_cells(record["certificate"]),
        record["in_sample"] and round(record["in_sample"], 4),
    ]


def _certified_cells(proof: Record | None) -> list[Any]:
    """Round the bounds outward, so that what is written is still proved."""
    if proof is None:
        return [None] * len(_CERTIFIED)

    def rounded(name: str, step: str, way: str) -> float:
        return float(Decimal(str(proof[name])).quantize(Decimal(step), way))

    return [
        rounded("ratio", "1e-6", ROUND_FLOOR),
        rounded("lower", "1e-4", ROUND_FLOOR),
        rounded("upper", "1e-4", ROUND_CEILING),
        proof["confidence"],
        proof["stop"],
    ]


def write_coverage(
    path: PathLike, records: Sequence[Record], partitions: Mapping[str, Partition]
) -> None:
    def rows(record: Record) -> Iterator[list[Any]]:
        names = partitions[record["run"].dataset].names
        for name, seeds, share in zip(names, record["spent"], record["coverage"], strict=True):
            yield [*record["run"].row, name, seeds, round(share, 6)]

    header = [*COLUMNS, "community", "seeds", "coverage"]
    write_rows(path, header, (row for record in records for row in rows(record)))


def write_paths(path: PathLike, records: Sequence[Record]) -> None:
    rows = (
        [*record["run"].row, round(step / (len(record["path"]) - 1), 6), round(value, 4)]
        for record in records
        for step, value in enumerate(record["path"])
    )
    write_rows(path, [*COLUMNS, "t", "value"], rows)


def write_timings(path: PathLike, records: Sequence[Record]) -> None:
    rows = ([*record["run"].row, f"{record['seconds']:.4g}"] for record in records)
    write_rows(path, [*COLUMNS, "seconds"], rows)


def write_budgets(
    path: PathLike, records: Sequence[Record], partitions: Mapping[str, Partition], rounding: str
) -> None:
    def rows(dataset: str, beta: float) -> Iterator[list[Any]]:
        names, sizes = partitions[dataset].names, partitions[dataset].sizes
        for row in zip(names, sizes, budgets_from_beta(sizes, beta, rounding), strict=True):
            yield [dataset, beta, *row]

    runs = (record["run"] for record in records)
    cells = dict.fromkeys((run.dataset, run.beta) for run in runs)
    header = ["dataset", "beta", "community", "size", "budget"]
    write_rows(path, header, (row for cell in cells for row in rows(*cell)))


def write_datasets(
    path: PathLike,
    datasets: Sequence[Record],
    facts: Iterable[Record],
    partitions: Mapping[str, Partition],
) -> None:
    rows = [
        {
            **measured,
            "dataset": dataset["name"],
            "communities": len(partitions[dataset["name"]].names),
            "detection": _detection(dataset),
            "credit": dataset.get("credit"),
        }
        for dataset, measured in zip(datasets, facts, strict=True)
    ]
    write_rows(path, _DATASET_COLUMNS, ([row[name] for name in _DATASET_COLUMNS] for row in rows))


def _detection(dataset: Record) -> str:
    if "group_by" in dataset:
        return "attributes"
    return dataset["communities"] if dataset["communities"] in METHODS else "file"


def write_provenance(
    path: PathLike, config: Record, facts: Sequence[Record], rule_graph: Sequence[Sequence[str]]
) -> None:
    read = zip(config["datasets"], facts, strict=True)
    provenance = {
        **{key: config[key] for key in _HEADLINE_KEYS},
        "config": config,
        "cautions": {dataset["name"]: known.get("cautions", []) for dataset, known in read},
        "versions": {"python": platform.python_version(), **{p: version(p) for p in _PACKAGES}},
        "rule_graph": rule_graph,
    }
    write_text(path, json.dumps(provenance, indent=2, ensure_ascii=False) + "\n")
