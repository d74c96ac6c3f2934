"""The communities that a caller gives, as a file or in any of the forms that Python users have."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from imcb.errors import InputError
from imcb.network.communities import Partition, partition_from_mapping
from imcb.readers.cells.missing import text_of
from imcb.readers.cells.numerals import is_count
from imcb.readers.inputs import Inputs
from imcb.readers.nodes.communities import read_communities
from imcb.support.checks import is_collection, is_path, refusal
from imcb.support.messages import listed, shown


def read_membership(inputs: Inputs, communities: Any) -> Partition:
    """Read a file, {node: name}, {name: nodes}, a list of node sets, or a name for each node."""
    if is_path(communities):
        return inputs.read(read_communities, communities, inputs.network)
    # igraph's clusterings keep their list of names in this attribute.
    communities = getattr(communities, "membership", communities)
    if not hasattr(communities, "items"):
        communities = list(communities)
        if communities and not any(map(is_collection, communities)):
            communities = _matched_by_position(inputs, communities)
    return partition_from_mapping(inputs.network, _community_of_node(communities), "communities")


def _matched_by_position(inputs: Inputs, names: list[Any]) -> dict[str, str]:
    """Pair a list of community names with the nodes, in the network's order."""
    labels, advice = inputs.network.labels, "a {node: community} mapping"
    if len(names) != len(labels):
        raise InputError(
            f"communities: the list has {len(names):,} entries for {len(labels):,} nodes; "
            f"give one for each node, a list of node sets, or {advice}"
        )
    if all(map(is_count, labels)) and list(labels) != sorted(labels, key=int):
        raise InputError(
            f"communities: the nodes come in the order {listed(labels)}, so it is unclear "
            f"whether the list follows that or their numbers; give {advice}"
        )
    inputs.note(f"the list of communities follows the order of the nodes: {listed(labels, 3)}")
    return dict(zip(labels, map(text_of, names), strict=True))


def _community_of_node(communities: Any) -> Mapping[Any, Any]:
    """Turn {name: nodes}, or node sets that will be called 1, 2…, into {node: name}."""
    if not hasattr(communities, "items"):
        groups = list(enumerate(communities, 1))
    elif any(_is_node_set(value) for _, value in communities.items()):
        groups = list(communities.items())
    else:
        return communities
    names: dict[str, str] = {}
    for name, nodes in groups:
        if not is_collection(nodes):
            raise refusal(f"community {name}", "a set of nodes", nodes)
        for label in map(str, nodes):
            if names.setdefault(label, str(name)) != str(name):
                raise InputError(
                    f"communities: node {shown(label)} is in both {shown(names[label])} "
                    f"and {shown(str(name))}"
                )
    return names


def _is_node_set(value: object) -> bool:
    # A tuple is left out, since it can be a community's name.
    return isinstance(value, set | frozenset | list | range | np.ndarray)
