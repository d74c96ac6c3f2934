"""Tell the formats apart by their content."""

import re

from imcb.errors import InputError
from imcb.readers.edges import EdgeList
from imcb.readers.formats.edge_list.reading import read_edge_table
from imcb.readers.formats.gml import read_gml
from imcb.readers.tables.columns import Request
from imcb.readers.tables.rows import Table

_XML = re.compile(rb"\s*<(\?xml|!--|!DOCTYPE|(\w+:)?graphml|gexf)")
_GML = re.compile(rb"(?im)(?:^|\r)[ \t]*+graph\s*\[\s*(\w|#|\]|\Z)")
_UNREAD = {
    rb'\s*(\{\s*"[^"\n]*"\s*:|\[\s*(\{\s*"|\[))': "JSON",
    rb"(?i)(\s*%.*)*+\s*\*(vertices|network)\b": "a Pajek file",
    rb"\s*(strict\s+)?(di)?graph\b[^\n{,]*\{\s*[^'}\s]": "a Graphviz file",
    rb"(?i)\s*nodedef>": "a GDF file",
    rb"(c\b.*\s+)*+p (edge|sp|col) \d+ \d+": "a DIMACS file",
}


def read_text(
    origin: str, data: bytes, suffix: str, request: Request, notes: list[str]
) -> EdgeList:
    start = data[: 2**14]
    if _XML.match(start):
        from imcb.readers.formats.graphml import read_graphml

        return read_graphml(origin, data, request, notes)
    if _GML.search(start):
        return read_gml(origin, data, request, notes)
    for pattern, kind in _UNREAD.items():
        if re.match(pattern, start):
            raise InputError(f"{origin}: {kind} is not read; save it as CSV, GraphML or GML")
    return read_edge_table(Table(origin, data, of_edges=True), suffix, request, notes)
