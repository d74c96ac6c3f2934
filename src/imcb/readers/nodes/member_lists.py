"""Communities given one to a line, with or without a name in front."""

import re

import numpy as np

from imcb.errors import InputError
from imcb.readers.nodes.keyed import Column
from imcb.readers.tables.evidence import unpacked
from imcb.readers.tables.labels import Lookup
from imcb.readers.tables.rows import Row, Table, is_plain_comment
from imcb.readers.tables.titles import note_titles
from imcb.support.messages import shown

Pairs = tuple[Column, Column, np.ndarray]
_MOST_TITLES = 200


def read_lists(table: Table, known: Lookup, notes: list[str]) -> Pairs | None:
    """Each node, its community and its line; None if the file has a row per node instead."""
    nodes = len(known.numbers)
    if _has_too_many_lines(table, nodes) or _has_pairs(table):
        return None
    rows = [row for row in table.rows() if not (row.marked and is_plain_comment(row.cells))]
    rows = [row for row in rows if row.filled]
    lists = [
        (row, *_members(row, known)) for row in rows if not row.marked or row.cells[0] in known
    ]
    first = next((at for at, (*_, cells) in enumerate(lists) if any(c in known for c in cells)), 0)
    titles, lists = [row for row, *_ in lists[:first]], lists[first:]
    if not lists:
        return None
    if all(not name and cells[1:] and cells[0] not in known for _, name, cells in lists):
        lists = [(row, cells[0], cells[1:]) for row, _, cells in lists]
    members = [cell for *_, cells in lists for cell in cells]
    found = [node for node in map(known.find, members) if node >= 0]
    is_complete = len(set(found)) == nodes > len(lists)
    if not is_complete and (len(found) < 0.8 * len(members) or len(set(found)) < 2 * len(lists)):
        return None
    widest = max(len(cells) for *_, cells in lists)
    if titles and table.dialect.separator and not lists[0][1] and titles[-1].filled == widest > 1:
        raise InputError(
            f"{table.origin}: line {titles[-1].line}: {shown(titles[-1].text)} may head a column "
            "for each community; write node,community rows, or one community a line without it"
        )
    note_titles(titles, notes)
    notes.append("each line lists one community")
    names = [name or str(at + 1) for at, (_, name, _) in enumerate(lists)]
    sizes = [len(cells) for *_, cells in lists]
    return (
        Column(members, np.arange(len(members))),
        Column(names, np.repeat(np.arange(len(lists)), sizes), "community"),
        np.repeat([row.line for row, *_ in lists], sizes),
    )


def _has_too_many_lines(table: Table, nodes: int) -> bool:
    """Only communities of one node can take about a line for each node."""
    lines = max(table.data.count(b"\n"), table.data.count(b"\r")) - _MOST_TITLES
    sample = [*table.head[len(table.head) // 2 :], table.last_row()]
    return lines > (0.9 if all(row.filled > 1 for row in sample) else 1) * nodes


def _has_pairs(table: Table) -> bool:
    """Whether many rows each have a node and a value that others share."""
    rows = [row.cells for row in table.head[len(table.head) // 2 :] if len(row.cells) > 1]
    columns = list(zip(*rows, strict=False))[:3]
    is_regular = len(rows) > 20 and len(set(map(len, rows))) == 1
    return is_regular and any(2 * len(set(column)) < len(column) for column in columns)


def _members(row: Row, known: Lookup) -> tuple[str, list[str]]:
    """The name in `North: Ann, Bob`, if there is one, and the other cells taken apart."""
    name, cells = "", [cell for cell in row.cells if cell]
    if cells[0] not in known and (lead := re.fullmatch(r"\s*([^:,;\t]+):\s(.*)", row.text)):
        name, cells = lead[1].strip(' "'), [lead[2]]
    members = []
    for cell in cells:
        if cell in known:
            members.append(cell)
            continue
        ways = ([cell], unpacked(cell, "[,;|\t]"), unpacked(cell, r"[\s,;|]"))
        members += max(ways, key=lambda parts: sum(p in known for p in parts) / (len(parts) or 1))
    return name, members
