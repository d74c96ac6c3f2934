"""Greedy's inner loop on a graph without cycles, which is the largest part of the paper's study.

As in `bitwise`, each bit of a row is a cascade. Here one sweep finishes them all, and nothing need
remember which arcs were live. Each node passes its row along its out-arcs, as an input to their
targets. Rows are stored in the order of the sweep, which suits the processor's cache.
"""

from typing import NamedTuple

import numpy as np

from imcb.compiling import kernel
from imcb.diffusion.bitwise import (
    TALLY_ROWS,
    Sweep,
    add_to,
    bits_between,
    conditional_chance,
    hand_out,
)
from imcb.support.bit_rows import (
    BITS,
    DICE_ROWS,
    Row,
    fair_bits,
    filled,
    load,
    seed_dice,
    store,
    toss,
    zero_rows,
)
from imcb.support.primitives import ONE, ZERO, borrowed, subroutine, substream


class Space(NamedTuple):
    """The arrays in which one thread runs a batch of cascades."""

    rows: np.ndarray  # those for merged inputs, and from `first_row` on those of the nodes
    dice: np.ndarray
    tally: np.ndarray
    span: np.ndarray
    own_row: np.ndarray  # the row of each seed and candidate, and 0 for other nodes
    input_stop: np.ndarray  # node v's inputs are in the places from `in_start[v]` up to this one
    input_row: np.ndarray
    input_weight: np.ndarray
    first_row: int

    @classmethod
    def of(cls, sweep: Sweep) -> "Space":
        nodes, arcs = len(sweep.order), len(sweep.source)
        first_row = int(np.diff(sweep.in_start).max()) + 1
        rows = map(zero_rows, (first_row + nodes, DICE_ROWS, TALLY_ROWS, 1))
        inputs = sweep.in_start.astype(np.uint32), np.zeros(arcs, np.uint32), np.zeros(arcs)
        return cls(*rows, np.zeros(nodes, np.uint32), *inputs, first_row)  # type: ignore[call-arg, arg-type]


@subroutine
def _listen(space: Space, place: np.uint64, stop: np.uint64, exclusive: bool) -> Row:
    """Return the cascades that reach a node through its inputs from `place` up to `stop`.

    Tosses are the cost, so inputs of equal weight are first merged in pairs into inputs that count
    double. Under LT a fair bit picks one of the pair. Under IC only the number of active inputs
    matters, so a binary adder keeps its last digit and carries the rest.
    """
    rows, inputs = space.rows, space.input_row
    heard, unclaimed, left = filled(ZERO), filled(~ZERO), 1.0
    while place < stop:
        first, weight, spare = place, space.input_weight[place], 0
        while place < stop and space.input_weight[place] == weight:
            place += ONE
        count = place - first
        while count:
            pairs = (count if exclusive else count - ONE) >> ONE
            last = load(rows, inputs[first + count - ONE])
            fair = fair_bits(space.dice) if exclusive and pairs else last
            for pair in range(pairs):
                a = load(rows, inputs[first + pair + pair])
                b = load(rows, inputs[first + pair + pair + ONE])
                if exclusive:  # one pair at most is listened to, so all can share the bits
                    store(rows, spare, a ^ (a ^ b) & fair)
                else:
                    store(rows, spare, a & b | (a ^ b) & last)
                    last ^= a ^ b
                inputs[first + pair], spare = spare, spare + 1
            for i in range(pairs + pairs, count):
                upstream = last if i == count - ONE else load(rows, inputs[first + i])
                heads = toss(space.dice, conditional_chance(weight, left)) & unclaimed
                heard |= heads & upstream
                if exclusive:
                    unclaimed, left = unclaimed ^ heads, left - weight
            weight, count = weight * (2 if exclusive else 2 - weight), pairs
    return heard


@subroutine
def _start_from(space: Space, v: int, cascades: Row, used: int) -> int:
    """Make v a seed of these cascades. Return the number of rows that are then in use."""
    if not space.own_row[v]:
        store(space.rows, used, filled(ZERO))
        space.own_row[v], used = used, used + 1
    store(space.rows, space.own_row[v], load(space.rows, space.own_row[v]) | cascades)
    return used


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
    """Do what `bitwise.simulate_candidates` does, with other random bits."""
    sweep, space = borrowed((sweep, space))
    rows, own_row, input_stop = space.rows, space.own_row, space.input_stop
    for batch in range(first_batch, stop_batch):
        seed_dice(space.dice, substream(seed, batch))
        first, used = batch * BITS, space.first_row
        present = range(first // runs, min((first + BITS - 1) // runs + 1, len(candidates)))
        for v in seeds:
            used = _start_from(space, v, filled(~ZERO), used)
        for i in present:
            own = bits_between(space.span, i * runs - first, (i + 1) * runs - first)
            used = _start_from(space, candidates[i], own, used)

        for v in sweep.order:
            row, place, stop = np.int64(own_row[v]), sweep.in_start[v], np.uint64(input_stop[v])
            if not row and place == stop:
                continue
            own_row[v], input_stop[v] = 0, place
            reached = _listen(space, place, stop, sweep.exclusive)
            if row:
                reached |= load(rows, row)
            else:
                row, used = used, used + 1
            store(rows, row, reached)
            for arc in range(sweep.out_start[v], sweep.out_start[v + ONE]):
                place = np.uint64(input_stop[sweep.target[arc]])
                space.input_row[place], space.input_weight[place] = row, sweep.out_weight[arc]
                input_stop[sweep.target[arc]] = place + ONE

        for added in range(used - space.first_row):
            add_to(space.tally, added, load(rows, space.first_row + added))
        hand_out(space, used - space.first_row, first, present, runs, totals)
