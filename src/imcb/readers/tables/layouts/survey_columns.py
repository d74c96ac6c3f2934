"""Which columns of a survey hold the person, and which name others.

Columns whose names differ only by their last number are the answers to one question. A question
names people if its cells are people who have a row, several such people each, or ticks under
headings that are such people.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice, pairwise
from typing import NamedTuple

from imcb.readers import thresholds, vocabulary
from imcb.readers.cells.labels import split_names
from imcb.readers.cells.missing import possible_codes
from imcb.readers.tables.header import counts_up
from imcb.readers.tables.plan import Candidate, Evidence, Plan
from imcb.readers.tables.profile import Column, Pair, Profile, label_of
from imcb.readers.vocabulary import RESPONDENT, matrix_key, stem
from imcb.support.messages import listed

# Patterns for what separates names, and how the same may stand inside one name.
_SEPARATORS = {"[;|\n]": (), ",": (", ", ","), r"\s": (" ",)}
_WORD_START = re.compile(r"(?<![^\W_])[^\W_]|\d+$")


class _Answers(NamedTuple):
    """Columns that may name people, and how well they match the column `person`."""

    person: Column
    columns: list[Column]
    known: float  # the share of those named who have a row
    reached: float  # the share of the people that they name, of as many as they could
    separator: str = ""
    ticked: tuple[str, ...] = ()

    @property
    def is_called_so(self) -> bool:
        return bool(vocabulary.NOMINATION.search(stem(self.columns[0].name)))

    def plan(self) -> Plan:
        targets = tuple(column.at for column in self.columns)
        return Plan(
            "nominations", self.person.at, targets, separator=self.separator, ticked=self.ticked
        )


def candidates(profile: Profile) -> Iterator[Candidate]:
    is_told = profile.request.format == "nominations"
    if profile.targets:
        yield from _as_asked(profile, is_told)
        return
    if not profile.top.header:
        return
    if not (found := _naming_questions(profile)):
        yield from [_undecided(profile)] * is_told
        return
    columns = sorted(
        (column for answers in found for column in answers.columns), key=lambda c: c.at
    )
    pooled, names = _match(found[0].person, columns), [column.name for column in columns]
    reason = f"the columns {listed(names)} name people of column {pooled.person}"
    are_single = len(found) == len(columns) and not pooled.separator
    if len(set(map(stem, names))) > 1 and len(found) > 1 and not are_single:
        for answers in sorted(found, key=lambda answers: not answers.is_called_so):
            yield Candidate(
                answers.plan(),
                Evidence.PLAUSIBLE,
                f"{reason}; pick one question with --target, or several with commas between them",
            )
    elif is_told:
        yield Candidate(pooled.plan(), Evidence.STATED)
    elif len(columns) > 1 or pooled.separator:
        evidence = Evidence.PLAUSIBLE if are_single else _evidence(profile, pooled)
        is_unlikely = pooled.reached <= thresholds.KNOWN_NAMES
        is_unlikely = is_unlikely or (are_single and all(map(vocabulary.is_kind_of_node, names)))
        if not (is_unlikely and _are_numbered_edges(pooled)):
            yield Candidate(pooled.plan(), evidence, reason)


def _evidence(profile: Profile, answers: _Answers) -> Evidence:
    ends = [profile.columns[at] for at in vocabulary.named_ends(profile.names) or ()]
    if ends and ends[0] is answers.person and ends[1] in answers.columns:
        return Evidence.STATED
    is_edge_list = (ends and Pair.of(*ends).avoids_loops) or _are_numbered_edges(answers)
    least = thresholds.KNOWN_IF_CALLED_SO if answers.is_called_so else thresholds.KNOWN_NAMES
    is_known = answers.known >= least
    return Evidence.CERTAIN if is_known and not is_edge_list else Evidence.PLAUSIBLE


def separator_of(cells: Sequence[str], people: Counter[str]) -> str:
    """Return what separates the names, if cells that are nobody's label hold those of several."""
    strange = [cell for cell in set(cells) if label_of(cell) not in people]
    for separator in _SEPARATORS:
        several = [cell for cell in strange if re.search(separator, cell.strip())]
        names = [label_of(name) for cell in several for name in unpack(cell, separator, people)]
        if names and sum(name in people for name in names) >= thresholds.KNOWN_NAMES * len(names):
            return separator
    return ""


def unpack(cell: str, separator: str, people: Counter[str]) -> list[str]:
    """Split a cell into names. Parts that together are a person, as in `Lee, Ann`, stay one."""
    if not separator or label_of(cell) in people:
        return [cell]
    names: list[str] = []
    for part in split_names(cell, separator):
        joined = [f"{name}{glue}{part}" for name in names[-1:] for glue in _SEPARATORS[separator]]
        if whole := next((name for name in joined if label_of(name) in people), None):
            names[-1] = whole
        else:
            names.append(part)
    return names


def _as_asked(profile: Profile, is_told: bool) -> Iterator[Candidate]:
    """Follow --target. One column may also be meant as the second end of an edge list."""
    columns = [profile.columns[at] for at in profile.targets]
    if (answers := _best_match(profile, columns)) is None:
        yield _undecided(profile)
    elif is_told or len(columns) > 1 or answers.separator:
        is_clear = profile.source is not None or answers.known >= thresholds.KNOWN_IF_CALLED_SO
        is_clear = is_clear or answers.person.is_called(RESPONDENT)
        is_clear = is_clear and (answers.known > 0 or not answers.ticked)
        yield Candidate(answers.plan(), Evidence.STATED) if is_clear else _undecided(profile)
    elif profile.top.header:
        for whole in _naming_questions(profile):
            if columns[0] in whole.columns and len(whole.columns) > 1:
                reason = f"column {columns[0]} is one of {len(whole.columns)} that name people"
                yield Candidate(whole.plan(), Evidence.CERTAIN, reason)


def _undecided(profile: Profile) -> Candidate:
    reason = (
        f"cannot tell which of {listed(profile.names, 12)} are the person and the nominations; "
        "name them with --source and --target"
    )
    return Candidate(Plan("nominations"), Evidence.NONE, reason)


def _naming_questions(profile: Profile) -> list[_Answers]:
    """Return the questions that name people. Single columns count only if no others do."""
    usable = [
        column
        for column in profile.columns
        if column.name
        and column.at not in (profile.source, *profile.sites)
        # A single letter, as in n1 and n2, may stand for anything.
        and not vocabulary.is_measure(stem(column.name) if stem(column.name)[1:] else column.name)
    ]
    questions: dict[str, list[Column]] = defaultdict(list)
    for column, asked in zip(usable, vocabulary.questions([c.name for c in usable]), strict=True):
        questions[asked].append(column)
    groups = [
        group for name, group in questions.items() if name and len({c.key for c in group}) > 1
    ]
    groups = [g for g in groups if len(g) > 2 or not vocabulary.NUMBERED_THING.fullmatch(g[0].key)]
    # Tick boxes are headed by people, so their names may have nothing in common.
    grouped = {column for group in groups for column in group}
    boxes = [column for column in usable if column.is_ticks and column not in grouped]
    matched = (_best_match(profile, group) for group in [*groups, boxes] if len(group) > 1)
    # A table of nothing but a person and tick boxes is a matrix.
    others = sum(bool(c.name) and c.key not in vocabulary.TOTAL for c in profile.columns[1:])
    several = [a for a in matched if a and len(a.ticked) < others and _names_people(profile, a)]
    taken = {column for answers in several for column in answers.columns}
    alone = [_best_match(profile, [column]) for column in usable if column not in taken]
    single = [answers for answers in alone if answers and _names_people(profile, answers)]
    found = [*several, *(answers for answers in single if answers.separator)] or single
    best = max(found, key=lambda a: (a.is_called_so, a.known, -a.person.at), default=None)
    return [answers for answers in found if best and answers.person is best.person]


def _best_match(profile: Profile, columns: list[Column]) -> _Answers | None:
    """Match the columns with the person's, which is the one whose labels they hold."""
    if profile.source is not None:
        return _match(profile.columns[profile.source], columns)

    def may_be_person(column: Column) -> bool:
        if column in columns or column.at in profile.sites or column.is_ticks:
            return False
        # Any column of numbers may match by chance, so ids must come first or be called so.
        is_first = column.at < columns[0].at and bool(column.name or columns[1:])
        is_id = column.kind == "whole numbers" and is_first
        is_fit = is_id or column.kind == "text" or column.is_called(RESPONDENT)
        return is_fit and (len(columns) > 1 or bool(profile.targets) or profile.people[column])

    def merit(answers: _Answers) -> tuple[bool, bool, bool, float]:
        is_known, person = answers.known >= thresholds.KNOWN_IF_CALLED_SO, answers.person
        is_unique = profile.people[person] and bool(person.key)
        return is_known, person.is_called(RESPONDENT), is_unique, answers.known

    people = filter(may_be_person, profile.people)
    return max((_match(person, columns) for person in people), key=merit, default=None)


def _match(person: Column, columns: list[Column]) -> _Answers:
    people, separator, ticked = person.counts, "", tuple[str, ...]()
    named: Counter[str] = Counter()
    if len(columns) > 1 and all(column.is_ticks for column in columns):
        named.update(ticked := _ticked(columns, people))
    else:
        for column in columns:
            named.update(column.counts)
    cells = [
        cell
        for column in columns
        if not "".join(column.counts).isdigit()
        for cell in column.cells
        if cell
    ]
    if not ticked and (separator := separator_of(cells, people)):
        cells = [cell for column in columns for cell in column.cells]
        named = Counter(label_of(n) for cell in cells for n in unpack(cell, separator, people))
    strangers = list(named.keys() - people.keys())
    words = [label for label in strangers if person.is_numeric and not label.isdigit()]
    for code in ["", *possible_codes(strangers), *(words if len(words) < len(named) else ())]:
        del named[code]
    known = [count for label, count in named.items() if label in people]
    could = len(people) if ticked else min(len(people), named.total())
    shares = sum(known) / max(named.total(), 1), len(known) / max(could, 1)
    return _Answers(person, columns, *shares, separator, ticked)


def _ticked(columns: list[Column], people: Counter[str]) -> tuple[str, ...]:
    """Return whom each tick box names: its heading, less the question that stands before that."""
    headings = [column.name for column in columns]
    spellings = {matrix_key(person): person for person in people}
    questions: set[str] = set()
    for heading in headings:
        words = _WORD_START.finditer(heading)
        starts = (
            word.start() for word in words if matrix_key(heading[word.start() :]) in spellings
        )
        questions.update(heading[:start] for start in islice(starts, 1))
    names = []
    for heading in headings:
        start = max((len(text) for text in questions if heading.startswith(text)), default=0)
        name = heading[start:].removesuffix("]" if start else "")
        names.append(name if name in people else spellings.get(matrix_key(name), name))
    return tuple(names)


def _names_people(profile: Profile, answers: _Answers) -> bool:
    person, columns = answers.person, answers.columns
    if answers.ticked:
        # Nobody ticks their own box, but answers to items numbered 1, 2… fall there as anywhere.
        boxes = dict(zip(answers.ticked, columns, strict=True))
        own = [boxes[who].labels[row] for row, who in enumerate(person.labels) if who in boxes]
        is_own_blank = len(set(own) - {""}) <= 1 and any(len(c.counts) for c in columns)
        return is_own_blank and min(answers.known, answers.reached) >= thresholds.KNOWN_NAMES
    if all(column.is_ticks for column in columns) and len(person.counts) > 2:
        return False
    # A slip is a person who names themselves, or someone twice running.
    pairs = [*pairwise(columns), *((person, column) for column in columns)]
    cells = (cell for one, other in pairs for cell in zip(one.labels, other.labels, strict=True))
    slips = sum(first == second and first in person.counts for first, second in cells)
    is_careful = slips <= thresholds.SLIPS * sum(column.counts.total() for column in columns)
    is_varied = person.kind == "text" or answers.reached >= thresholds.IDS_REACHED
    if answers.is_called_so and len(columns) > 1:
        is_known = answers.known >= thresholds.KNOWN_IF_CALLED_SO
        return (is_careful or is_varied) and (is_known or person.is_unique)
    # Names do not match by chance, as numbers do.
    is_text = person.kind == "text" and len(columns) > 1
    least = thresholds.KNOWN_IF_CALLED_SO if is_text else thresholds.KNOWN_NAMES
    return is_careful and is_varied and answers.known >= least and profile.people[person]


def _are_numbered_edges(answers: _Answers) -> bool:
    """Whether these may as well be the two ends of edges that are numbered 1, 2…"""
    is_full = all(column.counts.total() == len(column.cells) for column in answers.columns)
    is_pair = len(answers.columns) == 2 and is_full and not answers.is_called_so
    return is_pair and counts_up(answers.person.cells)
