"""Which columns of an edge list are its two ends, and what the others hold."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations

import numpy as np

from imcb.errors import InputError
from imcb.readers import thresholds, vocabulary
from imcb.readers.cells.numerals import is_count, is_number, parse_number
from imcb.readers.conditions import Condition
from imcb.readers.questions import OpenQuestions, Question
from imcb.readers.request import (
    ask_about_attributes,
    ask_about_fractions,
    choose_attribute,
    choose_weight,
    with_named_probabilities,
)
from imcb.readers.tables.header import counts_up
from imcb.readers.tables.layouts.directions import direction_column
from imcb.readers.tables.plan import Candidate, Evidence, Plan, spelt
from imcb.readers.tables.profile import COMPARED_COLUMNS, Column, Pair, Profile
from imcb.support.messages import counted, shown

_NEVER_ENDS = (*vocabulary.PROBABILITY, "type", "date", "time", "timestamp")
_NAMED_COLUMNS = 5  # in a note
_UNIX_TIME_DIGITS = 9


def candidates(profile: Profile) -> Iterator[Candidate]:
    request, declared = profile.request, profile.declared
    if len(profile.targets) > 1:
        yield Candidate(Plan("edges"), Evidence.NONE, "an edge list has one column of targets")
        return
    if len(profile.columns) < 2 or not profile.top.rows:
        yield Candidate(Plan("edges", 0, (1,)), Evidence.CONVENTION)  # its reader reports the line
        return
    source, target, are_named = _ends(profile)
    if source is None or target is None:
        reason = "found no source and target columns; name them with --source and --target"
        yield Candidate(Plan("edges"), Evidence.NONE, reason)
        return
    plan = Plan("edges", source.at, (target.at,), filters=_nodexl_filter(profile))
    keys = [column.key for column in profile.columns]
    twice = [end for end in (source, target) if are_named and keys.count(end.key) > 1]
    if twice and not profile.targets:
        yield Candidate(plan, Evidence.NONE, f"two columns are called {twice[0]}")
    elif request.format or declared.is_edge_list or profile.table.dialect.has_data:
        yield Candidate(plan, Evidence.STATED)
    elif (profile.source is not None and profile.targets) or len(profile.columns) == 2 * are_named:
        yield Candidate(plan, Evidence.CERTAIN)
    elif are_named:
        pair, rows = Pair.of(source, target), len(source.cells)
        is_wide = len(_unexplained(profile, source, target)) > thresholds.FEW_COLUMNS
        are_answers = pair.are_ratings and source.at > 0  # A survey begins with the person.
        if is_wide and rows >= thresholds.LEAST_ROWS and (are_answers or not pair.shared):
            reason = f"{source} and {target} are two of many columns, and do not look like ties"
            yield Candidate(plan, Evidence.NONE, reason)
        else:
            yield Candidate(plan, Evidence.CERTAIN)
    else:
        yield from _by_cells(profile, plan, source, target)


def with_other_roles(profile: Profile, plan: Plan, notes: list[str]) -> Plan:
    """Complete the plan of an edge list with its columns of weights and directions."""
    columns = profile.columns
    if len(columns) < 2 or not profile.top.rows:
        return plan
    if profile.table.dialect.has_data:
        return _with_attribute(profile, plan, notes)
    assert plan.source is not None
    source, target = columns[plan.source], columns[plan.targets[0]]
    if profile.has_names and len(columns) > 2:
        notes.append(f"edges run from column {source} to column {target}")
    plan = replace(plan, direction=direction_column(profile, plan, notes))
    numbers = [c for c in replace(plan, filters=()).spare(profile) if any(map(is_number, c.cells))]
    request = with_named_probabilities(profile.request, [c.name for c in numbers], notes)
    profile.request = request  # The rows are read as if the user had asked for that column.
    if request.weights:
        plan = replace(plan, weights=_weight_columns(profile, plan, source, target))
    for at in plan.weights:
        if at in (source.at, target.at):
            raise InputError(f"column {columns[at]} holds labels")
        notes.append(f"{request.weight_name} are from column {columns[at]}")
    for column in numbers if request.weights is None else ():
        if profile.is_bare(column) or vocabulary.may_be_chance(column.name):
            cells = column.cells[not profile.has_names :] or column.cells  # not any size line
            values = np.array(list(map(parse_number, set(cells))), dtype=float)
            ask_about_fractions(
                values, f"column {column}", request, notes, spelt(profile, column.at)
            )
    if ignored := plan.spare(profile):
        what = ", ".join(f"column {column}" for column in ignored[:_NAMED_COLUMNS])
        notes.append(f"ignored {what}" + " and more" * (len(ignored) > _NAMED_COLUMNS))
    return plan


def _with_attribute(profile: Profile, plan: Plan, notes: list[str]) -> Plan:
    """Choose the key that holds weights in cells such as NetworkX's `{'weight': 0.3}`."""
    entry = r"""[{,]\s*['"]([^'"]+)['"]\s*:\s*(?:np\.\w+\()?([^,})]*)"""
    entries = re.findall(entry, "\n".join(dict.fromkeys(profile.columns[-1].cells)))
    keys = list(dict.fromkeys(name for name, _ in entries))
    request = profile.request = with_named_probabilities(profile.request, keys, notes)
    if attribute := choose_attribute(keys, request, notes):
        return replace(plan, weights=(2,), attribute=attribute)
    if not request.weights and (attribute := vocabulary.strength_among(keys)):
        notes.append(f"attribute {shown(attribute)} is not used for probabilities")
    ask_about_attributes(entries, request, notes)
    return replace(plan, attribute=attribute)


def _ends(profile: Profile) -> tuple[Column | None, Column | None, bool]:
    """Return the source and the target, and whether flags or names gave both."""
    columns = profile.columns
    source = None if profile.source is None else columns[profile.source]
    target = columns[profile.targets[0]] if profile.targets else None
    if not (source or target) and (named := vocabulary.named_ends(profile.names)):
        return columns[named[0]], columns[named[1]], True
    free = [column for column in _usable(profile) if column not in (source, target)]
    source = source or next((c for c in free if vocabulary.SOURCE.fullmatch(c.key)), None)
    target = target or next((c for c in free if vocabulary.TARGET.fullmatch(c.key)), None)
    if source and target:
        return source, target, True
    free = [column for column in free if column not in (source, target)]
    if len(free) > 1 and free[0].key.endswith("2") and free[1].key.endswith("1"):
        free[:2] = free[1], free[0]
    rest = iter(free)
    return source or next(rest, None), target or next(rest, None), False


def _usable(profile: Profile) -> list[Column]:
    """Return the first columns that could be an end, and have no other role."""
    request = profile.request
    taken = [*profile.sites]
    if not profile.table.dialect.has_data:
        taken += [at for at, name in enumerate(profile.names) if name == request.weight_column]
    first = profile.columns[:COMPARED_COLUMNS]
    filled = [column for column in first if column.name or any(column.cells)]
    if len(filled) > 2 and profile.top.header:
        filled = [column for column in filled if not column.is_index]
    filled = filled if len(filled) > 1 else first
    return [c for c in filled if c.at not in taken and c.key not in _NEVER_ENDS]


def _is_explained(column: Column) -> bool:
    is_measure = vocabulary.is_measure(column.name) and not vocabulary.ROLE.fullmatch(column.key)
    return is_measure or column.kind in ("empty", "fractions", "times")


def _unexplained(profile: Profile, source: Column, target: Column) -> list[Column]:
    return [c for c in _usable(profile) if c not in (source, target) and not _is_explained(c)]


def _by_cells(profile: Profile, plan: Plan, source: Column, target: Column) -> Iterator[Candidate]:
    """Offer the first two columns, and any pair that looks more like the ends of ties."""
    pair, others = Pair.of(source, target), _unexplained(profile, source, target)
    pairs = combinations(sorted([source, target, *others], key=lambda column: column.at), 2)
    rivals = [two for two in pairs if {*two} != {source, target} and _is_rival(*two, pair, source)]
    if len(others) > thresholds.FEW_COLUMNS:  # among many pairs, some look alike by chance
        rivals = [two for two in rivals if _are_ends(*two)]
    # Between spaces, four words may be two names, so no pair of them is offered.
    are_words = profile.table.dialect.separator is None and not profile.top.header
    if rivals and not (are_words and target.kind == "text" and len(others) > 1):
        one, other = max(rivals, key=lambda two: Pair.of(*two).likeness)
        reason = f"columns {one} and {other} look more like the ends of ties than the first two"
        yield Candidate(Plan("edges", one.at, (other.at,)), Evidence.PLAUSIBLE, reason)
    objection = _objection(profile, source, target, others)
    yield Candidate(plan, Evidence.NONE if objection else Evidence.CONVENTION, objection)


def _are_ends(one: Column, other: Column) -> bool:
    """Whether the cells themselves show that two columns hold the ends of ties."""
    if not (pair := Pair.of(one, other)).shared:
        return False
    if one.name and vocabulary.are_alike(one.name, other.name):
        return not pair.are_ratings
    if one.kind == other.kind == "text":
        return pair.avoids_loops
    is_alike = pair.likeness >= thresholds.SHARED_IDS and pair.shared > thresholds.TINY_GROUP
    return is_alike and pair.avoids_loops and not one.is_unique


def _is_rival(one: Column, other: Column, first: Pair, source: Column) -> bool:
    """Whether two columns look more like ends than the `first` two, of which one is `source`."""
    pair = Pair.of(one, other)
    if one.kind != other.kind or not (pair.shared and pair.avoids_loops):
        return False
    if one.is_ticks or other.is_ticks:
        return False
    if one.is_unique and one.is_numeric and one.name and not vocabulary.is_kind_of_node(other.name):
        return False  # in a table of nodes, any column of small numbers matches some ids
    if one.kind == "text" or (pair.shared > 1 and not first.shared):
        return pair.likeness > thresholds.RIVAL_FACTOR * first.likeness
    if pair.likeness < thresholds.SHARED_IDS or len(one.cells) < thresholds.LEAST_ROWS:
        return False
    if one.name and vocabulary.are_alike(one.name, other.name) and source not in (one, other):
        return True
    numbers_rows = source not in (one, other) and counts_up(source.cells)
    is_closer = pair.likeness > thresholds.RIVAL_FACTOR * first.likeness
    return is_closer or (not pair.loops and (numbers_rows or not first.avoids_loops))


def _objection(profile: Profile, source: Column, target: Column, others: list[Column]) -> str:
    """Say why the first two columns cannot be taken for the ends of ties, or return ""."""
    rows, ends, pair = len(source.cells), (source, target), Pair.of(source, target)
    is_spaced = not profile.top.header and profile.table.dialect.separator is None
    if is_spaced and others and others[0].kind == target.kind == "text":
        words = counted(len(profile.columns), "word")
        return f"the lines have {words} each; put labels that hold spaces in quotes"
    if profile.request.suffix == ".sif" and others:
        return "SIF has a relation in column 2"
    for end in ends if rows > 2 else ():
        if end.kind in ("times", "fractions") and not pair.shared:
            return f"column {end} holds {end.kind}"
        if others and vocabulary.is_time(end.name):
            return f"column {end} holds times"
    if source.is_ticks and target.is_ticks and min(rows, len(profile.columns)) > 2:
        return f"columns {source} and {target} only say yes or no"
    if len(others) > thresholds.FEW_COLUMNS and not _are_ends(source, target):
        return f"nothing shows which two of the {len(profile.columns)} columns are the ends"
    if not profile.has_names:
        return ""
    asked = vocabulary.question(target.name)
    if asked != vocabulary.question(source.name):
        for other in (other for other in others if vocabulary.question(other.name) == asked):
            return f"columns {target} and {other} seem to answer the same question"
    first, is_long = profile.columns[0], rows >= thresholds.LEAST_ROWS
    if first.is_unique and rows > 2 and not vocabulary.ROLE.fullmatch(target.key):
        is_apart = is_long and source is first and not pair.shared
        has_trait = any(end.key in vocabulary.TRAIT for end in ends)
        has_numbers = is_long and others and target.is_numeric and not _are_ends(*ends)
        if (first.key in vocabulary.NODE and (has_trait or is_apart)) or (
            has_numbers and source is first
        ):
            return f"it has a row per node and a column {target}, as --nodes takes"
    are_groups = {bool(vocabulary.AFFILIATION.fullmatch(end.key)) for end in ends}
    # Ids that are counted apart for each kind of thing meet in a row as often as chance has it.
    meet = is_long and not pair.avoids_loops and pair.loops < thresholds.RIVAL_FACTOR * pair.chance
    are_ids = all(vocabulary.is_key(end.name) for end in ends)
    is_unrelated = meet and (are_ids or pair.likeness < thresholds.SHARED_IDS)
    if len(are_groups) > 1 or (is_unrelated and not vocabulary.are_alike(source.name, target.name)):
        return f"{source} and {target} hold different kinds of thing, as in a two-mode list"
    return ""


def _nodexl_filter(profile: Profile) -> tuple[tuple[int, Condition], ...]:
    """NodeXL leaves out the rows whose Visibility is Skip."""
    if "Vertex 1" not in profile.names or "Visibility" not in profile.names:
        return ()
    column = profile.columns[profile.names.index("Visibility")]
    return ((column.at, Condition(column.name, "!=", "Skip")),) if "Skip" in column.cells else ()


def _weight_columns(
    profile: Profile, plan: Plan, source: Column, target: Column
) -> tuple[int, ...]:
    request = profile.request
    if request.weight_column is not None:
        asked = profile.find_all(request.weight_column)
        if len(asked) not in (1, 2):
            raise InputError("--weight-column takes one column, or one each way")
        return asked
    spare = replace(plan, filters=()).spare(profile)
    if not profile.has_names:
        return _third_column(profile, [c for c in spare if c.at > max(source.at, target.at)])
    # A column of 0 and 1 lies in the range of probabilities, but more likely says yes and no.
    numbers = [c for c in spare if any(map(is_number, c.cells))]
    if request.weights == "column":
        varied = [c for c in numbers if not c.is_ticks]
        numbers = varied or [c for c in numbers if not vocabulary.is_no_strength(c.name)]
    usable = [c.at for c in spare if c in numbers or c.key in (*vocabulary.PROBABILITY, "value")]
    at = choose_weight(profile.names, usable, request)
    if at is None:
        return ()
    # Probabilities show what they are by their range, but any code or id would pass for a count.
    if request.weights == "counts" and not vocabulary.strength_among([profile.names[at]]):
        doubt = f"column {profile.columns[at]} has numbers, which need not count anything"
        counts = "if it holds the strengths of ties", {"weight_column": spelt(profile, at)}
        raise OpenQuestions(Question(doubt, counts, otherwise="if not, leave out --weights counts"))
    return (at,)


def _third_column(profile: Profile, later: list[Column]) -> tuple[int, ...]:
    """Without names, the weights follow the two ends, unless those are Unix times."""
    request, first = profile.request, later[0].counts if later else {}
    are_times = all(is_count(cell) and len(cell) >= _UNIX_TIME_DIGITS for cell in first)
    if request.weights == "counts" and not (later and later[0].is_numeric and not are_times):
        return ()
    if not later:
        raise InputError(
            "found no column of probabilities; name one with --weight-column, or use --weights wc "
            "or a number"
        )
    if len(later) > 1 and set(first) == {"0"} and profile.table.dialect.separator == b",":
        row = profile.top.rows[0]
        raise InputError(
            f"line {row.line}: a decimal comma between commas is read as two cells in "
            f"{shown(row.text)}; write a decimal point, or separate cells with semicolons"
        )
    return (later[0].at,)
