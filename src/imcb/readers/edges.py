"""Edges as a file lists them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from imcb.errors import InputError
from imcb.readers.cells.missing import text_of
from imcb.readers.cells.numerals import HIGHEST, parse_weight
from imcb.readers.questions import Question
from imcb.readers.request import Request, ask_about_fractions
from imcb.support.messages import counted, shown

NO_LINES = np.zeros(0, np.uint32)


@dataclass(frozen=True, eq=False)
class EdgeList:
    """Edges in file order, with self-loops and repeats. Node i is called `labels[i]`."""

    labels: Sequence[str] = field(repr=False)
    sources: np.ndarray  # int32
    targets: np.ndarray  # int32
    weights: np.ndarray | None = None  # probabilities or counts, if they were asked for
    notes: tuple[str, ...] = ()
    # What the file declares, for all edges or for each; None if it does not say.
    undirected: bool | np.ndarray | None = None
    lines: np.ndarray = field(default_factory=NO_LINES.copy)  # each edge's, if it is known
    attributes: Mapping[str, Sequence[str]] = field(default_factory=dict, repr=False)  # of nodes
    format: str = "edges"
    unclear_direction: str = ""  # why the user must say it
    why_mutual: str = ""  # what else suggests mutual ties, if no pair is listed both ways
    is_survey: bool = False  # each source has named its targets
    weight_kind: str = "column"  # or "counts"
    rowless: Mapping[str, Sequence[int]] = field(default_factory=dict, repr=False)  # as in Network
    origin: str = ""  # how messages name the file or the object
    plan: Mapping[str, Any] = field(default_factory=dict)  # a table's part of `Network.read`

    @cached_property
    def is_source(self) -> np.ndarray:
        """For each node, whether an edge starts there."""
        found = np.zeros(len(self.labels), dtype=bool)
        found[self.sources] = True
        return found

    def place(self, edge: int) -> str:
        """Return how a message about this edge opens."""
        source, target = (shown(self.labels[ends[edge]]) for ends in (self.sources, self.targets))
        line = f"line {self.lines[edge]}: " if len(self.lines) else ""
        return f"{line}the edge from {source} to {target}"

    def only(self, kept: np.ndarray) -> "EdgeList":
        """Return the same nodes, with the edges that a mask keeps."""
        if kept.all():
            return self
        names = ("sources", "targets", "weights", "undirected", "lines")
        arrays = {name: getattr(self, name) for name in names}
        return replace(self, **{n: a[kept] for n, a in arrays.items() if np.ndim(a) and len(a)})

    def renumbered(self, labels: Sequence[str], numbers: np.ndarray) -> "EdgeList":
        """Return the same edges, in which node i is node `numbers[i]` of the new `labels`."""
        sources, targets = numbers[self.sources], numbers[self.targets]
        return replace(self, labels=labels, sources=sources, targets=targets)

    def first_line(self, node: int) -> int:
        return int(self.lines[np.argmax((self.sources == node) | (self.targets == node))])


def weighed(edges: EdgeList, request: Request, notes: list[str], what: str) -> EdgeList:
    """Check the values in `what` if they are wanted, or else drop them. Take over the `notes`."""
    values, kind = np.asarray(edges.weights), request.weights
    if not kind:
        notes += [f"{what} is not used for probabilities"] * bool(np.any(values != 1))
        ask_about_fractions(values, what, request, notes)
        edges = replace(edges, weights=None).only(are_ties(values, what, notes))
    elif len(wrong := np.flatnonzero(~((values >= 0) & (values <= HIGHEST[kind])))):
        parse_weight(text_of(float(values[wrong[0]])), kind, edges.place(wrong[0]))
    return replace(edges, notes=tuple(notes))


def are_ties(strengths: np.ndarray, what: str, notes: list[str], column: str = "") -> np.ndarray:
    """Return which edges are ties. One of strength 0 is none, and a negative one is in doubt."""
    if negative := int(np.count_nonzero(strengths < 0)):
        doubt = f"{what} has {counted(negative, 'negative weight')}, as for distrust or dislike"
        answers = [("to leave those out", {"where": (f"{column}>0",)})] if column else []
        otherwise = "" if column else "or remove them"
        notes.append(Question(doubt, *answers, kind="negative", otherwise=otherwise))
    if zeros := int(np.count_nonzero(strengths == 0)):
        notes.append(f"dropped {counted(zeros, 'edge')} with 0 in {what}, which means no tie")
    return strengths != 0


def check_labels(labels: Sequence[str]) -> None:
    """Refuse labels that are not distinct, or not text that a file can hold."""
    seen = set()
    for label in labels:
        if not label or re.search("[\0\ud800-\udfff]", label):
            raise InputError(f"{shown(label)} cannot be a node's label")
        if label in seen:
            raise InputError(f"two different nodes are both called {shown(label)}")
        seen.add(label)
