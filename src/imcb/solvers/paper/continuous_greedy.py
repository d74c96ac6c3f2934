"""S-Discretized-CG (Section 4.3): continuous greedy on the multilinear extension of coverage."""

from collections.abc import Callable

import numpy as np

from imcb.compiling import kernel
from imcb.solvers.coverage import Cover
from imcb.solvers.paper.matroid import Matroid

Gradient = Callable[[Cover, np.ndarray], np.ndarray]


def continuous_greedy(
    cover: Cover, matroid: Matroid, steps: int, gradient: Gradient
) -> tuple[np.ndarray, np.ndarray]:
    """Return x(1) as whole numbers of steps, which keeps rounding exact, and the path of F."""
    counts = np.zeros(cover.nodes, np.int64)
    path = np.zeros(steps + 1)
    for step in range(steps):
        counts[matroid.heaviest(gradient(cover, counts / steps))] += 1
        path[step + 1] = multilinear(cover, counts / steps)
    return counts, path


def multilinear(cover: Cover, x: np.ndarray) -> float:
    """F(x) of Equation 5: the expected weight covered when node v is a seed with chance x_v."""
    missed, sure = miss_chances(cover, x)
    return float((cover.weight * np.where(sure, 1, 1 - missed)).sum())


def exact_gradient(cover: Cover, x: np.ndarray) -> np.ndarray:
    """∂F/∂x_v = Σ_{R∋v} Π_{u∈R, u≠v} (1 − x_u), the limit of `sampled_gradient` in λ."""
    missed, sure = miss_chances(cover, x)
    missed *= cover.weight
    gradient = cover.node_sums(np.where(sure, 0, missed))
    np.divide(gradient, 1 - x, out=gradient, where=x < 1)
    if (x >= 1).any():
        gradient[x >= 1] = cover.node_sums(np.where(sure == 1, missed, 0))[x >= 1]
    return gradient


def sampled_gradient(
    cover: Cover, x: np.ndarray, samples: int, rng: np.random.Generator
) -> np.ndarray:
    """The paper's estimate: the mean of H(X ∪ {v}) − H(X ∖ {v}) over λ draws of X from x."""
    draws = (exact_gradient(cover, (rng.random(len(x)) < x) * 1.0) for _ in range(samples))
    return sum(draws, np.zeros(len(x))) / samples


def miss_chances(cover: Cover, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Per set: Π (1 − x_v) over its members below 1, and the number of members at 1."""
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
