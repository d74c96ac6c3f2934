"""Rounds on ever larger samples, until the ratio is proved or something is shown to prevent it.

Each sample is as large as the last bounds show to be needed. The run ends instead if that would
pass a limit, or if the gap on the sample leaves too little of the allowed shortfall for any error.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from imcb.solvers.balance.search import POLISHING, Search
from imcb.solvers.certified.rounds import certify, timely
from imcb.solvers.certified.sample import OverLimit
from imcb.solvers.problem import Certificate

_HOPELESS_GAP = 0.9  # A gap of this part of the allowed shortfall leaves no room for any error.
_WIDE_GAP = 2 / 3  # What a wider one leaves is tried for only if the sample stays of a usual size.
_OVERSHOOT = 1.3  # A sample is made this much larger than it seems to need.
_LEAST_GROWTH, _MOST_GROWTH = 1.5, 32


class Proved(NamedTuple):
    """What one round has proved."""

    seeds: np.ndarray
    lower: float
    upper: float
    gap: float  # The part of `upper − lower` that a larger sample would leave.
    cause: str = "dual-gap"  # Of that gap, as a certificate's `stop`.


def run_rounds(
    search: Search, play: Callable[[], Proved], floor: float = math.inf, *, once: bool = False
) -> tuple[np.ndarray, Certificate]:
    """Call `play` on the search's sample and then, unless `once`, on larger ones.

    Return the seeds with the highest lower bound, and their certificate with the lowest upper one.
    """
    settings, best = search.problem.settings, play()
    last, upper, sets = best, best.upper, int(search.sample.drawn.sum())
    while best.lower < settings.ratio * upper:
        growth, stop = _next_step(search, last)
        if stop or once:
            break
        try:
            search.advance(growth * search.sample.drawn, floor, POLISHING, search.ledger.deadline)
        except OverLimit:
            stop = "time"
            break
        last, sets = play(), int(search.sample.drawn.sum())
        best, upper = last if last.lower >= best.lower else best, min(upper, last.upper)
    else:
        stop = "reached"
    gap = last.gap / last.upper if last.upper else 0
    return best.seeds, certify(best.lower, upper, stop or "sampling", settings, sets, gap)


def _next_step(search: Search, last: Proved) -> tuple[float, str | None]:
    """Return the factor by which the sample should grow, or else the obstacle to the ratio."""
    allowed, gap = 1 - search.problem.settings.ratio, max(last.gap, 0) / last.upper
    error = 1 - last.lower / last.upper - gap
    if search.ledger.out_of_time():
        return 1, "time"
    if gap > _HOPELESS_GAP * allowed:
        if gap > error / 2:
            return 1, last.cause
        gap = 0  # Next to this much sampling error, the gap may be noise too.
    # Sampling error falls with the square root of the sample.
    needed = (error / (allowed - gap)) ** 2 if allowed else math.inf
    unusually_large = needed > search.usual_room(search.sample.drawn)
    if gap > _WIDE_GAP * allowed and unusually_large:
        return 1, last.cause
    room = search.room(search.sample.drawn)
    padded = _OVERSHOOT * needed
    growth = min(max(padded, _LEAST_GROWTH), _MOST_GROWTH, *room.values())
    # An unusually large sample is slow to draw, and one that barely fits tends to fall just short.
    required = padded if unusually_large else needed
    for limit, factor in room.items():
        if factor < required:
            return 1, limit
    if growth < min(_LEAST_GROWTH, padded):
        return 1, min(room, key=room.__getitem__)
    return timely(growth, search.growth_in_time(), 1), None
