"""The runs that a config asks for. This is a function of the config alone."""

from collections.abc import Iterator, Mapping
from itertools import product
from typing import Any

from imcb.errors import InputError
from imcb.solvers.settings import MAX_RR_SETS, PAPER_EPSILON, SETTING_OPTIONS
from imcb.study.config.catalogue import PAPERS, Published, source_of
from imcb.study.config.loading import check_size
from imcb.study.config.naming import slug
from imcb.study.config.schema import refuse_repeats
from imcb.study.config.sweeps import budgets_of, replicates_of, sweeps_of
from imcb.study.config.variants import (
    Budget,
    Variant,
    algorithm_variants,
    crossed,
    dataset_variants,
)
from imcb.study.plan.runs import Cell, Run, Series, settings_of

Config = Mapping[str, Any]

_DEFAULTS = {key: option.default for key, option in SETTING_OPTIONS.items()}
# The paper's ε suits cascades that reach a large share of the nodes, as they do on its datasets
# under its weights. Elsewhere it is far too coarse, and a proof of 0.99 is needlessly slow.
PAPERS_SETTINGS = {"epsilon": PAPER_EPSILON, "ratio": 0.99}


class Grid:
    """A config, expanded into the variants of its datasets and algorithms, and their runs."""

    def __init__(self, config: Config) -> None:
        self.config = config
        every = [dataset for entry in config["datasets"] for dataset in dataset_variants(entry)]
        refuse_repeats([slug(dataset["name"]).lower() for dataset in every], "datasets")
        self.datasets = {dataset["name"]: dataset for dataset in every}
        self.variants = [
            variant
            for entry in config["algorithms"]
            for variant in algorithm_variants(entry, config["timeout"])
        ]
        self.cells = [
            Cell(name, dataset["entry"], model)
            for name, dataset in self.datasets.items()
            for model in dataset["models"]
        ]
        self._check_exclusions()
        self.cells = [c for c in self.cells if not all(self._excludes(c, v) for v in self.variants)]
        self._series: dict[Cell, list[Series]] = {}

    def check(self) -> None:
        """Refuse a grid that is too large, or that asks for more than a published network has."""
        check_size(len(self), self.config)
        if not len(self):
            raise InputError("exclude: it leaves out every run")
        for name, dataset in self.datasets.items():
            if isinstance(source := source_of(dataset), Published):
                check_total(name, max(dataset["total"], default=0), source.size[0])
        for series in (series for cell in self.cells for series in self.series(cell)):
            settings_of(series.settings)  # which checks them together
            if series.rr_sets.stop > MAX_RR_SETS:
                raise InputError(f"replicates and epsilon ask for over {MAX_RR_SETS:,} RR sets")

    def __len__(self) -> int:
        """Count the runs."""
        return sum(len(series) for cell in self.cells for series in self.series(cell))

    def series(self, cell: Cell) -> list[Series]:
        """Return every run of a cell. One that several sweeps ask for is made once."""
        if cell not in self._series:
            swept = (series for _, series in self._swept(cell))
            self._series[cell] = _distinct([*self._compared(cell), *swept])
        return self._series[cell]

    def main_runs(self, cell: Cell) -> list[Run]:
        """Return the rows of runs.csv: each algorithm at each budget, and `imcb` at each Δt."""
        swept = (s for key, s in self._swept(cell) if (key, s.variant.name) == ("dt", "imcb"))
        every = _distinct([*self._compared(cell), *swept])
        runs = (run for series in every for run in series.runs(cell))
        return sorted(runs, key=lambda run: (run.budget.order, run.variant.method, run.dt or 0))

    def swept_runs(self, cell: Cell) -> list[tuple[str, Run]]:
        """Return the rows of sweeps.csv, each with the key that it varies."""
        return [(key, run) for key, series in self._swept(cell) for run in series.runs(cell)]

    def _excludes(self, cell: Cell, variant: Variant) -> bool:
        return any(self._matches(line, cell, variant) for line in self.config["exclude"])

    def _matches(self, line: Config, cell: Cell, variant: Variant) -> bool:
        names = {
            "dataset": {cell.dataset, cell.network},
            "weights": {self.datasets[cell.dataset]["weights"] or "wc"},
            "model": {cell.model},
            "algorithm": {variant.name, variant.method},
        }
        return all(names[key].intersection(values) for key, values in line.items())

    def _check_exclusions(self) -> None:
        """Refuse a value that matches nothing, since it is most likely a slip."""
        for key, values in (item for line in self.config["exclude"] for item in line.items()):
            for value in values:
                runs = product(self.cells, self.variants)
                if not any(self._matches({key: [value]}, *run) for run in runs):
                    raise InputError(f"exclude: the study has no {key} {value!r}")

    def _compared(self, cell: Cell) -> Iterator[Series]:
        dataset = self.datasets[cell.dataset]
        for variant in self.variants:
            if count := replicates_of(dataset, variant):
                yield from self._crossed(cell, variant, budgets_of(dataset), count, {})

    def _swept(self, cell: Cell) -> Iterator[tuple[str, Series]]:
        for sweep in sweeps_of(self.config, self.variants, self.datasets[cell.dataset]):
            budgets = sorted(sweep.budgets, key=lambda budget: budget.order)
            variants = sorted(sweep.replicates, key=lambda variant: variant.method)
            for budget, variant in product(budgets, variants) if cell.model in sweep.models else ():
                count, axis = sweep.replicates[variant], {sweep.key: sweep.values}
                for series in self._crossed(cell, variant, [budget], count, axis):
                    yield sweep.key, series

    def _crossed(
        self, cell: Cell, variant: Variant, budgets: list[Budget], count: int, axes: Config
    ) -> Iterator[Series]:
        for change in () if self._excludes(cell, variant) else crossed(axes):
            settings = variant.settings(
                {**solver_values(self.config, self.datasets[cell.dataset]), **change}
            )
            for budget in budgets:
                yield Series(variant, settings, (budget,), range(1, count + 1))


def solver_values(config: Config, dataset: Config) -> dict[str, Any]:
    """Return the solver's keys for one dataset, with `null` replaced by the default for it."""
    is_papers = source_of(dataset) and dataset["entry"] in PAPERS and dataset["weights"] == "wc"
    usual = _DEFAULTS | (PAPERS_SETTINGS if is_papers else {})
    return {**usual, **config, **{key: usual[key] for key in PAPERS_SETTINGS if not config[key]}}


def check_total(name: str, total: int, nodes: int) -> None:
    if total > nodes:
        raise InputError(f"total: {name} has {nodes:,} nodes, so it cannot have {total:,} seeds")


def _distinct(every: list[Series]) -> list[Series]:
    """Of the series that differ only in their number of replicates, keep the longest."""
    longest: dict[object, Series] = {}
    for series in every:
        identity = series.variant.name, series.settings, series.budgets
        longest[identity] = max(longest.get(identity, series), series, key=len)
    return list(longest.values())
