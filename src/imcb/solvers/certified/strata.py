"""Where cascades are small, most sets are their root alone. Count those exactly, and skip them.

The chance q_v that root v has no live in-arc is known. If seeds S meet one of the other sets with
probability p(S), and M = Σ (1 − q_v), then their spread is

    Σ_{v∈S} q_v  +  M · p(S).

Only p(S) has to be sampled. The idea is from Nguyen et al., "Importance Sketching of Influence
Dynamics in Billion-scale Networks", ICDM 2017.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from imcb.solvers.certified import binomial
from imcb.solvers.problem import Problem
from imcb.solvers.settings import MAX_RR_SETS

_WORTHWHILE = 0.5  # lone sets are counted only if that leaves less than this share to sample


class Strata(NamedTuple):
    """Seeds are worth their sum of `exact`, plus `mass` times their chance to meet a drawn set."""

    sampled: Problem  # the problem whose model draws those sets
    exact: np.ndarray | None  # each node's worth from its lone sets; None if all sets are drawn
    mass: float  # the worth that the drawn sets stand for
    share: float  # `mass` as a share of the total worth

    @classmethod
    def of(cls, problem: Problem) -> "Strata":
        campaign, total = problem.campaign, float(problem.campaign.worth.sum())
        skipped = problem.diffusion.lone_chances()
        mass = float((campaign.worth * (1 - skipped)).sum())
        if mass >= _WORTHWHILE * total:
            return cls(problem, None, total, 1.0)
        exact = campaign.worth * skipped * campaign.chance
        sampled = replace(problem, diffusion=problem.diffusion.beyond_the_root())
        return cls(sampled, exact, mass, mass / total)

    @property
    def most_sets(self) -> float:
        """The largest sample whose weights, with those of `lone_sets`, still fit in 31 bits."""
        return (MAX_RR_SETS - (0 if self.exact is None else len(self.exact))) * self.share

    def lone_sets(self, sets: int) -> np.ndarray | None:
        """Return each node's exact part as a weight in a sample of this size, rounded up."""
        if self.exact is None:
            return None
        return np.ceil(self.exact * (sets / self.mass)).astype(np.int32)

    def lower_bound(self, seeds: np.ndarray, hits: int, sets: int, risk: float) -> float:
        """Bound from below the worth of seeds that hit this many of the drawn sets."""
        known = 0.0 if self.exact is None else float(self.exact[seeds].sum())
        return known + self.mass * binomial.lower_bound(hits, sets, risk)

    def upper_bound(self, covered: int, sets: int, risk: float) -> float:
        """Bound the worth of seeds that cover at most this weight, `lone_sets` included."""
        if self.exact is None:
            return self.mass * binomial.upper_bound(covered, sets, risk)
        return self.mass * (covered / sets + binomial.largest_margin(covered, sets, risk))
