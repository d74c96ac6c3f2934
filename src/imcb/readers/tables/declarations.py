"""What an edge list says of itself: a Matrix Market banner, or SNAP and KONECT comments."""

import re
from typing import NamedTuple

from imcb.errors import InputError
from imcb.readers import thresholds
from imcb.readers.cells.numerals import is_count
from imcb.readers.cells.rows import Row, Table

_BANNER = re.compile(r"(?i)\s*%+\s*matrix\s*market\s+matrix\b")
_KONECT = re.compile(r"(?i)\s*%\s*(sym|asym|bip)(\s+\w+)?\s*$")
_SNAP_DIRECTION = re.compile(r"(?i)\s*#\s*(un)?directed graph\b")
# `# Nodes: 30 Edges: 500` as in SNAP, `# Number of edges = 500`, or `# 30 nodes, 500 edges`.
_SIZE = re.compile(
    r"(?i)\s*(?=[#%]).{0,200}?(?:(?:[#%\d,;]|\bof)\s*(?:edges|arcs|links)\s*[:=]\s*(\d{1,20})\b(?!,\d)"
    r"|\d (?:nodes|vertices)\W+(?:and )?(\d{1,20}) (?:edges|arcs|links)\b)"
)
_KONECT_SIZE = re.compile(r"\s*%\s*(\d{1,20})\s+\d+\s+\d+\s*$")  # its second line


class Declared(NamedTuple):
    """What the comments above a table say. Only edge lists have a banner or a direction."""

    has_banner: bool = False
    undirected: bool | None = None
    edges: int | None = None

    @property
    def is_edge_list(self) -> bool:
        return self.has_banner or self.undirected is not None


def read_comments(table: Table) -> Declared:
    _refuse_tgf(table)
    declared, titles, is_konect = Declared(), list[Row](), False
    for row in table.head:
        if _BANNER.match(row.text):
            if titles:
                raise InputError(
                    f"line {titles[0].line} stands above the Matrix Market banner in line "
                    f"{row.line}; remove it"
                )
            words = set(row.text.lower().split())
            if unread := words & {"array", "complex"}:
                raise InputError(
                    f"line {row.line}: a Matrix Market file of kind {unread.pop()} "
                    "cannot be read; save a real matrix in coordinate (sparse) form"
                )
            return Declared(
                True, bool(words & {"symmetric", "skew-symmetric", "hermitian"}) or None
            )
        if not row.marked:
            if is_count(row.cells[0]) or len(titles) == thresholds.TITLE_LINES:
                break
            titles.append(row)
        if konect := _KONECT.match(row.text):
            if konect[1].lower() == "bip":
                raise InputError(
                    f"line {row.line} declares a bipartite network, whose two sides reuse the same "
                    "ids; give them different labels and remove that line"
                )
            declared = declared._replace(undirected=konect[1].lower() == "sym")
        elif snap := _SNAP_DIRECTION.match(row.text):
            declared = declared._replace(undirected=bool(snap[1]))
        elif size := _SIZE.match(row.text) or (is_konect and _KONECT_SIZE.match(row.text)):
            declared = declared._replace(edges=int(next(filter(None, size.groups()))))
        is_konect = bool(konect)
    return declared


def _refuse_tgf(table: Table) -> None:
    """TGF lists each node once with its label, then has a lone #, and then the edges."""
    marks = (at for at, row in enumerate(table.head) if row.text.strip() == "#")
    if not (mark := next(marks, 0)) or mark + 1 == len(table.head) or table.head[0].marked:
        return
    above = [row.text.split() or [""] for row in table.head[:mark]]
    ids, labels = ({word for words in above for word in words[at:][:1]} for at in (0, 1))
    is_list = len(ids) == len(above) and (not ids & labels or ids == labels)
    if is_list and ids.issuperset(table.head[mark + 1].text.split()[:2]):
        raise InputError(
            "a TGF file is not read; keep the lines below the # as an edge list, and give those "
            "above it to --nodes"
        )
