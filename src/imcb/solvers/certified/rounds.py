"""Seeds with a proof of how close to optimal they are.

This module decides how large each round is and when to stop. Nothing here bears on whether the
certificate holds: that rests on `proof` alone.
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
from imcb.solvers.coverage import Cover
from imcb.solvers.paper.rr_greedy import lazy_greedy
from imcb.solvers.problem import Certificate, Problem, Solution
from imcb.solvers.settings import Settings
from imcb.support.progress import progress
from imcb.support.streams import derive_seed

_FIRST_SETS, _FIRST_ENTRIES = 4096, 1 << 20  # the first round is at most this large
_SETS_PER_SEED = 128  # with fewer the seeds are poor, even if a low ratio is already proved
_LEAST_GROWTH, _MOST_GROWTH = 1.5, 32
_OVERFITTED = 0.1  # so large an error is much the search's own, which falls faster
_GAP_SHARE = 0.2  # of the allowed shortfall; the search may leave this much open
_FINE_ENOUGH = 0.004  # the sampling error to settle for when the ratio is out of reach
_CUT_FROM_SIZE, _CUT_AT_SEEDS = 24, 3
_LIMIT_FROM_SIZE = 100  # with sets this large on average, their size cuts them short
_LIMIT_FACTOR = 5  # times the square root of that average
_SUGGEST_FROM_SIZE = 8  # with smaller sets, whole live-edge graphs tell little more
_COMPONENT_WORK, _FEWEST_GRAPHS = 3 << 20, 16  # nodes and live edges, in all graphs together


class _Goal(NamedTuple):
    error: float  # the sampling error to get down to
    obstacle: str | None = None  # what puts the requested ratio out of reach


def certified(problem: Problem) -> Solution:
    """Grow the samples until the requested ratio is proved, or proves to be out of reach."""
    return conclude(Proof(problem, Ledger(problem.settings)))


def conclude(proof: Proof) -> Solution:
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
    """Aim at `ratio` until the question is `settled`. Return what ended the rounds."""
    problem, allowed = proof.problem, 1 - ratio
    if proof.best and settled():
        return "reached"
    strata = proof.strata
    probe = strata.sampled.diffusion.sample(
        BATCH, derive_seed(problem.seed, "probe"), problem.threads
    )
    sets = min(_FIRST_SETS, _FIRST_ENTRIES * BATCH / max(len(probe.members), 1))
    cut, may_cut, error, ceiling = UNCUT, True, 0.5, math.inf
    enough, largest, suggested, most = 1 / 3, 0, False, strata.most_sets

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
                    sets = ceiling = min(0.7 * over.fitted, count - BATCH)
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
                if not cut.limit:  # sets are about to shrink, by how much is yet to be seen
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
            # That may be too far to judge. If so, take a cheap look from nearer.
            if far := sets > max(_MOST_GROWTH * last.sets, 4 * fewest_sets):
                sets = min(_MOST_GROWTH * last.sets, sets / 8)
            sets = min(max(sets, _LEAST_GROWTH * last.sets, fewest_sets), capacity[limit])
            error = last.error * math.sqrt(last.sets / sets)
            enough = 1 / 3 if far and error > allowed / 2 else min(allowed - 1.1 * error, 1 / 3)


def suggest(proof: Proof) -> list[np.ndarray]:
    """Seeds from the components of whole live-edge graphs, if the model has such."""
    problem = proof.problem
    each = problem.graph.nodes + problem.graph.incoming.weight.sum() / 2
    graphs = max(_FEWEST_GRAPHS, int(_COMPONENT_WORK / each))
    stream = derive_seed(problem.seed, "components")
    if not (found := problem.diffusion.live_components(graphs, stream, problem.threads)):
        return []
    cover = Cover.of(found.sets, problem.threads, found.weight)
    return [improve_by_swaps(cover, proof.matroid, lazy_greedy(cover, proof.matroid))]


def _sets_for(last: Round, error: float) -> float:
    """Sampling error falls with the square root of the sample. Aim a little beyond."""
    return 1.2 * last.sets * (last.error / error) ** 2 if error > 0 else math.inf


def _capacity(last: Round, settings: Settings, deadline: float, ceiling: float) -> dict[str, float]:
    """How many sets the next round can afford under each limit, with some to spare."""
    fitting = 0.9 * settings.max_memory * 2**30 / bytes_per_set(last.mean_size)
    return {
        "memory": min(fitting, ceiling),
        "time": 0.7 * last.sets * (deadline - time.monotonic()) / max(last.seconds, 1e-6),
    }


def _goal(last: Round, allowed: float, fitting_sets: float, most: float) -> _Goal:
    if last.stalled and last.gap > 0.9 * allowed:
        return _Goal(max(last.gap / 3, _FINE_ENOUGH), "dual-gap")
    error = allowed - (last.gap if last.stalled else min(last.gap, 0.6 * allowed))
    needed = _sets_for(last, error)
    if needed > 4 * fitting_sets or needed > most:
        return _Goal(max(error, _FINE_ENOUGH), "sampling" if needed > most else "memory")
    return _Goal(error)


def certify(
    lower: float, upper: float, stop: str, settings: Settings, sets: int, gap: float
) -> Certificate:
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
