"""Confidence bounds that carry results from a sample to the network.

Lower bounds come from fresh RR-T-sets, which had no part in choosing the seeds. Upper bounds come
from the search's own sample, because the optimal seeds are fixed before any set is drawn.
docs/method.md has the argument.
"""

import math
from typing import NamedTuple

import numpy as np

from imcb.diffusion.base import BATCH
from imcb.solvers.balance.cutting_planes import upper_bound
from imcb.solvers.balance.sample import GroupSample
from imcb.solvers.balance.search import ERROR_SHARE, Search
from imcb.solvers.certified import binomial
from imcb.support.progress import progress, showing_progress
from imcb.support.streams import derive_seed

_CHECKS_PER_SET = 2  # A checking set is cheap: it stops at the first seed and is not stored.
_PROGRAM_WORK = 6e6  # The matrix cells of all linear programs together, at the default ratio.
_GAP_SHARE = 1 - 1.3 * ERROR_SHARE  # The part of the allowed shortfall that the gap may take.


class UpperBound(NamedTuple):
    value: float
    gap: float  # How far the seeds fall short of the bound on the sample, as a share of it.


def lower_bounds(search: Search, seeds: np.ndarray, sets: int, risk: float) -> np.ndarray:
    """Bound each group's coverage from below, by fresh sets or by what is reached for certain."""
    problem, batches = search.problem, range(_CHECKS_PER_SET * sets // BATCH)
    sure_to_accept = seeds[problem.campaign.chance[seeds] == 1]
    surely_reached = np.zeros(problem.graph.nodes)
    surely_reached[problem.diffusion.within_reach(sure_to_accept, surely=True)] = 1
    bounds = []
    with (
        progress("Checking", len(search.models), "communities") as advance,
        showing_progress(False),
    ):
        for group, model in enumerate(search.models):
            stream = derive_seed(problem.seed, "check", search.ledger.number, group)
            hits = model.count_covered(seeds, batches, stream, problem.threads)
            nodes = model.roots.nodes
            known = np.average(surely_reached[nodes], weights=problem.campaign.worth[nodes])
            bounds.append(max(binomial.lower_bound(hits, BATCH * len(batches), risk), known))
            advance(1)
    return np.array(bounds)


def bound_lowest(search: Search, sample: GroupSample, seeds: np.ndarray, risk: float) -> UpperBound:
    """Bound the lowest coverage of any feasible seeds. The communities share the risk."""
    communities = sample.groups - 1
    slope = np.append(np.ones(communities), 0)
    lowest = sample.coverage(seeds)[:-1].min()
    return _bound(search, sample, seeds, 0 * slope, slope, lowest, risk / communities)


def bound_spread(
    search: Search, sample: GroupSample, seeds: np.ndarray, floor: float, risk: float
) -> UpperBound:
    """Bound the network's coverage by any feasible seeds that truly meet `floor`.

    It spends `risk` twice: on what such seeds show in the communities, and in the network.
    """
    communities = sample.groups - 1
    least = binomial.least_count(floor, sample.sets, risk / communities) / sample.sets
    coverage = sample.coverage(seeds)
    need = np.append(np.minimum(least, coverage[:-1]), 0)
    slope = np.append(np.zeros(communities), 1)
    return _bound(search, sample, seeds, need, slope, coverage[-1], risk)


def _bound(
    search: Search,
    sample: GroupSample,
    seeds: np.ndarray,
    need: np.ndarray,
    slope: np.ndarray,
    achieved: float,
    risk: float,
) -> UpperBound:
    on_sample = upper_bound(
        *(sample, search.matroid, seeds, need, slope),
        enough=achieved / (1 - _GAP_SHARE * min(search.shortfall, 1)),
        work=_PROGRAM_WORK * search.effort,
        out_of_time=search.out_of_time,
    )
    value = binomial.upper_bound(math.floor(on_sample * sample.sets), sample.sets, risk)
    return UpperBound(value, 1 - achieved / on_sample if on_sample else 0)
