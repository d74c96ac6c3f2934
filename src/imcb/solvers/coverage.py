"""Weighted maximum coverage, the problem that RR sets turn the choice of seeds into.

Seeds cover the sets that hold at least one of them. Their spread is in proportion to the expected
weight of the sets that they cover.
"""

from typing import NamedTuple

import numpy as np

from imcb.compiling import kernel
from imcb.diffusion.rr_sets import RRSets


class Cover(NamedTuple):
    """Weighted sets, listed both by set and by node.

    Set r holds the nodes `members[start[r]:start[r + 1]]`, and node v is in the sets
    `sets[node_start[v]:node_start[v + 1]]`. The numbers are unsigned, since kernels then skip the
    check for negative indices.
    """

    start: np.ndarray
    members: np.ndarray
    weight: np.ndarray  # how many sampled sets each one stands for
    node_start: np.ndarray
    sets: np.ndarray

    @classmethod
    def of(cls, sets: RRSets, threads: int, weight: np.ndarray | None = None) -> "Cover":
        """Index these sets. Without `weight`, each has the weight 1."""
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
        """Count the seeds in each set."""
        hits = np.zeros(len(self.weight), np.int32)
        _add_hits(self, np.asarray(seeds, np.int64), hits)
        return hits

    def value(self, seeds: np.ndarray) -> int:
        """Return the total weight of the sets that hold a seed."""
        return int(self.weight.sum(where=self.hits(seeds) > 0, dtype=np.int64))

    def node_sums(self, per_set: np.ndarray) -> np.ndarray:
        """For each node, sum `per_set` over the sets that hold it."""
        sums = np.zeros(self.nodes)
        _add_to_members(self, np.asarray(per_set, np.float64), sums)
        return sums

    def set_sums(self, per_node: np.ndarray) -> np.ndarray:
        """For each set, sum `per_node` over its members."""
        sums = np.zeros(len(self.weight))
        transposed = Cover(self.node_start, self.sets, self.weight, self.start, self.members)
        _add_to_members(transposed, per_node, sums)
        return sums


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
