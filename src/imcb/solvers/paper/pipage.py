"""PipageRound-IMCB (Algorithms 3 and 4): randomized rounding, one community at a time."""

import numpy as np


def hit_constraint(count_i: int, count_j: int, steps: int) -> int:
    """Algorithm 4: how far x_i can rise at the cost of x_j. Theorem 4 comes down to this."""
    return min(steps - count_i, count_j)


def pipage_round(
    counts: np.ndarray, steps: int, community: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """Round x = counts / steps, whose sum in each community is whole, to a set of nodes.

    Every community keeps its sum, and node v is chosen with probability x_v.

    >>> x, rng = np.array([6, 4, 3, 7]), np.random.default_rng(0)
    >>> len(pipage_round(x, 10, np.array([0, 0, 1, 1]), rng))
    2
    """
    counts = counts.copy()
    unpaired: dict[int, int] = {}
    for j in np.flatnonzero((counts > 0) & (counts < steps)):
        i = unpaired.pop(community[j], None)
        if i is not None:
            up = hit_constraint(counts[i], counts[j], steps)
            down = hit_constraint(counts[j], counts[i], steps)
            shift = -down if rng.integers(up + down) < up else up
            counts[i] += shift
            counts[j] -= shift
        for node in (i, j):
            if node is not None and 0 < counts[node] < steps:
                unpaired[community[j]] = int(node)
    return np.flatnonzero(counts == steps)
