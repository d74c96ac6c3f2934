"""Read a network from a file of any supported kind, or from a Python object."""

import os
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from imcb.errors import InputError
from imcb.network.graph import Network
from imcb.readers.building import build_network, parse_weights
from imcb.readers.cells.missing import text_of
from imcb.readers.cells.numerals import HIGHEST
from imcb.readers.direction import check_direction
from imcb.readers.edges import EdgeList
from imcb.readers.files.archives import Chooser, unpack
from imcb.readers.files.decoding import decode
from imcb.readers.files.origins import naming
from imcb.readers.files.workbooks import read_workbook
from imcb.readers.formats.detection import check_format, read_sheet, read_text, sheet_evidence
from imcb.readers.formats.python_objects import edges_of
from imcb.readers.formats.statistics import read_statistics_file
from imcb.readers.request import Request
from imcb.support.files import PathLike

_LIKELY_NAMES = (
    r"edge|^out\.",
    r"\.(mtx|graphml|gml|gexf|net|paj|dl|cites)(\.\w+)?$",
    r"link|\b(arcs|ties)\b",
    "matrix|adj|nomination",
)


def read_edges(path: PathLike, *, encoding: str | None = None, **options: Any) -> EdgeList:
    """Read the edges as the file lists them. Their weights are read for "column" and "counts".

    `options` are those of `options.reading.NETWORK`, except for `direction`. Here and in
    `as_network`, the notes may hold open questions, which `questions.settled` turns into a refusal.
    """
    request, notes = _request(**options), list[str]()
    chooser = Chooser(_LIKELY_NAMES, request.member, notes, takes_member=True)
    origin, data, suffix, is_workbook = unpack(path, chooser)
    with naming(origin):
        sheet = read_statistics_file(data, encoding)
        if is_workbook:
            sheet = read_workbook(data, chooser, lambda sheet: sheet_evidence(sheet, request))
        request = replace(request, member=None if chooser.used else request.member, suffix=suffix)
        if sheet is not None:
            return replace(read_sheet(sheet, request, notes), origin=origin)
        data = decode(data, encoding, "a network")
        return replace(read_text(data, request, notes), origin=origin)


def as_network(
    thing: Any, direction: str | None = None, weights: str | float | None = None, **options: Any
) -> Network:
    """Take a Network, a path, a graph, a data frame, a matrix or a list of edges.

    A Network keeps its arcs and probabilities unless `direction` or `weights` is given.
    """
    check_direction(direction)  # This spares a large file a reading that would be in vain.
    weights = _wanted(weights, options.get("weight_column"))
    if isinstance(thing, str | os.PathLike):
        edges = read_edges(thing, weights=weights, **options)
        return build_network(edges, direction=direction, weights=weights)
    options = {name: value for name, value in options.items() if value is not None}
    for name in options:
        if isinstance(thing, Network) or name in ("header", "encoding", "member"):
            raise InputError(f"{name} applies to a file, not to a {type(thing).__name__}")
    if isinstance(thing, Network) and weights is None:
        if direction in (None, "as-listed"):
            return thing
        raise InputError("to change a Network's direction, also say which weights it should get")
    edges = edges_of(thing, _request(weights, **options))
    return build_network(edges, direction=direction, weights=weights)


def _request(weights: str | float | None = None, **options: Any) -> Request:
    check_format(options.get("format"))
    weights = _wanted(weights, options.get("weight_column"))
    for name in ("where", "missing"):
        if (given := options.get(name)) is not None:
            is_list = isinstance(given, Iterable) and not isinstance(given, str)
            options[name] = tuple(map(text_of, given if is_list else [given])) or None
    own = str(weights) if weights in HIGHEST else ""
    return Request(None if weights is None else own, **options)


def _wanted(weights: str | float | None, weight_column: object) -> str | float | None:
    """Naming a column of weights is asking for it."""
    if weights is None:
        return None if weight_column is None else "column"
    weights = parse_weights(weights)
    if weight_column is None:
        return weights
    if weights not in ("wc", *HIGHEST):
        given = weights if isinstance(weights, str) else "a constant probability"
        raise InputError(f"give {given} or a weight column, not both")
    return "column" if weights == "wc" else weights
