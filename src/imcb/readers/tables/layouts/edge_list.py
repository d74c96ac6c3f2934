"""Read a table with one edge a row, such as a CSV file or a Matrix Market file."""

import re
from dataclasses import replace

import numpy as np

from imcb.errors import InputError
from imcb.readers import thresholds, vocabulary
from imcb.readers.cells.interning import Cells, Coded, Interner, clean
from imcb.readers.cells.numerals import HIGHEST, parse_weight
from imcb.readers.cells.rows import Block, Body, Row
from imcb.readers.cells.weights import check_thousands, read_numbers, signs, values_of
from imcb.readers.edges import NO_LINES, EdgeList
from imcb.readers.files import limits
from imcb.readers.tables.column_checks import check_columns
from imcb.readers.tables.layouts.directions import with_directions
from imcb.readers.tables.plan import Plan
from imcb.readers.tables.profile import Profile
from imcb.readers.tables.rosters import without_non_ties
from imcb.readers.tables.row_checks import check_rows
from imcb.readers.tables.sizes import ask_if_whole, read_below_size, with_declared_nodes
from imcb.readers.tables.ties import Ties, resolve
from imcb.support.messages import shown

_ZERO_OR_LESS = re.compile(rb": (?:np\.\w+\()?(?:-|0[.0]*[,})])")


def read(profile: Profile, plan: Plan, notes: list[str]) -> EdgeList:
    table, declared = profile.table, profile.declared

    def read_from(first: Row, notes: list[str]) -> Ties:
        return _read_rows(profile, plan, _body(profile, plan, first), notes)

    ties, size = read_below_size(profile, read_from, notes)
    count = len(ties.edges.sources)
    if not size and declared.edges not in (None, count, count / 2):
        doubt = f"a comment declares {declared.edges:,} edges, but the file has {count:,}"
        notes.append(ask_if_whole(doubt))
    ties = resolve(profile, plan, ties, notes)
    _check_weights(profile, plan, ties)
    check_rows(ties.edges, profile.request, notes)
    is_matrix = declared.has_banner or bool(size and size.is_matrix)
    check_columns(profile, plan, ties, notes)
    ties = without_non_ties(profile, plan, ties, notes, is_matrix)
    undirected = table.sheet.undirected if declared.undirected is None else declared.undirected
    edges = _with_hints(replace(ties.edges, undirected=undirected), profile, plan)
    if plan.direction is not None:
        edges = with_directions(edges, ties.columns[plan.direction], profile.names[plan.direction])
    if size:
        edges = with_declared_nodes(profile, size, edges, notes)
    if len(plan.weights) == 2:
        return _both_ways(edges, ties)
    if plan.weights:
        return replace(edges, weights=ties.weights[0])
    return replace(edges, lines=NO_LINES)


def _with_hints(edges: EdgeList, profile: Profile, plan: Plan) -> EdgeList:
    """Record what the headings and the comments suggest about a direction that is not declared."""
    source, target = (profile.names[at] for at in (plan.source or 0, *plan.targets))
    if vocabulary.have_no_roles(source, target):
        return replace(edges, why_mutual="the headings give the two ends no roles")
    if any(row.marked and "undirected" in row.text.lower() for row in profile.table.head):
        return replace(edges, why_mutual="a comment calls them undirected")
    is_named = edges.undirected is None and vocabulary.NAMED.search(vocabulary.key(target))
    return replace(edges, is_survey=bool(is_named))


def _body(profile: Profile, plan: Plan, first: Row) -> Body:
    if len(profile.columns) < 2:
        reason = "is not two labels with a comma, semicolon, tab or space between"
        raise profile.table.refuse(first.line, "an edge", f"{shown(first.text)} {reason}")
    body = profile.body("an edge", (plan.source or 0, *plan.targets))
    return body if first is profile.top.rows[0] else body._replace(first=first)


def _read_rows(profile: Profile, plan: Plan, body: Body, notes: list[str]) -> Ties:
    """Read the columns that the plan uses, and those that the checks look at, block by block."""
    table, ends = profile.table, (plan.source or 0, *plan.targets)
    roles = plan.roles(body.width)
    table.check_intact(at for at, role in enumerate(roles) if role != "unused")
    watched, amounts = _watched_columns(profile, plan)
    watched += [*plan.sites, *(at for at, _ in plan.filters)]
    watched += [] if plan.direction is None else [plan.direction]
    names, interners = Interner(), {at: Interner() for at in watched}
    parts: dict[object, list[np.ndarray]] = {}
    count = 0
    for block in table.blocks(body, notes):
        count += len(block.lines)
        limits.check_size(nodes=len(names), arcs=count)
        found: dict[object, np.ndarray] = {"ends": names.add(block.cells(*ends))}
        found["lines"] = block.lines
        found |= {at: interner.add(block.cells(at)) for at, interner in interners.items()}
        found |= {("signs", at): signs(_weight_cells(block, at, plan)) for at in amounts}
        for at in plan.weights:
            found["weights", at] = read_numbers(cells := _weight_cells(block, at, plan))
            if profile.request.weights == "counts":
                where = f"column {profile.columns[at]}"
                check_thousands(cells, where, table.dialect.separator == b";")
        for name, values in found.items():
            parts.setdefault(name, []).append(values)
    if not count:
        raise InputError("no edges")
    # Each list of parts is let go as soon as it is joined, which keeps the peak of memory low.
    whole = {name: np.concatenate(parts.pop(name)) for name in list(parts)}
    sources, targets = whole["ends"][0::2].copy(), whole.pop("ends")[1::2].copy()
    return Ties(
        EdgeList(names.texts(), sources, targets, lines=whole["lines"]),
        {at: Coded(interner.texts(), whole[at]) for at, interner in interners.items()},
        [whole["weights", at] for at in plan.weights],
        {at: whole["signs", at] for at in amounts},
    )


def _watched_columns(profile: Profile, plan: Plan) -> tuple[list[int], list[int]]:
    """Return the unused columns whose values matter, and those of which only the signs do."""
    if profile.table.dialect.has_data:
        # Taking a key out of each cell is slow, and matters only if some value is not positive.
        is_unread = plan.attribute and not plan.weights
        return [], [2] if is_unread and _ZERO_OR_LESS.search(profile.table.data) else []
    watched, amounts = [], []
    for column in plan.spare(profile):
        is_amount = column.is_numeric and not vocabulary.is_key(column.name)
        # Each value of a column that sorts the rows into groups has two rows or more, on average.
        is_grouping = 2 * len(column.counts) <= len(column.cells)
        is_grouping = is_grouping or column.is_called(vocabulary.RELATION)
        is_measure = is_amount and vocabulary.is_measure(column.name)
        if profile.is_bare(column):  # The third is usually a strength, but any may be a wave.
            is_few = len(column.counts) <= thresholds.MOST_RELATIONS
            watched += [column.at] * (is_few and column.kind == "whole numbers")
            amounts += [column.at] * (column.at == plan.targets[0] + 1)
        elif column.is_ticks or (is_grouping and not is_measure):
            watched.append(column.at)
        elif is_amount:
            amounts.append(column.at)
    return watched, amounts


def _weight_cells(block: Block, column: int, plan: Plan) -> Cells:
    cells = block.cells(column)
    return values_of(plan.attribute, cells) if plan.attribute else cells


def _check_weights(profile: Profile, plan: Plan, ties: Ties) -> None:
    """Refuse a bad weight. Rows that are no ties have gone by now, and need none."""
    kind, lines = str(profile.request.weights), ties.edges.lines
    for column, values in zip(plan.weights, ties.weights, strict=True):
        if len(wrong := lines[~((values >= 0) & (values <= HIGHEST[kind]))]):
            first = next((r for r in profile.top.rows if r.line >= lines[0]), profile.top.rows[-1])
            body = _body(profile, plan, first)
            block = next(b for b in profile.table.blocks(body, []) if b.lines[-1] >= wrong[0])
            row = int(np.searchsorted(block.lines, wrong[0]))
            raw = _weight_cells(block, column, plan).raw(row)
            parse_weight(clean(raw.decode()), kind, f"line {wrong[0]}")


def _both_ways(edges: EdgeList, ties: Ties) -> EdgeList:
    """Follow each row's arc with the opposite one, which has the second column's weight."""
    ends = np.column_stack([edges.sources, edges.targets])
    sources, targets, lines = ends.ravel(), ends[:, ::-1].ravel(), np.repeat(edges.lines, 2)
    edges = replace(edges, sources=sources, targets=targets, lines=lines, undirected=False)
    return replace(edges, weights=np.column_stack(ties.weights).ravel())
