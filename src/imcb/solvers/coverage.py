"""Maximum coverage under a partition matroid: the problem that RR-T-sets turn IMCB into."""

from typing import NamedTuple

import numpy as np

from imcb.compiling import kernel
from imcb.diffusion.rr_sets import RRSets


class Cover(NamedTuple):
    """Weighted sets, listed both ways. Numbers are unsigned, which kernels index faster."""

    start: np.ndarray
    members: np.ndarray
    weight: np.ndarray  # how many sampled sets each one stands for
    node_start: np.ndarray
    sets: np.ndarray

    @classmethod
    def of(cls, sets: RRSets, threads: int, weight: np.ndarray | None = None) -> "Cover":
        index = sets.build_index(threads)
        return cls(
            sets.start.view(np.uint64),
            sets.members.view(np.uint32),
            np.ones(len(sets), np.int32) if weight is None else weight,
            index.start.view(np.uint64),
            index.sets.view(np.uint32),
        )

    @property
    def nodes(self) -> int:
        return len(self.node_start) - 1

    def hits(self, seeds: np.ndarray) -> np.ndarray:
        """How many of the seeds each set holds."""
        hits = np.zeros(len(self.weight), np.int32)
        _add_hits(self, np.asarray(seeds, np.int64), hits)
        return hits

    def value(self, seeds: np.ndarray) -> int:
        """The weight of the sets that hold a seed."""
        return int(self.weight.sum(where=self.hits(seeds) > 0, dtype=np.int64))

    def node_sums(self, per_set: np.ndarray) -> np.ndarray:
        """For each node, the sum of `per_set` over the sets that hold it."""
        sums = np.zeros(self.nodes)
        _add_to_members(self, np.asarray(per_set, np.float64), sums)
        return sums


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
        """Algorithm 2: each community's `budget` heaviest nodes. Ties go to the lower number.

        >>> matroid = Matroid.of(np.array([0, 0, 1, 1]), np.array([1, 1]))
        >>> matroid.heaviest(np.array([1, 5, 2, 2])).tolist()
        [1, 2]
        """
        chosen = np.empty(self.rank, np.int64)
        _take_heaviest(self, np.asarray(weight, np.float64), chosen)
        return chosen


@kernel
def _add_hits(cover: Cover, seeds: np.ndarray, hits: np.ndarray) -> None:
    for v in seeds:
        for entry in range(cover.node_start[v], cover.node_start[v + 1]):
            hits[cover.sets[entry]] += 1


@kernel
def _add_to_members(cover: Cover, per_set: np.ndarray, sums: np.ndarray) -> None:
    for r in range(len(per_set)):
        if per_set[r]:
            for entry in range(cover.start[r], cover.start[r + 1]):
                sums[cover.members[entry]] += per_set[r]


@kernel
def _take_heaviest(matroid: Matroid, weight: np.ndarray, chosen: np.ndarray) -> None:
    """A heap per community holds its best nodes so far, the weakest on top."""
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
            _sift_weakest_up(heap, weight, i)
        weakest = weight[heap[0]]
        for i in range(first + size, matroid.start[c + 1]):
            if weight[matroid.nodes[i]] > weakest:
                heap[0] = matroid.nodes[i]
                _sift_weakest_up(heap, weight, np.int64(0))
                weakest = weight[heap[0]]


@kernel
def _sift_weakest_up(heap: np.ndarray, weight: np.ndarray, parent: int) -> None:
    while True:
        weakest = parent
        for child in range(2 * parent + 1, min(2 * parent + 3, len(heap))):
            u, v = heap[child], heap[weakest]
            if weight[u] < weight[v] or (weight[u] == weight[v] and u > v):
                weakest = child
        if weakest == parent:
            return
        heap[parent], heap[weakest] = heap[weakest], heap[parent]
        parent = weakest
