"""What community, budget and seed files share: rows that each name something already known."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from imcb.errors import InputError
from imcb.readers.files.archives import Chooser, unpack
from imcb.readers.files.decoding import decode, is_utf8
from imcb.readers.files.workbooks import read_workbook
from imcb.readers.tables.cells import Interner
from imcb.readers.tables.columns import NODE_NAMES, find_column, key
from imcb.readers.tables.labels import Lookup
from imcb.readers.tables.rows import Body, Row, Table, is_plain_comment, usual_width
from imcb.readers.tables.splitting import CSV
from imcb.readers.tables.titles import MOST_TITLES, note_titles
from imcb.support.files import PathLike
from imcb.support.messages import listed, shown


class Kind(NamedTuple):
    """A kind of file with a key and a value in each row."""

    key: str
    value: str
    key_names: Sequence[str]
    value_names: Sequence[str]
    is_value: Callable[[str], bool]
    # Without a header, may a second column of numbers be the key? Budgets look too like names.
    numbers_may_swap: bool = True


class Column(NamedTuple):
    """Row i holds `raw[codes[i]]`, as the file has it."""

    raw: list[str]
    codes: np.ndarray
    name: str = ""


@contextmanager
def notes_on(path: PathLike, notes: list[str]) -> Iterator[list[str]]:
    """Yield a list whose notes go to `notes` under the file's name."""
    own: list[str] = []
    yield own
    notes += [f"{path}: {note}" for note in own]


def open_text(
    path: PathLike, wanted: str, likely: Sequence[str], encoding: str | None, notes: list[str]
) -> tuple[str, bytes | Table]:
    """Give the file's name for messages, and its text or, from a workbook, its table."""
    chooser = Chooser(likely, None, notes)
    document = unpack(path, chooser)
    if document.is_workbook:
        return document.origin, Table(document.origin, read_workbook(document, chooser), CSV)
    # One encoding is given for all files, but seeds that we wrote ourselves are always UTF-8.
    if encoding and is_utf8(document.data):
        encoding = None
    return document.origin, decode(document, encoding, notes, wanted)


def as_table(origin: str, content: bytes | Table, wanted: str) -> Table:
    if isinstance(content, Table):
        return content
    if content.lstrip()[:2] in (b'{"', b"{\n", b"{\r", b"[{", b"<?"):
        raise InputError(f"{origin}: JSON or XML, but {wanted} is a table; save it as CSV")
    return Table(origin, content)


def read_columns(
    table: Table,
    first: Row,
    width: int,
    wanted: Sequence[int],
    what: str,
    known: Lookup,
    notes: list[str],
) -> tuple[list[Column], np.ndarray]:
    """Give the `wanted` columns, the key's first, and each row's line."""

    def is_row(cells: list[str]) -> bool:
        is_remark = wanted[0] > 0 and is_plain_comment(cells)
        return len(cells) > max(wanted) and cells[wanted[0]] in known and not is_remark

    interners = [Interner() for _ in wanted]
    codes: list[list[np.ndarray]] = [[np.zeros(0, np.int32)] for _ in wanted]
    lines = [np.zeros(0, np.uint32)]
    for block in table.blocks(Body(first, width, what, is_row), notes):
        lines.append(block.lines)
        for interner, found, column in zip(interners, codes, wanted, strict=True):
            found.append(interner.add(block.cells(column)))
    columns = [Column(i.texts(), np.concatenate(c)) for i, c in zip(interners, codes, strict=True)]
    return columns, np.concatenate(lines)


def data_rows(table: Table, known: Lookup) -> list[Row]:
    return [row for row in table.head if not row.marked or row.cells[0] in known]


def commented_names(table: Table, rows: list[Row]) -> list[str]:
    """A header in the comment right above the rows, if it is as wide as they are."""
    above = [row for row in table.head if row.marked and rows and row.line == rows[0].line - 1]
    if not above:
        return []
    names = [above[0].cells[0].lstrip("#% \t"), *above[0].cells[1:]]
    names = names[1:] if not names[0] and len(names) > usual_width(rows) else names
    # Between spaces, any remark of the right length would pass.
    is_header = table.dialect.separator or find_column(names, NODE_NAMES) is not None
    return names if is_header and len(names) == usual_width(rows) > 1 else []


def read_pairs(
    table: Table, kind: Kind, known: Lookup, notes: list[str]
) -> tuple[Column, Column, np.ndarray]:
    """Give each row's key, value and line."""
    what = f"a {kind.key} and its {kind.value}"
    header, rows = _split_header(table, kind, known, notes)
    if not rows:
        raise InputError(f"{table.origin}: no rows; each should be {what}")
    names = header.cells if header else commented_names(table, rows)
    width = usual_width(rows)
    if table.dialect.separator is None and len(names) != width:
        names = [name for cell in names for name in cell.replace(",", " ").split()]
    if len(names) == 1 or (table.dialect.separator is None and len(names) > width):
        names = []
    width = len(names) or width
    if width < 2:
        rows = [row for row in rows if row.cells[0] in known] or rows
        raise table.refuse(rows[0].line, what, f"{shown(rows[0].text)} is a single cell")
    wanted = _choose_columns(table, kind, names, rows, width, known, notes)
    (keys, values), lines = read_columns(table, rows[0], width, wanted, what, known, notes)
    return keys, values._replace(name=names[wanted[1]] if names else ""), lines


def _split_header(
    table: Table, kind: Kind, known: Lookup, notes: list[str]
) -> tuple[Row | None, list[Row]]:
    rows = data_rows(table, known)

    def is_data(row: Row) -> bool:
        return row.filled > 1 and any(cell in known for cell in row.cells)

    start = 0
    for index, row in enumerate(rows[:MOST_TITLES]):
        named = find_column(row.cells, kind.value_names)
        if named is not None and find_column(row.cells, kind.key_names, [named]) is not None:
            start = index + 1
            break
        if is_data(row):
            # Rows above the first known key are rows too if they look like it.
            start = index
            while start and _looks_like(rows[start - 1], rows[index:]):
                start -= 1
            if _is_unnamed_frame(row, rows[index + 1 :]):
                start = index + 1
            break
    header = rows[start - 1] if start and rows[start - 1].filled else None
    if header and header.filled < 2 and len(header.cells) != usual_width(rows[start:]):
        header = None
    note_titles(rows[: start - bool(header)], notes)
    if header and not set(map(key, header.cells)) & set(kind.value_names):
        notes.append(f"line {header.line} is the header: {shown(header.text)}")
    return header, rows[start:]


def _looks_like(row: Row, below: list[Row]) -> bool:
    if row.filled < 2 or len(row.cells) != len(below[0].cells):
        return False
    shares = any(a and a == b for r in below for a, b in zip(row.cells, r.cells, strict=False))
    return shares or any(cell.isdigit() for cell in row.cells)


def _is_unnamed_frame(row: Row, below: list[Row]) -> bool:
    """pandas heads nameless columns 0 and 1. Node 0 then has its own row further down."""
    keys = [other.cells[0] for other in below]
    return row.cells == ["0", "1"] and ("0" in keys or not any(map(str.isdigit, keys or ["0"])))


def _choose_columns(
    table: Table,
    kind: Kind,
    names: list[str],
    rows: list[Row],
    width: int,
    known: Lookup,
    notes: list[str],
) -> tuple[int, int]:
    sample = [[row.cells[c] for row in rows if c < len(row.cells)] for c in range(width)]
    value = find_column(names, kind.value_names)
    others = [column for column in range(width) if column != value]
    keys = [key(name) for name in names] or [""] * width
    named = sorted(
        (c for c in others if keys[c] in kind.key_names),
        key=lambda c: kind.key_names.index(keys[c]),
    )
    if names and not keys[0] and width > 2 and not named and 0 in others and len(others) > 1:
        others = [*others[1:], 0]  # pandas' index

    def hits(column: int) -> int:
        return len({cell for cell in sample[column] if cell in known})

    # Of Gephi's Id and Label, or of a headerless pair, the key is the one with the known labels.
    named = named if any(map(hits, named)) or not any(map(hits, others)) else []
    best = max(named or others, key=hits)
    first = next((column for column in others if any(sample[column])), best)
    settled = not (names or kind.numbers_may_swap) and all(map(kind.is_value, sample[best]))
    chosen = first if settled or (not named and 2 * hits(first) > hits(best)) else best
    if value is None:
        spare = [c for c in others if c != chosen and any(map(kind.is_value, sample[c]))]
        spare = [c for c in spare if not names or keys[c] not in ("", "unnamed0")] or spare
        if names and len(spare) > 1:
            raise InputError(
                f"{table.origin}: cannot tell which of {listed([names[c] for c in spare])} holds "
                f"the {kind.value}; call that column {kind.value}"
            )
        value = (spare or [c for c in others if c != chosen])[0]
    if (not names and (chosen, value, width) != (0, 1, 2)) or (
        width > 2 and keys[value] != kind.value
    ):
        called = [shown(names[c]) if names else c + 1 for c in (chosen, value)]
        notes.append(
            f"column {called[0]} is the {kind.key} and column {called[1]} its {kind.value}"
        )
    return chosen, value
