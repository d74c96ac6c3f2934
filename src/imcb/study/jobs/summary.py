"""The study's summary files, gathered from the records that its jobs left."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from pathlib import Path
from typing import Any

from imcb.network.communities import METHODS, Partition
from imcb.study.datasets.sources import KNOWN, PLANTED
from imcb.study.entries import text_of
from imcb.study.grid import Grid
from imcb.study.jobs.batch import constraint
from imcb.study.jobs.provenance import provenance
from imcb.study.jobs.runs import Run
from imcb.study.store import file_digest
from imcb.support.files import write_text
from imcb.support.safe_csv import write_rows

Record = Mapping[str, Any]
Table = tuple[Sequence[str], Iterable[Sequence[Any]]]

TABLES = ("runs", "sweeps", "coverage", "paths", "timings", "failures", "budgets", "datasets")
_NAMING = ("dataset", "model", "algorithm", "beta", "dt", "replicate")
_ENTRIES = ("network", "method", "parameters", "total")
_SCORES = ("budget", "spread", "spread_se", "coverage_ratio", "min_coverage")
_CERTIFIED = ("ratio", "lower", "upper", "confidence", "stop")
_OUTCOME = (*_SCORES, "seeds", *(f"certified_{name}" for name in _CERTIFIED), "spread_in_sample")
_DATASET_COLUMNS = (
    *("dataset", "nodes", "edges", "arcs", "communities", "detection", "direction", "weights"),
    *("checksum", "credit", "paper_dataset", "network"),
)


class Summary:
    """A study's records in the order of its grid. Each method named in `TABLES` makes one file."""

    def __init__(
        self,
        grid: Grid,
        records: Iterable[Record],
        facts: Mapping[str, Record],
        partitions: Mapping[str, Partition],
    ) -> None:
        self.grid, self.facts, self.partitions = grid, facts, partitions
        by_run = {record["run"]: record for record in records}
        main = [run for cell in grid.cells for run in grid.main_runs(cell)]
        swept = [pair for cell in grid.cells for pair in grid.swept_runs(cell)]
        self._budgets = dict.fromkeys((run.cell.dataset, run.budget) for run in main)
        every = [(run, by_run[run.identity]) for run in main]
        self._main = [(run, record) for run, record in every if "status" not in record]
        self._failed = {run: ("", record) for run, record in every if "status" in record}
        self._swept = []
        for key, run in swept:
            if "status" in (record := by_run[run.identity]):
                self._failed.setdefault(run, (key, record))
            else:
                self._swept.append((key, run, record))
        # The longer files have the column `total` only in a study that needs it.
        self._total = ["total"] * any(dataset["total"] for dataset in grid.datasets.values())

    def write(self, paths: Mapping[str, str], planned: Record, argument: Sequence[str]) -> None:
        """Write each of the `TABLES` to its path, and then the provenance with their digests.

        `argument` holds the path of argument.csv if this study has one, which is a summary too.
        """
        if not argument:  # an earlier grid's would be taken for ours
            Path(paths["runs"]).with_name("argument.csv").unlink(missing_ok=True)
        for name in TABLES:
            write_rows(paths[name], *getattr(self, name)())
        records = [record for _, record in self._main] + [record for *_, record in self._swept]
        files = [*(paths[name] for name in TABLES), *argument]
        whole = {
            **provenance(self.grid.config, planned, (record["machine"] for record in records)),
            "algorithms": {
                v.name: {"method": v.method, "use": v.use, "parameters": v.parameters}
                for v in self.grid.variants
            },
            "cautions": {name: facts["cautions"] for name, facts in self.facts.items()},
            "files": {Path(path).name: file_digest(path) for path in files},
        }
        write_text(paths["provenance"], json.dumps(whole, indent=2, ensure_ascii=False) + "\n")

    def runs(self) -> Table:
        rows = ([*_naming(run), *_outcome(record), *_entries(run)] for run, record in self._main)
        return (*_NAMING, *_OUTCOME, *_ENTRIES), rows

    def sweeps(self) -> Table:
        header = (*_NAMING[:4], "key", "value", "replicate", *_OUTCOME, *self._total)
        return header, (
            [
                *_naming(run)[:4],
                *_swept(key, run),
                run.replicate,
                *_outcome(record),
                *self._total_of(run),
            ]
            for key, run, record in self._swept
        )

    def coverage(self) -> Table:
        def rows() -> Iterator[Sequence[Any]]:
            for run, record in self._main:
                naming, total = _naming(run), self._total_of(run)
                names = self.partitions[run.cell.dataset].names
                for cells in zip(names, record["spent"], record["coverage"], strict=True):
                    yield *naming, *cells, *total

        return (*_NAMING, "community", "seeds", "coverage", *self._total), rows()

    def paths(self) -> Table:
        return (*_NAMING, "t", "value", *self._total), (
            [*_naming(run), round(step / (len(path) - 1), 6), round(value, 4), *self._total_of(run)]
            for run, record in self._main
            for path in [record["path"]]
            for step, value in enumerate(path)
        )

    def timings(self) -> Table:
        def costs(run: Run, record: Record) -> list[Any]:
            peak = record["peak_bytes"] and f"{record['peak_bytes'] / 2**20:.4g}"
            return [f"{record['seconds']:.4g}", run.budget.total, peak]

        rows = ([*_naming(run), *costs(run, record)] for run, record in self._main)
        return (*_NAMING, "seconds", "total", "peak_mib"), rows

    def failures(self) -> Table:
        """List the failed runs. Those that only a sweep asks for have its `key` and `value`."""
        return (*_NAMING, *_ENTRIES, "key", "value", "status", "reason"), (
            [*_naming(run), *_entries(run), *_swept(key, run), record["status"], record["reason"]]
            for run, (key, record) in self._failed.items()
        )

    def budgets(self) -> Table:
        def rows() -> Iterator[Sequence[Any]]:
            for dataset, budget in self._budgets:
                partition = self.partitions[dataset]
                counts = constraint(partition, self.grid.config["rounding"], budget)[1].tolist()
                if len(counts) < len(partition.names):  # a total is no community's own
                    counts = [None] * len(partition.names)
                for cells in zip(partition.names, partition.sizes, counts, strict=True):
                    yield dataset, budget.beta, *cells, *([budget.total] if self._total else [])

        return ("dataset", "beta", "community", "size", "budget", *self._total), rows()

    def datasets(self) -> Table:
        rows = [
            {
                **self.facts[name],
                "dataset": name,
                "network": dataset["entry"],
                "communities": len(self.partitions[name].names),
                "detection": _detection(dataset),
                "credit": dataset.get(
                    "credit", None if "network" in dataset else KNOWN[dataset["entry"]].credit
                ),
            }
            for name, dataset in self.grid.datasets.items()
        ]
        return _DATASET_COLUMNS, ([row[name] for name in _DATASET_COLUMNS] for row in rows)

    def _total_of(self, run: Run) -> list[int | None]:
        return [run.budget.total] if self._total else []


def _naming(run: Run) -> tuple[Any, ...]:
    return (
        run.cell.dataset,
        run.cell.model,
        run.variant.name,
        run.budget.beta,
        run.dt,
        run.replicate,
    )


def _entries(run: Run) -> tuple[Any, ...]:
    parameters = json.dumps(run.variant.parameters, ensure_ascii=False)
    return run.cell.network, run.variant.method, parameters, run.budget.total


def _swept(key: str, run: Run) -> tuple[str, str]:
    return key, key and text_of(dict(run.settings)[key])


def _outcome(record: Record) -> list[Any]:
    return [
        *(record[name] for name in _SCORES),
        json.dumps(record["seeds"], ensure_ascii=False),
        *certified_cells(record["certificate"]),
        record["in_sample"] and round(record["in_sample"], 4),
    ]


def certified_cells(proof: Record | None) -> list[Any]:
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


def _detection(dataset: Record) -> str:
    if "group_by" in dataset:
        return "attributes"
    how = dataset["communities"] or "none"
    return how if how in (*METHODS, PLANTED, "none") else "file"
