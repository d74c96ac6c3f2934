"""Check on the edges that were read whether an unused column changes what the rows mean.

Such a column may number the nodes anew in each site, tell relations or waves apart, hold the
opposite arc's weight, or name people too. Each of these is a question.
"""

import re

import numpy as np

from imcb.readers import thresholds, vocabulary
from imcb.readers.cells.interning import clean_all, count_distinct
from imcb.readers.cells.missing import codes_among_ties, is_missing_word
from imcb.readers.cells.numerals import parse_number
from imcb.readers.direction import converge
from imcb.readers.edges import EdgeList
from imcb.readers.questions import OpenQuestions, Question
from imcb.readers.request import ask_about_fractions
from imcb.readers.tables.plan import Plan, spelt
from imcb.readers.tables.profile import Column, Pair, Profile
from imcb.readers.tables.ties import Ties
from imcb.support.messages import listed

_PARTS = 100
# A heading with one of these words numbers the waves of a study.
_WAVES = {"wave", "round", "year", "period", "phase", "visit", "semester", "welle"}
_SAMPLED_NODES = 10_000  # Their ties are enough to judge by, which spares sorting them all.


def check_columns(profile: Profile, plan: Plan, ties: Ties, notes: list[str]) -> None:
    edges = ties.edges
    if not len(edges.sources):
        return
    columns = [column for column in plan.spare(profile) if column.at in ties.columns]
    columns = [column for column in columns if column.kind != "fractions"]
    if plan.layout == "edges":
        _check_opposite_weights(profile, plan, edges)
        _check_late_fractions(profile, ties, columns, notes)
        _check_sites(profile, plan, ties, columns)
        _check_pooling(profile, ties, columns, notes)
    elif count_distinct(edges.sources, edges.lines) > count_distinct(edges.sources):
        _check_sites(profile, plan, ties, columns)
        doubt = f"in this survey, column {profile.columns[plan.source or 0]} has some people twice"
        notes.append(Question(doubt, kind="pooled", otherwise="--where picks some rows"))
    _check_ends(profile, plan, edges, notes)


def _check_sites(profile: Profile, plan: Plan, ties: Ties, columns: list[Column]) -> None:
    """Ask about a column in each of whose values the same ids may be other people."""
    source = profile.columns[plan.source or 0]
    if profile.request.within == "" or not all(re.search(r"\d", label) for label in source.counts):
        return
    named = [column for column in columns if column.name and not profile.is_bare(column)]
    for column in sorted(named, key=lambda column: not column.is_called(vocabulary.SITE)):
        edges, codes = _filled_rows(ties, column)
        comes_first = plan.layout != "edges" or column.at < source.at
        is_called_so = column.is_called(vocabulary.SITE)
        is_other = vocabulary.is_measure(column.name) or column.is_called(vocabulary.RELATION)
        if is_other or column.kind == "times" or not _ids_recur(edges, codes):
            continue
        if is_called_so or _counts_anew(edges, codes, comes_first and column.is_in_blocks):
            within = {**plan.options(profile), "within": spelt(profile, *plan.sites, column.at)}
            doubt = f"the same ids occur in several values of column {column}"
            apart = "if each value numbers its own people", within
            same = "if an id is one person throughout", {"within": ""}
            raise OpenQuestions(Question(doubt, apart, same))


def _filled_rows(ties: Ties, column: Column) -> tuple[EdgeList, np.ndarray]:
    """Return the edges that have a value in this column, and its codes. A gap is no group."""
    raw, codes = ties.columns[column.at]
    is_filled = ~np.array([is_missing_word(text) for text in clean_all(raw)])[codes]
    return ties.edges.only(is_filled), codes[is_filled]


def _counts_anew(edges: EdgeList, codes: np.ndarray, orders_rows: bool) -> bool:
    """Whether each group of rows has the ids from the lowest to some highest, with few gaps.

    So may relations among the same people. But sites differ in size, or else order the rows.
    """
    ids = np.array([float(re.sub(r".*/|\D", "", label) or 0) for label in edges.labels])
    ends, groups = np.concatenate([edges.sources, edges.targets]), np.tile(codes, 2)
    highest = np.zeros(groups.max() + 1)
    np.maximum.at(highest, groups, ids[ends] - ids[ends].min() + 1)
    is_dense = count_distinct(ends, groups) >= thresholds.DENSE_IDS * highest.sum()
    sizes = highest[highest > 0]
    is_large = np.median(sizes) > thresholds.LEAST_ROWS
    return is_dense and (
        orders_rows or (is_large and sizes.max() > thresholds.ID_GAP * sizes.min())
    )


def _ids_recur(edges: EdgeList, codes: np.ndarray) -> bool:
    """Whether both ends have much the same nodes in one group of rows as in another."""
    if not len(codes):
        return False
    largest = codes == np.bincount(codes).argmax()
    for ends in (edges.sources, edges.targets):
        members = count_distinct(ends, codes)
        outside = members - count_distinct(ends[largest])
        if not outside or members - count_distinct(ends) < thresholds.RECURRING_IDS * outside:
            return False
    return True


def _check_pooling(profile: Profile, ties: Ties, columns: list[Column], notes: list[str]) -> None:
    """Ask if the ties are of several relations, waves or sites."""
    for column in columns:
        values = profile.table.sheet.labelled(column.name, ties.values(column.at))
        are_signs = set(values) == {"+", "-"}  # Elsewhere a dash is a gap.
        values = [value for value in values if are_signs or not is_missing_word(value)]
        is_few = 1 < len(values) <= thresholds.MOST_RELATIONS
        if not is_few or column.is_ticks or codes_among_ties(values):
            continue
        edges, codes = _filled_rows(ties, column)
        is_time = vocabulary.is_time(column.name) or _WAVES & vocabulary.words(column.name)
        is_called_so = are_signs or is_time or column.is_called(vocabulary.RELATION)
        is_site = column.is_called(vocabulary.SITE) and profile.request.within != ""
        is_shared = is_site and count_distinct(edges.sources, codes) > count_distinct(edges.sources)
        may_split = column.kind == "text" or (column.is_in_blocks and profile.has_names)
        splits = (may_split and _ids_recur(edges, codes)) or _repeats_pairs(edges, codes)
        # Whoever asks for counts, or says that ids hold throughout, means these rows to be pooled.
        is_meant = profile.request.weights == "counts" or profile.request.within == ""
        if is_called_so or is_shared or (splits and not is_meant):
            doubt = f"column {column} has ties of several kinds or times: {listed(values, 6)}"
            one = "to keep one", {"where": (f"{spelt(profile, column.at)}={values[0]}",)}
            notes.append(Question(doubt, one, kind="pooled"))


def _repeats_pairs(edges: EdgeList, codes: np.ndarray) -> bool:
    """Whether pairs recur, but hardly ever with the same value. A strength would stay the same."""
    some = edges.sources < edges.sources.min() + _SAMPLED_NODES
    pairs, rows = (edges.sources[some], edges.targets[some]), int(some.sum())
    least = max(count_distinct(*pairs) + thresholds.LEAST_ROWS, (1 - thresholds.SLIPS) * rows)
    return count_distinct(*pairs, codes[some]) >= least


def _check_late_fractions(
    profile: Profile, ties: Ties, columns: list[Column], notes: list[str]
) -> None:
    """Ask about probabilities that are all 1 in the first rows, as in a file sorted by them."""
    for column in columns:
        if column.is_ticks and (profile.is_bare(column) or vocabulary.may_be_chance(column.name)):
            values = np.array(list(map(parse_number, ties.values(column.at))), dtype=float)
            name = spelt(profile, column.at)
            ask_about_fractions(values, f"column {column}", profile.request, notes, name)


def _check_opposite_weights(profile: Profile, plan: Plan, edges: EdgeList) -> None:
    """Ask about a column such as `giftsBA` if `giftsAB` is used and each pair has one row."""
    used, request = plan.weights or [at for at, _ in plan.filters], profile.request
    if len(used) != 1 or "," in str(request.weight_column):
        return
    column = profile.columns[used[0]]
    mirrors = [
        other for other in plan.spare(profile) if vocabulary.are_mirrored(column.name, other.name)
    ]
    if not mirrors:
        return
    low, high = np.sort([edges.sources, edges.targets], axis=0)
    if count_distinct(low, high) == count_distinct(edges.sources, edges.targets):
        one, both = f"{spelt(profile, column.at)},", spelt(profile, column.at, mirrors[0].at)
        weights = {"weights": request.weights or "counts"}
        doubt = (
            f"each pair has one row, and column {mirrors[0]} seems to hold the opposite direction "
            f"of {column}"
        )
        two = "to read both in place of that one", {**weights, "weight_column": both}
        only = "to read only that one", {**weights, "weight_column": one}
        raise OpenQuestions(Question(doubt, two, only))


def _check_ends(profile: Profile, plan: Plan, edges: EdgeList, notes: list[str]) -> None:
    """Ask if nobody is at both ends, or if an unused column names the same people."""
    is_long = len(edges.sources) >= thresholds.LEAST_ROWS and edges.is_source.sum() > 1
    # In parts, since the first nearly always settles it.
    parts = np.array_split(edges.targets, _PARTS)
    is_split = is_long and not any(edges.is_source[part].any() for part in parts)
    if is_split and converge(edges.targets) and np.ptp(edges.targets):
        doubt = "no node is both a source and a target, as in a two-mode list of people and groups"
        notes.append(Question(doubt, kind="two-mode", otherwise="if not, list the people's ties"))

    questions = vocabulary.questions(profile.names)
    asked = {questions[at] for at in plan.targets if plan.layout == "nominations"}

    def names_people(column: Column) -> bool:
        # Numbers match ids by chance, so their column must be called so too.
        is_asked = questions[column.at] in asked - {""}
        is_called_so = is_asked or vocabulary.NOMINATION.search(vocabulary.stem(column.name))
        if column.is_ticks or not (column.kind == "text" or is_called_so):
            return False
        pair = Pair.of(profile.columns[plan.source or 0], column)
        return pair.avoids_loops and pair.shared >= thresholds.KNOWN_NAMES * len(column.counts)

    # Whoever picked the columns ruled out other questions, but may have missed a part of theirs.
    is_picked = profile.targets or (plan.layout == "edges" and vocabulary.named_ends(profile.names))
    spare = [c for c in plan.spare(profile) if not is_picked or questions[c.at] in asked - {""}]
    if others := [column.name or str(column) for column in spare if names_people(column)]:
        doubt = f"{listed(others)} may also name people, but gave no ties"
        notes.append(Question(doubt, kind="columns", otherwise="if not, list them all in --target"))
