"""Small weighted coverage problems, with plain-Python answers."""

import itertools
import math
from typing import NamedTuple

import numpy as np
from enumeration import random_limits
from hypothesis import strategies as st

from imcb.diffusion.rr_sets import RRSets
from imcb.solvers.coverage import Cover
from imcb.solvers.matroid import Matroid


class Case(NamedTuple):
    lists: list
    weights: np.ndarray
    community: np.ndarray
    least: np.ndarray
    most: np.ndarray
    total: int

    @property
    def sets(self):
        start = np.cumsum([0, *map(len, self.lists)])
        return RRSets(len(self.community), start, np.concatenate(self.lists))

    @property
    def cover(self):
        return Cover.of(self.sets, 1, self.weights.astype(np.int32))

    @property
    def matroid(self):
        return Matroid.limited(self.community, self.least, self.most, self.total)

    def value(self, seeds):
        seeds = set(seeds)
        return sum(w for s, w in zip(self.lists, self.weights, strict=True) if seeds & set(s))

    def bases(self):
        every = map(list, itertools.combinations(range(len(self.community)), self.total))
        return list(filter(self.is_base, every))

    def optimum(self):
        return max(map(self.value, self.bases()))

    def multilinear(self, x):
        """Equation 5, term by term."""
        return sum(
            self.value(np.flatnonzero(chosen)) * math.prod(np.where(chosen, x, 1 - x))
            for chosen in itertools.product([False, True], repeat=len(x))
        )

    def is_base(self, seeds):
        used = np.bincount(self.community[seeds], minlength=len(self.most))
        within = (self.least <= used) & (used <= self.most)
        return len(set(seeds)) == len(seeds) == self.total and within.all()


def random_case(seed, nodes=7, sets=14):
    """An even `seed` gives the paper's budgets, and an odd one a total with limits."""
    rng = np.random.default_rng(seed)
    lists = [rng.choice(nodes, rng.integers(1, 5), replace=False).tolist() for _ in range(sets)]
    community = np.unique(rng.integers(rng.integers(1, 4), size=nodes), return_inverse=True)[1]
    budgets = rng.integers(np.minimum(np.bincount(community), 2 + nodes // 8) + 1)
    weights = rng.integers(1, 10, sets)
    places = random_limits(rng, community) if seed % 2 else (budgets, budgets, budgets.sum())
    return Case(lists, weights, community, *places)


cases = st.integers(0, 2**32).map(random_case)
