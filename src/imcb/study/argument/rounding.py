"""Algorithms 3 and 4 against 6 and 7, on every point of a few small polytopes. Nothing is random.

As in the solvers, a point x is held as whole `counts` of `steps`.
"""

from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import combinations, permutations, product

import numpy as np

from imcb.solvers.matroid import Matroid
from imcb.solvers.paper.general_pipage import Rank, general_pipage_round, slack
from imcb.solvers.paper.pipage import Coin, every_outcome, hit_imcb, pipage_round
from imcb.study.argument.rows import Row

# The community sizes, their budgets and 1/Δt. The first two are those of Examples 1 and 2.
POLYTOPES = (((2, 2), (1, 1), 10), ((4,), (2,), 5), ((4, 2), (2, 1), 3))
_SETS_PER_TOSS = 4  # Before each toss, Algorithm 4 runs twice and compares two sets each time.


def simplified_rounding() -> Iterator[Row]:
    for sizes, budgets, steps in POLYTOPES:
        shape = " and ".join(f"{k} of {size}" for k, size in zip(budgets, sizes, strict=True))
        row = partial(Row, "simplified-rounding", f"{shape} nodes, Δt = 1/{steps}")
        matroid = Matroid.of(np.repeat(np.arange(len(sizes)), sizes), np.array(budgets))
        rank, points = cache(matroid.rank_of), list(_fractional_points(matroid, steps))
        yield row("points", len(points))
        for algorithm, rounding in (
            ("simplified", partial(_simplified, steps, matroid.community)),
            ("general", partial(_general, steps, rank)),
        ):
            kept, work = zip(*(_follow(rounding, x, steps, matroid) for x in points), strict=True)
            yield row("points kept", sum(kept), algorithm)
            yield row("work", sum(work) / len(points), algorithm)
        checks = [true for x in points for true in _true_steps(x, steps, matroid.community, rank)]
        yield row("pairs", len(checks))
        yield row("true steps", sum(checks))


def _fractional_points(matroid: Matroid, steps: int) -> Iterator[np.ndarray]:
    """Yield every x that fills the budgets in whole steps, and has something to round."""
    for counts in map(np.array, product(range(steps + 1), repeat=len(matroid.community))):
        sums = np.bincount(matroid.community, counts)
        if (sums == steps * matroid.budgets).all() and (counts % steps).any():
            yield counts


def _simplified(steps: int, community: np.ndarray, counts: np.ndarray, coin: Coin) -> np.ndarray:
    """Return the seeds, followed by the number of sets that were examined."""
    tosses = []

    def counting(wins: int, outcomes: int) -> bool:
        tosses.append(outcomes)
        return coin(wins, outcomes)

    seeds = pipage_round(counts, steps, community, counting)
    return np.append(seeds, _SETS_PER_TOSS * len(tosses))


def _general(steps: int, rank: Rank, counts: np.ndarray, coin: Coin) -> np.ndarray:
    """Return the seeds, followed by the number of sets that were examined."""
    examined = []

    def counting(nodes: frozenset[int]) -> int:
        examined.append(nodes)
        return rank(nodes)

    seeds = general_pipage_round(counts, steps, counting, coin)
    return np.append(seeds, len(examined))


def _follow(
    rounding: Callable[[np.ndarray, Coin], np.ndarray],
    counts: np.ndarray,
    steps: int,
    matroid: Matroid,
) -> tuple[bool, float]:
    """Tell whether x's chances and the budgets are kept exactly, and return the expected work."""
    chances, fills, mean_work = np.zeros(len(counts), object), True, 0.0
    for (*seeds, work), chance in every_outcome(partial(rounding, counts)).items():
        chances[seeds] += chance
        fills &= len(seeds) == matroid.rank_of(seeds) == matroid.rank
        mean_work += work * float(chance)
    return fills and bool((chances * steps == counts).all()), mean_work


def _true_steps(
    counts: np.ndarray, steps: int, community: np.ndarray, rank: Rank
) -> Iterator[bool]:
    """For each fractional pair in a community, tell whether Theorem 4 gives the least slack."""
    for i, j in permutations(np.flatnonzero(counts % steps).tolist(), 2):
        if community[i] == community[j]:
            others = [v for v in range(len(counts)) if v not in (i, j)]
            rests = (rest for size in range(len(counts)) for rest in combinations(others, size))
            least = min(slack(counts, steps, rank, (i, *rest)) for rest in rests)
            yield bool(hit_imcb(counts[i], counts[j], steps) == least)
