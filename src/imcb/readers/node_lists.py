"""Lists of nodes, such as seeds, from a file or from a Python collection."""

from typing import Any

import numpy as np

from imcb.errors import InputError
from imcb.network.graph import Network
from imcb.readers.inputs import Inputs
from imcb.readers.nodes.seeds import read_seeds
from imcb.support.checks import is_path
from imcb.support.messages import counted, listed

_LARGEST_EXACT_FLOAT = 2**53


def read_node_list(inputs: Inputs, nodes: Any, name: str) -> np.ndarray:
    """Return the numbers of these nodes, without repeats. `name` is the option that gave them."""
    network = inputs.network
    if is_path(nodes):
        with inputs.noting() as notes:
            return read_seeds(nodes, network, notes, encoding=inputs.encoding)
    given = [label_of(network, node) for node in nodes]
    # A set's order changes from run to run, and a result must not.
    labels = dict.fromkeys(sorted(given) if isinstance(nodes, set | frozenset) else given)
    if unknown := [label for label in labels if label not in network.numbers]:
        raise InputError(f"{name}: the network has no node {listed(unknown)}")
    if len(labels) < len(given):
        inputs.note(f"dropped {counted(len(given) - len(labels), 'repeated seed')}")
    return np.array([network.numbers[label] for label in labels], dtype=np.int32)


def label_of(network: Network, node: object) -> str:
    """Return the label that a Python object stands for. A data frame's 3.0 was read as "3"."""
    whole = isinstance(node, float) and node.is_integer() and abs(node) < _LARGEST_EXACT_FLOAT
    return f"{node:.0f}" if whole and str(node) not in network.numbers else str(node)
