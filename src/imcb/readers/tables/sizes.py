"""One rule for a line that counts the nodes and edges before the rows.

It is `n m`, `n n m` as in Matrix Market, `n` alone, or `n` and `m` on two lines. If it agrees with
the rows, it is used and the nodes without an edge are added. If not, the user is asked.
"""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from imcb.errors import InputError
from imcb.readers import thresholds
from imcb.readers.cells.numerals import is_count
from imcb.readers.cells.rows import BLOCK_BYTES, Row, usual_width
from imcb.readers.edges import EdgeList
from imcb.readers.files import limits
from imcb.readers.files.origins import naming
from imcb.readers.questions import Answer, Question
from imcb.readers.tables.profile import Profile
from imcb.readers.tables.ties import Ties
from imcb.support.messages import counted, shown


class Size(NamedTuple):
    row: Row
    nodes: int
    entries: int | None  # None for a lone number, which may also count the edges
    is_matrix: bool
    is_certain: bool = True  # else it could also be a row like the others

    def __str__(self) -> str:
        return f"line {self.row.line} ({shown(self.row.text.strip())})"

    @classmethod
    def of(cls, *rows: Row) -> "Size | None":
        words = [word for row in rows for word in re.findall(r"[^\s,;%]+", row.text)]
        if not words or not all(map(is_count, words)):
            return None
        nodes, *more = map(int, words)
        is_matrix = len(more) == 2 and more[0] == nodes
        return cls(rows[0], nodes, more[is_matrix] if more else None, is_matrix)


def refuse_metis(profile: Profile) -> None:
    """METIS has a size line and then a row for each node, which does not name that node."""
    table, rows = profile.table, profile.top.rows
    if len({len(row.cells) for row in rows}) < 3 or not (size := Size.of(rows[0])):
        return
    has_repeats = len({row.cells[0] for row in rows[1:]}) < len(rows[1:]) > thresholds.LEAST_ROWS
    # The last nodes may have no neighbours, and so blank rows.
    lines = [table.data.count(b"\n", rows[0].offset, end) for end in (table.end, None)]
    if has_repeats and size.entries and lines[0] <= size.nodes <= lines[1]:
        raise InputError(
            f"{size} counts the nodes, and then each has a row of its neighbours alone, as in "
            "METIS; begin each row with its node, or save an edge list"
        )


def read_below_size(
    profile: Profile,
    read: Callable[[Row, list[str]], Ties],
    notes: list[str],
    of_lists: bool = False,
) -> tuple[Ties, Size | None]:
    """Call `read` with the first row, which comes after any size line, and check the count."""
    top = profile.top
    size = _matrix_size(profile) if profile.declared.has_banner else _first_row(profile, of_lists)
    if size and not size.is_certain:
        ties = read(top.rows[1], own := list[str]())
        if _is_borne_out(size, ties.edges, notes, of_lists):
            _check_count(size, ties.edges, of_lists, notes)
            notes += own
            return ties, size
        size = None
    above = Size.of(*filter(Size.of, top.titles))
    if above and of_lists and 2 * above.nodes < len(top.rows):
        above = None  # These are the first nodes, which have no neighbours.
    if (size := size or above) and size.entries is not None:
        unlisted = size.nodes - 2 * size.entries
        with naming(f"line {size.row.line}"):
            limits.check_size(size.nodes, size.entries, unlisted)
    first = next((row for row in top.rows if not size or row.line > size.row.line), None)
    ties = read(first, notes) if first else Ties.of([])
    if size:
        _check_count(size, ties.edges, of_lists, notes)
    if first is None:
        raise InputError("no edges")
    return ties, size


def _matrix_size(profile: Profile) -> Size | None:
    """Find the size line under a banner. Network Repository has it as a comment."""
    first = next((row for row in profile.table.head if not row.marked), None)
    above = [row for row in profile.table.head if first is None or row.line < first.line]
    commented = next((size for size in map(Size.of, above[::-1]) if size and size.is_matrix), None)
    if first and (bare := Size.of(first)):
        if len(first.cells) == 3 and not (bare.is_matrix or commented):
            raise InputError(
                f"line {first.line}: the matrix is {bare.nodes} by {bare.entries}, but a network's "
                "is square"
            )
        if bare.is_matrix and bare.nodes == (commented or bare).nodes:
            return bare
    return commented


def _first_row(profile: Profile, of_lists: bool) -> Size | None:
    """Return the first row, if it is or may be a size line."""
    (first, *rest), request, data = profile.top.rows, profile.request, profile.table.data
    size = None if profile.top.header or request.header is False else Size.of(first)
    if size is None or not rest or size.nodes == 0:
        return None
    ids = {cell for row in rest if row.filled > 1 for cell in row.cells[:2]}
    covers = all(int(cell) <= size.nodes for cell in ids if is_count(cell))
    if of_lists or size.entries is None:
        return size._replace(is_certain=False) if covers and of_lists else None
    if usual_width(rest) != len(first.cells) or all(row.filled > first.filled for row in rest):
        return size if size.is_matrix or covers or len(ids) <= size.nodes else None
    if size.is_matrix and covers and size.entries > 1:
        has_fractions = not all(is_count(row.cells[-1]) for row in rest)
        is_market = request.format == "mtx" or request.suffix == ".mtx"
        if is_market or (has_fractions and size.entries > size.nodes):
            return size
    # This only spares a large file a second reading; `_is_borne_out` decides.
    start, lines = rest[0].offset, 0
    while start < len(data) and lines < size.entries + 3 and not covers:
        block = data[start : start + BLOCK_BYTES]
        start, lines = start + len(block), lines + (block.count(b"\n") or block.count(b"\r"))
    return size._replace(is_certain=False) if covers or -2 < lines - size.entries < 3 else None


def _is_borne_out(size: Size, edges: EdgeList, notes: list[str], of_lists: bool) -> bool:
    """Whether the rest of the file shows that a line which could be a row is a size line."""
    labels, nodes, entries = list(filter(None, edges.labels)), size.nodes, size.entries
    is_exact = len(labels) == nodes
    if entries is None:
        return is_exact and str(nodes) not in labels
    tied = labels
    if of_lists:  # A number alone in its row, such as a cost, says nothing about the ids.
        edges = _without_lone_nodes(edges)
        tied = [edges.labels[node] for node in np.union1d(edges.sources, edges.targets)]
    count = len(edges.sources)
    is_long = count >= thresholds.COUNTED_EDGES
    if is_exact and is_long and count in (entries, 2 * entries):
        return True
    highest = max(map(int, filter(is_count, tied)), default=0)
    if len(labels) <= nodes and (count == entries or (count == 2 * entries and is_exact)):
        # In a short file, a real edge matches the counts by chance.
        is_new = str(entries) not in labels and count > 2
        is_new = is_new or (is_exact and str(nodes) not in labels)
        is_telling = is_long or (count > 1 if size.is_matrix else is_new and size.row.filled < 3)
        if highest <= nodes and is_telling:
            return True
        if size.is_matrix or count > 1:
            answers = ("if so", {"header": True}), ("if it is an edge", {"header": False})
            notes.append(Question(f"{size} may count the nodes and edges", *answers))
        return False
    # As an edge, the line would bring in an id far above the others.
    low, high = sorted((nodes, entries))
    is_beyond = highest <= low < high - 1 and len(labels) > thresholds.TINY_GROUP
    return is_beyond or (is_long and highest <= nodes and count == nodes + entries)


def _without_lone_nodes(edges: EdgeList) -> EdgeList:
    return edges.only(np.array(list(map(bool, edges.labels)))[edges.targets])


def _check_count(size: Size, edges: EdgeList, of_lists: bool, notes: list[str]) -> None:
    nodes, entries = size.nodes, size.entries
    count = len((_without_lone_nodes(edges) if of_lists else edges).sources)
    if entries is None:
        # A block about the nodes has each of them once, with one of a few values such as its group.
        for part in (slice(nodes), slice(-nodes, None)):
            ids, values = (len(np.unique(end[part])) for end in (edges.sources, edges.targets))
            if count > ids == nodes >= 2 * values + thresholds.TINY_GROUP:
                raise InputError(
                    f"{size} counts the nodes, and a block about them follows; remove it"
                )
        return
    # An undirected edge may be listed both ways, but `m n` must not pass for that.
    is_swapped = count == nodes and len(edges.labels) <= entries
    if count != entries and (size.is_matrix or is_swapped or count != 2 * entries):
        cause = "the file is cut short" if count < entries else "lines were added"
        if has_blocks := of_lists or count >= nodes + entries:
            cause = "it has further blocks" + ", or rows that lack their own node" * of_lists
        what = "entries" if size.is_matrix else "edges"
        doubt = f"{entries} {what} declared, {count} found; {cause}, or {size} is wrong"
        if size.is_matrix or has_blocks or is_swapped:
            raise InputError(doubt)
        # A line that counts exactly the nodes below it is no edge.
        may_be_edge = not size.is_certain and len(edges.labels) != nodes
        notes.append(ask_if_whole(doubt, *[("if it is an edge", {"header": False})] * may_be_edge))


def ask_if_whole(doubt: str, *answers: Answer) -> Question:
    """Ask about a count that the rows do not bear out."""
    return Question(doubt, *answers, kind="size", otherwise="if not, get the file again")


def with_declared_nodes(
    profile: Profile, size: Size, edges: EdgeList, notes: list[str]
) -> EdgeList:
    """Check the labels against the size line, and add the nodes that only it declares."""
    labels, has_banner = edges.labels, profile.declared.has_banner
    low = 0 if "0" in labels and not has_banner else 1
    lacking, count = size.nodes - len(labels), len(edges.sources)
    if size.entries is None:
        has_last_node = str(size.nodes - 1 + low) in labels
        counts_edges = count in (size.nodes, 2 * size.nodes) and not has_last_node
        if counts_edges or not 0 <= lacking <= len(labels):
            text = f"{size} counts neither the {len(labels):,} nodes nor the {count:,} edges"
            notes += [ask_if_whole(text)] * (not counts_edges)
            return edges
    with naming(f"line {size.row.line}"):
        limits.check_size(unlisted=lacking)
    ids = range(low, low + size.nodes)
    strays = [x for x in labels if not (is_count(x) and int(x) in ids and x == str(int(x)))]
    if strays and (has_banner or lacking < 0):
        stray = labels.index(strays[0])
        raise InputError(
            f"line {edges.first_line(stray)}: {shown(labels[stray])} is not one of "
            f"the nodes {low} to {low + size.nodes - 1} that line {size.row.line} declares"
        )
    if size.row.marked or not has_banner:
        sizes = f"{counted(size.nodes, 'node')} and {counted(size.entries or count, 'edge')}"
        notes.append(f"line {size.row.line} is a size line, not an edge: it counts {sizes}")
    if lacking:
        nodes, verb = counted(lacking, "node"), "left out" if strays else "added"
        notes.append(f"{verb} {nodes} that only line {size.row.line} declares")
    if strays or not lacking:
        return edges
    present = set(labels)
    return replace(edges, labels=[*labels, *(x for x in map(str, ids) if x not in present)])
