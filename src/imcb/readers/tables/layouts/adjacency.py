"""Adjacency lists: a node and then its neighbours, in rows of any length."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

from imcb.errors import InputError
from imcb.readers import thresholds
from imcb.readers.cells.labels import note_lookalikes, split_names
from imcb.readers.cells.numerals import is_count, is_number
from imcb.readers.cells.rows import Row, Table, is_plain_comment
from imcb.readers.edges import EdgeList
from imcb.readers.tables.header import mostly
from imcb.readers.tables.layouts.survey_columns import separator_of, unpack
from imcb.readers.tables.plan import Candidate, Evidence, Plan
from imcb.readers.tables.profile import Profile, label_of
from imcb.readers.tables.ties import Ties, resolve
from imcb.support.messages import shown

_NETWORKX_DATE = re.compile(r"# GMT \w{3} \w{3} ")
_LEAD = re.compile(r'\s*("[^"]*"|[^:,;\t"]+?)\s*(?::(?=\s|$)|->)(.*)')


def candidates(profile: Profile) -> Iterator[Candidate]:
    top, plan = profile.top, Plan("adjacency")
    rows = _led(top.rows) or top.rows
    nodes = Counter(label_of(row.cells[0]) for row in rows)
    if not top.header and len(profile.columns) == 2 and len(nodes) == len(rows):
        plan = Plan("adjacency", separator=separator_of(profile.columns[1].cells, nodes))
    if profile.request.format or _date_line(profile.table) or plan.separator:
        yield Candidate(plan, Evidence.STATED)
        return
    widths = {len(row.cells) for row in rows}
    if len(rows) < 2 or widths == {2} or (top.header and len(top.names) >= max(widths)):
        return
    lists = [[label_of(row.cells[0]), *filter(None, map(label_of, row.cells[1:]))] for row in rows]
    named = [name for names in lists for name in names[1:]]
    known = sum(name in nodes for name in named) / max(len(named), 1)
    later = [name for names in lists for name in names[2:]]
    lengths = Counter(map(len, lists))
    uneven, once_each = len(lists) - max(lengths.values()), len(nodes) == len(rows)
    arcs = {(names[0], name) for names in lists for name in names[1:]}
    slips = sum(len(set(names)) < len(names) for names in lists)
    reason = "the later columns name nodes too, as in an adjacency list"
    if rows is not top.rows and known:
        yield Candidate(plan, Evidence.STATED)
    elif not later:  # lone nodes among pairs; one alone is more likely a damaged edge
        if once_each and lengths[1] > 1 and len(widths) > 1 and named:
            yield Candidate(plan, Evidence.CERTAIN)
    elif slips > thresholds.SLIPS * len(lists) or not _are_nodes(later, lists, once_each, uneven):
        return
    elif (once_each and len(lists) > 3 and all((v, u) in arcs for u, v in arcs)) or (
        once_each and uneven > 1 and _is_closed(profile, known, lengths, later)
    ):
        yield Candidate(plan, Evidence.CERTAIN)
    else:
        yield Candidate(plan, Evidence.PLAUSIBLE, reason)


def read(profile: Profile, plan: Plan, notes: list[str]) -> EdgeList:
    table = profile.table
    start = _date_line(table) + 1 if _date_line(table) else profile.top.rows[0].line
    rows = [row for row in table.rows() if row.line >= start]
    tags = {cell for row in rows for cell in row.cells[1:] if cell.startswith(("#", "%"))}
    rows = [row for row in rows if not row.marked or (tags and not is_plain_comment(row.cells))]
    rows = _led(rows) or rows
    if table.dialect.has_data or any(row.text.endswith("}") for row in rows if _date_line(table)):
        raise InputError(f"{table.origin}: a list with {{...}} is not read; save an edge list")
    if mostly([is_count(row.cells[0]) for row in rows]) and not _date_line(table):
        for row in rows:
            if not any(map(is_number, row.cells)):
                raise table.refuse(
                    row.line, "a node and its neighbours", f"it is {shown(row.text)}"
                )
    people = Counter(label_of(row.cells[0]) for row in rows)
    lists = (
        (
            row.line,
            row.cells[0],
            [n for cell in row.cells[1:] for n in unpack(cell, plan.separator, people)],
        )
        for row in rows
    )
    edges = resolve(profile, plan, Ties.of(table.origin, lists), notes).edges
    note_lookalikes(list(edges.labels), "nodes", notes)
    return edges


def _are_nodes(later: list[str], lists: list[list[str]], once_each: bool, uneven: int) -> bool:
    """Whether the cells after each row's second name nodes, and are no weights, times or notes."""
    ends = {name for names in lists for name in names[:2]}
    known = sum(name in ends for name in later) / len(later)
    if not all(map(is_number, ends)):
        is_ragged = once_each and uneven > 1 and len(set(map(len, lists))) > 2
        # In `Ann likes Bob`, the second cell is never a node.
        firsts = {names[0] for names in lists}
        has_second = any(firsts.intersection(names[1:2]) for names in lists)
        return (is_ragged or (known > 0 and has_second)) and not all(map(is_number, later))
    if not (once_each and all(map(is_count, later))):
        return False
    reached = len(set(later)) / min(len(later), len(ends))
    is_telling = uneven > 0 or len(lists) >= thresholds.LEAST_ROWS or len(later) > len(lists)
    least = thresholds.KNOWN_IF_CALLED_SO if uneven > 1 else thresholds.KNOWN_NAMES
    return is_telling and known >= least and reached >= thresholds.IDS_REACHED


def _is_closed(profile: Profile, known: float, lengths: Counter[int], later: list[str]) -> bool:
    """Whether uneven rows cannot be edges with a weight here and there, or names with spaces."""
    if all(map(is_count, later)):
        return not lengths.keys() <= {2, 3} and known >= thresholds.KNOWN_IF_CALLED_SO
    has_separator = profile.table.dialect.separator
    return known >= (thresholds.KNOWN_IF_CALLED_SO if has_separator else thresholds.KNOWN_NAMES)


def _date_line(table: Table) -> int:
    """Return the line of the date that NetworkX writes above its lists, or 0."""
    first = table.head[: thresholds.TITLE_LINES]
    return next((row.line for row in first if _NETWORKX_DATE.match(row.text)), 0)


def _led(rows: Sequence[Row]) -> list[Row]:
    """Split rows written as `Ann: Bob, Cy` or `1 -> 2 3` anew, if all but a title are so."""
    leads = [_LEAD.fullmatch(row.text) for row in rows]
    if len(rows) < 2 or not all(leads[1:]) or (len(rows) == 2 and not leads[0]):
        return []
    found = [(row, lead) for row, lead in zip(rows, leads, strict=True) if lead]
    separator = "[,;]" if any(re.search("[,;]", lead[2]) for _, lead in found) else r"\s"
    return [
        row._replace(cells=[lead[1].strip('"'), *split_names(lead[2], separator)])
        for row, lead in found
    ]
