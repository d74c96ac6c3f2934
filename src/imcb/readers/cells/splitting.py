"""Split text into cells: carefully, a row at a time, or a whole block of regular rows at once.

Both ways give the same raw cells. The fast way declines any block that it is not sure of.
"""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

_LINE = re.compile(rb"([^\r\n]*)(?:\r\n?|\n|\Z)")
MARKED = re.compile(rb"[ \t]*([#%]|```)")
_NEWLINE, _QUOTE = b'\n"'


@dataclass(frozen=True)
class Dialect:
    separator: bytes | None  # None: any run of spaces and tabs
    has_data: bool = False  # the rest of a row, after two labels, is NetworkX's {'weight': 0.3}

    @cached_property
    def _cell(self) -> re.Pattern[bytes]:
        """Matches a cell and what ends it. Only a quote at a cell's start opens a quotation."""
        quoted = rb'"(?:[^"]++|"")*+"'
        if self.separator is None:
            return re.compile(rb'[ \t]*+(%b|(?!")[^ \t\r\n]*)([ \t]+|\r\n?|\n|\Z)' % quoted)
        end = re.escape(self.separator)
        return re.compile(rb'( *%b *|(?! *")[^%b\r\n]*)(%b|\r\n?|\n|\Z)' % (quoted, end, end))

    def split_row(self, data: bytes, start: int) -> tuple[list[bytes] | None, int]:
        """Return the row at `start`, or None if its quotes are broken, and where it ends."""
        line = line_from(data, start)
        text, end = line[1], line.end()
        if self.has_data:
            if self.separator is None:
                return re.split(rb"[ \t]+", text.strip(b" \t"), maxsplit=2), end
            return text.split(self.separator, 2), end
        if b'"' not in text:
            cells = text.split(self.separator) if self.separator else re.findall(rb"[^ \t]+", text)
        else:
            cells = []
            while cell := self._cell.match(data, start):
                if self.separator is None and len(cells) > 1 and cell[1].startswith(b"#"):
                    return cells, line_from(data, start).end()
                if cell[1] or self.separator:
                    cells.append(cell[1])
                start = cell.end()
                if cell[2] in (b"", b"\n", b"\r", b"\r\n"):
                    return cells, start
            return None, end
        if self.separator is None and b"#" in text:
            remark = (i for i, cell in enumerate(cells) if i > 1 and cell.startswith(b"#"))
            cells = cells[: next(remark, None)]
        return cells, end


CSV = Dialect(b",")


def line_from(data: bytes, start: int) -> re.Match[bytes]:
    """Match the rest of a line. Group 1 is its text."""
    line = _LINE.match(data, start)
    assert line is not None
    return line


def is_blank(cells: list[bytes]) -> bool:
    return all(cell.strip(b" \t") in (b"", b'""') for cell in cells)


class Grid(NamedTuple):
    """Cell (row, column) is `buffer[starts[row, column]:ends[row, column]]`."""

    buffer: bytes
    starts: np.ndarray
    ends: np.ndarray
    lines: np.ndarray  # of each row, counted from 0 in the block
    line_count: int


def split_block(block: bytes, dialect: Dialect, width: int) -> Grid | None:
    """Split whole lines that are each empty or have `width` cells; else return None."""
    if b"\r" in block:
        block = block.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if not block.endswith(b"\n"):
        block += b"\n"
    text = np.frombuffer(block, dtype=np.uint8)
    separators = dialect.separator or b" \t"
    is_end = text == _NEWLINE
    for separator in separators:
        is_end |= text == separator
    quoted = not dialect.has_data and b'"' in block
    ends = _ends_outside_quotes(text, is_end) if quoted else np.flatnonzero(is_end)
    if ends is None:
        return None
    starts: np.ndarray = np.concatenate([[0], ends[:-1] + 1])
    last = np.flatnonzero(text[ends] == _NEWLINE)  # each line's last cell
    line_count, counts = len(last), np.diff(last, prepend=-1)

    if len(empty := np.flatnonzero(starts == ends)):
        line_of = np.searchsorted(last, empty)
        dropped = counts[line_of] == 1 if dialect.separator else np.ones(len(empty), dtype=bool)
        starts, ends = np.delete(starts, empty[dropped]), np.delete(ends, empty[dropped])
        counts = counts - np.bincount(line_of[dropped], minlength=line_count)
    lines = np.flatnonzero(counts)
    counts = counts[lines]
    if len(lines) == 0 or counts.min() < width:
        return None
    first = np.cumsum(counts) - counts
    if _may_hold_non_rows(block, text, starts, first, dialect):
        return None

    if dialect.has_data:
        row_ends, chosen = ends[first + counts - 1], first[:, None] + np.arange(width)
        starts, ends = starts[chosen], ends[chosen]
        ends[:, -1] = row_ends
        if np.any(text[starts[:, -1]] != ord("{")):
            return None
    elif counts.min() == counts.max():
        starts, ends = starts.reshape(len(lines), -1), ends.reshape(len(lines), -1)
    if starts.ndim == 1 or not np.array_equal(starts[:, width:], ends[:, width:]):
        return None
    return Grid(block, starts, ends, lines, line_count)


def _ends_outside_quotes(text: np.ndarray, is_end: np.ndarray) -> np.ndarray | None:
    """Return where cells end, or None unless quotes wrap whole cells, each within one line."""
    is_special = is_end | (text == _QUOTE)
    specials = np.flatnonzero(is_special)
    kinds = text[specials]
    is_quote = kinds == _QUOTE
    quotes, inside = specials[is_quote], np.logical_xor.accumulate(is_quote)
    # Index -1 is the block's final line end, so it stands in for the one before the block.
    whole = is_special[quotes[0::2] - 1].all() and is_special[quotes[1::2] + 1].all()
    if not whole or np.any(inside & (kinds == _NEWLINE)):
        return None
    return specials[~(inside | is_quote)]


def _may_hold_non_rows(
    block: bytes, text: np.ndarray, starts: np.ndarray, first: np.ndarray, dialect: Dialect
) -> bool:
    """Whether there may be a comment, or a row of nothing but separators and quotes."""
    row_starts = starts[first]
    if any(mark in block for mark in (b"#", b"%", b"`")):
        if re.search(rb"[#%` \t]", text[row_starts].tobytes()):
            return True
        if dialect.separator is None and ord("#") in text[starts]:
            return True
    filler = b' \t"\n' + (dialect.separator or b"")
    is_content = np.ones(256, dtype=bool)
    is_content[list(filler)] = False
    # A row's second byte may be its line end, but is never in the next row.
    if np.all(is_content[text[row_starts]] | is_content[text[row_starts + 1]]):
        return False
    return not np.logical_or.reduceat(is_content[text], row_starts).all()
