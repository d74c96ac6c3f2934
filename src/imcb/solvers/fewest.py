"""Find the fewest seeds that reach a target, by proofs at one number of seeds after another.

Each such proof is a probe. All probes draw their risk from one ledger, so their bounds hold
together at the problem's confidence.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from imcb.errors import InputError
from imcb.solvers.balance.objectives import above_floor, worst_off
from imcb.solvers.certified.proof import Ledger, Proof
from imcb.solvers.certified.rounds import certify, conclude, play_rounds
from imcb.solvers.problem import Problem, Solution
from imcb.support.messages import counted

_RESOLUTION = 100  # The search ends within one part in this many of the number of seeds.
_ROUNDING = 1e-12  # The target is lowered by this share, so that 0.3 of 10 nodes is 3.
_ROUGH_EFFORT = 0.03  # A balanced probe first tries to decide with this share of the usual work.

# To decide a close call, a probe brings its bounds this many times nearer than the ratio asks.
# On a small network that is worth millions of sets.
_SMALL_NODES, _FINER_IF_SMALL, _FINER_IF_LARGE = 10_000, 25, 4


class _Probe(NamedTuple):
    """What is proved for one number of seeds."""

    lower: float  # The probe's seeds reach this much.
    upper: float  # No seeds of that number reach more.
    solution: Callable[[], Solution]  # Finishes the work, which only the chosen probe needs.


def fewest_seeds(
    problem: Problem, share: float, *, worst: bool = False, floor: float = 0
) -> Solution:
    """Find as few seeds as possible that are proved to reach `share` of the network's value.

    With `worst`, that share must be reached in every community instead. A `floor` is a share that
    must be reached in every community as well. The problem's budgets are ignored, but not its
    limits. If even all the nodes that can take part are not proved to be enough, it is refused.
    """
    campaign, ledger = problem.campaign, Ledger(problem.settings)
    total = 1.0 if worst else float(campaign.worth.sum())
    target = share * total * (1 - _ROUNDING)

    @cache
    def probe(count: int) -> _Probe:
        if worst or floor:
            return _probe_balanced(problem.with_total(count), ledger, target, floor)
        return _probe_spread(problem.with_total(count), ledger, target)

    # Double the count until it is proved to be enough, and then bisect.
    least, most = len(campaign.fixed), int(np.count_nonzero(campaign.chance))
    if problem.limits is not None:
        least, most = (int(counts.sum()) for counts in problem.limits.under(campaign))
    enough = least = max(1, least)
    most = max(least, most)
    while probe(enough).lower < target:
        if enough == most:
            raise _out_of_reach(probe(most), total, share, most, floor, ledger)
        enough = min(2 * enough, most)
    _, enough = _bisect(enough // 2, enough, least, lambda count: probe(count).lower >= target)

    # Step down until a count is proved to be too few, and then bisect again.
    too_few, step = enough - 1, max(1, enough // _RESOLUTION)
    while too_few >= least and probe(too_few).upper >= target:
        too_few, step = too_few - step, 2 * step
    too_few, _ = _bisect(too_few, enough, least, lambda count: probe(count).upper >= target)
    return replace(probe(enough).solution(), fewest_possible=too_few + 1)


def _probe_spread(problem: Problem, ledger: Ledger, target: float) -> _Probe:
    """Play rounds until both bounds on the spread lie on one side of the target."""
    proof = Proof(problem, ledger, exactly=True)
    finer = _FINER_IF_SMALL if problem.graph.nodes <= _SMALL_NODES else _FINER_IF_LARGE
    ratio = 1 - (1 - problem.settings.ratio) / finer
    play_rounds(proof, ratio, lambda: not proof.lower < target <= proof.upper)
    return _Probe(proof.lower, proof.upper, lambda: conclude(proof))


def _probe_balanced(problem: Problem, ledger: Ledger, target: float, floor: float) -> _Probe:
    """Bound the spread above `floor`, or without one the lowest coverage."""

    def attempt(effort: float) -> _Probe:
        if floor:
            found = above_floor(problem, floor, ledger=ledger, effort=effort)
        else:
            found = worst_off(problem, ledger=ledger, effort=effort)
        proof = found.certificate
        assert proof is not None
        if found.floor_met:
            return _Probe(proof.lower, proof.upper, lambda: found)
        # These bounds are on the lowest coverage. Unless they rule the floor out, other seeds may
        # meet it with any spread.
        return _Probe(0, 0 if proof.upper < floor else math.inf, lambda: found)

    rough = attempt(_ROUGH_EFFORT)
    if rough.lower < target <= rough.upper:
        return attempt(1)

    def polished() -> Solution:
        full = attempt(1)
        if full.lower >= target:
            return full.solution()
        # Only the rough seeds are proved to be enough, but the full attempt's upper bound holds
        # for them too, and so does what it says of the ratio.
        found, finer = rough.solution(), full.solution().certificate
        if not full.lower or finer is None:
            return found
        upper = max(finer.upper, rough.lower)
        merged = replace(finer, lower=rough.lower, upper=upper, ratio=rough.lower / upper)
        if merged.ratio >= problem.settings.ratio:
            merged = certify(rough.lower, upper, "reached", problem.settings, finer.rr_sets, 0)
        return replace(found, certificate=merged)

    return rough._replace(solution=polished)


def _bisect(no: int, yes: int, least: int, holds: Callable[[int], bool]) -> tuple[int, int]:
    """Narrow down a count at which `holds` is false and a higher one at which it is true.

    An end moves only to a count that was tried, so `holds` need not be monotone.
    """
    no = max(no, least - 1)
    while yes - no > max(1, yes // _RESOLUTION):
        middle = (no + yes) // 2
        no, yes = (no, middle) if holds(middle) else (middle, yes)
    return no, yes


def _out_of_reach(
    probe: _Probe, total: float, share: float, most: int, floor: float, ledger: Ledger
) -> InputError:
    verdict = "could not be proved" + " before the time limit ran out" * ledger.out_of_time()
    if probe.upper < share * total:
        verdict = "is out of reach"
    everyone = f"all {counted(most, 'node')} that can take part"
    if floor and not probe.lower:
        return InputError(f"floor {floor:g} {verdict}, even with {everyone}")
    low, high = np.floor(1000 * probe.lower / total), np.ceil(1000 * probe.upper / total)
    return InputError(
        f"reach {share:g} {verdict}: {everyone} together reach "
        f"between {low / 1000:g} and {high / 1000:g}"
    )
