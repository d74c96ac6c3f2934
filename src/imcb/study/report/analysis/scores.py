"""Each algorithm's runs on each instance, and the one quantity by which algorithms are compared.

That quantity is the share: a run's spread in percent of a bound that is the same for everyone on
the instance. A failed run has a share of 0. Shares are averaged over replicates, then over a
dataset's budgets, then over a network's datasets, and last over networks.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from statistics import fmean
from typing import NamedTuple

import numpy as np
import pandas as pd

from imcb.study.report.results import AXES, Results
from imcb.study.report.results.estimates import Estimate, Sample, average

# Their certificates bound the spread. That of certified-worst bounds a coverage instead.
_PROVERS = ("certified", "certified-total")
_REPEATS = 2  # of the very same seeds, and no others, show an algorithm to be deterministic


class Instance(NamedTuple):
    dataset: str
    model: str
    axis: str  # one of AXES
    budget: float


Part = tuple[Instance, ...]  # one instance, or all those of one dataset and model


@dataclass(frozen=True)
class Score:
    """The runs of one algorithm on one instance."""

    replicates: np.ndarray
    spreads: np.ndarray  # 0 for a failed run
    finished: np.ndarray
    error: float  # the standard error with which one run is scored
    upper: float  # the first run's bound on the optimum, or NaN
    ratio: float  # the share of the optimum that this run is proved to reach, or NaN

    @property
    def failures(self) -> int:
        return self.finished.tolist().count(False)

    def without_failures(self) -> "Score":
        """Leave the failed runs out, unless there are no others."""
        kept = self.finished if self.finished.any() else ~self.finished
        replicates, spreads = self.replicates[kept], self.spreads[kept]
        return replace(self, replicates=replicates, spreads=spreads, finished=self.finished[kept])


class Bound(NamedTuple):
    spread: float
    proved: bool  # or else it is the best mean spread that was found


class Share(NamedTuple):
    """An algorithm's mean share on some instances, in percent."""

    mean: Estimate
    # How far another run could lie, where a single run leaves that out of the interval of `mean`.
    leeway: float


class Scores:
    """The scores of a study.

    Attributes
    ----------
    on : dict
        For each instance, the score of every algorithm that was tried there.
    cells : list
        The instances, grouped by dataset and model.
    deterministic : set
        The algorithms whose replicates chose the same seeds on every instance.
    """

    def __init__(self, results: Results) -> None:
        self.results = results
        runs, failures = results.compared(results.runs), results.compared(results.failures)
        self.deterministic = _deterministic(runs)
        tried = pd.concat([runs, failures[failures.key == ""]]).sort_values("replicate")
        wanted = ("replicate", "spread", "spread_se", "certified_upper", "certified_ratio")
        columns = [tried[name].to_numpy(float) for name in wanted]
        found = defaultdict[Instance, dict[str, Score]](dict)
        for instance, name, places in by_instance(tried):
            found[instance][name] = self._score(name, *(column[places] for column in columns))
        order = {name: place for place, name in enumerate(results.networks)}
        cells = defaultdict(list)
        for instance in sorted(found, key=lambda i: (order[i.dataset], i)):
            cells[instance[:2]].append(instance)
        # The sweep of Δt may add a β at which there is nothing to compare IMCB-Framework with.
        self.cells: list[Part] = [
            tuple([i for i in cell if found[i].keys() != {"imcb"}] or cell)
            for cell in cells.values()
        ]
        self.on = {instance: found[instance] for cell in self.cells for instance in cell}
        self._bounds = {(i, free): self._bound(i, free) for i in self.on for free in (False, True)}
        self._shares: dict[tuple[object, ...], dict[Part, Share]] = {}

    def _score(self, name: str, *columns: np.ndarray) -> Score:
        replicates, spreads, errors, uppers, ratios = columns
        finished = ~np.isnan(spreads)
        error = math.sqrt(fmean(errors[finished] ** 2)) if finished.any() else 0.0
        first, proves = finished.argmax(), self.results.variants[name].use in _PROVERS
        proof = (uppers[first], ratios[first]) if proves else (math.nan, math.nan)
        return Score(replicates, np.where(finished, spreads, 0), finished, error, *proof)

    def binds(self, instance: Instance) -> bool:
        """Tell whether the instance has community budgets, which a pooled algorithm ignores."""
        return (instance.dataset, instance.axis, instance.budget) in self.results.binding

    def bound(self, instance: Instance, pooled: bool) -> Bound:
        """Return what an algorithm is measured against. A bound for other budgets will not do."""
        return self._bounds[instance, pooled]

    def _bound(self, instance: Instance, pooled: bool) -> Bound:
        scores, variants = self.on[instance], self.results.variants
        binds = self.binds(instance)
        alike = [s for name, s in scores.items() if not binds or variants[name].pooled == pooled]
        if uppers := [score.upper for score in alike if score.upper > 0]:
            return Bound(float(min(uppers)), True)
        # Seeds within community budgets are within the total too.
        means = (float(score.spreads.mean()) for score in (scores.values() if pooled else alike))
        return Bound(max(means, default=0), False)

    def shares(
        self, name: str, pooled: bool, by_instance: bool = False, finished_only: bool = False
    ) -> dict[Part, Share]:
        """Return an algorithm's share on each dataset and model where it was tried.

        `pooled` chooses the bound for a total budget. `by_instance` keeps the budgets apart.
        """
        key = name, pooled, by_instance, finished_only
        if key not in self._shares:
            parts = [(instance,) for instance in self.on] if by_instance else self.cells
            samples = {
                part: self._samples(name, part, pooled, finished_only)
                for part in parts
                if all(name in self.on[instance] for instance in part)
            }
            self._shares[key] = _with_usual_scatter(samples)
        return self._shares[key]

    def _samples(
        self, name: str, part: Part, pooled: bool, finished_only: bool
    ) -> list[tuple[Sample, float]]:
        """Average the shares within each replicate, and give each sample its leeway.

        There is one sample, unless failed runs were left out at some budgets and not at others.
        """
        groups = defaultdict(list)
        for instance in part:
            score = self.on[instance][name]
            score = score.without_failures() if finished_only else score
            scale = 100 / (self.bound(instance, pooled).spread or 1) / len(part)
            groups[score.replicates.tobytes()].append((score, scale))
        found = []
        for terms in groups.values():
            replicates, leeway = terms[0][0].replicates, 0.0
            values = np.sum([scale * score.spreads for score, scale in terms], axis=0)
            # Replicates with the very same score may have shared their cascades.
            variance = sum(scale * s.error for s, scale in terms) ** 2 / len(set(values))
            if name in self.deterministic and all(np.ptp(s.finished * 1) == 0 for s, _ in terms):
                values = values.mean(keepdims=True)  # Only scoring varies, and its error is known.
            elif len(values) == 1:
                # Certified seeds lie within the proved ratio of the optimum, and so of each other.
                ratio = np.min([score.ratio for score, _ in terms])
                leeway = float(values[0] * (1 / ratio - 1)) if ratio > 0 else math.inf
            place = part[0].dataset, part[0].model, name, 0
            found.append((self.results.sample(*place, replicates, values, variance), leeway))
        return found

    def overall(self, shares: dict[Part, Share], cells: Sequence[Part]) -> Share:
        """Average the shares of some datasets, so that each network counts once."""
        by_network = [_mean([shares[cell] for cell in own]) for own in self.by_network(cells)]
        return _mean(by_network)

    def by_network(self, cells: Sequence[Part]) -> list[list[Part]]:
        groups = defaultdict(list)
        for cell in cells:
            groups[self.results.networks[cell[0].dataset]].append(cell)
        return list(groups.values())


def _mean(shares: Sequence[Share]) -> Share:
    if len(shares) == 1:
        return shares[0]
    return Share(average([s.mean for s in shares]), fmean(s.leeway for s in shares))


def _with_usual_scatter(samples: dict[Part, list[tuple[Sample, float]]]) -> dict[Part, Share]:
    """Take an algorithm to be at least as unsteady on each part as it is on average over all.

    An algorithm that does badly now and then looks steady in most small sets of replicates. A bad
    run anywhere in the study therefore widens all of its intervals.
    """
    varying = [s for found in samples.values() for s, _ in found if len(s.values) > 1]
    usual = fmean(len(s.values) * (s.residuals @ s.residuals) for s in varying) if varying else 0
    shares = {}
    for part, found in samples.items():
        slopes = {}
        for sample, _ in found:
            least = usual / len(sample.values) / len(found) * (len(sample.values) > 1)
            slopes[replace(sample, least_variance=max(sample.least_variance, least))] = 1.0
        mean = Estimate(math.fsum(fmean(sample.values) for sample in slopes), slopes)
        shares[part] = Share(mean, sum(leeway for _, leeway in found))
    return shares


def by_instance(rows: pd.DataFrame) -> Iterator[tuple[Instance, str, np.ndarray]]:
    """Yield each instance and algorithm, with the places of its rows."""
    for axis in AXES:
        groups = rows.groupby(["dataset", "model", axis, "algorithm"], dropna=False).indices
        for (dataset, model, budget, algorithm), places in groups.items():
            if not math.isnan(budget):
                yield Instance(dataset, model, axis, float(budget)), algorithm, places


def _deterministic(runs: pd.DataFrame) -> set[str]:
    seeds = runs.groupby(["algorithm", "dataset", "model", *AXES], dropna=False).seeds
    varied = (seeds.nunique() > 1).groupby("algorithm").any()
    repeats = (seeds.size() - 1).groupby("algorithm").sum()
    return set(varied.index[~varied & (repeats >= _REPEATS)])
