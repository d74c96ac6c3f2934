"""GraphML, as NetworkX, Gephi, igraph and yEd write it."""

import io
import re
from xml.etree.ElementTree import Element, ParseError

import numpy as np
from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from imcb.errors import InputError
from imcb.readers.edges import EdgeList
from imcb.readers.formats.collector import Collector, choose_labels
from imcb.readers.tables.columns import Request
from imcb.support.messages import shown


def read_graphml(origin: str, data: bytes, request: Request, notes: list[str]) -> EdgeList:
    reader = _Reader(Collector(origin, request))
    # As text, so that the parser does not go by a declared encoding that no longer holds.
    text = io.TextIOWrapper(io.BytesIO(data), encoding="utf-8")
    text.read(len(data) - len(data.lstrip()))
    try:
        for event, element in iterparse(text, events=("start", "end")):
            (reader.open if event == "start" else reader.close)(_tag(element), element)
    except DefusedXmlException:
        raise InputError(f"{origin}: XML that defines entities is not read") from None
    except ParseError as error:
        raise InputError(f"{origin}: the XML is incomplete or damaged: {error}") from None
    return reader.finish(notes)


def _tag(element: Element) -> str:
    return element.tag.rpartition("}")[2]


class _Reader:
    def __init__(self, collector: Collector) -> None:
        self.collector, self.origin = collector, collector.origin
        self.key_names: dict[str, str] = {}
        self.defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        self.graphs: list[Element] = []  # those now open; a node may hold one
        self.has_root = self.has_graph = False
        self.undirected: list[bool] = []

    def open(self, tag: str, element: Element) -> None:
        if not self.has_root and tag != "graphml":
            raise InputError(f"{self.origin}: XML of kind {shown(tag)}; save it as GraphML or CSV")
        self.has_root = True
        if tag == "hyperedge":
            raise InputError(f"{self.origin}: has hyperedges, which a network cannot hold")
        if tag == "graph":
            if self.has_graph and not self.graphs:
                raise InputError(f"{self.origin}: holds several graphs; save one to a file")
            self.graphs.append(element)
            self.has_graph = True
        elif tag == "node":
            self.collector.add_node(self._required(element, "id"))

    def close(self, tag: str, element: Element) -> None:
        if tag == "graph":
            self.graphs.pop()
        elif tag == "key":
            key = self._required(element, "id")
            name = self.key_names[key] = element.get("attr.name", key)
            default = element.find("{*}default")
            for kind, defaults in self.defaults.items():
                if default is not None and element.get("for", "all") in (kind, "all"):
                    defaults[name] = default.text or ""
        elif tag == "node":
            values = self.defaults["node"] | self._values(element)
            drawn = (child.text for child in element.iter() if _tag(child) == "NodeLabel")
            values.setdefault("label", next(drawn, None) or "")
            self.collector.add_node(element.attrib["id"], values)
        elif tag == "edge" and self.graphs:
            ends = self._required(element, "source"), self._required(element, "target")
            self.collector.add_edge(*ends, self.defaults["edge"] | self._values(element))
            usual = self.graphs[-1].get("edgedefault", "").lower() == "undirected"
            stated = element.get("directed", "").lower()
            self.undirected.append(stated in ("false", "0") if stated else usual)
        if tag in ("node", "edge") and self.graphs:
            del self.graphs[-1][:]  # or the whole tree would stay in memory

    def finish(self, notes: list[str]) -> EdgeList:
        labels = [str(node) for node in self.collector.numbers]
        # igraph and yEd make up the ids n0, n1… and keep the real names in an attribute.
        if all(re.fullmatch(r"n\d+(::n\d+)*", label) for label in labels):
            values = {name: self.collector.node_values[name] for name in ("name", "label")}
            labels = choose_labels(labels, values, notes)
        return self.collector.edges(labels, np.array(self.undirected, dtype=bool), notes)

    def _required(self, element: Element, name: str) -> str:
        if not (value := element.get(name)):
            raise InputError(f"{self.origin}: a <{_tag(element)}> has no {name}")
        return value

    def _values(self, element: Element) -> dict[str, str]:
        data = ((c.get("key", ""), c.text) for c in element if _tag(c) == "data" and len(c) == 0)
        return {self.key_names.get(key, key): text or "" for key, text in data}
