"""Lists of nodes, such as seeds, from a file or from Python, and the caller's own node objects."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from imcb.errors import InputError
from imcb.network.graph import Network
from imcb.readers.inputs import Inputs
from imcb.readers.nodes.seeds import read_seeds
from imcb.support.checks import is_path
from imcb.support.messages import counted, listed, listing, shown

_LARGEST_EXACT_FLOAT = 2**53
_NODE_ROLES = ("source", "target", "nomination")  # of a table's columns


def read_node_list(inputs: Inputs, nodes: Any, name: str) -> np.ndarray:
    """Return the numbers of these nodes, without repeats. `name` is the option that gave them.

    `nodes` is a file, a collection of nodes, a data frame with a column of them, or a mask that
    says True or False of every node.
    """
    network = inputs.network
    if is_path(nodes):
        return inputs.read(read_seeds, nodes, network)
    if hasattr(nodes, "columns"):
        if list(nodes.columns).count("node") != 1:
            raise InputError(f"{name}: a data frame needs one column called 'node'")
        nodes = nodes["node"]
    entries = list(nodes.values() if isinstance(nodes, Mapping) else nodes)
    if _is_mask(network, nodes, entries):
        return _from_mask(inputs, nodes, entries, name)
    if len(entries) > 2 and {label_of(network, entry) for entry in entries} == {"0", "1"}:
        raise InputError(f"{name}: this is a 0/1 vector; give True and False, or list the nodes")
    given = [label_of(network, node) for node in (nodes if isinstance(nodes, Mapping) else entries)]
    # A set's order changes from run to run, and a result must not.
    labels = dict.fromkeys(sorted(given) if isinstance(nodes, set | frozenset) else given)
    numbers = _numbers(network, labels, name)
    if len(labels) < len(given):
        inputs.note(f"dropped {counted(len(given) - len(labels), 'repeated seed')}")
    return numbers


def label_of(network: Network, node: object) -> str:
    """Return the label that a Python object stands for. A data frame's 3.0 was read as "3"."""
    whole = isinstance(node, float) and node.is_integer() and abs(node) < _LARGEST_EXACT_FLOAT
    return f"{node:.0f}" if whole and str(node) not in network.numbers else str(node)


def original_nodes(source: Any, network: Network) -> Mapping[str, Any]:
    """Return the caller's own object for each label, given the `source` that was read."""
    if is_path(source) or isinstance(source, Network):
        return getattr(source, "originals", {})
    nodes: Iterable[Any]
    if hasattr(source, "columns"):
        names = [c["name"] for c in network.read.get("columns", ()) if c["role"] in _NODE_ROLES]
        table = source.reset_index(allow_duplicates=True)
        columns = [cells for name, cells in table.items() if str(name) in names] or [source.index]
        nodes = dict.fromkeys(node for cells in columns for node in cells.unique().tolist())
    elif hasattr(source, "adj"):
        nodes = source
    elif hasattr(source, "get_edgelist"):
        names = [name for name in ("name", "_nx_name") if name in source.vs.attributes()]
        nodes = [*range(source.vcount()), *(node for name in names for node in source.vs[name])]
    elif network.read.get("format") == "matrix":
        nodes = range(network.nodes)
    elif isinstance(source, np.ndarray):
        nodes = dict.fromkeys(np.asarray(source)[:, :2].ravel().tolist())
    else:
        nodes = (row[end] for row in source for end in (0, 1))
    labelled = ((label_of(network, node), node) for node in nodes)
    return {label: node for label, node in labelled if label in network.numbers}


def _numbers(network: Network, labels: Iterable[str], name: str) -> np.ndarray:
    if unknown := [label for label in labels if label not in network.numbers]:
        raise InputError(f"{name}: the network has no node {listed(unknown)}")
    return np.array([network.numbers[label] for label in labels], dtype=np.int32)


def _is_mask(network: Network, nodes: Any, entries: list[Any]) -> bool:
    """Tell whether the entries say True or False, and are not the names of nodes."""
    is_truth = any(isinstance(entry, bool | np.bool_) for entry in entries)
    return is_truth and (hasattr(nodes, "dtype") or not {"True", "False"} & network.numbers.keys())


def _from_mask(inputs: Inputs, mask: Any, entries: list[Any], name: str) -> np.ndarray:
    """Return the nodes of which an array, a Series or a mapping says True."""
    network = inputs.network
    keys = list(mask.keys()) if hasattr(mask, "keys") else list(range(len(entries)))
    for key, entry in zip(keys, entries, strict=True):
        if not isinstance(entry, bool | np.bool_):
            raise InputError(f"{name}: entry {shown(str(key))} is {entry}, not True or False")
    # pandas numbers the rows of a table from 0, so such an index need not name any nodes.
    is_named = isinstance(mask, Mapping) or getattr(getattr(mask, "index", None), "name", None)
    if not is_named and set(keys) == set(range(len(keys))):
        in_order = np.array(entries)[np.argsort(keys)]
        return np.flatnonzero(_aligned(inputs, in_order, name, is_array=not hasattr(mask, "keys")))

    numbers = _numbers(network, [label_of(network, key) for key in keys], name)
    if len(set(numbers.tolist())) < len(numbers):
        twice = network.labels[int(np.bincount(numbers).argmax())]
        raise InputError(f"{name}: the index has node {shown(twice)} more than once")
    if absent := network.nodes - len(numbers):
        if not is_named and not all(isinstance(key, str) for key in keys):
            raise _unaligned(name, "it is unclear whether its index holds nodes or row numbers")
        inputs.note(f"{name} says nothing of {counted(absent, 'node')}, which counts as False")
    return numbers[np.array(entries)]


def _aligned(inputs: Inputs, mask: np.ndarray, name: str, *, is_array: bool) -> np.ndarray:
    """Put a mask that names no nodes in their order, if every order that it may have agrees."""
    network = inputs.network
    # A survey is a node table too, and the order of its rows is not kept.
    rows = () if network.read.get("format") == "nominations" else network.table_rows
    places: dict[str, Sequence[int]] = {}  # Each node's place in the mask, or -1.
    if max(rows, default=-1) + 1 == len(mask):
        places["the rows of the node table"] = rows
    elif "node_table" in network.read and not (is_array and rows):
        raise _unaligned(name, "it cannot be matched with the rows of the node table")
    if is_array and len(mask) == network.nodes:
        places["the order of the network's labels"] = range(len(mask))
    if network.numbers.keys() == set(map(str, range(len(mask)))):
        places["the nodes' own numbers"] = list(map(int, network.labels))
    if not places:
        raise _unaligned(name, f"its {len(mask):,} entries do not name the {network.nodes:,} nodes")
    first, *others = (np.append(mask, False)[list(place)] for place in places.values())
    if any((other != first).any() for other in others):
        raise _unaligned(name, f"it may follow {listing(places, 'or')}, which differ")
    inputs.note(f"{name} follows {next(iter(places))}")
    return first


def _unaligned(name: str, why: str) -> InputError:
    return InputError(
        f"{name}: {why}; give a Series with the nodes as its named index, as table.set_index('id') "
        "makes it, or a list of the nodes"
    )
