"""Tell a table of edges from the titles and the header above it."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from imcb.readers.tables.columns import (
    MISSING_WORDS,
    NUMBERED_THING,
    PROBABILITY,
    ROLES,
    Request,
    key,
    named_ends,
)
from imcb.readers.tables.missing import is_missing_word
from imcb.readers.tables.numerals import is_number
from imcb.readers.tables.rows import Row, Table, is_plain_comment, usual_width
from imcb.support.messages import counted, shown

MOST_TITLES = 30


class Top(NamedTuple):
    header: Row | None
    names: list[str]
    rows: list[Row]  # the first of those below it


def find_top(table: Table, request: Request, notes: list[str]) -> Top:
    rows = _without_comments(table.head, notes)
    if request.header is False or not rows:
        return Top(None, [], rows)
    named = _named_top(table, rows, request)
    top = named or _guessed_top(table, rows, request, notes)
    first = top.header or (top.rows[0] if top.rows else rows[0])
    note_titles([row for row in rows if row.line < first.line], notes)
    if top.header:
        undo = "" if named or request.header else " (--no-header reads it as an edge)"
        notes.append(f"line {top.header.line} is the header: {shown(', '.join(top.names))}{undo}")
    return top._replace(rows=without_units(top.rows, notes)) if top.header else top


def is_only_a_header(row: Row, request: Request) -> bool:
    """Whether a file's one row is names of columns. An edge has no words after its two labels."""
    if request.header is False or any(map(is_number, row.cells)) or "{" in row.text:
        return False
    names = [key(cell) for cell in row.cells[:2]]
    is_named = all(ROLES.fullmatch(name) or NUMBERED_THING.fullmatch(name) for name in names)
    return row.filled > 2 or (row.filled == 2 and is_named)


def without_units(rows: list[Row], notes: list[str]) -> list[Row]:
    """The rows below a header, less those that only explain it, such as `(id),(id),minutes`."""
    for count in (2, 1):
        if len(rows) >= 2 * count and all(_explains(row, rows[count:]) for row in rows[:count]):
            text = shown(", ".join(filter(None, rows[0].cells)))
            notes.append(f"skipped {counted(count, 'line')} below the header: {text}")
            return rows[count:]
    return rows


def is_units(row: Row) -> bool:
    """Whether a row has only dashes and words in brackets."""
    return all(not cell.strip("-") or cell[0] + cell[-1] in ("()", "[]") for cell in row.cells)


def _explains(row: Row, below: list[Row]) -> bool:
    if is_units(row):
        return not below[0].cells[0].startswith(("(", "["))
    words = {at: cell for at, cell in enumerate(row.cells) if not is_missing_word(cell)}
    if any(map(is_number, words.values())):
        return False
    if not {cell for other in below for cell in other.cells}.isdisjoint(words.values()):
        return False
    columns = [[r.cells[at] for r in below if at < len(r.cells) and r.cells[at]] for at in words]
    return any(len(column) > 1 and all(map(is_number, column)) for column in columns)


def note_titles(titles: Sequence[Row], notes: list[str]) -> None:
    if titles:
        text = " ".join(filter(None, titles[0].cells))
        notes.append(f"skipped {counted(len(titles), 'line')} above the table: {shown(text)}")


def has_numeric_labels(rows: Sequence[Row]) -> bool:
    """Whether nearly all rows begin with two numbers."""
    return bool(rows) and sum(map(_is_numeric_pair, rows)) >= 0.75 * len(rows)


def _is_numeric_pair(row: Row) -> bool:
    pair = [cell for cell in row.cells if cell][:2]
    return len(pair) == 2 and all(map(is_number, pair))


def _without_comments(head: list[Row], notes: list[str]) -> list[Row]:
    """A line such as `#ai,#ml` is a row if it has a row's shape and the labels are text."""
    plain = [row for row in head if not row.marked]
    if has_numeric_labels(plain[len(plain) > 1 :]):
        return plain
    rows = [row for row in head if not (row.marked and is_plain_comment(row.cells))]
    width = usual_width(plain or rows)
    rows = [row for row in rows if not row.marked or len(row.cells) == width]
    tagged = sum(cell.startswith(("#", "%")) for row in rows for cell in row.cells)
    if rows and rows[0].marked and tagged == 1 and not _recurs(rows[0], rows[1:]):
        notes.append(f"line {rows[0].line} is a comment; quote a label that begins with # or %")
        return rows[1:]
    return rows


def _labels(rows: Sequence[Row]) -> set[str]:
    return {cell for row in rows for cell in row.cells[:2]}


def _recurs(row: Row, below: Sequence[Row]) -> bool:
    """Whether one of the row's first two cells is also in those columns further down."""
    others = _labels([other for other in below if other.cells != row.cells])
    return any(cell in others for cell in row.cells[:2] if cell)


def _named_top(table: Table, rows: list[Row], request: Request) -> Top | None:
    """Find a header by its names. One in a comment counts if there is no other."""
    comments = [row for row in table.head if row.marked and row.line < rows[0].line]
    for row in [*rows[:MOST_TITLES], *reversed(comments[-MOST_TITLES:])]:
        above = [other for other in rows if other.line < row.line]
        below = [other for other in rows if other.line > row.line]
        for names in _readings(row, table):
            asked = {key(name) for name in request.names}
            if not (named_ends(names) or (asked and asked <= set(map(key, names)))):
                continue
            if names is not row.cells and below and len(names) != usual_width(below):
                continue
            if not any(_is_numeric_pair(title) or _recurs(title, below) for title in above):
                return Top(row, names, below)
    return None


def _readings(row: Row, table: Table) -> list[list[str]]:
    """A header may be in a comment, or use another separator than the rows do."""
    text = row.text.lstrip("#% \t")
    others = [[name.strip() for name in text.split(mark)] for mark in ("\t", ",", ";", None)]
    if row.marked:
        return [*others, list(row.cells)]
    return [*others, row.cells] if table.dialect.separator is None else [row.cells, *others]


def _guessed_top(table: Table, rows: list[Row], request: Request, notes: list[str]) -> Top:
    start = 0
    while start < min(len(rows) - 1, MOST_TITLES) and rows[start].filled < 2:
        if _is_faulty_row(rows[start], rows[start + 1 :]):
            break
        start += 1
    rows = rows[start:]
    if banner := _banner_rows(rows):
        rows = rows[banner:]
    numeric = next((index for index, row in enumerate(rows) if _is_numeric_pair(row)), 0)
    titles, below = rows[:numeric], rows[numeric:]
    if (
        0 < numeric <= min(MOST_TITLES, 3 * len(below))
        and has_numeric_labels(below)
        and not any(_recurs(title, below) or _is_only_numbers(title) for title in titles)
        and not _is_mixed_edge(titles[-1], below[0])
    ):
        rows = [titles[-1], *below]
    elif not (request.header or _is_header(rows[0], rows[1:])):
        if rows[1:] and not is_number(rows[0].cells[0]) and not _recurs(rows[0], rows):
            notes.append(
                f"line {rows[0].line} ({shown(rows[0].text)}) is read as an edge; "
                "if it names the columns, give --header"
            )
        return Top(None, [], rows)
    header, below = rows[0], rows[1:]
    width = usual_width(below)
    fitting = (names for names in _readings(header, table) if len(names) == width)
    names = header.cells if len(header.cells) == width or not below else next(fitting, None)
    return Top(header, names, below) if names else Top(None, [], below)


def _banner_rows(rows: list[Row]) -> int:
    """How many rows stand above a header, each with fewer cells or set off from it."""
    for at, row in enumerate(rows[1 : min(MOST_TITLES, len(rows) - 1)], 1):
        if _is_numeric_pair(rows[at - 1]) or _recurs(rows[at - 1], rows[at:]):
            break
        is_set_off = row.line > rows[at - 1].line + 1
        thinner = all(r.filled != row.filled or r.cells[0].endswith(":") for r in rows[:at])
        if (is_set_off or thinner) and _is_header(row, rows[at + 1 :]):
            return at
    return 0


def _is_faulty_row(row: Row, below: list[Row]) -> bool:
    """Whether a lone cell is no title: it lacks its partner, or has another separator."""
    words = _words(row)
    if _is_only_numbers(row):
        return len(words) > 1  # one number alone counts the nodes or the edges
    return (len(words) < 4 and set(words[:2]) <= _labels(below)) or _recurs(row, below)


def _words(row: Row) -> list[str]:
    return re.findall(r"[^\s,;|]+", row.text)


def _is_only_numbers(row: Row) -> bool:
    return all(map(is_number, _words(row)))


def _is_mixed_edge(row: Row, following: Row) -> bool:
    """Whether a row such as `NA,007` stands right above the numbers, and has their shape."""
    is_odd_name = any(is_number(cell) or key(cell) in MISSING_WORDS for cell in row.cells[:2])
    has_shape = row.filled == following.filled and following.line == row.line + 1
    return is_odd_name and has_shape and all(row.cells[:2])


def _is_header(row: Row, below: list[Row]) -> bool:
    """Judge a first row whose names are not a known pair."""
    cells = row.cells
    columns = [[r.cells[c] for r in below if c < len(r.cells) and r.cells[c]] for c in range(9)]
    if row.filled < 2 or not below:
        return False
    if not cells[0] and row.filled == len(cells) - 1 and len(columns[0]) == len(below):
        return len(cells) > 2  # pandas leaves the index without a name
    if cells == [str(column) for column in range(len(cells))]:
        # So pandas names columns that have none.
        text_labels = not any(map(is_number, columns[0] + columns[1]))
        fractions = all(re.fullmatch(r"0?\.\d+|1\.0|[\d.]+e-\d+", cell) for cell in columns[2])
        return text_labels or (len(cells) == 3 and fractions)
    if _recurs(row, below) or any(map(is_number, cells[:2])):
        return False
    for cell, column in zip(cells, columns, strict=False):
        is_name = (
            re.search(r"[^\W\d]", cell) and not is_number(cell) and key(cell) not in MISSING_WORDS
        )
        if is_name and column and all(map(is_number, column)):
            return True
    labels = [key(cell) for cell in columns[0] + columns[1]]
    if any(key(cell) in PROBABILITY and len(cell) > 1 for cell in cells[2:]):
        return True
    if all("@" in cell for cell in columns[0] + columns[1]) and "@" not in row.text:
        return True
    if all(ROLES.fullmatch(key(cell)) or NUMBERED_THING.fullmatch(key(cell)) for cell in cells[:2]):
        return not any(map(NUMBERED_THING.fullmatch, labels))
    is_letters = "".join(cells[:2]).lower() in ("ab", "ij", "uv", "xy")
    return is_letters and all(len(cell) > 1 for cell in columns[0] + columns[1])
