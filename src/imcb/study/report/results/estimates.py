"""Means with 95% intervals that cover both run-to-run variation and scoring error."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import chdtri, stdtrit

from imcb.support.messages import number

RISK = 0.05  # that an interval misses
# A difference in spread of at most so many percent does not matter. This is about the standard
# error of an estimate from the paper's number of RR sets, and so the least that it could see.
NEGLIGIBLE = 0.5


@dataclass(frozen=True, eq=False)
class Sample:
    """One measurement of each replicate of an algorithm."""

    algorithm: str
    # An algorithm's samples of one series may share random numbers, replicate by replicate.
    series: tuple[str, ...]
    values: np.ndarray
    # The mean varies at least this much, if only because scoring is a simulation.
    least_variance: float
    # Names the cascades that scored it, if other algorithms were scored on the same ones.
    cascades: tuple[str, ...] = ()
    replicates: np.ndarray | None = None  # their numbers, unless they are simply 1, 2, 3…

    @cached_property
    def residuals(self) -> np.ndarray:
        """Each replicate's part of the mean's error, at the place of its number."""
        runs = len(self.values)
        numbers = np.arange(1, runs + 1) if self.replicates is None else self.replicates
        return np.bincount(numbers, self.values - self.values.mean()) / math.sqrt(runs * (runs - 1))


@dataclass(frozen=True, eq=False)
class Estimate:
    """A function of sample means, with its slope in each (the delta method)."""

    value: float
    slopes: Mapping[Sample, float]
    risk: float = RISK

    @classmethod
    def of(cls, sample: Sample) -> "Estimate":
        return cls(float(sample.values.mean()), {sample: 1.0})

    @cached_property
    def margin(self) -> float:
        """Half the interval: Student's t, with Welch and Satterthwaite's degrees of freedom.

        Samples that may share random numbers form a group, which is summed within each replicate
        first. That is a paired test, and it holds however they are correlated. The scatter of
        replicates includes their scoring error, so that error is only a floor.
        """
        groups = defaultdict(list)
        for sample, slope in self.slopes.items():
            groups[sample.cascades or (sample.algorithm, sample.series)].append((sample, slope))
        total = uncertainty = 0.0
        for terms in groups.values():
            variance, freedom = _replicated_variance([t for t in terms if len(t[0].values) > 1])
            total += variance + _lone_variance(terms)
            uncertainty += variance**2 / freedom
        freedom = total**2 / uncertainty if uncertainty else math.inf
        return float(stdtrit(min(freedom, 1e9), 1 - self.risk / 2) * math.sqrt(total))

    @property
    def scatter(self) -> tuple[float, float]:
        """The standard deviation of one algorithm's replicates, and the top of its interval."""
        runs = np.sum([slope * sample.values for sample, slope in self.slopes.items()], axis=0)
        if not (freedom := len(runs) - 1):
            return 0.0, math.inf
        deviation = float(runs.std(ddof=1))
        return deviation, deviation * math.sqrt(freedom / chdtri(freedom, 1 - self.risk / 2))

    @property
    def low(self) -> float:
        return self.value - self.margin

    @property
    def high(self) -> float:
        return self.value + self.margin

    @property
    def run_once(self) -> frozenset[str]:
        """The algorithms whose run-to-run variation the interval leaves out."""
        return frozenset(s.algorithm for s in self.slopes if len(s.values) == 1)

    def __sub__(self, other: "Estimate") -> "Estimate":
        return _combine(self.value - other.value, [(self, 1), (other, -1)])

    def scaled(self, factor: float, shift: float = 0) -> "Estimate":
        return _combine(self.value * factor + shift, [(self, factor)])

    def lead_over(self, other: "Estimate") -> "Estimate":
        """Return how much larger this is than `other`, in percent of `other`."""
        ratio = self.value / other.value
        slope = 100 / other.value
        return _combine(100 * (ratio - 1), [(self, slope), (other, -ratio * slope)])

    def text(self, style: str = ".1f", unit: str = "") -> str:
        """Format the value and its interval, as in "+2.1% [+1.4, +2.8]"."""
        value, low, high = (number(x, style) for x in (self.value, self.low, self.high))
        return f"{value}{unit} [{low}, {high}]"


Terms = Sequence[tuple[Sample, float]]  # each with its slope


def _replicated_variance(terms: Terms) -> tuple[float, float]:
    """Return the variance of a group's sum, and its degrees of freedom."""
    if not terms:
        return 0.0, math.inf
    length = max(len(sample.residuals) for sample, _ in terms)
    residuals = defaultdict[int, np.ndarray](lambda: np.zeros(length))  # by the number of runs
    floors = defaultdict[int, float](float)
    for sample, slope in terms:
        residuals[len(sample.values)][: len(sample.residuals)] += slope * sample.residuals
        floors[len(sample.values)] += slope**2 * sample.least_variance
    parts = {runs: max(float(part @ part), floors[runs]) for runs, part in residuals.items()}
    uncertainty = sum(part**2 / (runs - 1) for runs, part in parts.items())
    # Samples of unequal length are only partly paired. Their correlation is measured poorly, so it
    # may widen the interval but not narrow it.
    apart, whole = sum(parts.values()), np.sum(list(residuals.values()), axis=0)
    return max(apart, float(whole @ whole)), apart**2 / uncertainty if uncertainty else math.inf


def _lone_variance(terms: Terms) -> float:
    """Return what a group's samples of one value add to its variance, at the worst.

    One value cannot show how its scoring error goes with the others', so all are taken to add up.
    """
    errors = [(len(s.values) == 1, abs(slope) * math.sqrt(s.least_variance)) for s, slope in terms]
    lone = sum(error for is_lone, error in errors if is_lone)
    return lone * (2 * sum(error for _, error in errors) - lone)


def average(estimates: Sequence[Estimate]) -> Estimate:
    share = 1 / len(estimates)
    return _combine(share * sum(e.value for e in estimates), [(e, share) for e in estimates])


def jointly(estimates: Iterable[Estimate], risk: float = RISK) -> list[Estimate]:
    """Widen the intervals so that, but for `risk`, all of them hold together (Bonferroni)."""
    every = list(estimates)
    return [replace(estimate, risk=risk / len(every)) for estimate in every]


def _combine(value: float, terms: Sequence[tuple[Estimate, float]]) -> Estimate:
    slopes: dict[Sample, float] = defaultdict(float)
    for estimate, factor in terms:
        for sample, slope in estimate.slopes.items():
            slopes[sample] += factor * slope
    return Estimate(value, slopes, min(estimate.risk for estimate, _ in terms))
