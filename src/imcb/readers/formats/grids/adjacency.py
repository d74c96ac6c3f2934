"""Adjacency lists: a node, then its neighbours, in rows of any length."""

import re
from collections import Counter
from collections.abc import Sequence

from imcb.errors import InputError
from imcb.readers.edges import EdgeList
from imcb.readers.formats.grids.neighbours import Naming, Roster, edges_of
from imcb.readers.tables.columns import Request, named_ends
from imcb.readers.tables.evidence import doubt, holds_nodes, sample_rows, unpacked
from imcb.readers.tables.missing import is_missing_word
from imcb.readers.tables.numerals import is_count, is_number
from imcb.readers.tables.rows import Row, Table, is_plain_comment
from imcb.readers.tables.titles import MOST_TITLES, find_top, note_titles
from imcb.support.messages import shown

_NETWORKX = re.compile(r"# GMT \w{3} \w{3} ")
_LEAD = re.compile(r'\s*("[^"]*"|[^:,;\t"]+?)\s*(?::(?=\s|$)|->)(.*)')


def is_adjacency(table: Table, request: Request) -> bool:
    if _stamp(table):
        return True
    rows = [row for row in table.head if not row.marked]
    if any(named_ends(row.cells[:50]) for row in rows[:MOST_TITLES]):
        return False
    if len(rows) > 1 and len(led := _led(rows)) >= max(2, len(rows) - 1):
        nodes = {row.cells[0] for row in led}
        if any(cell in nodes for row in led for cell in row.cells[1:]):
            return True
    if all(row.filled == 2 for row in rows[1:]) and not any(row.filled > 2 for row in rows[:1]):
        return False
    rows = _without_titles(table, [row for row in sample_rows(table) if not row.marked], request)
    if len(rows) < 2 or not all(row.cells[0] for row in rows):
        return False
    roster = Roster(row.cells[0] for row in rows)
    lists = [[roster.label(row.cells[0]), *roster.named(row.cells[1:], row)] for row in rows]
    later = [cells[2:] for cells in lists]
    once_each = len(roster.nodes) == len(rows)
    if roster.are_numbers and (request.weights or not once_each) and _is_even(rows):
        return False
    top = find_top(table, request, [])
    if top.header and _is_even(rows) and len(top.names) >= len(rows[0].cells) - 1:
        return False
    is_ragged = once_each and len({len(row.cells) for row in rows}) > 2
    are_words = table.dialect.separator and not any(is_number(c) for row in lists for c in row)
    arcs = {(cells[0], other) for cells in lists for other in cells[1:]}
    is_telling = len(lists) > 3 or all(cells[1:] == sorted(cells[1:]) for cells in lists)
    is_mutual = once_each and is_telling and all(u != v and (v, u) in arcs for u, v in arcs)
    is_complete = not _is_even(rows) and all(u != v and v in roster.nodes for u, v in arcs)
    is_complete = is_complete and once_each and len(arcs) + len(lists) == sum(map(len, lists))
    firsts = [cells[:2] for cells in lists]
    if any(later) and not (
        (is_ragged and are_words) or holds_nodes(later, firsts) or is_mutual or is_complete
    ):
        return False
    if _is_even(rows) and any(later) and _share_with_rows(rows, roster) < 0.1:
        return False  # perhaps source, relation, target; or time, source, target
    lengths = Counter(map(len, lists))
    uneven = len(lists) - max(lengths.values(), default=0)
    if not any(later):  # else a damaged edge list, which its reader reports
        return once_each and _is_bare(rows) and lengths[1] > 1 and any(map(any, lists))
    may_be_weights = roster.are_numbers and lengths.keys() <= {2, 3}
    if once_each and uneven > 1 and not may_be_weights and _is_closed(lists, roster, table):
        return True
    if is_mutual and len(lists) > 3:
        return True
    if table.dialect.separator is None and not (_is_even(rows) and roster.are_numbers):
        return False  # the reader of edges refuses it, and knows of more causes
    if top.header or (roster.are_numbers and not once_each):
        return False
    reason = "the later columns name nodes too, as in an adjacency list"
    raise doubt(table, rows, reason, "--format adjacency, or --source and --target")


def read_adjacency(table: Table, request: Request, notes: list[str]) -> EdgeList:
    if request.source is not None or request.target is not None:
        raise InputError(f"{table.origin}: an adjacency list has no source and target columns")
    rows = [row for row in table.rows() if not (row.marked and is_plain_comment(row.cells))]
    tags = {cell for row in rows for cell in row.cells[1:] if cell.startswith(("#", "%"))}
    stamp = _stamp(table)
    rows = [r for r in rows if not r.marked or r.cells[0] in tags or (tags and r.line > stamp > 0)]
    led = _led(rows)
    kept = led if len(led) >= max(2, len(rows) - 1) else _without_titles(table, rows, request)
    if not kept:
        raise InputError(f"{table.origin}: no edges")
    note_titles([row for row in rows if row.line < kept[0].line], notes)
    if table.dialect.has_data or (stamp and any(row.text.endswith("}") for row in kept)):
        raise InputError(f"{table.origin}: a list with {{...}} is not read; save an edge list")
    numbers = sum(is_count(row.cells[0]) for row in kept)
    for row in kept if len(kept) > numbers >= max(3, 0.75 * len(kept)) and not stamp else ():
        if not any(map(is_number, row.cells)):
            raise table.refuse(row.line, "a node and its neighbours", f"it is {shown(row.text)}")
    namings = [Naming(row, row.cells[0], row.cells[1:]) for row in kept]
    return edges_of(table.origin, namings, request, False, notes)


def _stamp(table: Table) -> int:
    """The line of the date that NetworkX writes above its lists, or 0."""
    return next((row.line for row in table.head[:MOST_TITLES] if _NETWORKX.match(row.text)), 0)


def _led(rows: Sequence[Row]) -> list[Row]:
    """The rows written as `Ann: Bob, Cy` or `1 -> 2 3`, split anew."""
    found = [(row, lead) for row in rows if (lead := _LEAD.fullmatch(row.text))]
    commas = any(re.search("[,;]", lead[2]) for _, lead in found)
    return [
        row._replace(cells=[lead[1].strip('"'), *unpacked(lead[2], "[,;]" if commas else r"\s")])
        for row, lead in found
    ]


def _is_even(rows: Sequence[Row]) -> bool:
    return len({len(row.cells) for row in rows}) == 1


def _share_with_rows(rows: Sequence[Row], roster: Roster) -> float:
    return sum(roster.label(row.cells[1]) in roster.nodes for row in rows) / len(rows)


def _is_bare(rows: Sequence[Row]) -> bool:
    """Whether lone nodes stand among the rows, and not only above them as counts do."""
    lone = [len(row.cells) == 1 for row in rows]
    return False in lone and any(lone[lone.index(False) :])


def _is_closed(lists: list[list[str]], roster: Roster, table: Table) -> bool:
    """Words between spaces may be parts of names, unless most have a row of their own."""
    named = [cell for cells in lists for cell in cells[1:]]
    own = sum(cell in roster.nodes for cell in named) / len(named)
    return own >= (0.25 if roster.are_numbers or table.dialect.separator else 0.7)


def _without_titles(table: Table, rows: list[Row], request: Request) -> list[Row]:
    if stamp := _stamp(table):
        return [row for row in rows if row.line > stamp]
    if request.header is not None:
        return rows[request.header :]
    start = 0
    while start < min(MOST_TITLES, len(rows) - 1) and _is_title(rows[start], rows[start + 1 :]):
        start += 1
    return rows[start:]


def _is_title(row: Row, below: list[Row]) -> bool:
    """A title or a header names no node of the other rows, and differs from them in kind."""
    cells = [cell for cell in row.cells if cell]
    nodes = [other.cells[0] for other in below]
    if sum(map(is_number, nodes[:200])) >= 0.75 * len(nodes[:200]):
        counts_rows = len(cells) < 3 and row.cells[0] == str(len(below)) and nodes[0] in ("0", "1")
        is_edge = len(cells) == 2 and cells[1] in nodes and cells[0] not in nodes
        return not is_number(row.cells[0]) or (counts_rows and not is_edge)
    named = {cell for other in below for cell in other.cells[1:] if not is_missing_word(cell)}
    if named.union(nodes).intersection(cells):
        return False
    spaced = " " in row.cells[0] and not any(" " in node for node in nodes[MOST_TITLES // 10 :])
    closed = len(cells) > 1 and len(named.intersection(nodes)) >= 0.8 * len(named)
    return spaced or closed or (below[0].line > row.line + 1 and _is_compact(below[1:]))


def _is_compact(rows: list[Row]) -> bool:
    return len(rows) > 1 and rows[-1].line - rows[0].line < 1.5 * (len(rows) - 1)
