"""Seed sets that trade spread against the coverage of the worst-off community."""

import math
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from imcb.solvers.balance.sample import GroupSample
from imcb.solvers.balance.search import POLISHING, Annealing, Search
from imcb.solvers.certified.proof import Ledger
from imcb.solvers.problem import Problem
from imcb.solvers.registry import solve
from imcb.support.progress import progress

_Point = TypeVar("_Point")
_FLOORS = 7  # The points that are tried between the two ends.
_TRACING = Annealing(temperature=0.03, work=3e7)
# If the sample has more entries than this, those points are searched on a smaller one.
_TRACING_ENTRIES, _MOST_COARSENING = 2_000_000, 10


def frontier(problem: Problem) -> list[np.ndarray]:
    """Find seed sets from the one with the most spread to the best for the worst-off community.

    On the search's sample, none is beaten in both respects by another. They have no certificate.
    """
    search = Search.for_communities(problem, Ledger(problem.settings), may_cut=False)
    search.run_stages(math.inf)
    search.spread_among_equals()
    tracing = _tracing_sample(search)

    def spread_and_lowest(seeds: np.ndarray) -> tuple[float, float]:
        return search.sample.coverage(seeds)[0], search.lowest(seeds)

    # Each point starts from the one before, and gives up only the spread that its floor demands.
    found = [search.improve(solve("certified", problem).seeds, 0, POLISHING)]
    floors = np.linspace(search.lowest(found[0]), search.lowest(search.seeds), _FLOORS + 2)[1:-1]
    with progress("Tracing", _FLOORS, "points") as advance:
        for floor in floors:
            found.append(search.improve(found[-1], floor, _TRACING, sample=tracing))
            advance(1)
    return unbeaten([search.seeds, *found], spread_and_lowest)


def _tracing_sample(search: Search) -> GroupSample:
    """Return the sample on which the points between the two ends are searched."""
    sample = search.sample
    coarsening = np.clip(len(sample.cover.members) / _TRACING_ENTRIES, 1, _MOST_COARSENING)
    counts = sample.drawn / coarsening
    # With no more sets than one of many communities has, the search for spread would fit noise.
    counts[0] = max(counts[0], counts[1:].sum() / 2)
    if (counts == sample.drawn).all():
        return sample
    return search.draw(counts * min(1, search.room(counts)["memory"]))


def unbeaten(
    points: list[_Point], measures: Callable[[_Point], tuple[float, float]]
) -> list[_Point]:
    """Keep the points that no other matches in both `measures`, by falling first measure.

    >>> unbeaten([(1, 5), (3, 1), (2, 1), (1, 5)], lambda point: point)
    [(3, 1), (1, 5)]
    """
    kept: list[_Point] = []
    for point in sorted(points, key=measures, reverse=True):
        if not kept or measures(point)[1] > measures(kept[-1])[1]:
            kept.append(point)
    return kept
