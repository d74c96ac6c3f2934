"""Node-link JSON, as NetworkX, D3, Cytoscape, vis.js and graphology write it."""

import json
import re
from itertools import product
from typing import Any

import numpy as np

from imcb.errors import InputError
from imcb.readers.cells.missing import text_of
from imcb.readers.edges import EdgeList
from imcb.readers.formats.collector import Collector
from imcb.readers.request import Request
from imcb.readers.vocabulary import named_ends
from imcb.support.messages import listed, shown

MARK = re.compile(
    rb'\A\s*(\{\s*"[^"\n]*"\s*:|\[\s*(\{\s*"|\[))|"(nodes|links|edges)"\s*:\s*\[\s*\{\s*"'
)
_Record = dict[str, Any]


def read_json(data: bytes, request: Request, notes: list[str]) -> EdgeList:
    graph = _graph(data)
    nodes = graph.get("nodes", graph.get("vertices", []))
    if isinstance(nodes, dict):
        nodes = [{**_flat(node), "id": name} for name, node in nodes.items()]
    links = next((graph[name] for name in ("links", "edges", "arcs") if name in graph), None)
    if not isinstance(nodes, list) or not isinstance(links, list):
        raise InputError(
            f'JSON needs a list of "nodes" and one of "links" or "edges", '
            f"but this has {listed(list(graph))}"
        )
    outer = [node if isinstance(node, dict) else {"id": node} for node in nodes]
    nodes = list(map(_flat, outer))
    # A node's own key comes before an attribute that happens to be called id.
    ways = [*product([outer], ("id", "key")), *product([nodes], ("id", "key", "name", "label"))]
    key = next((key for records, key in ways if all(key in record for record in records)), "")
    ids = [_label(node.pop(key, at)) for at, node in enumerate(nodes)]
    edges = [_edge(link, f"link {at + 1}") for at, link in enumerate(links)]

    ends = [end for edge in edges for end in edge[:2]]
    by_id = key in ("id", "key") and set(map(_label, ends)) <= set(ids)
    # D3 counts nodes from 0. Among ids that are numbers, a stray one is an error instead.
    counts = all(type(end) is int and 0 <= end < len(ids) for end in ends)
    if by_place := counts and not by_id and not (key == "id" and all(map(str.isdigit, ids))):
        notes.append("links name nodes by their place in the list, from 0")
    collector = Collector(request)
    for node, attributes in zip(ids, nodes, strict=True):
        collector.add_node(node, attributes)
    usual, undirected = _undirected(graph), []
    for source, target, attributes in edges:
        # In NetworkX, which writes "multigraph", no edge has a direction of its own.
        own = None if "multigraph" in graph else _undirected(attributes)
        undirected.append(usual if own is None else own)
        pair = (ids[source], ids[target]) if by_place else (_label(source), _label(target))
        collector.add_edge(pair[0], pair[1], attributes)
    declared = None if set(undirected) == {None} else np.array(undirected, dtype=bool)
    return collector.edges(collector.labels((), notes), declared, notes)


def _graph(data: bytes) -> _Record:
    try:
        graph = json.loads(data)
    except (ValueError, RecursionError) as error:
        raise InputError(f"the JSON is incomplete or damaged: {error}") from None
    if not isinstance(graph, dict):
        return {"links": graph}
    if isinstance(elements := graph.get("elements"), list) and "nodes" not in graph:
        # Cytoscape may keep nodes and edges in one list.
        graph["edges"] = [element for element in elements if "source" in _flat(element)]
        graph["nodes"] = [element for element in elements if "source" not in _flat(element)]
    for wrapper in ("graph", "elements"):
        if isinstance(inner := graph.get(wrapper), dict) and "nodes" not in graph:
            graph = graph | inner
    return graph


def _flat(record: Any) -> _Record:
    """Some programs keep a record's fields one level down."""
    flat = dict(record) if isinstance(record, dict) else {}
    for wrapper in ("data", "attributes", "metadata"):
        if isinstance(flat.get(wrapper), dict):
            flat = flat.pop(wrapper) | flat
    return flat


def _edge(link: Any, where: str) -> tuple[Any, Any, _Record]:
    if isinstance(link, list) and len(link) in (2, 3):
        link = dict(zip(("source", "target", "weight"), link, strict=False))
        link |= link.pop("weight") if isinstance(link.get("weight"), dict) else {}
    fields = _flat(link)
    names = ["source", "target"] if {"source", "target"} <= fields.keys() else None
    if names is None and (pair := named_ends(list(fields))):
        names = [list(fields)[at] for at in pair]
    if names is None or any(fields[name] is None for name in names):
        raise InputError(f"{where} has no source and target: {shown(json.dumps(link))}")
    ends = [fields.pop(name) for name in names]
    # A drawing that has run puts the nodes themselves in their links.
    source, target = (e.get("id", e.get("index")) if isinstance(e, dict) else e for e in ends)
    return source, target, fields


def _label(node: Any) -> str:
    return str(tuple(node)) if isinstance(node, list) else text_of(node)


def _undirected(record: _Record) -> bool | None:
    for holder in (record, record.get("info"), record.get("options")):
        if not isinstance(holder, dict):
            continue
        for name, meaning in (("directed", False), ("undirected", True)):
            if (stated := str(holder.get(name)).lower()) in ("true", "1", "false", "0"):
                return meaning == (stated in ("true", "1"))
            if str(holder.get("type")).lower() == name:
                return meaning
    return None
