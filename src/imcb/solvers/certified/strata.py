"""Where cascades are small, most sets are their root alone. Count those exactly, and skip them.

The chance q_v that root v has no live in-arc is known. If seeds S meet one of the other sets with
probability p(S), and M = Σ (1 − q_v), then their spread is

    Σ_{v∈S} q_v  +  M · p(S).

Only p(S) has to be sampled. The idea is from Nguyen et al., "Importance Sketching of Influence
Dynamics in Billion-scale Networks", ICDM 2017.

Roots that no feasible seeds can reach are skipped too, since their sets count for nothing.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from imcb.solvers.certified import binomial
from imcb.solvers.matroid import Matroid
from imcb.solvers.problem import Problem
from imcb.solvers.settings import MAX_RR_SETS

_WORTHWHILE = 0.5  # sets are left out only if less than this share is then left to sample


class Strata(NamedTuple):
    """Seeds are worth their sum of `exact`, plus `mass` times their chance to meet a drawn set."""

    sampled: Problem  # the problem whose model draws those sets
    exact: np.ndarray | None  # each node's worth from its lone sets; None if all sets are drawn
    mass: float  # the worth that the drawn sets stand for
    share: float  # `mass` as a share of the total worth

    @classmethod
    def of(cls, problem: Problem) -> "Strata":
        problem = _without_the_unreachable(problem)
        campaign, total = problem.campaign, float(problem.campaign.worth.sum())
        skipped = problem.diffusion.lone_chances()
        mass = float((campaign.worth * (1 - skipped)).sum())
        if mass >= _WORTHWHILE * total:
            return cls(problem, None, total, 1.0)
        exact = campaign.worth * skipped * campaign.chance
        sampled = replace(problem, diffusion=problem.diffusion.beyond_the_root())
        return cls(sampled, exact, mass, mass / total)

    @property
    def total(self) -> float:
        """The worth of all nodes that count, which no feasible seeds exceed."""
        return float(self.sampled.campaign.worth.sum())

    @property
    def most_sets(self) -> float:
        """The largest sample whose weights, with those of `lone_sets`, still fit in 31 bits."""
        if self.exact is None:
            return MAX_RR_SETS
        return (MAX_RR_SETS - len(self.exact)) * self.mass / (self.mass + self.exact.sum())

    def lone_sets(self, sets: int) -> np.ndarray | None:
        """Return each node's exact part as a weight in a sample of this size, rounded up."""
        if self.exact is None:
            return None
        return np.ceil(self.exact * (sets / self.mass)).astype(np.int32)

    def known(self, seeds: np.ndarray) -> float:
        """Return the part of the seeds' worth that is counted exactly."""
        return 0.0 if self.exact is None else float(self.exact[seeds].sum())

    def lower_bound(self, seeds: np.ndarray, hits: int, sets: int, risk: float) -> float:
        """Bound from below the worth of seeds that hit this many of the drawn sets."""
        return self.known(seeds) + self.mass * binomial.lower_bound(hits, sets, risk)

    def upper_bound(self, covered: int, sets: int, risk: float) -> float:
        """Bound the worth of seeds that cover at most this weight, `lone_sets` included."""
        if self.exact is None:
            return self.mass * binomial.upper_bound(covered, sets, risk)
        return self.mass * (covered / sets + binomial.largest_margin(covered, sets, risk))


def _without_the_unreachable(problem: Problem) -> Problem:
    """Take the value away from the nodes that no feasible seeds can reach, if they hold most of it.

    That changes the worth of no feasible seeds. It saves drawing sets that none of them can meet.
    """
    campaign, worth = problem.campaign, problem.campaign.worth
    choosable = np.flatnonzero(Matroid.for_problem(problem).usable * campaign.chance)
    if worth[choosable].sum() >= _WORTHWHILE * worth.sum():
        return problem
    reachable = problem.diffusion.within_reach(choosable)
    if worth[reachable].sum() >= _WORTHWHILE * worth.sum():
        return problem
    values = np.zeros(campaign.nodes)
    values[reachable] = worth[reachable]
    return replace(problem, diffusion=problem.diffusion.under(replace(campaign, values=values)))
