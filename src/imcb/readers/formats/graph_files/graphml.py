"""GraphML, as NetworkX, Gephi, igraph and yEd write it."""

import re
from xml.etree.ElementTree import Element

import numpy as np

from imcb.errors import InputError
from imcb.readers.edges import EdgeList
from imcb.readers.formats.collector import Collector
from imcb.readers.formats.graph_files.markup import elements, required, tag_of
from imcb.readers.request import Request

# Any other XML comes here too, to be refused by its kind.
MARK = re.compile(rb"\A\s*<(\?xml|!--|!DOCTYPE)|(\A|[\r\n>])\s*<(\w+:)?graphml[\s>]")


def read_graphml(data: bytes, request: Request, notes: list[str]) -> EdgeList:
    collector = Collector(request)
    names: dict[str, str] = {}
    defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
    usual: list[bool] = []  # whether each open graph is undirected; a node may hold one
    undirected: list[bool] = []

    def values(tag: str, element: Element) -> dict[str, str]:
        data = ((c.get("key", ""), c.text) for c in element if tag_of(c) == "data" and len(c) == 0)
        return defaults[tag] | {names.get(key, key): text or "" for key, text in data}

    for opens, tag, element in elements(data, "graphml"):
        if tag == "hyperedge":
            raise InputError("has hyperedges, which a network cannot hold")
        if opens and tag == "graph":
            usual.append(element.get("edgedefault", "").lower() == "undirected")
        elif opens:
            if tag == "node":  # it comes before the nodes that it holds
                collector.number(required(element, "id"))
        elif tag == "graph":
            usual.pop()
        elif tag == "key":
            key = required(element, "id")
            names[key], default = element.get("attr.name", key), element.find("{*}default")
            for kind in defaults:
                if default is not None and element.get("for", "all") in (kind, "all"):
                    defaults[kind][names[key]] = default.text or ""
        elif tag == "node":
            drawn = (child.text for child in element.iter() if tag_of(child) == "NodeLabel")
            label = {"label": next(drawn, None) or ""}
            collector.add_node(element.attrib["id"], label | values(tag, element))
        elif tag == "edge" and usual:
            ends = required(element, "source"), required(element, "target")
            collector.add_edge(*ends, values(tag, element))
            stated = element.get("directed", "").lower()
            undirected.append(stated in ("false", "0") if stated else usual[-1])
    # igraph and yEd make up the ids n0, n1… and keep the real names in an attribute.
    made_up = all(re.fullmatch(r"n\d+(::n\d+)*", str(node)) for node in collector.numbers)
    labels = collector.labels(("name", "label") if made_up else (), notes)
    return collector.edges(labels, np.array(undirected, dtype=bool), notes)
