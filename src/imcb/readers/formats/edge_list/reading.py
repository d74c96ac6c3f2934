"""Edge lists, CSV and Matrix Market files: all are tables with one edge a row."""

from dataclasses import replace

import numpy as np

from imcb.errors import InputError
from imcb.readers.edges import EdgeList
from imcb.readers.files import limits
from imcb.readers.formats.edge_list import declarations, non_ties
from imcb.readers.formats.edge_list.declarations import Declared, Size
from imcb.readers.formats.edge_list.directions import read_directions
from imcb.readers.formats.edge_list.oddities import check_rows
from imcb.readers.formats.edge_list.roles import Layout, find_layout
from imcb.readers.tables.cells import Interner, clean, clean_all
from imcb.readers.tables.columns import Request
from imcb.readers.tables.labels import number_labels
from imcb.readers.tables.missing import is_missing_word
from imcb.readers.tables.numerals import is_number, parse_weight
from imcb.readers.tables.rows import Block, Body, Table, is_plain_comment
from imcb.readers.tables.titles import Top, find_top, is_only_a_header
from imcb.readers.tables.weights import read_weights, signs
from imcb.support.messages import counted, shown


def read_edge_table(table: Table, request: Request, notes: list[str]) -> EdgeList:
    declared = declarations.read_comments(table)
    suffix = ".mtx" if request.format == "mtx" else request.suffix
    top, size = _find_rows(table, suffix, declared, request, notes)
    if size and size.is_certain:
        declarations.check_limits(size, table.origin)
    edges, signs = _read_rows(table, _below(top, size), request, size)
    if (
        size
        and not size.is_certain
        and not declarations.fits(size, edges.labels, len(edges.sources))
    ):
        if len(edges.sources) == size.entries and len(edges.labels) <= size.nodes:
            notes.append(_read_as_edge(top))
        (edges, signs), size = _read_rows(table, top, request, None), None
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
    if is_matrix := declared.has_banner or bool(size and size.is_matrix):
        signs = signs if edges.weights is None else {"3": np.sign(edges.weights)}
    edges = non_ties.without_zeros(edges, signs, is_matrix, notes)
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


def _read_rows(
    table: Table, top: Top, request: Request, size: Size | None
) -> tuple[EdgeList, dict[str, np.ndarray]]:
    """Also give the signs in each column of weights that is not read."""
    origin, notes = table.origin, list[str]()
    if not top.rows:
        if size:
            declarations.check_entries(size, 0, origin)
        raise InputError(f"{origin}: no edges")
    if not top.header and len(top.rows) == 1 and is_only_a_header(top.rows[0], request):
        raise InputError(
            f"{origin}: no edges, only the header {shown(top.rows[0].text)} (--no-header reads it "
            "as an edge)"
        )
    layout = find_layout(table, top, request, notes)
    ends = (layout.source, layout.target)
    first = top.rows[0].cells
    numeric = len(first) > max(ends) and all(is_number(first[column]) for column in ends)

    def is_row(cells: list[str]) -> bool:
        return not numeric and len(cells) == layout.width and not is_plain_comment(cells)

    start = top.rows[0]
    if top.header and not top.header.marked:  # such lines may be rows, or else get a note
        later = [row for row in table.head if top.header.line < row.line < start.line]
        start = later[0] if later and all(row.marked for row in later) else start
    # A header of numbers may well come again as a real edge.
    header = top.header.text if top.header and not any(map(is_number, top.names)) else ""
    body = Body(start, layout.width, "an edge", is_row, header.strip().encode())
    names, types = Interner(), Interner()
    codes, lines, weights, kinds, count = [], [], [], [], 0
    measured: dict[int, list[np.ndarray]] = {column: [] for column in layout.measures}
    for block in table.blocks(body, notes):
        count += len(block.lines)
        limits.check_size(origin, nodes=len(names), arcs=count)
        codes.append(names.add(block.cells(*ends)))
        lines.append(block.lines)
        if layout.weight is not None:
            weights.append(_weights(block, layout, origin, request.weights))
        if layout.kind is not None:
            kinds.append(types.add(block.cells(layout.kind)))
        for column, parts in measured.items():
            parts.append(signs(block.cells(column)))
    if not count:
        raise InputError(f"{origin}: no edges")
    raw = names.texts()
    labels, nodes = number_labels(raw, _joined(codes), notes)
    edges = EdgeList(origin, labels, nodes[0::2].copy(), nodes[1::2].copy(), lines=_joined(lines))
    edges = replace(edges, weights=_joined(weights) if weights else None)
    if layout.kind is not None:
        edges = _with_types(edges, types.texts(), _joined(kinds), layout.names[layout.kind])
    words = non_ties.missing_labels(raw, origin)
    edges, kept = non_ties.without_missing(edges, words, bool(top.header), notes)
    if edges.weights is not None and len(lacking := np.flatnonzero(np.isnan(edges.weights))):
        parse_weight("", request.weights, edges.place(lacking[0]))
    edges = non_ties.with_whole_numbers(edges, notes)
    called = layout.names or [str(column + 1) for column in range(layout.width)]
    found = {
        called[c]: _joined(p)[slice(None) if kept is None else kept] for c, p in measured.items()
    }
    return replace(edges, notes=tuple(notes)), found


def _weights(block: Block, layout: Layout, origin: str, kind: str) -> np.ndarray:
    """A row that may name nobody needs no weight, and has NaN for now."""
    assert layout.weight is not None
    cells = block.cells(layout.weight)
    try:
        return read_weights(cells, block.lines, origin, layout.attribute, kind)
    except InputError:
        targets, rows = block.cells(layout.target), range(len(block.lines))
        texts = ((clean(column.raw(row).decode()) for column in (targets, cells)) for row in rows)
        needed = np.flatnonzero([not all(map(is_missing_word, pair)) for pair in texts])
    values = np.full(len(block.lines), np.nan)
    values[needed] = read_weights(
        cells.take(needed), block.lines[needed], origin, layout.attribute, kind
    )
    return values


def _joined(parts: list[np.ndarray]) -> np.ndarray:
    """Concatenate, and let go of the parts."""
    whole = np.concatenate(parts)
    parts.clear()
    return whole


def _with_types(edges: EdgeList, raw: list[str], codes: np.ndarray, name: str) -> EdgeList:
    assert edges.lines is not None
    undirected, unknown = read_directions(texts := clean_all(raw), codes, name)
    if unknown is None:
        return replace(edges, undirected=undirected)
    why = (
        f"{edges.origin}: line {edges.lines[unknown]}: the type must be Directed or Undirected, "
        f"not {shown(texts[codes[unknown]])}"
    )
    return replace(edges, unclear_direction=why)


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
