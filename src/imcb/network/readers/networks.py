"""Read a network from a file of any supported kind, or from a Python object."""

import os
import re
from typing import Any

from imcb.errors import InputError
from imcb.files import PathLike
from imcb.network.graph import Network
from imcb.network.readers.archives import Chooser, unpack
from imcb.network.readers.columns import Column, Request
from imcb.network.readers.decoding import decode
from imcb.network.readers.edge_tables import read_edge_table
from imcb.network.readers.edges import EdgeList, build_network, check_direction, parse_weights
from imcb.network.readers.gml import read_gml
from imcb.network.readers.objects import edges_of
from imcb.network.readers.tables import Table
from imcb.network.readers.workbooks import read_workbook

_LIKELY_NAMES = (r"edge|^out\.", r"\.(mtx|graphml|gml|cites)(\.\w+)?$", r"link|\b(arcs|ties)\b")
_XML = re.compile(rb"\s*<(\?xml|!--|!DOCTYPE|(\w+:)?graphml|gexf)")
_GML = re.compile(rb"(?im)(?:^|\r)[ \t]*+graph\s*\[\s*(\w|#|\]|\Z)")
_UNREAD = {
    rb'\s*(\{\s*"[^"\n]*"\s*:|\[\s*(\{\s*"|\[))': "JSON",
    rb"(?i)(\s*%.*)*+\s*\*(vertices|network)\b": "a Pajek file",
    rb"\s*(strict\s+)?(di)?graph\b[^\n{,]*\{\s*[^'}\s]": "a Graphviz file",
    rb"(?i)\s*nodedef>": "a GDF file",
    rb"(c\b.*\s+)*+p (edge|sp|col) \d+ \d+": "a DIMACS file",
}


def read_edges(
    path: PathLike,
    *,
    weights: str | float = "wc",
    source: Column = None,
    target: Column = None,
    weight_column: Column = None,
    header: bool | None = None,
    encoding: str | None = None,
    member: str | None = None,
) -> EdgeList:
    """Read the edges as the file lists them. Probabilities are read for `weights="column"`.

    `source`, `target` and `weight_column` are columns' names, or their numbers from 1. `header`
    says whether the first line is something other than an edge. `member` names a file in an
    archive or a sheet of a workbook.
    """
    probabilities = _settled(weights, weight_column) == "column"
    request = Request(probabilities, source, target, weight_column, header)
    notes: list[str] = []
    chooser = Chooser(_LIKELY_NAMES, member, notes)
    document = unpack(path, chooser)
    origin, suffix = document.origin, document.suffix
    if document.is_workbook:
        return read_edge_table(read_workbook(document, chooser), suffix, request, notes)
    data = decode(document, encoding, notes, "a network")
    del document
    start = data[: 2**14]
    if _XML.match(start):
        from imcb.network.readers.graphml import read_graphml

        return read_graphml(origin, data, request, notes)
    if _GML.search(start):
        return read_gml(origin, data, request, notes)
    for pattern, kind in _UNREAD.items():
        if re.match(pattern, start):
            raise InputError(f"{origin}: {kind} is not read; save it as CSV, GraphML or GML")
    return read_edge_table(Table(origin, data, of_edges=True), suffix, request, notes)


def read_network(
    path: PathLike, direction: str | None = None, weights: str | float = "wc", **options: Any
) -> Network:
    """Read a network file. `options` are the keywords of `read_edges`.

    `direction` is "as-listed", "undirected", "reversed" or "lower-triangle"; by default it is as
    the file declares, else as listed. `weights` is "wc" (1/in-degree), "column" or a probability.
    """
    check_direction(direction)
    weights = _settled(weights, options.get("weight_column"))
    edges = read_edges(path, weights=weights, **options)
    return build_network(edges, direction=direction, weights=weights)


def as_network(
    thing: Any,
    direction: str | None = None,
    weights: str | float | None = None,
    *,
    source: Column = None,
    target: Column = None,
    weight_column: Column = None,
    **file_options: Any,
) -> Network:
    """Take a Network, a path, a NetworkX graph, a data frame of edges or a scipy sparse matrix.

    A Network keeps its arcs and probabilities unless `direction` or `weights` is given.
    """
    check_direction(direction)
    named = {"source": source, "target": target, "weight_column": weight_column}
    if isinstance(thing, str | os.PathLike):
        weights = "wc" if weights is None else weights
        return read_network(thing, direction, weights, **named, **file_options)
    unusable = file_options | (named if isinstance(thing, Network) else {})
    if given := [name for name, value in unusable.items() if value is not None]:
        raise InputError(f"{given[0]} applies to a file, not to a {type(thing).__name__}")
    if isinstance(thing, Network) and weights is None:
        if direction in (None, "as-listed"):
            return thing
        raise InputError("to change a Network's direction, also say which weights it should get")
    weights = _settled("wc" if weights is None else weights, weight_column)
    edges = edges_of(thing, Request(weights == "column", source, target, weight_column))
    return build_network(edges, direction=direction, weights=weights)


def _settled(weights: str | float, weight_column: Column) -> str | float:
    """Naming a column of probabilities is asking for it."""
    weights = parse_weights(weights)
    if weight_column is None:
        return weights
    if not isinstance(weights, str):
        raise InputError("give a constant probability or a weight column, not both")
    return "column"
