"""Communities given one to a line, with or without a name in front."""

import re
from typing import NamedTuple

import numpy as np

from imcb.errors import InputError
from imcb.readers import thresholds
from imcb.readers.cells.interning import Coded
from imcb.readers.cells.labels import Lookup, split_names
from imcb.readers.cells.rows import Row, Table, is_plain_comment
from imcb.readers.tables.header import note_titles
from imcb.support.messages import shown


class Pairs(NamedTuple):
    nodes: Coded
    communities: Coded
    lines: np.ndarray
    heading: str = "community"  # of the communities' column


def read_lists(table: Table, known: Lookup, notes: list[str]) -> Pairs | None:
    """Read each node and its community, or return None if the file has a row per node instead."""
    nodes = len(known.numbers)
    if table.sheet.has_header or _has_too_many_lines(table, nodes):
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
    are_nodes = len(found) >= thresholds.LISTED_MEMBERS * len(members)
    if not is_complete and not (are_nodes and len(set(found)) >= 2 * len(lists)):
        return None
    widest = max(len(cells) for *_, cells in lists)
    if titles and table.dialect.separator and not lists[0][1] and titles[-1].filled == widest > 1:
        raise InputError(
            f"line {titles[-1].line}: {shown(titles[-1].text)} may head a column for each "
            "community; write node,community rows, or one community a line without it"
        )
    note_titles(titles, notes)
    notes.append("each line lists one community")
    names = [name or str(at + 1) for at, (_, name, _) in enumerate(lists)]
    sizes = [len(cells) for *_, cells in lists]
    return Pairs(
        Coded(members, np.arange(len(members))),
        Coded(names, np.repeat(np.arange(len(lists)), sizes)),
        np.repeat([row.line for row, *_ in lists], sizes),
    )


def _has_too_many_lines(table: Table, nodes: int) -> bool:
    """Lists of two nodes or more take at most half as many lines as there are nodes."""
    lines = max(table.data.count(b"\n"), table.data.count(b"\r")) - thresholds.TITLE_LINES
    sample = [*table.head[len(table.head) // 2 :], table.last_row()]
    return lines > nodes / (2 if all(row.filled > 1 for row in sample) else 1)


def _members(row: Row, known: Lookup) -> tuple[str, list[str]]:
    """Return the name in `North: Ann, Bob`, if there is one, and the other cells taken apart."""
    name, cells = "", [cell for cell in row.cells if cell]
    if cells[0] not in known and (lead := re.fullmatch(r"\s*([^:,;\t]+):\s(.*)", row.text)):
        name, cells = lead[1].strip(' "'), [lead[2]]
    members = []
    for cell in cells:
        if cell in known:
            members.append(cell)
            continue
        ways = ([cell], split_names(cell, "[,;|\t]"), split_names(cell, r"[\s,;|]"))
        members += max(ways, key=lambda parts: sum(p in known for p in parts) / (len(parts) or 1))
    return name, members
