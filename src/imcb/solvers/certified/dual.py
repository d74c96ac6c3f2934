"""An upper bound on coverage from the Lagrangian dual, lowered by deflected subgradient steps.

For any prices y in [0, 1], no feasible seed set covers more than

    Σ_R w_R (1 − y_R)  +  the weight of the heaviest feasible set under g_v = Σ_{R∋v} w_R y_R.

Prices are multiples of 2^−20 and weights total less than 2^31, so every g_v is exact.
"""

import math

import numpy as np

from imcb.compiling import kernel
from imcb.solvers.coverage import Cover
from imcb.solvers.matroid import Matroid

# Prices and loads are whole numbers in these units.
_GRID = 1 << 20  # a price of 1
_ONCE = 1 << 10  # the load of a set that is always hit once
_KEPT = 13  # a set keeps this many sixteenths of its load in a step
_MOST_HITS = 64  # further hits add nothing to a load
_NEAR, _FAR = _ONCE // 64, 32 * _ONCE  # a slope below _NEAR is ignored, and none exceeds _FAR
_FIRST_SCALE = 0.25  # the first steps have this share of Polyak's length
_SHRINK = 0.8  # each step that does not lower the bound shortens the later ones by this factor
_LEAST_SCALE = 0.003  # but never to less than this share, or the bound would freeze too early


def first_prices(hits: np.ndarray) -> np.ndarray:
    """Return the prices 1, ½ and 0 for sets that good seeds hit zero, one and more times."""
    return np.maximum(1 - hits / 2, 0)


class Dual:
    """The prices of one sample, and the lowest bound that they have given so far.

    Prices start from the hits by `seeds`. Sets from number `priced` on keep the price 0, so they
    always count as covered.

    A set's load is a running mean of its hits by the seed sets that the prices favour. Following
    that, and not the last hits alone, keeps prices from swinging to and fro.
    """

    def __init__(self, cover: Cover, matroid: Matroid, seeds: np.ndarray, priced: int) -> None:
        self._cover, self._matroid = cover, matroid
        hits = cover.hits(seeds)
        price = np.maximum(first_prices(hits), np.diff(cover.start) <= 1)
        price[priced:] = 0
        self._price = (price[:priced] * _GRID).astype(np.int32)
        self._load = np.minimum(hits, _MOST_HITS) * np.int32(_ONCE)
        self._worth = cover.node_sums(cover.weight * price)
        self._total = int(cover.weight.sum(dtype=np.int64))
        self._unpaid = self._total - float((cover.weight * price).sum())
        self._scale, self._least = _FIRST_SCALE, math.inf
        self._evaluate()

    @property
    def bound(self) -> int:
        """The lowest bound so far, rounded down. The slack outweighs any rounding in its sum."""
        return min(self._total, math.floor(self._least * (1 + 1e-12)))

    def step(self, achieved: int) -> np.ndarray:
        """Take a Polyak step toward `achieved`. Return the feasible set that the prices favour."""
        reach = self._scale * (self._value - achieved)
        hits = self._cover.hits(self._favoured)
        norm = _renew_loads(hits, self._load, self._price, self._cover.weight)
        length = reach * _GRID * _ONCE / norm if norm else 0.0
        self._unpaid -= _move_prices(self._cover, hits, length, self._price, self._worth)
        self._evaluate()
        return self._favoured

    def _evaluate(self) -> None:
        """Work out the bound at the present prices, and shorten the steps if it has stalled."""
        self._favoured = self._matroid.heaviest(self._worth)
        self._value = self._unpaid + float(self._worth[self._favoured].sum())
        if self._value >= self._least:
            self._scale = max(_SHRINK * self._scale, _LEAST_SCALE)
        self._least = min(self._least, self._value)


@kernel
def _renew_loads(hits: np.ndarray, load: np.ndarray, price: np.ndarray, weight: np.ndarray) -> int:
    """Update the loads, and overwrite `hits` with each set's slope: 1 minus its load.

    A slope is 0 if the price is already at the end that it points to. Return the slopes' weighted
    squared norm.
    """
    norm = 0
    for r in range(len(price)):
        load[r] = np.int32(_KEPT * load[r] + (16 - _KEPT) * _ONCE * min(hits[r], _MOST_HITS)) >> 4
        slope = np.int32(max(_ONCE - load[r], -_FAR))
        movable = ((slope > _NEAR) & (price[r] < _GRID)) | ((slope < -_NEAR) & (price[r] > 0))
        hits[r] = slope if movable else 0
        norm += weight[r] * np.int32(hits[r] * hits[r])
    return norm


@kernel
def _move_prices(
    cover: Cover, slope: np.ndarray, length: float, price: np.ndarray, worth: np.ndarray
) -> float:
    """Raise the prices of missed sets and lower those of sets hit twice.

    Return the change in Σ w y. Only sets whose price moves are read, and large sets soon rest at
    the price 0.
    """
    start, members, weight = cover.start, cover.members, cover.weight
    paid = 0.0
    for r in range(np.uint64(len(price))):
        if slope[r]:
            moved = np.int32(min(_GRID, max(0.0, price[r] + length * slope[r] + 0.5)))
            change = weight[r] * (moved - price[r]) / _GRID
            price[r] = moved
            paid += change
            for entry in range(start[r], start[r + np.uint64(1)]):
                worth[members[entry]] += change
    return paid
