"""Forward LT cascades in live-arc form: every node listens to one in-neighbour at most.

A node's choice is a pure function of the run and the node, so two ways of finding the cascade give
the same one. A small cascade asks each out-neighbour of its nodes; a large one draws every node's
choice once, which is cheaper than scanning its arcs.
"""

from typing import NamedTuple

import numpy as np

from imcb.compiling import kernel
from imcb.diffusion.campaign import ENDLESS, Terms
from imcb.network.graph import Adjacency, Graph, even_weights
from imcb.support.primitives import ONE, STEP, borrowed, scramble, subroutine, substream, takes_part

_SCANS_PER_NODE = 3  # drawing a node's choice costs about as much as scanning this many arcs
_BITS = np.uint64(31)  # the precision of a node's draw
_MOST_TREND = 2  # this many cascades of the other size switch the way that is tried first


class Listening(NamedTuple):
    """A node's draw, a number below 2^31, picks the in-arc whose interval holds it, if any."""

    even: bool  # whether all weights are 1/in-degree, so that no interval need be looked up
    in_start: np.ndarray
    source: np.ndarray
    in_upper: np.ndarray  # the upper end of each in-arc's interval
    out_start: np.ndarray
    target: np.ndarray
    out_interval: np.ndarray  # each out-arc's interval, as `lower end << 32 | length`


class Space(NamedTuple):
    """The arrays in which one thread runs its cascades."""

    is_seed: np.ndarray
    queue: np.ndarray  # the nodes of the cascade
    leader: np.ndarray  # see `_draw_all`
    first_listener: np.ndarray  # with `next_listener`, a linked list of who listens to each node
    next_listener: np.ndarray

    @classmethod
    def of(cls, nodes: int) -> "Space":
        return cls(np.zeros(nodes, bool), *(np.empty(nodes + 2, np.uint32) for _ in range(4)))


def listening(graph: Graph) -> Listening:
    """Build the tables for forward LT cascades on this graph."""
    start, source, weight = graph.incoming
    even = np.array_equal(weight, even_weights(graph.incoming.degree))
    upper, interval = np.empty(graph.arcs, np.uint32), np.empty(graph.arcs, np.uint64)
    _lay_intervals(start, weight, even, upper, interval)
    out_start, target, out_interval = Adjacency(start, source, interval).transposed()
    incoming = (start.view(np.uint64), source.view(np.uint32), upper)
    return Listening(even, *incoming, out_start, target.view(np.uint32), out_interval)


@kernel
def _lay_intervals(
    start: np.ndarray, weight: np.ndarray, even: bool, upper: np.ndarray, interval: np.ndarray
) -> None:
    """Give each node's in-arcs adjacent intervals, as long as their weights times 2^31."""
    for v in range(len(start) - 1):
        total, lower, degree = 0.0, 0, start[v + 1] - start[v]
        for i in range(degree):
            total += weight[start[v] + i]
            end = -(-(i + 1 << 31) // degree) if even else int(min(total, 1.0) * 2**31 + 0.5)
            upper[start[v] + i], interval[start[v] + i] = end, lower << 32 | end - lower
            lower = end


@subroutine
def _draw(state: np.uint64, v: int) -> np.uint64:
    """Return node v's draw in the cascade with this random stream."""
    return scramble(state + np.uint64(v) * STEP) >> np.uint64(33)


@subroutine
def _choice(arcs: Listening, state: np.uint64, v: int, nobody: int) -> int:
    """Return the node that v listens to in the cascade with this random stream, or `nobody`."""
    first, stop, draw = arcs.in_start[v], arcs.in_start[v + 1], _draw(state, v)
    if first == stop or (not arcs.even and draw >= arcs.in_upper[stop - ONE]):
        return nobody
    arc = first + (draw * (stop - first) >> _BITS)
    if not arcs.even:
        while draw >= arcs.in_upper[arc]:
            arc += ONE
        while arc > first and draw < arcs.in_upper[arc - ONE]:
            arc -= ONE
    return arcs.source[arc]


@subroutine
def _scan_arcs(
    arcs: Listening, state: np.uint64, is_seed: np.ndarray, queue: np.ndarray, tail: int, steps: int
) -> int:
    """Grow the cascade from `queue[:tail]` by asking each out-neighbour whom it listens to.

    Return its size, or −1 once it has scanned so many arcs that `_draw_all` would be cheaper.
    """
    out_start, target, out_interval = arcs.out_start, arcs.target, arcs.out_interval
    # `_draw_all` cannot count steps, so with a limit on them this scan never gives up.
    allowance = _SCANS_PER_NODE * len(is_seed) if steps == ENDLESS else len(target)
    head = level_end = 0
    while head < tail:
        if head == level_end:
            if not steps:
                break
            steps, level_end = steps - 1, tail
        first, stop = out_start[queue[head]], out_start[queue[head] + 1]
        head += 1
        allowance -= stop - first
        if allowance < 0:
            return -1
        for arc in range(np.uint64(first), np.uint64(stop)):
            v, interval = target[arc], out_interval[arc]
            queue[np.uint64(tail)] = v
            offset = _draw(state, v) - (interval >> np.uint64(32))  # huge if below the interval
            tail += (offset < np.uint32(interval)) & ~is_seed[v]
    return tail


@subroutine
def _draw_all(arcs: Listening, state: np.uint64, is_seed: np.ndarray, leader: np.ndarray) -> None:
    """Find the cascade by drawing every node's choice. Leave `leader[v] == n` for its nodes.

    Each node points at the node that it listens to. Seeds point at n, and nodes that listen to
    nobody at n + 1. Jumping along the pointers halves every chain in a pass, without a branch.
    """
    nodes = len(is_seed)
    leader[nodes], leader[nodes + 1] = nodes, nodes + 1
    for v in range(nodes):
        leader[v] = nodes if is_seed[v] else _choice(arcs, state, v, nodes + 1)
    size, before = 0, -1
    while size > before:
        size, before = 0, size
        for v in range(nodes):
            leader[v] = leader[leader[v]]
            size += leader[v] == nodes


@subroutine
def _count_by_stage(
    arcs: Listening,
    space: Space,
    state: np.uint64,
    size: int,
    seeds: np.ndarray,
    ends: np.ndarray,
    sizes: np.ndarray,
    activations: np.ndarray,
) -> None:
    """Credit each node of the cascade in `queue[:size]` to the first stage that reaches it."""
    _, queue, _, first_listener, next_listener = space
    nobody, counted = len(space.is_seed), len(space.is_seed) + 1
    for v in queue[:size]:
        first_listener[v] = nobody
    for v in queue[:size]:  # a seed may join the list of a node outside the cascade, to no effect
        source = _choice(arcs, state, v, nobody)
        next_listener[v], first_listener[source] = first_listener[source], v
    for stage in range(len(ends)):
        for v in seeds[ends[stage - 1] if stage else 0 : ends[stage]]:
            queue[0], head, tail = v, 0, int(space.is_seed[v])  # a seed may have declined
            while head < tail:
                u, head = queue[head], head + 1
                listener, first_listener[u] = first_listener[u], counted
                if listener == counted:
                    continue
                sizes[stage] += 1
                activations[stage, u] += 1
                while listener != nobody:
                    queue[tail], listener = listener, next_listener[listener]
                    tail += 1


@kernel
def run_lt_cascades(
    arcs: Listening,
    space: Space,
    seed: np.uint64,
    first_run: int,
    trend: int,
    terms: Terms,
    seeds: np.ndarray,
    ends: np.ndarray,
    sizes: np.ndarray,
    activations: np.ndarray,
    worth: np.ndarray,
) -> int:
    """Run one cascade for each row of the zeroed `sizes`.

    Stage s adds the seeds up to `ends[s]`. What it reaches is counted in `sizes[:, s]` and in
    `activations[s]`.

    `trend` is positive while recent cascades were mostly too large to scan, and then no scan is
    tried. Return its new value for the next call, since a scan that gives up can cost five times
    the cascade.
    """
    arcs, space, terms, seeds = borrowed((arcs, space, terms, seeds))
    steps, chance, values = terms
    out_start, (is_seed, queue, leader, _, _) = arcs.out_start, space
    for run in range(len(sizes)):
        state, starters, size = substream(seed, first_run + run), np.int64(0), np.int64(-1)
        for v in seeds:
            queue[starters], is_seed[v] = v, takes_part(chance, state, v)
            starters += is_seed[v]
        # The two ways list the nodes in different orders, which would change the rounding of a sum
        # of values. So with values, earlier cascades have no say in which way is taken.
        if trend <= 0 or len(values):
            size = _scan_arcs(arcs, state, is_seed, queue, starters, steps)
        scans = np.int64(0)
        if size < 0:
            _draw_all(arcs, state, is_seed, leader)
            size = np.int64(0)
            for v in range(len(is_seed)):
                queue[size], reached = v, leader[v] == len(is_seed)
                size += reached
                scans += reached * (out_start[v + 1] - out_start[v])
        large = scans > _SCANS_PER_NODE * len(is_seed)
        trend = min(trend + 1, _MOST_TREND) if large else max(trend - 1, -_MOST_TREND)
        for v in queue[: size if len(values) else 0]:
            worth[first_run + run] += values[v]
        if len(ends) > 1:
            _count_by_stage(arcs, space, state, size, seeds, ends, sizes[run], activations)
            continue
        sizes[run, 0] = size
        for v in queue[:size]:
            activations[0, v] += 1
    return trend
