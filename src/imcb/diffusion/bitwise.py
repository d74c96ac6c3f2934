"""Cascades by the thousand on small graphs, one to each bit of a row of machine words.

Every bit has draws of its own, so cascades are as independent as if run one by one. For the paper's
Greedy, bit c of word j is cascade j of candidate c.
"""

import math
from typing import NamedTuple

import numpy as np

from imcb.compiling import kernel
from imcb.network.graph import Graph
from imcb.support.primitives import (
    ONE,
    STEP,
    ZERO,
    high_product,
    scramble,
    subroutine,
    substream,
    uniform,
)

_BYTE_MAX = 255
MAX_WORDS = 248  # the most words in a row: whole vectors, and few enough to be counted in a byte
_VECTOR = 8  # words in the widest vector register
_LOW_BITS = np.uint64(0x0101010101010101)  # the lowest bit of each byte
_LOW_BYTES = np.uint64(0x000000FF000000FF)  # the lowest byte of each half
_DIGITS = 8  # the binary digits of a chance that are built from fair bits
_SLACK = 1e-12  # the rounding error that a sum of weights may have
# A node's entry in `reached` is 0 if no cascade has reached it, 1 if some have, and this if it is
# a seed of them all.
_SEED = 2

# The first rows of `live` hold the latest tosses, the cascades in which an LT node has no live arc
# yet, and the last digit of the IC adder. The rows for arcs begin at _FIRST_ARC_ROW.
_HEADS, _UNCLAIMED, _SUM, _FIRST_ARC_ROW = range(4)


class Sweep(NamedTuple):
    """A graph, and the order in which a sweep visits its nodes."""

    order: np.ndarray  # topological if `acyclic`, so that one sweep finishes a cascade
    acyclic: bool
    exclusive: bool  # LT: an arc can be live only where the node's earlier arcs are not
    in_start: np.ndarray
    source: np.ndarray
    weight: np.ndarray
    out_start: np.ndarray
    target: np.ndarray

    @property
    def live_rows(self) -> int:
        """How many rows of draws must be remembered at once."""
        arcs = np.diff(self.in_start).max() if self.acyclic else len(self.source)
        return int(_FIRST_ARC_ROW + arcs)


def plan_sweep(graph: Graph, *, exclusive: bool) -> Sweep:
    """Order the nodes topologically as far as possible. The rest follow by number."""
    out_start, target, _ = graph.outgoing
    order, waiting = np.empty(graph.nodes, np.int64), graph.incoming.degree
    ordered = _order_nodes(out_start, target, waiting, order)
    order[ordered:] = np.flatnonzero(waiting)
    return Sweep(order, ordered == graph.nodes, exclusive, *graph.incoming, out_start, target)


def zero_rows(count: int, words: int) -> np.ndarray:
    """Allocate rows of at least `words` words, as aligned vectors, on which loops run fastest."""
    words += -words % _VECTOR
    space = np.zeros(count * words + _VECTOR, np.uint64)
    first = -(space.ctypes.data // 8) % _VECTOR
    return space[first : first + count * words].reshape(count, words)


@kernel(allocates=False)
def _order_nodes(
    out_start: np.ndarray, target: np.ndarray, waiting: np.ndarray, order: np.ndarray
) -> int:
    """Sort topologically by Kahn's algorithm. Return how many nodes no cycle leads to."""
    head = tail = 0
    for v in range(len(order)):
        if not waiting[v]:
            order[tail] = v
            tail += 1
    while head < tail:
        for arc in range(out_start[order[head]], out_start[order[head] + 1]):
            waiting[target[arc]] -= 1
            if not waiting[target[arc]]:
                order[tail] = target[arc]
                tail += 1
        head += 1
    return tail


@kernel(allocates=False)
def _toss(chance: float, heads: np.ndarray, state: np.uint64) -> np.uint64:
    """Set each bit of `heads` with exactly this chance, and return the stream's new state.

    An OR with fair bits takes a chance p to (1 + p)/2, and an AND takes it to p/2. That builds the
    leading binary digits of the chance. The remainder is so small that it is cheaper to set a
    Poisson number of random bits.
    """
    words, rarer = len(heads), max(0.0, min(chance, 1 - chance))
    digits = int((rarer + _SLACK) * 2**_DIGITS)
    for j in range(words):
        heads[j] = ZERO
    for place in range(_DIGITS):
        if digits & ((2 << place) - 1):
            digit = ~ZERO if digits >> place & 1 else ZERO
            for j in range(words):
                state += STEP
                fair = scramble(state)
                heads[j] = heads[j] & fair | digit & (heads[j] | fair)

    built = digits / 2**_DIGITS
    if rarer > built + (_SLACK if digits else 0):
        untouched = math.exp(64 * words * math.log1p((built - rarer) / (1 - built)))
        state += STEP
        product = uniform(state)
        while product > untouched:
            bit = high_product(scramble(state + STEP), np.uint64(64 * words))
            heads[bit >> np.uint64(6)] |= ONE << (bit & np.uint64(63))
            state += STEP + STEP
            product *= uniform(state)
    if chance > 0.5:
        for j in range(words):
            heads[j] = ~heads[j]
    return state


@subroutine
def _conditional_chance(weight: float, left: float) -> float:
    """Return an LT arc's chance given that the earlier arcs, which left this weight, are dead."""
    return 0.0 if weight <= 0 else weight / left if weight < left - _SLACK else 1.0


@kernel(allocates=False)
def _sweep_once(
    sweep: Sweep,
    seed: np.uint64,
    stream: int,
    active: np.ndarray,
    reached: np.ndarray,
    live: np.ndarray,
    rows: np.ndarray,
) -> None:
    """Finish the cascades on an acyclic graph.

    Tosses are the cost, so in-arcs of equal weight are first merged in pairs into arcs that count
    double. Under LT a fair bit picks one of the pair. Under IC only the number of active
    in-neighbours matters: a binary adder keeps its last digit and carries the rest.
    """
    heads, unclaimed, odd = live[_HEADS], live[_UNCLAIMED], live[_SUM]
    words, exclusive, state = len(heads), sweep.exclusive, substream(seed, stream)
    for v in sweep.order:
        arc, stop, left, own = sweep.in_start[v], sweep.in_start[v + 1], 1.0, active[v]
        while arc < stop and reached[v] != _SEED:
            weight, count, pool, spare = sweep.weight[arc], 0, active, _FIRST_ARC_ROW
            while arc < stop and sweep.weight[arc] == weight:
                rows[count] = sweep.source[arc]
                count += reached[sweep.source[arc]] != 0
                arc += 1
            while count:
                reached[v] = 1
                pairs = count // 2 if exclusive else (count - 1) // 2
                adding = pairs > 0 and not exclusive
                if adding:
                    last = pool[rows[count - 1]]
                    for j in range(words):
                        odd[j] = last[j]
                for pair in range(pairs):
                    a, b, merged = pool[rows[2 * pair]], pool[rows[2 * pair + 1]], live[spare]
                    if exclusive:
                        for j in range(words):
                            state += STEP
                            merged[j] = a[j] ^ (a[j] ^ b[j]) & scramble(state)
                    else:
                        for j in range(words):
                            one = a[j] ^ b[j]
                            merged[j], odd[j] = a[j] & b[j] | one & odd[j], odd[j] ^ one
                    rows[pair] = spare
                    spare += 1
                for i in range(2 * pairs, count):
                    upstream = odd if adding and i == count - 1 else pool[rows[i]]
                    chance = _conditional_chance(weight, left) if exclusive else weight
                    state = _toss(chance, heads, state)
                    if exclusive:
                        untried = ~ZERO if left == 1 else ZERO
                        for j in range(words):
                            claimed = heads[j] & (unclaimed[j] | untried)
                            own[j] |= upstream[j] & claimed
                            unclaimed[j] = (unclaimed[j] | untried) ^ claimed
                        left -= weight
                    else:
                        for j in range(words):
                            own[j] |= upstream[j] & heads[j]
                weight, count, pool = weight * (2 if exclusive else 2 - weight), pairs, live


@kernel(allocates=False)
def _sweep_until_still(
    sweep: Sweep,
    seed: np.uint64,
    stream: int,
    active: np.ndarray,
    reached: np.ndarray,
    live: np.ndarray,
    due: np.ndarray,
    drawn: np.ndarray,
) -> None:
    """Finish the cascades on any graph. Each arc is tossed once, and remembered in `live`."""
    nodes, words = active.shape
    unclaimed, state = live[_UNCLAIMED], substream(seed, stream)
    for v in range(nodes):
        if reached[v]:
            for arc in range(sweep.out_start[v], sweep.out_start[v + 1]):
                due[sweep.target[arc]] = 1

    changing = True
    while changing:
        changing = False
        for v in sweep.order:
            if not due[v]:
                continue
            own, gained, left = active[v], ZERO, 1.0
            for j in range(words):
                unclaimed[j] = ~ZERO
            for arc in range(sweep.in_start[v], sweep.in_start[v + 1]):
                heads, upstream = live[_FIRST_ARC_ROW + arc], active[sweep.source[arc]]
                if not drawn[v]:
                    weight = sweep.weight[arc]
                    chance = _conditional_chance(weight, left) if sweep.exclusive else weight
                    state = _toss(chance, heads, state)
                    if sweep.exclusive:
                        left -= weight
                        for j in range(words):
                            heads[j] &= unclaimed[j]
                            unclaimed[j] ^= heads[j]
                for j in range(words):
                    new = upstream[j] & heads[j] & ~own[j]
                    own[j] |= new
                    gained |= new
            due[v], drawn[v] = 0, 1
            if gained:
                reached[v], changing = 1, True
                for arc in range(sweep.out_start[v], sweep.out_start[v + 1]):
                    due[sweep.target[arc]] = 1


def _finish_cascades(
    sweep: Sweep,
    seed: np.uint64,
    stream: int,
    active: np.ndarray,
    reached: np.ndarray,
    live: np.ndarray,
) -> None:
    """Finish the cascades begun in `active`, whose rows are zero unless `reached` marks them.

    This function and its callers are plain Python. As kernels, each of them would compile both
    sweeps over again.
    """
    if sweep.acyclic:
        _sweep_once(sweep, seed, stream, active, reached, live, np.empty(len(live), np.int64))
    else:
        due, drawn = np.zeros(len(active), np.uint8), np.zeros(len(active), np.uint8)
        _sweep_until_still(sweep, seed, stream, active, reached, live, due, drawn)


def simulate_candidates(
    sweep: Sweep,
    seeds: np.ndarray,
    candidates: np.ndarray,
    runs: int,
    seed: np.uint64,
    group: int,
    active: np.ndarray,
    live: np.ndarray,
    totals: np.ndarray,
) -> None:
    """Add to `totals` the summed size of `runs` cascades, one to a word, for up to 64 candidates.

    `active` must come in zeroed, and is left so.
    """
    reached = np.zeros(len(active), np.uint8)
    _activate_seeds(seeds, candidates, runs, active, reached)
    _finish_cascades(sweep, seed, group, active, reached, live)
    _count_by_bit(active, reached, np.zeros((8, 4), np.uint64), totals)


@kernel(allocates=False)
def _activate_seeds(
    seeds: np.ndarray, candidates: np.ndarray, runs: int, active: np.ndarray, reached: np.ndarray
) -> None:
    """Activate `seeds` in all cascades, and candidate i in those of bit i."""
    for i in range(len(candidates) + len(seeds)):
        is_seed = i >= len(candidates)
        v = seeds[i - len(candidates)] if is_seed else candidates[i]
        bits = ~ZERO if is_seed else ONE << np.uint64(i)
        for j in range(runs):
            active[v, j] |= bits
        reached[v] = _SEED if is_seed else 1


@kernel(allocates=False)
def _count_by_bit(
    active: np.ndarray, reached: np.ndarray, counts: np.ndarray, totals: np.ndarray
) -> None:
    """Add the number of ones in bit i of all words to `totals[i]`, and clear `active`."""
    nodes, words = active.shape
    for v in range(nodes):
        if reached[v]:
            own = active[v]
            for bit in range(8):
                eight_counts = ZERO
                for j in range(words):
                    eight_counts += (own[j] >> np.uint64(bit)) & _LOW_BITS
                # Two counters to a word, each with room for 17 million nodes.
                for byte in range(4):
                    counts[bit, byte] += (eight_counts >> np.uint64(8 * byte)) & _LOW_BYTES
            for j in range(words):
                own[j] = ZERO
    for i in range(len(totals)):
        totals[i] += np.uint32(counts[i & 7, i >> 3 & 3] >> np.uint64(i & 32))


def run_cascades(
    sweep: Sweep,
    seed: np.uint64,
    batch: int,
    active: np.ndarray,
    reached: np.ndarray,
    live: np.ndarray,
    sizes: np.ndarray,
) -> None:
    """Finish the cascades in `active`. Add the size of bit b of word j to `sizes[j, b]`."""
    _finish_cascades(sweep, seed, batch, active, reached, live)
    _count_each(active, reached, sizes)


@kernel
def _count_each(active: np.ndarray, reached: np.ndarray, sizes: np.ndarray) -> None:
    """Add the size of the cascade in bit b of word j to `sizes[j, b]`."""
    nodes, words = active.shape
    for first in range(0, nodes, _BYTE_MAX):
        counts = np.zeros((8, words), np.uint64)  # eight one-byte counters in each
        for v in range(first, min(first + _BYTE_MAX, nodes)):
            if reached[v]:
                for bit in range(8):
                    for j in range(words):
                        counts[bit, j] += (active[v, j] >> np.uint64(bit)) & _LOW_BITS
        for j in range(words):
            for bit in range(64):
                sizes[j, bit] += np.uint8(counts[bit & 7, j] >> np.uint64(bit & 56))
