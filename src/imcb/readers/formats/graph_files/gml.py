"""GML, as NetworkX, Gephi and igraph write it.

NetworkX's own parser refuses much that is in use: repeated edges, UTF-8, nodes without a label.
"""

import html
import re
from collections.abc import Iterator

import numpy as np

from imcb.errors import InputError
from imcb.readers.edges import EdgeList
from imcb.readers.files.decoding import line_at
from imcb.readers.formats.collector import Collector
from imcb.readers.request import Request
from imcb.support.messages import shown

MARK = re.compile(
    rb"(?im)(?:^|\r)[ \t]*+(?:(?:creator|version) (?:\"[^\"\n]*\"|\S+) +)*graph\s*\[\s*(\w|#|\]|\Z)"
)
# Gephi writes one entry a line, and an id without quotes even if it holds spaces.
_BARE_ID = re.compile(r'(?m)^([ \t]+(?:id|source|target) )([^"\r\n]*[^"\s])(?=[ \t]*\r?$)')
_TOKEN = re.compile(r'#[^\r\n]*|"[^"]*"|[\[\]]|[^\s\[\]"]+|"')


def read_gml(data: bytes, request: Request, notes: list[str]) -> EdgeList:
    collector, text = Collector(request), data.decode()
    if start := MARK.search(data[: 2**14]):  # titles give way to their line ends
        top = data[: start.start()].decode()
        text = re.sub(r"[^\r\n]", "", top) + text[len(top) :]
    if re.search(r'Creator "?Gephi', data[: 2**14].decode(errors="ignore")):
        text = _BARE_ID.sub(r'\1"\2"', text)
    graphs: list[dict[str, str]] = []
    stated: list[str] = []
    for path, entries, offset in _lists(text):
        needed = {"graph node": ("id",), "graph edge": ("source", "target")}.get(path, ())
        if missing := [name for name in needed if not entries.get(name)]:
            raise _fault(text, offset, f"the {path.split()[1]} has no {missing[0]}")
        if path == "graph":
            graphs.append(entries)
        elif path == "graph edge":
            stated.append(entries.pop("directed", ""))
            collector.add_edge(entries.pop("source"), entries.pop("target"), entries)
        elif path == "graph node":
            if (node := entries.pop("id")) in collector.declared:
                raise _fault(text, offset, f"a second node has the id {shown(node)}")
            collector.add_node(node, entries)
    if len(graphs) > 1:
        raise InputError("holds several graphs; save one to a file")
    usual = graphs[0].get("directed", "0") if graphs else "0"
    undirected = np.array([(own or usual).lower() in ("0", "false") for own in stated], dtype=bool)
    labels = collector.labels(("label", "name"), notes)
    return collector.edges(labels, undirected, notes)


def _lists(text: str) -> Iterator[tuple[str, dict[str, str], int]]:
    """Yield each [...] of the two outer levels, with its path, its plain entries and its start."""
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
            raise _fault(text, match.start(), f"{shown(token)} is out of place")
        elif token == "[":
            path = f"{stack[-1][0]} {name.lower()}".strip() if len(stack) <= 2 else ""
            stack.append((path, {}, match.start()))
            name = None
        else:
            value = token[1:-1] if token[0] == '"' else token
            stack[-1][1][name] = re.sub(r"&#?\w{1,32};", lambda m: html.unescape(m[0]), value)
            name = None
    if len(stack) > 1:
        raise _fault(text, stack[-1][2], "this [ is never closed; the file is cut short")


def _fault(text: str, offset: int, problem: str) -> InputError:
    before = text[:offset].encode()
    return InputError(f"line {line_at(before, len(before))}: {problem}")
