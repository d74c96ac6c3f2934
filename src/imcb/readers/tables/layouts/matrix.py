"""A square matrix, with or without names. Entry (i, j) is the arc from node i to node j."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from imcb.errors import InputError
from imcb.readers import thresholds, vocabulary
from imcb.readers.cells.interning import Cells, Interner, clean
from imcb.readers.cells.labels import whole_number
from imcb.readers.cells.missing import TIE_CODES, codes_among_ties, is_missing_word
from imcb.readers.cells.numerals import is_count, is_number, parse_number, parse_tick
from imcb.readers.cells.rows import Block, Body, Row, is_plain_comment
from imcb.readers.cells.weights import read_numbers
from imcb.readers.edges import EdgeList, check_labels, weighed
from imcb.readers.files import limits
from imcb.readers.questions import OpenQuestions, Question
from imcb.readers.tables.header import counts_up, mostly
from imcb.readers.tables.plan import Candidate, Evidence, Plan
from imcb.readers.tables.profile import Profile
from imcb.readers.vocabulary import key, matrix_key
from imcb.support.messages import counted, listed, shown

_MARGINS = (*vocabulary.TOTAL, "all", "rowtotal", "rowsum", "columntotal")
_CORNER = 60  # rows and columns that are enough to judge by


class _Square(NamedTuple):
    """Where a plan puts the names and the entries."""

    plan: Plan
    names: list[str]  # of the columns of entries; empty if they have none
    rows: list[Row]  # the first of those with entries

    @classmethod
    def of(cls, profile: Profile, plan: Plan) -> "_Square":
        top, skipped = profile.top, int(plan.first_row_names)
        cells = top.rows[0].cells if skipped else top.names
        return cls(plan, cells[plan.targets[0] : plan.targets[-1] + 1], top.rows[skipped:])

    @property
    def row_names(self) -> list[str]:
        source = self.plan.source
        return [] if source is None else ["".join(row.cells[source:][:1]) for row in self.rows]

    def corner(self) -> np.ndarray:
        """Return the first entries, with NaN for text that is none."""
        columns = self.plan.targets[:_CORNER]
        cells = [[*row.cells, *[""] * (columns[-1] + 1)] for row in self.rows[:_CORNER]]
        return np.array([[_entry(row[column]) for column in columns] for row in cells])


def candidates(profile: Profile) -> Iterator[Candidate]:
    is_told = profile.request.format == "matrix"
    if not is_told and vocabulary.named_ends(profile.names[:_CORNER]):
        return
    judged = []
    for square in _squares(profile):
        values, size, height = square.corner(), len(square.plan.targets), len(square.rows)
        is_square = height == size or (height < size and not profile.table.is_all_in_head)
        evidence = _evidence(profile, square, values, is_square)
        merit = evidence, not np.isnan(values).any(), is_square, not values.diagonal().any()
        judged.append((merit, square.plan))
    if not judged:
        reason = "found no rows of numbers, so it is not a matrix"
        yield from [Candidate(Plan("matrix"), Evidence.NONE, reason)] * is_told
        return
    (evidence, *_), plan = max(judged, key=lambda pair: pair[0])
    if evidence or is_told:
        yield Candidate(plan, Evidence.STATED if is_told else evidence, "it may be a matrix")


def square_evidence(values: np.ndarray) -> Evidence:
    """Judge whether the first rows of a square without names are a matrix and no edge list."""
    size, pairs = values.shape[1], values[:, :2]
    square = values[: min(values.shape), : min(values.shape)]
    hollow, symmetric = not square.diagonal().any(), np.array_equal(square, square.T)
    if size < 3:
        return Evidence.PLAUSIBLE if hollow or symmetric else Evidence.NONE
    # An edge list begins with two whole numbers that differ, and with other ones in each row.
    is_new = len(np.unique(pairs, axis=0)) == len(pairs)
    may_be_edges = is_new and np.all(pairs[:, 0] != pairs[:, 1]) and not np.any(pairs % 1)
    is_large = size >= thresholds.LEAST_ROWS
    sparse = np.mean(values == 0) >= thresholds.MATRIX_ZEROS and not may_be_edges
    is_telling = symmetric or size > thresholds.TINY_GROUP
    if _are_shares(values) or (hollow and is_telling) or (sparse and is_large):
        return Evidence.CERTAIN
    if (hollow or symmetric) and (is_large or not may_be_edges):
        return Evidence.CERTAIN
    is_possible = hollow or sparse or size >= thresholds.WIDE_SQUARE or np.any(pairs % 1)
    return Evidence.PLAUSIBLE if is_possible else Evidence.NONE


def _squares(profile: Profile) -> Iterator[_Square]:
    """Yield each way to read the table: with or without a first row and column of names."""
    top, columns = profile.top, profile.columns
    left = next((column.at for column in columns if any(column.cells)), 0)
    right = next((c.at for c in reversed(columns) if c.name or any(c.cells)), 0)
    right -= columns[right].key in _MARGINS
    may_be_names = not top.header and profile.request.header is None and len(top.rows) > 1
    for first_row_names in (False, True) if may_be_names else (False,):
        for source in (None, left):
            if len(entries := range(left + (source is not None), right + 1)) > 1:
                plan = Plan("matrix", source, tuple(entries), first_row_names=first_row_names)
                square = _Square.of(profile, plan)
                if all(square.names) and all(map(_may_be_names, (square.row_names, square.names))):
                    yield square


def _may_be_names(cells: list[str]) -> bool:
    """Names are distinct, and are not fractions."""
    is_distinct = len(set(cells)) == len(cells)
    return is_distinct and all(is_count(whole_number(c)) or not is_number(c) for c in cells)


def _evidence(profile: Profile, square: _Square, values: np.ndarray, is_square: bool) -> Evidence:
    rows, columns = ([*map(matrix_key, names)] for names in (square.row_names, square.names))
    is_numeric = mostly((~np.isnan(values[values != 0])).tolist() or [True])
    shared, least = len({*rows} & {*columns}), thresholds.KNOWN_NAMES * min(len(rows), len(columns))
    if not square.plan.first_row_names and is_numeric and shared >= max(2, least):
        has_all_rows = is_square or len(rows) > len(columns)
        is_whole = has_all_rows and shared >= min(len(rows), len(columns))
        # pandas heads any table with 0, 1, 2…, and numbers its rows in the same way.
        if not counts_up(columns) or (is_square and not values.diagonal().any()):
            return Evidence.STATED if is_whole else Evidence.PLAUSIBLE
        if is_square and len(columns) >= thresholds.LEAST_ROWS:
            return Evidence.CERTAIN
    # Without names to go by, gaps and short rows speak for lists of neighbours instead.
    cells = [row.cells[square.plan.targets[0] :][:_CORNER] for row in square.rows[:_CORNER]]
    is_full = mostly([sum(map(is_number, row)) >= values.shape[1] - 1 for row in cells])
    is_even = mostly([len(row.cells) == len(profile.names) for row in square.rows])
    if np.isnan(values).any() or not is_even or not (is_full or _are_shares(values)):
        return Evidence.NONE
    if not is_square:
        # Entries that cannot be ids make it a matrix, and its reader then reports the shape.
        is_large = min(values.shape) > thresholds.TINY_GROUP
        is_hollow = is_large and not values.diagonal().any() and not square.plan.first_row_names
        is_wide = values.shape[1] > 2 and len(values) > 2 and not (rows and is_count(rows[0]))
        is_matrix = is_hollow or (is_wide and _are_shares(values))
        return Evidence.CONVENTION if is_matrix else Evidence.NONE
    evidence, is_hollow = square_evidence(values), not values.diagonal().any()
    has_words = bool(rows and not is_count(rows[0])) or (bool(columns) and not is_count(columns[0]))
    if len(square.plan.targets) == 2:
        return Evidence.CERTAIN if rows and has_words and is_hollow else Evidence.NONE
    # Numbers that are taken for names may be the first row or column of an edge list.
    if (rows or columns) and not has_words and not is_hollow:
        is_telling = len(values) > thresholds.TINY_GROUP
        return min(evidence, Evidence.PLAUSIBLE) if is_telling else Evidence.NONE
    return evidence


def _are_shares(values: np.ndarray) -> bool:
    return bool(np.all((values >= 0) & (values <= 1)))


@lru_cache(maxsize=2**12)
def _entry(text: str) -> float:
    if (number := parse_number(text)) is not None:
        return number
    tick = False if is_missing_word(text) else parse_tick(text)
    return np.nan if tick is None else float(tick)


def read(profile: Profile, plan: Plan, notes: list[str]) -> EdgeList:
    table, request = profile.table, profile.request
    square, width = _Square.of(profile, plan), len(profile.names)
    table.check_intact(plan.targets)
    if margins := [name for name in profile.names[plan.targets[-1] + 1 :] if name]:
        notes.append(f"skipped the totals in column {shown(margins[0])}")
    _check_last_row(profile, square, width)
    codes = [_entry(code) for code in request.missing or () if code]
    if np.isnan(codes).any():
        raise InputError("in a matrix, --missing takes numbers")
    size, entries = len(plan.targets), range(plan.targets[0], plan.targets[-1] + 1)

    def is_row(cells: list[str]) -> bool:
        return plan.source is not None and len(cells) == width and not is_plain_comment(cells)

    precision = np.float64 if request.weights else np.float32
    row_names: list[str] = []
    parts: list[tuple[np.ndarray, ...]] = []
    height = arcs = gaps = silent = 0
    for block in table.blocks(Body(square.rows[0], width, "a row of the matrix", is_row), notes):
        if plan.source is not None:
            cells = block.cells(plan.source)
            row_names += [clean(cells.raw(at).decode()) for at in range(len(block.lines))]
        places, values = _entries(block, entries)
        is_gap = np.isnan(values) | np.isin(values, codes)
        silent += int(np.sum(np.bincount(places[is_gap] // size) >= size - 1))
        rows, columns = np.divmod(places[~is_gap].astype(np.int32), size)
        # Unless they are asked for, the values only serve for checks and notes.
        parts.append((rows + height, columns, values[~is_gap].astype(precision)))
        height, arcs, gaps = height + len(block.lines), arcs + len(rows), gaps + int(is_gap.sum())
        limits.check_size(arcs=arcs)
    sources, targets, values = map(np.concatenate, zip(*parts, strict=True))
    del parts
    while height > size and row_names:
        if key(row_names[-1]) not in _MARGINS and height - 1 in sources[-1:]:
            break  # This row has entries and is no total, so it is part of the matrix.
        notes.append(f"skipped the row {shown(row_names.pop())} below the matrix")
        height -= 1
        kept = np.searchsorted(sources, height)
        sources, targets, values = sources[:kept], targets[:kept], values[:kept]
    if height != size:
        raise InputError(
            f"a matrix of {counted(height, 'row')} and {counted(size, 'column')}, but a "
            f"network's is square{_odd_names(row_names, square.names)}; a two-mode table of "
            "people and groups is not read"
        )
    if all(name.endswith(".0") for name in row_names):
        row_names = list(map(whole_number, row_names))
    labels, order = _labels(row_names, square.names, size, profile, notes)
    check_labels(labels)
    if order is not None:
        targets = order[targets]
    if gaps:
        notes.append(f"read {counted(gaps, 'missing value')} as no tie")
    edges = EdgeList(labels, sources, targets, values)
    if size >= thresholds.LEAST_ROWS and "" not in (request.missing or ()):
        _ask_about_codes(edges, request.weights)
    if len(sources) > 2 and (np.all(sources <= targets) or np.all(sources >= targets)):
        edges = replace(edges, unclear_direction="only one triangle of the matrix is filled")
    elif silent and arcs + gaps < size * (size - 1):  # Else a gap is how this matrix says no.
        edges = replace(edges, plan={"response_rate": 1 - silent / size})
    return weighed(edges, request, notes, "the matrix")


def _ask_about_codes(edges: EdgeList, weights: str | None) -> None:
    """Ask about values such as 9 if they fill a row, or stand among nothing but 0 and 1."""
    edges = edges.only(edges.sources != edges.targets)  # A code on the diagonal does no harm.
    values = np.asarray(edges.weights)
    is_code = np.isin(values, TIE_CODES)
    if not is_code.any() or 8 in values:  # A scale that has 8 may well go on to 9 and 10.
        return
    fills_row = np.bincount(edges.sources[is_code]).max() >= len(edges.labels) - 1
    if fills_row or (not weights and codes_among_ties(map(str, np.unique(values)))):
        codes = tuple(f"{code:g}" for code in np.unique(values[is_code]))
        doubt = f"{listed(codes)} in the matrix may be a code for no answer, or for no possible tie"
        ties = "if every entry but 0 is a tie", {"missing": ("",)}
        raise OpenQuestions(Question(doubt, ("if so", {"missing": codes}), ties))


def _check_last_row(profile: Profile, square: _Square, width: int) -> None:
    """Short rows count as filled up with blanks, but a file's end may also be missing."""
    last = profile.table.last_row()
    is_ragged = any(len(row.cells) < width for row in square.rows if row.offset != last.offset)
    if not is_ragged and 1 < len(last.cells) < width and not last.marked:
        reason = f"it has {len(last.cells)} cells of {width}, so the matrix is not square"
        raise profile.table.refuse(last.line, "a row of the matrix", reason)


def _entries(block: Block, columns: range) -> tuple[np.ndarray, np.ndarray]:
    """Return the places and values of the entries that are not 0, with NaN for a missing one."""
    buffer, starts, ends = block.grid[:3]
    part = slice(columns.start, columns.stop)
    cells = Cells(buffer, starts[:, part].ravel(), ends[:, part].ravel())
    places = np.flatnonzero(~_are_plain_zeros(cells))
    cells = cells.take(places)
    values = read_numbers(cells)
    if len(words := np.flatnonzero(np.isnan(values))):
        interner = Interner()
        found = interner.add(cells.take(words))
        texts = [clean(text) for text in interner.texts()]
        values[words] = np.array([_entry(text) for text in texts])[found]
        if len(wrong := np.flatnonzero(np.isnan(values))):
            row, column = divmod(int(places[wrong[0]]), len(columns))
            raise InputError(
                f"line {block.lines[row]}, column {columns[column] + 1}: "
                f"{shown(clean(cells.raw(wrong[0]).decode()))} in a matrix is not a number"
            )
        values[words[np.array([bool(t) and is_missing_word(t) for t in texts])[found]]] = np.nan
    return places[values != 0], values[values != 0]


def _are_plain_zeros(cells: Cells) -> np.ndarray:
    """Most cells are blank or hold 0, which a file spells in one way. They need no parsing."""
    lengths = cells.ends - cells.starts
    spelt = (cells.raw(at) for at in range(min(len(lengths), _CORNER)))
    zero = next((raw for raw in spelt if raw and _entry(raw.decode()) == 0), b"")
    if not zero or is_missing_word(zero.decode().strip()):
        return lengths == 0
    # At each byte of the buffer, the text that begins there.
    padded = cells.buffer + bytes(len(zero))
    texts = np.ndarray(len(cells.buffer) + 1, f"S{len(zero)}", padded, strides=(1,))
    return (lengths == 0) | ((lengths == len(zero)) & (texts[cells.starts] == zero))


def _are_made_up(names: Sequence[str]) -> bool:
    """Whether a program made up these names, as in V1, V2… or 0, 1…"""
    return counts_up([re.sub(r"^(v|x|var|col|column|row)", "", key(name)) for name in names])


def _odd_names(rows: Sequence[str], columns: Sequence[str]) -> str:
    for own, others, what in ((rows, columns, "column"), (columns, rows, "row")):
        known = set(map(matrix_key, others))
        if 0 < len(odd := [name for name in own if matrix_key(name) not in known]) < len(own):
            return f" (no {what} is called {listed(odd, 3)})"
    return ""


def _labels(
    rows: list[str], columns: list[str], size: int, profile: Profile, notes: list[str]
) -> tuple[list[str], np.ndarray | None]:
    """Return the labels, and each column's node if the columns have an order of their own."""
    if not (rows and columns):
        if not (rows or columns):
            notes.append("the matrix has no names, so its nodes are called 1, 2… by row")
        return rows or columns or [str(node + 1) for node in range(size)], None
    for spelling in (str, matrix_key):
        if list(map(spelling, rows)) == list(map(spelling, columns)):
            return rows, None
        numbers = {spelling(name): node for node, name in enumerate(rows)}
        if len(numbers) == size and numbers.keys() == set(map(spelling, columns)):
            return rows, np.array([numbers[spelling(name)] for name in columns], dtype=np.int32)
    if _are_made_up(columns) or _are_made_up(rows):
        return rows if _are_made_up(columns) else columns, None
    if not profile.request.format:
        doubt = f"the matrix has rows {listed(rows, 3)} but columns {listed(columns, 3)}"
        same = "if these are the same nodes in the same order", {"format": "matrix"}
        raise OpenQuestions(Question(doubt + _odd_names(rows, columns), same))
    notes.append("the columns are taken to be the rows' nodes, in the same order")
    return rows, None
