"""Confidence bounds that carry results from a sample to the network.

Lower bounds come from fresh RR sets, which had no part in choosing the seeds. Upper bounds come
from the search's own sample, because the optimal seeds are fixed before any set is drawn.
docs/method.md has the argument.
"""

import time
from typing import NamedTuple

import numpy as np

from imcb.solvers.balance.cutting_planes import Demand, upper_bound
from imcb.solvers.balance.reachability import coverage_by_paths
from imcb.solvers.balance.sample import GRAIN
from imcb.solvers.balance.search import Search
from imcb.support.progress import progress, showing_progress

CHECKS_PER_SET = 4  # A checking set is cheap: it stops at the first seed and is not stored.
_FEWEST_CHECKS = 1024
_CLEARANCE = 8  # A group is checked until this many standard errors fit between it and its aim.

_PROGRAM_WORK = 6e6  # The matrix cells of all linear programs together, at the default ratio.
# The bound on the sample is lowered until the ratio is proved, and further until the seeds are
# within this part of the allowed shortfall. It is never lowered to within `_CLOSE` of the seeds.
_GAP_SHARE, _CLOSE = 0.5, 0.002


class UpperBound(NamedTuple):
    value: float  # On the network.
    on_sample: float


def lower_bounds(
    search: Search, seeds: np.ndarray, risk: float, aims: float | np.ndarray
) -> np.ndarray:
    """Bound each group's coverage from below. Each bound has the whole `risk`.

    A group that the sample puts far above its entry in `aims` gets few checking sets, because
    only that much needs to be proved of it.
    """
    coverage, bounds = search.sample.coverage(seeds), []
    spare = np.maximum(coverage - aims, GRAIN)
    factors = np.minimum(
        (_CLEARANCE * search.standard_errors(coverage) / spare) ** 2, CHECKS_PER_SET
    )
    counts = np.maximum(factors * search.sample.drawn, _FEWEST_CHECKS)
    began = time.monotonic()
    with progress("Checking", len(counts), "groups") as advance, showing_progress(False):
        for group, count in zip(search.groups, counts, strict=True):
            stream = search.new_stream("check")
            bounds.append(group.measure(seeds, count, risk, stream)[1])
            advance(1)
    search.sampling_seconds += time.monotonic() - began
    return np.maximum(bounds, coverage_by_paths(search.groups, seeds, surely=True))


def bound_lowest(search: Search, slope: np.ndarray, risk: float, wanted: float) -> UpperBound:
    """Bound the highest t such that some feasible seeds cover `slope · t` of every group.

    The groups with a slope share the risk. A bound of `wanted` would prove the ratio.
    """
    demand = Demand(np.zeros(len(slope)), slope)
    return _bound(search, demand, risk / np.count_nonzero(slope), wanted)


def least_shown(search: Search, floor: float, risk: float) -> np.ndarray:
    """Return what the best seeds that truly meet `floor` show at least in each balanced group.

    The groups share the risk.
    """
    each, least = risk / np.count_nonzero(search.balanced), np.zeros(len(search.groups))
    for g in np.flatnonzero(search.balanced):
        least[g] = search.groups[g].least_shown(floor, int(search.sample.drawn[g]), each)
    return least


def bound_spread(search: Search, least: np.ndarray, risk: float, wanted: float) -> UpperBound:
    """Bound the first group's coverage by any feasible seeds that show `least` in the others."""
    # Asking for less only loosens the bound, and lets the search's seeds serve as a start.
    need = np.minimum(least, search.sample.coverage(search.seeds))
    return _bound(search, Demand(need, 1.0 * ~search.balanced), risk, wanted)


def _bound(search: Search, demand: Demand, risk: float, wanted: float) -> UpperBound:
    def on_network(t: float) -> float:
        """The optimal seeds show at most `slope · t` in one of these groups, but any one."""
        return max(
            min(group.upper_bound(slope * t, int(sets), risk), group.total) / slope
            for group, slope, sets in zip(
                search.groups, demand.slope, search.sample.drawn, strict=True
            )
            if slope
        )

    achieved = demand.achieved(search.sample.coverage(search.seeds))
    near = achieved / (1 - _GAP_SHARE * min(search.shortfall, 1))
    proving = wanted - (on_network(near) - near)
    on_sample = upper_bound(
        *(search.sample, search.matroid, search.seeds, demand),
        enough=max(min(near, proving), achieved * (1 + _CLOSE)),
        work=_PROGRAM_WORK * search.effort,
        deadline=search.ledger.deadline,
    )
    return UpperBound(on_network(on_sample), on_sample)
