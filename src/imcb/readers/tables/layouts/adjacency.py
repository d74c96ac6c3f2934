"""Adjacency lists: a node and then its neighbours, in rows of any length."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

from imcb.errors import InputError
from imcb.readers import thresholds
from imcb.readers.cells.labels import split_names
from imcb.readers.cells.numerals import is_count, is_number
from imcb.readers.cells.rows import Row, Table, is_plain_comment
from imcb.readers.edges import EdgeList
from imcb.readers.questions import Question
from imcb.readers.tables.advice import TRIED_BYTES
from imcb.readers.tables.header import LEAD, mostly
from imcb.readers.tables.layouts.survey_columns import separator_of, unpack
from imcb.readers.tables.plan import Candidate, Evidence, Plan
from imcb.readers.tables.profile import Profile, label_of
from imcb.readers.tables.sizes import read_below_size, with_declared_nodes
from imcb.readers.tables.ties import Ties, resolve
from imcb.support.messages import shown

_NETWORKX_DATE = re.compile(r"# GMT \w{3} \w{3} ")


def candidates(profile: Profile) -> Iterator[Candidate]:
    top, led = profile.top, _led(profile.top.rows)
    rows = led or top.rows
    nodes = Counter(label_of(row.cells[0]) for row in rows)
    once_each, widths = len(nodes) == len(rows), {len(row.cells) for row in rows}
    may_be_packed = once_each and not top.header and len(profile.columns) == 2
    separator = separator_of(profile.columns[1].cells, nodes) if may_be_packed else ""
    plan = Plan("adjacency", separator=separator)
    is_led = any(label_of(cell) in nodes for row in led for cell in row.cells[1:])
    if profile.request.format or _date_line(profile.table) or separator or is_led:
        yield Candidate(plan, Evidence.STATED)
        return
    has_columns = widths == {2} or (top.header and len(top.names) >= max(widths))
    if len(rows) > 1 and not has_columns and (once_each or not profile.columns[0].is_numeric):
        lists = [[label_of(r.cells[0]), *filter(None, map(label_of, r.cells[1:]))] for r in rows]
        if evidence := _evidence(profile, lists, once_each and len(widths) > 1):
            yield Candidate(plan, evidence, "the later columns name nodes too")


def _evidence(profile: Profile, lists: list[list[str]], is_ragged: bool) -> Evidence:
    """Judge rows that each have a node and the labels after it."""
    nodes, lengths = {names[0] for names in lists}, Counter(map(len, lists))
    arcs = {(names[0], name) for names in lists for name in names[1:]}
    later = [name for names in lists for name in names[2:]]
    if not later:  # Lone nodes stand among pairs. One alone is more likely a damaged edge.
        return Evidence.CERTAIN if is_ragged and lengths[1] > 1 and arcs else Evidence.NONE
    # One row of another length may be a damaged edge too.
    is_uneven = len(nodes) == len(lists) > max(lengths.values()) + 1
    slips = sum(len(set(names)) < len(names) for names in lists)
    if slips > thresholds.SLIPS * len(lists) or not _are_nodes(later, lists, is_uneven):
        return Evidence.NONE
    is_telling = len(nodes) == len(lists) > thresholds.TINY_GROUP
    is_mutual = is_telling and all((v, u) in arcs for u, v in arcs)
    # Uneven rows may also be edges with a weight here and there, or names with spaces.
    are_numbers = all(map(is_count, later))
    may_be_weights = are_numbers and lengths.keys() <= {2, 3}
    are_words = not (are_numbers or profile.table.dialect.separator)
    least = thresholds.KNOWN_NAMES if are_words else thresholds.KNOWN_IF_CALLED_SO
    is_closed = sum(v in nodes for _, v in arcs) >= least * len(arcs) and not may_be_weights
    return Evidence.CERTAIN if is_mutual or (is_uneven and is_closed) else Evidence.PLAUSIBLE


def read(profile: Profile, plan: Plan, notes: list[str]) -> EdgeList:
    table, dated = profile.table, _date_line(profile.table)
    start = dated + 1 if dated else profile.top.rows[0].line
    rows = [row for row in table.rows() if row.line >= start]
    tags = {cell for row in rows for cell in row.cells[1:] if cell.startswith(("#", "%"))}
    rows = [row for row in rows if not row.marked or (tags and not is_plain_comment(row.cells))]
    rows = _led(rows) or rows
    if table.dialect.has_data or any(row.text.endswith("}") for row in rows if dated):
        raise InputError("a list with {...} is not read; save an edge list")
    if mostly([is_count(row.cells[0]) for row in rows]) and not dated:
        for row in (row for row in rows if not any(map(is_number, row.cells))):
            raise table.refuse(row.line, "a node and its neighbours", f"it is {shown(row.text)}")
    people = Counter(label_of(row.cells[0]) for row in rows)

    def named(row: Row) -> list[str]:
        return [name for cell in row.cells[1:] for name in unpack(cell, plan.separator, people)]

    def read_from(first: Row, _: list[str]) -> Ties:
        below = (row for row in rows if row.line >= first.line or first is profile.top.rows[0])
        return Ties.of((row.line, row.cells[0], named(row)) for row in below)

    ties, size = read_below_size(profile, read_from, notes, of_lists=True)
    edges = resolve(profile, plan, ties, notes).edges
    if not _has_a_row_each(rows):
        doubt = "each row is read as a node and its neighbours, but many begin with the same node"
        notes.append(Question(doubt, kind="rows", otherwise="if not, list one edge in each row"))
    return with_declared_nodes(profile, size, edges, notes) if size else edges


def is_worth_trying(profile: Profile) -> bool:
    """Whether an edge list with an uneven row may be an adjacency list, and is quick to try."""
    is_plain = not (profile.table.dialect.has_data or profile.declared.is_edge_list)
    return is_plain and len(profile.table.data) < TRIED_BYTES and _has_a_row_each(profile.top.rows)


def _has_a_row_each(rows: Sequence[Row]) -> bool:
    """Whether hardly any node begins two rows. Pairs and lone nodes need no such proof."""
    repeats = len(rows) - len({row.cells[0] for row in rows})
    return repeats <= max(1, thresholds.SLIPS * len(rows)) or all(row.filled < 3 for row in rows)


def _are_nodes(later: list[str], lists: list[list[str]], is_uneven: bool) -> bool:
    """Whether the cells after each row's second name nodes, and are no weights, times or notes."""
    ends, lengths = {name for names in lists for name in names[:2]}, set(map(len, lists))
    known = sum(name in ends for name in later) / len(later)
    if not all(map(is_number, ends)):
        # In `Ann likes Bob`, the second cell is never a node.
        has_second = not {n[0] for n in lists}.isdisjoint(n[1] for n in lists if n[1:])
        is_likely = (is_uneven and len(lengths) > 2) or (known > 0 and has_second)
        return is_likely and not all(map(is_number, later))
    is_varied = len(set(later)) >= thresholds.IDS_REACHED * min(len(later), len(ends))
    is_telling = lengths != {3} or len(lists) >= thresholds.LEAST_ROWS
    least = thresholds.KNOWN_IF_CALLED_SO if is_uneven else thresholds.KNOWN_NAMES
    return all(map(is_count, later)) and is_telling and is_varied and known >= least


def _date_line(table: Table) -> int:
    """Return the line of the date that NetworkX writes above its lists, or 0."""
    first = table.head[: thresholds.TITLE_LINES]
    return next((row.line for row in first if _NETWORKX_DATE.match(row.text)), 0)


def _led(rows: Sequence[Row]) -> list[Row]:
    """Split rows written as `Ann: Bob, Cy` or `1 -> 2 3` anew, if all but a title are so."""
    leads = [LEAD.fullmatch(row.text) for row in rows]
    if len(rows) < 2 or not all(leads[1:]) or (len(rows) == 2 and not leads[0]):
        return []
    found = [(row, lead) for row, lead in zip(rows, leads, strict=True) if lead]
    if len({lead[1] for _, lead in found}) < len(found) and not any(" " in r.text for r in rows):
        return []  # Labels such as `user:7` hold a colon of their own.
    separator = "[,;]" if any(re.search("[,;]", lead[2]) for _, lead in found) else r"\s"
    return [
        row._replace(cells=[lead[1].strip('"'), *split_names(lead[2], separator)])
        for row, lead in found
    ]
