"""GEXF, as Gephi and NetworkX write it."""

import re
from xml.etree.ElementTree import Element

import numpy as np

from imcb.errors import InputError
from imcb.readers.edges import EdgeList
from imcb.readers.formats.collector import Collector
from imcb.readers.formats.graph_files.markup import elements, required
from imcb.readers.questions import Question
from imcb.readers.request import Request
from imcb.support.messages import listed, shown

MARK = re.compile(rb"(\A|[\r\n>])\s*<(\w+:)?gexf[\s>/]")
_UNDIRECTED = {"directed": False, "undirected": True, "mutual": True}


def read_gexf(data: bytes, request: Request, notes: list[str]) -> EdgeList:
    collector = Collector(request)
    collector.defaults["weight"] = 1.0  # as the schema has it; Gephi leaves out a weight of 1
    titles: dict[tuple[str, str], str] = {}
    defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
    changing: dict[str, set[str]] = {"node": set(), "edge": set()}
    usual, owner, undirected = "undirected", "node", []

    def values(tag: str, element: Element, own: str) -> dict[str, str]:
        found = defaults[tag] | {name: element.attrib[name] for name in {own} & {*element.keys()}}
        earlier: dict[str, str] = {}
        for value in element.iterfind("{*}attvalues/{*}attvalue"):
            key, text = value.get("for", value.get("id", "")), value.get("value", "")
            found[name := titles.get((tag, key), key)] = text
            if earlier.setdefault(name, text) != text:
                changing[tag].add(name)
        return found

    for opens, tag, element in elements(data, "gexf"):
        if opens and tag == "graph":
            usual = element.get("defaultedgetype", usual)
            if element.get("mode") == "dynamic":
                doubt = "the graph has edges of several times"
                notes.append(Question(doubt, kind="pooled", otherwise="or export a single time"))
        elif opens and tag == "attributes":
            owner = element.get("class", "node")
        elif opens:
            continue
        elif tag == "attribute" and owner in defaults:
            key = required(element, "id")
            titles[owner, key] = element.get("title", key)
            if (default := element.find("{*}default")) is not None:
                defaults[owner][titles[owner, key]] = default.text or ""
        elif tag == "node":
            collector.add_node(required(element, "id"), values(tag, element, "label"))
        elif tag == "edge":
            ends = required(element, "source"), required(element, "target")
            attributes = values(tag, element, "weight")
            attributes.pop("networkx_key", None)
            collector.add_edge(*ends, attributes)
            if (kind := element.get("type", usual).lower()) not in _UNDIRECTED:
                raise InputError(
                    f"the edge from {shown(ends[0])} to {shown(ends[1])} is of type "
                    f"{shown(kind)}, not directed, undirected or mutual"
                )
            undirected.append(_UNDIRECTED[kind])
    labels = collector.labels(["label"], notes)
    if changing["node"]:
        notes.append(f"nodes have their last value of {listed(sorted(changing['node']))}")
    edges = collector.edges(labels, np.array(undirected, dtype=bool), notes)
    if collector.weight in changing["edge"]:
        raise InputError(
            f"attribute {shown(collector.weight)} is dynamic, so an edge has several "
            "weights; export one time or their sum, or use --weights wc or a number"
        )
    return edges
