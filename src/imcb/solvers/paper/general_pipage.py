"""Pipage rounding for any matroid (Algorithms 6 and 7), which `pipage` simplifies.

The matroid is given by its rank function. Algorithm 6 minimises over all sets of nodes, and we try
every one, so this suits a dozen nodes or so. It is here to be read, and to check `pipage` against.
As there, x is held as `counts / steps` with whole counts.
"""

from collections.abc import Callable, Iterable
from itertools import combinations

import numpy as np

from imcb.solvers.paper.pipage import Coin

Rank = Callable[[frozenset[int]], int]  # The size of the largest independent set among some nodes.


def slack(counts: np.ndarray, steps: int, rank: Rank, nodes: Iterable[int]) -> int:
    """Return g(A) = r(A) − x(A) for the set A of `nodes`, in steps. A is tight if that is 0."""
    nodes = frozenset(nodes)
    return steps * rank(nodes) - sum(int(counts[v]) for v in nodes)


def hit_constraint(
    counts: np.ndarray, steps: int, rank: Rank, i: int, j: int
) -> tuple[np.ndarray, frozenset[int]]:
    """Raise x_i at the cost of x_j as far as the matroid allows (Algorithm 6).

    Return the new counts, and the set whose constraint was hit.
    """
    others = [v for v in range(len(counts)) if v not in (i, j)]
    sets = [
        frozenset((i, *rest)) for size in range(len(counts)) for rest in combinations(others, size)
    ]
    slacks = {nodes: slack(counts, steps, rank, nodes) for nodes in sets}
    hit = min(sets, key=slacks.__getitem__)
    delta = slacks[hit]
    if counts[j] < delta:
        delta, hit = counts[j], frozenset((j,))
    moved = counts.copy()
    moved[i] += delta
    moved[j] -= delta
    return moved, hit


def general_pipage_round(counts: np.ndarray, steps: int, rank: Rank, coin: Coin) -> np.ndarray:
    """Round a mean of bases to a random base, which has node v with the chance x_v (Algorithm 7).

    The paper prints the outer loop's test inverted: it must run while x is fractional.
    """

    def fractional(nodes: frozenset[int]) -> list[int]:
        return sorted(v for v in nodes if 0 < counts[v] < steps)

    everyone = frozenset(range(len(counts)))
    while fractional(everyone):
        tight = everyone
        # A tight set has a whole sum, so its fractional nodes never number just one.
        while fractional(tight):
            i, j = fractional(tight)[:2]
            raised, hit_above = hit_constraint(counts, steps, rank, i, j)
            lowered, hit_below = hit_constraint(counts, steps, rank, j, i)
            up, down = int(raised[i] - counts[i]), int(counts[i] - lowered[i])
            if up == down == 0:
                tight &= hit_above
            elif coin(down, up + down):
                counts, tight = raised, tight & hit_above
            else:
                counts, tight = lowered, tight & hit_below
    return np.flatnonzero(counts == steps)
