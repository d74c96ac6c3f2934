"""The rounds of `certified`, and the bounds that they add up to. docs/method.md has the argument.

Each round searches a fresh sample, which also bounds the optimum from above, and counts the seeds'
hits on another, which bounds their spread from below. Since both are fresh, their sizes may depend
on anything seen before.
"""

import math
import time
from typing import NamedTuple

import numpy as np

from imcb.diffusion.base import BATCH, Cut
from imcb.solvers.certified import binomial
from imcb.solvers.certified.sample import draw_sample
from imcb.solvers.certified.search import search
from imcb.solvers.paper.matroid import Matroid
from imcb.solvers.problem import Problem
from imcb.support.streams import derive_seed

_CHECKS_PER_SET = 2  # a checking set is cheap: it stops at the first seed, and is not stored


class Round(NamedTuple):
    seeds: np.ndarray
    lower: float
    upper: float
    gap: float  # between seeds and dual bound, on the sample
    stalled: bool  # whether the search gave up on closing that gap
    was_cut: bool
    sets: int
    mean_size: float
    seconds: float

    @property
    def error(self) -> float:
        """The part of the shortfall that more sets would remove."""
        return max(1 - self.lower / self.upper - self.gap, 1e-9)


class Proof:
    """All rounds' bounds hold together, with the problem's confidence."""

    def __init__(self, problem: Problem, matroid: Matroid) -> None:
        self.deadline = time.monotonic() + (problem.settings.max_seconds or math.inf)
        self.best: Round | None = None  # the round with the highest lower bound
        self.upper = math.inf
        self._problem, self._matroid, self._number = problem, matroid, 0
        # With few sets per node the search fits noise, and plain degree can do better.
        self._rivals = [matroid.heaviest(problem.graph.out_degree)]

    @property
    def reached(self) -> bool:
        return bool(self.best and self.best.lower >= self._problem.settings.ratio * self.upper)

    def play(self, sets: int, cut: Cut, tolerance: float) -> Round:
        """Run one more round, or raise OverLimit. Its share of the risk is spent either way."""
        problem, began = self._problem, time.monotonic()
        self._number += 1
        # Two bounds a round, and Σ 1/(j (j + 1)) = 1.
        risk = (1 - problem.settings.confidence) / (2 * self._number * (self._number + 1))
        stream = derive_seed(problem.seed, "search", self._number)
        sample = draw_sample(problem, sets, stream, cut, self.deadline)
        found = search(
            sample.cover,
            self._matroid,
            tolerance,
            earlier=self.best.seeds if self.best else None,
            priced=sample.whole,
            out_of_time=lambda: time.monotonic() > self.deadline,
        )
        upper = problem.graph.nodes * binomial.upper_bound(found.bound, sets, risk)
        seeds, lower = self._check(found.seeds, _CHECKS_PER_SET * sets, risk)
        played = Round(
            seeds=seeds,
            lower=lower,
            upper=max(upper, len(seeds)),
            gap=found.gap,
            stalled=found.stalled,
            was_cut=sample.whole < len(sample.cover.weight),
            sets=sets,
            mean_size=sample.mean_size,
            seconds=time.monotonic() - began,
        )
        self.upper = min(self.upper, played.upper)
        if self.best is None or played.lower >= self.best.lower:
            self.best = played
        return played

    def _check(self, seeds: np.ndarray, sets: int, risk: float) -> tuple[np.ndarray, float]:
        """The better of `seeds` and any rival, with a lower bound on its spread."""
        problem, entrants = self._problem, [seeds, *self._rivals]
        stream = derive_seed(problem.seed, "check", self._number)
        hits = [
            problem.diffusion.count_covered(entrant, range(sets // BATCH), stream, problem.threads)
            for entrant in entrants
        ]
        if hits[0] >= hits[-1]:
            self._rivals = []
        share = binomial.lower_bound(max(hits), sets, risk / len(entrants))
        return entrants[hits.index(max(hits))], max(problem.graph.nodes * share, len(seeds))
