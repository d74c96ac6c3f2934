"""Whether a table is a matrix, and where its names and its entries are."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from imcb.readers.tables.columns import Request, families, key, named_ends
from imcb.readers.tables.evidence import counts_up, doubt, whole_file
from imcb.readers.tables.missing import is_missing_word
from imcb.readers.tables.numerals import is_count, is_number, parse_number
from imcb.readers.tables.rows import Row, Table, is_plain_comment, usual_width
from imcb.readers.tables.titles import MOST_TITLES, is_units

_WORDS = {"true": 1, "x": 1, "yes": 1, "wahr": 1, "false": 0, "no": 0, "falsch": 0}
_JUDGED = 60  # rows and columns that are enough to judge by


class Frame(NamedTuple):
    header: Row | None
    names: list[str]  # of the columns of entries, if there is a header
    rows: list[Row]  # the first of those with entries
    columns: range
    has_row_names: bool

    @property
    def row_names(self) -> list[str]:
        return [row.cells[self.columns.start - 1] for row in self.rows if self.has_row_names]

    @property
    def title(self) -> str:
        """The cell above the rows' names."""
        cells = self.header.cells if self.header else []
        return cells[self.columns.start - 1] if len(cells) >= self.columns.stop else ""

    def corner(self) -> np.ndarray:
        """The first entries, with NaN for text that is none."""
        columns = self.columns[:_JUDGED]
        cells = [[*row.cells, *[""] * columns.stop] for row in self.rows[:_JUDGED]]
        return np.array([[entry(row[column]) for column in columns] for row in cells])


@lru_cache(maxsize=2**12)
def entry(text: str) -> float:
    if (number := parse_number(text)) is not None:
        return number
    return 0 if is_missing_word(text) else _WORDS.get(text.lower(), np.nan)


def plain(name: str) -> str:
    """R rewrites the names of columns: `Ann Lee` as `Ann.Lee`, and `7` as `X7`."""
    return re.sub(r"^x(?=\d)", "", key(name.removesuffix(".0")))


def are_numbered(names: Sequence[str]) -> bool:
    """Whether a program made these up, as in V1, V2… or 0, 1…"""
    return counts_up([re.sub(r"^(v|x|var|col|column|row)", "", key(name)) for name in names])


def is_matrix_like(values: np.ndarray) -> bool | None:
    """Whether these rows of a square are a matrix and no edge list; None if they may be either."""
    size = values.shape[1]
    square = values[: min(values.shape), : min(values.shape)]
    hollow, symmetric = not square.diagonal().any(), np.array_equal(square, square.T)
    pairs = values[:, :2]
    if size < 3:
        return None if hollow or symmetric else False
    if _are_shares(values) or (hollow and (symmetric or size > 3)):
        return True
    lists_edges = len(np.unique(pairs, axis=0)) == len(pairs) and np.all(pairs[:, 0] != pairs[:, 1])
    if (hollow or symmetric) and (not lists_edges or size > 4 or np.any(pairs % 1)):
        return True
    sparse = np.mean(values == 0) >= 0.3 and not lists_edges
    if sparse and size > 4:
        return True
    return None if hollow or sparse or size > 7 or np.any(pairs % 1) else False


def find_frame(table: Table, request: Request) -> Frame | None:
    """The matrix in a table, square or not. Without evidence, only if the user says it is one."""
    width = usual_width(table.head)
    rows = [row for row in table.head if not row.marked or _is_hashtag(row, width)]
    frames = list(_frames(rows, request))
    for frame in frames:
        if _names_agree(frame):
            return frame
    if not request.format and any(named_ends(row.cells[:50]) for row in rows[:MOST_TITLES]):
        return None
    corners = [(frame, frame.corner()) for frame in frames if _may_be_named(frame)]
    corners = [(frame, values) for frame, values in corners if _is_regular(frame, values, rows)]
    complete = whole_file(table)
    squares = [
        (frame, values)
        for frame, values in corners
        if len(frame.rows) == len(frame.columns)
        or (not complete and len(frame.rows) < len(frame.columns))
    ]
    squares.sort(key=lambda pair: bool(pair[1].diagonal().any()))
    verdicts = [_verdict(frame, values) for frame, values in squares]
    if True in verdicts:
        return squares[verdicts.index(True)][0]
    if request.format:
        return _likeliest([frame for frame, _ in squares or corners] or frames)
    if None in verdicts:
        reason = "the table is square, so it may be a matrix"
        raise doubt(table, squares[0][0].rows, reason, "--format matrix")
    return next((frame for frame, values in corners if _is_oblong_matrix(frame, values)), None)


def _likeliest(frames: list[Frame]) -> Frame | None:
    """The first that holds only numbers, and is square if any is."""
    return max(
        frames,
        key=lambda f: (not np.isnan(f.corner()).any(), len(f.rows) == len(f.columns)),
        default=None,
    )


def _is_hashtag(row: Row, width: int) -> bool:
    return len(row.cells) == width and not is_plain_comment(row.cells) and row.text[0] != "%"


def _are_shares(values: np.ndarray) -> bool:
    return bool(np.all((values >= 0) & (values <= 1)))


def _frames(rows: list[Row], request: Request) -> Iterator[Frame]:
    """Each way to read the top: with or without a header and a column of names."""
    width = usual_width(rows)
    full = [row for row in rows if len(row.cells) == width and row.filled > 1]
    if width < 2 or not full:
        return
    left = next(c for c in range(width) if any(row.cells[c] for row in full))

    def has_entries(row: Row) -> bool:
        cells = row.cells[left + 1 : left + _JUDGED]
        is_title = row.filled < 2 and len(row.cells) == width and np.isnan(entry(row.cells[left]))
        return len(row.cells) == width and not is_title and not np.isnan([*map(entry, cells)]).any()

    start = next((at for at, row in enumerate(rows[:MOST_TITLES]) if has_entries(row)), 1)
    above = next((at for at in reversed(range(start)) if rows[at].filled > 1), None)
    tops = [(above, (above or 0) + 1), (None, start), (start, start + 1)]
    tops += [(rows.index(full[0]), rows.index(full[0]) + 1)]  # in case the next row is damaged
    for at, first in dict.fromkeys(tops[above is None :]):
        if not (below := rows[first:]) or request.header == (at is None):
            continue
        header = None if at is None else rows[at]
        cells = [] if header is None else header.cells
        short = len(cells) == width - 1  # R leaves out the corner
        if header and not short and len(cells) != width:
            continue
        cells = [""] * short + cells
        filled = (c for c in reversed(range(width)) if any(r.cells[c:][:1] > [""] for r in below))
        right = next((c for c in reversed(range(width)) if cells[c]) if header else filled, 0)
        for named in (False, True):
            columns = range(left + named, right + 1)
            names = cells[columns.start : columns.stop]
            if len(columns) > 1 and all(names) and all(len(row.cells) > left for row in below):
                units = named and len(below) > 1 and is_units(below[0])
                yield Frame(header, names, below[units:], columns, named)


def _names_agree(frame: Frame) -> bool:
    if not (frame.header and frame.has_row_names):
        return False
    cells = [c for row in frame.rows[:_JUDGED] for c in row.cells[frame.columns.start :][:_JUDGED]]
    if sum(np.isnan(entry(cell)) for cell in cells) > 0.3 * sum(map(bool, cells)):
        return False
    rows, columns = ([*map(plain, names)] for names in (frame.row_names, frame.names))
    if 2 * sum(map(is_number, frame.names)) < len(frame.names):
        shared = len({*rows} & {*columns} - {""})
        return shared >= max(2, 0.6 * min(len(rows), len(columns))) and not are_numbered(columns)
    # A row of numbers may be an edge or entries, and 0, 1, 2 is how pandas heads any table.
    values, least = frame.corner(), 5 if columns[0] == "0" else 3
    if is_number(frame.title):
        is_counted = counts_up(columns) and not values.diagonal().any()
        least = 3 if _are_shares(values) else 5 if is_counted else len(rows) + 1
    elif not _aligned(values, rows, columns).diagonal().any():
        least = 2
    in_order = rows == columns[: len(rows)] and len(rows) >= min(len(columns), 100)
    return (in_order or sorted(rows) == sorted(columns)) and len(set(rows)) == len(rows) >= least


def _aligned(values: np.ndarray, rows: list[str], columns: list[str]) -> np.ndarray:
    is_shuffled = sorted(rows) == sorted(columns) and len(rows) <= _JUDGED
    return values[:, [columns.index(name) for name in rows]] if is_shuffled else values


def _is_regular(frame: Frame, values: np.ndarray, rows: list[Row]) -> bool:
    """Without names to go by, gaps and odd rows speak for lists of neighbours instead."""
    if np.isnan(values).any() or (frame.header and frame.has_row_names and is_number(frame.title)):
        return False
    above = [row for row in rows if row.line < (frame.header or frame.rows[0]).line]
    if any(row.filled > 2 and all(map(is_number, filter(None, row.cells))) for row in above):
        return False
    lengths = [len(row.cells) for row in frame.rows]
    if len(set(lengths)) > 1 and (len(frame.columns) < 4 or not _are_shares(values)):
        # One damaged row is for the reader to report.
        return len(lengths) > 7 and lengths.count(usual_width(frame.rows)) >= 0.9 * len(lengths)
    if _are_shares(values) or np.array_equal(values, values.T) or are_numbered(frame.names):
        return True
    if above and above[-1].filled >= max(2, len(frame.columns) - 1):
        return False
    columns = frame.columns[:_JUDGED]
    filled = (sum(map(is_number, row.cells[columns.start : columns.stop])) for row in frame.rows)
    is_survey = any(len(family) < len(frame.names) for family in families(frame.names))
    return not is_survey and bool(np.mean([count >= len(columns) - 1 for count in filled]) >= 0.8)


def _may_be_named(frame: Frame) -> bool:
    """Names are distinct, and are not fractions."""
    return all(
        len(set(names)) == len(names)
        and all(is_count(n.removesuffix(".0")) or not is_number(n) for n in names)
        for names in (frame.names, frame.row_names)
    )


def _verdict(frame: Frame, values: np.ndarray) -> bool | None:
    size, verdict = len(frame.columns), is_matrix_like(values)
    numbers = [names for names in (frame.names, frame.row_names) if names and is_number(names[0])]
    both = bool(frame.header) and frame.has_row_names
    if both and not frame.title and size > 4 and are_numbered(frame.names):
        return True
    if size < 3:
        is_named = frame.has_row_names and (not numbers or (both and are_numbered(frame.names)))
        return is_named and not values.diagonal().any()
    if both and frame.title and size < 8 and verdict is None:
        return False
    if not numbers or both:
        return verdict
    # Numbers taken for names might be an edge list's first row or column.
    hollow = not values.diagonal().any()
    if frame.has_row_names and size == 3 and not counts_up(frame.row_names):
        return None if hollow else False
    return verdict if hollow or size > 3 else False


def _is_oblong_matrix(frame: Frame, values: np.ndarray) -> bool:
    """Whether the entries could not be labels, so that the shape is the thing to report."""
    height, width = values.shape
    numbered = frame.has_row_names and is_number(frame.row_names[0])
    if width < 3 + numbered or height * width < 8:
        return False
    hollow = min(height, width) > 3 and not values.diagonal().any()
    sparse = (
        width > 3 + 2 * numbered
        and max(height, width) > 5
        and min(np.mean(values[:, :2] == 0, axis=0)) >= 0.4
    )
    return hollow or sparse or _are_shares(values)
