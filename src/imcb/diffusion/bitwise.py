"""Cascades by the thousand on small graphs, one to each bit of a row of machine words.

Every bit has a live-arc graph of its own, so cascades are as independent as if run one by one. For
the paper's Greedy, bit c of word j is cascade j of candidate c.
"""

from typing import NamedTuple

import numpy as np

from imcb.compiling import kernel
from imcb.network.graph import Graph
from imcb.support.primitives import ONE, STEP, ZERO, scramble, substream

MAX_WORDS = 255  # cascades are counted in bytes
_LOW_BITS = np.uint64(0x0101010101010101)


class Sweep(NamedTuple):
    order: np.ndarray  # topological if `acyclic`, so that one sweep finishes a cascade
    acyclic: bool
    exclusive: bool  # LT: an arc can be live only where the node's earlier arcs are not
    in_start: np.ndarray
    source: np.ndarray
    chance: np.ndarray  # under LT, given that no earlier arc is live
    out_start: np.ndarray
    target: np.ndarray

    @property
    def live_rows(self) -> int:
        """How many arcs' draws must be remembered at once."""
        return int(np.diff(self.in_start).max()) if self.acyclic else len(self.source)


def plan_sweep(graph: Graph, *, exclusive: bool) -> Sweep:
    start, source, weight = graph.incoming
    out_start, target, _ = graph.outgoing
    order, chance = np.empty(graph.nodes, np.int64), weight.copy()
    waiting = graph.incoming.degree
    ordered = _order_nodes(out_start, target, waiting, order)
    order[ordered:] = np.flatnonzero(waiting)
    if exclusive:
        _condition(start, chance)
    return Sweep(order, ordered == graph.nodes, exclusive, start, source, chance, out_start, target)


@kernel
def _order_nodes(
    out_start: np.ndarray, target: np.ndarray, waiting: np.ndarray, order: np.ndarray
) -> int:
    """Kahn's algorithm; return how many nodes no cycle leads to."""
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


@kernel
def _condition(start: np.ndarray, chance: np.ndarray) -> None:
    for v in range(len(start) - 1):
        left = 1.0
        for arc in range(start[v], start[v + 1]):
            weight = chance[arc]
            if weight > 0:
                chance[arc] = weight / left if weight < left - 1e-12 else 1.0
            left -= weight


@kernel
def _toss(chance: float, open_bits: np.ndarray, heads: np.ndarray, state: np.uint64) -> np.uint64:
    """Set each of `open_bits` in `heads` with exactly this chance, using up `open_bits`.

    Every bit compares a random binary fraction with `chance`, digit by digit, and half of the
    undecided bits learn their answer at each digit.
    """
    words = len(heads)
    for j in range(words):
        heads[j] = open_bits[j] if chance >= 1 else ZERO
    undecided = ONE
    while undecided and 0 < chance < 1:
        digit = ~ZERO if chance >= 0.5 else ZERO
        chance = 2 * chance - (chance >= 0.5)
        undecided = ZERO
        for j in range(words):
            state += STEP
            decided = open_bits[j] & scramble(state)
            heads[j] |= decided & digit
            open_bits[j] ^= decided
            undecided |= open_bits[j]
    return state


@kernel
def _spread(
    sweep: Sweep, state: np.uint64, active: np.ndarray, reached: np.ndarray, live: np.ndarray
) -> None:
    """Finish the cascades that `active` begins. `reached` marks its rows that are not zero."""
    nodes, words = active.shape
    due, drawn = np.zeros(nodes, np.uint8), np.zeros(nodes, np.uint8)
    open_bits, unclaimed = np.empty(words, np.uint64), np.empty(words, np.uint64)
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
            due[v] = 0
            first, own, gained = sweep.in_start[v], active[v], ZERO
            for j in range(words):
                unclaimed[j] = ~own[j]
            for arc in range(first, sweep.in_start[v + 1]):
                u = sweep.source[arc]
                heads, upstream = live[arc - first if sweep.acyclic else arc], active[u]
                if not drawn[v]:
                    # With no second sweep to come, an IC arc matters only where u is active now.
                    narrow = sweep.acyclic and not sweep.exclusive
                    if narrow and not reached[u]:
                        continue
                    for j in range(words):
                        open_bits[j] = upstream[j] & ~own[j] if narrow else unclaimed[j]
                    state = _toss(sweep.chance[arc], open_bits, heads, state)
                    if sweep.exclusive:
                        for j in range(words):
                            unclaimed[j] &= ~heads[j]
                for j in range(words):
                    new = upstream[j] & heads[j] & ~own[j]
                    own[j] |= new
                    gained |= new
            drawn[v] = 1
            if gained:
                reached[v], changing = 1, not sweep.acyclic
                for arc in range(sweep.out_start[v], sweep.out_start[v + 1]):
                    due[sweep.target[arc]] = 1


@kernel
def simulate_candidates(
    sweep: Sweep,
    seeds: np.ndarray,
    candidates: np.ndarray,
    seed: np.uint64,
    group: int,
    active: np.ndarray,
    live: np.ndarray,
    totals: np.ndarray,
) -> None:
    """Add to `totals` the summed size of a cascade per word, for up to 64 candidates.

    `active` must come in zeroed.
    """
    nodes, words = active.shape
    reached = np.zeros(nodes, np.uint8)
    for i in range(len(seeds) + len(candidates)):
        is_seed = i < len(seeds)
        v = seeds[i] if is_seed else candidates[i - len(seeds)]
        bits = ~ZERO if is_seed else ONE << np.uint64(i - len(seeds))
        for j in range(words):
            active[v, j] |= bits
        reached[v] = 1
    _spread(sweep, substream(seed, group), active, reached, live)

    counts = np.zeros(64, np.int64)
    for v in range(nodes):
        if reached[v]:
            own = active[v]
            for bit in range(8):
                eight_counts = ZERO
                for j in range(words):
                    eight_counts += (own[j] >> np.uint64(bit)) & _LOW_BITS
                for byte in range(8):
                    counts[8 * byte + bit] += np.uint8(eight_counts >> np.uint64(8 * byte))
    for i in range(len(candidates)):
        totals[i] += counts[i]


@kernel
def run_cascades(
    sweep: Sweep,
    seed: np.uint64,
    batch: int,
    active: np.ndarray,
    reached: np.ndarray,
    live: np.ndarray,
    sizes: np.ndarray,
) -> None:
    """Finish the cascades in `active`, and add bit b of word j to `sizes[j, b]` for every node."""
    _spread(sweep, substream(seed, batch), active, reached, live)
    nodes, words = active.shape
    for first in range(0, nodes, 255):
        counts = np.zeros((8, words), np.uint64)  # eight one-byte counters in each
        for v in range(first, min(first + 255, nodes)):
            if reached[v]:
                for bit in range(8):
                    for j in range(words):
                        counts[bit, j] += (active[v, j] >> np.uint64(bit)) & _LOW_BITS
        for j in range(words):
            for bit in range(64):
                sizes[j, bit] += np.uint8(counts[bit & 7, j] >> np.uint64(bit & 56))
