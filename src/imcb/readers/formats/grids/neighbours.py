"""From rows that each give a node and those it names, to edges."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from imcb.errors import InputError
from imcb.readers.edges import EdgeList
from imcb.readers.formats.collector import Collector
from imcb.readers.tables.columns import Request
from imcb.readers.tables.labels import canonical, note_lookalikes, whole_number
from imcb.readers.tables.missing import is_missing_word
from imcb.readers.tables.rows import Row
from imcb.support.messages import counted, listed, shown

# How surveys code "nobody", "refused" and "does not know".
_CODE = re.compile(r"(?i)0|-\d+|([789])\1+|9+[5-8]|nobody|no one")


class Naming(NamedTuple):
    row: Row
    node: str
    named: Sequence[str]
    attributes: Mapping[str, str] = {}


class Roster:
    """The nodes that have a row. They decide what the other cells mean."""

    def __init__(self, nodes: Iterable[str]) -> None:
        nodes = set(nodes)
        present = [node for node in nodes if not is_missing_word(node)]
        self.are_numbers = bool(present) and all(whole_number(n).isdigit() for n in present)
        self.nodes = set(map(self.label, present if self.are_numbers else nodes - {""}))
        digits = (node for node in self.nodes if self.are_numbers and len(node) < 100)
        self._highest = max(map(int, filter(str.isdecimal, digits)), default=0)

    def label(self, cell: str) -> str:
        return whole_number(cell) if self.are_numbers else canonical(cell)

    def is_nobody(self, label: str, row: Row, codes: bool = True) -> bool:
        if label and is_missing_word(label):
            if self.are_numbers or '"' in row.text:  # R quotes every name, and NA never
                return self.are_numbers or f'"{label}"' not in row.text
            return label not in self.nodes
        if not label or label in self.nodes:
            return not label
        if not (codes and _CODE.fullmatch(label)):
            return False
        # A code lies well beyond the ids. 99 among 1 to 120 is a person who has no row.
        return not label.isdigit() or label == "0" or int(label[:99]) > 1.2 * self._highest

    def named(self, cells: Iterable[str], row: Row) -> list[str]:
        return [label for label in map(self.label, cells) if not self.is_nobody(label, row)]


def edges_of(
    origin: str, namings: Sequence[Naming], request: Request, is_survey: bool, notes: list[str]
) -> EdgeList:
    if request.weights == "column" or request.weight_column is not None:
        raise InputError(f"{origin}: the rows list nodes, so there is no column of weights")
    roster, collector = Roster(naming.node for naming in namings), Collector(origin, request)
    nobody: Counter[str] = Counter()
    for row, cell, named, attributes in namings:
        if (node := roster.label(cell)) not in roster.nodes:
            raise InputError(f"{origin}: line {row.line} has no node of its own: {shown(row.text)}")
        collector.number(node)
        for name, value in attributes.items():
            collector.node_values[name][node] = value
        labels = list(map(roster.label, named))
        for word in filter(is_missing_word, roster.nodes.intersection(labels)):
            if labels.count(word) > 1 and '"' not in row.text:
                raise InputError(
                    f"{origin}: line {row.line}: {shown(word)} stands both for a node and for "
                    "nobody; leave the cells for nobody empty"
                )
        for label in labels:
            # In a plain list, a node without a row is common. Only padding repeats itself.
            is_code = is_survey or label.startswith("-") or labels[-2:] == [label] * 2
            if roster.is_nobody(label, row, is_code or label in nobody):
                nobody[label] += 1
            else:
                collector.add_edge(node, label, {})
    del nobody[""]
    if nobody:
        notes.append(f"read {listed(list(nobody))} as nobody, in {counted(nobody.total(), 'cell')}")
    labels = collector.labels((), notes)
    if rowless := [label for label in labels if label not in roster.nodes]:
        notes.append(f"{counted(len(rowless), 'node')} named without a row: {listed(rowless)}")
    note_lookalikes(labels, "nodes", notes)
    return collector.edges(labels, False if is_survey else None, notes)
