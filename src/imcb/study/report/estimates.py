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


@dataclass(frozen=True, eq=False)
class Sample:
    """One measurement of each replicate, and the variance that scoring gives their mean."""

    algorithm: str
    # Samples of one series may share random numbers, replicate by replicate.
    series: tuple[str, ...]
    values: np.ndarray
    scoring_variance: float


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

        A series is summed within each replicate first, since its samples may be correlated.
        The scatter of replicates includes their scoring error, so that error is only a floor.
        """
        groups = defaultdict(list)
        for sample, slope in self.slopes.items():
            groups[sample.algorithm, sample.series, len(sample.values)].append((sample, slope))
        total = uncertainty = 0.0
        for (*_, runs), terms in groups.items():
            variance = sum(slope**2 * sample.scoring_variance for sample, slope in terms)
            if runs > 1:
                combined = np.sum([slope * sample.values for sample, slope in terms], axis=0)
                variance = max(variance, combined.var(ddof=1) / runs)
                uncertainty += variance**2 / (runs - 1)
            total += variance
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
