"""Pajek's networks and project files, also as NetworkX and igraph write them."""

import html
import re
from dataclasses import dataclass, field, replace

from imcb.errors import InputError
from imcb.readers.cells.missing import is_missing_word
from imcb.readers.cells.numerals import is_count, is_number
from imcb.readers.edges import EdgeList, check_labels
from imcb.readers.files.origins import naming
from imcb.readers.formats.graph_files.relations import (
    NO_VALUE,
    Line,
    Relation,
    check_declared,
    choose_relation,
    lines_of,
)
from imcb.readers.request import Request, with_named_probabilities
from imcb.readers.vocabulary import PROBABILITY, find_column, key
from imcb.support.messages import shown

MARK = re.compile(rb'(?i)(\A|[\r\n])[ \t]*"?\*(vertices[ \t,;"]+\d|network\b)')
# NetworkX does not escape a quote inside a label, so a label runs to the quote before its position.
_WORD = re.compile(r'"(.*?)"(?= 0\.0 0\.0 )|"([^"]*)"|(\S+)')
_HEADING = re.compile(r"\*(\w+)\s*(.*)")
_ATTRIBUTE = re.compile(r"\s([a-zA-Z]\w*) (?=[\d.])")
_RELATION = re.compile(r':\s*(\d*)\s*"?([^"]*)')
_TIES = ("arcs", "edges", "arcslist", "edgeslist", "matrix")
_COLUMNS = ("partition", "vector")  # one value per node
_SHAPES = ("ellipse", "box", "diamond", "triangle", "cross", "empty", "circle", "house", "man")
_DRAWING = re.compile(r"[xy]_fact|s_size|phi|[ibl]c|bw|l[ar]|lphi|fos|font|[qr]|size|sh")


@dataclass
class _Network:
    name: str
    nodes: int
    labels: dict[int, str] = field(default_factory=dict)
    values: dict[str, dict[int, str]] = field(default_factory=dict)
    relations: dict[str, Relation] = field(default_factory=dict)


def read_pajek(data: bytes, request: Request, notes: list[str]) -> EdgeList:
    networks: list[_Network] = []
    owner, title = "network", ""
    sections = _sections(data)
    # NetworkX writes an edge's attributes after its value, as in `1 2 1.0 probability 0.1`.
    ties = (lines[0].text for _, kind, _, lines in sections if kind in _TIES[:2] and lines)
    names = dict.fromkeys(name for text in ties for name in _ATTRIBUTE.findall(text))
    request = with_named_probabilities(request, list(names), notes)
    for heading, kind, rest, lines in sections:
        where = f"line {heading.number}"
        if kind in ("network", *_COLUMNS, "permutation", "cluster", "hierarchy"):
            owner, title = kind, rest.strip('"')
        elif kind == "vertices" and owner == "network":
            if not is_count(count := next(iter(rest.split()), "")):
                raise InputError(f"{where}: *Vertices needs their number, after a space")
            with naming(where):
                check_declared(int(count), data)
            networks.append(_Network(title, int(count)))
            _read_vertices(networks[-1], lines)
        elif kind == "vertices":
            for network in networks:
                if owner in _COLUMNS and len(lines) == network.nodes:
                    network.values[title or owner] = dict(enumerate(line.text for line in lines))
        elif kind in _TIES and networks:
            number, name = named.groups() if (named := _RELATION.match(rest)) else ("", "")
            relations = networks[-1].relations
            earlier = (known for known in relations if known.partition(":")[0] == number)
            name = next(earlier, f"{number}:{name.strip()}")
            relation = relations.setdefault(name, Relation(networks[-1].nodes))
            if is_count(rest) and int(rest) != len(lines):
                raise InputError(f"{where} declares {rest} {kind}, but {len(lines)} follow")
            _read_ties(relation, kind, heading, lines, request)
        else:
            raise InputError(f"{where}: {shown(heading.text)} is out of place in a Pajek file")
    if not networks:
        raise InputError("no line *Vertices, so not a Pajek network")
    found = [pair for network in networks for pair in _edge_lists(network, notes)]
    return choose_relation(found, request, notes)


def _sections(data: bytes) -> list[tuple[Line, str, str, list[Line]]]:
    sections: list[tuple[Line, str, str, list[Line]]] = []
    for line in lines_of(data.decode()):
        if heading := _HEADING.fullmatch(line.text):
            sections.append((line, heading[1].lower(), heading[2], []))
        elif sections and not line.text.startswith(("%", "#", "/*", "```")):
            sections[-1][3].append(line)
    return sections


def _words(text: str) -> list[str]:
    return ["".join(ways) for ways in _WORD.findall(text)] if '"' in text else text.split()


def _read_vertices(network: _Network, lines: list[Line]) -> None:
    numbering = Relation(network.nodes)
    for line in lines:
        first, *words = _words(line.text)
        if (node := numbering.node(first, line.number)) in network.labels:
            raise InputError(f"line {line.number}: a second node has the number {first}")
        label = words.pop(0) if words else ""
        # Some programs leave out the quotes around a name with spaces.
        if '"' not in line.text and not any(is_number(w) or w in _SHAPES for w in words):
            label, words = " ".join([label, *words]), []
        network.labels[node] = re.sub(r"&#\d{1,7};", lambda m: html.unescape(m[0]), label).strip()
        while words and (is_number(words[0]) or words[0] in _SHAPES):
            words.pop(0)
        for name, value in zip(words[::2], words[1::2], strict=False):
            if not _DRAWING.fullmatch(name):
                network.values.setdefault(name, {})[node] = value


def _read_ties(
    relation: Relation, kind: str, heading: Line, lines: list[Line], request: Request
) -> None:
    if kind == "matrix":
        request.allow_only("a matrix", "member")
        _read_matrix(relation, heading, lines)
        return
    both = kind.startswith("edges")
    for number, text in lines:
        first, *rest = text.split()
        source = relation.node(first, number)
        if kind.endswith("list"):
            for word in rest:
                relation.add(source, relation.node(word, number), NO_VALUE, number, both)
        elif not rest:
            raise InputError(f"line {number} is not an edge: it has no target")
        else:
            value = _value(relation, rest[1:], number, request)
            relation.add(source, relation.node(rest[0], number), value, number, both)


def _value(relation: Relation, words: list[str], line: int, request: Request) -> float:
    """Read what follows an edge's ends: a value, and then pairs such as `probability 0.1`."""
    names: tuple[str, ...] = PROBABILITY[:2] if request.weights == "column" else ()
    if request.weight_column is not None:
        names = (key(str(request.weight_column)),)
    if names and (named := find_column(words[:-1], names)) is not None:
        words = words[named + 1 :]
    elif request.weight_column is not None and names[0] not in ("weight", "value", "3"):
        return NO_VALUE
    if words and is_missing_word(words[0]) and request.weights:
        return float("nan")
    return relation.value(words[0], line) if words and is_number(words[0]) else NO_VALUE


def _read_matrix(relation: Relation, heading: Line, lines: list[Line]) -> None:
    nodes, at = relation.nodes, 0
    if (count := sum(len(line.text.split()) for line in lines)) != nodes**2:
        raise InputError(
            f"line {heading.number}: the matrix has {count:,} entries, but a square one for "
            f"{nodes:,} nodes has {nodes**2:,}"
        )
    for number, text in lines:
        for word in text.split():
            if value := relation.value(word, number):
                relation.add(*divmod(at, nodes), value, number)
            at += 1


def _edge_lists(network: _Network, notes: list[str]) -> list[tuple[str, EdgeList]]:
    nodes = range(network.nodes)
    labels = [network.labels.get(node) or str(node + 1) for node in nodes]
    attributes = {name: [v.get(node, "") for node in nodes] for name, v in network.values.items()}
    if len(set(labels)) < len(labels):
        notes.append("nodes are called by their numbers, since not each has a label of its own")
        attributes["label"], labels = labels, [str(node + 1) for node in nodes]
    check_labels(labels)
    if not network.relations:
        raise InputError("no edges: *Arcs, *Edges or *Matrix must follow the vertices")
    filled = {name: ties for name, ties in network.relations.items() if len(ties)}
    found = []
    for title, relation in (filled or network.relations).items():
        number, _, name = title.partition(":")
        edges = replace(relation.edges(labels), attributes=attributes)
        found.append((name or number or network.name, edges))
    return found
