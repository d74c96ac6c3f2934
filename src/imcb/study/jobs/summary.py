"""The study's summary files, gathered from the records that its jobs left."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from functools import cache
from pathlib import Path
from typing import Any

from imcb.network.communities import METHODS, Partition
from imcb.study.argument.rows import Row
from imcb.study.config.catalogue import PLANTED, PUBLISHED_GROUPS, Published, source_of
from imcb.study.config.privacy import shareable
from imcb.study.config.variants import Variant, text_of
from imcb.study.jobs.provenance import provenance
from imcb.study.plan.files import Files
from imcb.study.plan.grid import Grid
from imcb.study.plan.reads import Sources, UserCode
from imcb.study.plan.runs import Run
from imcb.study.plan.stored import Grouping, budgets_of
from imcb.study.store import file_digest
from imcb.support.files import write_text
from imcb.support.safe_csv import write_rows

Record = Mapping[str, Any]
Table = tuple[Sequence[str], Iterable[Sequence[Any]]]

TABLES = ("runs", "sweeps", "coverage", "paths", "timings", "failures", "budgets", "datasets")
_NAMING = ("dataset", "model", "algorithm", "beta", "dt", "replicate")
_ENTRIES = ("network", "method", "parameters", "total")
_SCORES = ("spread", "spread_se", "coverage_ratio", "min_coverage")
_CERTIFIED = ("ratio", "lower", "upper", "confidence", "stop")
_OUTCOME = (
    "budget",
    *_SCORES,
    "seeds",
    *(f"certified_{name}" for name in _CERTIFIED),
    "spread_in_sample",
)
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
        groupings: Mapping[str, Grouping],
    ) -> None:
        self.grid, self.facts, self.partitions = grid, facts, partitions
        self.groupings = groupings
        by_run = {record["run"]: record for record in records}
        main = [run for cell in grid.cells for run in grid.main_runs(cell)]
        swept = [pair for cell in grid.cells for pair in grid.swept_runs(cell)]
        self._budgets = {(run.cell.dataset, run.budget): run for run in main}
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
        self._total_column = ["total"] * any(budget.beta is None for _, budget in self._budgets)

    def write(self, folder: Path, planned: Record, inputs: Record, argument: list | None) -> None:
        """Write each of the `TABLES`, argument.csv if there is one, and then the provenance."""
        for name in TABLES:
            write_rows(folder / f"{name}.csv", *getattr(self, name)())
        if argument:
            write_rows(folder / "argument.csv", Row._fields, argument)
        records = [record for _, record in self._main] + [record for *_, record in self._swept]
        whole = {
            **provenance(self.grid, planned, inputs, records),
            "cautions": {name: facts["cautions"] for name, facts in self.facts.items()},
            "files": {path.name: file_digest(path) for path in sorted(folder.glob("*.csv"))},
        }
        write_text(
            folder / "provenance.json", json.dumps(whole, indent=2, ensure_ascii=False) + "\n"
        )

    def runs(self) -> Table:
        return (*_NAMING, *_OUTCOME, *_ENTRIES, "chosen"), (
            [*_naming(run), *_outcome(record), *self._entries(run), len(record["seeds"])]
            for run, record in self._main
        )

    def sweeps(self) -> Table:
        header = (*_NAMING[:4], "key", "value", "replicate", *_OUTCOME, *self._total_column)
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

        return (*_NAMING, "community", "seeds", "coverage", *self._total_column), rows()

    def paths(self) -> Table:
        return (*_NAMING, "t", "value", *self._total_column), (
            [*_naming(run), round(step / (len(path) - 1), 6), round(value, 4), *self._total_of(run)]
            for run, record in self._main
            for path in [record["path"]]
            for step, value in enumerate(path)
        )

    def timings(self) -> Table:
        """List what each run cost. The first seeds of a longer run have no cost of their own."""
        header = [*_NAMING, "seconds", "total", "peak_mib", "cpu_seconds", "process_seconds"]
        header += ["timed", "machine"]
        metrics = sorted({name for _, record in self._main for name in record["metrics"] or ()})

        def costs(run: Run, record: Record) -> list[Any]:
            mib = record["peak_bytes"] and record["peak_bytes"] / 2**20
            numbers = record["seconds"], mib, record["cpu_seconds"], record["process_seconds"]
            first, *others = (None if value is None else f"{value:.4g}" for value in numbers)
            machine = record["timed"] and "{}, {} cores, {} GiB".format(*record["machine"])
            own = map((record["metrics"] or {}).get, metrics)
            return [first, self._total(run), *others, record["timed"], machine, *own]

        taken = {*header, *_OUTCOME, *_ENTRIES, "chosen"}
        header += (f"own_{name}" if name in taken else name for name in metrics)
        return header, ([*_naming(run), *costs(run, record)] for run, record in self._main)

    def failures(self) -> Table:
        """List the failed runs. Those that only a sweep asks for have its `key` and `value`."""
        told = ("status", "reason", "log")
        return (*_NAMING, *_ENTRIES, "key", "value", *told), (
            [*_naming(run), *self._entries(run), *_swept(key, run), *map(record.get, told)]
            for run, (key, record) in self._failed.items()
        )

    def budgets(self) -> Table:
        def rows() -> Iterator[Sequence[Any]]:
            for (dataset, budget), run in self._budgets.items():
                partition, rounding = self.partitions[dataset], self.grid.config["rounding"]
                counts: list[Any] = budgets_of(self.groupings[dataset], rounding, budget)
                if len(counts) < len(partition.names):  # a total is no community's own
                    counts = [None] * len(partition.names)
                for cells in zip(partition.names, partition.sizes, counts, strict=True):
                    yield dataset, budget.beta, *cells, *self._total_of(run)

        return ("dataset", "beta", "community", "size", "budget", *self._total_column), rows()

    def datasets(self) -> Table:
        rows = [
            {
                **self.facts[name],
                "dataset": name,
                "network": dataset["entry"],
                "communities": len(self.partitions[name].names),
                "detection": _detection(dataset),
                "credit": dataset.get("credit", _credit(dataset)),
            }
            for name, dataset in self.grid.datasets.items()
        ]
        return _DATASET_COLUMNS, ([row[name] for name in _DATASET_COLUMNS] for row in rows)

    def _total_of(self, run: Run) -> list[int | None]:
        return [self._total(run)] if self._total_column else []

    def _total(self, run: Run) -> int | None:
        """Return the column `total`, which for a file of budgets is their sum."""
        listed = self.groupings[run.cell.dataset]["budgets"]
        return sum(listed) if listed and not any(run.budget) else run.budget.total

    def _entries(self, run: Run) -> tuple[Any, ...]:
        parameters = _parameters(run.variant)
        return run.cell.network, run.variant.method, parameters, self._total(run)


def inputs_read(every_reads: Iterable[Any], files: Files) -> dict[str, str]:
    """Return the digests of what the user's code surely read, or refuse if anything has changed."""
    found: dict[str, str] = {}
    for code, reads in every_reads:
        sources = Sources([UserCode(*part) for part in code], files)
        if cause := sources.change_since(reads, deleted_too=False):
            raise sources.changed_meanwhile(cause)
        found |= {
            p: reads["digests"][p] for p in sources.surely_read(reads) if p in reads["digests"]
        }
    return found


def write_communities(path: Path, labels: Sequence[str], partition: Partition) -> None:
    names = (partition.names[community] for community in partition.community.tolist())
    write_rows(path, ["node", "community"], zip(labels, names, strict=True))


def _naming(run: Run) -> tuple[Any, ...]:
    return (
        run.cell.dataset,
        run.cell.model,
        run.variant.name,
        run.budget.beta,
        run.dt,
        run.replicate,
    )


@cache
def _parameters(variant: Variant) -> str:
    return json.dumps(shareable(variant.parameters, variant.secrets), ensure_ascii=False)


def _credit(dataset: Record) -> str | None:
    source = source_of(dataset)
    if isinstance(source, Published) and not source.number:
        return f"{source.citation}, from {source.credit}"
    return source.credit if source else None


def _swept(key: str, run: Run) -> tuple[str, str]:
    return key, key and text_of(dict(run.settings)[key])


def _outcome(record: Record) -> list[Any]:
    return [
        record["total"],
        *(record[name] for name in _SCORES),
        json.dumps(record["seeds"], ensure_ascii=False),
        *certified_cells(record["certificate"]),
        round(record["in_sample"][-1], 4) if record["in_sample"] else None,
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
    return how if how in (*METHODS, PLANTED, PUBLISHED_GROUPS, "none") else "file"
