"""A directed graph in arrays, and a network: that graph with its labels."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np


def even_weights(in_degree: np.ndarray) -> np.ndarray:
    """Return 1/in-degree for each in-arc, node after node."""
    return np.repeat(1 / np.maximum(in_degree, 1), in_degree)


def arc_keys(sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
    """Pack each arc into one number, which sorts by head far faster than two columns would."""
    keys = targets.astype(np.int64)
    keys <<= 32
    keys |= sources
    return keys


class Adjacency(NamedTuple):
    """Node v's neighbours are `neighbour[start[v]:start[v + 1]]`, ascending, with `weight`."""

    start: np.ndarray  # int64, one more than there are nodes
    neighbour: np.ndarray  # int32
    weight: np.ndarray  # float64 in [0, 1]

    @property
    def degree(self) -> np.ndarray:
        return np.diff(self.start)

    @property
    def owner(self) -> np.ndarray:
        """The node whose list holds each arc."""
        return np.repeat(np.arange(len(self.start) - 1, dtype=np.int32), self.degree)

    def transposed(self) -> "Adjacency":
        """Return the same arcs, listed at their other ends."""
        nodes = len(self.start) - 1
        keys = arc_keys(np.arange(len(self.neighbour)), self.neighbour)
        keys.sort()
        arc = keys & 0xFFFFFFFF
        start = np.zeros(nodes + 1, np.int64)
        np.cumsum(np.bincount(self.neighbour, minlength=nodes), out=start[1:])
        return Adjacency(start, self.owner[arc], self.weight[arc])


@dataclass(frozen=True, eq=False, repr=False)
class Graph:
    """Nodes 0, 1, 2… and weighted arcs, with no self-loop and no repeated arc."""

    incoming: Adjacency

    @classmethod
    def from_arcs(
        cls, nodes: int, sources: np.ndarray, targets: np.ndarray, weights: np.ndarray | None = None
    ) -> "Graph":
        """Build from distinct, loop-free arcs. Without `weights`, each gets 1/in-degree."""
        keys = arc_keys(np.asarray(sources, dtype=np.int64), np.asarray(targets))
        if weights is None:
            return cls.from_keys(nodes, np.sort(keys))
        order = np.argsort(keys)
        return cls.from_keys(nodes, keys[order], np.asarray(weights, dtype=np.float64)[order])

    @classmethod
    def from_keys(cls, nodes: int, keys: np.ndarray, weights: np.ndarray | None = None) -> "Graph":
        """Do the same for arcs that are given by their sorted `arc_keys`."""
        start = np.searchsorted(keys, np.arange(nodes + 1, dtype=np.int64) << 32).astype(np.int64)
        weights = even_weights(np.diff(start)) if weights is None else weights
        return cls(Adjacency(start, keys.astype(np.int32), weights))

    @property
    def nodes(self) -> int:
        return len(self.incoming.start) - 1

    @property
    def arcs(self) -> int:
        return len(self.incoming.neighbour)

    @property
    def out_degree(self) -> np.ndarray:
        return np.bincount(self.incoming.neighbour, minlength=self.nodes)

    def pairs(self) -> np.ndarray:
        """Return a row for each two nodes with an arc between them, the lower number first."""
        ends = self.incoming.owner, self.incoming.neighbour
        keys = np.sort(arc_keys(np.maximum(*ends), np.minimum(*ends)))
        return np.column_stack(np.divmod(keys[np.diff(keys, prepend=-1) > 0], 1 << 32))

    @cached_property
    def outgoing(self) -> Adjacency:
        return self.incoming.transposed()

    def __repr__(self) -> str:
        return f"<Graph: {self.nodes} nodes, {self.arcs} arcs>"


@dataclass(frozen=True, eq=False)
class Network:
    """A graph with its nodes' labels and attributes, as `read_network` returns it.

    Passing the same `Network` to several calls saves reading and preparing it again.

    Attributes
    ----------
    graph : Graph
        The arcs and their probabilities, by node number.
    labels : sequence of str
        Node i is called `labels[i]`. Nodes are numbered in order of first appearance.
    notes : tuple of str, default ()
        How the input was read, and what was dropped.
    attributes : mapping of str to sequence of str, default {}
        Each attribute has a text for every node, and "" for a blank.
    read : mapping, default {}
        How the input was read, such as its `format`, `direction` and `first_edges`. Its
        `cautions` give a survey's response rate, which every result repeats.
    rowless : mapping of str to sequence of int, default {}
        For an attribute from a table, the nodes that have no row there.
    table_rows : sequence of int, default ()
        Each node's row in the node table, from 0, or -1 if it has none.
    originals : mapping of str to object, default {}
        For a network from a Python object, the node that each label stands for, such as 7 for "7".
    nodes, arcs : int
        How many there are. An undirected edge is two arcs.
    numbers : dict of str to int
        Each label's node number.

    Examples
    --------
    >>> import imcb
    >>> network = imcb.read_network([("Ana", "Ben"), ("Ben", "Cai")])
    >>> network.nodes, network.arcs, network.numbers["Cai"]
    (3, 2, 2)
    """

    graph: Graph
    labels: Sequence[str] = field(repr=False)
    notes: tuple[str, ...] = ()
    attributes: Mapping[str, Sequence[str]] = field(default_factory=dict, repr=False)
    read: Mapping[str, Any] = field(default_factory=dict, repr=False)
    rowless: Mapping[str, Sequence[int]] = field(default_factory=dict, repr=False)
    table_rows: Sequence[int] = field(default=(), repr=False)
    originals: Mapping[str, Any] = field(default_factory=dict, repr=False)

    @property
    def nodes(self) -> int:
        """The number of nodes."""
        return self.graph.nodes

    @property
    def arcs(self) -> int:
        """The number of arcs."""
        return self.graph.arcs

    @cached_property
    def numbers(self) -> dict[str, int]:
        """Each label's node number."""
        return {label: node for node, label in enumerate(self.labels)}
