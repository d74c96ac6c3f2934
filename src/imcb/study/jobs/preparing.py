"""From a dataset to the network and the partition that the other jobs load."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from imcb.network.attributes import group_by
from imcb.network.communities import METHODS, Partition, detect_communities
from imcb.network.graph import Network
from imcb.readers.edges import EdgeList, build_network
from imcb.readers.networks import read_edges
from imcb.readers.nodes.attributes import attach_nodes
from imcb.readers.nodes.communities import read_communities
from imcb.study.datasets.sources import PUBLISHED, edge_checksum


def read_dataset(
    path: Path | str,
    direction: str | None,
    weights: str | float,
    options: Mapping[str, Any],
    nodes: str | None = None,
    node_column: str | None = None,
) -> tuple[Network, dict[str, Any]]:
    """Return the network, and what the summary files say about it."""
    edges = read_edges(path, weights=weights, **options)
    network = build_network(edges, direction=direction, weights=weights)
    if nodes is not None:
        network = attach_nodes(network, nodes, node_column, encoding=options.get("encoding"))
    checksum = edge_checksum(edges)
    return network, {
        "nodes": network.nodes,
        "edges": len(network.graph.pairs()),
        "arcs": network.arcs,
        "direction": direction or _declared_direction(edges),
        "weights": weights,
        "checksum": checksum,
        "paper_dataset": {s.checksum: s.number for s in PUBLISHED.values()}.get(checksum),
        # The report repeats these, and may be passed on, so it names the file without its folder.
        "cautions": [
            caution.replace(str(path), Path(path).name)
            for caution in network.read.get("cautions", ())
        ],
    }


def find_communities(
    network: Network,
    communities: str | list[str],
    seed: int,
    encoding: str | None,
    notes: list[str],
) -> Partition:
    """Find the communities by a method, from a file, or from a list of node attributes."""
    if isinstance(communities, list):
        return group_by(network, communities, notes)
    if communities in METHODS:
        return detect_communities(network, communities, seed)
    return read_communities(communities, network, notes, encoding=encoding)


def _declared_direction(edges: EdgeList) -> str:
    both_ways = np.asarray(False if edges.undirected is None else edges.undirected)
    return "undirected" if both_ways.all() else "mixed" if both_ways.any() else "as-listed"
