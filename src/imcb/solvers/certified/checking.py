"""Pick the best of several seed sets, and bound its worth from below on fresh draws.

There are two kinds of draws, RR-T-sets and forward cascades, and a check takes the cheaper. On
sets, every entrant gets a bound and they share the risk. On cascades, a race picks the winner
first. The kind of draw, that winner and the number of draws are all settled before the draws that
give the bound, so none of these choices can bias it.
"""

import math
from typing import NamedTuple

import numpy as np

from imcb.diffusion.base import BATCH
from imcb.solvers.certified import betting
from imcb.solvers.certified.strata import Strata
from imcb.support.streams import derive_seed

_CHECKS_PER_SET = 2  # a checking set is cheap: it stops at the first seed, and is not stored
_ERROR_SHARE = 0.6  # cascades aim at this share of the upper bound's sampling error
_SPARE_SHARE = 0.75  # or at this share of the seeds' lead over the wanted bound, if that is more
_PILOT = 16  # the cascades that estimate how large cascades are and how much they vary
_RACE = 4  # a race finds each worth to within the sampling error over the square root of this
_SET_OVERHEAD = 4  # starting a set costs as much as visiting this many nodes


class Need(NamedTuple):
    """What the round's own sample says of the check that it calls for."""

    sets: int  # the size of the sample
    walk: float  # about how many nodes a checking set visits
    error: float  # the share of the upper bound that is due to sampling
    value: float  # the first entrant's worth on the sample, which overrates it
    wanted: float = math.inf  # a lower bound that ends the run


class Checked(NamedTuple):
    winner: int  # a position among the entrants
    lower: float  # the bound on its worth


def check(
    strata: Strata, entrants: list[np.ndarray], need: Need, risk: float, stream: int
) -> Checked:
    """Return the best entrant, with a bound that is too high with chance `risk` at most."""
    return _by_cascades(strata, entrants, need, risk, stream) or _by_sets(
        strata, entrants, _CHECKS_PER_SET * need.sets, risk, stream
    )


def _by_sets(
    strata: Strata, entrants: list[np.ndarray], sets: int, risk: float, stream: int
) -> Checked:
    """Bound every entrant by its hits on the same fresh sets, and take the highest bound."""
    problem, bounds = strata.sampled, []
    for seeds in entrants:
        hits = problem.diffusion.count_covered(seeds, range(sets // BATCH), stream, problem.threads)
        bounds.append(strata.lower_bound(seeds, hits, sets, risk / len(entrants)))
    return Checked(int(np.argmax(bounds)), max(bounds))


def _by_cascades(
    strata: Strata, entrants: list[np.ndarray], need: Need, risk: float, stream: int
) -> Checked | None:
    """Race the entrants and bound the winner, or return None if sets would be cheaper."""
    problem = strata.sampled
    if not problem.diffusion.follows_weights or need.error <= 0:  # a user's model may be slow
        return None

    def run(seeds: np.ndarray, runs: int, purpose: str) -> tuple[np.ndarray, float]:
        own = derive_seed(stream, purpose)
        sizes, worth, _ = problem.diffusion.simulate(seeds, runs, own, problem.threads)
        return worth, float(sizes.mean()) + 1

    def cheaper(size: float, scatter: float) -> bool:
        runs = betting.runs_for(_ERROR_SHARE * need.error, risk, scatter)
        return runs * size < _CHECKS_PER_SET * need.sets * (need.walk + _SET_OVERHEAD)

    if not cheaper(need.value if problem.campaign.values is None else len(entrants[0]), 0):
        return None
    worth, size = run(entrants[0], _PILOT, "pilot")
    if not worth.any() or not cheaper(size, _scatter(worth)):
        return None

    # Rivals meet the same live arcs, so few cascades tell them apart.
    runs = _PILOT + int(_RACE * (_scatter(worth) / need.error) ** 2)
    raced = [run(seeds, runs, "race")[0] for seeds in entrants]
    winner = int(np.argmax([own.sum() for own in raced]))
    worth = np.concatenate([raced[winner], worth])
    # There is no use in being far more precise than the sample's own error and bias, or than the
    # ratio calls for.
    doubt = 2 * worth.std() / len(worth) ** 0.5
    bias = 1 - (worth.mean() + doubt) / max(need.value, worth.mean())
    spare = (worth.mean() - doubt - need.wanted) / worth.mean()
    error = max(_ERROR_SHARE * need.error + max(bias, 0) / 3, _SPARE_SHARE * spare)
    runs = betting.runs_for(error, risk, _scatter(worth))
    fresh = run(entrants[winner], runs, "bound")[0]
    return Checked(winner, betting.lower_bound(fresh, risk, _scatter(worth)))


def _scatter(worth: np.ndarray) -> float:
    """Return the coefficient of variation: the standard deviation over the mean."""
    return float(worth.std() / worth.mean())
