"""Decide how large each round of `certified` is, and when to stop.

A round's shortfall, 1 − lower / upper, has three parts. The gap between the seeds and the dual
bound on the sample closes only by searching. The noise of the two confidence bounds falls with the
square root of the number of sets. Overfitting, by which the sample overrates the seeds that were
chosen on it, falls faster. The last two make up the round's error. From them each round predicts
how many sets the requested ratio takes, and whether those fit within the limits.

Only the deadline ends a run for time, never a forecast. A forecast decides how large a round is.

Nothing here bears on whether the certificate holds. That rests on `proof` alone.
"""

import math
from bisect import bisect_left
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from imcb.diffusion.base import BATCH
from imcb.solvers.certified.proof import Ledger, Proof, Round
from imcb.solvers.certified.sample import OverLimit, bytes_per_set
from imcb.solvers.certified.search import WIDEST_GAP
from imcb.solvers.certified.shortcuts import Shortcuts
from imcb.solvers.problem import Certificate, Problem, Solution
from imcb.solvers.settings import MAX_RR_SETS, Settings
from imcb.support.progress import progress
from imcb.support.streams import derive_seed

_SIZE_LIMITS = ("memory", "work")  # only the proof of a scenario's optimum has a limit on work

# The size of a round.
_FIRST_SETS, _FIRST_ENTRIES = 4096, 1 << 20  # the first round is at most this large
_SETS_PER_SEED = 128  # with fewer the seeds are poor, even if a low ratio is already proved
_LEAST_GROWTH, _MOST_GROWTH = 1.5, 16  # from one round to the next
_SCOUTING_SHARE = 1 / 8  # a round on the way has at most this share of the sets that are predicted
_MEMORY_SHARE = 0.9  # plan to use this share of the memory limit
_SAFE_SHARE = 0.7  # plan for this share of the time left, or of the sets that fitted in memory
_TIME_DOUBT = 1.5  # a round is tried in full unless forecast to take this times the time left
_HOPELESS_SETS = 4  # give up early on a ratio that is predicted to take this many times the memory

# How the error falls. These numbers were fitted on real networks, under IC and LT.
_NOISE_OF_BOTH = 1.5  # the noise of both bounds, as a multiple of the upper one's
_VISITS_PER_LIMIT = 2  # a set costs about this multiple of its size limit, in visits to nodes
_TURNS_INTO_GAP = 0.2  # as overfitting falls, the gap grows by up to this share of it
_GAP_GROWTH = 1 / 3  # but it is not expected to double, or to take more of the room left than this
_OVERFIT_POWER = 0.7  # overfitting falls with this power of the number of sets

# How the shortfall that the ratio allows is divided.
_GAP_SHARE = 0.2  # the search may leave this share of it as a gap
_COARSEST_SEARCH = 0.05  # or that share of the round's error, up to this error
_FIRST_TOLERANCE = 0.1  # the first round is too small to tell anything about the gap
_ERROR_MARGIN = 1.3  # a search that can get the gap lower leaves room for this times the error
_LIKELY_GAP_SHARE = 0.6  # expect no larger share as a gap, unless the search has stalled
_HOPELESS_GAP_SHARE = 0.9  # a stalled gap above this share puts the ratio out of reach
_OVERFIT_SHARE = 0.2  # more overfitting would cost the seeds spread, even if the ratio is proved
_FINE_ENOUGH = 0.004  # the error to settle for when the ratio is out of reach
_ERROR_PER_GAP = 1 / 3  # or this share of a gap that puts it out of reach


class Ending(NamedTuple):
    """Why the rounds ended."""

    stop: str  # "reached", or the obstacle
    gap: float = 0  # of the last round


class _Plan(NamedTuple):
    """The next round."""

    sets: float
    tolerance: float  # the gap at which its search ends
    enough: float  # the gap at which it ends if the seeds have stopped improving
    scouting: bool  # whether it is expected only to inform the plan of a larger one


class _Forecast(NamedTuple):
    """What the last round predicts of a larger one, whose bounds would each have this `risk`."""

    last: Round
    risk: float

    def error(self, sets: float) -> float:
        """Predict the noise and the overfitting of a round of this size, together."""
        last, growth = self.last, sets / self.last.sets
        noise = _NOISE_OF_BOTH * last.noise
        if not last.cascade_cost:  # a check on sets is as precise as its sample allows, and no more
            noise = max(noise, last.error - last.overfit)
        noise *= math.sqrt(math.log(self.risk) / math.log(last.risk) / growth)
        return noise + last.overfit / growth**_OVERFIT_POWER

    def sets_for(self, error: float) -> float:
        """Return the sets that bring the error down to this, or infinity if no sample is enough."""
        sets = bisect_left(range(MAX_RR_SETS), True, 1, key=lambda sets: self.error(sets) <= error)
        return sets if sets < MAX_RR_SETS else math.inf

    def sets_for_overfit(self, overfit: float) -> float:
        """Return the sets that bring the overfitting alone down to this."""
        return self.last.sets * (self.last.overfit / overfit) ** (1 / _OVERFIT_POWER)


class _Aim(NamedTuple):
    error: float  # the error to get down to
    obstacle: str | None = None  # what puts the requested ratio out of reach


def certified(problem: Problem) -> Solution:
    """Grow the samples until the requested ratio is proved, or proves to be out of reach."""
    exactly = problem.settings.ratio == 1  # no sample can prove that, but certainty can
    return conclude(Proof(problem, Ledger(problem.settings), exactly=exactly))


def conclude(proof: Proof) -> Solution:
    """Play rounds until the problem's own ratio is settled, and return the certified seeds."""
    settings = proof.problem.settings
    fewest = min(_SETS_PER_SEED * proof.matroid.rank, 2 * proof.problem.graph.nodes)

    def reached() -> bool:
        return proof.lower >= settings.ratio * proof.upper

    stop, gap = play_rounds(proof, settings.ratio, reached, fewest)
    assert proof.best is not None
    stop = "reached" if reached() else stop
    certificate = certify(proof.lower, proof.upper, stop, settings, proof.best.sets, gap)
    return Solution(np.sort(proof.best.seeds), certificate=certificate)


def play_rounds(
    proof: Proof, ratio: float, settled: Callable[[], bool], fewest_sets: int = 0
) -> Ending:
    """Play rounds that aim at `ratio`, until it is proved or `settled()` is true.

    The last round has at least `fewest_sets` sets, if the limits allow.
    """
    if proof.best and settled():
        return Ending("reached")
    allowed = 1 - ratio
    shortcuts = Shortcuts(proof, allowed)
    plan = _first_plan(proof, shortcuts)
    fitted = dict.fromkeys(_SIZE_LIMITS, math.inf)  # the most sets, once a round has passed one

    with progress("Proving", None, "rounds") as advance:
        while True:
            try:
                last = _play(proof, plan, shortcuts, ratio)
            except OverLimit as over:
                if proof.best and (over.limit == "time" or over.fitted < 2 * proof.best.sets):
                    return Ending(over.limit)
                if over.limit in fitted:
                    fitted[over.limit] = min(_SAFE_SHARE * over.fitted, plan.sets - BATCH)
                # Once time has run out, one batch is still allowed, and gives some answer.
                plan = plan._replace(sets=fitted.get(over.limit, BATCH), scouting=False)
                continue
            advance(1)
            if (settled() or proof.lower >= ratio * proof.upper) and last.sets >= fewest_sets:
                return Ending("reached")

            was_uncut = not shortcuts.cut.limit
            shortcuts.learn_from(last)
            capacity = _capacity(proof, last, fitted)
            if was_uncut and shortcuts.cut.limit:  # the sets are about to shrink, so more will fit
                capacity |= {limit: max(capacity[limit], 2 * last.sets) for limit in _SIZE_LIMITS}
                fitted = dict.fromkeys(_SIZE_LIMITS, math.inf)
            forecast = _Forecast(last, proof.ledger.next_risk)
            aim = _aim(forecast, allowed, capacity)
            limit = min(capacity, key=capacity.__getitem__)
            if aim.obstacle and last.error <= aim.error:
                if aim.obstacle != "dual-gap" or not last.was_cut:
                    return Ending(aim.obstacle, last.gap)
                shortcuts.retreat()
                plan = plan._replace(sets=last.sets)
            elif proof.ledger.out_of_time():
                return Ending("time", last.gap)
            elif capacity[limit] < _LEAST_GROWTH * last.sets:
                # More memory is no remedy if something else would stop the run after it.
                beyond = aim.obstacle if limit in _SIZE_LIMITS and not last.was_cut else None
                return Ending(beyond or limit, last.gap)
            else:
                in_time = last.sets * proof.ledger.seconds_left / max(last.seconds, 1e-6)
                plan = _next_plan(forecast, aim, shortcuts, fewest_sets, capacity[limit], in_time)


def timely(wanted: float, in_time: float, last: float) -> float:
    """Return the `wanted` size of a sample, or less if that clearly exceeds what fits `in_time`.

    A smaller one would waste the time that the wanted one may just fit in. But if that is hopeless,
    a smaller one, which still exceeds the `last`, may prove something before the deadline.
    """
    if wanted <= _TIME_DOUBT * in_time:
        return wanted
    return min(wanted, max(_SAFE_SHARE * in_time, _LEAST_GROWTH * last))


def _play(proof: Proof, plan: _Plan, shortcuts: Shortcuts, ratio: float) -> Round:
    return proof.play(
        BATCH * max(1, math.ceil(plan.sets / BATCH)),
        shortcuts.cut,
        plan.tolerance,
        enough=plan.enough,
        largest=shortcuts.largest,
        ratio=ratio,
        scouting=plan.scouting,
    )


def _first_plan(proof: Proof, shortcuts: Shortcuts) -> _Plan:
    """Measure one batch of sets, and from their size begin the shortcuts and plan a small round."""
    problem = proof.network.sampled
    probe = problem.diffusion.sample(BATCH, derive_seed(problem.seed, "probe"), problem.threads)
    size = max(len(probe.members) / BATCH, 1)
    shortcuts.begin(size)
    sets = min(_FIRST_SETS, _FIRST_ENTRIES / (_VISITS_PER_LIMIT * shortcuts.largest or size))
    return _Plan(sets, max(_GAP_SHARE * shortcuts.allowed, _FIRST_TOLERANCE), WIDEST_GAP, True)


def _next_plan(
    forecast: _Forecast,
    aim: _Aim,
    shortcuts: Shortcuts,
    fewest_sets: int,
    most_sets: float,
    in_time: float,
) -> _Plan:
    """Plan a round that meets the aim, or one on the way, with between fewest and most sets."""
    last, sets = forecast.last, forecast.sets_for(aim.error)
    if not (shortcuts.suggestion_leads or aim.obstacle):
        harmless = max(_OVERFIT_SHARE * shortcuts.allowed, _FINE_ENOUGH)
        sets = max(sets, forecast.sets_for_overfit(harmless))
    # A prediction from a far smaller sample is unreliable, so play a cheap round between.
    if scouting := sets > max(_MOST_GROWTH * last.sets, 4 * fewest_sets):
        sets = min(_MOST_GROWTH * last.sets, _SCOUTING_SHARE * sets)
        # Near a limit, this round may turn out to be the last.
        scouting = sets < _SCOUTING_SHARE * min(most_sets, in_time)
    elif last.cascade_cost and shortcuts.largest:
        # Sets that stop at a size limit are cheap, and more of them spare expensive cascades.
        check = last.cascade_cost.visits(max(shortcuts.allowed / 2, _FINE_ENOUGH), forecast.risk)
        as_costly = check / (_VISITS_PER_LIMIT * shortcuts.largest)
        sets = max(sets, min(as_costly, _MOST_GROWTH * sets))
    sets = min(max(sets, _LEAST_GROWTH * last.sets, fewest_sets), most_sets)
    sets = timely(sets, in_time, last.sets)
    error = forecast.error(sets)
    tolerance = _GAP_SHARE * max(shortcuts.allowed, min(error, _COARSEST_SEARCH))
    # A scouting round is there to measure the gap, so it must not settle for what would do.
    enough = 0 if scouting else min(shortcuts.allowed - _ERROR_MARGIN * error, WIDEST_GAP)
    return _Plan(sets, tolerance, enough, scouting)


def _capacity(proof: Proof, last: Round, fitted: dict[str, float]) -> dict[str, float]:
    """Return how many sets the next round can afford under each limit, with some to spare."""
    memory = _MEMORY_SHARE * proof.problem.settings.max_memory * 2**30
    return {
        "memory": min(memory / bytes_per_set(last.mean_size), fitted["memory"]),
        "work": fitted["work"],
        "sampling": proof.network.most_sets - BATCH,
    }


def _aim(forecast: _Forecast, allowed: float, capacity: dict[str, float]) -> _Aim:
    """Return the error that proves the ratio, or the one to settle for and why."""
    last = forecast.last
    if last.stalled and last.gap > _HOPELESS_GAP_SHARE * allowed:
        return _Aim(max(_ERROR_PER_GAP * last.gap, _FINE_ENOUGH), "dual-gap")
    growth = min(_TURNS_INTO_GAP * last.overfit, last.gap, _GAP_GROWTH * abs(allowed - last.gap))
    gap = last.gap + growth
    error = allowed - (gap if last.stalled else min(gap, _LIKELY_GAP_SHARE * allowed))
    needed = forecast.sets_for(error)
    if needed > capacity["sampling"]:
        without_gap = last.stalled and forecast.sets_for(allowed) <= capacity["sampling"]
        return _Aim(max(error, _FINE_ENOUGH), "dual-gap" if without_gap else "sampling")
    limit = min(_SIZE_LIMITS, key=capacity.__getitem__)
    if needed > _HOPELESS_SETS * capacity[limit]:
        return _Aim(max(error, _FINE_ENOUGH), limit)
    return _Aim(error)


def certify(
    lower: float, upper: float, stop: str, settings: Settings, sets: int, gap: float
) -> Certificate:
    """Return the certificate for these bounds, with `stop` explained in a sentence."""
    too_wide = gap >= 1 - settings.ratio
    effect = "more samples would not mend" if too_wide else "leaves too little for sampling error"
    ending = {
        "reached": "was proved",
        "dual-gap": f"is out of reach: the dual bound stays {gap:.1%} above the best seeds found, "
        f"which {effect}",
        "memory": f"needs more RR sets than fit in the limit of {settings.max_memory:g} GiB",
        "time": f"was not proved within the time limit of {settings.max_seconds or 0:g} s",
        "sampling": "is finer than any sample can resolve",
        "work": "needs a finer bound on some scenario's own optimum than the work allowed for it "
        "gives; a higher memory limit allows more",
    }[stop]
    reason = f"A ratio of {settings.ratio:g} {ending}." if upper else "No seeds can score above 0."
    lower, upper = float(lower), float(max(upper, lower))
    ratio = lower / upper if upper else 1.0
    return Certificate(lower, upper, ratio, settings.confidence, stop, reason, sets)
