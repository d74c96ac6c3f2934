"""Decide how large each round of `certified` is, and when to stop.

A round's shortfall, 1 − lower / upper, has two parts. The gap between the seeds and the dual bound
on the sample closes only by searching. The rest is sampling error, which falls with the square root
of the number of sets. Each round's error therefore predicts how many sets the requested ratio
takes, and whether they fit within the limits.

Nothing here bears on whether the certificate holds. That rests on `proof` alone.
"""

import math
import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from imcb.diffusion.base import BATCH, UNCUT
from imcb.solvers.certified.improving import improve_by_swaps
from imcb.solvers.certified.proof import Ledger, Proof, Round
from imcb.solvers.certified.sample import OverLimit, bytes_per_set
from imcb.solvers.certified.search import WIDEST_GAP
from imcb.solvers.coverage import Cover
from imcb.solvers.paper.rr_greedy import lazy_greedy
from imcb.solvers.problem import Certificate, Problem, Solution
from imcb.solvers.settings import Settings
from imcb.support.progress import progress
from imcb.support.streams import derive_seed

# The size of a round.
_FIRST_SETS, _FIRST_ENTRIES = 4096, 1 << 20  # the first round is at most this large
_SETS_PER_SEED = 128  # with fewer the seeds are poor, even if a low ratio is already proved
_LEAST_GROWTH, _MOST_GROWTH = 1.5, 32  # from one round to the next
_OVERSHOOT = 1.2  # draw this many times the sets that are predicted to suffice
_OVERFITTED = 0.1  # an error above this is largely overfitting, which falls faster than predicted
_MEMORY_SHARE = 0.9  # plan to use this share of the memory limit
_SAFE_SHARE = 0.7  # plan for this share of the time left, or of the sets that fitted in memory

# How the shortfall that the ratio allows is divided.
_GAP_SHARE = 0.2  # the search may leave this share of it as a gap
_LIKELY_GAP_SHARE = 0.6  # expect no larger share as a gap, unless the search has stalled
_HOPELESS_GAP_SHARE = 0.9  # a stalled gap above this share puts the ratio out of reach
_FINE_ENOUGH = 0.004  # the sampling error to settle for when the ratio is out of reach

# Shortcuts for large sets, by the mean size of a set.
_SUGGEST_FROM_SIZE = 8  # from here on, whole live-edge graphs suggest rival seeds
_COMPONENT_WORK, _FEWEST_GRAPHS = 3 << 20, 16  # nodes and live edges, in all those graphs together
_CUT_FROM_SIZE, _CUT_AT_SEEDS = 24, 3  # from here on, a set stops once it holds this many seeds
_LIMIT_FROM_SIZE = 100  # from here on, a set stops at a certain size instead
_LIMIT_FACTOR = 5  # that size is this multiple of the square root of the mean size


class _Goal(NamedTuple):
    error: float  # the sampling error to get down to
    obstacle: str | None = None  # what puts the requested ratio out of reach


def certified(problem: Problem) -> Solution:
    """Grow the samples until the requested ratio is proved, or proves to be out of reach."""
    return conclude(Proof(problem, Ledger(problem.settings)))


def conclude(proof: Proof) -> Solution:
    """Play rounds until the problem's own ratio is settled, and return the certified seeds."""
    settings = proof.problem.settings
    fewest = min(_SETS_PER_SEED * proof.matroid.rank, 2 * proof.problem.graph.nodes)

    def reached() -> bool:
        return proof.lower >= settings.ratio * proof.upper

    stop = play_rounds(proof, settings.ratio, reached, fewest)
    assert proof.best is not None
    stop = "reached" if reached() else stop
    certificate = certify(proof.lower, proof.upper, stop, settings, proof.best.sets, proof.best.gap)
    return Solution(np.sort(proof.best.seeds), certificate=certificate)


def play_rounds(
    proof: Proof, ratio: float, settled: Callable[[], bool], fewest_sets: int = 0
) -> str:
    """Play rounds that aim at `ratio`, until it is proved or `settled()` is true.

    The last round has at least `fewest_sets` sets, if the limits allow. Return "reached", or the
    obstacle that ended the rounds.
    """
    problem, allowed = proof.problem, 1 - ratio
    if proof.best and settled():
        return "reached"
    strata = proof.strata
    probe = strata.sampled.diffusion.sample(
        BATCH, derive_seed(problem.seed, "probe"), problem.threads
    )
    sets = min(_FIRST_SETS, _FIRST_ENTRIES * BATCH / max(len(probe.members), 1))
    cut, may_cut, error, ceiling = UNCUT, True, 0.5, math.inf
    enough, largest, suggested, most = WIDEST_GAP, 0, False, strata.most_sets

    with progress("Proving", None, "rounds") as advance:
        while True:
            count = BATCH * max(1, math.ceil(sets / BATCH))
            try:
                tolerance = _GAP_SHARE * max(allowed, error)
                last = proof.play(
                    count, cut, tolerance, enough=enough, largest=largest, ratio=ratio
                )
            except OverLimit as over:
                if proof.best and (over.limit == "time" or over.fitted < 2 * proof.best.sets):
                    return over.limit
                if over.limit == "time":  # one batch is always allowed, and gives some answer
                    sets = BATCH
                else:
                    sets = ceiling = min(_SAFE_SHARE * over.fitted, count - BATCH)
                continue
            advance(1)
            if (settled() or proof.lower >= ratio * proof.upper) and last.sets >= fewest_sets:
                return "reached"

            capacity = _capacity(
                last, problem.settings, proof.ledger.deadline, min(ceiling, most - BATCH)
            )
            size = last.mean_size * strata.share
            if not suggested and size > _SUGGEST_FROM_SIZE:
                proof.rivals += suggest(proof)
                suggested = True
            if may_cut and (cut.limit or size > _CUT_FROM_SIZE):
                if not cut.limit:  # the sets are about to shrink, so more of them will fit
                    capacity["memory"], ceiling = max(capacity["memory"], 2 * last.sets), math.inf
                    largest = int(_LIMIT_FACTOR * math.sqrt(size)) if size > _LIMIT_FROM_SIZE else 0
                cut = problem.diffusion.cut_at(last.seeds, _CUT_AT_SEEDS)
            goal = _goal(last, allowed, capacity["memory"], most)
            if goal.obstacle and last.error <= goal.error:
                if not (goal.obstacle == "dual-gap" and last.was_cut):
                    return goal.obstacle
                # The cut loosens the bound, so it may be to blame: try once more with whole sets.
                cut, largest, may_cut = UNCUT, 0, False
                continue
            limit = min(capacity, key=capacity.__getitem__)
            if capacity[limit] < _LEAST_GROWTH * last.sets:
                return limit

            sets = _sets_for(last, goal.error) / (2 if last.error > _OVERFITTED else 1)
            # A prediction from a far smaller sample is unreliable, so play a cheap round between.
            if far := sets > max(_MOST_GROWTH * last.sets, 4 * fewest_sets):
                sets = min(_MOST_GROWTH * last.sets, sets / 8)
            sets = min(max(sets, _LEAST_GROWTH * last.sets, fewest_sets), capacity[limit])
            error = last.error * math.sqrt(last.sets / sets)
            # A round that cannot end the run need not close its gap.
            scouting = far and error > allowed / 2
            enough = WIDEST_GAP if scouting else min(allowed - 1.1 * error, WIDEST_GAP)


def suggest(proof: Proof) -> list[np.ndarray]:
    """Return the best seeds on the components of whole live-edge graphs, if the model has any."""
    problem = proof.problem
    each = problem.graph.nodes + problem.graph.incoming.weight.sum() / 2
    graphs = max(_FEWEST_GRAPHS, int(_COMPONENT_WORK / each))
    stream = derive_seed(problem.seed, "components")
    if not (found := problem.diffusion.live_components(graphs, stream, problem.threads)):
        return []
    cover = Cover.of(found.sets, problem.threads, found.weight)
    return [improve_by_swaps(cover, proof.matroid, lazy_greedy(cover, proof.matroid))]


def _sets_for(last: Round, error: float) -> float:
    """Predict how many sets bring the sampling error down to `error`."""
    return _OVERSHOOT * last.sets * (last.error / error) ** 2 if error > 0 else math.inf


def _capacity(last: Round, settings: Settings, deadline: float, ceiling: float) -> dict[str, float]:
    """Return how many sets the next round can afford under each limit, with some to spare."""
    fitting = _MEMORY_SHARE * settings.max_memory * 2**30 / bytes_per_set(last.mean_size)
    return {
        "memory": min(fitting, ceiling),
        "time": _SAFE_SHARE * last.sets * (deadline - time.monotonic()) / max(last.seconds, 1e-6),
    }


def _goal(last: Round, allowed: float, fitting_sets: float, most: float) -> _Goal:
    """Return the sampling error that proves the ratio, or the one to settle for and why."""
    if last.stalled and last.gap > _HOPELESS_GAP_SHARE * allowed:
        return _Goal(max(last.gap / 3, _FINE_ENOUGH), "dual-gap")
    error = allowed - (last.gap if last.stalled else min(last.gap, _LIKELY_GAP_SHARE * allowed))
    needed = _sets_for(last, error)
    if needed > 4 * fitting_sets or needed > most:
        return _Goal(max(error, _FINE_ENOUGH), "sampling" if needed > most else "memory")
    return _Goal(error)


def certify(
    lower: float, upper: float, stop: str, settings: Settings, sets: int, gap: float
) -> Certificate:
    """Return the certificate for these bounds, with `stop` explained in a sentence."""
    ending = {
        "reached": "was proved",
        "dual-gap": f"is out of reach: the dual bound stays {gap:.1%} above the best seeds found, "
        "which more samples would not mend",
        "memory": f"needs more RR-T-sets than fit in the limit of {settings.max_memory:g} GiB",
        "time": f"needs more than the time limit of {settings.max_seconds or 0:g} s",
        "sampling": "is finer than any sample can resolve",
    }[stop]
    reason = f"A ratio of {settings.ratio:g} {ending}." if upper else "No seeds can score above 0."
    lower, upper = float(lower), float(max(upper, lower))
    ratio = lower / upper if upper else 1.0
    return Certificate(lower, upper, ratio, settings.confidence, stop, reason, sets)
