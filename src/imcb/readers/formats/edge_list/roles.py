"""Decide which column of a table of edges holds what."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

from imcb.errors import InputError
from imcb.readers.tables import columns
from imcb.readers.tables.columns import Request
from imcb.readers.tables.numerals import is_count, is_number, parse_number
from imcb.readers.tables.rows import Table, usual_width
from imcb.readers.tables.titles import Top
from imcb.support.messages import shown

EDGE_TYPES = {"directed": False, "undirected": True, "mutual": True, "": False}


class Layout(NamedTuple):
    width: int
    source: int
    target: int
    probability: int | None = None
    attribute: str = ""  # the probability's key in a NetworkX data column
    kind: int | None = None  # Gephi's Type


def find_layout(table: Table, top: Top, request: Request, notes: list[str]) -> Layout:
    if table.dialect.has_data:
        names = list(dict.fromkeys(re.findall(r"""[{,]\s*['"]([^'"]+)['"]\s*:""", _data(top))))
        attribute = columns.choose_attribute(names, request, table.origin, notes)
        ends = replace(request, weight_column=None)
        source, target, _ = columns.choose_ends([], [0, 1], 2, ends, table.origin)
        return Layout(3, source, target, 2 if attribute else None, attribute)

    names, width = top.names, usual_width(top.rows)
    rows = [row.cells for row in top.rows if len(row.cells) == width]
    if names and width == len(names) + 1 and _counts_rows([row[0] for row in rows]):
        names = ["", *names]  # R leaves the row names out of the header
    width = len(names) or width
    if width < 2:
        row = top.rows[0]
        reason = (
            f"{shown(row.text)} is not two labels with a comma, semicolon, tab or space between"
        )
        raise table.refuse(row.line, "an edge", reason)
    sample = [
        [row.cells[c] if c < len(row.cells) else "" for row in top.rows] for c in range(width)
    ]
    _refuse_matrix(table, names, rows)

    filled = [c for c in range(width) if any(sample[c]) or (names and names[c])]
    if len(filled) < 2:
        filled = list(range(width))
    usable = [
        c for c in filled if not (len(filled) > 2 and names and _is_index(names[c], sample[c]))
    ]
    source, target, guessed = columns.choose_ends(names, usable, width, request, table.origin)
    kind = columns.find_column(names, ["type", "direction"], [source, target])
    if kind is not None and not any(columns.key(c) in EDGE_TYPES for c in sample[kind] if c):
        kind = None
    spare = [column for column in usable if column not in (source, target, kind)]

    def called(column: int) -> str:
        return f"column {shown(names[column]) if names and names[column] else column + 1}"

    if guessed and spare:
        _check_guess(table, names, sample, (source, target), spare)
    if names and (guessed or (source, target) != (0, 1)) and width > 2:
        notes.append(f"edges run from {called(source)} to {called(target)}")
    numeric = [column for column in spare if any(map(is_number, sample[column]))]
    probability = None
    if request.probabilities:
        named = columns.find_column(names, columns.PROBABILITY, [source, target])
        candidates = spare if named is not None or not names else numeric
        probability = columns.choose_probability(names, candidates, width, request, table.origin)
        if probability in (source, target):
            raise InputError(f"{table.origin}: {called(probability)} holds labels")
        if not names and table.dialect.separator == b",":
            _refuse_split_decimals(table, top, sample[probability:])
        notes.append(f"probabilities are from {called(probability)}")
    if ignored := [column for column in spare if column != probability and any(sample[column])]:
        what = ", ".join(map(called, ignored[:5])) + (" and more" if len(ignored) > 5 else "")
        may_be_weights = probability is None and numeric
        notes.append(columns.ignored_weights(what) if may_be_weights else f"ignored {what}")
    return Layout(width, source, target, probability, kind=kind)


def _data(top: Top) -> str:
    return "\n".join(row.cells[2] for row in top.rows if len(row.cells) > 2)


def _counts_rows(cells: Sequence[str]) -> bool:
    return any(list(cells) == [str(i + first) for i in range(len(cells))] for first in (0, 1))


def _is_index(name: str, cells: Sequence[str]) -> bool:
    if columns.key(name) in ("", "unnamed0"):
        return all(map(is_count, cells))
    return columns.key(name) in columns.INDEX and _counts_rows(cells)


def _check_guess(
    table: Table, names: list[str], sample: list[list[str]], ends: tuple[int, int], spare: list[int]
) -> None:
    """Refuse to take the first two columns where the others speak against it."""
    words = not any(map(is_number, sample[spare[0]])) and not all(map(is_number, sample[ends[1]]))
    if words and not names and table.dialect.separator is None:
        raise InputError(
            f"{table.origin}: the lines have {len(sample)} words each; put labels that hold "
            "spaces in quotes, or give the columns' numbers with --source and --target"
        )

    def overlap(pair: tuple[int, ...]) -> bool:
        return len(set(sample[pair[0]]) & set(sample[pair[1]]) - {""}) > 1

    if names and not overlap(ends) and any(map(overlap, combinations([*ends, *spare[:10]], 2))):
        raise InputError(
            f"{table.origin}: cannot tell which of the columns {shown(', '.join(names))} hold "
            "the edges; name them with --source and --target"
        )


def _refuse_matrix(table: Table, names: list[str], rows: list[list[str]]) -> None:
    labelled = len(rows) > 2 and [row[0] for row in rows] == names[1 : len(rows) + 1]
    width = len(rows[0]) if rows else 0
    square = width > 2 and (len(rows) == width or width > len(rows) > 100)
    values = (parse_number(cell) for row in rows for cell in row)
    if labelled or (square and all(value is not None and 0 <= value <= 1 for value in values)):
        raise InputError(
            f"{table.origin}: looks like an adjacency matrix; list one edge a line, "
            "or pass a scipy sparse matrix from Python"
        )


def _refuse_split_decimals(table: Table, top: Top, sample: list[list[str]]) -> None:
    if len(sample) > 1 and set(sample[0]) == {"0"} and all(map(is_count, sample[1])):
        raise InputError(
            f"{table.origin}: line {top.rows[0].line}: a decimal comma between commas is read "
            "as two cells; write a decimal point, or separate the cells with semicolons"
        )
