"""Guess what separates a table's cells."""

import re
from collections import Counter

from imcb.network.readers.numerals import is_number
from imcb.network.readers.splitting import Dialect

# On a tie the earlier wins: a comma is the likeliest to be part of a label or a number.
_SEPARATORS = (b"\t", b";", b",", b"|")
_WITH_DATA = re.compile(rb"[^{\t]+?(?:([,;|\t])[^{]+?\1|[ \t]+)\{(['\"].*:.*)?\}\s*")
_DECIMAL_COMMA = re.compile(rb"\S+[ \t]+\S+[ \t]+(0,\d+|[01](,0+)?)[ \t]*")


def guess_dialect(lines: list[bytes]) -> Dialect:
    """Judge by the later lines, since titles and headers need not follow the rows' rules."""
    lines = lines[len(lines) // 2 :] if len(lines) > 5 else lines[len(lines) > 1 :]
    if not lines:
        return Dialect(None)
    with_data = [_WITH_DATA.fullmatch(line) for line in lines]
    if all(with_data) and (last := with_data[-1]):
        return Dialect(last[1], has_data=True)

    spaced = [_cells(line, None) for line in lines]
    tables = {separator: [_cells(line, separator) for line in lines] for separator in _SEPARATORS}
    best = max(_SEPARATORS, key=lambda separator: _fit(tables[separator]))
    split, regular = _fit(tables[best])
    if 2 * split < len(lines) or (all(map(_DECIMAL_COMMA.fullmatch, lines)) and best == b","):
        return Dialect(None)
    if _fit(spaced)[1] == len(lines):
        if best == b"\t" and regular < len(lines) and not any(map(_ends_empty, tables[best])):
            return Dialect(None)  # columns lined up with as many tabs or spaces as it takes
        if all(is_number(cell.decode()) for row in spaced for cell in row) and any(
            b" " in cell.strip() for row in tables[best] for cell in row
        ):
            return Dialect(None)
    return Dialect(best)


def _cells(line: bytes, separator: bytes | None) -> list[bytes]:
    cells, _ = Dialect(separator).split_row(line, 0)
    # A quotation may go on in the next line.
    return line.split(separator) if cells is None and line.count(b'"') % 2 else cells or []


def _ends_empty(cells: list[bytes]) -> bool:
    return len(cells) > 2 and not cells[-1]


def _fit(rows: list[list[bytes]]) -> tuple[int, int]:
    """How many rows are split at all, and how many into the commonest number of cells."""
    widths = Counter(len(row) for row in rows if len(row) > 1)
    return widths.total(), max(widths.values(), default=0)
