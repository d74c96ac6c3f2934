"""The best seeds that can be found on one sample, with a bound on the best there are."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from imcb.solvers.certified.dual import Dual
from imcb.solvers.certified.improving import improve_by_swaps, round_without_loss
from imcb.solvers.coverage import Cover
from imcb.solvers.paper.matroid import Matroid
from imcb.solvers.paper.rr_greedy import lazy_greedy, stepwise_continuous_greedy

GREEDY_STEPS = 10  # continuous greedy then secures 1 − 1.1^−10 = 1 − 1/e − 0.018 of the optimum
_BURSTS = (5, 10, 15, 20, *[30] * 12)  # dual steps between two attempts at better seeds
_STALLED = 0.1  # a full burst that closes less than this share of the gap ends the search


class Found(NamedTuple):
    seeds: np.ndarray
    value: int  # the weight that the seeds cover
    bound: int  # no feasible seed set covers more
    stalled: bool = False  # whether the gap between them refused to close

    @property
    def gap(self) -> float:
        return 1 - self.value / self.bound if self.bound else 0.0


def search(
    cover: Cover,
    matroid: Matroid,
    tolerance: float,
    *,
    earlier: np.ndarray | None = None,
    priced: int | None = None,
    out_of_time: Callable[[], bool] = lambda: False,
) -> Found:
    """Improve seeds and bound in turn, until the gap is within `tolerance` or stops closing.

    `earlier` seeds, which must fill every budget, compete too. See `Dual` for `priced`.
    """
    best, value = np.empty(0, np.int64), -1

    def offer(seeds: np.ndarray) -> None:
        nonlocal best, value
        if (covered := cover.value(seeds)) > value:
            best, value = seeds, covered

    def found() -> Found:
        return Found(best, value, dual.bound)

    def finished() -> bool:
        return found().gap <= tolerance or out_of_time()

    offer(lazy_greedy(cover, matroid))
    if earlier is not None:
        offer(earlier)
    dual = Dual(cover, matroid, best, len(cover.weight) if priced is None else priced)
    if not finished():
        offer(improve_by_swaps(cover, matroid, best))

    for number, steps in enumerate(_BURSTS):
        gap = found().gap
        counts = np.zeros(cover.nodes, np.int64)
        for _ in range(steps):
            if finished():
                return found()
            favoured = dual.step(value)
            counts[favoured] += 1
        # The sets that the prices favour average out to a near-optimal fractional solution.
        offer(favoured)
        offer(improve_by_swaps(cover, matroid, round_without_loss(cover, matroid, counts, steps)))
        if number == 2 and not finished():
            counts = stepwise_continuous_greedy(cover, matroid, GREEDY_STEPS)
            rounded = round_without_loss(cover, matroid, counts, GREEDY_STEPS)
            offer(improve_by_swaps(cover, matroid, rounded))
        closed = gap - found().gap
        if closed < tolerance / 2 and found().gap < min(3 * tolerance, 1 / 3):
            return found()  # a few more sets are now cheaper than another burst
        if steps == _BURSTS[-1] and closed < _STALLED * gap:
            break
    return found()._replace(stalled=not finished())
