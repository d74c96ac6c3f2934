"""Decide which column of a table of edges holds what."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from imcb.errors import InputError
from imcb.readers.formats.edge_list.declarations import Declared, read_comments
from imcb.readers.formats.edge_list.directions import direction_column
from imcb.readers.formats.edge_list.doubts import check_guess
from imcb.readers.tables import columns
from imcb.readers.tables.columns import Request
from imcb.readers.tables.evidence import counts_up
from imcb.readers.tables.numerals import is_count, is_number
from imcb.readers.tables.rows import Table, usual_width
from imcb.readers.tables.titles import Top
from imcb.support.messages import shown

_MOST_MEASURES = 3
_NEGATIVE = re.compile(rb"'(?:weight|sign)': -")


class Layout(NamedTuple):
    width: int
    source: int
    target: int
    weight: int | None = None
    attribute: str = ""  # the weight's key in a NetworkX data column
    kind: int | None = None  # Gephi's Type
    measures: Sequence[int] = ()  # unread weights, of which only the sign matters
    names: Sequence[str] = ()


def find_layout(table: Table, top: Top, request: Request, notes: list[str]) -> Layout:
    if table.dialect.has_data:
        names = list(dict.fromkeys(re.findall(r"""[{,]\s*['"]([^'"]+)['"]\s*:""", _data(top))))
        attribute = columns.choose_attribute(names, request, table.origin, notes)
        if not attribute and (negative := len(_NEGATIVE.findall(table.data))):
            notes.append(columns.negative_ties(negative))
        ends = replace(request, weight_column=None)
        source, target, _ = columns.choose_ends([], [0, 1], 2, ends, table.origin)
        return Layout(3, source, target, 2 if attribute else None, attribute)

    names, width = top.names, usual_width(top.rows)
    rows = [row.cells for row in top.rows if len(row.cells) == width]
    if names and width == len(names) + 1 and counts_up([row[0] for row in rows]):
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

    filled = [c for c in range(width) if any(sample[c]) or (names and names[c])]
    if len(filled) < 2:
        filled = list(range(width))
    usable = [
        c for c in filled if not (len(filled) > 2 and names and _is_index(names[c], sample[c]))
    ]
    source, target, guessed = columns.choose_ends(names, usable, width, request, table.origin)
    is_told = request.format or request.source is not None or request.target is not None
    if guessed and not is_told and read_comments(table) == Declared():
        check_guess(table, top, names, (source, target), request)
    kind = direction_column(names, sample, (source, target), notes)
    spare = [column for column in usable if column not in (source, target, kind)]

    def called(column: int) -> str:
        return f"column {shown(names[column]) if names and names[column] else column + 1}"

    if names and (guessed or (source, target) != (0, 1)) and width > 2:
        notes.append(f"edges run from {called(source)} to {called(target)}")
    numeric = [column for column in spare if any(map(is_number, sample[column]))]
    measures = _measures(names, numeric, sample, max(source, target))
    weight = None
    if request.weights:
        named = columns.find_column(names, columns.PROBABILITY, [source, target])
        candidates = spare if named is not None or not names else numeric
        if request.weights == "counts" and not names:
            candidates = measures
        weight = columns.choose_weight(names, candidates, width, request, table.origin)
    if weight is not None:
        if weight in (source, target):
            raise InputError(f"{table.origin}: {called(weight)} holds labels")
        if not names and table.dialect.separator == b",":
            _refuse_split_decimals(table, top, sample[weight:])
        notes.append(f"{columns.weight_name(request)} are from {called(weight)}")
    if ignored := [column for column in spare if column != weight and any(sample[column])]:
        what = ", ".join(map(called, ignored[:5])) + (" and more" if len(ignored) > 5 else "")
        may_be_weights = not request.weights and numeric
        notes.append(columns.ignored_weights(what) if may_be_weights else f"ignored {what}")
    return Layout(
        width, source, target, weight, "", kind, () if request.weights else measures, names
    )


def _measures(
    names: list[str], numeric: list[int], sample: list[list[str]], last_end: int
) -> list[int]:
    """The columns of numbers that may say how strong a tie is."""
    if names:
        named = [c for c in numeric if columns.is_measure(names[c]) or "sign" in names[c].lower()]
        return [c for c in named or numeric if not columns.is_time(names[c])][:_MOST_MEASURES]
    after = sample[last_end + 1] if last_end + 1 in numeric else []
    are_times = all(is_count(cell) and int(cell) > 10**8 for cell in after)
    return [] if are_times else [last_end + 1]


def _data(top: Top) -> str:
    return "\n".join(row.cells[2] for row in top.rows if len(row.cells) > 2)


def _is_index(name: str, cells: Sequence[str]) -> bool:
    if columns.key(name) in ("", "unnamed0"):
        return all(map(is_count, cells))
    return columns.key(name) in columns.INDEX and counts_up(cells)


def _refuse_split_decimals(table: Table, top: Top, sample: list[list[str]]) -> None:
    if len(sample) > 1 and set(sample[0]) == {"0"} and all(map(is_count, sample[1])):
        raise InputError(
            f"{table.origin}: line {top.rows[0].line}: a decimal comma between commas is read "
            "as two cells; write a decimal point, or separate the cells with semicolons"
        )
