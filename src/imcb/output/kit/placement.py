"""Places a network's nodes so that each community fills a disc of its own. Nothing is random.

Points are complex numbers. NetworkX's layouts let communities overlap, and take far longer.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import shortest_path

from imcb.network.graph import Graph

MOST_NODES, MOST_EDGES = 1000, 10_000
_ROUNDS = 100
_RIM, _GAP = 0.7, 1.9  # around the nodes of a disc, and between discs; a node takes an area of π


class Placement(NamedTuple):
    nodes: np.ndarray
    community: np.ndarray
    edges: np.ndarray  # two nodes per row
    centres: np.ndarray  # per community
    radii: np.ndarray


def place(graph: Graph, community: np.ndarray, areas: np.ndarray | None = None) -> Placement:
    """`community` numbers each node's from 0, with none empty. `areas` overrule sizes."""
    edges = graph.pairs()
    sizes = np.bincount(community)
    radii = np.sqrt(sizes if areas is None else areas) + _RIM
    clearance = radii[:, None] + radii + _GAP
    links = np.unique(community[edges], axis=0)
    centres = _embed(_distances(links, clearance[links[:, 0], links[:, 1]], len(sizes)))
    centres = _pack(centres, clearance)
    hops = _distances(edges, np.ones(len(edges)), len(community))
    nodes = centres[community]
    for number in np.flatnonzero(sizes > 1):
        members = np.flatnonzero(community == number)
        points = _embed(hops[np.ix_(members, members)])
        points -= points.mean()
        # Each node keeps its bearing and its rank from the centre, but they fill the disc evenly.
        rank = abs(points).argsort(kind="stable").argsort()
        nodes[members] += np.sqrt(rank + 0.5) * np.exp(1j * np.angle(points))
    return Placement(nodes, community, edges, centres, radii)


def place_communities(graph: Graph, community: np.ndarray, count: int) -> Placement:
    """The first `count` communities as one node each, joined where most arcs run between them."""
    ends = community[graph.incoming.owner], community[graph.incoming.neighbour]
    low, high = np.minimum(*ends), np.maximum(*ends)
    between = (low < high) & (high < count)
    arcs = np.bincount(low[between] * count + high[between], minlength=count * count)
    strongest = np.argsort(-arcs, kind="stable")[: min(3 * count, np.count_nonzero(arcs))]
    sizes = np.bincount(community)[:count]
    contracted = Graph.from_arcs(count, *np.divmod(strongest, count))
    return place(contracted, np.arange(count), MOST_NODES * sizes / sizes.sum())


def _distances(pairs: np.ndarray, lengths: np.ndarray, count: int) -> np.ndarray:
    """Along shortest paths; separate pieces are as far apart as anything else."""
    graph = csr_array((lengths, tuple(pairs.astype(np.int32).T)), (count, count))
    distances = shortest_path(graph, directed=False)
    apart = np.isinf(distances)
    distances[apart] = distances[~apart].max() + 1
    return distances


def _embed(distances: np.ndarray) -> np.ndarray:
    """Points about that far apart: classical scaling, refined by stress majorization."""
    count = len(distances)
    if count < 3:
        return np.arange(count) * distances.max() + 0j
    centred = distances**2 - (distances**2).mean(axis=0)
    values, vectors = np.linalg.eigh((centred.mean(axis=1, keepdims=True) - centred) / 2)
    start = vectors[:, -2:] * np.sqrt(np.abs(values[-2:]))
    # The nudge parts twins, which would start on one spot.
    points = start @ [1j, 1] + 0.1 * np.exp(1j * np.arange(count))
    push = 1 / (distances + np.diag(np.full(count, np.inf)))
    pull = push**2
    for _ in range(_ROUNDS):
        offsets = points[:, None] - points
        moves = offsets * (push / np.maximum(abs(offsets), 1e-9) - pull)
        points += moves.sum(axis=1) / pull.sum(axis=1)
    return points


def _pack(wanted: np.ndarray, clearance: np.ndarray) -> np.ndarray:
    """Set the discs down in turn, each on the free spot nearest to where it is wanted."""
    wanted = (wanted - wanted.mean()) / 2  # drawn in, so that the discs lie close
    bearings = np.exp(2j * np.pi * np.arange(24) / 24)
    centres = wanted.copy()
    for disc in range(1, len(wanted)):
        reach, step = 0.0, clearance[disc, disc] / 8
        while True:
            spots = wanted[disc] + reach * bearings
            free = (abs(spots[:, None] - centres[:disc]) >= clearance[disc, :disc]).all(axis=1)
            if free.any():
                centres[disc] = spots[free][abs(spots[free]).argmin()]
                break
            reach += step
    return centres
