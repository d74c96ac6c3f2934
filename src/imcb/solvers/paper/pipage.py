"""PipageRound-IMCB (Algorithms 3 and 4), which rounds x one community at a time.

Each step takes two fractional nodes of a community and moves weight from one to the other until one
of them is whole. That leaves a choice between two ends. The paper tosses a coin, which keeps every
node's probability. Ageev and Sviridenko (2004), whom it cites for the method, take the end with the
higher F, which never loses anything because F is convex between the two.

x is held as `counts / steps` with whole counts, so that rounding is exact.
"""

from collections.abc import Callable

import numpy as np

from imcb.compiling import kernel
from imcb.solvers.coverage import Cover

# Given the counts, nodes i and j, and how far i's count can rise and fall: whether it is to rise.
_Choice = Callable[[np.ndarray, int, int, int, int], bool]


def hit_constraint(count_i: int, count_j: int, steps: int) -> int:
    """Return how far x_i can rise at the cost of x_j (Algorithm 4, simplified by Theorem 4)."""
    return min(steps - count_i, count_j)


def pipage_round(
    counts: np.ndarray, steps: int, community: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """Round x, whose sum in each community is whole, to a random set of nodes.

    Every community keeps its sum, and node v is chosen with probability x_v.

    >>> x, rng = np.array([6, 4, 3, 7]), np.random.default_rng(0)
    >>> len(pipage_round(x, 10, np.array([0, 0, 1, 1]), rng))
    2
    """

    def by_chance(counts: np.ndarray, i: int, j: int, up: int, down: int) -> bool:
        return bool(rng.integers(up + down) >= up)

    return _round_pairs(counts, steps, community, by_chance)


def pipage_round_better(
    counts: np.ndarray, steps: int, community: np.ndarray, cover: Cover
) -> np.ndarray:
    """Round the same pairs as `pipage_round`, each to the end with the higher F.

    Every community keeps its sum, and the nodes cover at least F(x).
    """

    def by_value(counts: np.ndarray, i: int, j: int, up: int, down: int) -> bool:
        missed_up, missed_down = (
            _missed_after_shift(cover, counts, steps, i, j, shift) for shift in (up, -down)
        )
        return missed_up <= missed_down

    return _round_pairs(counts, steps, community, by_value)


def _round_pairs(
    counts: np.ndarray, steps: int, community: np.ndarray, rises: _Choice
) -> np.ndarray:
    counts = counts.copy()
    unpaired: dict[int, int] = {}  # by community
    for j in np.flatnonzero((counts > 0) & (counts < steps)).tolist():
        i = unpaired.pop(community[j], None)
        if i is not None:
            up = hit_constraint(counts[i], counts[j], steps)
            down = hit_constraint(counts[j], counts[i], steps)
            shift = up if rises(counts, i, j, up, down) else -down
            counts[i] += shift
            counts[j] -= shift
        for node in (i, j):
            if node is not None and 0 < counts[node] < steps:
                unpaired[community[j]] = node
    return np.flatnonzero(counts == steps)


@kernel
def _missed_after_shift(
    cover: Cover, counts: np.ndarray, steps: int, i: int, j: int, shift: int
) -> float:
    """Return the expected weight missed among the sets of i and j, with `shift` moved to i.

    No other set's chance changes, so the shift that misses less here has the higher F.
    """
    missed = 0.0
    for node in (i, j):
        for entry in range(cover.node_start[node], cover.node_start[node + 1]):
            r = cover.sets[entry]
            chance = 1.0
            for place in range(cover.start[r], cover.start[r + 1]):
                v = cover.members[place]
                if v == i and node == j:
                    chance = 0.0  # the set has been counted among those of i
                count = counts[v] + (shift if v == i else -shift if v == j else 0)
                chance *= 1 - count / steps
            missed += cover.weight[r] * chance
    return missed
