"""Breadth-first walks over live arcs, up to 64 at a time: RR-T-sets, and IC cascades.

A queue entry is `node << 6 | lane`, and `seen[node]` holds a bit per lane. Walking many lanes
level by level leaves the processor independent work to overlap, which hides its cache misses, and
lets the inner loops go without branches.
"""

import numpy as np

from imcb.compiling import kernel
from imcb.diffusion.arc_table import ArcTable
from imcb.primitives import ONE, STEP, ZERO, prefetch, substream, uniform

LANES = 64
_SHIFT, _LANE = np.uint64(6), np.uint64(63)
_POISSON_PART = 500.0  # exp(−rate) would underflow much above this


class Scratch:
    """One thread's working space. A kernel that runs out of it stops, and resumes after `grow`."""

    def __init__(self, nodes: int, room: int = 1 << 14) -> None:
        self.seen = np.zeros(nodes, np.uint64)
        self.work = np.empty((3, room), np.uint64)

    def grow(self) -> None:
        self.seen[:] = 0
        self.work = np.empty((3, 2 * self.work.shape[1]), np.uint64)


@kernel
def _poisson(rate: float, draw: float, state: np.uint64) -> tuple[int, np.uint64]:
    """Invert the distribution at `draw`; a huge rate is a sum of parts with draws of their own."""
    count = 0
    while rate > 0:
        part = min(rate, _POISSON_PART)
        rate -= part
        mass, k = np.exp(-part), 0
        while draw >= mass > 0:
            draw -= mass
            k += 1
            mass *= part / k
        count += k
        state += STEP
        draw = uniform(state)
    return count, state


@kernel
def _walk(
    table: ArcTable,
    seen: np.ndarray,
    work: np.ndarray,
    roots: int,
    state: np.uint64,
    marked: np.ndarray,
    quota: np.ndarray,
) -> int:
    """Extend the queue `work[0, :roots]` to all that it reaches; return its length, or −1 if full.

    With `marked` nodes given, a lane stops once it has met `quota[lane]` of them.
    """
    node, neighbour, weight, slot = table
    queue, thrown, landed = work[0], work[1], work[2]
    fraction = landed.view(np.float64)
    room = np.uint64(len(queue) - 4)
    head, tail = ZERO, np.uint64(roots)
    while head < tail:
        level_end, darts = tail, ZERO
        if len(marked):
            for i in range(head, level_end):
                quota[queue[i] & _LANE] -= marked[queue[i] >> _SHIFT]

        for i in range(head, level_end):
            entry = queue[i]
            lane = entry & _LANE
            if len(marked) and quota[lane] <= 0:
                continue
            record = node[entry >> _SHIFT]
            state += STEP
            draw = uniform(state)
            rate, none = record.rate, record.none
            one = none * rate
            up_to_1 = none + one + np.float64(rate == 0)
            up_to_2 = up_to_1 + one * rate * 0.5
            up_to_3 = up_to_2 + one * rate * rate * (1 / 6)
            count = np.uint64((draw >= none) + (draw >= up_to_1) + (draw >= up_to_2))
            if draw >= up_to_3:
                many, state = _poisson(rate, draw, state)
                count = np.uint64(many)
                if darts + count > room:
                    return -1
                for j in range(darts, darts + count):
                    thrown[j] = entry
            elif darts > room:
                return -1
            thrown[darts] = thrown[darts + ONE] = thrown[darts + ONE + ONE] = entry
            darts += count
            if record.coins:
                if tail + record.coins > room:
                    return -1
                first = record.first + record.darts
                for arc in range(first, first + record.coins):
                    state += STEP
                    reached = np.uint64(neighbour[arc])
                    new = np.uint64(uniform(state) < weight[arc]) & ~(seen[reached] >> lane)
                    seen[reached] |= new << lane
                    queue[tail] = reached << _SHIFT | lane
                    tail += new
        head = level_end
        if tail + darts > room:
            return -1

        # `thrown` turns from the throwing entry into the arc hit, and then into the entry reached.
        for j in range(darts):
            record = node[thrown[j] >> _SHIFT]
            state += STEP
            position = uniform(state) * record.darts
            whole = np.int64(position)
            arc = record.first + np.uint64(whole)
            thrown[j] = arc << _SHIFT | thrown[j] & _LANE
            if len(slot):
                fraction[j] = position - whole
                prefetch(slot, arc)
            else:
                prefetch(neighbour, arc)
        for j in range(darts):
            arc = thrown[j] >> _SHIFT
            if len(slot):
                own, other = slot[arc].own, slot[arc].other
                reached = np.uint64(own if fraction[j] < slot[arc].share else other)
            else:
                reached = np.uint64(neighbour[arc])
            thrown[j] = reached << _SHIFT | thrown[j] & _LANE
            prefetch(seen, reached)
            prefetch(node, reached)
        for j in range(darts):
            entry = thrown[j]
            reached, lane = entry >> _SHIFT, entry & _LANE
            lanes = seen[reached]
            seen[reached] = lanes | ONE << lane
            queue[tail] = entry
            tail += ~(lanes >> lane) & ONE
    return np.int64(tail)  # type: ignore[return-value]


@kernel
def draw_rr_sets(
    table: ArcTable,
    seen: np.ndarray,
    work: np.ndarray,
    seed: np.uint64,
    first_batch: int,
    marked: np.ndarray,
    limit: int,
    sizes: np.ndarray,
    cut: np.ndarray,
    members: np.ndarray,
) -> tuple[int, int]:
    """Fill a row of `sizes` and `cut` per batch of 64 sets, while there is room.

    Return the numbers of batches and members written, and see `Diffusion.sample` for the cut.
    """
    queue = work[0]
    quota, cursor = np.empty(LANES, np.int64), np.empty(LANES, np.uint64)
    used = 0
    for batch in range(len(sizes)):
        state = substream(seed, first_batch + batch)
        for lane in range(LANES):
            state += STEP
            root = np.uint64(np.int64(uniform(state) * len(seen)))
            queue[lane] = root << _SHIFT | np.uint64(lane)
            seen[root] |= ONE << np.uint64(lane)
            prefetch(table.node, root)
            quota[lane], cursor[lane] = limit, 0
        length = _walk(table, seen, work, np.int64(LANES), state, marked, quota)
        if length < 0 or used + length > len(members):
            return batch, used
        for i in range(length):
            cursor[queue[i] & _LANE] += ONE
        for lane in range(LANES):
            size = np.int64(cursor[lane])
            sizes[batch, lane], cut[batch, lane] = size, len(marked) > 0 and quota[lane] <= 0
            cursor[lane] = used
            used += size
        for i in range(length):
            member, owner = queue[i] >> _SHIFT, queue[i] & _LANE
            members[cursor[owner]] = member
            cursor[owner] += ONE
            seen[member] = 0
    return len(sizes), used


@kernel
def run_ic_cascades(
    table: ArcTable,
    seen: np.ndarray,
    work: np.ndarray,
    seed: np.uint64,
    first_batch: int,
    seeds: np.ndarray,
    sizes: np.ndarray,
    activations: np.ndarray,
) -> int:
    """Fill a zeroed row of `sizes` per batch of cascades, and count each node's `activations`.

    Return the number of batches that there was room for.
    """
    queue, lanes = work[0], sizes.shape[1]
    unmarked, quota = np.empty(0, np.uint8), np.empty(0, np.int64)
    if len(seeds) * lanes + 4 > len(queue):
        return 0
    for batch in range(len(sizes)):
        for i in range(len(seeds)):
            seen[seeds[i]] = ~ZERO
            for lane in range(lanes):
                queue[i * lanes + lane] = seeds[i] * LANES + lane
        state = substream(seed, first_batch + batch)
        length = _walk(table, seen, work, len(seeds) * lanes, state, unmarked, quota)
        if length < 0:
            return batch
        for i in range(length):
            sizes[batch, queue[i] & _LANE] += 1
            activations[queue[i] >> _SHIFT] += 1
            seen[queue[i] >> _SHIFT] = 0
    return len(sizes)
