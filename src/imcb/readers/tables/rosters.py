"""Edge lists in which some rows are no ties: rosters of all pairs, and ties of strength 0."""

import numpy as np

from imcb.readers import thresholds, vocabulary
from imcb.readers.cells.interning import Coded, clean_all, count_distinct
from imcb.readers.cells.missing import SURE_TIES, codes_among_ties
from imcb.readers.cells.numerals import parse_number, parse_tick
from imcb.readers.edges import EdgeList, are_ties
from imcb.readers.questions import Answer, Question
from imcb.readers.tables.plan import Plan, spelt
from imcb.readers.tables.profile import Column, Profile
from imcb.readers.tables.ties import Ties
from imcb.readers.vocabulary import is_no_strength
from imcb.support.messages import counted, listed, shown

_DIAMETER = 3  # steps within which everyone in a roster's group reaches everyone else
_NAMED_COLUMNS = 3  # in a question
_ALL_ARE_TIES = "if every row is a tie", {"where": ("",)}


def without_non_ties(
    profile: Profile, plan: Plan, ties: Ties, notes: list[str], is_matrix: bool
) -> Ties:
    """Drop the rows that surely are no ties, and ask where some may be none."""
    if is_matrix or plan.attribute:
        entries = [*ties.signs.values(), *(ties.weights if is_matrix else ())]
        what = "the matrix" if is_matrix else f"attribute {shown(plan.attribute)}"
        return ties.only(are_ties(entries[0], what, notes)) if entries else ties
    columns = [column for column in plan.spare(profile) if not vocabulary.is_key(column.name)]
    watched = [c for c in columns if c.at in ties.columns and not profile.is_bare(c)]
    signs = {c: ties.signs[c.at] for c in columns if c.at in ties.signs}
    signs |= {c: _signs(c, ties.columns[c.at]) for c in watched}
    signs = {column: found for column, found in signs.items() if found.any()}
    is_counted = plan.weights and profile.request.weights == "counts"
    if not signs or is_counted or "" in (profile.request.where or ()):
        return ties

    # Where a table has several strengths, such as calls and messages, a 0 in one leaves a tie.
    strengths = [column for column in signs if vocabulary.strength_among([column.name])]
    amounts = strengths or [c for c in signs if len(signs) == 1 and not is_no_strength(c.name)]
    is_tie = np.ones(len(ties.edges.sources), dtype=bool)
    for column in amounts:
        is_sure = strengths == [column] and not plan.weights
        values = signs[column] if is_sure else np.where(signs[column] < 0, -1, 1)
        is_tie &= are_ties(values, f"column {column}", notes, spelt(profile, column.at))
    if not is_tie.all():
        return ties.only(is_tie)
    # A condition on the wave does not say which rows are ties, and one such as `net=2` may not.
    picks = [(at, test) for at, test in plan.filters if not vocabulary.is_key(profile.names[at])]
    if any(test.sign != "=" or profile.columns[at].is_ticks for at, test in picks):
        return ties

    proper = ties.edges.sources != ties.edges.targets
    counts = {column: int(np.count_nonzero((signs[column] == 0) & proper)) for column in signs}
    noes = {column: count for column, count in counts.items() if count}
    many = [c for c in noes if noes[c] > max(1, thresholds.ROSTER_NOES * proper.sum())]
    cells = {c: ties.values(c.at) for c in signs if c.at in ties.columns}
    codes = {c: found for c in cells if (found := codes_among_ties(cells[c]))}
    scales = [column for column in watched if len(set(column.cells)) > 1]
    may_be_roster = (many or scales) and not (plan.weights or picks)
    is_roster = may_be_roster and _has_all_pairs(ties.edges.only(proper))
    agree = all(c not in codes and np.array_equal(signs[c] == 0, signs[many[0]] == 0) for c in many)
    if is_roster and many and agree:
        rows = counted(noes[many[0]], "row")
        notes.append(f"dropped {rows} with 0 or no in column {many[0]} as no ties")
        return ties.only(signs[many[0]] != 0)

    def answer(column: Column) -> Answer:
        test = ">0" if column.is_numeric else f"={','.join(filter(parse_tick, column.counts))}"
        if column in codes:
            test = f"={','.join(sorted(x for x in cells[column] if parse_number(x) in SURE_TIES))}"
        what = listed(codes[column]) if column in codes else "0 or no"
        where = (spelt(profile, column.at) + test,)
        return f"if {what} in column {column} means no tie", {"where": where}

    # An unnamed column in which hardly any value recurs holds times, and the first of those is 0.
    amounts = [c for c in amounts if c.name or not _are_times(c)]
    ticks = [c for c in noes if c.is_ticks and not is_no_strength(c.name)]
    doubtful = [*codes, *ticks, *(c for c in noes if c in amounts or (is_roster and c in many))]
    if answers := [answer(column) for column in dict.fromkeys(doubtful)][:_NAMED_COLUMNS]:
        notes.append(Question("some rows may be no ties", *answers, _ALL_ARE_TIES))
    elif is_roster and scales and len(ties.edges.labels) >= thresholds.LEAST_ROWS:
        scale = f"column {scales[0]}, which has {listed(sorted(set(scales[0].cells)))}"
        otherwise = f"if not, pick the ties with --where, such as by {scale}"
        notes.append(Question("every pair has a row", _ALL_ARE_TIES, otherwise=otherwise))
    return ties


def _are_times(column: Column) -> bool:
    is_varied = 2 * len(column.counts) > max(len(column.cells), 2 * thresholds.MOST_RELATIONS)
    return is_varied and column.kind == "whole numbers"


def _signs(column: Column, coded: Coded) -> np.ndarray:
    """Return 0 for each 0 or no, -1 for each negative number, and 1 for anything else."""

    def sign(text: str) -> int:
        if column.is_numeric and (number := parse_number(text)) is not None:
            return int(np.sign(number))
        return int(bool(parse_tick(text))) if column.is_ticks else 1

    return np.array(list(map(sign, clean_all(coded.raw))), dtype=np.int8)[coded.codes]


def _has_all_pairs(edges: EdgeList) -> bool:
    """Whether every pair within each connected group has a row."""
    sources, targets = edges.sources, edges.targets
    group = np.arange(len(edges.labels), dtype=np.int32)
    for _ in range(_DIAMETER):
        np.minimum.at(group, sources, group[targets])
        np.minimum.at(group, targets, group[sources])
    sizes = np.bincount(group)
    if sizes.max() <= thresholds.TINY_GROUP or np.any(group[sources] != group[targets]):
        return False
    possible, arcs = int((sizes * (sizes - 1)).sum()), count_distinct(sources, targets)
    pairs = count_distinct(np.minimum(sources, targets), np.maximum(sources, targets))
    return possible == (2 * pairs if arcs == pairs else arcs)
