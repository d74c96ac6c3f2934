"""Partitions of a network's nodes: given by the user, or detected by CNM or Leiden."""

import threading
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Future, wait
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from imcb.errors import InputError
from imcb.network.cnm import cnm
from imcb.network.graph import Graph, Network
from imcb.support.messages import listed, shown
from imcb.support.progress import progress
from imcb.support.streams import derive_seed

METHODS = ("cnm", "leiden")
_LEIDEN_BYTES_PER_ENTRY = 80

_Result = TypeVar("_Result")


@dataclass(frozen=True, eq=False, repr=False)
class Partition:
    """Node v is in community `community[v]`, which is called `names[community[v]]`.

    Communities are numbered by falling size, and those of equal size by their first node.
    """

    community: np.ndarray  # int32 per node, from 0
    names: tuple[str, ...]

    @cached_property
    def sizes(self) -> np.ndarray:
        return np.bincount(self.community, minlength=len(self.names))

    def __repr__(self) -> str:
        return f"<Partition: {len(self.community)} nodes, {len(self.names)} communities>"


def partition_from_names(names: Iterable[Any]) -> Partition:
    """Group the nodes by the name given for each.

    >>> partition = partition_from_names(["north", "south", "south"])
    >>> partition.names, partition.community.tolist()
    (('south', 'north'), [1, 0, 0])
    """
    codes: dict[str, int] = {}
    groups = np.fromiter((codes.setdefault(str(name), len(codes)) for name in names), np.int64)
    community, code_of = _by_falling_size(groups)
    texts = list(codes)
    return Partition(community, tuple(texts[code] for code in code_of.tolist()))


def partition_from_mapping(network: Network, names: Mapping[Any, Any], origin: str) -> Partition:
    """Group the nodes by a {label: community name} mapping. `origin` opens every error message."""
    given = by_text(names, "node", origin)
    missing = [label for label in network.labels if _is_blank(given.get(label))]
    faults = [f"no community for node {listed(missing)}"] if missing else []
    if missing or len(given) > network.nodes:
        if unknown := [label for label in given if label not in network.numbers]:
            faults.append(f"the network has no node {listed(unknown)}")
        raise InputError(f"{origin}: {'; '.join(faults)}")
    return partition_from_names(given[label] for label in network.labels)


def detect_communities(network: Network, method: str, seed: int = 0) -> Partition:
    """Maximize modularity, with directions and weights ignored. Only Leiden uses `seed`.

    No community spans two pieces of the graph, so an isolated node is a community of its own.
    """
    if method not in METHODS:
        raise InputError(f"communities are detected by {' or '.join(METHODS)}, not {method!r}")
    graph = network.graph
    if not graph.arcs:
        groups = np.arange(graph.nodes)
    elif method == "cnm":
        groups = _waiting_for(lambda: cnm(graph), "Detecting communities (CNM)")
    else:
        groups = _waiting_for(lambda: _leiden(graph, seed), "Detecting communities (Leiden)")
    community, distinct = _by_falling_size(groups)
    return Partition(community, tuple(str(rank + 1) for rank in range(len(distinct))))


def by_text(mapping: Mapping[Any, Any], what: str, origin: str) -> dict[str, Any]:
    """Turn the keys into text, and refuse keys such as 1 and "1" that would then collide."""
    texts: dict[str, Any] = {}
    for key, value in mapping.items():
        if (text := str(key)) in texts:
            raise InputError(f"{origin}: {what} {shown(text)} is listed twice")
        texts[text] = value
    return texts


def _is_blank(name: Any) -> bool:
    """Tell whether this is how Python, NumPy or pandas spell a missing value."""
    if isinstance(name, str):
        return not name
    return name is None or str(name) in ("nan", "<NA>", "NaT")


def _by_falling_size(groups: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Number the groups by falling size. Return each node's number, and each number's group."""
    values, first, position, sizes = np.unique(
        groups, return_index=True, return_inverse=True, return_counts=True
    )
    order = np.lexsort((first, -sizes))
    return np.argsort(order).astype(np.int32)[position], values[order]


def _leiden(graph: Graph, seed: int) -> np.ndarray:
    """Run the Leiden algorithm of Traag, Waltman and van Eck (2019), from graspologic-native."""
    from graspologic_native import leiden_csr
    from scipy.sparse import csr_array

    start, source, _ = graph.incoming
    arcs = csr_array((np.ones(graph.arcs, dtype=bool), source, start), shape=(graph.nodes,) * 2)
    edges = arcs + arcs.T
    matrix = edges.indptr.astype(np.int64), edges.indices.astype(np.int32), np.ones(edges.nnz)
    del arcs, edges
    # Rust aborts the process when it cannot allocate, so ask first: this raises MemoryError.
    np.empty(_LEIDEN_BYTES_PER_ENTRY * len(matrix[1]), dtype=np.uint8)
    _, found = leiden_csr(*matrix, graph.nodes, seed=derive_seed(seed, "leiden"))
    return np.fromiter((found[node] for node in range(graph.nodes)), np.int64, graph.nodes)


def _waiting_for(work: Callable[[], _Result], what: str) -> _Result:
    """Run `work` on a thread, so that Ctrl-C reaches the caller even while it is in native code."""
    outcome: Future[_Result] = Future()

    def run() -> None:
        try:
            outcome.set_result(work())
        except BaseException as error:
            outcome.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    with progress(what, None, "s") as advance:
        while not wait([outcome], timeout=1).done:
            advance(1)
    return outcome.result()
