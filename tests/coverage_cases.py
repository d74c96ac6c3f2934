"""Small weighted coverage problems, with plain-Python answers."""

import itertools
import math
from typing import NamedTuple

import numpy as np
from enumeration import feasible_sets
from hypothesis import strategies as st

from imcb.diffusion.rr_sets import RRSets
from imcb.solvers.coverage import Cover
from imcb.solvers.paper.matroid import Matroid


class Case(NamedTuple):
    lists: list
    weights: np.ndarray
    community: np.ndarray
    budgets: np.ndarray

    @property
    def sets(self):
        start = np.cumsum([0, *map(len, self.lists)])
        return RRSets(len(self.community), start, np.concatenate(self.lists))

    @property
    def cover(self):
        return Cover.of(self.sets, 1, self.weights.astype(np.int32))

    @property
    def matroid(self):
        return Matroid.of(self.community, self.budgets)

    def value(self, seeds):
        seeds = set(seeds)
        return sum(w for s, w in zip(self.lists, self.weights, strict=True) if seeds & set(s))

    def optimum(self):
        return max(map(self.value, feasible_sets(self.community, self.budgets)))

    def multilinear(self, x):
        """Equation 5, term by term."""
        return sum(
            self.value(np.flatnonzero(chosen)) * math.prod(np.where(chosen, x, 1 - x))
            for chosen in itertools.product([False, True], repeat=len(x))
        )

    def is_base(self, seeds):
        used = np.bincount(self.community[seeds], minlength=len(self.budgets))
        return len(set(seeds)) == len(seeds) and np.array_equal(used, self.budgets)


def random_case(seed, nodes=7, sets=14):
    rng = np.random.default_rng(seed)
    lists = [rng.choice(nodes, rng.integers(1, 5), replace=False).tolist() for _ in range(sets)]
    community = np.unique(rng.integers(rng.integers(1, 4), size=nodes), return_inverse=True)[1]
    budgets = rng.integers(np.minimum(np.bincount(community), 2 + nodes // 8) + 1)
    return Case(lists, rng.integers(1, 10, sets), community, budgets)


cases = st.integers(0, 2**32).map(random_case)
