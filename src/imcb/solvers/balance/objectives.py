"""Seeds for the worst-off community, or for the most spread above a floor, with a certificate."""

import math
from dataclasses import dataclass

import numpy as np

from imcb.solvers.balance import proof
from imcb.solvers.balance.reachability import all_can_be_reached
from imcb.solvers.balance.sample import GroupSample
from imcb.solvers.balance.search import Search
from imcb.solvers.certified.proof import Ledger
from imcb.solvers.certified.rounds import certify
from imcb.solvers.problem import Certificate, Problem, Solution

_FLOOR_ATTEMPTS = 4  # Each attempt aims further above the floor than the one before.
_RETRY_TEMPERATURE = 0.03
_ROUNDING = 1e-12  # A floor that is missed by no more than this is met.


@dataclass(frozen=True, eq=False)
class BalancedSolution(Solution):
    """A `Solution` that also says what could not be done for the communities.

    Attributes
    ----------
    floor_met : bool
        False if a floor was asked for and not proved. The seeds and the certificate are then
        those for the lowest coverage.
    left_out : tuple of int
        The communities, numbered as in `Problem.groups`, that the search could not reach together
        with the rest. The seeds raise the lowest coverage of the others.
    """

    floor_met: bool = True
    left_out: tuple[int, ...] = ()


def worst_off(
    problem: Problem, *, ledger: Ledger | None = None, effort: float = 1
) -> BalancedSolution:
    """Choose the seeds that maximise the lowest coverage of any community.

    Parameters
    ----------
    problem : Problem
        Its `groups` are the communities.
    ledger : Ledger, optional
        Shares the risk and the time limit among several calls. By default the call has its own.
    effort : float, default 1
        Scales the sizes of the samples and the work spent on them.

    Returns
    -------
    BalancedSolution
        Its certificate bounds the lowest coverage.
    """
    search = Search(problem, ledger or Ledger(problem.settings), effort)
    return _certify_lowest(search, *search.run_stages(math.inf))


def above_floor(
    problem: Problem, floor: float, *, ledger: Ledger | None = None, effort: float = 1
) -> BalancedSolution:
    """Choose the seeds that maximise the spread while every coverage is `floor` or more.

    Parameters
    ----------
    problem, ledger, effort
        As for `worst_off`.
    floor : float
        The share of each community that must be reached in expectation.

    Returns
    -------
    BalancedSolution
        If `floor_met`, its certificate bounds the spread, and otherwise the lowest coverage.
    """
    search = Search(problem, ledger or Ledger(problem.settings), effort)
    sample, seeds = search.run_stages(floor)
    level = search.with_margin(floor, sample)
    for _ in range(_FLOOR_ATTEMPTS):
        # One of the round's two risks goes to the floor, and the other to the spread.
        lower = proof.lower_bounds(search, seeds, sample.sets, search.ledger.next_round())
        shortfall = floor - lower[:-1].min()
        lowest = sample.coverage(seeds)[:-1].min()
        if shortfall <= _ROUNDING or lowest < level:
            break
        level = min(1, max(level, lowest) + shortfall + (level - floor) / 2)
        seeds = search.improve(sample, seeds, level, _RETRY_TEMPERATURE)
    if shortfall > _ROUNDING:
        search.counted[:-1] = True
        seeds = search.improve(sample, seeds, math.inf, _RETRY_TEMPERATURE)
        return _certify_lowest(search, sample, seeds, floor_met=False)

    upper = proof.bound_spread(search, sample, seeds, floor, search.ledger.next_round())
    total = float(problem.campaign.worth.sum())
    certificate = _certificate(search, sample, total * lower[-1], total * upper.value, upper.gap)
    return BalancedSolution(seeds, certificate=certificate, left_out=search.left_out)


def _certify_lowest(
    search: Search, sample: GroupSample, seeds: np.ndarray, *, floor_met: bool = True
) -> BalancedSolution:
    """Spend any slack on spread, and then bound the lowest coverage from both sides."""
    seeds = search.spread_among_equals(sample, seeds)
    some_unreached = not sample.coverage(seeds)[:-1].all()
    if some_unreached and not all_can_be_reached(search.models[:-1], search.matroid):
        certificate = certify(0, 0, "reached", search.problem.settings, 0, 0)
    else:
        risk = search.ledger.next_round()
        # Only the bound of the community that is truly worst off has to hold.
        lower = proof.lower_bounds(search, seeds, sample.sets, risk)[:-1].min()
        upper = proof.bound_lowest(search, sample, seeds, risk)
        certificate = _certificate(search, sample, lower, upper.value, upper.gap)
    return BalancedSolution(
        seeds, certificate=certificate, floor_met=floor_met, left_out=search.left_out
    )


def _certificate(
    search: Search, sample: GroupSample, lower: float, upper: float, gap: float
) -> Certificate:
    """Return the certificate for these bounds, naming what kept them apart if anything did."""
    settings = search.problem.settings
    if lower >= settings.ratio * upper:
        stop = "reached"
    elif search.out_of_time():
        stop = "time"
    elif gap > (1 - lower / upper) / 2:
        stop = "dual-gap"
    else:
        stop = search.size_limit
    return certify(lower, upper, stop, settings, sample.sets * len(search.models), gap)
