"""The partition matroid of the budgets, and Algorithm 2 on it."""

from typing import NamedTuple

import numpy as np

from imcb.compiling import kernel
from imcb.support.primitives import sift_down


class Matroid(NamedTuple):
    """Definition 4. Community c is `nodes[start[c]:start[c + 1]]`, in tie-breaking order."""

    community: np.ndarray
    budgets: np.ndarray
    start: np.ndarray
    nodes: np.ndarray

    @classmethod
    def of(cls, community: np.ndarray, budgets: np.ndarray) -> "Matroid":
        sizes = np.bincount(community, minlength=len(budgets))
        return cls(
            np.asarray(community, np.int32),
            np.minimum(budgets, sizes).astype(np.int64),
            np.concatenate([[0], np.cumsum(sizes)]),
            np.argsort(community, kind="stable"),
        )

    @property
    def rank(self) -> int:
        return int(self.budgets.sum())

    def heaviest(self, weight: np.ndarray) -> np.ndarray:
        """Take each community's heaviest nodes (Algorithm 2). Ties go to the lower number.

        >>> matroid = Matroid.of(np.array([0, 0, 1, 1]), np.array([1, 1]))
        >>> matroid.heaviest(np.array([1, 5, 2, 2])).tolist()
        [1, 2]
        """
        chosen = np.empty(self.rank, np.int64)
        _take_heaviest(self, np.asarray(weight, np.float64), chosen)
        return chosen


@kernel
def _take_heaviest(matroid: Matroid, weight: np.ndarray, chosen: np.ndarray) -> None:
    """Keep each community's best nodes so far in a heap, with the weakest on top."""
    filled = 0
    for c in range(len(matroid.budgets)):
        size = matroid.budgets[c]
        if not size:
            continue
        heap = chosen[filled : filled + size]
        filled += size
        first = matroid.start[c]
        for i in range(size):
            heap[i] = matroid.nodes[first + i]
        for i in range(size // 2 - 1, -1, -1):
            sift_down(heap, size, weight, i, -1)
        weakest = weight[heap[0]]
        for i in range(first + size, matroid.start[c + 1]):
            if weight[matroid.nodes[i]] > weakest:
                heap[0] = matroid.nodes[i]
                sift_down(heap, size, weight, np.int64(0), -1)
                weakest = weight[heap[0]]
