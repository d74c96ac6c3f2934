"""Seed sets from the most spread to the best for the worst-off community."""

import math
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from imcb.solvers.balance.proof import Balance
from imcb.solvers.certified.proof import Ledger
from imcb.solvers.problem import Problem
from imcb.solvers.registry import solve
from imcb.support.progress import progress

_Point = TypeVar("_Point")
_FLOORS = 7  # between the two ends


def frontier(problem: Problem) -> list[np.ndarray]:
    """By falling spread. On the search's sample, none is beaten in both respects by another."""
    balance = Balance(problem.narrowed(), Ledger(problem.settings))
    fine, seeds = balance.staged(math.inf)
    coarse = balance.draw(fine.sets / 10, "frontier")

    def measures(seeds: np.ndarray) -> tuple[float, float]:
        coverage = fine.coverage(seeds)
        return coverage[-1], coverage[balance.counted].min(initial=1)

    found = [balance.spread_among_equals(fine, seeds)]
    widest = balance.search(fine, solve("certified", problem).seeds, 0, 0.02)
    floors = np.linspace(measures(found[0])[1], measures(widest)[1], _FLOORS + 2)[1:-1]
    with progress("Tracing", _FLOORS, "points") as advance:
        for floor in floors:
            found.append(balance.search(coarse, found[-1], floor, 0.1))
            advance(1)
    return unbeaten([*found, widest], measures)


def unbeaten(
    points: list[_Point], measures: Callable[[_Point], tuple[float, float]]
) -> list[_Point]:
    """
    >>> unbeaten([(1, 5), (3, 1), (2, 1), (1, 5)], lambda point: point)
    [(3, 1), (1, 5)]
    """
    kept: list[_Point] = []
    for point in sorted(points, key=measures, reverse=True):
        if not kept or measures(point)[1] > measures(kept[-1])[1]:
            kept.append(point)
    return kept
