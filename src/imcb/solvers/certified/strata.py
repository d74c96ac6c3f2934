"""Where cascades are small, most sets are their root alone. Count those exactly, and skip them.

The idea is from Nguyen et al., "Importance Sketching of Influence Dynamics in Billion-scale
Networks", ICDM 2017.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from imcb.solvers.certified import binomial
from imcb.solvers.problem import Problem
from imcb.solvers.settings import MAX_RR_SETS

_WORTHWHILE = 0.5  # the largest share that may be left to sample


class Strata(NamedTuple):
    """Seeds are worth their sum of `exact`, plus `mass` times their chance to meet a drawn set."""

    sampled: Problem  # whose model draws those sets
    exact: np.ndarray | None
    mass: float
    share: float  # of the total worth, that `mass` is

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
        """With more, the weights of `lone_sets` would not fit."""
        return (MAX_RR_SETS - (0 if self.exact is None else len(self.exact))) * self.share

    def lone_sets(self, sets: int) -> np.ndarray | None:
        """Each node's exact part, in sets of a sample of this size. It is rounded up."""
        if self.exact is None:
            return None
        return np.ceil(self.exact * (sets / self.mass)).astype(np.int32)

    def lower_bound(self, seeds: np.ndarray, hits: int, sets: int, risk: float) -> float:
        known = 0.0 if self.exact is None else float(self.exact[seeds].sum())
        return known + self.mass * binomial.lower_bound(hits, sets, risk)

    def upper_bound(self, covered: int, sets: int, risk: float) -> float:
        """On the worth of seeds that cover at most this weight, `lone_sets` included."""
        if self.exact is None:
            return self.mass * binomial.upper_bound(covered, sets, risk)
        return self.mass * (covered / sets + binomial.largest_margin(covered, sets, risk))
