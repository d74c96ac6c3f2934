"""Numbered nodes with one or more kinds of tie between them, as UCINET and Pajek keep them."""

import re
from array import array
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from imcb.errors import InputError
from imcb.readers.cells.missing import is_missing_word
from imcb.readers.cells.numerals import is_count, parse_number
from imcb.readers.edges import EdgeList, weighed
from imcb.readers.files import limits
from imcb.readers.request import Request
from imcb.support.messages import counted, listed, shown


class Line(NamedTuple):
    number: int
    text: str


def lines_of(text: str, first: int = 1) -> Iterator[Line]:
    """Yield the lines that are not blank, without the empty cells that a spreadsheet adds."""
    for number, line in enumerate(re.split(r"\r\n?|\n", text), first):
        if line := line.rstrip(",; \t").strip():
            yield Line(number, line)


# A tie that is listed without a value counts 1, but has no probability.
NO_VALUE = float("inf")
_UCINET_MISSING = 1e37  # its code for a missing value is 1e38


class Relation:
    """The ties of one kind among `nodes` nodes."""

    def __init__(self, nodes: int) -> None:
        self.nodes = nodes
        self._ends, self._values, self._lines = array("i"), array("d"), array("q")
        self._undirected = array("b")

    def __len__(self) -> int:
        return len(self._values)

    def node(self, word: str, line: int) -> int:
        if not (is_count(word) and 1 <= int(word) <= self.nodes):
            raise InputError(
                f"line {line}: {shown(word)} is not one of the nodes 1 to {self.nodes}"
            )
        return int(word) - 1

    def value(self, word: str, line: int) -> float:
        if word == "0" or is_missing_word(word):
            return 0
        if (value := parse_number(word)) is None:
            raise InputError(f"line {line}: {shown(word)} is not a number")
        return value if value < _UCINET_MISSING else 0

    def add(self, source: int, target: int, value: float, line: int, both: bool = False) -> None:
        self._ends.extend((source, target))
        self._values.append(value)
        self._lines.append(line)
        self._undirected.append(both)

    def edges(self, labels: Sequence[str]) -> EdgeList:
        limits.check_size(arcs=len(self))
        sources, targets = np.array(self._ends, dtype=np.int32).reshape(-1, 2).T
        edges = EdgeList(labels, sources, targets, np.array(self._values))
        both = np.array(self._undirected, dtype=bool)
        return replace(edges, undirected=both, lines=np.array(self._lines))


def check_declared(nodes: int, data: bytes) -> None:
    """Refuse too many nodes, of which the file can name at most one for every two bytes."""
    limits.check_size(nodes, unlisted=nodes - len(data) // 2)
    if not nodes:
        raise InputError("no edges")


def choose_relation(
    relations: Sequence[tuple[str, EdgeList]], request: Request, notes: list[str]
) -> EdgeList:
    """Return the relation asked for. Liking and disliking must not be mixed, nor guessed at."""
    names, first = [name for name, _ in relations], relations[0][1]
    held = f"{counted(len(names), 'network')}, {listed(names, 12)}"
    if request.member is not None:
        numbers = [str(at + 1) for at in range(len(names))]
        for spellings in ([name.casefold() for name in names], numbers):
            if spellings.count(request.member.casefold()) == 1:
                chosen = relations[spellings.index(request.member.casefold())][1]
                return _weighed(chosen, request, notes)
        raise InputError(f"has no member {shown(request.member)}; it holds {held}")
    if len(relations) > 1:
        if any(_ties(edges, request) != _ties(first, request) for _, edges in relations[1:]):
            raise InputError(f"holds {held}; name or number one with --member")
        notes.append(f"read the first of {held}, which have the same ties")
    return _weighed(first, request, notes)


def _weighed(edges: EdgeList, request: Request, notes: list[str]) -> EdgeList:
    values = np.asarray(edges.weights)
    lacking = values == NO_VALUE
    if lacking.all() and (request.weights == "column" or request.weight_column is not None):
        what = shown(str(request.weight_column)) if request.weight_column else "probabilities"
        raise InputError(f"the edges carry no {what}; use --weights wc or a number")
    values = np.where(lacking, np.nan if request.weights == "column" else 1, values)
    return weighed(replace(edges, weights=values), request, notes, "the edges' value")


def _ties(edges: EdgeList, request: Request) -> tuple[object, ...]:
    parts = edges.sources, edges.targets, edges.undirected, edges.weights
    used = parts if request.weights else parts[:3]
    return edges.labels, *(np.asarray(part).tobytes() for part in used)
