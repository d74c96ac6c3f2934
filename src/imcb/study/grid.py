"""The runs that a config asks for. This is a function of the config alone."""

from collections.abc import Iterator, Mapping
from itertools import product
from typing import Any

from imcb.study.entries import algorithm_variants, crossed, dataset_variants
from imcb.study.jobs.runs import DEFAULTS, Budget, Cell, Run, Series, Variant
from imcb.study.sweeps import budgets_of, replicates_of, sweeps_of

Config = Mapping[str, Any]


class Grid:
    """A config, expanded into the variants of its datasets and algorithms, and their runs."""

    def __init__(self, config: Config) -> None:
        self.config = config
        self.datasets = {
            dataset["name"]: dataset
            for entry in config["datasets"]
            for dataset in dataset_variants(entry)
        }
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

    def __len__(self) -> int:
        """Count the runs."""
        return sum(len(series) for cell in self.cells for series in self.series(cell))

    def series(self, cell: Cell) -> list[Series]:
        """Return every run of a cell. One that several sweeps ask for is made once."""
        return _distinct([*self._compared(cell), *(series for _, series in self._swept(cell))])

    def main_runs(self, cell: Cell) -> list[Run]:
        """Return the rows of runs.csv: each algorithm at each budget, and `imcb` at each Δt."""
        swept = (s for key, s in self._swept(cell) if (key, s.variant.name) == ("dt", "imcb"))
        every = _distinct([*self._compared(cell), *swept])
        runs = (run for series in every for run in series.runs(cell))
        return sorted(runs, key=lambda run: (run.budget.order, run.variant.method, run.dt or 0))

    def swept_runs(self, cell: Cell) -> list[tuple[str, Run]]:
        """Return the rows of sweeps.csv, each with the key that it varies."""
        return [(key, run) for key, series in self._swept(cell) for run in series.runs(cell)]

    def _compared(self, cell: Cell) -> Iterator[Series]:
        dataset = self.datasets[cell.dataset]
        for variant in self.variants:
            if count := replicates_of(dataset, variant):
                yield from self._crossed(variant, budgets_of(dataset), count, {})

    def _swept(self, cell: Cell) -> Iterator[tuple[str, Series]]:
        for sweep in sweeps_of(self.config, self.variants, self.datasets[cell.dataset]):
            budgets = sorted(sweep.budgets, key=lambda budget: budget.order)
            variants = sorted(sweep.replicates, key=lambda variant: variant.method)
            for budget, variant in product(budgets, variants) if cell.model in sweep.models else ():
                count, axis = sweep.replicates[variant], {sweep.key: sweep.values}
                yield from ((sweep.key, s) for s in self._crossed(variant, [budget], count, axis))

    def _crossed(
        self, variant: Variant, budgets: list[Budget], count: int, axes: Config
    ) -> Iterator[Series]:
        for change in crossed(axes):
            settings = variant.settings({**DEFAULTS, **self.config, **change})
            for budget in budgets:
                yield Series(variant, settings, (budget,), range(1, count + 1))


def _distinct(every: list[Series]) -> list[Series]:
    """Of the series that differ only in their number of replicates, keep the longest."""
    longest: dict[object, Series] = {}
    for series in every:
        identity = series.variant.name, series.settings, series.budgets
        longest[identity] = max(longest.get(identity, series), series, key=len)
    return list(longest.values())
