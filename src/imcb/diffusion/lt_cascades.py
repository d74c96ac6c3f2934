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
from imcb.support.primitives import (
    ONE,
    STEP,
    borrowed,
    scramble,
    subroutine,
    substream,
    takes_part,
)

_SCANS_PER_NODE = 3  # drawing a node's choice costs about as much as scanning this many arcs
_BITS = np.uint64(31)  # the precision of a node's draw
_HALF, _NEVER = np.uint64(32), np.uint64(2**32 - 1)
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

    stage: np.ndarray  # the first stage that reaches each node; all _NEVER between cascades
    queue: np.ndarray  # the nodes of the cascade
    leader: np.ndarray  # the pointers of `_draw_all`; those from n on always point at themselves

    @classmethod
    def of(cls, nodes: int) -> "Space":
        stage, queue = np.full(nodes, _NEVER, np.uint32), np.empty(nodes + 1, np.uint32)
        return cls(stage, queue, np.arange(2 * nodes, dtype=np.uint32))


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
def _choice(arcs: Listening, state: np.uint64, v: int) -> int:
    """Return the node that v listens to in the cascade with this random stream, or v if none."""
    first, stop, draw = arcs.in_start[v], arcs.in_start[v + 1], _draw(state, v)
    if first == stop or (not arcs.even and draw >= arcs.in_upper[stop - ONE]):
        return v
    arc = first + (draw * (stop - first) >> _BITS)
    if not arcs.even:
        while draw >= arcs.in_upper[arc]:
            arc += ONE
        while arc > first and draw < arcs.in_upper[arc - ONE]:
            arc -= ONE
    return arcs.source[arc]


@subroutine
def _scan_arcs(
    arcs: Listening,
    space: Space,
    state: np.uint64,
    terms: Terms,
    seeds: np.ndarray,
    ends: np.ndarray,
) -> int:
    """Grow the cascade in the queue by asking each out-neighbour whom it listens to.

    Return its size, or −1 once it has scanned so many arcs that `_draw_all` would be cheaper.
    """
    (stage, queue, _), steps = space, terms.steps
    # `_draw_all` cannot count steps, so with a limit on them this scan never gives up.
    allowance = _SCANS_PER_NODE * len(stage) if steps == ENDLESS else len(arcs.target)
    head = tail = level_end = 0
    for now in range(len(ends)):
        for v in seeds[ends[now - 1] if now else 0 : ends[now]]:
            if stage[v] == _NEVER and takes_part(terms.chance, state, v):
                stage[v], queue[tail] = now, v
                tail += 1
        while head < tail:
            if head == level_end:
                steps, level_end = steps - 1, tail
            u, head = queue[head], head + 1
            stage[u] = now
            first = arcs.out_start[u]
            stop = arcs.out_start[u + 1] if steps >= 0 else first
            allowance -= stop - first
            if allowance < 0:
                return -1
            for arc in range(np.uint64(first), np.uint64(stop)):
                w, interval = arcs.target[arc], arcs.out_interval[arc]
                queue[np.uint64(tail)] = w
                offset = _draw(state, w) - (interval >> _HALF)  # huge if below the interval
                tail += (offset < np.uint32(interval)) & (stage[w] == _NEVER)
    return tail


@subroutine
def _draw_all(
    arcs: Listening,
    space: Space,
    state: np.uint64,
    terms: Terms,
    seeds: np.ndarray,
    ends: np.ndarray,
) -> int:
    """Put the cascade into the queue by drawing every node's choice. Return its size.

    Each node points at the node that it listens to, but a seed v points at a place of its own,
    n + v. Jumping along the pointers halves every chain in a pass, without a branch. In the end
    each node of the cascade points at the place of the nearest seed up its chain.
    """
    (stage, queue, leader), nodes = space, np.uint32(len(space.stage))
    for v in range(nodes):
        leader[v] = _choice(arcs, state, v)
    for now in range(len(ends)):
        for v in seeds[ends[now - 1] if now else 0 : ends[now]]:
            if takes_part(terms.chance, state, v):
                stage[v], leader[v] = now, nodes + v
    size, before = 0, -1
    while size > before:
        size, before = 0, size
        for v in range(nodes):
            leader[v] = leader[leader[v]]
            size += leader[v] >= nodes
    # A seed of an earlier stage may lie further up the chain, and then has reached this one first.
    changed = len(ends) > 1
    while changed:
        changed = False
        for v in seeds:
            above = leader[_choice(arcs, state, v)]
            if leader[v] == nodes + v and above >= nodes and stage[above - nodes] < stage[v]:
                stage[v], changed = stage[above - nodes], True
    size = 0
    for v in range(nodes):
        queue[size] = v
        size += leader[v] >= nodes
    for v in queue[:size]:
        stage[v] = stage[leader[v] - nodes]
    return size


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
    stage, queue, _ = space
    for run in range(len(sizes)):
        state, size, scans = substream(seed, first_run + run), -1, 0
        # The two ways list the nodes in different orders, which would change the rounding of a sum
        # of values. So with values, earlier cascades have no say in which way is taken.
        if trend <= 0 or len(terms.values):
            size = _scan_arcs(arcs, space, state, terms, seeds, ends)
        if size < 0:
            size = _draw_all(arcs, space, state, terms, seeds, ends)
            for v in queue[:size]:
                scans += arcs.out_start[v + ONE] - arcs.out_start[v]
        large = scans > _SCANS_PER_NODE * len(stage)
        trend = min(trend + 1, _MOST_TREND) if large else max(trend - 1, -_MOST_TREND)
        for v in queue[: size if len(terms.values) else 0]:
            worth[first_run + run] += terms.values[v]
        for v in queue[:size]:
            sizes[run, stage[v]] += 1
            activations[stage[v], v] += 1
            stage[v] = _NEVER
    return trend
