"""The fewest seeds that reach a target, found by proofs at one number of seeds after another."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np

from imcb.errors import InputError
from imcb.solvers.certified.proof import Ledger, Proof
from imcb.solvers.certified.rounds import conclude, play_rounds
from imcb.solvers.problem import Problem, Solution
from imcb.support.messages import counted

_SMALL = 10_000  # nodes; up to here a close call is worth millions of sets
_RESOLUTION = 100  # the search ends within this fraction of the number of seeds


def fewest_seeds(problem: Problem, share: float) -> Solution:
    """Seeds proved to reach `share` of the total worth, and a number below which none can.

    All proofs draw on one ledger, so their bounds hold together.
    """
    campaign, settings = problem.campaign, problem.settings
    total, ledger = float(campaign.worth.sum()), Ledger(settings)
    target = share * total * (1 - 1e-12)  # so that 0.3 of 10 nodes is 3
    fine = 1 - (1 - settings.ratio) / (25 if campaign.nodes <= _SMALL else 4)

    @cache
    def probe(count: int) -> Proof:
        proof = Proof(problem.with_total(count), ledger, exactly=True)
        play_rounds(proof, fine, lambda: not proof.lower < target <= proof.upper)
        return proof

    least = max(1, len(campaign.fixed))
    most, enough = max(least, int(np.count_nonzero(campaign.chance))), least
    while probe(enough).lower < target:
        if enough == most:
            raise _out_of_reach(probe(most), total, share, most)
        enough = min(2 * enough, most)
    _, enough = _bracket(enough // 2, enough, least, lambda count: probe(count).lower >= target)

    too_few, step = enough - 1, max(1, enough // _RESOLUTION)
    while too_few >= least and probe(too_few).upper >= target:
        too_few, step = too_few - step, 2 * step
    too_few, _ = _bracket(too_few, enough, least, lambda count: probe(count).upper >= target)
    return replace(conclude(probe(enough)), fewest_possible=too_few + 1)


def _bracket(no: int, yes: int, least: int, holds: Callable[[int], bool]) -> tuple[int, int]:
    """Bisect. Only counts that were asked about are returned, so `holds` need not be monotone."""
    no = max(no, least - 1)
    while yes - no > max(1, yes // _RESOLUTION):
        middle = (no + yes) // 2
        no, yes = (no, middle) if holds(middle) else (middle, yes)
    return no, yes


def _out_of_reach(proof: Proof, total: float, share: float, most: int) -> InputError:
    low, high = np.floor(1000 * proof.lower / total), np.ceil(1000 * proof.upper / total)
    verdict = "is out of reach" if proof.upper < share * total else "could not be proved"
    return InputError(
        f"reach {share:g} {verdict}: all {counted(most, 'node')} that can take part reach "
        f"between {low / 1000:g} and {high / 1000:g} together; ask for {low / 1000:g} or less"
    )
