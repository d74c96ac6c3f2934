"""Forward LT cascades in live-arc form: every node listens to one in-neighbour at most.

A node's choice is a pure function of the run and the node, so two ways of finding the cascade give
the same one. A small cascade asks each out-neighbour of its nodes; a large one draws every node's
choice once, which is cheaper than scanning its arcs.
"""

from typing import NamedTuple

import numpy as np

from imcb.compiling import kernel
from imcb.network.graph import Adjacency, Graph
from imcb.primitives import STEP, substream, uniform

_SCANS_PER_NODE = 3  # drawing a node's choice costs about as much as scanning this many arcs


class Listening(NamedTuple):
    """A node's draw in [0, 1) picks the in-arc whose interval holds it, if any."""

    in_start: np.ndarray
    source: np.ndarray
    in_upper: np.ndarray
    out_start: np.ndarray
    target: np.ndarray
    out_lower: np.ndarray
    out_upper: np.ndarray


def listening(graph: Graph) -> Listening:
    start, source, weight = graph.incoming
    lower, upper = np.empty_like(weight), np.empty_like(weight)
    _lay_intervals(start, weight, lower, upper)
    out_start, target, arc = Adjacency(start, source, np.arange(graph.arcs)).transposed()
    return Listening(start, source, upper, out_start, target, lower[arc], upper[arc])


@kernel
def _lay_intervals(
    start: np.ndarray, weight: np.ndarray, lower: np.ndarray, upper: np.ndarray
) -> None:
    for v in range(len(start) - 1):
        total = 0.0
        for arc in range(start[v], start[v + 1]):
            lower[arc] = total
            total += weight[arc]
            upper[arc] = total


@kernel
def _scan_arcs(
    arcs: Listening, state: np.uint64, is_seed: np.ndarray, queue: np.ndarray, tail: int
) -> int:
    """Return the cascade's size, or −1 on finding it too large for this way."""
    allowance = _SCANS_PER_NODE * len(is_seed)
    head = 0
    while head < tail:
        first, stop = arcs.out_start[queue[head]], arcs.out_start[queue[head] + 1]
        head += 1
        allowance -= stop - first
        if allowance < 0:
            return -1
        for arc in range(np.uint64(first), np.uint64(stop)):
            v = np.uint32(arcs.target[arc])
            draw = uniform(state + np.uint64(v) * STEP)
            queue[np.uint64(tail)] = v
            tail += (arcs.out_lower[arc] <= draw) & (draw < arcs.out_upper[arc]) & ~is_seed[v]
    return tail


@kernel
def _draw_all(
    arcs: Listening,
    state: np.uint64,
    is_seed: np.ndarray,
    queue: np.ndarray,
    tail: int,
    links: np.ndarray,
) -> int:
    listener, sibling = links[0], links[1]
    for v in range(len(is_seed)):
        listener[v] = -1
    for v in range(len(is_seed)):
        first, stop = arcs.in_start[v], arcs.in_start[v + 1]
        draw = uniform(state + np.uint64(v) * STEP)
        if is_seed[v] or first == stop or draw >= arcs.in_upper[stop - 1]:
            continue
        arc = first + np.int64(draw * (stop - first))  # right at once for weights of 1/in-degree
        while draw >= arcs.in_upper[arc]:
            arc += 1
        while arc > first and draw < arcs.in_upper[arc - 1]:
            arc -= 1
        sibling[v] = listener[arcs.source[arc]]
        listener[arcs.source[arc]] = v
    head = 0
    while head < tail:
        v = listener[queue[head]]
        head += 1
        while v >= 0:
            queue[tail] = v
            tail += 1
            v = sibling[v]
    return tail


@kernel
def run_lt_cascades(
    arcs: Listening,
    seed: np.uint64,
    first_run: int,
    is_seed: np.ndarray,
    queue: np.ndarray,
    seeds: int,
    links: np.ndarray,
    sizes: np.ndarray,
    activations: np.ndarray,
) -> None:
    """Run a cascade per entry of `sizes` from `queue[:seeds]`; count each node's `activations`."""
    lean = 0  # positive while recent cascades were mostly too large to scan
    for run in range(len(sizes)):
        state = substream(seed, first_run + run)
        size = -1
        if lean <= 0 or run % 16 == 0:
            size = _scan_arcs(arcs, state, is_seed, queue, seeds)
            lean = min(lean + 1, 2) if size < 0 else max(lean - 1, -2)
        if size < 0:
            size = _draw_all(arcs, state, is_seed, queue, seeds, links)
        sizes[run] = size
        for i in range(size):
            activations[queue[i]] += 1
