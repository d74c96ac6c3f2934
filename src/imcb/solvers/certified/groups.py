"""A group of nodes whose coverage is estimated from RR sets: a network, community or scenario.

Where cascades are small, most sets are their root alone. Those are counted exactly, and skipped.
The chance q_v that root v has no live in-arc is known. If seeds S meet one of the other sets with
probability p(S), and M = Σ (1 − q_v), then their spread is

    Σ_{v∈S} q_v  +  M · p(S).

Only p(S) has to be sampled. The idea is from Nguyen et al., "Importance Sketching of Influence
Dynamics in Billion-scale Networks", ICDM 2017.
"""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from imcb.diffusion.base import BATCH, Diffusion
from imcb.diffusion.campaign import Roots
from imcb.errors import InputError
from imcb.solvers.certified import binomial
from imcb.solvers.matroid import Matroid
from imcb.solvers.problem import Problem
from imcb.solvers.settings import MAX_RR_SETS

_WORTHWHILE = 0.5  # Sets are skipped only if that leaves less than this share of them to draw.
_ROUNDING = 1e-12  # Outweighs the rounding error of turning a coverage into a number of sets.


class Group(NamedTuple):
    """Some nodes under a diffusion model. Their coverage is the summed `worth` that seeds reach.

    That is the seeds' sum of `lone`, plus `mass` times their chance of meeting a drawn set.
    """

    sampled: Problem  # Its model draws the group's sets.
    nodes: np.ndarray
    worth: np.ndarray  # What each of `nodes` adds to the coverage if it is reached.
    lone: np.ndarray  # What each adds through skipped sets if it is a seed, or else empty.
    mass: float

    @classmethod
    def of(cls, problem: Problem, nodes: np.ndarray) -> "Group":
        """Return the group of these nodes, with their values as their worth."""
        model, campaign = problem.diffusion, problem.campaign
        worth, skipped, lone = campaign.worth[nodes], model.lone_chances(nodes), np.empty(0)
        if (drawn := worth * (1 - skipped)).sum() < _WORTHWHILE * worth.sum():
            lone = worth * skipped * campaign.chance[nodes]
            model = model.beyond_the_root(Roots.of(nodes, drawn))
        elif len(nodes) < campaign.nodes:
            model = model.under(campaign, Roots.of(nodes, worth))
        mass = float((drawn if len(lone) else worth).sum())
        return cls(replace(problem, diffusion=model), nodes, worth, lone, mass)

    @classmethod
    def of_network(cls, problem: Problem) -> "Group":
        """Return the group of all nodes, whose coverage is the spread."""
        return cls.of(_without_the_unreachable(problem), np.arange(problem.graph.nodes))

    @property
    def model(self) -> Diffusion:
        return self.sampled.diffusion

    @property
    def total(self) -> float:
        """The worth of all its nodes, which no seeds exceed."""
        return float(self.worth.sum())

    @property
    def most_sets(self) -> float:
        """The largest sample whose weights, with those of `lone_sets`, still fit in 31 bits."""
        return (MAX_RR_SETS - len(self.lone)) / (1 + self.lone.sum() / self.mass)

    @property
    def cascade_key(self) -> tuple[int, int]:
        """Groups with equal keys have the same cascades, so one walk from the seeds serves all."""
        return id(self.model.tables), id(self.model.campaign)

    def in_units_of(self, unit: float) -> "Group":
        """Return the same group, with a coverage of `unit` counting as 1."""
        return self._replace(worth=self.worth / unit, lone=self.lone / unit, mass=self.mass / unit)

    def variance(self, coverage: float) -> float:
        """Return the most variance that one set has as an estimate of such a coverage."""
        drawn = min(coverage, self.mass / 2 if len(self.lone) else self.mass)
        return drawn * (self.mass - drawn)

    def lone_sets(self, sets: int) -> np.ndarray:
        """Return `lone` as weights in a sample of this size, rounded up."""
        return np.ceil(self.lone * (sets / self.mass)).astype(np.int32)

    def known(self, seeds: np.ndarray) -> float:
        """Return the part of the seeds' coverage that is counted exactly."""
        return float(self.lone[np.isin(self.nodes, seeds)].sum()) if len(self.lone) else 0.0

    def measure(
        self, seeds: np.ndarray, sets: float, risk: float, stream: int
    ) -> tuple[float, float]:
        """Draw fresh sets. Return an estimate of the seeds' coverage, and a lower bound on it."""
        batches, known = math.ceil(sets / BATCH), self.known(seeds)
        sets = BATCH * batches
        hits = self.model.count_covered(seeds, range(batches), stream, self.sampled.threads)
        bound = binomial.lower_bound(hits, sets, risk)
        return known + self.mass * hits / sets, known + self.mass * bound

    def upper_bound(self, shown: float, sets: int, risk: float) -> float:
        """Bound the true coverage of seeds that show at most `shown` on a sample of `sets`.

        The seeds must not depend on that sample. With lone sets, the bound may exceed `total`.
        """
        hits = math.floor(shown / self.mass * sets * (1 + _ROUNDING))
        if len(self.lone):
            return shown + self.mass * binomial.largest_margin(hits, sets, risk)
        return self.mass * binomial.upper_bound(hits, sets, risk)

    def least_shown(self, coverage: float, sets: int, risk: float) -> float:
        """Return what seeds with this true coverage show on a sample, except with chance `risk`."""
        if len(self.lone):
            hits = math.ceil(coverage / self.mass * sets)
            return max(coverage - self.mass * binomial.largest_margin(hits, sets, risk), 0)
        return self.mass * binomial.least_count(coverage / self.mass, sets, risk) / sets


def groups_of(problem: Problem, memberships: Iterable[np.ndarray]) -> list[Group]:
    """Make a group of each array of nodes that has any value. Its coverage runs from 0 to 1."""
    valued = (members[problem.campaign.worth[members] > 0] for members in memberships)
    groups = [Group.of(problem, nodes) for nodes in valued if len(nodes)]
    return [group.in_units_of(group.total) for group in groups]


def network_and_communities(problem: Problem) -> list[Group]:
    """Return the whole network as a group, and then each community that has any value.

    A node whose entry in `problem.groups` is −1 belongs to the network alone.
    """
    assert problem.groups is not None
    order = np.argsort(problem.groups, kind="stable")
    _, *communities = np.split(order, np.cumsum(np.bincount(problem.groups + 1))[:-1])
    groups = groups_of(problem, [np.arange(len(order)), *communities])
    if len(groups) < 2:
        raise InputError("no community has any value, so there is nothing to balance")
    return groups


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
