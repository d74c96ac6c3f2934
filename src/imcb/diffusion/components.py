"""Undirected IC: in one live-edge graph, a node's RR set is its connected component.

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
from imcb.support.primitives import ONE, STEP, ZERO, subroutine, substream, uniform
from imcb.support.threads import map_ranges

_BLOCK_NODES = 1 << 17  # one call of the kernel takes graphs with this many nodes in all


def is_symmetric(arcs: Adjacency) -> bool:
    """Return whether every arc has a reverse of the same weight."""
    return bool(_has_all_reverses(*arcs, arcs.start[:-1].copy()))


@kernel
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
    ends = np.stack([owner[once], arcs.neighbour[once]], axis=1).astype(np.uint32)
    edges = ends, arcs.weight[once]
    likeliest = float(edges[1].max(initial=0))
    hazard = -math.log1p(-likeliest) if likeliest < 1 else math.inf
    block, tallies = max(1, _BLOCK_NODES // nodes), []

    def make_worker() -> Callable[[int, int], list[tuple[np.ndarray, np.ndarray]]]:
        forest = np.empty((3, nodes), np.uint32)
        sizes, members = np.empty((2, block * nodes), np.int32)
        tallies.append(lone := np.zeros(nodes, np.int32))

        def one_block(number: int) -> tuple[np.ndarray, np.ndarray]:
            graphs = np.uint64(seed), number * block, min((number + 1) * block, count)
            out = lone, sizes, members
            found, used = _draw_components(*edges, likeliest, hazard, *graphs, *forest, *out)
            return sizes[:found].copy(), members[:used].copy()

        return lambda first, stop: list(map(one_block, range(first, stop)))

    blocks = range(math.ceil(count / block))
    drawn = [each for part in map_ranges(make_worker, blocks, threads) for each in part]
    lone = sum(tallies[1:], tallies[0])
    sizes = np.concatenate([sizes for sizes, _ in drawn])
    members = np.concatenate([*(members for _, members in drawn), np.flatnonzero(lone)], dtype="i4")
    start = np.cumsum(np.concatenate([[0], sizes, np.ones(np.count_nonzero(lone), np.int32)]))
    return Components(RRSets(nodes, start, members), np.concatenate([sizes, lone[lone > 0]]))


@kernel
def _draw_components(
    ends: np.ndarray,
    chance: np.ndarray,
    likeliest: float,
    hazard: float,
    seed: np.uint64,
    first: int,
    stop: int,
    parent: np.ndarray,
    size: np.ndarray,
    joined: np.ndarray,
    lone: np.ndarray,
    sizes: np.ndarray,
    members: np.ndarray,
) -> tuple[int, int]:
    """Write out the components of two or more nodes in the live-edge graphs `first` to `stop`.

    Single nodes are counted in `lone`. `parent`, `size` and `joined` are scratch space. Return how
    many `sizes` and how many `members` were written.
    """
    found = used = ZERO
    for number in range(first, stop):
        for v in range(len(parent)):
            parent[v], size[v] = v, 1
        _unite(ends, chance, likeliest, hazard, substream(seed, number), parent, size)

        # A root's size becomes the place for its component's next member. Whether a node is alone
        # cannot be predicted, so this loop writes every entry and keeps those that apply.
        others = ZERO
        for v in range(len(parent)):
            own = np.uint64(size[v])
            lone[v] += own == ONE
            joined[others], sizes[found], size[v] = v, own, used
            others += np.uint64(own != ONE)
            found += np.uint64(own > ONE)
            used += own * np.uint64(own > ONE)
        for v in joined[:others]:
            root = _find(parent, v)
            members[size[root]] = v
            size[root] += 1
    return found, used  # type: ignore[return-value]


@subroutine
def _find(parent: np.ndarray, v: np.uint32) -> np.uint32:
    """Return the root of v's tree in the union-find forest, and shorten the path to it."""
    # Nearly all paths have two steps at most, and taking two in any case saves a branch.
    root = parent[parent[v]]
    while parent[root] != root:
        root = parent[root]
    parent[v] = root
    return root


@subroutine
def _unite(
    ends: np.ndarray,
    chance: np.ndarray,
    likeliest: float,
    hazard: float,
    state: np.uint64,
    parent: np.ndarray,
    size: np.ndarray,
) -> None:
    """Join the ends of the live edges in the union-find forest. Only roots keep a `size`.

    Geometric jumps visit the edges that would be live at the `likeliest` chance, whose hazard is
    `hazard`. Each of those is then kept in proportion to its own chance.
    """
    place = -1.0
    while hazard:
        state += STEP + STEP
        place += 1 + np.floor(-math.log(1 - uniform(state)) / hazard)
        if place >= len(chance):
            break
        edge = np.uint64(place)
        if chance[edge] == likeliest or uniform(state - STEP) * likeliest < chance[edge]:
            u, v = _find(parent, ends[edge, 0]), _find(parent, ends[edge, 1])
            # The smaller tree goes under the larger, which changes nothing if they are the same.
            total = size[u] + size[v] * (u != v)
            small, large = (u, v) if size[u] < size[v] else (v, u)
            parent[small], size[small] = large, 0
            size[large] = total
