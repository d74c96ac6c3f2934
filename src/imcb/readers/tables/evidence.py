"""What a table's cells say about its layout, and the message for when they say too little."""

import re
from collections.abc import Sequence
from itertools import islice

from imcb.errors import InputError
from imcb.readers.tables.numerals import is_count, is_number
from imcb.readers.tables.rows import Row, Table
from imcb.support.messages import shown

_SAMPLE_ROWS = 5_000
_SAMPLE_CELLS = 200_000


def sample_rows(table: Table) -> list[Row]:
    """More rows than the head has: in a sorted file, the first few hundred are all alike."""
    if whole_file(table):
        return table.head
    width = max(len(row.cells) for row in table.head)
    return list(
        islice(table.rows(), max(len(table.head), min(_SAMPLE_ROWS, _SAMPLE_CELLS // width)))
    )


def whole_file(table: Table) -> bool:
    """Whether the head holds all the rows."""
    return not table.head or table.head[-1].offset + len(table.head[-1].text.encode()) >= table.end


def counts_up(cells: Sequence[str]) -> bool:
    return bool(cells) and any(
        list(cells) == [str(i + first) for i in range(len(cells))] for first in (0, 1)
    )


def unpacked(cell: str, separator: str) -> list[str]:
    """The names in a cell such as `Ann; Bob` or `['Ann', 'Bob']`."""
    if not separator:
        return [cell]
    names = (name.strip().strip("'\"") for name in re.split(separator, cell.strip().strip("[]{}")))
    return [name for name in names if name]


def holds_nodes(later: Sequence[Sequence[str]], firsts: Sequence[Sequence[str]]) -> bool:
    """Whether the rows' `later` cells name nodes, as their `firsts` two do.

    Weights and times may equal some ids. But they vary less than ids do or leave their range, and
    now and then they equal an id of their own row.
    """
    nodes = {cell for row in firsts for cell in row}
    cells = [cell for row in later for cell in row]
    known = sum(cell in nodes for cell in cells) / max(len(cells), 1)
    if not all(is_number(row[0]) for row in firsts):
        return known >= 0.2 and not all(map(is_number, cells))
    if counts_up(cells) or not (cells and all(map(is_count, [*nodes, *cells]))):
        return False
    ids, numbers = list(map(int, nodes)), list(map(int, cells))
    rows = [[*first, *rest] for first, rest in zip(firsts, later, strict=True) if rest]
    repeats = sum(len(set(row)) < len(row) for row in rows)
    seconds = [first[1] for first, rest in zip(firsts, later, strict=True) if rest]
    varied = len(set(cells)) >= max(2, 0.6 * len(set(seconds)))
    like_ids = max(numbers) <= 1.2 * max(ids) and 2 * max(numbers) >= max(map(int, seconds))
    # A few small numbers fit by chance.
    enough = len(cells) >= 5 or min(ids) > 20 or max(map(len, later)) > 1
    return varied and like_ids and enough and known >= 0.5 and repeats <= 0.02 * len(rows)


def doubt(
    table: Table, rows: Sequence[Row], reason: str, flags: str, ends: Sequence[int] = (0, 1)
) -> InputError:
    """`flags` would read the table in the way that `reason` suggests."""
    pairs = [[row.cells[end] for end in ends] for row in rows[:20] if len(row.cells) > max(ends)]
    edges = ", ".join(f"{shown(source)} -> {shown(target)}" for source, target in pairs[:3])
    return InputError(
        f"{table.origin}: the layout is in doubt: {reason}. As an edge list, it would begin "
        f"{edges} (from line {rows[0].line}). If that is right, give --format edges; else {flags}"
    )
