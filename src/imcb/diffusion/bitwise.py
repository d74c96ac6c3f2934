"""Cascades by the thousand on small graphs, one to each bit of a row of machine words.

Each node has a row, whose bit b says whether cascade b has reached it. Every bit has draws of its
own, so the cascades of a batch are as independent as if they were run one by one.
"""

from typing import Any, NamedTuple

import numpy as np

from imcb.compiling import kernel
from imcb.network.graph import Graph
from imcb.support.bit_rows import (
    BITS,
    DICE_ROWS,
    WORDS,
    Row,
    any_bit,
    bit_count,
    filled,
    load,
    seed_dice,
    store,
    toss,
    zero_rows,
)
from imcb.support.primitives import ONE, ZERO, borrowed, subroutine, substream

_SLACK = 1e-12  # the rounding error that a sum of weights may have
TALLY_ROWS = 2 * 40  # two for each binary place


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
    out_weight: np.ndarray


class Space(NamedTuple):
    """The arrays in which one thread runs a batch of cascades."""

    active: np.ndarray  # a row for each node
    live: np.ndarray  # a row for each arc: the cascades in which it is live
    dice: np.ndarray  # the random generator
    tally: np.ndarray  # the size of each cascade; see `add_to`
    span: np.ndarray  # one row, in which `bits_between` builds its answer
    gained: np.ndarray  # when each node was last reached by further cascades; 0 if by none
    visited: np.ndarray  # when each node last looked at its in-arcs; 0 if never
    due: np.ndarray  # whether an in-neighbour has gained since then

    @classmethod
    def of(cls, sweep: Sweep) -> "Space":
        rows = map(zero_rows, (len(sweep.order), len(sweep.source), DICE_ROWS, TALLY_ROWS, 1))
        return cls(*rows, *(np.zeros(len(sweep.order), np.int64) for _ in range(3)))


def plan_sweep(graph: Graph, *, exclusive: bool) -> Sweep:
    """Order the nodes topologically as far as possible. The rest follow by number."""
    out_start, target, out_weight = graph.outgoing
    order, waiting = np.empty(graph.nodes, np.uint32), graph.incoming.degree
    ordered = _order_nodes(out_start, target, waiting, order)
    order[ordered:] = np.flatnonzero(waiting)
    in_start, source, weight = graph.incoming
    # With unsigned numbers, kernels skip the check for negative indices.
    incoming = in_start.view(np.uint64), source.view(np.uint32), weight
    outgoing = out_start.view(np.uint64), target.view(np.uint32), out_weight
    return Sweep(order, ordered == graph.nodes, exclusive, *incoming, *outgoing)


@kernel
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


@subroutine
def add_to(tally: np.ndarray, added: int, row: Row) -> None:
    """Add 1 to the size of each cascade in `row`, after `added` earlier rows.

    A bit in the rows 2i and 2i + 1 of the tally counts 2^i. The second is filled by every other row
    that arrives at place i. The next one then adds up all three, and carries into place i + 1.
    """
    place = 0
    while added >> place & 1:
        digit, waiting = load(tally, 2 * place), load(tally, 2 * place + 1)
        store(tally, 2 * place, digit ^ waiting ^ row)
        store(tally, 2 * place + 1, filled(ZERO))
        row = digit & waiting | row & (digit | waiting)
        place += 1
    store(tally, 2 * place + 1, row)


@subroutine
def _rows_in_use(added: int) -> int:
    """Return how many rows of a tally can hold a bit after this many additions."""
    places = 0
    while added >> places:
        places += 1
    return 2 * places


@subroutine
def bits_between(span: np.ndarray, first: int, stop: int) -> Row:
    """Return the row in which the bits from `first` up to `stop` are set, as far as it has them."""
    for j in range(WORDS):
        below, above = min(max(first - 64 * j, 0), 64), min(max(64 * j + 64 - stop, 0), 64)
        word = ~ZERO << np.uint64(below & 63) & ~ZERO >> np.uint64(above & 63)
        span[0, j] = word if below + above < 64 else ZERO
    return load(span, 0)


@subroutine
def conditional_chance(weight: float, left: float) -> float:
    """Return an LT arc's chance given that the earlier arcs, which left this weight, are dead."""
    return 0.0 if weight <= 0 else weight / left if weight < left - _SLACK else 1.0


@subroutine
def _begin_batch(space: Space) -> None:
    for marks in (space.gained, space.visited, space.due):
        marks.fill(0)


@subroutine
def _reached(space: Space, v: int) -> Row:
    """Return the cascades that have reached v. Its row may be left over from an earlier batch."""
    return load(space.active, v) if space.gained[v] else filled(ZERO)


@subroutine
def _activate(sweep: Sweep, space: Space, v: int, row: Row, time: int, added: int) -> Row:
    """Let the cascades in `row` reach v. Add those that had not to the tally, and return them."""
    before = _reached(space, v)
    store(space.active, v, before | row)
    add_to(space.tally, added, row & ~before)
    space.gained[v] = time
    for arc in range(sweep.out_start[v], sweep.out_start[v + 1]):
        space.due[sweep.target[arc]] = 1
    return row & ~before


@subroutine
def _spread(
    sweep: Sweep, space: Space, key: np.uint64, time: int, added: int, activations: np.ndarray
) -> tuple[int, int]:
    """Finish the cascades on any graph. Return the new `time` and `added`.

    A node's in-arcs are tossed once, from a stream that depends on `key` and the node alone, and
    are remembered. More seeds can therefore be added later, to the same live arcs.
    """
    changing = True
    while changing:
        changing = False
        for v in sweep.order:
            if not space.due[v]:
                continue
            arcs = range(sweep.in_start[v], sweep.in_start[v + 1])
            if not space.visited[v]:
                seed_dice(space.dice, substream(key, v))
                unclaimed, left = filled(~ZERO), 1.0
                for arc in arcs:
                    chance = conditional_chance(sweep.weight[arc], left)
                    heads = toss(space.dice, chance) & unclaimed
                    store(space.live, arc, heads)
                    if sweep.exclusive:
                        unclaimed, left = unclaimed ^ heads, left - sweep.weight[arc]
            heard = filled(ZERO)
            for arc in arcs:
                if space.gained[sweep.source[arc]] > space.visited[v]:
                    heard |= load(space.active, sweep.source[arc]) & load(space.live, arc)
            time += 1
            space.due[v], space.visited[v] = 0, time
            if any_bit(heard & ~_reached(space, v)):
                activations[v] += bit_count(_activate(sweep, space, v, heard, time, added))
                added, changing = added + 1, not sweep.acyclic
    return time, added


@kernel
def run_cascades(
    sweep: Sweep,
    space: Space,
    seed: np.uint64,
    batch: int,
    runs: int,
    seeds: np.ndarray,
    ends: np.ndarray,
    sizes: np.ndarray,
    activations: np.ndarray,
) -> None:
    """Run the first `runs` cascades of a batch. Stage s adds the seeds up to `ends[s]`.

    What that stage reaches is added to `sizes[s]`, by cascade, and to `activations[s]`, by node.
    """
    sweep, space, sizes, activations = borrowed((sweep, space, sizes, activations))
    _begin_batch(space)
    wanted, key, time = bits_between(space.span, 0, runs), substream(seed, batch), 0
    for stage in range(len(ends)):
        added, time = 0, time + 1
        for v in seeds[ends[stage - 1] if stage else 0 : ends[stage]]:
            activations[stage, v] += bit_count(_activate(sweep, space, v, wanted, time, added))
            added += 1
        time, added = _spread(sweep, space, key, time, added, activations[stage])
        for row in range(_rows_in_use(added)):
            for j in range(WORDS):
                word, space.tally[row, j] = space.tally[row, j], ZERO
                own = sizes[stage, 64 * j : 64 * j + 64]
                for bit in range(len(own) if word else 0):
                    own[bit] += np.int64(word >> np.uint64(bit) & ONE) << row // 2


@kernel
def simulate_candidates(
    sweep: Sweep,
    space: Space,
    seed: np.uint64,
    first_batch: int,
    stop_batch: int,
    seeds: np.ndarray,
    candidates: np.ndarray,
    runs: int,
    totals: np.ndarray,
) -> None:
    """Add to `totals` the sizes of the cascades in these batches.

    Counted over all batches, candidate i joins `seeds` in the `runs` cascades from i · runs on.
    """
    sweep, space = borrowed((sweep, space))
    unused = np.zeros(len(sweep.order), np.int64)
    for batch in range(first_batch, stop_batch):
        _begin_batch(space)
        first, key, added = batch * BITS, substream(seed, batch), 0
        present = range(first // runs, min((first + BITS - 1) // runs + 1, len(candidates)))
        for v in seeds:
            _activate(sweep, space, v, filled(~ZERO), 1, added)
            added += 1
        for i in present:
            own = bits_between(space.span, i * runs - first, (i + 1) * runs - first)
            _activate(sweep, space, candidates[i], own, 1, added)
            added += 1
        added = _spread(sweep, space, key, 1, added, unused)[1]
        hand_out(space, added, first, present, runs, totals)


@subroutine
def hand_out(
    space: Any, added: int, first: int, present: range, runs: int, totals: np.ndarray
) -> None:
    """Empty the tally of the batch that begins with cascade `first` into the candidates' totals."""
    for i in present:
        own = bits_between(space.span, i * runs - first, (i + 1) * runs - first)
        for row in range(_rows_in_use(added)):
            totals[i] += bit_count(load(space.tally, row) & own) << row // 2
    for row in range(_rows_in_use(added)):
        store(space.tally, row, filled(ZERO))
