"""What an edge list says of itself: a Matrix Market banner, sizes, SNAP and KONECT comments."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from imcb.errors import InputError
from imcb.readers import thresholds
from imcb.readers.cells.numerals import is_count
from imcb.readers.cells.rows import Row, Table, usual_width
from imcb.readers.files import limits
from imcb.support.messages import counted, shown

_BANNER = re.compile(r"(?i)\s*%+\s*matrix\s*market\s+matrix\b")
_KONECT = re.compile(r"(?i)\s*%\s*(sym|asym|bip)(\s+\w+)?\s*$")
_SNAP_DIRECTION = re.compile(r"(?i)\s*#\s*(un)?directed graph\b")
_SNAP_SIZE = re.compile(r"(?i)\s*#\s*nodes:\s*\d+\s+edges:\s*(\d{1,20})\b")


class Size(NamedTuple):
    """A line `nodes edges` or `nodes nodes entries`."""

    row: Row
    nodes: int
    entries: int
    is_matrix: bool
    is_certain: bool = True  # else it could also be an edge


class Declared(NamedTuple):
    """What the comments above a table say. Only edge lists have such comments."""

    has_banner: bool = False
    undirected: bool | None = None
    edges: int | None = None

    @property
    def is_edge_list(self) -> bool:
        return self != Declared()


def read_comments(table: Table) -> Declared:
    _refuse_tgf(table)
    declared, titles = Declared(), list[Row]()
    for row in table.head:
        if _BANNER.match(row.text):
            if titles:
                raise InputError(
                    f"{table.origin}: line {titles[0].line} stands above the Matrix Market banner "
                    f"in line {row.line}; remove it"
                )
            words = set(row.text.lower().split())
            if unread := words & {"array", "complex"}:
                raise InputError(
                    f"{table.origin}: line {row.line}: a Matrix Market file of kind {unread.pop()} "
                    "cannot be read; save a real matrix in coordinate (sparse) form"
                )
            return Declared(True, bool(words & {"symmetric", "skew-symmetric", "hermitian"}))
        if not row.marked:
            if is_count(row.cells[0]) or len(titles) == thresholds.TITLE_LINES:
                break
            titles.append(row)
        if konect := _KONECT.match(row.text):
            if konect[1].lower() == "bip":
                raise InputError(
                    f"{table.origin}: line {row.line} declares a bipartite network, whose two "
                    "sides reuse the same ids; give them different labels and remove that line"
                )
            declared = declared._replace(undirected=konect[1].lower() == "sym")
        elif snap := _SNAP_DIRECTION.match(row.text):
            declared = declared._replace(undirected=bool(snap[1]))
        elif size := _SNAP_SIZE.match(row.text):
            declared = declared._replace(edges=int(size[1]))
    return declared


def matrix_size(table: Table) -> Size | None:
    """Find the size line under a banner. Network Repository has it as a comment."""
    rows = [row for row in table.head if not row.marked]
    above = [row for row in table.head if row.marked and (not rows or row.line < rows[0].line)]
    commented = next(filter(None, (_size(row) for row in reversed(above))), None)
    if commented and not commented.is_matrix:
        commented = None
    if not rows:
        return commented
    numbers = _counts(rows[0])
    if len(numbers) == 3 and numbers[0] != numbers[1] and not commented:
        raise InputError(
            f"{table.origin}: line {rows[0].line}: the matrix is {numbers[0]} by {numbers[1]}, "
            "but a network's is square"
        )
    bare = _size(rows[0])
    if bare and bare.is_matrix and (not commented or bare.nodes == commented.nodes):
        return bare
    return commented


def leading_size(table: Table, rows: Sequence[Row], suffix: str) -> Size | None:
    """Return the first row, if it is or may be a size line."""
    size = _size(rows[0])
    if size is None or len(rows) == 1 or size.nodes == 0:
        return None
    rest = rows[1:]
    ids = {cell for row in rest for cell in row.cells[:2]}
    covers = all(int(cell) <= size.nodes for cell in ids if is_count(cell))
    if usual_width(rest) != len(rows[0].cells) or all(r.filled > rows[0].filled for r in rest):
        return size if size.is_matrix or covers or len(ids) <= size.nodes else None
    if size.is_matrix and covers and size.entries > 1:
        whole_values = all(is_count(row.cells[-1]) for row in rest)
        if suffix == ".mtx" or (not whole_values and size.entries > size.nodes):
            return size
    lines = table.data.count(b"\n", rest[0].offset) or table.data.count(b"\r", rest[0].offset)
    # This only spares a large file a second reading; `fits` decides.
    if 0 < size.entries <= lines + 1 and (covers or size.entries >= lines - 2):
        return size._replace(is_certain=False)
    return None


def fits(size: Size, labels: Sequence[str], edges: int) -> bool:
    """Whether the rest of the file bears out a line that could also be an edge."""
    if edges not in (size.entries, 2 * size.entries) or len(labels) > size.nodes:
        return False
    nodes, entries = str(size.nodes), str(size.entries)
    exact = len(labels) == size.nodes
    is_long = edges >= thresholds.COUNTED_EDGES
    if not (exact and is_long) and any(is_count(x) and int(x) > size.nodes for x in labels):
        return False
    if size.is_matrix:
        return edges == size.entries > 1
    if edges != size.entries and not exact:
        return False
    # In a short file, a real edge matches the counts by chance.
    return is_long or (entries not in labels and edges > 2) or (exact and nodes not in labels)


def resembles_counts(row: Row, labels: Sequence[str]) -> bool:
    """Whether a first line that was read as an edge brings in two ids above all the others."""
    size = _size(row)
    if size is None or size.is_matrix or len(labels) < thresholds.LEAST_ROWS:
        return False
    return size.nodes < size.entries and all(
        is_count(label) and int(label) <= size.nodes for label in labels[2:]
    )


def check_limits(size: Size, origin: str) -> None:
    where = f"{origin}: line {size.row.line}"
    limits.check_size(where, size.nodes, size.entries, size.nodes - 2 * size.entries)


def check_entries(size: Size, edges: int, origin: str) -> None:
    if edges != size.entries and (size.is_matrix or edges != 2 * size.entries):
        what = "entries" if size.is_matrix else "edges"
        cause = "the file is cut short" if edges < size.entries else "lines were added"
        raise InputError(
            f"{origin}: {size.entries} {what} declared, {edges} found; {cause}, "
            f"or line {size.row.line} ({shown(size.row.text.strip())}) is wrong"
        )


def stray_label(size: Size, labels: Sequence[str], has_banner: bool) -> int | None:
    """Return the first node that is not among the ids from 1, or 0, that a size line declares."""
    low = 0 if "0" in labels and not has_banner else 1
    high = size.nodes - 1 + low
    for node, label in enumerate(labels):
        if not is_count(label) or not low <= int(label) <= high or label != str(int(label)):
            return node
    return None


def add_unlisted(size: Size, labels: list[str], origin: str, notes: list[str]) -> None:
    if (missing := size.nodes - len(labels)) > 0:
        limits.check_size(f"{origin}: line {size.row.line}", unlisted=missing)
        present = set(labels)
        low = 0 if "0" in present else 1
        labels += [x for x in map(str, range(low, low + size.nodes)) if x not in present]
        notes.append(f"added {counted(missing, 'node')} that only line {size.row.line} declares")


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
            f"{table.origin}: a TGF file is not read; keep the lines below the # as an edge list, "
            "and give those above it to --nodes"
        )


def _counts(row: Row) -> list[int]:
    words = re.findall(r"[^\s,;%]+", row.text)
    return [int(word) for word in words] if all(map(is_count, words)) else []


def _size(row: Row) -> Size | None:
    numbers = _counts(row)
    if len(numbers) == 2 or (len(numbers) == 3 and numbers[0] == numbers[1]):
        return Size(row, numbers[0], numbers[-1], is_matrix=len(numbers) == 3)
    return None
