"""Which seed sets are feasible, and Algorithm 2, which finds the heaviest of them.

Every solver asks this one object. In the paper each community has a budget of places to itself,
which gives a partition matroid. Under a total with limits, a community has only its minimum to
itself. The other places are shared, and go to any community that is below its maximum. The sets
that fit these places are those that can be completed to a valid plan, and they form a matroid too
(El Halabi et al., "Fairness in Streaming Submodular Maximization", NeurIPS 2020).
"""

import math
from collections.abc import Collection
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from imcb.compiling import kernel
from imcb.support.primitives import sift_down

if TYPE_CHECKING:
    from scipy.sparse import csr_array

    from imcb.solvers.problem import Problem


class Room(NamedTuple):
    """The places that some seeds leave, which `has_room` reads and `take_place` updates.

    Those two are in `support.primitives`, so that kernels can call them.
    """

    left: np.ndarray  # how far each community is below its budget
    reserved: np.ndarray  # how far each is below its own places; negative if it uses shared ones
    shared: np.ndarray  # one number: the shared places that are left


class Matroid(NamedTuple):
    """Definition 4, if `reserved` equals `budgets`, so that no places are shared.

    Community c is `nodes[start[c]:start[c + 1]]`, in tie-breaking order.
    """

    community: np.ndarray
    budgets: np.ndarray  # the most seeds that each community can get
    reserved: np.ndarray  # the places that each has to itself
    shared: int  # the further places
    start: np.ndarray
    nodes: np.ndarray

    @classmethod
    def of(cls, community: np.ndarray, budgets: np.ndarray) -> "Matroid":
        """Return the paper's matroid, in which community c has `budgets[c]` places."""
        return cls.limited(community, budgets, budgets, int(np.sum(budgets)))

    @classmethod
    def limited(
        cls, community: np.ndarray, least: np.ndarray, most: np.ndarray, total: int
    ) -> "Matroid":
        """Return the matroid of `total` seeds, with `least[c]` to `most[c]` in community c.

        Places that no node could take are left out, so the largest feasible sets fill all others.
        """
        sizes = np.bincount(community, minlength=len(most))
        most = np.minimum(most, sizes).astype(np.int64)
        reserved = np.minimum(least, most).astype(np.int64)
        shared = int(min(total, most.sum()) - reserved.sum())
        return cls(
            np.asarray(community, np.int32),
            np.minimum(most, reserved + shared),
            reserved,
            shared,
            np.concatenate([[0], np.cumsum(sizes)]),
            np.argsort(community, kind="stable"),
        )

    @classmethod
    def for_problem(cls, problem: "Problem") -> "Matroid":
        """Return the matroid of the budgets or limits, and of the rules on who may be chosen."""
        if problem.limits is None:
            problem = problem.narrowed()
            return cls.of(problem.community, problem.budgets)
        community, least, most = problem.limits
        # The nodes that may not be chosen form a further community, which gets no seeds.
        community = np.where(problem.campaign.choosable, community, len(most))
        total = int(problem.budgets.sum())
        matroid = cls.limited(community, np.append(least, 0), np.append(most, 0), total)
        return matroid.holding(problem.campaign.fixed)

    def holding(self, seeds: np.ndarray) -> "Matroid":
        """Return the matroid whose full seed sets are those of this one that include `seeds`.

        These seeds take their places with them, to a community of their own.
        """
        room, community = self.room(seeds), self.community.copy()
        community[seeds] = len(self.budgets)
        least, most = np.append(room.reserved.clip(0), len(seeds)), np.append(room.left, len(seeds))
        return self.limited(community, least, most, self.rank)

    def times(self, factor: int) -> "Matroid":
        """Return the matroid with `factor` times as many places of every kind."""
        least, most = factor * self.reserved, factor * self.budgets
        return self.limited(self.community, least, most, factor * self.rank)

    @property
    def rank(self) -> int:
        """The size of a full seed set."""
        return int(self.reserved.sum()) + self.shared

    @property
    def log_bases(self) -> float:
        """The logarithm of the number of full seed sets, or with shared places a bound on it."""
        sizes, places = np.diff(self.start).tolist(), self.budgets.tolist()
        choices = [(len(self.nodes), self.rank)] if self.shared else zip(sizes, places, strict=True)
        return sum(
            math.lgamma(n + 1) - math.lgamma(k + 1) - math.lgamma(n - k + 1) for n, k in choices
        )

    @property
    def usable(self) -> np.ndarray:
        """A mask of the nodes that are in any feasible set."""
        return self.budgets[self.community] > 0

    def rank_of(self, nodes: Collection[int]) -> int:
        """Return the size of the largest feasible set among `nodes` (Equation 13)."""
        fitting = np.minimum(self._counts(list(nodes)), self.budgets)
        return int(min(fitting.sum(), np.minimum(fitting, self.reserved).sum() + self.shared))

    def room(self, seeds: ArrayLike = ()) -> Room:
        """Return the places that a feasible seed set leaves."""
        used = self._counts(seeds)
        shared = self.shared - (used - self.reserved).clip(0).sum()
        return Room(self.budgets - used, self.reserved - used, np.array([shared]))

    def may_swap(self, seeds: np.ndarray, leaving: np.ndarray, entering: np.ndarray) -> np.ndarray:
        """Return whether a plan stays valid if a seed is replaced by a node that is no seed.

        `leaving` and `entering` are node numbers, and are broadcast against each other.
        """
        room, source, target = self.room(seeds), self.community[leaving], self.community[entering]
        return (source == target) | ((room.reserved[source] < 0) & (room.left[target] > 0))

    def inequalities(self, nodes: np.ndarray) -> tuple["csr_array", np.ndarray]:
        """Return A and b such that x on `nodes` is feasible if A·(x, z) ≤ b for some z in [0, 1].

        There is a z only if places are shared. It says what part each community takes of those that
        its budget allows it.
        """
        from scipy import sparse

        used, which = np.unique(self.community[nodes], return_inverse=True)
        members = sparse.csr_array((np.ones(len(nodes)), (which, np.arange(len(nodes)))))
        if not self.shared:
            return members, self.reserved[used]
        allowed = (self.budgets - self.reserved)[used].astype(float)
        blocks = [[members, sparse.diags_array(-allowed)], [None, sparse.csr_array([allowed])]]
        return sparse.block_array(blocks, format="csr"), np.append(self.reserved[used], self.shared)

    def heaviest(self, weight: np.ndarray) -> np.ndarray:
        """Take each community's heaviest nodes (Algorithm 2). Ties go to the lower number.

        The shared places then go to the heaviest of the others that their budgets allow.

        >>> community, weight = np.array([0, 0, 0, 1, 1]), np.array([4, 5, 3, 2, 2])
        >>> Matroid.of(community, np.array([1, 1])).heaviest(weight).tolist()
        [1, 3]
        >>> Matroid.limited(community, np.array([1, 1]), np.array([3, 2]), 3).heaviest(weight)
        array([1, 3, 0])
        """
        weight = np.asarray(weight, np.float64)
        chosen = _heaviest_of_each(self.start, self.nodes, self.reserved, weight)
        if not self.shared:
            return chosen
        allowed = np.zeros(len(weight), bool)
        allowed[_heaviest_of_each(self.start, self.nodes, self.budgets, weight)] = True
        allowed[chosen] = False
        others, places = np.flatnonzero(allowed), np.array([self.shared])
        further = _heaviest_of_each(np.array([0, len(others)]), others, places, weight)
        return np.concatenate([chosen, further])

    def heaviest_first(self, weight: np.ndarray) -> np.ndarray:
        """Return the nodes of `heaviest` in the order in which a greedy pass would take them."""
        chosen = self.heaviest(weight)
        return chosen[np.lexsort((chosen, -weight[chosen]))]

    def _counts(self, nodes: ArrayLike) -> np.ndarray:
        return np.bincount(self.community[np.asarray(nodes, int)], minlength=len(self.budgets))


def _heaviest_of_each(
    start: np.ndarray, nodes: np.ndarray, places: np.ndarray, weight: np.ndarray
) -> np.ndarray:
    """Return the `places[c]` heaviest of `nodes[start[c]:start[c + 1]]`, for each c in turn."""
    chosen = np.empty(places.sum(), np.int64)
    _take_heaviest(start, nodes, places, weight, chosen)
    return chosen


@kernel
def _take_heaviest(
    start: np.ndarray, nodes: np.ndarray, places: np.ndarray, weight: np.ndarray, chosen: np.ndarray
) -> None:
    """Keep each community's best nodes so far in a heap, with the weakest on top."""
    filled = 0
    for c in range(len(places)):
        size = places[c]
        if not size:
            continue
        heap = chosen[filled : filled + size]
        filled += size
        first = start[c]
        for i in range(size):
            heap[i] = nodes[first + i]
        for i in range(size // 2 - 1, -1, -1):
            sift_down(heap, size, weight, i, -1)
        weakest = weight[heap[0]]
        for i in range(first + size, start[c + 1]):
            if weight[nodes[i]] > weakest:
                heap[0] = nodes[i]
                sift_down(heap, size, weight, np.int64(0), -1)
                weakest = weight[heap[0]]
