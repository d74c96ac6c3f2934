"""Samples of RR sets that grow until they are large enough for the optimum at hand.

A sample's error relative to the optimum depends on how many of its sets the best seeds cover. Where
cascades are small, that is a tiny share of the sets, and so no fixed number of them is enough.
"""

import math
from typing import TYPE_CHECKING

import numpy as np

from imcb.diffusion.rr_sets import RRSets
from imcb.errors import InputError
from imcb.solvers.coverage import Cover
from imcb.solvers.lazy_greedy import lazy_greedy
from imcb.solvers.matroid import Matroid
from imcb.solvers.settings import MAX_RR_SETS
from imcb.support.streams import derive_seed

if TYPE_CHECKING:
    from imcb.solvers.problem import Problem

_BYTES_PER_SET, _BYTES_PER_MEMBER = 48, 12  # at the peak, with the index and greedy's own arrays
_MOST_GROWTH = 16  # the sets so far are trusted to predict a sample this many times as large
_RELATIVE_ERROR = 0.1  # the ε of `sized_by_optimum`, which is the usual one of IMM
_SPARE = 1.1  # a sample aims this far above its goal, so that it seldom has to grow once more


class GrowingSample:
    """The first sets of the random sequence that `purpose` names, within a share of memory."""

    def __init__(self, problem: "Problem", purpose: str, memory_share: float = 1) -> None:
        self._allowance = memory_share * problem.settings.max_memory * 2**30
        self._problem, self._stream = problem, derive_seed(problem.seed, purpose)
        self.sets = RRSets(problem.graph.nodes, np.zeros(1), np.zeros(0))

    @property
    def capacity(self) -> int:
        """How many sets fit in memory. Until some are drawn, each may hold all nodes."""
        size = len(self.sets.members) / len(self.sets) if self.sets else self.sets.nodes
        return int(min(self._allowance / (_BYTES_PER_SET + _BYTES_PER_MEMBER * size), MAX_RR_SETS))

    def grow(self, count: float) -> RRSets:
        """Draw sets until there are `count`, or refuse a sample that does not fit."""
        if len(self.grow_towards(count)) < count:
            raise InputError(
                f"the algorithm needs {math.ceil(count):,} RR sets, more than fit in "
                f"{self._problem.settings.max_memory:g} GiB; raise relative_error or max_memory"
            )
        return self.sets

    def grow_towards(self, count: float) -> RRSets:
        """Draw sets until there are `count`, or until memory is nearly full."""
        problem = self._problem
        while (drawn := len(self.sets)) < count and (not drawn or self.capacity > _SPARE * drawn):
            most = min(self.capacity, _MOST_GROWTH * drawn or math.inf)
            further = max(math.ceil(min(count, most)) - drawn, 1)
            more = problem.diffusion.sample(further, self._stream, problem.threads, drawn)
            self.sets = RRSets.concatenate([self.sets, more]) if drawn else more
        return self.sets

    def count_covered(self, seeds: np.ndarray) -> int:
        """Count the sets that hold a seed, without the cost of an index."""
        is_seed = np.zeros(self.sets.nodes, bool)
        is_seed[seeds] = True
        return int(np.count_nonzero(np.diff(self.sets.restricted(is_seed).start)))


def least_share(problem: "Problem", matroid: Matroid) -> float:
    """Return a share of the RR sets that the best seeds cover at least: k / n without a campaign.

    Seeds reach themselves. If that is worth less than one average node, it counts as that much.
    """
    campaign = problem.campaign
    own = campaign.worth * campaign.chance
    return max(own[matroid.heaviest(own)].sum() / campaign.worth.sum(), 1 / campaign.nodes)


def sized_by_optimum(problem: "Problem") -> RRSets:
    """Draw the sets of Equation 17, with its error taken as a share of the optimum.

    With (2 + ε) ln(2 N B) / ε² sets covered by the best seeds, the Chernoff bound puts the
    estimates of all B seed sets within ε times the optimum, except with the chance 1 / N. Greedy's
    seeds stand in for the best. The sample starts from the paper's size, and stops at `max_memory`.
    """
    settings, matroid = problem.settings, Matroid.for_problem(problem)
    log_odds = math.log(2 * settings.failure_odds) + matroid.log_bases
    wanted = (2 + _RELATIVE_ERROR) * log_odds / _RELATIVE_ERROR**2
    most = wanted / least_share(problem, matroid)
    sample = GrowingSample(problem, "rr-sets")
    sample.grow_towards(settings.theta)
    while (drawn := len(sample.sets)) < most:
        cover = Cover.of(sample.sets, problem.threads)
        if (covered := cover.value(lazy_greedy(cover, matroid))) >= wanted:
            break
        del cover  # so that its index is freed before the sample grows
        if len(sample.grow_towards(min(_SPARE * drawn * wanted / max(covered, 1), most))) == drawn:
            break
    return sample.sets
