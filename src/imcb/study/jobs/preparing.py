"""From a dataset to the network and the partition that the other jobs load."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from imcb.diffusion.models import prepare
from imcb.errors import InputError
from imcb.network.attributes import group_by
from imcb.network.communities import (
    METHODS,
    Partition,
    detect_communities,
    partition_from_mapping,
    partition_from_names,
)
from imcb.network.graph import Network
from imcb.readers.building import build_network
from imcb.readers.edges import EdgeList
from imcb.readers.networks import read_edges
from imcb.readers.nodes.attributes import attach_nodes
from imcb.readers.nodes.communities import read_communities
from imcb.study.datasets.sources import KNOWN, PUBLISHED, Planted, edge_checksum


def read_dataset(
    path: Path | str,
    direction: str | None,
    weights: str | float,
    options: Mapping[str, Any],
    nodes: str | None = None,
    node_column: str | None = None,
) -> tuple[Network, dict[str, Any]]:
    """Return the network, and what the summary files and the checks of the grid need to know."""
    edges = read_edges(path, weights=weights, **options)
    network = build_network(edges, direction=direction, weights=weights)
    if nodes is not None:
        network = attach_nodes(network, nodes, node_column, encoding=options.get("encoding"))
    checksum = edge_checksum(edges)
    cautions = list(network.read.get("cautions", ()))
    # The report repeats these, and may be passed on, so it names the files without their folders.
    for file in filter(None, (path, nodes)):
        cautions = [caution.replace(str(file), Path(file).name) for caution in cautions]
    return network, {
        "nodes": network.nodes,
        "edges": len(network.graph.pairs()),
        "arcs": network.arcs,
        "direction": direction or _declared_direction(edges),
        "weights": weights,
        "checksum": checksum,
        "paper_dataset": {s.checksum: s.number for s in PUBLISHED.values()}.get(checksum),
        "cautions": cautions,
        "against_lt": _why_not_lt(network),
    }


def find_communities(
    network: Network,
    communities: str | list[str] | None,
    notes: list[str],
    *,
    seed: int = 0,
    encoding: str | None = None,
    planted_in: str = "",
) -> Partition:
    """Find the communities by a method, from a file, from node attributes, or make just one."""
    if communities is None:
        return partition_from_names(["all"] * network.nodes)
    if isinstance(communities, list):
        return group_by(network, communities, notes)
    if communities in METHODS:
        return detect_communities(network, communities, seed)
    if isinstance(source := KNOWN.get(planted_in), Planted):
        return partition_from_mapping(network, source.communities(), planted_in)
    return read_communities(communities, network, notes, encoding=encoding)


def _declared_direction(edges: EdgeList) -> str:
    both_ways = np.asarray(False if edges.undirected is None else edges.undirected)
    return "undirected" if both_ways.all() else "mixed" if both_ways.any() else "as-listed"


def _why_not_lt(network: Network) -> str:
    try:
        prepare(network, "lt")
    except InputError as error:
        return str(error)
    return ""
