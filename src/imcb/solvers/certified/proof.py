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
from imcb.solvers.certified.checking import Need, check
from imcb.solvers.certified.sample import draw_sample
from imcb.solvers.certified.search import search
from imcb.solvers.certified.strata import Strata
from imcb.solvers.paper.matroid import Matroid
from imcb.solvers.problem import Problem
from imcb.solvers.settings import Settings
from imcb.support.streams import derive_seed


class Round(NamedTuple):
    """What one round found, and what it cost."""

    seeds: np.ndarray
    lower: float  # the bound on the worth of these seeds
    upper: float  # the bound on the optimum
    gap: float  # the share by which the seeds fall short of the dual bound, on the sample
    stalled: bool  # whether the search gave up on closing that gap
    was_cut: bool  # whether any set was cut short, which loosens the dual bound
    sets: int
    mean_size: float  # the members of a stored set, on average
    seconds: float

    @property
    def error(self) -> float:
        """The part of the shortfall that more sets would remove."""
        return max(1 - self.lower / self.upper - self.gap, 1e-9)


class Ledger:
    """Numbers the rounds of one run, and shares its risk and its time among them."""

    def __init__(self, settings: Settings) -> None:
        self.deadline = time.monotonic() + (settings.max_seconds or math.inf)
        self.number, self._risk = 0, 1 - settings.confidence

    def next_round(self) -> float:
        """Begin a round, and return the risk for each of its two bounds.

        Round j gets the share 1 / (j (j + 1)) of the whole risk, and these shares sum to 1.
        """
        self.number += 1
        return self._risk / (2 * self.number * (self.number + 1))


class Proof:
    """The best seeds and the tightest bounds that the rounds on one problem have given.

    All bounds on one ledger hold together, with the problem's confidence. With `exactly`, the lower
    bound also counts the nodes that are reached for certain, which no sample can prove in full.
    """

    def __init__(self, problem: Problem, ledger: Ledger, *, exactly: bool = False) -> None:
        self.problem, self.ledger, self._exactly = problem, ledger, exactly
        self.matroid = Matroid.of(problem.community, problem.budgets)
        self.strata = Strata.of(problem)
        self.best: Round | None = None  # the round with the highest lower bound
        self.upper = float(problem.campaign.worth.sum())
        # Rivals are checked beside the search's own seeds. With few sets per node the search fits
        # noise, and the nodes of highest degree can do better.
        self.rivals = [self.matroid.heaviest(problem.graph.out_degree)]
        # If nothing of value can be reached, the optimum is 0 and no round is needed.
        choosable = np.flatnonzero(
            self.matroid.budgets[problem.community] * problem.campaign.chance
        )
        worth = problem.campaign.worth
        if not (worth[choosable].any() or worth[problem.diffusion.within_reach(choosable)].any()):
            self.upper = 0.0
            self.best = Round(self.rivals[0], 0.0, 0.0, 0.0, False, False, 0, 0.0, 0.0)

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
    ) -> Round:
        """Run one more round on this many sets, or raise OverLimit. Its risk is spent either way.

        `cut` and `largest` go to `draw_sample`, and `tolerance` and `enough` to `search`. `ratio`
        is the ratio to be proved, which tells the check how precise it has to be.
        """
        problem, ledger, began = self.problem, self.ledger, time.monotonic()
        risk = ledger.next_round()
        stream = derive_seed(problem.seed, "search", ledger.number)
        strata, lone = self.strata, self.strata.lone_sets(sets)
        sample = draw_sample(
            strata.sampled, sets, stream, cut, ledger.deadline, largest=largest, lone=lone
        )
        found = search(
            sample.cover,
            self.matroid,
            tolerance,
            enough=enough,
            threads=problem.threads,
            earlier=self.best.seeds if self.best else None,
            priced=sample.whole,
            out_of_time=lambda: time.monotonic() > ledger.deadline,
        )
        upper = strata.upper_bound(found.bound, sets, risk)
        error = 1 - strata.mass * found.bound / sets / upper
        wanted = max(ratio * min(upper, self.upper), self.lower)
        need = Need(sets, sample.walk, error, strata.mass * found.value / sets, wanted)
        entrants = [found.seeds, *self.rivals]
        stream = derive_seed(problem.seed, "check", ledger.number)
        winner, lower = check(strata, entrants, need, risk, stream)
        # A rival stays in only for as long as it wins.
        seeds, self.rivals = entrants[winner], entrants[winner : winner + 1] if winner else []
        sure = self._certain_worth(seeds)
        played = Round(
            seeds=seeds,
            lower=max(lower, sure),
            upper=max(upper, sure),
            gap=found.gap,
            stalled=found.stalled,
            was_cut=sample.whole < len(sample.cover.weight),
            sets=sets,
            mean_size=sample.mean_size,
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
