"""A file of seeds: one a line, a column of a table, a single row, or the JSON of `imcb select`."""

import json
import re

import numpy as np

from imcb.errors import InputError
from imcb.network.graph import Network
from imcb.readers.cells.labels import Lookup, split_names
from imcb.readers.cells.numerals import is_number, parse_tick
from imcb.readers.cells.rows import Row, Table
from imcb.readers.cells.splitting import Dialect
from imcb.readers.files.sheets import Sheet
from imcb.readers.nodes.key_value_tables import KeyedTable, opened, with_sites
from imcb.readers.questions import Question
from imcb.readers.tables.header import Clues
from imcb.readers.vocabulary import NODE, find_column
from imcb.support.files import PathLike
from imcb.support.messages import counted, shown

_NAMES = ("seed", "seeds", "seedid", "seednode", *NODE)
_Found = list[tuple[int, str, str]]  # each seed's node number or -1, its text, and where it stands


def read_seeds(
    path: PathLike, network: Network, notes: list[str], *, encoding: str | None = None
) -> np.ndarray:
    """Return the seeds' node numbers, in the file's order and without repeats."""
    known = Lookup(network.numbers)
    with opened(path, "seeds file", ["seed"], known, encoding) as (content, own):
        found = _from_json(content, known) if isinstance(content, bytes) else None
        if found is None:
            table = with_sites(_table(content, known), network.read.get("within", ()), known)
            found = _from_table(table, known, own)
        # A 0 or a 1 for each node would otherwise be scored as the nodes 0 and 1.
        if len(found) > 2 and {text.removesuffix(".0") for _, text, _ in found} <= {"0", "1"}:
            raise InputError("this is a 0/1 vector, and not a list of seeds; list their labels")
        for node, text, where in found:
            if node < 0:
                raise InputError(f"{where}the network has no node {shown(text)}{known.hint(text)}")
        if not found:
            raise InputError("no seeds")
        seeds = list(dict.fromkeys(node for node, _, _ in found))
        if repeats := len(found) - len(seeds):
            own.append(f"dropped {counted(repeats, 'repeated seed')}")
    notes += own
    return np.array(seeds, dtype=np.int32)


def _from_json(data: bytes, known: Lookup) -> _Found | None:
    data = re.sub(rb"\A\s*```\w*\s|```\s*\Z", b"", data)
    # Python prints NumPy's values as np.int64(7), and its arrays as array([7, 9]) or [7 9].
    data = re.sub(rb"np\.\w+\(([^()]*)\)", rb"\1", data)
    data = re.sub(rb"\A\s*(?:array|tensor)\((\[[^\]]*\])[^()]*\)\s*\Z", rb"\1", data)
    if not re.match(rb"\s*[\[{]", data) or data.strip().splitlines()[0].decode() in known:
        return None
    try:
        # Numbers stay as typed: a 19-digit id must not pass through a float.
        parsed = json.loads(data, parse_int=str, parse_float=str, parse_constant=str)
    except (json.JSONDecodeError, RecursionError) as error:
        if re.fullmatch(rb"\s*[\[{][^\[\]{}:]*[\]}]\s*", data):
            names = split_names(data.decode(), "," if b"," in data else r"\s")
            return [(known.find(name), name, "") for name in names]
        if not re.match(rb'\s*(\{\s*"|\[\s*["\d\[])', data):
            return None
        raise InputError(f"the JSON is incomplete or damaged: {error}") from None
    if isinstance(parsed, dict):
        parsed = next((value for name, value in parsed.items() if name.lower() == "seeds"), None)
    if not isinstance(parsed, list) or not all(isinstance(seed, str) for seed in parsed):
        raise InputError('JSON must be a list of labels, or have one under "seeds"')
    return [(known.numbers.get(seed, known.find(seed)), seed, "") for seed in parsed]


def _table(content: bytes | Sheet, known: Lookup) -> Table:
    """Labels that stand one a line may hold spaces and commas without quotes."""
    if isinstance(content, Sheet):
        return Table.of(content)
    try:
        lines = Table(content, Dialect(b"\0"))
    except InputError:
        return Table(content)
    rows = _data_rows(lines, known)
    has_columns = rows and re.match(rf"(?i)({'|'.join(_NAMES)})[,;\t]\w", rows[0].text)
    if not has_columns and any(
        row.cells[0] in known and re.search(r"[\s,;|]", row.cells[0]) for row in rows
    ):
        return lines
    table = Table(content)
    if table.dialect.separator is None and rows and find_column(rows[0].cells, _NAMES) == 0:
        # Under a one-word header, only a row of known labels is worth splitting.
        split = _data_rows(table, known)[1:]
        return table if all(cell in known for row in split for cell in row.cells) else lines
    return table


def _from_table(table: Table, known: Lookup, notes: list[str]) -> _Found:
    # An unknown first label is a mistyped seed, unless it shows itself to be a header.
    are_numbers = all(map(is_number, known.numbers))
    clues = Clues(names=(*_NAMES, "community"), known=known, header_is_usual=are_numbers)
    keyed = KeyedTable(table, clues, "a seed", notes)
    top, rows = keyed.top, keyed.top.rows
    if not rows:
        return []
    if top.header and all(name in known for name in top.names):
        notes.append(
            f"line {top.header.line} is the header; list {shown(top.header.text)} again if a seed"
        )
    if len(top.names) < 2 and _is_list(rows, known):
        return [
            (known.find(cell), cell, f"line {row.line}: ")
            for row in table.rows()
            if row.line >= rows[0].line and (not row.marked or row.cells[0] in known)
            for cell in row.cells
            if cell
        ]
    column = _choose_column(keyed)
    is_named = find_column(top.names[column:][:1], _NAMES) is not None
    if not is_named and any(row.filled > 1 for row in rows):
        notes.append(f"the seeds are column {column + 1}; the others are ignored")
    # Another column may hold the seeds as well, or say yes or no of each row.
    for at in keyed.others(column) if top.names[:2] != ["node", "community"] else ():
        column_cells = keyed.cells[at]
        are_ticks = {parse_tick(cell or "no") for cell in column_cells} == {True, False}
        are_nodes = not is_named and keyed.hits(at) == len(column_cells)
        if at != column and (are_ticks or are_nodes):
            doubt = f"column {at + 1} may say who the seeds are, but all of {column + 1} is read"
            notes.append(Question(doubt, kind="columns", otherwise="if not, list the seeds alone"))
    table.check_ids(*top.names[column:][:1])
    (cells,), lines = keyed.read([column])
    found = zip(cells.texts(), lines, strict=True)
    return [(known.find(text), text, f"line {line}: ") for text, line in found]


def _is_list(rows: list[Row], known: Lookup) -> bool:
    """Whether every cell is a seed, as in `3, 17, 42`, and not a table with further columns."""
    if len(rows) == 1:
        return rows[0].filled > 1
    ragged = len({row.filled for row in rows}) > 1
    return ragged and all(cell in known for row in rows for cell in row.cells if cell)


def _choose_column(keyed: KeyedTable) -> int:
    """Take the first column that has nodes, preferring those with a fitting name."""
    names = keyed.names
    if names[:2] == ["node", "community"]:  # as imcb writes it, with any attributes after that
        return 0
    named = [at for name in _NAMES if (at := find_column(names, [name])) is not None]
    columns = named or [at for at in keyed.columns if names[at]] or keyed.columns
    return next((at for at in columns if keyed.hits(at)), columns[0])


def _data_rows(table: Table, known: Lookup) -> list[Row]:
    return [row for row in table.head if not row.marked or row.cells[0] in known]
