"""The fewest seeds that reach a target, found by proofs at one number of seeds after another.

All proofs of a search draw on one ledger, so their bounds hold together.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from imcb.errors import InputError
from imcb.solvers.balance.proof import Balance
from imcb.solvers.certified.proof import Ledger, Proof
from imcb.solvers.certified.rounds import conclude, play_rounds
from imcb.solvers.problem import Problem, Solution
from imcb.support.messages import counted

_SMALL = 10_000  # nodes; up to here a close call is worth millions of sets
_RESOLUTION = 100  # the search ends within this fraction of the number of seeds


class _Probe(NamedTuple):
    lower: float
    upper: float
    solution: Callable[[], Solution]


def fewest_seeds(
    problem: Problem, share: float, *, worst: bool = False, floor: float = 0
) -> Solution:
    """Seeds proved to reach `share`, and a number below which none can.

    The share is of the total worth, above any `floor`; or with `worst`, of every community.
    """
    campaign, ledger = problem.campaign, Ledger(problem.settings)
    total = 1.0 if worst else float(campaign.worth.sum())
    target = share * total * (1 - 1e-12)  # so that 0.3 of 10 nodes is 3

    @cache
    def probe(count: int) -> _Probe:
        if worst or floor:
            return _balanced(problem.with_total(count), ledger, target, floor)
        return _plain(problem.with_total(count), ledger, target)

    least = max(1, len(campaign.fixed))
    most, enough = max(least, int(np.count_nonzero(campaign.chance))), least
    while probe(enough).lower < target:
        if enough == most:
            raise _out_of_reach(probe(most), total, share, most, floor)
        enough = min(2 * enough, most)
    _, enough = _bracket(enough // 2, enough, least, lambda count: probe(count).lower >= target)

    too_few, step = enough - 1, max(1, enough // _RESOLUTION)
    while too_few >= least and probe(too_few).upper >= target:
        too_few, step = too_few - step, 2 * step
    too_few, _ = _bracket(too_few, enough, least, lambda count: probe(count).upper >= target)
    return replace(probe(enough).solution(), fewest_possible=too_few + 1)


def _plain(problem: Problem, ledger: Ledger, target: float) -> _Probe:
    proof = Proof(problem, ledger, exactly=True)
    fine = 1 - (1 - problem.settings.ratio) / (25 if problem.graph.nodes <= _SMALL else 4)
    play_rounds(proof, fine, lambda: not proof.lower < target <= proof.upper)
    return _Probe(proof.lower, proof.upper, lambda: conclude(proof))


def _balanced(problem: Problem, ledger: Ledger, target: float, floor: float) -> _Probe:
    def attempt(effort: float) -> _Probe:
        balance = Balance(problem, ledger, effort)
        outcome = balance.above(floor) if floor else balance.worst()
        proof = outcome.certificate
        if outcome.floor_met:
            return _Probe(proof.lower, proof.upper, outcome.solution)
        return _Probe(0, 0 if proof.upper < floor else math.inf, outcome.solution)

    rough = attempt(0.03)
    if rough.lower < target <= rough.upper:
        return attempt(1)

    def polished() -> Solution:
        full = attempt(1)
        return (full if full.lower >= target else rough).solution()

    return rough._replace(solution=polished)


def _bracket(no: int, yes: int, least: int, holds: Callable[[int], bool]) -> tuple[int, int]:
    """Bisect. Only counts that were asked about are returned, so `holds` need not be monotone."""
    no = max(no, least - 1)
    while yes - no > max(1, yes // _RESOLUTION):
        middle = (no + yes) // 2
        no, yes = (no, middle) if holds(middle) else (middle, yes)
    return no, yes


def _out_of_reach(probe: _Probe, total: float, share: float, most: int, floor: float) -> InputError:
    verdict = "is out of reach" if probe.upper < share * total else "could not be proved"
    everyone = f"all {counted(most, 'node')} that can take part"
    if floor and not probe.lower:
        return InputError(f"floor {floor:g} {verdict}, even with {everyone}")
    low, high = np.floor(1000 * probe.lower / total), np.ceil(1000 * probe.upper / total)
    return InputError(
        f"reach {share:g} {verdict}: {everyone} together reach "
        f"between {low / 1000:g} and {high / 1000:g}"
    )
