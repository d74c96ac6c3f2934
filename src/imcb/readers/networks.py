"""Read a network from a file of any supported kind, or from a Python object."""

import os
from typing import Any

from imcb.errors import InputError
from imcb.network.graph import Network
from imcb.readers.edges import EdgeList, build_network, check_direction, parse_weights
from imcb.readers.files.archives import Chooser, unpack
from imcb.readers.files.decoding import decode
from imcb.readers.files.workbooks import read_workbook
from imcb.readers.formats.detection import check_format, read_table, read_text
from imcb.readers.formats.python_objects import edges_of
from imcb.readers.tables.columns import Column, Request
from imcb.readers.tables.rows import Table
from imcb.readers.tables.splitting import CSV
from imcb.support.files import PathLike

_LIKELY_NAMES = (
    r"edge|^out\.",
    r"\.(mtx|graphml|gml|gexf|net|paj|dl|cites)(\.\w+)?$",
    r"link|\b(arcs|ties)\b",
    "matrix|adj|nomination",
)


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
    format: str | None = None,
) -> EdgeList:
    """Read the edges as the file lists them. Their weights are read for "column" and "counts".

    `source`, `target` and `weight_column` are columns' names, or their numbers from 1. `header`
    says whether the first line is something other than an edge. `member` names a file in an
    archive, a sheet of a workbook, or one network of several. `format` overrules the guess.
    """
    check_format(format)
    notes: list[str] = []
    chooser = Chooser(_LIKELY_NAMES, member, notes)
    document = unpack(path, chooser)
    origin, kind = document.origin, _kind(_settled(weights, weight_column))
    unused = None if chooser.used else member
    request = Request(kind, source, target, weight_column, header, format, unused, document.suffix)
    if document.is_workbook:
        return read_table(Table(origin, read_workbook(document, chooser), CSV), request, notes)
    data = decode(document, encoding, notes, "a network")
    del document
    return read_text(origin, data, request, notes)


def read_network(
    path: PathLike, direction: str | None = None, weights: str | float = "wc", **options: Any
) -> Network:
    """Read a network file. `options` are the keywords of `read_edges`.

    `direction` is "as-listed", "undirected", "reversed" or "lower-triangle"; by default it is as
    the file declares, else as listed. `weights` is "wc" (1/in-degree), "column", "counts" or
    a probability.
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
    format: str | None = None,
    **file_options: Any,
) -> Network:
    """Take a Network, a path, a graph, a data frame, a matrix or a list of edges.

    A Network keeps its arcs and probabilities unless `direction` or `weights` is given.
    """
    check_direction(direction)
    check_format(format)
    named = {"source": source, "target": target, "weight_column": weight_column, "format": format}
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
    edges = edges_of(thing, Request(_kind(weights), source, target, weight_column, format=format))
    return build_network(edges, direction=direction, weights=weights)


def _settled(weights: str | float, weight_column: Column) -> str | float:
    """Naming a column of weights is asking for it."""
    weights = parse_weights(weights)
    if weight_column is None:
        return weights
    if not isinstance(weights, str):
        raise InputError("give a constant probability or a weight column, not both")
    return "column" if weights == "wc" else weights


def _kind(weights: str | float) -> str:
    return weights if isinstance(weights, str) and weights != "wc" else ""
