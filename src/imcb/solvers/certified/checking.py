"""Pick the best of several seed sets, and bound its worth from below on fresh draws.

There are two kinds of draws, RR sets and forward cascades, and a check takes the cheaper. On
sets, every entrant gets a bound and they share the risk. On cascades, a race first picks the winner
and measures how much its cascades vary. The kind of draw, the winner and the stakes are all settled
before the draws that give the bound, so none of these choices can bias it.

Cascades are the wrong kind if much of the worth lies in rare large ones. A race that meets such a
cascade finds that too many would be needed. A race that meets none finds less worth than sets show.
Either way, the check falls back on sets, whose cost does not depend on how cascades vary.
"""

import math
from typing import NamedTuple

import numpy as np

from imcb.solvers.certified import betting
from imcb.solvers.certified.groups import Group
from imcb.solvers.problem import Problem
from imcb.support.streams import derive_seed

# Costs are counted in visits to a node.
_CHECKS_PER_SET = 2  # a checking set is cheap: it stops at the first seed, and is not stored
_SET_OVERHEAD = 4  # the cost of starting a set
_NEXT_ROUND = 3  # a further round costs about this many times this one's draws
_BYTES_PER_CASCADE = 64  # its size and worth, and the copies of them that the bound makes
_MEMORY_SHARE = 0.2  # cascades get this share of the memory limit, beside the round's sample

_ERROR_SHARE = 0.6  # cascades aim at this share of the upper bound's sampling error
_OVERFIT_SHARE = 1 / 3  # and may add this share of the amount by which the sample overrates seeds
_MEAN_ERROR = 0.2  # behind a rough bound, the mean's standard error is this share of that aim
_LEAST_GROWTH, _MOST_GROWTH = 1.15, 3  # of the cascades behind a bound, between two looks at it

_PILOT = 16  # the cascades of a race's first lap
_LAP_GROWTH = 4  # a lap multiplies the cascades of a race by this much at most
_RACE_ERROR = 0.15  # a race finds each lead to within this share of the sampling error
_SHORTEST_RACE, _LONGEST_RACE = 1 / 12, 1 / 2  # as shares of the cascades that the bound takes
_DOUBT = 2.5  # a race's mean may be this many standard errors off
_AUDIT_SHARE = 1 / 8  # this share of the sample's size is drawn to test a race that looks too low
_AUDIT_RISK = 0.001  # the chance that those sets overrate the seeds, which costs only time


class Need(NamedTuple):
    """What the round's own sample says of the check that it calls for."""

    sets: int  # the size of the sample
    walk: float  # about how many nodes a checking set visits
    visits: int  # the nodes that the sample's own sets visited
    error: float  # the share of the upper bound that is due to sampling
    value: float  # the first entrant's worth on the sample, which overrates it
    wanted: float = math.inf  # a lower bound that ends the run
    rough: float = 0  # an error that will do for a bound from cascades


class CascadeCost(NamedTuple):
    """What decides the cost of a bound from cascades."""

    size: float  # the nodes that one reaches, on average
    scatter: float  # the coefficient of variation of its worth: standard deviation over mean

    def visits(self, error: float, risk: float) -> float:
        """Estimate the cost of a bound that lies within the share `error` of the mean."""
        return (self.size + 1) * betting.runs_for(error, risk, self.scatter)


class Checked(NamedTuple):
    """The outcome of a check. Entrants are given by their position."""

    winner: int
    lower: float  # the bound on its worth
    estimate: float  # its mean worth on the draws behind that bound
    unbeaten: list[int]  # the winner, and those that could not be told from it
    cost: CascadeCost | None = None  # if the draws were cascades


class _Race(NamedTuple):
    """The outcome of a race, and what the winner's cascades say of the bound to come."""

    winner: int
    unbeaten: list[int]
    mean: float
    cost: CascadeCost
    usual_runs: int  # the cascades that make the bound about as precise as the sample is
    most_runs: int  # more would cost more than sets or than a further round, or not fit in memory


def check(
    network: Group, entrants: list[np.ndarray], need: Need, risk: float, stream: int
) -> Checked:
    """Return the best entrant, with a bound that is too high with chance `risk` at most."""
    if race := _race(network, entrants, need, risk, stream):
        return _by_cascades(network, entrants[race.winner], race, need.wanted, risk, stream)
    return _by_sets(network, entrants, _CHECKS_PER_SET * need.sets, risk, stream)


def _by_sets(
    network: Group, entrants: list[np.ndarray], sets: int, risk: float, stream: int
) -> Checked:
    """Bound every entrant by its hits on the same fresh sets, and take the highest bound."""
    checks = []
    for place, seeds in enumerate(entrants):
        estimate, lower = network.measure(seeds, sets, risk / len(entrants), stream)
        checks.append(Checked(place, lower, estimate, [place]))
    return max(checks, key=lambda checked: checked.lower)


def _by_cascades(
    network: Group, seeds: np.ndarray, race: _Race, wanted: float, risk: float, stream: int
) -> Checked:
    """Run cascades until the bound is `wanted`, or is as good as it is worth making it."""
    problem, scatter = network.sampled, race.cost.scatter
    runs = int(min(race.usual_runs, _runs_to_reach(wanted, race.mean, risk, scatter)))
    stakes = betting.stakes_for(runs, risk, scatter)
    worth = np.empty(0)
    while True:
        own = derive_seed(stream, "bound", len(worth))
        more = problem.diffusion.simulate(seeds, runs - len(worth), own, problem.threads)
        worth = np.concatenate([worth, more.worth])
        lower, mean = betting.lower_bound(worth, stakes, risk), float(worth.mean())
        # Go on toward `wanted` if that looks affordable, and otherwise to the usual precision.
        goal = _runs_to_reach(wanted, mean, risk, scatter)
        goal = max(goal, _LEAST_GROWTH * runs) if goal <= race.most_runs else race.usual_runs
        if lower >= wanted or runs >= min(goal, race.most_runs):
            return Checked(race.winner, lower, mean, race.unbeaten, race.cost)
        runs = min(math.ceil(goal), _MOST_GROWTH * runs, race.most_runs)


def _runs_to_reach(wanted: float, mean: float, risk: float, scatter: float) -> float:
    """Estimate how many cascades of this mean give the bound `wanted`."""
    return betting.runs_for(1 - wanted / mean, risk, scatter) if mean > wanted else math.inf


def _race(
    network: Group, entrants: list[np.ndarray], need: Need, risk: float, stream: int
) -> _Race | None:
    """Find the entrant whose cascades are worth most, or return None if sets suit better.

    The race goes in laps of growing length, until it knows enough to set up the bound.
    """
    problem = network.sampled
    if not problem.diffusion.follows_weights or need.error <= 0:  # a user's model may be slow
        return None
    least_size = need.value if problem.campaign.values is None else len(entrants[0])
    if not _affordable_runs(problem, CascadeCost(least_size, 0), need, risk):
        return None

    worth = {place: np.empty(0) for place in range(len(entrants))}  # of those still in the race
    visits, done, runs = np.zeros(len(entrants)), 0, _PILOT
    while runs >= _LEAST_GROWTH * done:
        lap = derive_seed(stream, "race", done)
        for place in worth:
            more = problem.diffusion.simulate(entrants[place], runs - done, lap, problem.threads)
            worth[place] = np.concatenate([worth[place], more.worth])
            visits[place] += more.sizes.sum()
        done, winner = runs, max(worth, key=lambda place: worth[place].sum())
        leading = worth[winner]
        if not (mean := float(leading.mean())):
            return None
        cost = CascadeCost(visits[winner] / done, float((leading / mean).std()))
        if not (most_runs := _affordable_runs(problem, cost, need, risk)):
            return None
        usual_runs = min(_usual_runs(leading, cost.scatter, need, risk), most_runs)
        bound_runs = min(usual_runs, _runs_to_reach(need.wanted, mean, risk, cost.scatter))

        # Nobody drops out until the leader's worth is known to within the sampling error. After
        # that, little more is needed, since all entrants meet the same live arcs.
        fair_runs = (cost.scatter / need.error) ** 2
        if _LEAST_GROWTH * done > fair_runs:
            worth = {i: own for i, own in worth.items() if _highest_mean(own - leading) >= 0}
        unsure = max(((own - leading) / mean).std() for own in worth.values())
        deciding = min((unsure / (_RACE_ERROR * need.error)) ** 2, _LONGEST_RACE * bound_runs)
        runs = int(min(max(fair_runs, deciding, _SHORTEST_RACE * bound_runs), _LAP_GROWTH * done))

    if _misses_large_cascades(network, entrants[0], _highest_mean(leading), need, stream):
        return None
    round_runs = int((need.visits + _SET_OVERHEAD * need.sets) / (cost.size + 1))
    most_runs = min(most_runs, _NEXT_ROUND * (round_runs + usual_runs))
    return _Race(winner, list(worth), mean, cost, usual_runs, most_runs)


def _affordable_runs(problem: Problem, cost: CascadeCost, need: Need, risk: float) -> int:
    """Return how many cascades fit in memory and cost less than sets, or 0 if that is too few."""
    cost_of_sets = _CHECKS_PER_SET * need.sets * (need.walk + _SET_OVERHEAD)
    fitting = _MEMORY_SHARE * problem.settings.max_memory * 2**30 / _BYTES_PER_CASCADE
    runs = int(min(cost_of_sets / (cost.size + 1), fitting))
    return runs if runs >= betting.runs_for(_ERROR_SHARE * need.error, risk, cost.scatter) else 0


def _usual_runs(worth: np.ndarray, scatter: float, need: Need, risk: float) -> int:
    """Return how many cascades like these make a bound about as precise as the sample is."""
    overfit = max(0, 1 - _highest_mean(worth) / max(need.value, worth.mean()))
    error = _ERROR_SHARE * need.error + _OVERFIT_SHARE * overfit
    if need.rough <= error:
        return betting.runs_for(error, risk, scatter)
    # The mean behind a rough bound must still be precise, since it informs the next round.
    measuring = math.ceil((scatter / (_MEAN_ERROR * error)) ** 2)
    return max(betting.runs_for(need.rough, risk, scatter), measuring)


def _misses_large_cascades(
    network: Group, seeds: np.ndarray, highest_mean: float, need: Need, stream: int
) -> bool:
    """Return whether fresh sets show the seeds to be worth more than any entrant's cascades did.

    The round's own sample cannot show that, since it overrates the seeds that it chose.
    """
    if highest_mean >= need.value * (1 - need.error):
        return False
    sets, own = _AUDIT_SHARE * need.sets, derive_seed(stream, "audit")
    return network.measure(seeds, sets, _AUDIT_RISK, own)[1] > highest_mean


def _highest_mean(worth: np.ndarray) -> float:
    """Return the highest mean that these cascades make plausible, if they are typical."""
    unit = np.abs(worth).max() or 1.0  # so that squaring a huge value cannot overflow
    return float(worth.mean() + _DOUBT * unit * (worth / unit).std() / math.sqrt(len(worth)))
