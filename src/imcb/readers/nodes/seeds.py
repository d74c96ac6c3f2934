"""A file of seeds: one a line, a column of a table, a single row, or the JSON of `imcb select`."""

import json
import re

import numpy as np

from imcb.errors import InputError
from imcb.network.graph import Network
from imcb.readers.nodes import keyed
from imcb.readers.tables.cells import clean
from imcb.readers.tables.columns import NODE_NAMES, find_column
from imcb.readers.tables.labels import Lookup
from imcb.readers.tables.numerals import is_number
from imcb.readers.tables.rows import Row, Table, usual_width
from imcb.readers.tables.splitting import Dialect
from imcb.readers.tables.titles import note_titles
from imcb.support.files import PathLike
from imcb.support.messages import counted, shown

_NAMES = ("seed", "seeds", "seedid", "seednode", *NODE_NAMES)
_WANTED = "a seeds file"
# Each seed's node number or -1, its text, and where it stands.
_Found = list[tuple[int, str, str]]


def read_seeds(
    path: PathLike, network: Network, notes: list[str], *, encoding: str | None = None
) -> np.ndarray:
    """Give the seeds' node numbers, in the file's order and without repeats."""
    with keyed.notes_on(path, notes) as own:
        origin, content = keyed.open_text(path, _WANTED, ["seed"], encoding, own)
        known = Lookup(network.numbers)
        found = _from_json(content, origin, known) if isinstance(content, bytes) else None
        if found is None:
            found = _from_table(_table(origin, content, known), known, own)
        for node, text, where in found:
            if node < 0:
                raise InputError(
                    f"{origin}: {where}the network has no node {shown(text)}{known.hint(text)}"
                )
        if not found:
            raise InputError(f"{origin}: no seeds")
        seeds = list(dict.fromkeys(node for node, _, _ in found))
        if repeats := len(found) - len(seeds):
            own.append(f"dropped {counted(repeats, 'repeated seed')}")
    return np.array(seeds, dtype=np.int32)


def _from_json(data: bytes, origin: str, known: Lookup) -> _Found | None:
    data = re.sub(rb"\A\s*```\w*\s|```\s*\Z", b"", data)
    if not re.match(rb"\s*[\[{]", data) or data.strip().splitlines()[0].decode() in known:
        return None
    try:
        # Numbers stay as typed: a 19-digit id must not pass through a float.
        parsed = json.loads(data, parse_int=str, parse_float=str, parse_constant=str)
    except (json.JSONDecodeError, RecursionError) as error:
        if not re.match(rb'\s*(\{\s*"|\[\s*["\d\[])', data):
            return None
        raise InputError(f"{origin}: the JSON is incomplete or damaged: {error}") from None
    if isinstance(parsed, dict):
        parsed = next((value for name, value in parsed.items() if name.lower() == "seeds"), None)
    if not isinstance(parsed, list) or not all(isinstance(seed, str) for seed in parsed):
        raise InputError(f'{origin}: JSON must be a list of labels, or have one under "seeds"')
    return [(known.numbers.get(seed, known.find(seed)), seed, "") for seed in parsed]


def _table(origin: str, content: bytes | Table, known: Lookup) -> Table:
    """Labels that stand one a line may hold spaces and commas without quotes."""
    if isinstance(content, Table):
        return content
    try:
        lines = Table(origin, content, Dialect(b"\0"))
    except InputError:
        return Table(origin, content)
    rows = keyed.data_rows(lines, known)
    has_columns = rows and re.match(rf"(?i)({'|'.join(_NAMES)})[,;\t]\w", rows[0].text)
    if not has_columns and any(
        row.cells[0] in known and re.search(r"[\s,;|]", row.cells[0]) for row in rows
    ):
        return lines
    table = Table(origin, content)
    if table.dialect.separator is None and rows and find_column(rows[0].cells, _NAMES) == 0:
        # Under a one-word header, only a row of known labels is worth splitting.
        split = keyed.data_rows(table, known)[1:]
        return table if all(cell in known for row in split for cell in row.cells) else lines
    return table


def _from_table(table: Table, known: Lookup, notes: list[str]) -> _Found:
    rows = keyed.data_rows(table, known)
    header, rows = _split_header(rows, known, notes)
    if not rows:
        return []
    width = max(usual_width(rows), len(header.cells) if header else 1)
    if (not header or len(header.cells) == 1) and _is_list(rows, known):
        return [
            (known.find(cell), cell, f"line {row.line}: ")
            for row in table.rows()
            if row.line >= rows[0].line and (not row.marked or row.cells[0] in known)
            for cell in row.cells
            if cell
        ]
    column = _choose_column(header, rows, width, known)
    is_named = header and find_column(header.cells, _NAMES) == column
    if not is_named and any(row.filled > 1 for row in rows):
        notes.append(f"the seeds are column {column + 1}; the others are ignored")
    (cells,), lines = keyed.read_columns(table, rows[0], width, [column], "a seed", known, notes)
    nodes = known.find_all(cells.raw)
    return [
        (int(nodes[code]), clean(cells.raw[code]), f"line {line}: ")
        for code, line in zip(cells.codes.tolist(), lines.tolist(), strict=True)
    ]


def _split_header(rows: list[Row], known: Lookup, notes: list[str]) -> tuple[Row | None, list[Row]]:
    """An unknown first label is a mistyped seed, unless it cannot be a label at all."""
    first_known = next(
        (index for index, row in enumerate(rows) if any(cell in known for cell in row.cells)),
        len(rows),
    )
    if rows and rows[0].cells[0] == "" and rows[0].filled and all(r.cells[0] for r in rows[1:]):
        return rows[0], rows[1:]  # pandas leaves the index without a name
    for index, row in enumerate(rows[: first_known + 1]):
        if find_column(row.cells, _NAMES) is not None:
            if all(cell in known for cell in row.cells):
                notes.append(
                    f"line {row.line} is the header; list {shown(row.text)} again if a seed"
                )
            note_titles(rows[:index], notes)
            return row, rows[index + 1 :]
    above = rows[:first_known]
    if not above or first_known == len(rows):
        return None, rows
    unnamed_frame = above[-1].cells == ["0"] and not any(map(is_number, known.numbers))
    if unnamed_frame or (
        not any(is_number(cell) for cell in above[-1].cells) and all(map(is_number, known.numbers))
    ):
        note_titles(above, notes)
        return above[-1], rows[first_known:]
    return None, rows


def _is_list(rows: list[Row], known: Lookup) -> bool:
    """Whether every cell is a seed, as in `3, 17, 42`, and not a table with further columns."""
    if len(rows) == 1:
        return rows[0].filled > 1
    ragged = len({row.filled for row in rows}) > 1
    return ragged and all(cell in known for row in rows for cell in row.cells if cell)


def _choose_column(header: Row | None, rows: list[Row], width: int, known: Lookup) -> int:
    names = header.cells if header else []
    candidates = [c for name in _NAMES if (c := find_column(names, [name])) is not None]
    if not candidates:
        candidates = [c for c in range(width) if not names or c >= len(names) or names[c]] or [0]

    def is_known(column: int) -> bool:
        return any(column < len(row.cells) and row.cells[column] in known for row in rows)

    return next(filter(is_known, candidates), candidates[0])
