"""Edge lists in which some rows are no ties: rosters of all pairs, and the zeros of a matrix."""

import numpy as np

from imcb.readers import thresholds, vocabulary
from imcb.readers.cells.interning import Coded, clean_all, count_distinct
from imcb.readers.cells.missing import SURE_TIES, codes_among_ties
from imcb.readers.cells.numerals import parse_number, parse_tick
from imcb.readers.edges import EdgeList, note_negative
from imcb.readers.request import Answer, Caution
from imcb.readers.tables.advice import Question
from imcb.readers.tables.plan import Plan, spelt
from imcb.readers.tables.profile import Column, Profile
from imcb.readers.tables.ties import Ties
from imcb.support.messages import counted, listed

_DIAMETER = 3  # steps within which everyone in a roster's group reaches everyone else
_NAMED_COLUMNS = 3  # in a question
_ALL_ARE_TIES = "if every row is a tie", {"where": ("",)}


def without_zeros(ties: Ties, notes: list[str]) -> Ties:
    """Drop the entries of a Matrix Market file that are 0."""
    values = next(iter([*ties.weights, *ties.signs.values()]), np.ones(0))
    note_negative(np.count_nonzero(values < 0), notes)
    if not (zeros := int(np.count_nonzero(values == 0))):
        return ties
    notes.append(f"dropped {counted(zeros, 'row')} with the value 0, which means no tie")
    return ties.only(values != 0)


def without_non_ties(profile: Profile, plan: Plan, ties: Ties, notes: list[str]) -> Ties:
    """Drop the rows that surely are no ties, and ask or caution where some may be none."""
    columns = [column for column in plan.spare(profile) if not vocabulary.is_key(column.name)]
    watched = [c for c in columns if c.at in ties.columns and not profile.is_bare(c)]
    signs = {c: ties.signs[c.at] for c in columns if c.at in ties.signs}
    signs |= {c: _signs(c, ties.columns[c.at]) for c in watched}
    if not signs or (plan.weights and profile.request.weights == "counts"):
        return ties
    measures = [c for c in signs if vocabulary.is_measure(c.name) or len(signs) == 1]
    note_negative(max((int(np.count_nonzero(signs[c] < 0)) for c in measures), default=0), notes)
    # A condition on the wave does not say which rows are ties, and one such as `net=2` may not.
    picks = [(at, test) for at, test in plan.filters if not vocabulary.is_key(profile.names[at])]
    is_told = any(test.sign != "=" or profile.columns[at].is_ticks for at, test in picks)
    if is_told or "" in (profile.request.where or ()):
        return ties

    proper = ties.edges.sources != ties.edges.targets
    counts = {column: int(np.count_nonzero((signs[column] == 0) & proper)) for column in signs}
    noes = {column: count for column, count in counts.items() if count and signs[column].any()}
    values = {c: ties.values(c.at) for c in signs if c.at in ties.columns}
    codes = {c: found for c in values if (found := codes_among_ties(values[c]))}

    def answer(condition: str, column: Column) -> Answer:
        test = ">0" if column.is_numeric else f"={','.join(filter(parse_tick, column.counts))}"
        if column in codes:
            test = f"={','.join(sorted(x for x in values[column] if parse_number(x) in SURE_TIES))}"
        return condition, {"where": (spelt(profile, column.at) + test,)}

    many = [c for c in noes if noes[c] > max(1, thresholds.ROSTER_NOES * proper.sum())]
    scales = [column for column in watched if len(set(column.cells)) > 1]
    may_be_roster = (many or scales) and not (plan.weights or picks)
    pairs = _share_of_pairs(ties.edges.only(proper)) if may_be_roster else 0
    agree = all(c not in codes and np.array_equal(signs[c] == 0, signs[many[0]] == 0) for c in many)
    if pairs == 1 and many and agree:
        rows = counted(noes[many[0]], "row")
        notes.append(Caution(f"dropped {rows} with 0 or no in column {many[0]} as no ties"))
        return ties.only(signs[many[0]] != 0)
    called = [c for c in noes if c.is_ticks and c.is_called(vocabulary.TIE) and not picks]
    if doubtful := (called or (many if pairs >= thresholds.ROSTER_PAIRS else []))[:_NAMED_COLUMNS]:
        answers = [answer(f"if 0 or no in column {c} says so", c) for c in doubtful]
        raise Question("some rows may be no ties", *answers, _ALL_ARE_TIES)
    if pairs == 1 and scales and len(ties.edges.labels) >= thresholds.LEAST_ROWS:
        raise Question(
            f"every pair has a row, so all would be tied; pick the ties with --where, such as by "
            f"column {scales[0]}, which has {listed(sorted(set(scales[0].cells)))}",
            _ALL_ARE_TIES,
        )
    for column in [*codes, *(c for c in noes if c in measures or c.is_ticks)][:1]:
        rows = f"edges with {listed(codes[column])}" if column in codes else ""
        rows = rows or f"{counted(noes[column], 'edge')} with 0 or no"
        text = f"{rows} in column {column} stayed"
        notes.append(Caution(text, answer("if that means no tie", column)))
    return ties


def _signs(column: Column, coded: Coded) -> np.ndarray:
    """Return 0 for each 0 or no, -1 for each negative number, and 1 for anything else."""

    def sign(text: str) -> int:
        if column.is_numeric and (number := parse_number(text)) is not None:
            return int(np.sign(number))
        return int(bool(parse_tick(text))) if column.is_ticks else 1

    return np.array(list(map(sign, clean_all(coded.raw))), dtype=np.int8)[coded.codes]


def _share_of_pairs(edges: EdgeList) -> float:
    """Return the share of the pairs within each connected group that have a row; 0 if sparse."""
    sources, targets = edges.sources, edges.targets
    group = np.arange(len(edges.labels), dtype=np.int32)
    for _ in range(_DIAMETER):
        np.minimum.at(group, sources, group[targets])
        np.minimum.at(group, targets, group[sources])
    sizes = np.bincount(group)
    if sizes.max() <= thresholds.TINY_GROUP or np.any(group[sources] != group[targets]):
        return 0
    possible, arcs = int((sizes * (sizes - 1)).sum()), count_distinct(sources, targets)
    pairs = count_distinct(np.minimum(sources, targets), np.maximum(sources, targets))
    share = 2 * pairs / possible if arcs == pairs else arcs / possible
    # A few respondents may each have been asked about everyone.
    asking = group[np.unique(sources)]
    is_part = len(asking) > len(set(asking)) and arcs == (sizes[asking] - 1).sum()
    return max(share, thresholds.ROSTER_PAIRS * is_part)
