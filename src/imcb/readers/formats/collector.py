"""Graphs that come as nodes and edges with attributes, one after the other."""

from array import array
from collections import defaultdict
from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from imcb.errors import InputError
from imcb.readers.cells.missing import text_of
from imcb.readers.cells.numerals import parse_number, parse_weight
from imcb.readers.edges import EdgeList, check_labels, weighed
from imcb.readers.files import limits
from imcb.readers.request import (
    Request,
    ask_about_attributes,
    choose_attribute,
    with_named_probabilities,
)
from imcb.readers.vocabulary import strength_among
from imcb.support.messages import shown

_SAMPLED_EDGES = 1_000
_NONE: Mapping[Any, Any] = {}  # shared by all edges without attributes, to save memory


class Collector:
    """Numbers the nodes as they come. `defaults` stand in for attributes that an edge lacks."""

    def __init__(self, request: Request) -> None:
        self.request = request
        self.defaults: dict[str, float] = {}
        self.weight = ""  # the attribute that gave the weights, once they are read
        self.numbers: dict[Hashable, int] = {}
        self.node_values: dict[str, dict[Hashable, str]] = defaultdict(dict)
        self.declared: set[Hashable] = set()
        self._ends = array("i")
        self._attributes: list[Mapping[Any, Any]] = []
        self._names: dict[Any, Any] = {}

    def number(self, node: Hashable) -> int:
        return self.numbers.setdefault(node, len(self.numbers))

    def add_node(self, node: Hashable, attributes: Mapping[Any, Any]) -> None:
        """Once any node is declared in this way, all must be."""
        if node in self.declared:
            raise InputError(f"a second node has the id {shown(str(node))}")
        self.declared.add(node)
        self.number(node)
        for name, value in attributes.items():
            if isinstance(value, str) or not isinstance(value, Collection):
                self.node_values[str(name)][node] = text_of(value).strip()

    def add_edge(self, source: Hashable, target: Hashable, attributes: Mapping[Any, Any]) -> None:
        self._ends.extend((self.number(source), self.number(target)))
        self._names.update(attributes)
        self._attributes.append(attributes or _NONE)

    def labels(self, names: Sequence[str], notes: list[str]) -> list[str]:
        """Return the first of these attributes that names every node differently, else the ids."""
        ids = [str(node) for node in self.numbers]
        for name in names:
            labels = [self.node_values[name].get(node, "") for node in self.numbers]
            if all(labels) and len(set(labels)) == len(labels):
                if labels != ids:
                    notes.append(f"nodes are called by their attribute {shown(name)}")
                return labels
        if any(any(self.node_values[name].values()) for name in names):
            notes.append("nodes are called by their ids, since not each has a label of its own")
        return ids

    def edges(
        self, labels: Sequence[str], undirected: bool | np.ndarray | None, notes: list[str]
    ) -> EdgeList:
        if self.declared and len(self.declared) < len(self.numbers):
            unknown = shown(str(next(n for n in self.numbers if n not in self.declared)))
            raise InputError(f"an edge names {unknown}, but no node has that id")
        check_labels(labels)
        sources, targets = np.array(self._ends, dtype=np.int32).reshape(-1, 2).T
        limits.check_size(len(labels), len(sources))
        if not labels:
            raise InputError("no edges")
        columns = {
            name: [values.get(node, "") for node in self.numbers]
            for name, values in self.node_values.items()
        }
        kept = {name: cells for name, cells in columns.items() if any(cells) and cells != labels}
        edges = EdgeList(labels, sources, targets, undirected=undirected, attributes=kept)
        return replace(self._weighed(edges, notes), notes=tuple(notes))

    def _weighed(self, edges: EdgeList, notes: list[str]) -> EdgeList:
        if not len(edges.sources):
            return replace(edges, weights=np.empty(0) if self.request.weights else None)
        keys = {str(name): name for name in self._names}
        request = with_named_probabilities(self.request, list(keys), notes)
        strength = strength_among(keys)
        first = (pair for edge in self._attributes[:_SAMPLED_EDGES] for pair in edge.items())
        ask_about_attributes([(str(n), v) for n, v in first if n != strength], request, notes)
        if not request.weights and strength:
            values = np.array([_strength(edge.get(keys[strength])) for edge in self._attributes])
            what = f"attribute {shown(strength)}"
            return weighed(replace(edges, weights=values), request, notes, what)
        name = self.weight = choose_attribute(list(keys), request, notes)
        if not name:
            return edges
        weights, kind = np.empty(len(edges.sources)), str(request.weights)
        for edge, attributes in enumerate(self._attributes):
            # Writers leave out a weight of 1.
            value = attributes.get(keys[name], 1.0 if kind == "counts" else self.defaults.get(name))
            if not (isinstance(value, float) and 0 <= value <= 1):
                value = parse_weight("" if value is None else str(value), kind, edges.place(edge))
            weights[edge] = value
        return replace(edges, weights=weights)


def _strength(value: object) -> float:
    """Read an attribute that gives no probabilities. What is no number counts as a plain tie."""
    number = value if type(value) in (int, float) else parse_number(str(value))
    return number if isinstance(number, int | float) else 1
