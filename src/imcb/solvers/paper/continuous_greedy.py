"""Continuous greedy, and the gradient on RR sets that makes it S-Discretized-CG (Section 4.3).

F(x) is the expected spread when each node v is a seed with probability x_v. Starting from x = 0,
each step adds Δt to the feasible seed set on which the gradient of F is largest. On RR sets, the
weight of the sets that are covered stands for the spread.
"""

from collections.abc import Callable, Iterator

import numpy as np

from imcb.compiling import kernel
from imcb.solvers.coverage import Cover
from imcb.solvers.matroid import Matroid


def continuous_greedy(
    matroid: Matroid, steps: int, gradient: Callable[[np.ndarray], np.ndarray]
) -> Iterator[np.ndarray]:
    """Yield x after each step, as whole numbers of steps, which keeps rounding exact.

    These are steps 1 to 5 of Section 4.2. The one array that is yielded changes in place.
    """
    counts = np.zeros(len(matroid.community), np.int64)
    for _ in range(steps):
        counts[matroid.heaviest(gradient(counts / steps))] += 1
        yield counts


def multilinear(cover: Cover, x: np.ndarray) -> float:
    """Return F(x) of Equation 5."""
    return _covered_weight(cover.weight, *miss_chances(cover, x))


def exact_gradient(cover: Cover, x: np.ndarray) -> np.ndarray:
    """Return ∂F/∂x_v = Σ_{R∋v} Π_{u∈R, u≠v} (1 − x_u), the limit of `sampled_gradient` in λ."""
    gradient = np.empty(len(x))
    _sum_by_node(cover, x, *miss_chances(cover, x), gradient)
    return gradient


def sampled_gradient(
    cover: Cover, x: np.ndarray, samples: int, rng: np.random.Generator
) -> np.ndarray:
    """Return the paper's estimate: the mean of H(X ∪ {v}) − H(X ∖ {v}) over λ draws of X from x."""
    draws = (exact_gradient(cover, (rng.random(len(x)) < x) * 1.0) for _ in range(samples))
    return sum(draws, np.zeros(len(x))) / samples


def miss_chances(cover: Cover, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return for each set Π (1 − x_v) over its members below 1, and how many members are at 1."""
    missed, sure = np.ones(len(cover.weight)), np.zeros(len(cover.weight), np.int32)
    _multiply_out(cover, x, missed, sure)
    return missed, sure


@kernel
def _multiply_out(cover: Cover, x: np.ndarray, missed: np.ndarray, sure: np.ndarray) -> None:
    for v in range(len(x)):
        if x[v] > 0:
            for entry in range(cover.node_start[v], cover.node_start[v + 1]):
                if x[v] < 1:
                    missed[cover.sets[entry]] *= 1 - x[v]
                else:
                    sure[cover.sets[entry]] += 1


@kernel
def _covered_weight(weight: np.ndarray, missed: np.ndarray, sure: np.ndarray) -> float:
    covered = 0.0
    for r in range(len(weight)):
        covered += weight[r] * (1 - missed[r] * (sure[r] == 0))
    return covered


@kernel
def _sum_by_node(
    cover: Cover, x: np.ndarray, missed: np.ndarray, sure: np.ndarray, gradient: np.ndarray
) -> None:
    """Add up each node's sets that have no other member at 1, and divide its own factor out."""
    for v in range(len(x)):
        own, total = int(x[v] >= 1), 0.0
        for entry in range(cover.node_start[v], cover.node_start[v + 1]):
            r = cover.sets[entry]
            total += missed[r] * cover.weight[r] * (sure[r] == own)
        gradient[v] = total if own else total / (1 - x[v])
