"""Undirected IC: in one live-edge graph, a node's RR-T-set is its connected component.

One union-find pass therefore gives the sets of all roots, as in PaC-IM (Wang et al., VLDB 2024).
They are not independent of each other, so they can suggest seeds but prove nothing.
"""

import math
from collections.abc import Callable

import numpy as np

from imcb.compiling import kernel
from imcb.diffusion.base import Components
from imcb.diffusion.rr_sets import RRSets
from imcb.network.graph import Adjacency, Graph
from imcb.support.primitives import STEP, subroutine, substream, uniform
from imcb.support.threads import map_ranges


def is_symmetric(arcs: Adjacency) -> bool:
    """Return whether every arc has a reverse of the same weight."""
    return bool(_has_all_reverses(*arcs, arcs.start[:-1].copy()))


@kernel(allocates=False)
def _has_all_reverses(
    start: np.ndarray, neighbour: np.ndarray, weight: np.ndarray, unread: np.ndarray
) -> bool:
    """Neighbours ascend, so an arc's reverse must be the first `unread` arc of its far end."""
    for v in range(len(unread)):
        for arc in range(start[v], start[v + 1]):
            u = neighbour[arc]
            back = unread[u]
            if back == start[u + 1] or neighbour[back] != v or weight[back] != weight[arc]:
                return False
            unread[u] += 1
    return True


def draw(graph: Graph, count: int, seed: int, threads: int) -> Components:
    """Return the components of `count` random live-edge graphs.

    Components of a single node are merged into one weighted set for each node, and come last.
    """
    nodes, arcs = graph.nodes, graph.incoming
    once = arcs.neighbour < (owner := arcs.owner)
    edges = owner[once], arcs.neighbour[once], arcs.weight[once]
    likeliest = float(edges[2].max(initial=0))
    hazard = -math.log1p(-likeliest) if likeliest < 1 else math.inf
    tallies = []

    def make_worker() -> Callable[[int, int], list[tuple[np.ndarray, np.ndarray]]]:
        parent, size, sizes, members = np.empty((4, nodes), np.int32)
        tallies.append(lone := np.zeros(nodes, np.int32))

        def one(number: int) -> tuple[np.ndarray, np.ndarray]:
            _unite(*edges, likeliest, hazard, np.uint64(seed), number, parent, size)
            found, used = _list_components(parent, size, lone, sizes, members)
            return sizes[:found].copy(), members[:used].copy()

        return lambda first, stop: list(map(one, range(first, stop)))

    drawn = [each for part in map_ranges(make_worker, range(count), threads) for each in part]
    lone = sum(tallies[1:], tallies[0])
    sizes = np.concatenate([sizes for sizes, _ in drawn])
    members = np.concatenate([*(members for _, members in drawn), np.flatnonzero(lone)], dtype="i4")
    start = np.cumsum(np.concatenate([[0], sizes, np.ones(np.count_nonzero(lone), np.int32)]))
    return Components(RRSets(nodes, start, members), np.concatenate([sizes, lone[lone > 0]]))


@subroutine
def _find(parent: np.ndarray, v: np.uint32) -> np.uint32:
    """Return the root of v's tree in the union-find forest, and halve the path to it."""
    while parent[v] != v:
        parent[v] = parent[np.uint32(parent[v])]
        v = np.uint32(parent[v])
    return v


@kernel(allocates=False)
def _unite(
    one_end: np.ndarray,
    other_end: np.ndarray,
    chance: np.ndarray,
    likeliest: float,
    hazard: float,
    seed: np.uint64,
    number: int,
    parent: np.ndarray,
    size: np.ndarray,
) -> None:
    """Build the union-find forest of live-edge graph `number` in `parent` and `size`.

    Geometric jumps visit the edges that would be live at the `likeliest` chance, whose hazard is
    `hazard`. Each of those is then kept in proportion to its own chance.
    """
    for v in range(len(parent)):
        parent[v], size[v] = v, 1
    state, place = substream(seed, number), -1.0
    while hazard:
        state += STEP + STEP
        place += 1 + np.floor(-math.log(1 - uniform(state)) / hazard)
        if place >= len(chance):
            break
        edge = np.uint64(place)
        if chance[edge] == likeliest or uniform(state - STEP) * likeliest < chance[edge]:
            u, v = (
                _find(parent, np.uint32(one_end[edge])),
                _find(parent, np.uint32(other_end[edge])),
            )
            if u != v:
                u, v = (u, v) if size[u] >= size[v] else (v, u)
                parent[v] = u
                size[u] += size[v]


@kernel(allocates=False)
def _list_components(
    parent: np.ndarray, size: np.ndarray, lone: np.ndarray, sizes: np.ndarray, members: np.ndarray
) -> tuple[int, int]:
    """Write out the components of two or more nodes, and count the single nodes in `lone`.

    A root's entry in `size` is reused as the place for its component's next member. Return how many
    `sizes` and how many `members` were written.
    """
    found = used = 0
    for v in range(len(parent)):
        if parent[v] == v and size[v] == 1:
            lone[v] += 1
            size[v] = -1
        elif parent[v] == v:
            sizes[found], size[v] = size[v], used
            used += sizes[found]
            found += 1
    for v in range(len(parent)):
        root = _find(parent, np.uint32(v))
        if size[root] >= 0:
            members[size[root]] = v
            size[root] += 1
    return found, used
