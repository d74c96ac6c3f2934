"""GML, as NetworkX, Gephi and igraph write it.

NetworkX's own parser refuses much that is in use: repeated edges, UTF-8, nodes without a label.
"""

import html
import re
from collections.abc import Iterator

from imcb.errors import InputError
from imcb.readers.edges import EdgeList
from imcb.readers.files.decoding import line_at
from imcb.readers.formats.collector import Collector, choose_labels
from imcb.readers.tables.columns import Request
from imcb.support.messages import shown

_TOKEN = re.compile(r'#[^\r\n]*|"[^"]*"|[\[\]]|[^\s\[\]"]+|"')


def read_gml(origin: str, data: bytes, request: Request, notes: list[str]) -> EdgeList:
    collector, text = Collector(origin, request), data.decode()
    declared: set[str] = set()
    graphs: list[dict[str, str]] = []
    for path, entries, offset in _lists(text, origin):
        needed = {"graph node": ("id",), "graph edge": ("source", "target")}.get(path, ())
        if missing := [name for name in needed if not entries.get(name)]:
            raise _fault(origin, text, offset, f"the {path.split()[1]} has no {missing[0]}")
        if path == "graph":
            graphs.append(entries)
        elif path == "graph edge":
            collector.add_edge(entries.pop("source"), entries.pop("target"), entries)
        elif path == "graph node":
            if (node := entries.pop("id")) in declared:
                raise _fault(origin, text, offset, f"a second node has the id {shown(node)}")
            declared.add(node)
            collector.add_node(node, entries)
    if len(graphs) > 1:
        raise InputError(f"{origin}: holds several graphs; save one to a file")
    ids = [str(node) for node in collector.numbers]
    if declared and (unknown := [node for node in ids if node not in declared]):
        raise InputError(f"{origin}: an edge names {shown(unknown[0])}, but no node has that id")
    undirected = not graphs or graphs[0].get("directed", "0").lower() in ("0", "false")
    values = {name: collector.node_values[name] for name in ("label", "name")}
    return collector.edges(choose_labels(ids, values, notes), undirected, notes)


def _lists(text: str, origin: str) -> Iterator[tuple[str, dict[str, str], int]]:
    """Each [...] of the two outer levels: the keys leading to it, its plain entries, its start."""
    stack: list[tuple[str, dict[str, str], int]] = [("", {}, 0)]
    name = None
    for match in _TOKEN.finditer(text):
        token = match[0]
        if token.startswith("#"):
            continue
        if name is None and token == "]" and len(stack) > 1:
            finished = stack.pop()
            if len(stack) <= 2:
                yield finished
        elif name is None and token[0] not in '[]"':
            name = token
        elif name is None or token in ("]", '"'):
            raise _fault(origin, text, match.start(), f"{shown(token)} is out of place")
        elif token == "[":
            path = f"{stack[-1][0]} {name.lower()}".strip() if len(stack) <= 2 else ""
            stack.append((path, {}, match.start()))
            name = None
        else:
            value = token[1:-1] if token[0] == '"' else token
            stack[-1][1][name] = re.sub(r"&#?\w{1,32};", lambda m: html.unescape(m[0]), value)
            name = None
    if len(stack) > 1:
        raise _fault(origin, text, stack[-1][2], "this [ is never closed; the file is cut short")


def _fault(origin: str, text: str, offset: int, problem: str) -> InputError:
    before = text[:offset].encode()
    return InputError(f"{origin}: line {line_at(before, len(before))}: {problem}")
