"""An upper bound on coverage from the Lagrangian dual, lowered by projected subgradient steps.

For any prices y in [0, 1], no feasible seed set covers more than

    Σ_R w_R (1 − y_R)  +  the weight of the heaviest feasible set under g_v = Σ_{R∋v} w_R y_R.

Prices are multiples of 2^−20 and weights total less than 2^31, so every g_v is exact.
"""

import math

import numpy as np

from imcb.compiling import kernel
from imcb.solvers.coverage import Cover
from imcb.solvers.paper.matroid import Matroid

_GRID = 2.0**20
_PATIENCE, _SHRINK = 5, 0.7  # after this many steps without progress, shorten steps by this much


class Dual:
    """`bound` is the least bound seen. Sets from number `priced` on always count as covered."""

    def __init__(self, cover: Cover, matroid: Matroid, seeds: np.ndarray, priced: int) -> None:
        self._cover, self._matroid = cover, matroid
        price = np.maximum(1 - cover.hits(seeds) / 2, 0)
        price[priced:] = 0
        self._price = price[:priced]
        self._worth = cover.node_sums(cover.weight * price)
        self._total = int(cover.weight.sum(dtype=np.int64))
        self._unpaid = self._total - float((cover.weight * price).sum())
        self._scale, self._idle, self._least = 1.0, 0, math.inf
        self._evaluate()

    @property
    def bound(self) -> int:
        """Coverage is a whole number. The slack outweighs any rounding in the last sum."""
        return min(self._total, math.floor(self._least * (1 + 1e-12)))

    def step(self, achieved: int) -> np.ndarray:
        """Take a Polyak step toward `achieved`. Return the feasible set that the prices favour."""
        reach = self._scale * (self._value - achieved)
        hits = self._cover.hits(self._favoured)
        self._unpaid -= _move_prices(self._cover, hits, reach, self._price, self._worth)
        self._evaluate()
        return self._favoured

    def _evaluate(self) -> None:
        self._favoured = self._matroid.heaviest(self._worth)
        self._value = self._unpaid + float(self._worth[self._favoured].sum())
        self._idle = 0 if self._value < self._least else self._idle + 1
        self._least = min(self._least, self._value)
        if self._idle == _PATIENCE:
            self._scale, self._idle = self._scale * _SHRINK, 0


@kernel
def _move_prices(
    cover: Cover, hits: np.ndarray, reach: float, price: np.ndarray, worth: np.ndarray
) -> float:
    """Missed sets get dearer, and sets hit twice cheaper. Return the change in Σ w y.

    Only sets whose price moves are read, and large sets soon rest at 0.
    """
    norm = 0.0
    for r in range(len(price)):
        slope = 1.0 - hits[r]
        movable = ((slope > 0) & (price[r] < 1)) | ((slope < 0) & (price[r] > 0))
        norm += movable * cover.weight[r] * slope * slope
    length = reach / norm if norm else 0.0
    paid = 0.0
    for r in range(len(price)):
        moved = min(1.0, max(0.0, np.rint((price[r] + length * (1 - hits[r])) * _GRID) / _GRID))
        if moved != price[r]:
            change = cover.weight[r] * (moved - price[r])
            price[r] = moved
            paid += change
            for entry in range(cover.start[r], cover.start[r + 1]):
                worth[cover.members[entry]] += change
    return paid
