"""UCINET's DL: full and half matrices, edge lists and node lists."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from imcb.errors import InputError
from imcb.readers.edges import EdgeList, check_labels
from imcb.readers.files.decoding import line_at
from imcb.readers.formats.graph_files.relations import (
    NO_VALUE,
    Line,
    Relation,
    check_declared,
    choose_relation,
    lines_of,
)
from imcb.readers.request import Request
from imcb.support.messages import shown

MARK = re.compile(rb'(?i)(\A|[\r\n])[ \t"]*dl[\s,;:"]+((n[rcm]?|format)\s*=|n\s+\d+\s+[fld]\w+)')
_DATA = re.compile(rb'(?i)\bdata\s*:"?|(?<=[\r\n])[ \t]*data[ \t]*(?=[\r\n])')
_LABELS = re.compile(
    r"(?i)\b(?:(row|col|level|matrix)\w*\s+)?labels\b\s*(?:[:=]?\s*(embedded)\b\s*:?|:)"
)
_SETTING = re.compile(r"(?i)\b(n[rcm]?|format|diagonal)\b\s*[=\s]\s*(\d{1,20}\b|[a-z]\w*)")
_WORD = re.compile(r"\"([^\"]*)\"|'([^']*)'(?![^\s,;])|([^\s,;]+)")
_FORMATS = {"fullmatrix": "fm", "edgelist1": "el1", "nodelist1": "nl1"}
_FORMATS |= {"upperhalf": "uh", "lowerhalf": "lh", "edgelist": "el", "nodelist": "nl"}


class _Heading:
    """All that stands before `data:`."""

    def __init__(self, text: str) -> None:
        first, *parts = _LABELS.split(text)
        self.names: dict[str, list[str]] = {}
        self.embedded: set[str] = set()
        for kind, embedded, words in zip(parts[::3], parts[1::3], parts[2::3], strict=True):
            kind = (kind or "").lower().replace("matrix", "level")
            if embedded:
                self.embedded |= {kind} if kind else {"row", "col"}
            # Settings may follow a list of labels, and then have their equals sign.
            words, *later = re.split(r"(?i)(?=\b(?:n[rcm]?|format|diagonal)\s*=)", words)
            first += " ".join(["", *later])
            if listed := _words(words):
                self.names[kind] = listed
        self.settings = {name.lower(): value.lower() for name, value in _SETTING.findall(first)}
        layout = self.settings.get("format", "fullmatrix")
        self.layout = next((name for name, short in _FORMATS.items() if short == layout), layout)
        self.has_diagonal = self.settings.get("diagonal") != "absent"
        rows, columns = (self.count(name, self.settings.get("n", "")) for name in ("nr", "nc"))
        if rows != columns:
            raise InputError(f"the matrix is {rows} by {columns}, but a network's is square")
        if self.layout not in _FORMATS:
            raise InputError(
                f"DL format {shown(layout)} is not read; these are: fullmatrix, upperhalf, "
                "lowerhalf, edgelist1 and nodelist1"
            )
        self.nodes, self.levels = rows, self.count("nm", "1")

    def count(self, name: str, default: str) -> int:
        if not (text := self.settings.get(name, default)).isdigit():
            raise InputError("a DL file counts its nodes, as in 'dl n=34'")
        return int(text)


class _Nodes:
    """Labels in the order they are met. UCINET does not tell upper from lower case."""

    def __init__(self, heading: _Heading) -> None:
        self.count = heading.nodes
        lists = [heading.names[kind] for kind in ("", "row", "col") if kind in heading.names]
        self.labels = list(lists[0]) if lists else []
        if lists and len(self.labels) != self.count:
            raise InputError(f"{self.count} nodes declared, {len(lists[0])} labels")
        folded = [[name.casefold() for name in names] for names in lists]
        if any(names != folded[0] and not all(map(str.isdigit, names)) for names in folded[1:]):
            raise InputError("the rows and the columns have different labels")
        self._numbers = {name.casefold(): at for at, name in enumerate(self.labels)}
        self._numbers |= {name: at for at, name in enumerate(self.labels)}

    def number(self, word: str, line: int) -> int:
        for spelling in (word, word.casefold()):
            if spelling in self._numbers:
                return self._numbers[spelling]
        if len(self.labels) == self.count:
            raise InputError(
                f"line {line}: {shown(word)} is not one of the {self.count} nodes that are declared"
            )
        self._numbers[word.casefold()] = len(self.labels)
        self.labels.append(word)
        return len(self.labels) - 1

    def all(self) -> list[str]:
        """Nodes that have no label go by the first free numbers."""
        taken = set(self.labels)
        free = (name for name in map(str, range(1, 2 * self.count + 1)) if name not in taken)
        return [*self.labels, *islice(free, self.count - len(self.labels))]


def read_dl(data: bytes, request: Request, notes: list[str]) -> EdgeList:
    start = MARK.search(data[: 2**14])
    if not (split := _DATA.search(data, start.start() if start else 0)):
        raise InputError("no line 'data:', so not a complete DL file")
    heading = _Heading(data[start.start() if start else 0 : split.start()].decode())
    check_declared(heading.nodes, data)
    nodes, text = _Nodes(heading), data[split.end() :].decode()
    lines = [line for line in lines_of(text, line_at(data, split.end())) if line.text != "```"]
    read = _read_lists if "list" in heading.layout else _read_matrices
    relations = read(heading, nodes, lines)
    if len(relations) != heading.levels:
        raise InputError(f"{heading.levels} networks declared, {len(relations)} found")
    check_labels(labels := nodes.all())
    names = heading.names.get("level", [])
    if len(names) != len(relations):
        names = [str(at + 1) for at in range(len(relations))]
    found = [(name, ties.edges(labels)) for name, ties in zip(names, relations, strict=True)]
    edges = choose_relation(found, request, notes)
    # Only a half matrix says anything about direction.
    return edges if "half" in heading.layout else replace(edges, undirected=None)


def _words(text: str) -> list[str]:
    return ["".join(groups) for groups in _WORD.findall(text)]


def _read_lists(heading: _Heading, nodes: _Nodes, lines: list[Line]) -> list[Relation]:
    relations = [Relation(heading.nodes)]
    node = nodes.number if heading.embedded else relations[0].node
    for number, text in lines:
        if text.startswith("!"):
            relations.append(Relation(heading.nodes))
            continue
        words, value = _words(text), NO_VALUE
        if heading.layout.startswith("edge") and len(words) > 2:
            if len(words) > 3:
                raise InputError(
                    f"line {number} is not an edge: {shown(text)} is more than two nodes and a "
                    "value"
                )
            value = relations[-1].value(words.pop(), number)
        source, *targets = (node(word, number) for word in words)
        for target in targets if value else ():
            relations[-1].add(source, target, value, number)
    while len(relations) > heading.levels and relations[1:] and not len(relations[-1]):
        relations.pop()
    return relations


def _read_matrices(heading: _Heading, nodes: _Nodes, lines: list[Line]) -> list[Relation]:
    """Line ends mean nothing here, so only the count of the entries can show a fault."""
    size = heading.nodes
    words = ((word, line.number) for line in lines for word in _words(line.text) if word != "!")

    def take(count: int) -> list[tuple[str, int]]:
        if len(taken := list(islice(words, count))) < count:
            raise InputError(
                f"too few entries for a square matrix of {size:,} nodes; the file is "
                "cut short, or its first lines are wrong"
            )
        return taken

    relations = []
    for _ in range(heading.levels):
        relations.append(ties := Relation(size))
        named = [nodes.number(*word) for word in take(size * ("col" in heading.embedded))]
        for row in range(size):
            source = nodes.number(*take(1)[0]) if "row" in heading.embedded else row
            columns = list(_columns(heading, row))
            for column, (word, line) in zip(columns, take(len(columns)), strict=True):
                if value := ties.value(word, line):
                    target = named[column] if named else column
                    ties.add(source, target, value, line, "half" in heading.layout)
    if surplus := next(words, None):
        raise InputError(
            f"line {surplus[1]}: more entries than a square matrix of {size:,} nodes has"
        )
    return relations


def _columns(heading: _Heading, row: int) -> Iterator[int]:
    first = row if heading.layout == "upperhalf" else 0
    last = row if heading.layout == "lowerhalf" else heading.nodes - 1
    return (column for column in range(first, last + 1) if column != row or heading.has_diagonal)
