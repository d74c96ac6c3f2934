"""Find the best seeds that we can on one sample, with a bound on the best there are.

Greedy gives the first seeds. Bursts of dual steps then lower the bound. Each step favours one
feasible set, and the average of these sets is a good fractional solution, which is rounded and
improved by swaps to give further seeds. The search ends when seeds and bound are close enough.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from imcb.solvers.certified.dual import Dual
from imcb.solvers.certified.improving import improve_by_swaps, round_without_loss
from imcb.solvers.coverage import Cover
from imcb.solvers.lazy_greedy import lazy_greedy, stepwise_continuous_greedy
from imcb.solvers.matroid import Matroid
from imcb.support.threads import run_together

GREEDY_STEPS = 10  # continuous greedy then secures 1 − 1.1^−10 = 1 − 1/e − 0.018 of the optimum
_BURSTS = (5, 10, 10, 15, *[20] * 18)  # the dual steps between two looks at the progress
# On real networks, rounding seldom beats greedy with swaps. On a sample with more members than
# this, it therefore follows only these bursts, and any burst during which it has just paid off.
_CHEAP_TO_ROUND, _ROUNDED_BURSTS = 50_000, (3, 6, 10)
_CONTINUOUS_FROM = 0.1  # with a smaller gap it adds nothing to rounding the dual's own sets
_STALLED = 0.07  # a full burst that closes less than this share of the gap ends the search
_WORTHWHILE_GAIN = 0.05  # seeds count as improving if they gain this share of the tolerance
_WARM_BURSTS = 3  # slow progress ends the search only after this many bursts
WIDEST_GAP = 1 / 3  # a wider gap is never accepted, so the seeds keep the greedy guarantee


class Found(NamedTuple):
    """The outcome of a search, in units of the sample's weights."""

    seeds: np.ndarray
    value: int  # the weight that the seeds cover
    bound: int  # no feasible seed set covers more
    stalled: bool = False  # whether the gap between them refused to close
    rounding_failed: bool = False  # whether rounding was tried, and never gave better seeds

    @property
    def gap(self) -> float:
        return 1 - self.value / self.bound if self.bound else 0.0


def search(
    cover: Cover,
    matroid: Matroid,
    tolerance: float,
    *,
    enough: float = 0,
    threads: int = 1,
    earlier: np.ndarray | None = None,
    priced: int | None = None,
    rounding_failed: bool = False,
    out_of_time: Callable[[], bool] = lambda: False,
) -> Found:
    """Improve seeds and bound in turn, until the gap is within `tolerance` or stops closing.

    A gap of `enough` will do once the seeds stop improving. `earlier` seeds, which must fill every
    place, compete too. Sets from number `priced` on count as covered in the bound. If
    `rounding_failed` on an earlier sample, a large sample tries it only late.
    """
    best, value = np.empty(0, np.int64), -1
    roundings_paid: list[bool] = []

    def offer(seeds: np.ndarray) -> None:
        nonlocal best, value
        if (covered := cover.value(seeds)) > value:
            best, value = seeds, covered

    def found() -> Found:
        failed = not any(roundings_paid) if roundings_paid else rounding_failed
        return Found(best, value, dual.bound, rounding_failed=failed)

    def finished() -> bool:
        return found().gap <= tolerance or out_of_time()

    offer(lazy_greedy(cover, matroid))
    if earlier is not None:
        offer(earlier)
    dual = Dual(cover, matroid, best, len(cover.weight) if priced is None else priced)

    def burst(steps: int) -> np.ndarray:
        """Take dual steps, and count how many of them favoured each node."""
        counts = np.zeros(cover.nodes, np.int64)
        for _ in range(steps):
            if not finished():
                counts[dual.step(value)] += 1
        return counts

    def rounded(counts: np.ndarray) -> np.ndarray:
        steps = counts.sum() // matroid.rank
        return improve_by_swaps(cover, matroid, round_without_loss(cover, matroid, counts, steps))

    # While one burst of dual steps runs, the seeds are worked on from the one before.
    pending: list[Callable[[], np.ndarray]] = [partial(improve_by_swaps, cover, matroid, best)]
    for number, steps in enumerate(_BURSTS, 1):
        if finished():
            return found()
        gap, before = found().gap, value
        tasks: list[Callable[[], np.ndarray]] = [partial(burst, steps), *pending]
        counts, *attempts = run_together(tasks) if threads > 1 else [task() for task in tasks]
        for seeds in attempts:
            offer(seeds)
        paying = number > 1 and value > before * (1 + _WORTHWHILE_GAIN * tolerance)
        if number > 1 and attempts:
            roundings_paid.append(paying)
        worthwhile = paying or _is_due(number, cover, rounding_failed)
        pending = [partial(rounded, counts)] if worthwhile else []
        if number == _WARM_BURSTS and found().gap > _CONTINUOUS_FROM and not finished():
            offer(rounded(stepwise_continuous_greedy(cover, matroid, GREEDY_STEPS)))
        warm = number >= _WARM_BURSTS
        closed, gained = gap - found().gap, 1 - before / max(value, 1)
        if warm and found().gap <= enough and gained < _WORTHWHILE_GAIN * tolerance:
            return found()
        if warm and closed < tolerance / 2 and found().gap < min(3 * tolerance, WIDEST_GAP):
            return found()  # a few more sets are now cheaper than another burst
        if steps == _BURSTS[-1] and closed < _STALLED * gap:
            break
    return found()._replace(stalled=not finished())


def _is_due(burst: int, cover: Cover, rounding_failed: bool) -> bool:
    """Return whether to round after this burst, even though rounding has not just paid off."""
    bursts = _ROUNDED_BURSTS[1:] if rounding_failed else _ROUNDED_BURSTS
    return len(cover.members) <= _CHEAP_TO_ROUND or burst in bursts
