"""Search a group sample by taking out a few seeds and putting back the best, with fading noise.

A move is judged by how far the communities fall short of a level a little above the best lowest
coverage so far, or above the floor. The shortfalls count squared, against the spread at a price
that rises while the floor is met and falls while it is not.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from imcb.compiling import kernel
from imcb.solvers.balance.sample import GroupSample
from imcb.solvers.paper.matroid import Matroid
from imcb.support.primitives import STEP, uniform
from imcb.support.streams import derive_seed
from imcb.support.threads import map_ranges

_CHAINS, _BURSTS = 2, 24
_COLD = 0.004  # the last margin, by which the level lies above what was reached
_NOISE = 2  # times the margin: how far a candidate's merit may be overrated
_TEMPER = 0.1  # times the margin: the usual loss that a move may bring
_MOVES_PER_SEED = 1500
_ALL_CANDIDATES = 1500  # with more nodes than this, a burst looks only at the promising ones


class _Chain(NamedTuple):
    seeds: np.ndarray  # −1 for an empty place
    best: np.ndarray
    record: np.ndarray  # the best seeds' lowest coverage up to the floor, their spread, the price
    covered: np.ndarray  # weight, by group
    hits: np.ndarray
    gain: np.ndarray  # uncovered weight, by pair
    taken: np.ndarray  # by node
    room: np.ndarray  # by budget


def anneal(
    sample: GroupSample,
    matroid: Matroid,
    start: np.ndarray,
    floor: float,
    counted: np.ndarray,
    *,
    heat: float,
    work: float,
    seed: int,
    threads: int,
    out_of_time: Callable[[], bool],
) -> np.ndarray:
    """Seeds that raise the lowest coverage of the `counted` groups to `floor`, and then spread.

    `start` need not fill the budgets. `work` counts the entries read, so no clock has a say.
    """
    level = floor * sample.sets

    def run(number: int) -> _Chain:
        chain = _begin(sample, matroid, start)
        for burst in range(_BURSTS):
            margin = heat * (min(_COLD / heat, 1)) ** (burst / (_BURSTS - 1))
            candidates = _candidates(sample, matroid, chain, counted, level, margin)
            moves = _MOVES_PER_SEED * matroid.rank // _BURSTS
            limits = (moves, int(work / _BURSTS), np.uint64(derive_seed(seed, number, burst)))
            _burst(sample, matroid.community, chain, candidates, counted, level, margin, *limits)
            if out_of_time():
                break
        return chain

    runs = map_ranges(lambda: lambda *ends: list(map(run, range(*ends))), range(_CHAINS), threads)
    chains = [chain for part in runs for chain in part]
    return np.sort(max(chains, key=lambda chain: tuple(chain.record[:2])).best)


def _begin(sample: GroupSample, matroid: Matroid, start: np.ndarray) -> _Chain:
    cover, taken = sample.cover, np.zeros(len(matroid.community), bool)
    hits = cover.hits(sample.pairs_of(start))
    seeds = np.concatenate([start, np.full(matroid.rank - len(start), -1)]).astype(np.int64)
    taken[start] = True
    return _Chain(
        seeds,
        seeds.copy(),
        np.array([-1.0, 0.0, 0.01]),
        np.rint(sample.shares(hits > 0) * sample.sets),
        hits,
        cover.node_sums(cover.weight * (hits == 0)).astype(np.int32),
        taken,
        matroid.budgets - np.bincount(matroid.community[start], minlength=len(matroid.budgets)),
    )


def _candidates(
    sample: GroupSample,
    matroid: Matroid,
    chain: _Chain,
    counted: np.ndarray,
    floor: float,
    margin: float,
) -> np.ndarray:
    """The seeds, and the nodes that add most overall or to the group that they help most."""
    allowed = matroid.budgets[matroid.community] > 0
    if np.count_nonzero(allowed) <= _ALL_CANDIDATES:
        return np.flatnonzero(allowed)
    covered, count = chain.covered, len(allowed)
    short = np.maximum(_level(covered, counted, floor) * (1 + 4 * margin) - covered, 0) * counted
    urgency = short / max(short.max(), 1e-9) + 0.02 * counted
    urgency[-1] = chain.record[2]
    merit = np.bincount(sample.pair_node, chain.gain * urgency[sample.pair_group], count)
    found = [Matroid.of(matroid.community, 3 * matroid.budgets).heaviest(merit)]
    each = 2 + (_ALL_CANDIDATES + 2 * matroid.rank) // sample.groups
    by_group = Matroid.of(sample.pair_group, np.full(sample.groups, each))
    found.append(sample.pair_node[by_group.heaviest(chain.gain * allowed[sample.pair_node])])
    return np.union1d(np.concatenate(found), np.flatnonzero(chain.taken))


@kernel
def _level(covered: np.ndarray, counted: np.ndarray, floor: float) -> float:
    """The lowest coverage that is not 0, or the floor if that is lower."""
    level = math.inf
    for group in range(len(covered)):
        if counted[group] and covered[group]:
            level = min(level, covered[group])
    return max(min(floor, level if level < math.inf else 1.0), 1.0)


@kernel
def _toggle(sample: GroupSample, community: np.ndarray, chain: _Chain, v: int, sign: int) -> int:
    """Put a seed in (1) or take it out (−1). Return the work done."""
    start, members, weight, pair_start, sets = sample.cover
    hits, gain, covered, groups = chain.hits, chain.gain, chain.covered, sample.pair_group
    work = 0
    chain.taken[v] = sign > 0
    chain.room[community[v]] -= sign
    for pair in sample.pairs[sample.node_start[v] : sample.node_start[v + 1]]:
        changed = 0
        for entry in range(pair_start[pair], pair_start[pair + 1]):
            r = sets[entry]
            hits[r] += sign
            if hits[r] == (sign > 0):
                step, first, stop = sign * weight[r], start[r], start[r + np.uint64(1)]
                changed += step
                work += 4 + int(np.int64(stop - first))
                for member in range(first, stop):
                    gain[members[member]] -= step
        covered[groups[pair]] += changed
        work += int(np.int64(pair_start[pair + 1] - pair_start[pair]))
    return work


@kernel
def _burst(
    sample: GroupSample,
    community: np.ndarray,
    chain: _Chain,
    candidates: np.ndarray,
    counted: np.ndarray,
    floor: float,
    margin: float,
    moves: int,
    work: int,
    state: np.uint64,
) -> None:
    seeds, best, record, covered, _, gain, taken, room = chain
    node_start, pairs, groups = sample.node_start, sample.pairs, sample.pair_group
    short, before, whole = np.zeros(len(covered)), seeds.copy(), len(covered) - 1
    one, level = np.int64(1), 0.0
    for move in range(moves):
        level = min(floor, record[0]) if record[0] > 0 else _level(covered, counted, floor)
        scale, level = 1 / (2 * margin * level), level * (1 + margin)
        value, full = record[2] * covered[whole], True
        for group in range(whole):
            value -= counted[group] * max(level - covered[group], 0) ** 2 * scale
        for place in range(len(seeds)):
            before[place] = seeds[place]
            full &= seeds[place] >= 0
        for _ in range(1 + (move - 1) % 3 if move else 0):
            state += STEP
            place = int(uniform(state) * len(seeds))
            if seeds[place] >= 0:
                work -= _toggle(sample, community, chain, seeds[place], -one)
                seeds[place] = -1

        for place in range(len(seeds)):
            if seeds[place] >= 0:
                continue
            for group in range(whole):
                short[group] = counted[group] * max(level - covered[group], 0)
            top = -1.0
            for v in candidates:
                if taken[v] or not room[community[v]]:
                    continue
                merit = 0.0
                for i in range(node_start[v], node_start[v + 1]):
                    group, more = groups[pairs[i]], gain[pairs[i]]
                    useful = min(more, short[group])
                    merit += useful * (2 * short[group] - useful) * scale
                    merit += record[2] * more * (group == whole)
                work -= 2 + node_start[v + 1] - node_start[v]
                if merit * (1 + _NOISE * margin) > top:
                    state += STEP
                    merit *= 1 + _NOISE * margin * uniform(state)
                    if merit > top:
                        top, seeds[place] = merit, v
            work -= _toggle(sample, community, chain, seeds[place], one)

        lowest, change = floor, record[2] * covered[whole] - value
        for group in range(whole):
            if counted[group]:
                lowest = min(lowest, covered[group])
                change -= max(level - covered[group], 0) ** 2 * scale
        if lowest > record[0] or (lowest == record[0] and covered[whole] > record[1]):
            record[0], record[1] = lowest, covered[whole]
            for place in range(len(seeds)):
                best[place] = seeds[place]
        state += STEP
        if full and change < _TEMPER * margin * level * math.log(1 - uniform(state)):
            for sign, own in ((-one, seeds), (one, before)):
                for place in range(len(seeds)):
                    if seeds[place] != before[place]:
                        work -= _toggle(sample, community, chain, own[place], sign)
            for place in range(len(seeds)):
                seeds[place] = before[place]
        met = True
        for group in range(whole):
            met &= covered[group] >= floor or not counted[group]
        record[2] = min(max(record[2] * (1.01 if met else 0.99), 1e-4), 1e3)
        if work < 0:
            break
