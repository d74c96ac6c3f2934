"""Seeds with a proof of how close to optimal they are.

This module decides how large each round is and when to stop. Nothing here bears on whether the
certificate holds: that rests on `proof` alone.
"""

import math
import time
from typing import NamedTuple

import numpy as np

from imcb.diffusion.base import BATCH, UNCUT
from imcb.solvers.certified.proof import Proof, Round
from imcb.solvers.certified.sample import OverLimit, bytes_per_set
from imcb.solvers.paper.matroid import Matroid
from imcb.solvers.problem import Certificate, Problem, Solution
from imcb.solvers.settings import MAX_RR_SETS, Settings
from imcb.support.progress import progress
from imcb.support.streams import derive_seed

_FIRST_SETS, _FIRST_ENTRIES = 4096, 1 << 21  # the first round is at most this large
_SETS_PER_SEED = 128  # with fewer the seeds are poor, even if a low ratio is already proved
_LEAST_GROWTH, _MOST_GROWTH = 1.5, 24
_GAP_SHARE = 0.2  # of the allowed shortfall; the search may leave this much open
_FINE_ENOUGH = 0.004  # the sampling error to settle for when the ratio is out of reach
_CUT_FROM_SIZE, _CUT_AT_SEEDS = 24, 3


class _Goal(NamedTuple):
    error: float  # the sampling error to get down to
    obstacle: str | None = None  # what puts the requested ratio out of reach


def certified(problem: Problem) -> Solution:
    """Grow the samples until the requested ratio is proved, or proves to be out of reach."""
    settings = problem.settings
    matroid = Matroid.of(problem.community, problem.budgets)
    if matroid.rank == 0:
        reason = "Every budget is zero, so the empty set is the only choice."
        certificate = Certificate(0.0, 0.0, 1.0, settings.confidence, "reached", reason, 0)
        return Solution(np.empty(0, np.int64), certificate=certificate)

    proof = Proof(problem, matroid)
    stop = _play_rounds(problem, proof, min(_SETS_PER_SEED * matroid.rank, 2 * problem.graph.nodes))
    assert proof.best is not None
    best, stop = proof.best, "reached" if proof.reached else stop
    lower, upper = float(best.lower), float(max(proof.upper, best.lower))
    reason = _reason(stop, settings, best.gap)
    certificate = Certificate(
        lower, upper, lower / upper, settings.confidence, stop, reason, best.sets
    )
    return Solution(np.sort(best.seeds), certificate=certificate)


def _play_rounds(problem: Problem, proof: Proof, fewest_sets: int) -> str:
    """Return what ended the rounds."""
    allowed = 1 - problem.settings.ratio
    probe = problem.diffusion.sample(BATCH, derive_seed(problem.seed, "probe"), problem.threads)
    sets = min(_FIRST_SETS, _FIRST_ENTRIES * BATCH / len(probe.members))
    cut, may_cut, error, ceiling = UNCUT, True, 0.5, math.inf

    with progress("Proving", None, "rounds") as advance:
        while True:
            count = BATCH * max(1, math.ceil(sets / BATCH))
            try:
                last = proof.play(count, cut, tolerance=_GAP_SHARE * max(allowed, error))
            except OverLimit as over:
                if proof.best and (over.limit == "time" or over.fitted < 2 * proof.best.sets):
                    return over.limit
                if over.limit == "time":  # one batch is always allowed, and gives some answer
                    sets = BATCH
                else:
                    sets = ceiling = min(0.7 * over.fitted, count - BATCH)
                continue
            advance(1)
            if proof.reached and last.sets >= fewest_sets:
                return "reached"

            capacity = _capacity(last, problem.settings, proof.deadline, ceiling)
            if may_cut and (cut.limit or last.mean_size > _CUT_FROM_SIZE):
                if not cut.limit:  # sets are about to shrink, by how much is yet to be seen
                    capacity["memory"], ceiling = max(capacity["memory"], 2 * last.sets), math.inf
                cut = problem.diffusion.cut_at(last.seeds, _CUT_AT_SEEDS)
            goal = _goal(last, allowed, capacity["memory"])
            if goal.obstacle and last.error <= goal.error:
                if not (goal.obstacle == "dual-gap" and last.was_cut):
                    return goal.obstacle
                # The cut loosens the bound, so it may be to blame: try once more with whole sets.
                cut, may_cut = UNCUT, False
                continue
            limit = min(capacity, key=capacity.__getitem__)
            if capacity[limit] < _LEAST_GROWTH * last.sets:
                return limit

            sets = _sets_for(last, goal.error)
            if sets > _MOST_GROWTH * last.sets:  # too far to judge; take a cheap look from nearer
                sets = min(_MOST_GROWTH * last.sets, sets / 8)
            sets = min(max(sets, _LEAST_GROWTH * last.sets, fewest_sets), capacity[limit])
            error = last.error * math.sqrt(last.sets / sets)


def _sets_for(last: Round, error: float) -> float:
    """Sampling error falls with the square root of the sample. Aim a little beyond."""
    return 1.2 * last.sets * (last.error / error) ** 2 if error > 0 else math.inf


def _capacity(last: Round, settings: Settings, deadline: float, ceiling: float) -> dict[str, float]:
    """How many sets the next round can afford under each limit, with some to spare."""
    fitting = 0.9 * settings.max_memory * 2**30 / bytes_per_set(last.mean_size)
    return {
        "memory": min(fitting, ceiling, MAX_RR_SETS - BATCH),
        "time": 0.7 * last.sets * (deadline - time.monotonic()) / max(last.seconds, 1e-6),
    }


def _goal(last: Round, allowed: float, fitting_sets: float) -> _Goal:
    if last.stalled and last.gap > 0.9 * allowed:
        return _Goal(max(last.gap / 3, _FINE_ENOUGH), "dual-gap")
    error = allowed - (last.gap if last.stalled else min(last.gap, 0.6 * allowed))
    needed = _sets_for(last, error)
    if needed > 4 * fitting_sets or needed > MAX_RR_SETS:
        return _Goal(max(error, _FINE_ENOUGH), "sampling" if needed > MAX_RR_SETS else "memory")
    return _Goal(error)


def _reason(stop: str, settings: Settings, gap: float) -> str:
    ending = {
        "reached": "was proved",
        "dual-gap": f"is out of reach: the dual bound stays {gap:.1%} above the best seeds found, "
        "which more samples would not mend",
        "memory": f"needs more RR-T-sets than fit in the limit of {settings.max_memory:g} GiB",
        "time": f"needs more than the time limit of {settings.max_seconds or 0:g} s",
        "sampling": "is finer than any sample can resolve",
    }[stop]
    return f"A ratio of {settings.ratio:g} {ending}."
