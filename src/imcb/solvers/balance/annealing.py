"""Simulated annealing on a group sample: take out a few seeds, and put back the best.

A move is judged by how far the groups fall short of a target, which lies a little above the best
lowest coverage so far, or above the floor. The shortfalls count squared. Against them counts the
spread, which is the first group's coverage, at a price that rises while the floor is met and falls
while it is not. Until some seeds have reached every group, the target is barely above 0, so that
a move is judged by how many groups it leaves out.

One temperature, which falls from burst to burst, sets three things: how far above the best the
target lies, how much noise the choice of a seed gets, and how large a loss a move may bring.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from imcb.compiling import kernel
from imcb.solvers.balance.sample import GRAIN, GroupSample
from imcb.solvers.matroid import Matroid, Room
from imcb.support.primitives import ONE, STEP, has_room, take_place, uniform
from imcb.support.streams import derive_seed
from imcb.support.threads import map_ranges

_CHAINS = 2  # Independent runs, of which the best is kept.
_BURSTS = 24  # Runs of moves at one temperature. The clock is read between them.
_MOVES_PER_SEED, _MOVES_PER_SWAP = 1500, 20  # A chain makes the fewer of these many moves.
_MOST_REMOVED = 3  # A move takes out one seed, then two, and so on up to this many.

_FINAL_TEMPERATURE = 0.004
_NOISE = 2  # Times the temperature: the share by which a candidate's merit may be overrated.
_TOLERATED_LOSS = 0.1  # Times the temperature and the target: the mean loss that is accepted.

_FIRST_PRICE, _LOWEST_PRICE, _HIGHEST_PRICE = 0.01, 1e-4, 1e3
_PRICE_RISE, _PRICE_FALL = 1.01, 0.99

_ALL_CANDIDATES = 1500  # With more nodes than this, a burst looks only at a shortlist.
_SHORTLIST_PER_SEED = 3
_SHORTLIST_REACH = 4  # Times the temperature: groups this near the lowest shape the shortlist.
_LEAST_URGENCY = 0.02  # What the other groups count for there, where the lowest counts 1.

_EMPTY = -1  # A place in `_Chain.seeds` that holds no seed.
_SET_OVERHEAD, _CANDIDATE_OVERHEAD = 4, 2  # Their work, in entries read.
_PAIRS_PER_ENTRY = 2  # A candidate's pairs lie side by side, so they are read faster.
# The places in `_Chain.status`.
_BEST_LOWEST, _BEST_SPREAD, _SPREAD_PRICE = range(3)


class _Chain(NamedTuple):
    """The state of one run. If seeds leave n groups at 0, their lowest coverage counts as −n."""

    seeds: np.ndarray
    best: np.ndarray  # The best seeds so far.
    status: np.ndarray  # Their lowest coverage, up to the floor; their spread; the spread's price.
    covered: np.ndarray  # For each group, the worth of the sets that hold a seed.
    hits: np.ndarray  # For each set, the seeds that it holds.
    gain: np.ndarray  # For each pair of a node and a group, the worth of its uncovered sets.
    taken: np.ndarray  # For each node, whether it is a seed.
    room: Room  # The places that are left.


def anneal(
    sample: GroupSample,
    matroid: Matroid,
    start: np.ndarray,
    floor: float,
    counted: np.ndarray,
    *,
    temperature: float,
    work: float,
    seed: int,
    threads: int,
    out_of_time: Callable[[], bool],
) -> np.ndarray:
    """Raise the lowest coverage of the `counted` groups up to `floor`, and then the spread.

    The seeds in `start` need not fill every place, but those returned do. A chain ends once it has
    read `work` entries of the sample, so the result does not depend on the machine's speed.
    """
    if floor <= 0 or not counted.any():  # Only the spread is left to raise.
        floor, counted = 1.0, np.zeros_like(counted)
    cooling = min(_FINAL_TEMPERATURE / temperature, 1)
    per_seed = min(_MOVES_PER_SEED, _MOVES_PER_SWAP * len(matroid.community))
    moves = 1 + per_seed * matroid.rank // _BURSTS

    def run(number: int) -> _Chain:
        chain = _start_chain(sample, matroid, start)
        for burst in range(_BURSTS):
            current = temperature * cooling ** (burst / (_BURSTS - 1))
            goal = counted, floor, current
            candidates = _shortlist(sample, matroid, chain, *goal)
            limits = (moves, int(work / _BURSTS), np.uint64(derive_seed(seed, number, burst)))
            _burst(sample, matroid.community, chain, candidates, *goal, *limits)
            if out_of_time():
                break
        return chain

    runs = map_ranges(lambda: lambda *ends: list(map(run, range(*ends))), range(_CHAINS), threads)
    chains = [chain for part in runs for chain in part]
    winner = max(chains, key=lambda chain: (chain.status[_BEST_LOWEST], chain.status[_BEST_SPREAD]))
    return np.sort(winner.best)


def _start_chain(sample: GroupSample, matroid: Matroid, start: np.ndarray) -> _Chain:
    cover, taken = sample.cover, np.zeros(len(matroid.community), bool)
    hits = sample.hits(start)
    seeds = np.concatenate([start, np.full(matroid.rank - len(start), _EMPTY)]).astype(np.int64)
    taken[start] = True
    return _Chain(
        seeds=seeds,
        best=seeds.copy(),
        status=np.array([-math.inf, 0.0, _FIRST_PRICE]),
        covered=sample.worth_of(hits > 0),
        hits=hits,
        gain=cover.node_sums(sample.worth * (hits == 0)),
        taken=taken,
        room=matroid.room(start),
    )


def _shortlist(
    sample: GroupSample,
    matroid: Matroid,
    chain: _Chain,
    counted: np.ndarray,
    floor: float,
    temperature: float,
) -> np.ndarray:
    """Return the seeds, the nodes that add most overall, and those that add most to each group."""
    allowed = matroid.usable
    if np.count_nonzero(allowed) <= _ALL_CANDIDATES:
        return np.flatnonzero(allowed)
    target = _lowest_reached(chain.covered, counted, floor) * (1 + _SHORTLIST_REACH * temperature)
    short = np.maximum(target - chain.covered, 0) * counted
    urgency = short / max(short.max(), GRAIN) + _LEAST_URGENCY * counted
    urgency[0] += chain.status[_SPREAD_PRICE]
    merit = np.bincount(sample.pair_node, chain.gain * urgency[sample.pair_group], len(allowed))
    found = [matroid.times(_SHORTLIST_PER_SEED).heaviest(merit)]
    each = 2 + (_ALL_CANDIDATES + 2 * matroid.rank) // sample.groups
    by_group = Matroid.of(sample.pair_group, np.full(sample.groups, each))
    found.append(sample.pair_node[by_group.heaviest(chain.gain * allowed[sample.pair_node])])
    return np.union1d(np.concatenate(found), np.flatnonzero(chain.taken))


@kernel
def _lowest_reached(covered: np.ndarray, counted: np.ndarray, floor: float) -> float:
    """Return the lowest coverage that is not 0, or the floor if that is lower."""
    lowest = math.inf
    for group in range(len(covered)):
        if counted[group] and covered[group]:
            lowest = min(lowest, covered[group])
    return min(floor, lowest if lowest < math.inf else 1.0)


@kernel
def _toggle(sample: GroupSample, community: np.ndarray, chain: _Chain, v: int, sign: int) -> int:
    """Make node v a seed if `sign` is 1, or take it out if it is −1. Return the work done."""
    start, members, _, listed, sets = sample.cover
    hits, gain, worth = chain.hits, chain.gain, sample.worth
    work = 0
    chain.taken[v] = sign > 0
    take_place(chain.room, community[v], sign)
    for pair in range(sample.pair_start[v], sample.pair_start[v + 1]):
        changed = 0.0
        for entry in range(listed[pair], listed[pair + ONE]):
            r = sets[entry]
            hits[r] += sign
            if hits[r] == (sign > 0):  # The set has gained its first seed, or lost its last.
                step, first, stop = sign * worth[r], start[r], start[r + ONE]
                changed += step
                work += _SET_OVERHEAD + int(np.int64(stop - first))
                for member in range(first, stop):
                    gain[members[member]] -= step
        chain.covered[sample.pair_group[pair]] += changed
        work += int(np.int64(listed[pair + ONE] - listed[pair]))
    return work


@kernel
def _burst(
    sample: GroupSample,
    community: np.ndarray,
    chain: _Chain,
    candidates: np.ndarray,
    counted: np.ndarray,
    floor: float,
    temperature: float,
    moves: int,
    work: int,
    state: np.uint64,
) -> None:
    """Make moves at one temperature until `moves` or `work` is used up."""
    seeds, best, status, covered, _, gain, taken, room = chain
    pair_start, pair_group, groups = sample.pair_start, sample.pair_group, len(covered)
    short, before = np.zeros(groups), seeds.copy()
    one = np.int64(1)  # A literal would have `_toggle` compiled once for each sign.
    for move in range(moves):
        # Score the seeds as they are.
        level = max(status[_BEST_LOWEST], GRAIN / 2)
        if status[_BEST_LOWEST] == -math.inf:
            level = _lowest_reached(covered, counted, floor)
        scale, target = 1 / (2 * temperature * level), level * (1 + temperature)
        # The price is for shares of the spread against shares of the level, which may be tiny.
        price = status[_SPREAD_PRICE] * level / max(status[_BEST_SPREAD], level)
        score, was_full = price * covered[0], True
        for group in range(groups):
            score -= counted[group] * max(target - covered[group], 0) ** 2 * scale
        for place in range(len(seeds)):
            before[place] = seeds[place]
            was_full &= seeds[place] != _EMPTY

        # Take out seeds at random. The first move only fills the places that are empty.
        for _ in range(1 + (move - 1) % _MOST_REMOVED if move else 0):
            state += STEP
            place = int(uniform(state) * len(seeds))
            if seeds[place] != _EMPTY:
                work -= _toggle(sample, community, chain, seeds[place], -one)
                seeds[place] = _EMPTY

        # Fill each empty place with the candidate that adds most to the score, with some noise.
        for place in range(len(seeds)):
            if seeds[place] != _EMPTY:
                continue
            for group in range(groups):
                short[group] = counted[group] * max(target - covered[group], 0)
            top = -1.0
            for v in candidates:
                if taken[v] or not has_room(room, community[v]):
                    continue
                merit, first, stop = 0.0, pair_start[v], pair_start[v + 1]
                for pair in range(first, stop):
                    missing = short[pair_group[pair]]
                    useful = min(gain[pair], missing)
                    merit += useful * (2 * missing - useful)
                merit *= scale
                if first < stop and pair_group[first] == 0:
                    merit += price * gain[first]
                work -= _CANDIDATE_OVERHEAD + int(np.int64(stop - first)) // _PAIRS_PER_ENTRY
                if merit * (1 + _NOISE * temperature) > top:
                    state += STEP
                    merit *= 1 + _NOISE * temperature * uniform(state)
                    if merit > top:
                        top, seeds[place] = merit, v
            work -= _toggle(sample, community, chain, seeds[place], one)

        # Score the new seeds, and keep a copy if they are the best so far.
        lowest, spread, left_out = floor, covered[0], 0
        change = price * spread - score
        for group in range(groups):
            if counted[group]:
                lowest = min(lowest, covered[group])
                left_out += covered[group] == 0
                change -= max(target - covered[group], 0) ** 2 * scale
        lowest -= left_out
        if (lowest, spread) > (status[_BEST_LOWEST], status[_BEST_SPREAD]):
            status[_BEST_LOWEST], status[_BEST_SPREAD] = lowest, spread
            for place in range(len(seeds)):
                best[place] = seeds[place]

        # Undo a move that loses too much, by Metropolis's rule.
        state += STEP
        tolerated = _TOLERATED_LOSS * temperature * target * math.log(1 - uniform(state))
        if was_full and change < tolerated:
            for sign, own in ((-one, seeds), (one, before)):
                for place in range(len(seeds)):
                    if seeds[place] != before[place]:
                        work -= _toggle(sample, community, chain, own[place], sign)
            for place in range(len(seeds)):
                seeds[place] = before[place]

        floor_met = True
        for group in range(groups):
            floor_met &= covered[group] >= floor or not counted[group]
        price = status[_SPREAD_PRICE] * (_PRICE_RISE if floor_met else _PRICE_FALL)
        status[_SPREAD_PRICE] = min(max(price, _LOWEST_PRICE), _HIGHEST_PRICE)
        if work < 0:
            break
