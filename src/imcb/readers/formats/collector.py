"""Graphs that come as nodes and edges with attributes: GraphML, GML and NetworkX."""

import re
from array import array
from collections import defaultdict
from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from imcb.errors import InputError
from imcb.readers.edges import EdgeList
from imcb.readers.files import limits
from imcb.readers.tables.columns import Request, choose_attribute
from imcb.readers.tables.missing import text_of
from imcb.readers.tables.numerals import parse_probability
from imcb.support.messages import shown


class Collector:
    """Takes nodes and edges in the order they come."""

    def __init__(self, origin: str, request: Request) -> None:
        if request.source is not None or request.target is not None:
            raise InputError(f"{origin}: not a table, so it has no source and target columns")
        self.origin, self.request = origin, request
        self.numbers: dict[Hashable, int] = {}
        self._ends = array("i")
        self._attributes: list[Mapping[Any, Any]] = []
        self._names: dict[Any, Any] = {}
        self.node_values: dict[str, dict[Hashable, str]] = defaultdict(dict)

    def add_node(self, node: Hashable, attributes: Mapping[Any, Any] | None = None) -> int:
        for name, value in (attributes or {}).items():
            if isinstance(value, str) or not isinstance(value, Collection):
                self.node_values[str(name)][node] = text_of(value).strip()
        return self.numbers.setdefault(node, len(self.numbers))

    def add_edge(self, source: Hashable, target: Hashable, attributes: Mapping[Any, Any]) -> None:
        self._ends.extend((self.add_node(source), self.add_node(target)))
        self._names.update(attributes)
        if self.request.probabilities:
            self._attributes.append(attributes)

    def edges(
        self, labels: Sequence[str], undirected: bool | np.ndarray | None, notes: list[str]
    ) -> EdgeList:
        check_labels(labels, self.origin)
        sources, targets = np.array(self._ends, dtype=np.int32).reshape(-1, 2).T
        limits.check_size(self.origin, len(labels), len(sources))
        if not labels:
            raise InputError(f"{self.origin}: no edges")
        keys = {str(name): name for name in self._names} if len(sources) else {}
        weights = np.empty(len(sources)) if self.request.probabilities else None
        name = len(sources) and choose_attribute(list(keys), self.request, self.origin, notes)
        for edge, attributes in enumerate(self._attributes):
            assert weights is not None
            value = attributes.get(keys[str(name)])
            if not (isinstance(value, float) and 0 <= value <= 1):
                ends = f"{shown(labels[sources[edge]])} to {shown(labels[targets[edge]])}"
                where = f"{self.origin}: the edge from {ends}"
                value = parse_probability("" if value is None else str(value), where)
            weights[edge] = value
        edges = EdgeList(self.origin, labels, sources, targets, weights, tuple(notes), undirected)
        columns = {
            name: [values.get(node, "") for node in self.numbers]
            for name, values in self.node_values.items()
        }
        kept = {name: cells for name, cells in columns.items() if any(cells) and cells != labels}
        return replace(edges, attributes=kept)


def check_labels(labels: Sequence[str], origin: str) -> None:
    """Labels must be distinct, and text that a file can hold."""
    seen = set()
    for label in labels:
        if not label or re.search("[\0\ud800-\udfff]", label):
            raise InputError(f"{origin}: {shown(label)} cannot be a node's label")
        if label in seen:
            raise InputError(f"{origin}: two different nodes are both called {shown(label)}")
        seen.add(label)


def choose_labels(
    ids: Sequence[Any], attributes: Mapping[str, Mapping[Any, str]], notes: list[str]
) -> list[str]:
    """The first attribute that names every node differently, else the ids."""
    for name, values in attributes.items():
        labels = [values.get(node, "") for node in ids]
        if all(labels) and len(set(labels)) == len(labels):
            if labels != list(ids):
                notes.append(f"nodes are called by their attribute {shown(name)}")
            return labels
    if any(attributes.values()):
        notes.append("nodes are called by their ids, since not each has a label of its own")
    return list(ids)
