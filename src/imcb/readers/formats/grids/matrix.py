"""A square matrix, with or without names. Entry (i, j) is the arc from node i to node j."""

from collections.abc import Sequence

import numpy as np

from imcb.errors import InputError
from imcb.readers.edges import EdgeList, weighed
from imcb.readers.files import limits
from imcb.readers.formats.collector import check_labels
from imcb.readers.formats.grids.frames import Frame, are_numbered, entry, find_frame, plain
from imcb.readers.tables.cells import Cells, Interner, clean
from imcb.readers.tables.columns import TOTALS, Request, key
from imcb.readers.tables.labels import whole_number
from imcb.readers.tables.missing import is_missing_word
from imcb.readers.tables.rows import Block, Body, Table, is_plain_comment
from imcb.readers.tables.titles import note_titles
from imcb.readers.tables.weights import read_numbers
from imcb.support.messages import counted, listed, shown

_MARGINS = (*TOTALS, "all", "rowtotal", "rowsum", "columntotal")


def is_matrix(table: Table, request: Request) -> bool:
    return find_frame(table, request) is not None


def read_matrix(table: Table, request: Request, notes: list[str]) -> EdgeList:
    origin = table.origin
    if (request.source, request.target, request.weight_column) != (None, None, None):
        raise InputError(f"{origin}: a matrix has no source, target or weight column")
    if (frame := find_frame(table, request)) is None:
        raise InputError(f"{origin}: found no rows of numbers, so it is not a matrix")
    top = frame.header or frame.rows[0]
    note_titles([row for row in table.head if row.line < top.line and not row.marked], notes)
    if has_margin := bool(frame.names) and key(frame.names[-1]) in _MARGINS:
        notes.append(f"skipped the totals in column {shown(frame.names[-1])}")
        frame = frame._replace(names=frame.names[:-1], columns=frame.columns[:-1])
    size, width = len(frame.columns), max(len(row.cells) for row in frame.rows[:1])
    width = max(width, frame.columns.stop + has_margin)
    _check_last_row(table, frame, width)
    if stray := next(
        (r for r in frame.rows if any(r.cells[frame.columns.stop + has_margin :])), None
    ):
        reason = "it goes on beyond the last column that has a name; rows' names come first"
        raise table.refuse(stray.line, "a row of the matrix", reason)

    def is_row(cells: list[str]) -> bool:
        return frame.has_row_names and len(cells) == width and not is_plain_comment(cells)

    row_names: list[str] = []
    parts: list[tuple[np.ndarray, ...]] = []
    height = arcs = gaps = 0
    for block in table.blocks(Body(frame.rows[0], width, "a row of the matrix", is_row), notes):
        if frame.has_row_names:
            cells = block.cells(frame.columns.start - 1)
            row_names += [clean(cells.raw(at).decode()) for at in range(len(block.lines))]
        places, values, missing = _entries(block, frame.columns, origin)
        rows, columns = np.divmod(places.astype(np.int32), size)
        # Unless they are asked for, the values only serve for a note.
        parts.append((rows + height, columns, values if request.weights else _rough(values)))
        height, arcs, gaps = height + len(block.lines), arcs + len(places), gaps + missing
        limits.check_size(origin, arcs=arcs)
    sources, targets, values = map(np.concatenate, zip(*parts, strict=True))
    del parts
    while height > size and row_names and _is_footer(row_names[-1], height - 1 in sources[-1:]):
        notes.append(f"skipped the row {shown(row_names.pop())} below the matrix")
        height -= 1
        kept = np.searchsorted(sources, height)
        sources, targets, values = sources[:kept], targets[:kept], values[:kept]
    if height != size:
        raise InputError(
            f"{origin}: a matrix of {counted(height, 'row')} and {counted(size, 'column')}, but a "
            f"network's is square{_odd_names(row_names, frame.names)}; if each row is an edge, "
            "give --format edges"
        )
    if all(name.endswith(".0") for name in row_names):
        row_names = list(map(whole_number, row_names))
    labels, order = _labels(origin, row_names, frame.names, size, request, notes)
    check_labels(labels, origin)
    if order is not None:
        targets = order[targets]
    if gaps:
        notes.append(f"read {counted(gaps, 'missing value')} as no tie")
    if len(sources) > 2 and (np.all(sources <= targets) or np.all(sources >= targets)):
        notes.append("only one triangle is filled; --direction undirected mirrors it")
    edges = EdgeList(origin, labels, sources, targets, values, undirected=False)
    return weighed(edges, request.weights, notes)


def _rough(values: np.ndarray) -> np.ndarray:
    return np.where(values == 1, 1, 2 * np.sign(values)).astype(np.int8)


def _check_last_row(table: Table, frame: Frame, width: int) -> None:
    """Short rows count as filled up with blanks, but a file's end may also be missing."""
    last = table.last_row()
    is_ragged = any(len(row.cells) < width for row in frame.rows if row.offset != last.offset)
    if not is_ragged and 1 < len(last.cells) < width and not last.marked:
        reason = f"it has {len(last.cells)} cells of {width}, so the matrix is not square"
        raise table.refuse(last.line, "a row of the matrix", reason)


def _is_footer(name: str, has_entries: bool) -> bool:
    return key(name) in _MARGINS or not has_entries


def _entries(block: Block, columns: range, origin: str) -> tuple[np.ndarray, np.ndarray, int]:
    """The places and values of the entries that are not 0, and how many are missing."""
    buffer, starts, ends = block.grid[:3]
    part = slice(columns.start, columns.stop)
    cells = Cells(buffer, starts[:, part].ravel(), ends[:, part].ravel())
    places = np.flatnonzero(~_are_plain_zeros(cells))
    cells = cells.take(places)
    values, missing = read_numbers(cells), 0
    if len(words := np.flatnonzero(np.isnan(values))):
        interner = Interner()
        codes = interner.add(cells.take(words))
        texts = [clean(text) for text in interner.texts()]
        values[words] = np.array([entry(text) for text in texts])[codes]
        missing = int(np.array([bool(t) and is_missing_word(t) for t in texts])[codes].sum())
        if len(wrong := np.flatnonzero(np.isnan(values))):
            row, column = divmod(int(places[wrong[0]]), len(columns))
            raise InputError(
                f"{origin}: line {block.lines[row]}, column {columns[column] + 1}: "
                f"{shown(clean(cells.raw(wrong[0]).decode()))} in a matrix is not a number"
            )
    return places[values != 0], values[values != 0], missing


def _are_plain_zeros(cells: Cells) -> np.ndarray:
    """Most cells are blank or hold 0, which a file spells in one way. They need no parsing."""
    lengths = cells.ends - cells.starts
    spelt = (cells.raw(at) for at in range(min(len(lengths), 50)))
    zero = next((raw for raw in spelt if 0 < len(raw) < 32 and entry(raw.decode()) == 0), b"")
    if not zero or is_missing_word(zero.decode().strip()):
        return lengths == 0
    # At each byte of the buffer, the text that begins there.
    padded = cells.buffer + bytes(len(zero))
    texts = np.ndarray(len(cells.buffer) + 1, f"S{len(zero)}", padded, strides=(1,))
    return (lengths == 0) | ((lengths == len(zero)) & (texts[cells.starts] == zero))


def _odd_names(rows: Sequence[str], columns: Sequence[str]) -> str:
    for own, others, what in ((rows, columns, "column"), (columns, rows, "row")):
        known = set(map(plain, others))
        if 0 < len(odd := [name for name in own if plain(name) not in known]) < len(own):
            return f" (no {what} is called {listed(odd, 3)})"
    return ""


def _labels(
    origin: str, rows: list[str], columns: list[str], size: int, request: Request, notes: list[str]
) -> tuple[list[str], np.ndarray | None]:
    """The nodes' labels, and each column's node if the columns have an order of their own."""
    if not (rows and columns):
        if not (rows or columns):
            notes.append("the matrix has no names, so its nodes are called 1, 2… by row")
        return rows or columns or [str(node + 1) for node in range(size)], None
    for spelling in (str, plain):
        if list(map(spelling, rows)) == list(map(spelling, columns)):
            return rows, None
        numbers = {spelling(name): node for node, name in enumerate(rows)}
        if len(numbers) == size and numbers.keys() == set(map(spelling, columns)):
            return rows, np.array([numbers[spelling(name)] for name in columns], dtype=np.int32)
    if are_numbered(columns) or are_numbered(rows):
        return rows if are_numbered(columns) else columns, None
    if not request.format:
        raise InputError(
            f"{origin}: the matrix has rows {listed(rows, 3)} but columns {listed(columns, 3)}"
            f"{_odd_names(rows, columns)}; if these are the same nodes in the same order, give "
            "--format matrix"
        )
    notes.append("the columns are taken to be the rows' nodes, in the same order")
    return rows, None
