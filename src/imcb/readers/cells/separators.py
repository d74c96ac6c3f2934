"""Guess what separates a table's cells."""

import re
from collections import Counter

from imcb.readers import thresholds
from imcb.readers.cells.numerals import is_number
from imcb.readers.cells.splitting import Dialect

# On a tie the earlier wins: a comma is the likeliest to be part of a label or a number.
_SEPARATORS = (b"\t", b";", b",", b"|")
_WITH_DATA = re.compile(rb"[^{\t]+?(?:([,;|\t])[^{]+?\1|[ \t]+)\{(['\"].*:.*)?\}\s*")
_DECIMAL_COMMA = re.compile(rb"\S+[ \t]+\S+[ \t]+(0,\d+|[01](,0+)?)[ \t]*")


def guess_dialect(sample: list[bytes], of_edges: bool) -> Dialect:
    """Judge by the later lines, since titles and headers need not follow the rows' rules."""
    later = sample[len(sample) // 2 :] if len(sample) > thresholds.LEAST_ROWS else sample[1:]
    lines = later if any(re.search(rb"[ \t,;|]", line.strip()) for line in later) else sample
    if not lines:
        return Dialect(None)
    with_data = [_WITH_DATA.fullmatch(line) if b"{" in line else None for line in lines]
    if of_edges and all(with_data) and (last := with_data[-1]):
        return Dialect(last[1], has_data=True)

    spaced = [_cells(line, None) for line in lines]
    tables = {separator: [_cells(line, separator) for line in lines] for separator in _SEPARATORS}

    def merit(separator: bytes) -> tuple[int, bool, int]:
        split, regular = _fit(tables[separator])
        like_first = len(_cells(sample[0], separator)) == len(tables[separator][-1])
        return split, like_first, regular

    best = max(_SEPARATORS, key=merit)
    split, _, regular = merit(best)
    if split < thresholds.SPLIT_LINES * len(lines):
        # In an adjacency list, many rows are a lone node.
        marks = [mark for mark in _SEPARATORS[1:] if sum(mark in line for line in sample) > 1]
        if of_edges and marks and all(marks[0] in row for row in sample[1:] if b" " in row.strip()):
            return Dialect(marks[0])
        return Dialect(None)
    if best == b"," and all(_DECIMAL_COMMA.fullmatch(line) for line in sample if best in line):
        return Dialect(None)
    if _fit(spaced)[1] == len(lines):
        if best == b"\t" and regular < len(lines) and not any(map(_ends_empty, tables[best])):
            return Dialect(None)  # columns lined up with as many tabs or spaces as it takes
        if any(_are_spaced_numbers(line) for line in sample if best == b"\t" or best in line):
            return Dialect(None)
    return Dialect(best)


def _cells(line: bytes, separator: bytes | None) -> list[bytes]:
    cells, _ = Dialect(separator).split_row(line, 0)
    # Broken quotes are for the reader to report; they must not make another separator win.
    return line.split(separator) if cells is None else cells


def _are_spaced_numbers(line: bytes) -> bool:
    """Whether this is only numbers, with a space between two of them."""
    words = line.decode().split()
    return all(map(is_number, words)) and bool(re.search(rb"\d +[\d.]", line))


def _ends_empty(cells: list[bytes]) -> bool:
    return len(cells) > 2 and not cells[-1]


def _fit(rows: list[list[bytes]]) -> tuple[int, int]:
    """Count the rows that are split at all, and those with the commonest number of cells."""
    widths = Counter(len(row) for row in rows if len(row) > 1)
    return widths.total(), max(widths.values(), default=0)
