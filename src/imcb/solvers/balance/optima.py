"""Bounds on each scenario's own optimum, from runs of `certified` that share a risk."""

import time
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from imcb.diffusion.base import BATCH, Cut
from imcb.solvers.balance.reachability import coverage_by_paths
from imcb.solvers.balance.search import effort_for, memory_factor
from imcb.solvers.certified.checking import Need, check
from imcb.solvers.certified.groups import groups_of
from imcb.solvers.certified.proof import Ledger, Proof, Round
from imcb.solvers.certified.rounds import play_rounds
from imcb.solvers.certified.sample import OverLimit
from imcb.solvers.problem import Problem
from imcb.support.progress import progress, showing_progress
from imcb.support.streams import derive_seed

_OPTIMA_RISK = 0.5  # The part of the risk that goes to the scenarios' own proofs.
_OPTIMA_TIME = 0.5  # The part of the time that those proofs may take at first.
_SETS_PER_SEED = 128  # With fewer, a scenario's own seeds are too poor to estimate its optimum.

# One scenario's proof may visit so many nodes, at the default ratio and with up to so many seeds.
_WORK, _SEEDS_PER_WORK = 2.5e7, 50
_SET_OVERHEAD = 8  # Drawing and searching a set costs as much as visiting this many more nodes.

_MEASURING_SHARE, _FINEST_MEASURE = 0.2, 0.002  # Of the allowed shortfall: a measurement's error.
_MEASURING_ERRORS = 3  # About this many standard errors lie between an estimate and its bound.
_FEWEST_SETS = 4096
_PILOT_SHARE, _PILOT_RISK = 1 / 32, 0.01  # A pilot says what cascades must at least show.


class Measured(NamedTuple):
    estimate: float
    lower: float


class Optimum(Proof):
    """The proof of one scenario's optimum, within a limit on its work.

    `group` is the whole network under this scenario. `stop` says why the last call of `narrow`
    ended, as in a `Certificate`.
    """

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem, Ledger(problem.settings), exactly=True)
        self.stop, self._gap = "reached", 0.0
        if not self.upper:
            return
        (self.group,) = groups_of(problem, [np.arange(problem.graph.nodes)])
        probe = self.network.model.sample(BATCH, derive_seed(problem.seed, "size"), 1)
        self._set_size = len(probe.members) / BATCH
        more_seeds = max(1, self.matroid.rank / _SEEDS_PER_WORK)
        effort = max(effort_for(1 - problem.settings.ratio), 1) * memory_factor(problem.settings)
        self._work = self._work_left = _WORK * effort * more_seeds

    @property
    def seeds(self) -> np.ndarray:
        """The best seeds that are known for this scenario alone."""
        assert self.best is not None
        return self.best.seeds

    def play(self, sets: int, cut: Cut, tolerance: float, **options: Any) -> Round:
        """Refuse a round that needs more than the work left."""
        cost = _SET_OVERHEAD + min(self._set_size, options.get("largest") or self._set_size)
        if self.best and sets * cost > self._work_left:
            raise OverLimit("work", int(max(self._work_left, 0) / cost))
        self._work_left -= sets * cost
        return super().play(sets, cut, tolerance, **options)

    def narrow(self, ratio: float, deadline: float) -> None:
        """Play rounds until the optimum is known to within `ratio`, or something prevents it."""
        self.ledger.deadline, fewest = deadline, _SETS_PER_SEED * self.matroid.rank
        self.stop, self._gap = play_rounds(self, ratio, lambda: self._within(ratio), fewest)
        if self._within(ratio):
            self.stop = "reached"

    def can_narrow_to(self, ratio: float, deadline: float) -> bool:
        """Return whether `ratio` is not proved yet, and nothing is known to prevent it."""
        has_more_time = self.stop == "time" and self.ledger.deadline < deadline
        return (self.stop == "reached" or has_more_time) and not self._within(ratio)

    def lasting_shortfall(self, estimate: float) -> float:
        """Return the share of the upper bound that exceeds `estimate` and will not be narrowed."""
        if self.stop == "reached":
            return 0
        return self._gap if self.stop == "dual-gap" else max(1 - estimate / self.upper, 0)

    def measure(self, seeds: np.ndarray, risk: float) -> Measured:
        """Find the spread of any seeds from fresh sets or cascades, whichever are cheaper."""
        problem, group = self.problem, self.group
        total, stream = float(problem.campaign.worth.sum()), derive_seed(problem.seed, "measure")
        error = max(_MEASURING_SHARE * (1 - problem.settings.ratio), _FINEST_MEASURE)
        level = self.upper / total
        wanted = group.variance(level) * (_MEASURING_ERRORS / (error * level)) ** 2
        sets = _FEWEST_SETS
        if self.stop != "time":
            sets = max(sets, BATCH * int(min(wanted, self._work / _SET_OVERHEAD) / BATCH))
        pilot = derive_seed(stream, "pilot")
        _, least = group.measure(seeds, _PILOT_SHARE * sets, _PILOT_RISK, pilot)
        need = Need(sets, self._set_size, int(sets * self._set_size), error, total * least)
        checked = check(self.network, [seeds], need, risk, stream)
        sure = total * coverage_by_paths([group], seeds, surely=True)[0]
        return Measured(max(checked.estimate, sure), max(checked.lower, sure))

    def _within(self, ratio: float) -> bool:
        return self.lower >= ratio * self.upper


def bound_optima(problems: Sequence[Problem], ratio: float) -> tuple[list[Optimum], Ledger]:
    """Bound each optimum to within `ratio`. Return the scenarios, and a ledger of the risk left."""
    settings = problems[0].settings
    risk = 1 - settings.confidence
    ledger = Ledger(replace(settings, confidence=1 - risk * (1 - _OPTIMA_RISK)))
    each = replace(settings, confidence=1 - risk * _OPTIMA_RISK / len(problems))
    scenarios = [
        Optimum(replace(problem, settings=each, seed=derive_seed(problem.seed, "optimum", number)))
        for number, problem in enumerate(problems)
    ]
    _narrow_each([scenario for scenario in scenarios if scenario.upper], ratio, ledger.deadline)
    return scenarios, ledger


def _narrow_each(scenarios: list[Optimum], ratio: float, deadline: float) -> None:
    """Narrow each scenario's bounds to within `ratio`, giving each an equal part of the time."""
    began = time.monotonic()
    seconds = _OPTIMA_TIME * (deadline - began)
    with progress("Bounding", len(scenarios), "scenarios") as advance, showing_progress(False):
        for done, scenario in enumerate(scenarios, 1):
            scenario.narrow(ratio, began + seconds * done / len(scenarios))
            advance(1)
