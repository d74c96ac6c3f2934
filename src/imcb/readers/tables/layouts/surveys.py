"""Read a survey: a row per person, columns that name others, and any other columns."""

from collections import Counter
from dataclasses import replace

import numpy as np

from imcb.errors import InputError
from imcb.readers import vocabulary
from imcb.readers.cells.interning import Coded, clean, clean_all
from imcb.readers.cells.numerals import parse_tick
from imcb.readers.edges import EdgeList
from imcb.readers.questions import Question
from imcb.readers.tables.column_checks import check_columns
from imcb.readers.tables.layouts.survey_columns import unpack
from imcb.readers.tables.plan import Plan
from imcb.readers.tables.profile import Profile, label_of
from imcb.readers.tables.ties import Ties, resolve
from imcb.support.messages import listed, shown


def read(profile: Profile, plan: Plan, notes: list[str]) -> EdgeList:
    assert plan.source is not None
    names, everything = profile.names, range(len(profile.names))
    asked = [names[at] or str(at + 1) for at in plan.targets]
    notes.append(
        f"the people of column {profile.columns[plan.source]} name others in {listed(asked, 8)}"
    )
    questions = list(dict.fromkeys(vocabulary.questions(asked)))
    if len(set(plan.ticked)) < len(plan.ticked) if plan.ticked else len(questions) > 1:
        pooled = f"the answers to {listed(questions)} are pooled"
        chosen = "if that is right", plan.options(profile)
        doubt = Question(pooled, chosen, otherwise="if not, pick the columns with --target")
        notes.append(pooled if profile.targets else doubt)
    # Between spaces, a row can only lack cells at its end, or the later ones would shift.
    may_be_short = plan.targets == tuple(everything[-len(plan.targets) :])
    body = profile.body("a person's row", (plan.source,))._replace(may_be_short=may_be_short)
    columns, lines = profile.table.columns(body, everything, notes)
    persons = columns[plan.source]
    people = Counter(map(label_of, clean_all(persons.raw)))
    answers = [
        (_named(profile, plan, place, columns[at], people), columns[at].codes.tolist())
        for place, at in enumerate(plan.targets)
    ]
    rows = (
        (line, persons.raw[code], [name for named, codes in answers for name in named[codes[row]]])
        for row, (line, code) in enumerate(zip(lines.tolist(), persons.codes.tolist(), strict=True))
    )
    edges = replace(Ties.of(rows).edges, is_survey=True, undirected=False)
    row_of = np.searchsorted(lines, edges.lines)
    filters = [at for at, _ in plan.filters]
    others = [at for at in everything if at in filters or at not in (plan.source, *plan.targets)]
    ties = Ties(edges, {at: columns[at].take(row_of) for at in others})
    ties = resolve(profile, plan, ties, notes)
    check_columns(profile, plan, ties, notes)
    return ties.edges


def _named(
    profile: Profile, plan: Plan, place: int, column: Coded, people: Counter[str]
) -> list[list[str]]:
    """Return the cells of those whom each of a column's distinct cells names."""
    where = f"column {profile.columns[plan.targets[place]]}"
    if plan.ticked:
        labels = list(map(label_of, clean_all(column.raw)))
        if odd := [label for label in labels if label and parse_tick(label) is None]:
            raise InputError(f"{where} holds tick boxes, but also {shown(odd[0])}")
        return [[plan.ticked[place]] if parse_tick(label) else [] for label in labels]
    if not plan.separator:
        return [[cell] if cell else [] for cell in column.raw]
    lists = [unpack(clean(cell), plan.separator, people) for cell in column.raw]
    if plan.separator == "," and any("," in person for person in people):
        for names in lists:
            if strangers := [name for name in names if label_of(name) not in people]:
                raise InputError(
                    f"{where}: names hold a comma and commas also separate them, so it is unclear "
                    f"who {listed(strangers)} are; put semicolons between the names"
                )
    return lists
