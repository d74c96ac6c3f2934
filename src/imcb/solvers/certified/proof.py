"""The rounds of `certified`, and the bounds that they add up to. docs/method.md has the argument.

Each round searches a fresh sample, which also bounds the optimum from above, and checks the seeds
on other draws, which bounds their spread from below. Since both are fresh, their sizes may depend
on anything seen before.
"""

import math
import time
from typing import NamedTuple

import numpy as np

from imcb.diffusion.base import Cut
from imcb.solvers.certified.checking import CascadeCost, Need, check
from imcb.solvers.certified.groups import Group
from imcb.solvers.certified.sample import OverLimit, draw_sample
from imcb.solvers.certified.search import search
from imcb.solvers.matroid import Matroid
from imcb.solvers.problem import Problem
from imcb.solvers.settings import Settings
from imcb.support.streams import derive_seed

_SCOUTING_RISK = 0.1  # the share of a run's risk for the rounds that are not expected to end it
# The lower bound of such a round may be off by this multiple of the shortfall that the ratio
# allows. Under a time limit, any round may turn out to be the last.
_ROUGH_CHECK = 3


class Round(NamedTuple):
    """What one round found, and what it cost. The parts of its shortfall are shares of a bound."""

    seeds: np.ndarray
    lower: float = 0  # the bound on the worth of these seeds
    upper: float = 0  # the bound on the optimum
    risk: float = 0  # the chance that each of the two is wrong
    gap: float = 0  # by which the search's seeds fall short of the dual bound, on the sample
    noise: float = 0  # which sampling adds to the upper bound
    overfit: float = 0  # by which the search's seeds on the sample exceed `seeds` on fresh draws
    stalled: bool = False  # whether the search gave up on closing the gap
    was_cut: bool = False  # whether any set was cut short, which loosens the dual bound
    sets: int = 0
    covered: int = 0  # the weight of the sets that the search's seeds cover
    mean_size: float = 0  # the members of a stored set, on average
    loosening: np.ndarray = np.empty(0)  # see `Sample.loosening`
    cascade_cost: CascadeCost | None = None  # of the check, unless it was made on sets
    seconds: float = 0

    @property
    def error(self) -> float:
        """The part of the shortfall that more sets would remove."""
        return max(1 - self.lower / self.upper - self.gap, 1e-9)


class Ledger:
    """Numbers the rounds of one run, and shares its risk and its time among them.

    Scouting rounds, which are not expected to end the run, have a small part of the risk to
    themselves. That leaves tighter bounds for the others. The i-th round of either kind gets the
    share 1 / (i (i + 1)) of that kind's part, and these shares sum to 1.
    """

    def __init__(self, settings: Settings) -> None:
        self.deadline = time.monotonic() + (settings.max_seconds or math.inf)
        self._risk = 1 - settings.confidence
        self.number = self._scouted = 0

    @property
    def seconds_left(self) -> float:
        return max(self.deadline - time.monotonic(), 0)

    def out_of_time(self) -> bool:
        return not self.seconds_left

    @property
    def next_risk(self) -> float:
        """The risk that `next_round` would return for a round that is not scouting."""
        return self._share(1 - _SCOUTING_RISK, self.number - self._scouted + 1)

    def next_round(self, *, scouting: bool = False) -> float:
        """Begin a round, and return the risk for each of its two bounds."""
        risk = self._share(_SCOUTING_RISK, self._scouted + 1) if scouting else self.next_risk
        self.number += 1
        self._scouted += scouting
        return risk

    def _share(self, part: float, place: int) -> float:
        return part * self._risk / (2 * place * (place + 1))


class Proof:
    """The best seeds and the tightest bounds that the rounds on one problem have given.

    All bounds on one ledger hold together, with the problem's confidence. With `exactly`, the lower
    bound also counts the nodes that are reached for certain, which no sample can prove in full.
    """

    def __init__(self, problem: Problem, ledger: Ledger, *, exactly: bool = False) -> None:
        self.problem, self.ledger, self._exactly = problem, ledger, exactly
        self.matroid = Matroid.for_problem(problem)
        self.network = Group.of_network(problem)
        self.best: Round | None = None  # the round with the highest lower bound
        self.upper = self.network.total
        self._rounding_failed = False
        # Rivals are checked beside the search's own seeds. With few sets per node the search fits
        # noise, and the nodes of highest degree can do better.
        self.rivals = [self.matroid.heaviest(problem.graph.out_degree)]
        if not self.upper:  # nothing of value can be reached, so no round is needed
            self.best = Round(self.rivals[0])

    @property
    def lower(self) -> float:
        return self.best.lower if self.best else 0.0

    def play(
        self,
        sets: int,
        cut: Cut,
        tolerance: float,
        *,
        enough: float = 0,
        largest: int = 0,
        ratio: float = 1,
        scouting: bool = False,
    ) -> Round:
        """Run one more round on this many sets, or raise OverLimit. Its risk is spent either way.

        `cut` and `largest` go to `draw_sample`, and `tolerance` and `enough` to `search`. `ratio`
        is the ratio to be proved, which tells the check how precise it has to be.
        """
        problem, ledger, began = self.problem, self.ledger, time.monotonic()
        risk = ledger.next_round(scouting=scouting)
        stream = derive_seed(problem.seed, "search", ledger.number)
        network, lone = self.network, self.network.lone_sets(sets)
        sample = draw_sample(
            network.sampled, sets, stream, cut, ledger.deadline, largest=largest, lone=lone
        )
        found = search(
            sample.cover,
            self.matroid,
            tolerance,
            enough=enough,
            threads=problem.threads,
            earlier=self.best.seeds if self.best else None,
            priced=sample.whole,
            rounding_failed=self._rounding_failed,
            out_of_time=ledger.out_of_time,
        )
        if self.best and ledger.out_of_time() and sets < 2 * self.best.sets:
            raise OverLimit("time", sets)  # Its check would run late, and could add little.
        self._rounding_failed = found.rounding_failed
        upper = network.upper_bound(network.mass * found.bound / sets, sets, risk)
        superseded = scouting and ledger.deadline == math.inf
        need = Need(
            sets=sets,
            walk=sample.walk,
            visits=sample.visits,
            error=1 - network.mass * found.bound / sets / upper,
            value=network.mass * found.value / sets,
            wanted=max(ratio * min(upper, self.upper), self.lower),
            rough=_ROUGH_CHECK * (1 - ratio) if superseded else 0,
        )
        rivals = [rival for rival in self.rivals if not _same(rival, found.seeds)]
        entrants = [found.seeds, *rivals]
        checked = check(
            network, entrants, need, risk, derive_seed(problem.seed, "check", ledger.number)
        )
        seeds, lower = entrants[checked.winner], checked.lower
        # A rival stays in until it is beaten.
        self.rivals = [
            rival
            for rival in self.rivals
            if any(_same(rival, entrants[place]) for place in checked.unbeaten)
        ]
        sure = self._certain_worth(seeds)
        played = Round(
            seeds=seeds,
            lower=max(lower, sure),
            upper=max(upper, sure),
            risk=risk,
            gap=found.gap,
            noise=need.error,
            overfit=max(0, 1 - checked.estimate / need.value) if need.value else 0,
            stalled=found.stalled,
            was_cut=sample.whole < len(sample.cover.weight),
            sets=sets,
            covered=found.value,
            mean_size=sample.mean_size,
            loosening=sample.loosening(seeds),
            cascade_cost=checked.cost,
            seconds=time.monotonic() - began,
        )
        self.upper = min(self.upper, played.upper)
        if played.lower >= self.lower:
            self.best = played
        return played

    def _certain_worth(self, seeds: np.ndarray) -> float:
        """Return the expected worth that the seeds have even if no uncertain arc is live."""
        campaign = self.problem.campaign
        chances = np.zeros(campaign.nodes)
        chances[seeds] = campaign.chance[seeds]
        if self._exactly:
            certain = np.flatnonzero(chances == 1)
            chances[self.problem.diffusion.within_reach(certain, surely=True)] = 1
        return float((chances * campaign.worth).sum())


def _same(seeds: np.ndarray, others: np.ndarray) -> bool:
    return np.array_equal(np.sort(seeds), np.sort(others))
