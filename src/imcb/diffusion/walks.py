"""Breadth-first walks over live arcs, many at a time: RR sets, and IC cascades.

Each walk has a lane, and a queue entry is `node << 10 | lane`. Taking all lanes level by level
leaves the processor independent work to overlap, which hides its cache misses, and lets the inner
loops go without branches. A node's draws depend on the walk's number and the node alone, so the
number of lanes changes the speed and never the result. `arc_table` explains the darts with which a
node draws its live arcs.
"""

from typing import NamedTuple

import numpy as np

from imcb.compiling import kernel
from imcb.diffusion.arc_table import DRAW_BITS, SHARE_BITS, ArcTable
from imcb.diffusion.campaign import Roots, Terms
from imcb.support.primitives import (
    ONE,
    STEP,
    ZERO,
    borrowed,
    high_product,
    prefetch,
    scramble,
    subroutine,
    substream,
    takes_part,
    uniform,
)

_MOST_LANES = 1024
# `entry >> _SHIFT` is an entry's node, and `entry & _LANE` is its lane.
_SHIFT, _LANE = np.uint64(10), np.uint64(_MOST_LANES - 1)
# An entry takes the low 42 bits of a word. The bits above hold a dart's draw for the alias table,
# or in the hash table the stamp of the batch.
_ABOVE = np.uint64(64 - SHARE_BITS)
_FIRST_STAMP = ONE << _ABOVE
_ENTRY = _FIRST_STAMP - ONE
_HALF, _LOW = np.uint64(32), np.uint64(0xFFFFFFFF)  # for words that hold two numbers
_BELOW_DRAW = np.uint64(64 - DRAW_BITS)  # a draw is the top of 64 random bits
_BITMAP_BITS = 1 << 22  # a larger bitmap would fall out of the cache, so a hash table takes over
_LOOK_AHEAD = np.uint64(16)  # how many entries ahead to prefetch
_POISSON_PART = 500.0  # exp(−rate) would underflow much above this
_FIRST_LANES, _FIRST_ROOM = 16, 1 << 15
_AMPLE_ROOM = 1 << 17  # from this room on, use fewer than the first lanes before growing it further


class Space(NamedTuple):
    """The arrays in which one thread runs a batch of walks."""

    queue: np.ndarray  # the entries reached so far, level by level
    level_nodes: np.ndarray  # `kind << 32 | first arc` for each entry of the level
    thrown: np.ndarray  # `number of the dart << 32 | place in the level`
    found: np.ndarray  # the arcs hit, and then the entries that they lead to
    bitmap: np.ndarray  # the visited entries, a bit per node and lane; zero between batches
    hashed: np.ndarray  # the same as a hash table, in which places with an old stamp are empty
    stamp: np.ndarray  # a single number: the stamp of the current batch
    key: np.ndarray  # each lane's random stream
    marks_left: np.ndarray  # how many more marked nodes each lane may meet


class Scratch:
    """One thread's working space, and the number of lanes that suits the walks seen so far."""

    def __init__(self, nodes: int) -> None:
        self.lanes, self._nodes = _FIRST_LANES, nodes
        self._allocate(_FIRST_ROOM)

    @property
    def room(self) -> int:
        return len(self.space.queue)

    def _allocate(self, room: int) -> None:
        words = max(_BITMAP_BITS, self._nodes) // 64 + 1
        lengths = (room, room, room, room, words, 2 * room, 1, _MOST_LANES)
        arrays = [np.zeros(length, np.uint64) for length in lengths]
        self.space = Space(*arrays, np.zeros(_MOST_LANES, np.int64))  # type: ignore[call-arg]
        self.space.stamp[0] = _FIRST_STAMP

    def adapt(self, walks: int, entries: int) -> None:
        """Choose the number of lanes from the walks just done, to fill a quarter of the room.

        If no walk was done, the first batch did not fit, so take fewer lanes or more room.
        """
        if walks:
            fitting = int(min(max(self.room / 4 * walks / max(entries, 1), 1), _MOST_LANES))
            self.lanes = 1 << fitting.bit_length() - 1
        elif self.lanes > _FIRST_LANES or (self.lanes > 1 and self.room >= _AMPLE_ROOM):
            self.lanes //= 2
        else:
            self._allocate(2 * self.room)


@subroutine
def _poisson(rate: float, draw: float, state: np.uint64) -> tuple[int, np.uint64]:
    """Turn the uniform `draw` into a Poisson number. Return it, and the stream's new state.

    A huge rate is split into parts, each with a draw of its own.
    """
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


@subroutine
def _land(bits: np.uint64, first: np.uint64, darts: np.uint64, lane: np.uint64) -> np.uint64:
    """Return `alias draw << 42 | arc << 10 | lane` for a dart with these random bits."""
    return (bits * darts) & ~_ENTRY | (first + high_product(bits, darts)) << _SHIFT | lane


@subroutine
def _walk(
    table: ArcTable,
    space: Space,
    terms: Terms,
    lanes: int,
    queued: int,
    roots: int,
    marked: np.ndarray,
    skipped_draws: int,
) -> tuple[int, bool]:
    """Add all that `space.found[:roots]` reach to the `queued` entries of this batch.

    Return the queue's new length, and whether everything fitted.

    If `marked` is not empty, a lane stops after the level that uses up its `marks_left`. With
    `skipped_draws`, a root never makes one of that many lowest draws that throw no dart.
    """
    node, kinds, neighbour, weight, slot = table
    queue, level_nodes, thrown, found, bitmap, hashed, stamps, key, marks_left = space
    room, width = np.uint64(len(queue) - 4), np.uint64(lanes)
    dense, stamp, last_place = _is_dense(table, space, lanes), stamps[0], np.uint64(len(hashed) - 1)

    tail, hits, steps, chance = np.uint64(queued), np.uint64(roots), terms.steps, terms.chance
    while hits and tail + hits <= room:
        # The entries that were found, and not visited before, form the next level.
        head = tail
        if dense:
            for j in range(hits):
                entry = found[j]
                bit = (entry >> _SHIFT) * width + (entry & _LANE)
                word = bitmap[bit >> np.uint64(6)]
                bitmap[bit >> np.uint64(6)] = word | ONE << (bit & np.uint64(63))
                queue[tail] = entry
                tail += ~(word >> (bit & np.uint64(63))) & ONE
        else:
            for j in range(hits):
                stamped = found[j] | stamp
                place = (found[j] * STEP >> _HALF) & last_place
                while (hashed[place] ^ stamped) - ONE < _ENTRY:  # taken by another entry
                    place = (place + ONE) & last_place
                queue[tail] = found[j]
                tail += np.uint64(hashed[place] != stamped)
                hashed[place] = stamped
        if len(marked):
            for i in range(head, tail):
                lane, v = queue[i] & _LANE, queue[i] >> _SHIFT
                if not len(chance) or (marked[v] and takes_part(chance, key[lane], v)):
                    marks_left[lane] -= marked[v]
        if not steps:
            hits = ZERO
            break
        steps -= 1

        # Loads that miss the cache get short loops of their own, which keep many in flight.
        level = queue[head:tail]
        for i in range(len(level)):
            level_nodes[i] = node[level[i] >> _SHIFT]

        # Each node of the level draws how many darts it throws.
        darts = hits = ZERO
        for i in range(np.uint64(len(level))):
            if len(slot):  # with alias tables there are too many kinds to stay in the cache
                prefetch(kinds, level_nodes[min(i + _LOOK_AHEAD, room)] >> _HALF)
            lane, kind = level[i] & _LANE, kinds[level_nodes[i] >> _HALF]
            if len(marked) and marks_left[lane] <= 0:
                continue
            first, arcs = level_nodes[i] & _LOW, np.uint64(kind.darts)
            bits = scramble(key[lane] + (level[i] >> _SHIFT) * STEP)
            if skipped_draws and not kind.coins:
                skipped = np.uint64(min(kind.up_to_0, skipped_draws)) << _BELOW_DRAW
                bits = skipped + high_product(bits, ~skipped)
            draw = np.uint32(bits >> _BELOW_DRAW)
            if draw < kind.up_to_3 and not kind.coins:
                # Nearly all nodes throw three darts or fewer. Writing three, and keeping as many as
                # were drawn, avoids a branch.
                level_nodes[i] = arcs << _HALF | first
                for j in range(3):
                    thrown[darts + np.uint64(j)] = np.uint64(j + 1) << _HALF | i
                count = (draw >= kind.up_to_0) + (draw >= kind.up_to_1) + (draw >= kind.up_to_2)
                darts += np.uint64(count)
                if darts > room:
                    break
                continue
            many, state = _poisson(kind.rate, np.int64(bits >> np.uint64(11)) * 2.0**-53, bits)
            if hits + np.uint64(many + kind.coins) > room:
                darts = room + ONE
                break
            for _ in range(many):
                state += STEP
                found[hits] = _land(scramble(state), first, arcs, lane)
                hits += ONE
            for arc in range(first + arcs, first + arcs + kind.coins):
                state += STEP
                found[hits] = arc << _SHIFT | lane
                hits += np.uint64(uniform(state) < weight[arc])
        skipped_draws = 0
        if tail + hits + darts > room:
            hits = room + ONE
            break

        # Each dart lands on an arc, and each arc that was hit leads to an entry.
        for j in range(darts):
            entry, arcs = level[thrown[j] & _LOW], level_nodes[thrown[j] & _LOW]
            bits = scramble(key[entry & _LANE] + (thrown[j] & ~_LOW | entry >> _SHIFT) * STEP)
            found[hits + j] = _land(bits, arcs & _LOW, arcs >> _HALF, entry & _LANE)
            prefetch(neighbour, (found[hits + j] & _ENTRY) >> _SHIFT if not len(slot) else ZERO)
        hits += darts
        if len(slot):
            for j in range(hits):
                landed = slot[(found[j] & _ENTRY) >> _SHIFT]
                own, other = np.uint64(landed.own), np.uint64(landed.other)
                passed_on = ZERO - np.uint64(found[j] >> _ABOVE >= landed.share)
                found[j] = (own ^ (own ^ other) & passed_on) << _SHIFT | found[j] & _LANE
        else:
            for j in range(hits):
                reached = np.uint64(neighbour[(found[j] & _ENTRY) >> _SHIFT])
                found[j] = reached << _SHIFT | found[j] & _LANE

    return np.int64(tail), not hits  # type: ignore[return-value]


@subroutine
def _is_dense(table: ArcTable, space: Space, lanes: int) -> bool:
    """Return whether the bitmap records the visited entries, and not the hash table."""
    return len(table.node) * lanes <= 64 * len(space.bitmap)


@subroutine
def _end_batch(table: ArcTable, space: Space, lanes: int, queued: int) -> None:
    """Forget which entries were visited. The queue keeps them."""
    for i in range(queued if _is_dense(table, space, lanes) else 0):
        entry = space.queue[i]
        space.bitmap[((entry >> _SHIFT) * np.uint64(lanes) + (entry & _LANE)) >> np.uint64(6)] = 0
    # A new stamp empties the hash table. It is only cleared when the stamps wrap around.
    space.stamp[0] += _FIRST_STAMP
    if not space.stamp[0]:
        space.stamp[0] = _FIRST_STAMP
        for place in range(len(space.hashed)):
            space.hashed[place] = 0


@subroutine
def _first_above(rising: np.ndarray, value: float) -> np.uint64:
    """Return the first place in `rising` whose number is above `value`, or else the last place.

    The bisection has no branches, so that the searches for several roots overlap.
    """
    low, width = ZERO, np.uint64(len(rising))
    while width > ONE:
        half = width >> ONE
        low += half * np.uint64(rising[low + half - ONE] <= value)
        width -= half
    return low


@kernel
def draw_rr_sets(
    table: ArcTable,
    space: Space,
    lanes: int,
    seed: np.uint64,
    first_set: int,
    terms: Terms,
    roots: Roots,
    skipped_draws: int,
    marked: np.ndarray,
    limit: int,
    sizes: np.ndarray,
    cut: np.ndarray,
    members: np.ndarray,
) -> tuple[int, int]:
    """Draw one set for each entry of `sizes`, while there is room.

    `cut` records which sets met `limit` marks. Return the numbers of sets and of members written.
    """
    table, space, terms, roots, marked = borrowed((table, space, terms, roots, marked))
    queue, cursor, (candidates, cumulative) = space.queue, space.thrown, roots
    done = used = 0
    while done < len(sizes):
        width = min(lanes, len(sizes) - done)
        for lane in range(width):
            space.key[lane] = substream(seed, first_set + done + lane)
            space.marks_left[lane] = limit
            if len(candidates):
                spot = uniform(space.key[lane] - STEP) * cumulative[-1]
                root = np.uint64(candidates[_first_above(cumulative, spot)])
            else:
                root = high_product(scramble(space.key[lane] - STEP), np.uint64(len(table.node)))
            space.found[lane] = root << _SHIFT | np.uint64(lane)
        length, fitted = _walk(
            table, space, terms, width, np.int64(0), width, marked, skipped_draws
        )
        _end_batch(table, space, width, length)
        if not fitted or used + length > len(members):
            break
        # The queue mixes the lanes, so a counting sort separates their sets.
        for lane in range(width):
            cursor[lane] = 0
        for i in range(length):
            cursor[queue[i] & _LANE] += ONE
        for lane in range(width):
            sizes[done], cut[done] = cursor[lane], len(marked) > 0 and space.marks_left[lane] <= 0
            cursor[lane] = used
            used += sizes[done]
            done += 1
        for i in range(length):
            members[cursor[queue[i] & _LANE]] = queue[i] >> _SHIFT
            cursor[queue[i] & _LANE] += ONE
    return done, used


@kernel
def run_ic_cascades(
    table: ArcTable,
    space: Space,
    lanes: int,
    seed: np.uint64,
    first_run: int,
    terms: Terms,
    seeds: np.ndarray,
    ends: np.ndarray,
    sizes: np.ndarray,
    activations: np.ndarray,
    worth: np.ndarray,
) -> int:
    """Run one cascade for each row of the zeroed `sizes`, while they fit. Return how many.

    Stage s adds the seeds up to `ends[s]`. What it reaches is counted in `sizes[:, s]` and in
    `activations[s]`.
    """
    table, space, terms, seeds = borrowed((table, space, terms, seeds))
    queue, found, key = space.queue, space.found, space.key
    _, chance, values = terms
    unmarked, reached = np.empty(0, np.uint8), np.empty(len(ends), np.int64)
    done = 0
    while done < len(sizes):
        width = min(lanes, len(sizes) - done)
        if len(seeds) * width > len(queue):
            break
        for lane in range(width):
            key[lane] = substream(seed, first_run + done + lane)
        length, fitted = np.int64(0), True
        for stage in range(len(ends)):
            starters = 0
            for v in seeds[ends[stage - 1] if stage else 0 : ends[stage]]:
                for lane in range(width):
                    found[starters] = v * _MOST_LANES + lane
                    starters += takes_part(chance, key[lane], v)
            length, fitted = _walk(table, space, terms, width, length, starters, unmarked, 0)
            reached[stage] = length
            if not fitted:
                break
        _end_batch(table, space, width, length)
        if not fitted:
            break
        for stage in range(len(ends)):
            for entry in queue[reached[stage - 1] if stage else 0 : reached[stage]]:
                sizes[np.uint64(done) + (entry & _LANE), stage] += 1
                activations[stage, entry >> _SHIFT] += 1
        for entry in queue[: length if len(values) else 0]:
            worth[np.uint64(first_run + done) + (entry & _LANE)] += values[entry >> _SHIFT]
        done += width
    return done
