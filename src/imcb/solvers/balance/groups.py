"""The things whose lowest coverage is raised: communities of one model, or whole scenarios."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from imcb.diffusion.base import BATCH, Diffusion
from imcb.diffusion.campaign import Roots
from imcb.errors import InputError
from imcb.solvers.certified import binomial
from imcb.solvers.problem import Problem

_SKIP_BELOW = 0.5  # Lone roots are skipped if that leaves less than this share of sets to draw.
_ROUNDING = 1e-12  # Outweighs the rounding error of turning a coverage into a number of sets.


class Group(NamedTuple):
    """Some nodes under a diffusion model. Their coverage is the summed `worth` that seeds reach.

    Where cascades are small, most RR sets are their root alone. Those are then counted and not
    drawn, as in `certified.strata`, so that the coverage is the seeds' sum of `lone`, plus `mass`
    times their chance of meeting a drawn set.
    """

    model: Diffusion  # It draws the group's sets.
    nodes: np.ndarray
    worth: np.ndarray  # What each of `nodes` adds to the coverage if it is reached.
    lone: np.ndarray  # What each adds through skipped sets if it is a seed, or else empty.
    mass: float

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

    def measure(
        self, seeds: np.ndarray, sets: float, risk: float, stream: int, threads: int
    ) -> tuple[float, float]:
        """Draw fresh sets. Return an estimate of the seeds' coverage, and a lower bound on it."""
        batches = math.ceil(sets / BATCH)
        sets = BATCH * batches
        hits = self.model.count_covered(seeds, range(batches), stream, threads)
        known = float(self.lone[np.isin(self.nodes, seeds)].sum()) if len(self.lone) else 0.0
        bound = binomial.lower_bound(hits, sets, risk)
        return known + self.mass * hits / sets, known + self.mass * bound

    def upper_bound(self, shown: float, sets: int, risk: float) -> float:
        """Bound the true coverage of seeds that show at most `shown` on a sample of `sets`.

        The seeds must not depend on that sample.
        """
        hits = math.floor(shown / self.mass * sets * (1 + _ROUNDING))
        if len(self.lone):
            bound = shown + self.mass * binomial.largest_margin(hits, sets, risk)
        else:
            bound = self.mass * binomial.upper_bound(hits, sets, risk)
        return min(bound, float(self.worth.sum()))

    def least_shown(self, coverage: float, sets: int, risk: float) -> float:
        """Return what seeds with this true coverage show on a sample, except with chance `risk`."""
        if len(self.lone):
            hits = math.ceil(coverage / self.mass * sets)
            return max(coverage - self.mass * binomial.largest_margin(hits, sets, risk), 0)
        return self.mass * binomial.least_count(coverage / self.mass, sets, risk) / sets


def groups_of(diffusion: Diffusion, memberships: Iterable[np.ndarray]) -> list[Group]:
    """Make a group of each array of nodes that has any value. Its coverage runs from 0 to 1."""
    campaign, skipped = diffusion.campaign, diffusion.lone_chances()
    skipping, groups = diffusion.beyond_the_root(), []
    for members in memberships:
        if not len(nodes := members[campaign.worth[members] > 0]):
            continue
        worth = campaign.worth[nodes] / campaign.worth[nodes].sum()
        drawn = worth * (1 - skipped[nodes])
        if drawn.sum() < _SKIP_BELOW:
            lone = worth * skipped[nodes] * campaign.chance[nodes]
            model, mass = skipping, drawn.sum()
        else:
            model, lone, mass, drawn = diffusion, np.empty(0), 1.0, worth
        if len(nodes) < campaign.nodes:
            model = model.under(campaign, Roots.of(nodes, drawn))
        groups.append(Group(model, nodes, worth, lone, float(mass)))
    return groups


def network_and_communities(problem: Problem) -> list[Group]:
    """Return the whole network as a group, and then each community that has any value.

    A node whose entry in `problem.groups` is −1 belongs to the network alone.
    """
    assert problem.groups is not None
    order = np.argsort(problem.groups, kind="stable")
    _, *communities = np.split(order, np.cumsum(np.bincount(problem.groups + 1))[:-1])
    groups = groups_of(problem.diffusion, [np.arange(len(order)), *communities])
    if len(groups) < 2:
        raise InputError("no community has any value, so there is nothing to balance")
    return groups
