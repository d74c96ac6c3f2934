"""Networks and partitions as binary files that load without parsing."""

import json
from collections.abc import Sequence
from typing import Any

import numpy as np

from imcb.network.communities import Partition
from imcb.network.graph import Adjacency, Graph, Network
from imcb.support.files import PathLike, load_arrays, save_arrays

_NETWORK = ("imcb network", 1)
_PARTITION = ("imcb partition", 1)
_KEPT_OF_READ = ("cautions", "within")


def save_network(path: PathLike, network: Network) -> None:
    texts = {"labels": _pack(network.labels), "notes": _pack(network.notes)}
    if network.attributes:  # an optional member, which a reader may pass over
        texts["attributes"] = _pack([[name, *cells] for name, cells in network.attributes.items()])
    # So is this. Of how the network was read, it has what later steps depend on.
    read = {name: network.read[name] for name in _KEPT_OF_READ if network.read.get(name)}
    if read or network.rowless:
        texts["reading"] = _pack([read, network.rowless])
    save_arrays(path, *_NETWORK, {**network.graph.incoming._asdict(), **texts})


def load_network(path: PathLike) -> Network:
    arrays = load_arrays(path, *_NETWORK)
    graph = Graph(Adjacency(*(arrays[name] for name in Adjacency._fields)))
    columns = _unpack(arrays["attributes"]) if "attributes" in arrays else []
    attributes = {name: cells for name, *cells in columns}
    read, rowless = _unpack(arrays["reading"]) if "reading" in arrays else ({}, {})
    labels, notes = _unpack(arrays["labels"]), tuple(_unpack(arrays["notes"]))
    return Network(graph, labels, notes, attributes, read, rowless)


def save_partition(path: PathLike, partition: Partition) -> None:
    arrays = {"community": partition.community, "names": _pack(partition.names)}
    save_arrays(path, *_PARTITION, arrays)


def load_partition(path: PathLike) -> Partition:
    arrays = load_arrays(path, *_PARTITION)
    return Partition(arrays["community"], tuple(_unpack(arrays["names"])))


def _pack(texts: Sequence[Any]) -> np.ndarray:
    # NumPy's own strings would pad every label to the longest, and drop trailing NULs.
    return np.frombuffer(json.dumps(list(texts)).encode(), dtype=np.uint8)


def _unpack(packed: np.ndarray) -> list[Any]:
    return json.loads(packed.tobytes())
