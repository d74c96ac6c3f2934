"""Tell the formats apart by their content."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from imcb.errors import InputError
from imcb.readers.edges import EdgeList
from imcb.readers.formats.edge_list.declarations import Declared, read_comments
from imcb.readers.formats.edge_list.reading import read_edge_table
from imcb.readers.formats.graph_files import dl, gexf, gml, graphml, node_link, pajek
from imcb.readers.formats.grids import adjacency, matrix, nominations
from imcb.readers.tables.columns import Request
from imcb.readers.tables.rows import Table
from imcb.support.messages import did_you_mean, shown


class GraphFile(NamedTuple):
    read: Callable[[str, bytes, Request, list[str]], EdgeList]
    mark: re.Pattern[bytes]  # found near the start of such a file
    has_members: bool = False


class Layout(NamedTuple):
    read: Callable[[Table, Request, list[str]], EdgeList]
    fits: Callable[[Table, Request], bool]  # raises where the evidence is too weak either way


def _has_banner(table: Table, request: Request) -> bool:
    return read_comments(table).has_banner


def _is_said_to_list_edges(table: Table, request: Request) -> bool:
    named = (request.source, request.target, request.weight_column) != (None, None, None)
    return named or table.dialect.has_data or read_comments(table) != Declared()


# The first that fits is taken. A table that fits none is tried as an edge list.
GRAPH_FILES = {
    "gexf": GraphFile(gexf.read_gexf, gexf.MARK),
    "graphml": GraphFile(graphml.read_graphml, graphml.MARK),
    "json": GraphFile(node_link.read_json, node_link.MARK),
    "gml": GraphFile(gml.read_gml, gml.MARK),
    "pajek": GraphFile(pajek.read_pajek, pajek.MARK, has_members=True),
    "dl": GraphFile(dl.read_dl, dl.MARK, has_members=True),
}
LAYOUTS = {
    "mtx": Layout(read_edge_table, _has_banner),
    "edges": Layout(read_edge_table, _is_said_to_list_edges),
    "matrix": Layout(matrix.read_matrix, matrix.is_matrix),
    "nominations": Layout(nominations.read_nominations, nominations.is_nominations),
    "adjacency": Layout(adjacency.read_adjacency, adjacency.is_adjacency),
}
_UNREAD = {
    rb"\s*(strict\s+)?(di)?graph\b[^\n{,]*\{\s*[^'}\s]": "a Graphviz file",
    rb"(?i)\s*nodedef>": "a GDF file",
    rb"(c\b.*\s+)*+p (edge|sp|col) \d+ \d+": "a DIMACS file",
    rb"(?i)\s*\*(node|tie) data\b": "a VNA file",
    rb"(\s*#.*)*+\s*LEDA\.GRAPH": "a LEDA file",
    rb"\s*\(tlp\b": "a Tulip file",
    rb"(# \S+\r?\n([^#\s\d]\S*( [\d.e-]+)?\r?\n)++){3}": "an LGL file",
}


def check_format(name: str | None) -> None:
    names = [*LAYOUTS, *GRAPH_FILES]
    if name is not None and name not in names:
        raise InputError(
            f"format must be one of {', '.join(names)}, not {name!r}{did_you_mean(name, names)}"
        )


def read_text(origin: str, data: bytes, request: Request, notes: list[str]) -> EdgeList:
    start = data[: 2**14]
    marked = (name for name, kind in GRAPH_FILES.items() if kind.mark.search(start))
    name = request.format or next(marked, "")
    if request.member is not None and not (name in GRAPH_FILES and GRAPH_FILES[name].has_members):
        raise InputError(f"{origin}: has no member or sheet {shown(request.member)}")
    if name in GRAPH_FILES:
        if request.source is not None or request.target is not None:
            raise InputError(f"{origin}: not a table, so it has no source and target columns")
        return replace(GRAPH_FILES[name].read(origin, data, request, notes), format=name)
    for pattern, kind in _UNREAD.items():
        if not name and re.match(pattern, start):
            raise InputError(f"{origin}: {kind} is not read; save it as CSV, GraphML or GML")
    return read_table(Table(origin, data, of_edges=True), request, notes)


def layout_of(table: Table, request: Request) -> str:
    if request.format in GRAPH_FILES:
        raise InputError(f"{table.origin}: a table, so it cannot be read as {request.format}")
    fitting = (name for name, layout in LAYOUTS.items() if layout.fits(table, request))
    return request.format or next(fitting, "edges")


def read_table(table: Table, request: Request, notes: list[str]) -> EdgeList:
    table.drop_total(notes)
    name = layout_of(table, request)
    return replace(LAYOUTS[name].read(table, request, notes), format=name)
