"""Tell the formats apart by their content."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from imcb.errors import InputError
from imcb.readers.cells.rows import Table
from imcb.readers.edges import EdgeList
from imcb.readers.files.sheets import Sheet
from imcb.readers.formats.graph_files import dl, gexf, gml, graphml, node_link, pajek
from imcb.readers.request import Request
from imcb.readers.tables.decision import LAYOUTS, candidates, read_table
from imcb.readers.tables.profile import Profile
from imcb.support.messages import did_you_mean

_START_BYTES = 2**14


class GraphFile(NamedTuple):
    read: Callable[[bytes, Request, list[str]], EdgeList]
    mark: re.Pattern[bytes]  # found near the start of such a file
    options: tuple[str, ...] = ("weight_column",)  # of a Request, that have a meaning for it


# The first that fits is taken. A file that fits none is a table.
GRAPH_FILES = {
    "gexf": GraphFile(gexf.read_gexf, gexf.MARK),
    "graphml": GraphFile(graphml.read_graphml, graphml.MARK),
    "json": GraphFile(node_link.read_json, node_link.MARK),
    "gml": GraphFile(gml.read_gml, gml.MARK),
    "pajek": GraphFile(pajek.read_pajek, pajek.MARK, ("weight_column", "member")),
    "dl": GraphFile(dl.read_dl, dl.MARK, ("member",)),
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
    names = [*LAYOUTS, "mtx", *GRAPH_FILES]
    if name is not None and name not in names:
        raise InputError(
            f"format must be one of {', '.join(names)}, not {name!r}{did_you_mean(name, names)}"
        )


def read_text(data: bytes, request: Request, notes: list[str]) -> EdgeList:
    start = data[:_START_BYTES]
    marked = (name for name, kind in GRAPH_FILES.items() if kind.mark.search(start))
    name = request.format or next(marked, "")
    if name in GRAPH_FILES:
        request.allow_only(f"a file in the format {name}", *GRAPH_FILES[name].options)
        return replace(GRAPH_FILES[name].read(data, request, notes), format=name)
    for pattern, kind in _UNREAD.items():
        if not name and re.match(pattern, start):
            raise InputError(f"{kind} is not read; save it as CSV, GraphML or GML")
    return read_table(Table(data, of_edges=True), request, notes)


def read_sheet(sheet: Sheet, request: Request, notes: list[str]) -> EdgeList:
    if request.format in GRAPH_FILES:
        raise InputError(f"a table, so it cannot be read as {request.format}")
    if sheet.has_header and request.header is False:
        raise InputError("--no-header does not apply to a file that names its columns")
    return read_table(Table.of(sheet), request, notes)


def sheet_evidence(sheet: Sheet, request: Request) -> int:
    """Return how much speaks for a sheet being a network, to choose among those of a workbook."""
    try:
        profile = Profile(Table.of(sheet), request, [])
    except InputError:
        return -1
    is_table = len(profile.columns) > 1 and request.format not in GRAPH_FILES
    return max((found.evidence for found in candidates(profile)), default=0) if is_table else -1
