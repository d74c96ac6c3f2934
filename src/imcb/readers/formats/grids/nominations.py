"""Survey tables: a row per person, a column for each one they name, and any other columns."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from imcb.errors import InputError
from imcb.readers.edges import EdgeList
from imcb.readers.formats.grids.adjacency import read_adjacency
from imcb.readers.formats.grids.neighbours import Naming, Roster, edges_of
from imcb.readers.tables import columns
from imcb.readers.tables.columns import Request, families, key, stem
from imcb.readers.tables.evidence import counts_up, doubt, holds_nodes, sample_rows, unpacked
from imcb.readers.tables.missing import is_missing_word
from imcb.readers.tables.numerals import is_number
from imcb.readers.tables.rows import Row, Table
from imcb.readers.tables.titles import MOST_TITLES, find_top, note_titles, without_units
from imcb.support.messages import counted, listed, shown

_NAMING = re.compile(
    "friend|alter|nom|pick|choice|advi[cs]|contact|peer|neighbo|colleague|partner|target|"
    "freund|amig|^(ami|net|tie|link|to|bff)s?$"
)
_OWN = re.compile("(ego|respondent|student|pupil|resp|source|from|person|node|user)?(id|name)?")
_PACKINGS = ("[;|]", ",", r"\s")


class _Survey(NamedTuple):
    header: Row
    names: list[str]
    rows: list[Row]

    def cells(self, column: int) -> list[str]:
        return [row.cells[column] if column < len(row.cells) else "" for row in self.rows]


class _Question(NamedTuple):
    """Columns that may name people, and how well they match the column `own`."""

    own: int
    named: list[int]
    packing: str  # what separates several names in one cell
    known: float  # the share of those named who have a row
    covered: float  # the share of the rows that someone names
    repeats: float  # the share of rows that name someone twice, or their own person


def is_nominations(table: Table, request: Request) -> bool:
    if (
        len(table.head) < 2
        or request.header is False
        or not (survey := _survey(table, request, []))
    ):
        return _is_packed_list(table, request)
    names, ends = survey.names, columns.named_ends(survey.names)
    asked = _questions(survey, None)
    if ends:  # only `source,target,target2`, or several targets in a cell
        asked = [q for q in asked if q.own == ends[0] and ends[1] in q.named]
    if not asked:
        _check_other_columns(table, survey, request, ends)
        return False
    question, own = asked[0], survey.cells(asked[0].own)
    is_called_so = bool(question.packing or _NAMING.search(stem(names[question.named[0]])))
    # A list of edges that are numbered 1, 2… looks the same, but names some by their own number.
    is_plain = is_called_so and not question.repeats
    if len(question.named) == 2 and counts_up(own) and not is_plain:
        if question.covered < 0.6 or question.repeats > 0.2 * is_called_so:
            return False
        reason = f"{listed([names[c] for c in question.named])} may be an edge or two nominations"
    elif len(asked) > 1:
        stems = listed([stem(names[q.named[0]]) for q in asked])
        reason = f"the columns {stems} each name people; choose among them with --target"
    elif len(set(own)) < len(own):
        reason = f"it looks like a survey, but {shown(names[question.own])} repeats a person"
    else:
        return True
    raise doubt(table, survey.rows, reason, "--format nominations")


def read_nominations(table: Table, request: Request, notes: list[str]) -> EdgeList:
    origin = table.origin
    survey = None if request.header is False else _survey(table, request, notes)
    if survey is None:
        if not (packing := _packing_without_header(table)):
            return read_adjacency(table, request, notes)
        rows = [row for row in table.rows() if not row.marked]
        lists = [Naming(r, r.cells[0], unpacked("".join(r.cells[1:]), packing)) for r in rows]
        return edges_of(origin, lists, request, True, notes)
    names, (own, named, packing) = survey.names, _choose(survey, request, origin)
    others = [c for c, name in enumerate(names) if name and c != own and c not in named]
    notes.append(
        f"each arc runs from {shown(names[own])} to one of {listed([names[c] for c in named], 8)}"
        " (--direction reversed lets influence run from those who are named)"
    )
    rows = [r for r in table.rows() if r.line >= survey.rows[0].line and not r.marked]
    rows = [row for row in rows if row.cells != survey.header.cells]
    for row in rows:
        # Between spaces, a gap would shift the later cells.
        shifted = table.dialect.separator is None and len(row.cells) < len(names)
        if any(row.cells[len(names) :]) or (shifted and max(others, default=0) > min(named)):
            reason = f"it has {counted(len(row.cells), 'cell')} where {len(names)} are expected"
            raise table.refuse(row.line, "a person's row", reason)
    cells = [survey._replace(rows=rows).cells(column) for column in range(len(names))]
    for column in others:
        if all(is_number(cell) or is_missing_word(cell) for cell in cells[column]):
            cells[column] = ["" if is_missing_word(cell) else cell for cell in cells[column]]
    namings = [
        Naming(
            row,
            cells[own][at],
            [name for column in named for name in unpacked(cells[column][at], packing)],
            {names[column]: cells[column][at] for column in others},
        )
        for at, row in enumerate(rows)
    ]
    return edges_of(origin, namings, request, True, notes)


def _survey(table: Table, request: Request, notes: list[str]) -> _Survey | None:
    rows = [row for row in table.head if not row.marked]
    for at, row in enumerate(rows[: min(MOST_TITLES, len(rows) - 1)]):
        below = {cell for other in rows[at + 1 :] for cell in other.cells}
        if any(cell in below for cell in row.cells if cell):
            break
        if row.filled > 2 and families(row.cells) and not any(map(is_number, row.cells)):
            stems = {stem(cell) for cell in below}
            if not any(stem(row.cells[family[0]]) in stems for family in families(row.cells)):
                note_titles(rows[:at], notes)
                return _below(table, row, row.cells, notes)
    top = find_top(table, request, own := list[str]())
    if not (top.header and top.rows):
        return None
    notes += own
    return _below(table, top.header, top.names, [])


def _below(table: Table, header: Row, names: list[str], notes: list[str]) -> _Survey:
    rows = sample_rows(table) if len(names) > 2 else table.head
    rows = [row for row in rows if row.line > header.line and not row.marked]
    if all(len(row.cells) == len(names) + 1 for row in rows) and rows[:1] and rows[0].cells[-1]:
        names = ["", *names]  # R leaves the row names out of the header
    return _Survey(header, names, without_units(rows, notes))


def _question(survey: _Survey, own: int, named: list[int]) -> _Question:
    roster = Roster(people := survey.cells(own))
    cells = list(zip(*map(survey.cells, named), strict=True))
    packing = _packing([cell for row in cells for cell in row], roster)
    lists = [
        roster.named([name for cell in row_cells for name in unpacked(cell, packing)], row)
        for row_cells, row in zip(cells, survey.rows, strict=True)
    ]
    everyone = [name for names in lists for name in names]
    pairs = zip(map(roster.label, people), lists, strict=True)
    repeats = sum(len({person, *names}) <= len(names) for person, names in pairs)
    known = sum(name in roster.nodes for name in everyone) / max(len(everyone), 1)
    covered = len(roster.nodes.intersection(everyone)) / max(len(roster.nodes), 1)
    return _Question(own, named, packing, known, covered, repeats / max(len(lists), 1))


def _packing(cells: Sequence[str], roster: Roster) -> str:
    """What separates the names, if cells that are no one's label hold those of several."""
    strange = [cell for cell in set(cells) if cell and roster.label(cell) not in roster.nodes]
    for packing in _PACKINGS:
        lists = [names for cell in strange if len(names := unpacked(cell, packing)) > 1]
        parts = [roster.label(name) in roster.nodes for names in lists for name in names]
        if parts and sum(parts) > 0.6 * len(parts):
            return packing
    return ""


def _packing_without_header(table: Table) -> str:
    rows = [row for row in table.head if not row.marked]
    if any(len(row.cells) > 2 for row in rows) or table.dialect.separator is None:
        return ""
    return _packing(["".join(r.cells[1:]) for r in rows], Roster(r.cells[0] for r in rows))


def _is_packed_list(table: Table, request: Request) -> bool:
    people = [row.cells[0] for row in table.head if not row.marked]
    return len(set(people)) == len(people) and bool(_packing_without_header(table))


def _best_own(survey: _Survey, named: list[int], own: int | None) -> _Question | None:
    """The person's column is the one that the nominations match."""
    names = survey.names
    fitting = [
        c
        for c, name in enumerate(names[:50])
        if c not in named and (c < named[0] or _OWN.fullmatch(key(name))) and any(survey.cells(c))
    ]
    found = [_question(survey, c, named) for c in (fitting if own is None else [own])]

    def merit(question: _Question) -> tuple[bool, bool, bool, float]:
        people, name = survey.cells(question.own), key(names[question.own])
        is_called_so = bool(name and _OWN.fullmatch(name))
        distinct = len(set(people)) == len(people)
        return question.known >= 0.3, is_called_so, distinct and bool(name), question.known

    return max(found, key=merit, default=None)


def _questions(survey: _Survey, own: int | None) -> list[_Question]:
    names, found = survey.names, list[_Question]()
    groups = families(names)
    groups += [[c] for c in range(1, len(names)) if _may_be_packed(survey.cells(c))]
    for named in groups:
        word = stem(names[named[0]])
        is_pair = len(named) == 2 and columns.NUMBERED_THING.fullmatch(word)
        if is_pair or columns.is_measure(word) or not (question := _best_own(survey, named, own)):
            continue
        people = survey.cells(question.own)
        if len(named) == 1:
            fits = question.packing and not any(named[0] in q.named for q in found)
            fits = fits and len(set(people)) == len(people)
        elif _NAMING.search(word):
            fits = question.known >= 0.3 or (len(named) > 2 and question.repeats < 0.2)
            fits = fits and question.repeats < 0.5
        else:
            fits = question.known >= 0.7 and question.covered >= 0.4 and question.repeats <= 0.1
            fits = fits and len(set(people)) == len(people)
        found += [question] * bool(fits)
    return found


def _may_be_packed(cells: Sequence[str]) -> bool:
    return any(re.search(r"[;|,\s]", cell) for cell in cells)


def _naming_columns(survey: _Survey, own: int) -> list[int]:
    """Those whose cells are people, whatever they are called."""
    others = [c for c, name in enumerate(survey.names[:200]) if c != own and name]
    found = [_question(survey, own, [c]) for c in others if not columns.is_measure(survey.names[c])]
    found = [question for question in found if question.known >= 0.6 and question.repeats <= 0.1]
    most = max((question.covered for question in found), default=0)
    numbers = Roster(survey.cells(own)).are_numbers
    return [q.named[0] for q in found if not numbers or q.covered >= 0.4 * most]


def _check_other_columns(
    table: Table, survey: _Survey, request: Request, ends: tuple[int, int] | None
) -> None:
    """Names such as `best friend` and `study partner` say nothing, but their cells do."""
    own = next((c for c, name in enumerate(survey.names) if name), 0)
    people = survey.cells(own)
    if ends or len(survey.names) < 3 or len(set(people)) < len(people):
        return
    named, roster = _naming_columns(survey, own), Roster(people)
    is_edge_number = counts_up(people) and len(named) == 2 and own + 1 == named[0]
    if len(named) < 2 or (roster.are_numbers and request.weights):
        return
    cells = zip(survey.rows, *map(survey.cells, named), strict=True)
    lists = [roster.named(rest, row) for row, *rest in cells]
    firsts = [[roster.label(who), *names[:1]] for who, names in zip(people, lists, strict=True)]
    has_gaps = any(len(names) < len(named) for names in lists)
    if holds_nodes([names[1:] for names in lists], firsts) and (has_gaps or not is_edge_number):
        reason = f"the columns {listed([survey.names[c] for c in named])} all name people"
        raise doubt(table, survey.rows, reason, "--format nominations")


def _choose(survey: _Survey, request: Request, origin: str) -> tuple[int, list[int], str]:
    """The person's column, those of the nominations, and what separates names in a cell."""
    names = survey.names
    own = columns.asked_column(request.source, names, len(names), origin)
    if request.target is not None:
        named = []
        for word in str(request.target).split(","):
            family = [c for c, name in enumerate(names) if key(word) and stem(name) == key(word)]
            named += family or [columns.asked_column(word.strip(), names, len(names), origin) or 0]
    elif len(asked := _questions(survey, own)) > 1:
        raise InputError(
            f"{origin}: the columns {listed([stem(names[q.named[0]]) for q in asked])} each name "
            "people; choose with --target, and put commas between several"
        )
    elif asked:
        return asked[0][:3]
    else:
        own = next((c for c, name in enumerate(names) if name), 0) if own is None else own
        named = _naming_columns(survey, own) or next(iter(families(names)), [])
    question = _best_own(survey, named, own) if named else None
    if question is None or question.own in named:
        raise InputError(
            f"{origin}: cannot tell which of {listed(names, 12)} are the person and the "
            "nominations; name them with --source and --target"
        )
    return question[:3]
