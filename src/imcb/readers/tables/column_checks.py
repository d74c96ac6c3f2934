"""Check on the edges that were read whether an unused column changes what the rows mean.

Such a column may say that a row is no tie, number the nodes anew in each site, hold the opposite
arc's weight, or tell relations and waves apart. A reading that is probably wrong becomes a
question. One that may be right is kept, with a caution.
"""

import re
from dataclasses import replace

import numpy as np

from imcb.readers import thresholds, vocabulary
from imcb.readers.cells.interning import Coded, clean_all
from imcb.readers.cells.numerals import parse_number, parse_tick
from imcb.readers.edges import Caution, EdgeList, negative_ties
from imcb.readers.tables.plan import Plan, flag, question, spelt
from imcb.readers.tables.profile import Column, Pair, Profile
from imcb.readers.tables.ties import Ties
from imcb.support.messages import counted, listed

_ROSTER_DIAMETER = 3  # steps within which everyone in a roster's group reaches everyone else


def check(
    profile: Profile, plan: Plan, ties: Ties, notes: list[str], is_matrix: bool = False
) -> Ties:
    """Return the ties, less the rows that surely are none."""
    if not len(ties.edges.sources):
        return ties
    roles = plan.roles(len(profile.columns))
    unused = [profile.columns[at] for at in ties.columns if roles[at] in ("unused", "attribute")]
    is_survey = plan.layout == "nominations"
    groupings = [c for c in unused if "+" not in ties.columns[c.at].raw]  # more than signs was kept
    _check_groups(profile, plan, ties, groupings, notes)
    if not is_survey:
        _check_opposite_weights(profile, plan, ties.edges)
        if is_matrix and plan.weights:
            ties = _without_zeros(ties, ties.weights[0] == 0, notes)
        elif not plan.weights or profile.request.weights == "column":
            ties = _check_non_ties(profile, plan, ties, unused, is_matrix, notes)
    _check_ends(profile, plan, ties.edges, notes)
    return ties


def _check_groups(
    profile: Profile, plan: Plan, ties: Ties, columns: list[Column], notes: list[str]
) -> None:
    """Ask about a column in each of whose values the same ids come again, or say what is pooled."""
    edges, source = ties.edges, profile.columns[plan.source or 0]
    is_survey = plan.layout == "nominations"
    if is_survey:
        assert edges.lines is not None
        if _distinct(edges.sources, edges.lines) == _distinct(edges.sources):
            return  # each person has one row
    elif not columns:
        return
    splitting = [c for c in columns if _ids_recur(edges, ties.columns[c.at].codes)]
    sites = [c for c in splitting if _is_site(c, source, edges, ties.columns[c.at], is_survey)]
    if sites and profile.request.within != "":
        site = max(sites, key=lambda c: (bool(vocabulary.SITE.fullmatch(c.key)), -c.at))
        within = flag("within", spelt(profile, *plan.sites, site.at))
        reading = replace(plan, sites=()).flags(profile).partition(" --within")[0]
        raise question(
            profile,
            f"the same ids occur in several values of column {site}; if each value numbers its own "
            f"people, give {reading} {within} ; if an id is one person throughout, give --within=",
        )
    if is_survey and not profile.request.format:
        raise question(
            profile,
            f"it looks like a survey, but column {source} has a person twice. To pool a person's "
            f"rows, give {plan.flags(profile)} ; --where picks some rows, such as one wave",
        )
    if is_survey:
        notes.append(Caution(f"column {source} has some people twice, and their rows are pooled"))
    for column in columns:
        raw, codes = ties.columns[column.at]
        values = clean_all([raw[code] for code in np.flatnonzero(np.bincount(codes))])
        is_called_so = any(p.fullmatch(column.key) for p in (vocabulary.RELATION, vocabulary.TIME))
        is_kind = column in splitting and not (is_survey or column.is_ticks or column.is_numeric)
        is_few = 1 < len(values) <= thresholds.MOST_RELATIONS and column.kind != "times"
        if is_few and (is_called_so or is_kind):
            advice = flag("where", f"{spelt(profile, column.at)}={values[0]}")
            text = f"ties of every value in column {column} are pooled: {listed(values, 6)}"
            notes.append(Caution(f"{text} ({advice} keeps one)"))


def _distinct(*parts: np.ndarray) -> int:
    """Count the distinct combinations of these columns of codes."""
    keys = np.zeros(len(parts[0]), dtype=np.int64)
    for part in parts:
        keys = keys * (int(part.max()) + 1) + part
    keys.sort()
    return 1 + int(np.count_nonzero(keys[1:] != keys[:-1]))


def _ids_recur(edges: EdgeList, groups: np.ndarray) -> bool:
    """Whether both ends have much the same nodes in one group of rows as in another."""
    largest = groups == np.bincount(groups).argmax()
    for ends in (edges.sources, edges.targets) if not largest.all() else ():
        members = _distinct(ends, groups)
        outside = members - _distinct(ends[largest])
        if members - _distinct(ends) < thresholds.RECURRING_IDS * outside:
            return False
    return not largest.all()


def _is_site(
    column: Column, source: Column, edges: EdgeList, coded: Coded, is_survey: bool
) -> bool:
    """Tell a site from a relation or a wave, in which the same ids are the same people."""
    if not all(re.search(r"\d", label) for label in source.counts) or not column.name:
        return False
    if vocabulary.SITE.fullmatch(column.key):
        return True
    if vocabulary.is_measure(column.name) or vocabulary.RELATION.fullmatch(column.key):
        return False
    # Without a telling name, a site comes before the ids, keeps its rows together, and has its own
    # ties: those of one wave mostly come again in the next.
    codes = coded.codes
    is_in_blocks = np.count_nonzero(codes[1:] != codes[:-1]) < _distinct(codes)
    if not (is_in_blocks and (is_survey or column.at < source.at)) or column.kind == "times":
        return False
    ties, again = (
        _distinct(edges.sources, edges.targets),
        _distinct(edges.sources, edges.targets, codes),
    )
    return is_survey or again - ties < thresholds.RECURRING_IDS * again


def _check_opposite_weights(profile: Profile, plan: Plan, edges: EdgeList) -> None:
    """Ask about a column such as `giftsBA` if `giftsAB` is used and each pair has one row."""
    used = plan.weights or [at for at, _ in plan.filters]
    if len(used) != 1 or "," in str(profile.request.weight_column):
        return
    column = profile.columns[used[0]]
    for other in profile.columns:
        is_mirror = other.key != column.key and sorted(other.key) == sorted(column.key)
        if is_mirror and other.is_numeric:
            low, high = np.sort([edges.sources, edges.targets], axis=0)
            if _distinct(low, high) == _distinct(edges.sources, edges.targets):
                both, one = spelt(profile, column.at, other.at), spelt(profile, column.at) + ","
                raise question(
                    profile,
                    f"each pair has one row, and column {other} seems to hold the opposite "
                    f"direction of {column}. To read both, give --weights "
                    f"{profile.request.weights or 'counts'} {flag('weight-column', both)} without "
                    f"--where; to read one direction only, end the name with a comma: {one!r}",
                )


def _check_non_ties(
    profile: Profile,
    plan: Plan,
    ties: Ties,
    columns: list[Column],
    is_matrix: bool,
    notes: list[str],
) -> Ties:
    """Look for columns in which 0 or no may mean that the row is no tie."""
    proper = ties.edges.sources != ties.edges.targets
    noes: dict[Column, np.ndarray] = {}
    negative = 0
    for column in columns:
        raw, codes = ties.columns[column.at]
        if (column.name and vocabulary.is_identifier(column.name)) or vocabulary.TIME.fullmatch(
            column.key
        ):
            continue
        texts = clean_all(raw)
        values = [parse_number(text) if column.is_numeric else parse_tick(text) for text in texts]
        if column.is_numeric and (vocabulary.is_measure(column.name) or len(columns) == 1):
            negative = max(negative, int(np.array([(v or 0) < 0 for v in values])[codes].sum()))
        is_no = np.array([value == 0 for value in values])[codes]
        if (column.is_numeric or column.is_ticks) and (is_no & proper).any() and not is_no.all():
            noes[column] = is_no
    if negative:
        notes.append(negative_ties(negative))
    if not noes or (profile.request.where and not is_matrix):
        return ties
    if is_matrix:
        return _without_zeros(ties, next(iter(noes.values())), notes)
    many = [
        c
        for c, no in noes.items()
        if (no & proper).sum() > max(1, thresholds.ROSTER_NOES * proper.sum())
    ]
    listed_pairs = _share_of_pairs(ties.edges, proper) if many else 0
    called = [c for c in noes if c.is_ticks and vocabulary.TIE.fullmatch(c.key)]
    if listed_pairs == 1 and all(np.array_equal(noes[many[0]], noes[c]) for c in many):
        return _without_zeros(ties, noes[many[0]], notes)
    if doubtful := called or (many if listed_pairs >= thresholds.ROSTER_PAIRS else []):
        picks = " or ".join(flag("where", _is_tie(profile, column)) for column in doubtful[:3])
        raise question(
            profile,
            f"0 or no in column {' or '.join(map(str, doubtful[:3]))} may mean that a row is no "
            f"tie; if so, give {picks} ; if every row is a tie, give --where=",
        )
    column = next((c for c in noes if vocabulary.is_measure(c.name)), next(iter(noes)))
    count = counted(int((noes[column] & proper).sum()), "edge")
    text = f"{count} with 0 or no in column {column} stayed"
    notes.append(
        Caution(f"{text}; if that means no tie, give {flag('where', _is_tie(profile, column))}")
    )
    return ties


def _is_tie(profile: Profile, column: Column) -> str:
    """Return the condition that keeps the rows which do not say 0 or no."""
    if column.is_numeric:
        return f"{spelt(profile, column.at)}>0"
    return f"{spelt(profile, column.at)}={','.join(filter(parse_tick, column.counts))}"


def _without_zeros(ties: Ties, is_zero: np.ndarray, notes: list[str]) -> Ties:
    if not (count := int(np.count_nonzero(is_zero & (ties.edges.sources != ties.edges.targets)))):
        return ties
    notes.append(f"dropped {counted(count, 'row')} with the value 0 or no, which means no tie")
    return ties.only(~is_zero)


def _share_of_pairs(edges: EdgeList, proper: np.ndarray) -> float:
    """Return the share of the pairs within each connected group that have a row; 0 if sparse."""
    sources, targets = edges.sources[proper], edges.targets[proper]
    group = np.arange(len(edges.labels))
    for _ in range(_ROSTER_DIAMETER):
        np.minimum.at(group, sources, group[targets])
        np.minimum.at(group, targets, group[sources])
    sizes = np.bincount(group)
    if np.any(group[sources] != group[targets]) or sizes.max() < thresholds.LEAST_ROWS - 1:
        return 0
    pairs = _distinct(np.minimum(sources, targets), np.maximum(sources, targets))
    arcs, possible = _distinct(sources, targets), int((sizes * (sizes - 1)).sum())
    return 2 * pairs / possible if arcs == pairs else arcs / possible


def _check_ends(profile: Profile, plan: Plan, edges: EdgeList, notes: list[str]) -> None:
    """Say so if nobody is at both ends, or if an unused column names the same people."""
    is_source = np.zeros(len(edges.labels), dtype=bool)
    is_source[edges.sources] = True
    is_long = len(edges.sources) >= thresholds.LEAST_ROWS and is_source.sum() > 1
    if is_long and not is_source[edges.targets].any():
        text = "no node is both a source and a target, as in a two-mode list of people and groups"
        notes.append(Caution(f"{text}; any node may become a seed"))
    source, roles = profile.columns[plan.source or 0], plan.roles(len(profile.columns))
    others = [
        column
        for column, role in zip(profile.columns, roles, strict=True)
        if role in ("unused", "attribute")
        and (column.kind == "text" or vocabulary.NOMINATION.search(vocabulary.stem(column.name)))
        and not column.is_ticks
        and (pair := Pair.of(source, column)).avoids_loops
        and pair.shared >= max(2, thresholds.KNOWN_NAMES * len(column.counts))
    ]
    if others:
        names = listed([column.name or str(column.at + 1) for column in others])
        notes.append(
            Caution(f"{names} may also name people, but gave no ties (--target picks columns)")
        )
