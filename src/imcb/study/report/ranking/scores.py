"""Each algorithm's mean spread and costs on each instance, and what it is measured against."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from imcb.study.report.estimates import Estimate, Sample
from imcb.study.report.results import AXES, Results

# Their certificates bound the spread. That of certified-worst bounds a coverage instead.
_PROVERS = ("certified", "certified-total")
_REPEATS = 2  # of the very same seeds, and no others, show an algorithm to be deterministic


class Instance(NamedTuple):
    dataset: str
    model: str
    axis: str  # one of AXES
    budget: float


@dataclass(frozen=True)
class Score:
    """The runs of one algorithm on one instance. If none finished, it has no spread."""

    spread: Estimate | None = None
    runs: int = 0
    failures: int = 0
    seconds: float = math.nan
    peak_mib: float = math.nan
    upper: float = math.nan  # the first run's bound on the optimum
    # How far another run could lie, in percent, where the interval of `spread` does not cover that.
    leeway: float = 0.0


class Bound(NamedTuple):
    spread: float
    proved: bool  # or else it is the best mean spread that was found


class Scores:
    """The scores of a study, by instance and algorithm.

    Attributes
    ----------
    on : dict
        For each instance, the score of every algorithm that was tried there.
    networks : dict
        The network behind each dataset. Entries with the same edges are one network.
    """

    def __init__(self, results: Results) -> None:
        self.results = results
        datasets = results.read("datasets.csv").set_index("dataset")
        entries = datasets.get("network", datasets.index.to_series())
        first = entries.groupby(datasets.checksum).transform("first")
        self.networks: dict[str, str] = first.groupby(entries).transform("first").to_dict()
        self._communities: dict[str, int] = datasets.communities.to_dict()

        runs, found = results.compared(results.runs), defaultdict[Instance, dict[str, Score]](dict)
        deterministic = _deterministic(runs)
        columns = {name: runs[name].to_numpy() for name in runs}
        for instance, name, places in _grouped(runs):
            own = {column: values[places] for column, values in columns.items()}
            found[instance][name] = self._score(instance, name, own, name in deterministic)
        failures = results.compared(results.failures)
        for instance, name, places in _grouped(failures[failures.key == ""]):
            score = found[instance].get(name, Score())
            found[instance][name] = replace(score, failures=len(places))
        order = {name: place for place, name in enumerate(datasets.index)}
        self.on = {key: found[key] for key in sorted(found, key=lambda i: (order[i.dataset], i))}

    def _score(
        self, instance: Instance, name: str, runs: dict[str, np.ndarray], deterministic: bool
    ) -> Score:
        variant, values = self.results.variants[name], runs["spread"].astype(float)
        proves, leeway = variant.use in _PROVERS, 0.0
        # Replicates with the very same score may have shared their cascades.
        variance = float(np.mean(runs["spread_se"] ** 2) / len(np.unique(values)))
        if deterministic:  # only scoring varies, and its error is known
            values = values.mean(keepdims=True)
        elif len(values) == 1:
            # Certified seeds lie within the proved ratio of the optimum, and so of each other.
            ratio = runs["certified_ratio"][0] if proves else 0
            leeway = 100 * (1 / ratio - 1) if ratio > 0 else math.inf
        # The variants of a network share their random numbers, replicate by replicate.
        series = self.networks[instance.dataset], instance.model
        budget = () if variant.links_budgets else (instance.axis, str(instance.budget))
        return Score(
            Estimate.of(Sample(name, (*series, *budget), values, variance)),
            runs=len(runs["spread"]),
            seconds=float(runs["seconds"].mean()),
            peak_mib=float(np.fmax.reduce(runs["peak_mib"].astype(float))),
            upper=float(runs["certified_upper"][0]) if proves else math.nan,
            leeway=leeway,
        )

    def is_freer(self, instance: Instance, algorithm: str) -> bool:
        """Tell whether the algorithm may ignore community budgets that bind the others."""
        binding = instance.axis == "beta" and self._communities[instance.dataset] > 1
        return binding and self.results.variants[algorithm].pooled

    def bound(self, instance: Instance, algorithm: str) -> Bound:
        """Return what the algorithm is measured against. A bound for other budgets will not do."""
        freer, scores = self.is_freer(instance, algorithm), self.on[instance]
        alike = [name for name in scores if self.is_freer(instance, name) == freer]
        if uppers := [scores[name].upper for name in alike if scores[name].upper > 0]:
            return Bound(min(uppers), True)
        # Seeds within community budgets are within the total too.
        spreads = [scores[name].spread for name in (scores if freer else alike)]
        return Bound(max((spread.value for spread in spreads if spread), default=0), False)

    def share(self, instance: Instance, algorithm: str) -> Estimate | None:
        """Return the mean spread in percent of the bound, if a run finished."""
        spread = self.on[instance].get(algorithm, Score()).spread
        return spread and spread.scaled(100 / (self.bound(instance, algorithm).spread or 1))

    def cells(self) -> dict[tuple[str, str], list[Instance]]:
        """Group the instances by dataset and model."""
        cells = defaultdict(list)
        for instance in self.on:
            cells[instance.dataset, instance.model].append(instance)
        return dict(cells)


def _grouped(rows: pd.DataFrame) -> Iterator[tuple[Instance, str, np.ndarray]]:
    """Yield each instance and algorithm, with the places of its rows."""
    for axis in AXES:
        groups = rows.groupby(["dataset", "model", axis, "algorithm"], dropna=False).indices
        for (dataset, model, budget, algorithm), places in groups.items():
            if not math.isnan(budget):
                yield Instance(dataset, model, axis, float(budget)), algorithm, places


def _deterministic(runs: pd.DataFrame) -> set[str]:
    """Name the algorithms whose replicates chose the same seeds on every instance of the study."""
    seeds = runs.groupby(["algorithm", "dataset", "model", *AXES], dropna=False).seeds
    varied = (seeds.nunique() > 1).groupby("algorithm").any()
    repeats = (seeds.size() - 1).groupby("algorithm").sum()
    return set(varied.index[~varied & (repeats >= _REPEATS)])
