"""Which communities a call gets: the user's own, detected ones, or the whole network as one."""

from weakref import WeakKeyDictionary

import numpy as np

from imcb.errors import InputError
from imcb.network.attributes import group_by
from imcb.network.communities import METHODS, Partition, detect_communities
from imcb.network.graph import Graph, Network
from imcb.options.arguments import Arguments
from imcb.readers.cells.labels import ask_about_lookalikes
from imcb.readers.inputs import Inputs
from imcb.readers.memberships import read_membership

# CNM is slow on large graphs and on hubs. Moving these would change the communities users get.
_CNM_MAX_NODES = 1_000
_CNM_MAX_ARCS = 10_000
_CNM_MAX_DEGREE = 250

# A network's last detected communities are kept for exactly as long as the network lives.
_detected: WeakKeyDictionary[Network, dict[tuple[str, int], Partition]] = WeakKeyDictionary()


def detection_method(inputs: Inputs, arguments: Arguments, *, needed: bool) -> str | None:
    """Name the method that is to detect the communities, if any is.

    They are detected on request, and when they are `needed` but were not given.
    """
    asked = arguments["communities"]
    if arguments["group_by"] and asked is not None:
        raise InputError("give --communities or --group-by, not both")
    if isinstance(asked, str) and asked in METHODS:
        if asked == "cnm" and not _cnm_is_quick(inputs.network.graph):
            inputs.note(
                "CNM can be slow on a network like this; --communities leiden is far quicker"
            )
        return asked
    if asked is not None or arguments["group_by"] or not needed:
        return None
    small = _cnm_is_quick(inputs.network.graph)
    inputs.note(
        f"detecting communities by {'CNM' if small else 'Leiden'}, the default for a "
        "network like this (--communities changes that)"
    )
    return "cnm" if small else "leiden"


def detected_partition(network: Network, method: str, seed: int) -> Partition:
    """Detect the communities, unless the last call on this network did so already."""
    known = _detected.setdefault(network, {})
    key = (method, seed if method == "leiden" else 0)
    if key not in known:
        known.clear()  # A loop over seeds must not fill the memory.
        known[key] = detect_communities(network, method, seed)
    return known[key]


def given_partition(inputs: Inputs, arguments: Arguments) -> Partition:
    """Read the user's own communities. Without any, the whole network is one."""
    if attributes := arguments["group_by"]:
        notes: list[str] = []
        partition = group_by(inputs.network, attributes, notes)
        ask_about_lookalikes(partition.names, notes)
        inputs.note(*notes)
        return partition
    if arguments["communities"] is not None:
        return read_membership(inputs, arguments["communities"])
    inputs.note("the network counts as one community (--communities changes that)")
    return Partition(np.zeros(inputs.network.nodes, dtype=np.int32), ("all",))


def _cnm_is_quick(graph: Graph) -> bool:
    if graph.nodes > _CNM_MAX_NODES or graph.arcs > _CNM_MAX_ARCS:
        return False
    return bool(np.maximum(graph.incoming.degree, graph.out_degree).max() <= _CNM_MAX_DEGREE)
