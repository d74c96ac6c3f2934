"""Seeds that do well under several scenarios, with a proof of their share of each one's optimum.

A scenario is a group whose coverage is the seeds' spread as a share of that scenario's own
optimum, so the robust seeds are those for the worst-off group. The optima are known only between
bounds. A proved share divides by the upper one, and a bound on the best share by the lower one.
Any seeds have the share 1 of an optimum of 0.

The objective is that of He and Kempe, "Robust Influence Maximization" (arXiv 1602.05240).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from imcb.solvers.balance import proof
from imcb.solvers.balance.cutting_planes import Demand
from imcb.solvers.balance.optima import Optimum, bound_optima
from imcb.solvers.balance.rounds import Proved, run_rounds
from imcb.solvers.balance.search import Search
from imcb.solvers.certified.proof import Ledger
from imcb.solvers.certified.rounds import certify
from imcb.solvers.problem import Problem, Solution

# The part of the allowed shortfall that the bounds on an optimum may take at first, and once that
# optimum is what holds the lowest share down.
_FIRST_SHORTFALL, _FINER_SHORTFALL = 0.8, 0.4
_LEAST_SHORTFALL = 0.01  # Asking for a ratio nearer to 1 makes the first bounds no finer.


@dataclass(frozen=True, eq=False)
class RobustSolution(Solution):
    """A `Solution` whose certificate bounds the lowest share of a scenario's own optimum.

    `shares` has a lower bound for each scenario. They hold together with the certificate, whose
    `lower` is the least of them.
    """

    shares: tuple[float, ...] = ()


def proved_shares(scenarios: Sequence[Problem], seeds: np.ndarray) -> tuple[float, ...]:
    """Prove a lower bound on the share of each scenario's optimum that given seeds reach.

    The `scenarios` differ only in `diffusion`, and the campaign's fixed seeds are added. Each
    optimum is bounded to within the settings' `ratio`, and all shares hold together at their
    `confidence`.
    """
    seeds = np.union1d(seeds, scenarios[0].campaign.fixed).astype(np.int64)
    every, ledger = bound_optima(scenarios, scenarios[0].settings.ratio)
    risk = 2 * ledger.next_round() / len(every)  # Both risks of a round go to lower bounds.
    return tuple(
        min(float(own.measure(seeds, risk).lower / own.upper), 1.0) if own.upper else 1.0
        for own in every
    )


def robust_seeds(scenarios: Sequence[Problem]) -> RobustSolution:
    """Choose the seeds whose lowest share of a scenario's own optimum is highest, and bound it.

    The `scenarios` differ only in `diffusion`. The first one's spread decides between equal seeds.
    """
    settings = scenarios[0].settings
    shortfall = max(1 - settings.ratio, _LEAST_SHORTFALL)
    every, ledger = bound_optima(scenarios, 1 - _FIRST_SHORTFALL * shortfall)
    if not (live := [own for own in every if own.upper]):
        certificate = certify(1, 1, "reached", settings, 0, 0)
        seeds = np.sort(every[0].seeds)
        return RobustSolution(seeds, certificate=certificate, shares=(1.0,) * len(every))

    search = _RobustSearch(scenarios[0], live, ledger)
    seeds, certificate = run_rounds(search, search.play)
    shares = dict(zip(live, search.proved[certificate.lower].tolist(), strict=True))
    return RobustSolution(
        seeds, certificate=certificate, shares=tuple(shares.get(own, 1.0) for own in every)
    )


class _RobustSearch(Search):
    """A search whose groups are scenarios, each counted in an estimate of its own optimum."""

    most_surplus = 4  # Good seed sets differ by less in their shares than the ratio resolves.

    def __init__(self, problem: Problem, scenarios: list[Optimum], ledger: Ledger) -> None:
        self._scenarios = scenarios
        risk = 2 * ledger.next_round() / len(scenarios)  # Both risks go to lower bounds.
        estimates, lower = np.array([own.measure(own.seeds, risk) for own in scenarios]).T
        self._least_optima = np.maximum(lower, [own.lower for own in scenarios])
        estimates = np.maximum(estimates, self._least_optima)
        self._units = np.where(estimates > 0, estimates, [own.upper for own in scenarios])
        groups = [
            own.group.in_units_of(unit / own.problem.campaign.worth.sum())
            for own, unit in zip(scenarios, self._units, strict=True)
        ]
        super().__init__(problem, groups, np.ones(len(groups), bool), ledger)
        self.run_stages(math.inf)
        self._first_sets = self.sample.drawn.sum()
        self.proved: dict[float, np.ndarray] = {}  # Each round's shares, by the least of them.

    def play(self) -> Proved:
        """Bound the seeds' shares from below, and the lowest share of any seeds from above."""
        risk, ratio = self.ledger.next_round(), self.problem.settings.ratio
        # Every scenario's share is reported, so the lower bounds share their risk too.
        checked = proof.lower_bounds(self, self.seeds, risk / len(self.groups), math.inf)
        spreads = self._units * checked
        upper, gap = self._bound_lowest_share(risk, self._shares(spreads).min() / ratio)

        # The optima that hold the lowest share down are bounded more finely, as is the sample.
        finer = _FINER_SHORTFALL * self.shortfall
        finer *= math.sqrt(self._first_sets / self.sample.drawn.sum())
        while True:
            shares = self._shares(spreads)
            weakest, lower = self._scenarios[shares.argmin()], float(shares.min())
            if lower >= ratio * upper or not weakest.can_narrow_to(1 - finer, self.ledger.deadline):
                break
            weakest.narrow(1 - finer, self.ledger.deadline)
        self.proved[lower] = shares
        lasting = upper * weakest.lasting_shortfall(self._units[shares.argmin()])
        cause = weakest.stop if lasting > gap else "dual-gap"
        return Proved(self.seeds, lower, upper, gap + lasting, cause)

    def _shares(self, spreads: np.ndarray) -> np.ndarray:
        return np.minimum(spreads / [own.upper for own in self._scenarios], 1)

    def _bound_lowest_share(self, risk: float, wanted: float) -> tuple[float, float]:
        """Return the bound, and how far above the seeds it lies on the sample."""
        slope = self._least_optima / self._units
        if not slope.any():
            return 1, 0
        bound = proof.bound_lowest(self, slope, risk, wanted)
        achieved = Demand(0 * slope, slope).achieved(self.sample.coverage(self.seeds))
        return min(bound.value, 1), max(min(bound.on_sample, 1) - achieved, 0)
