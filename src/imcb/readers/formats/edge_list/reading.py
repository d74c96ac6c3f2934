"""Edge lists, CSV and Matrix Market files: all are tables with one edge a row."""

from dataclasses import replace

import numpy as np

from imcb.errors import InputError
from imcb.readers.edges import EdgeList
from imcb.readers.files import limits
from imcb.readers.formats.edge_list import declarations
from imcb.readers.formats.edge_list.declarations import Declared, Size
from imcb.readers.formats.edge_list.oddities import check_rows
from imcb.readers.formats.edge_list.roles import EDGE_TYPES, find_layout
from imcb.readers.tables.cells import Interner, clean
from imcb.readers.tables.columns import Request, key
from imcb.readers.tables.labels import number_labels
from imcb.readers.tables.numerals import is_number
from imcb.readers.tables.probabilities import read_probabilities
from imcb.readers.tables.rows import Body, Table, is_plain_comment
from imcb.readers.tables.titles import Top, find_top
from imcb.support.messages import counted, shown


def read_edge_table(table: Table, suffix: str, request: Request, notes: list[str]) -> EdgeList:
    declared = declarations.read_comments(table)
    top, size = _find_rows(table, suffix, declared, request, notes)
    if size and size.is_certain:
        declarations.check_limits(size, table.origin)
    edges = _read_rows(table, _below(top, size), request, size)
    if (
        size
        and not size.is_certain
        and not declarations.fits(size, edges.labels, len(edges.sources))
    ):
        if len(edges.sources) == size.entries and len(edges.labels) <= size.nodes:
            notes.append(_read_as_edge(top))
        edges, size = _read_rows(table, top, request, None), None
    elif not (size or top.header or request.header is False) and declarations.resembles_counts(
        top.rows[0], edges.labels
    ):
        notes.append(_read_as_edge(top))

    labels, count = list(edges.labels), len(edges.sources)
    if size:
        _apply_size(size, declared, edges, labels, notes)
    elif declared.edges is not None and count not in (declared.edges, 2 * declared.edges):
        notes.append(f"a comment declares {declared.edges:,} edges, but the file has {count:,}")
    notes += edges.notes
    check_rows(edges, request, notes)
    return replace(
        edges,
        labels=labels,
        notes=tuple(notes),
        undirected=declared.undirected if edges.undirected is None else edges.undirected,
        lines=None if edges.weights is None else edges.lines,
    )


def _find_rows(
    table: Table, suffix: str, declared: Declared, request: Request, notes: list[str]
) -> tuple[Top, Size | None]:
    if declared.has_banner:
        top = Top(None, [], [row for row in table.head if not row.marked])
        return top, declarations.matrix_size(table)
    top = find_top(table, request, notes)
    if top.header or not top.rows or request.header is False:
        return top, None
    return top, declarations.leading_size(table, top.rows, suffix)


def _below(top: Top, size: Size | None) -> Top:
    return top._replace(rows=[row for row in top.rows if not size or row.line > size.row.line])


def _read_as_edge(top: Top) -> str:
    row = top.rows[0]
    return (
        f"line {row.line} ({shown(row.text)}) is read as an edge; if it counts the nodes and "
        "edges, give --header"
    )


def _read_rows(table: Table, top: Top, request: Request, size: Size | None) -> EdgeList:
    origin, notes = table.origin, list[str]()
    if not top.rows:
        if size:
            declarations.check_entries(size, 0, origin)
        raise InputError(f"{origin}: no edges")
    layout = find_layout(table, top, request, notes)
    ends = (layout.source, layout.target)
    first = top.rows[0].cells
    numeric = len(first) > max(ends) and all(is_number(first[column]) for column in ends)

    def is_row(cells: list[str]) -> bool:
        return not numeric and len(cells) == layout.width and not is_plain_comment(cells)

    start = top.rows[0]
    if top.header and not top.header.marked:
        start = next(row for row in table.head if row.line > top.header.line)
    # A header of numbers may well come again as a real edge.
    header = top.header.text if top.header and not any(map(is_number, top.names)) else ""
    body = Body(start, layout.width, "an edge", is_row, header.strip().encode())
    names, types = Interner(), Interner()
    codes, lines, weights, kinds, count = [], [], [], [], 0
    for block in table.blocks(body, notes):
        count += len(block.lines)
        limits.check_size(origin, nodes=len(names), arcs=count)
        codes.append(names.add(block.cells(*ends)))
        lines.append(block.lines)
        if layout.probability is not None:
            cells = block.cells(layout.probability)
            weights.append(read_probabilities(cells, block.lines, origin, layout.attribute))
        if layout.kind is not None:
            kinds.append(types.add(block.cells(layout.kind)))
    if not count:
        raise InputError(f"{origin}: no edges")
    labels, nodes = number_labels(names.texts(), _joined(codes), notes)
    edges = EdgeList(
        origin,
        labels,
        nodes[0::2].copy(),
        nodes[1::2].copy(),
        _joined(weights) if weights else None,
        tuple(notes),
        lines=_joined(lines),
    )
    if not all(map(str.strip, labels)):
        blank = next(node for node, label in enumerate(labels) if not label.strip())
        side = "target" if np.argmax(nodes == blank) % 2 else "source"
        raise table.refuse(edges.first_line(blank), "an edge", f"its {side} is empty")
    if kinds:
        edges = replace(edges, undirected=_undirected(edges, types.texts(), _joined(kinds)))
    return edges


def _joined(parts: list[np.ndarray]) -> np.ndarray:
    """Concatenate, and let go of the parts."""
    whole = np.concatenate(parts)
    parts.clear()
    return whole


def _undirected(edges: EdgeList, texts: list[str], codes: np.ndarray) -> np.ndarray:
    assert edges.lines is not None
    kinds = [key(text) for text in texts]
    if (unknown := np.array([kind not in EDGE_TYPES for kind in kinds])[codes]).any():
        row = np.argmax(unknown)
        raise InputError(
            f"{edges.origin}: line {edges.lines[row]}: the type must be Directed or Undirected, "
            f"not {shown(clean(texts[codes[row]]))}"
        )
    return np.array([EDGE_TYPES[kind] for kind in kinds])[codes]


def _apply_size(
    size: Size, declared: Declared, edges: EdgeList, labels: list[str], notes: list[str]
) -> None:
    origin, line = edges.origin, size.row.line
    declarations.check_entries(size, len(edges.sources), origin)
    stray = declarations.stray_label(size, labels, declared.has_banner)
    if stray is not None and (declared.has_banner or len(labels) > size.nodes):
        raise InputError(
            f"{origin}: line {edges.first_line(stray)}: {shown(labels[stray])} is not one of the "
            f"nodes 1 to {size.nodes} that line {line} declares"
        )
    if size.row.marked or not declared.has_banner:
        undo = "" if size.is_certain else " (--no-header reads it as an edge)"
        sizes = f"{counted(size.nodes, 'node')} and {counted(size.entries, 'edge')}"
        notes.append(f"line {line} is a size line, not an edge: it counts {sizes}{undo}")
    if stray is None:
        declarations.add_unlisted(size, labels, origin, notes)
    elif unnamed := size.nodes - len(labels):
        notes.append(
            f"left out {counted(unnamed, 'node')} that line {line} counts but no edge names"
        )
