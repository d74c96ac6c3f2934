"""Seeds with a proof of how close to optimal they are. docs/method.md gives the argument.

Each round searches a fresh sample, which also bounds the optimum from above, and counts the seeds'
hits on another, which bounds their spread from below. Since both are fresh, their sizes may depend
on anything seen before.
"""

import itertools
import math
import time
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from imcb.diffusion.base import BATCH, UNCUT, Cut
from imcb.progress import progress
from imcb.solvers import binomial
from imcb.solvers.coverage import Matroid
from imcb.solvers.problem import Certificate, Problem, Solution
from imcb.solvers.search import search
from imcb.solvers.search_sample import OverLimit, bytes_per_set, draw_sample
from imcb.solvers.settings import MAX_RR_SETS
from imcb.streams import derive_seed

_FIRST_SETS, _FIRST_ENTRIES = 4096, 1 << 21  # the first round is at most this large
_SETS_PER_SEED = 32  # with fewer the seeds are poor, even if a low ratio is already proved
_LEAST_GROWTH, _MOST_GROWTH = 1.5, 24
_CHECKS_PER_SET = 2  # a checking set is cheap: it stops at the first seed, and is not stored
_GAP_SHARE = 0.2  # of the allowed shortfall; the search may leave this much open
_FINE_ENOUGH = 0.004  # the sampling error to settle for when the ratio is out of reach
_CUT_FROM_SIZE, _CUT_AT_SEEDS = 24, 3


class _Round(NamedTuple):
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

    def sets_for(self, error: float) -> float:
        """Sampling error falls with the square root of the sample. Aim a little beyond."""
        return 1.2 * self.sets * (self.error / error) ** 2 if error > 0 else math.inf


@dataclass
class _Run:
    problem: Problem
    matroid: Matroid
    deadline: float
    best: _Round | None = None  # the round with the highest lower bound
    upper: float = math.inf  # the lowest upper bound of any round

    @property
    def allowed(self) -> float:
        return 1 - self.problem.settings.ratio

    def play(self, number: int, sets: int, cut: Cut, error: float) -> _Round:
        """One round, whose sampling error is expected to be about `error`."""
        problem, nodes, began = self.problem, self.problem.graph.nodes, time.monotonic()
        # Two bounds a round, and Σ 1/(j (j + 1)) = 1.
        risk = (1 - problem.settings.confidence) / (2 * number * (number + 1))
        stream = derive_seed(problem.seed, "search", number)
        sample = draw_sample(problem, sets, stream, cut, self.deadline)
        tolerance = _GAP_SHARE * max(self.allowed, error)
        found = search(
            sample.cover,
            self.matroid,
            tolerance,
            earlier=self.best.seeds if self.best else None,
            priced=sample.whole,
            out_of_time=lambda: time.monotonic() > self.deadline,
        )
        batches = range(_CHECKS_PER_SET * sets // BATCH)
        stream = derive_seed(problem.seed, "check", number)
        hits = problem.diffusion.count_covered(found.seeds, batches, stream, problem.threads)
        lower = nodes * binomial.lower_bound(hits, len(batches) * BATCH, risk)
        played = _Round(
            seeds=found.seeds,
            lower=max(lower, len(found.seeds)),
            upper=max(nodes * binomial.upper_bound(found.bound, sets, risk), len(found.seeds)),
            gap=found.gap,
            stalled=found.gap > tolerance,
            was_cut=sample.whole < len(sample.cover.weight),
            sets=sets,
            mean_size=sample.mean_size,
            seconds=time.monotonic() - began,
        )
        self.upper = min(self.upper, played.upper)
        if self.best is None or played.lower >= self.best.lower:
            self.best = played
        return played

    @property
    def proved(self) -> bool:
        return bool(self.best and self.best.lower >= self.problem.settings.ratio * self.upper)

    def capacity(self, last: _Round) -> dict[str, float]:
        """How many sets the next round can afford under each limit, with some to spare."""
        fitting = 0.9 * self.problem.settings.max_memory * 2**30 / bytes_per_set(last.mean_size)
        seconds_left = self.deadline - time.monotonic()
        return {
            "memory": min(fitting, MAX_RR_SETS - BATCH),
            "time": 0.7 * last.sets * seconds_left / max(last.seconds, 1e-6),
        }

    def finish(self, stop: str, gap: float = 0.0) -> Solution:
        assert self.best is not None
        settings, lower = self.problem.settings, self.best.lower
        stop = "reached" if self.proved else stop
        wanted = f"A ratio of {settings.ratio:g}"
        reason = {
            "reached": f"{wanted} was proved.",
            "dual-gap": f"{wanted} is out of reach: the dual bound stays {gap:.1%} above the best "
            "seeds found, which more samples would not mend.",
            "memory": f"{wanted} needs more RR-T-sets than fit in the memory limit of "
            f"{settings.max_memory:g} GiB.",
            "sampling": f"{wanted} is finer than any sample can resolve.",
            "time": f"{wanted} needs more than the time limit of {settings.max_seconds or 0:g} s.",
        }[stop]
        upper = max(self.upper, lower)
        certificate = Certificate(
            float(lower),
            float(upper),
            lower / upper,
            settings.confidence,
            stop,
            reason,
            self.best.sets,
        )
        return Solution(np.sort(self.best.seeds), certificate=certificate)


def certified(problem: Problem) -> Solution:
    """Grow the samples until the requested ratio is proved, or proves to be out of reach."""
    settings = problem.settings
    matroid = Matroid.of(problem.community, problem.budgets)
    if matroid.rank == 0:
        reason = "Every budget is zero, so the empty set is the only choice."
        certificate = Certificate(0.0, 0.0, 1.0, settings.confidence, "reached", reason, 0)
        return Solution(np.empty(0, np.int64), certificate=certificate)
    run = _Run(problem, matroid, time.monotonic() + (settings.max_seconds or math.inf))
    fewest = min(_SETS_PER_SEED * matroid.rank, 2 * problem.graph.nodes)
    probe = problem.diffusion.sample(BATCH, derive_seed(problem.seed, "probe"), problem.threads)
    sets = min(_FIRST_SETS, _FIRST_ENTRIES * BATCH / len(probe.members))
    cut, error, may_cut, ceiling = UNCUT, 0.5, True, math.inf

    with progress("Proving", None, "rounds") as advance:
        for number in itertools.count(1):
            try:
                last = run.play(number, BATCH * max(1, math.ceil(sets / BATCH)), cut, error)
            except OverLimit as over:
                if run.best and (over.limit == "time" or over.fitted < 2 * run.best.sets):
                    return run.finish(over.limit)
                sets = ceiling = BATCH if over.limit == "time" else 0.7 * over.fitted
                continue
            advance(1)
            if run.proved and last.sets >= fewest:
                break

            capacity = run.capacity(last)
            if may_cut and (cut.limit or last.mean_size > _CUT_FROM_SIZE):
                if not cut.limit:  # sets are about to shrink, by how much is yet to be seen
                    capacity["memory"], ceiling = max(capacity["memory"], 2 * last.sets), math.inf
                cut = problem.diffusion.cut_at(last.seeds, _CUT_AT_SEEDS)
            capacity["memory"] = min(capacity["memory"], ceiling)
            limit = min(capacity, key=capacity.__getitem__)

            gap = last.gap if last.stalled else min(last.gap, _GAP_SHARE * run.allowed)
            goal, obstacle = run.allowed - gap, None
            if last.stalled and gap > 0.9 * run.allowed:
                goal, obstacle = max(gap / 3, _FINE_ENOUGH), "dual-gap"
            elif last.sets_for(goal) > MAX_RR_SETS:
                goal, obstacle = max(goal, _FINE_ENOUGH), "sampling"
            elif last.sets_for(goal) > 4 * capacity["memory"]:
                goal, obstacle = max(goal, _FINE_ENOUGH), "memory"
            if obstacle == "dual-gap" and last.error <= goal and last.was_cut and may_cut:
                # The cut loosens the bound, so it may be to blame: try once more with whole sets.
                cut, may_cut, sets = UNCUT, False, last.sets
                continue
            if obstacle and last.error <= goal:
                return run.finish(obstacle, last.gap)
            if capacity[limit] < _LEAST_GROWTH * last.sets:
                return run.finish(limit)

            sets = last.sets_for(goal)
            if sets > _MOST_GROWTH * last.sets:  # too far to judge; take a cheap look from nearer
                sets = min(_MOST_GROWTH * last.sets, sets / 8)
            sets = min(max(sets, _LEAST_GROWTH * last.sets, fewest), capacity[limit])
            error = last.error * math.sqrt(last.sets / sets)
    return run.finish("reached")
