"""Seeds for the worst-off community, or for the most spread above a floor, with a certificate."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from imcb.solvers.balance import proof
from imcb.solvers.balance.rounds import Proved, run_rounds
from imcb.solvers.balance.search import POLISHING, Annealing, Search
from imcb.solvers.certified.proof import Ledger
from imcb.solvers.problem import Certificate, Problem, Solution

_FLOOR_ATTEMPTS = 4  # Further ones after the first, each aiming higher than the one before.
_RETRYING = Annealing(temperature=0.03, work=1.3e8)
_CLOSE_CALL_GROWTH = 16  # A floor that is narrowly missed is tried on a sample this much larger.
_ROUNDING = 1e-12  # A floor that is missed by no more than this share of it is met.


class _FloorCheck(NamedTuple):
    """What a check has proved of some seeds."""

    met: bool  # Whether they meet the floor.
    lowest: float  # A lower bound on their lowest coverage.
    spread: float  # A lower bound on their coverage of the network.


@dataclass(frozen=True, eq=False)
class BalancedSolution(Solution):
    """A `Solution` that also says what could not be done for the communities.

    Attributes
    ----------
    floor_met : bool
        False if a floor was asked for and not proved. The seeds and the certificate are then
        those for the lowest coverage.
    left_out : tuple of int
        The communities, numbered as in `Problem.groups`, that the seeds have no chance of
        reaching. The seeds then raise the lowest coverage of the others.
    """

    floor_met: bool = True
    left_out: tuple[int, ...] = ()


def worst_off(
    problem: Problem, *, ledger: Ledger | None = None, effort: float = 1
) -> BalancedSolution:
    """Choose the seeds that maximise the lowest coverage of `problem.groups`, and bound it.

    Several calls may share their risk and their time limit through one `ledger`. The `effort`
    scales the samples and the work spent on them. Below 1, the call ends after one round of bounds,
    whatever ratio they prove.
    """
    search = Search.for_communities(problem, ledger or Ledger(problem.settings), effort)
    search.run_stages(math.inf)

    def play() -> Proved:
        search.spread_among_equals()
        if len(search.left_out(search.seeds)) and search.reaching.impossible:
            return Proved(search.seeds, 0, 0, 0)
        risk, lowest = search.ledger.next_round(), _lowest_shown(search)
        # Only the bound of the community that is truly worst off has to hold.
        lower = proof.lower_bounds(search, search.seeds, risk, lowest * search.balanced)
        return _round_for_lowest(search, lower[search.balanced].min(), risk)

    return _solution(search, *run_rounds(search, play, once=effort < 1))


def above_floor(
    problem: Problem, floor: float, *, ledger: Ledger | None = None, effort: float = 1
) -> BalancedSolution:
    """Choose the seeds that maximise the spread while every coverage is `floor` or more.

    The certificate bounds the spread if the floor is met. The rest is as for `worst_off`.
    """
    search = Search.for_communities(problem, ledger or Ledger(problem.settings), effort)
    search.run_stages(floor)
    risk, checked = _reserve_risk(search), _meet_floor(search, floor)
    if not checked.met and (growth := _growth_to_decide(search, floor)):
        search.advance(growth * search.sample.drawn, floor, POLISHING)
        risk, checked = _reserve_risk(search), _meet_floor(search, floor)
    if not checked.met:
        refusal = Proved(search.seeds, 0, 0, 0)
        if not (len(search.left_out(search.seeds)) and search.reaching.impossible):
            refusal = _round_for_lowest(search, checked.lowest, risk)
        return _solution(search, *run_rounds(search, lambda: refusal, once=True), floor_met=False)

    rounds: list[Proved] = []

    def play() -> Proved:
        nonlocal risk, checked
        if rounds:
            risk, checked = _reserve_risk(search), _meet_floor(search, floor)
        met = checked.met  # If not, the larger sample has nothing to add to the round before.
        rounds.append(_round_for_spread(search, floor, checked.spread, risk) if met else rounds[-1])
        return rounds[-1]

    return _solution(search, *run_rounds(search, play, floor, once=effort < 1))


def _reserve_risk(search: Search) -> float:
    """Return the risk for each of the three upper bounds that a fresh sample may be asked for.

    Those are on the lowest coverage, on what seeds above the floor show, and on their spread. Which
    ones are needed depends on the sample itself, so all three are paid for beforehand.
    """
    return 2 * search.ledger.next_round() / 3


def _check_floor(search: Search, seeds: np.ndarray, floor: float) -> _FloorCheck:
    """One of the round's two risks goes to the floor, and the other to the spread."""
    aims = np.where(search.balanced, floor, 1)
    lower = proof.lower_bounds(search, seeds, search.ledger.next_round(), aims)
    lowest = float(lower[search.balanced].min())
    return _FloorCheck(lowest >= floor * (1 - _ROUNDING), lowest, float(lower[0]))


def _meet_floor(search: Search, floor: float) -> _FloorCheck:
    """Check the search's seeds, and while they fail, aim higher. Last, aim as high as possible."""
    level, checked = search.with_margin(floor), _check_floor(search, search.seeds, floor)
    for attempts_left in reversed(range(_FLOOR_ATTEMPTS)):
        if checked.met or level == math.inf or search.ledger.out_of_time():
            break
        if attempts_left and (shown := _lowest_shown(search)) >= level:
            level = shown + (floor - checked.lowest) + (level - floor) / 2
        else:
            level = math.inf
        search.raise_lowest(level, _RETRYING)
        checked = _check_floor(search, search.seeds, floor)
    return checked


def _growth_to_decide(search: Search, floor: float) -> float:
    """Return by how much to enlarge the sample for a floor that was narrowly missed, or 0."""
    margin = search.with_margin(floor) - floor
    growth = min(_CLOSE_CALL_GROWTH, search.early_room(search.sample.drawn))
    return growth if growth > 2 and _lowest_shown(search) >= floor - margin else 0


def _round_for_lowest(search: Search, lower: float, risk: float) -> Proved:
    wanted = lower / search.problem.settings.ratio
    upper = proof.bound_lowest(search, 1.0 * search.balanced, risk, wanted)
    return _round(search.seeds, lower, upper.value, upper.on_sample - _lowest_shown(search))


def _round_for_spread(search: Search, floor: float, lower: float, risk: float) -> Proved:
    """Bound the spread of any seeds that meet the floor, as the search's seeds were proved to."""
    seeds = search.seeds
    least, wanted = proof.least_shown(search, floor, risk), lower / search.problem.settings.ratio
    upper = proof.bound_spread(search, least, risk, wanted)
    rival = seeds
    if upper.value > wanted and not search.ledger.out_of_time():
        # The seeds clear the floor by a margin, while the bound allows for missing it by one. A
        # larger sample narrows both, so the gap is measured on seeds that get the same allowance.
        # Those may even prove to meet the floor.
        rival = search.improve(seeds, least[search.balanced].min(), _RETRYING)
        if (bolder := _check_floor(search, rival, floor)).met and bolder.spread > lower:
            seeds, lower = rival, bolder.spread
    gap = upper.on_sample - search.sample.coverage(rival)[0]
    total = float(search.problem.campaign.worth.sum())
    return _round(seeds, total * lower, total * upper.value, total * gap)


def _round(seeds: np.ndarray, lower: float, upper: float, gap: float) -> Proved:
    """Keep twelve digits, so that seven nodes reached for certain do not add up to more than 7."""
    return Proved(seeds, float(f"{lower:.12g}"), float(f"{upper:.12g}"), gap)


def _lowest_shown(search: Search) -> float:
    """Return the lowest coverage of any community by the search's seeds, on its sample."""
    return float(search.sample.coverage(search.seeds)[search.balanced].min())


def _solution(
    search: Search, seeds: np.ndarray, certificate: Certificate, *, floor_met: bool = True
) -> BalancedSolution:
    communities = search.problem.groups
    assert communities is not None
    left_out = tuple(int(communities[search.groups[g].nodes[0]]) for g in search.left_out(seeds))
    return BalancedSolution(seeds, certificate=certificate, floor_met=floor_met, left_out=left_out)
