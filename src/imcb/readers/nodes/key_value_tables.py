"""What the files about nodes share: each row names something that is already known."""

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from imcb.errors import InputError
from imcb.readers import thresholds, vocabulary
from imcb.readers.cells.interning import Coded
from imcb.readers.cells.labels import Lookup, whole_number
from imcb.readers.cells.rows import Body, Table, is_plain_comment, usual_width
from imcb.readers.files.archives import Chooser, Document, unpack
from imcb.readers.files.data_frames import sheet_of
from imcb.readers.files.decoding import decode, is_utf8
from imcb.readers.files.origins import naming
from imcb.readers.files.sheets import Sheet, csv_cell
from imcb.readers.files.workbooks import read_workbook
from imcb.readers.formats.statistics import read_statistics_file
from imcb.readers.request import ColumnName
from imcb.readers.tables.header import Clues, Top, column_of, find_top
from imcb.readers.vocabulary import key
from imcb.support.checks import is_path
from imcb.support.messages import shown


class FileKind(NamedTuple):
    name: str  # for messages
    likely: Sequence[str]  # patterns for its name among the members of an archive or a workbook


class Pairs(NamedTuple):
    keys: Coded
    values: Coded
    lines: np.ndarray
    value_name: str = ""


@contextmanager
def opened(
    source: Any, kind: FileKind, known: Lookup, encoding: str | None, notes: list[str]
) -> Iterator[tuple[bytes | Sheet, list[str]]]:
    """Yield the content of a file or a data frame, and a list for notes on it.

    Refusals get the file's name. So do the notes, which join `notes`, but not its local folder.
    """
    own: list[str] = []
    if is_path(source):
        chooser = Chooser(kind.likely, None, own)
        document, called = unpack(source, chooser), os.path.basename(source)
        with naming(document.origin):
            yield _content(document, kind, chooser, known, encoding), own
    else:
        with naming(called := f"the {kind.name}"):
            yield sheet_of(source, with_index=True, index_last=True), own
    notes += [f"{called}: {note}" for note in own]


def _content(
    document: Document, kind: FileKind, chooser: Chooser, known: Lookup, encoding: str | None
) -> bytes | Sheet:
    def merit(sheet: Sheet) -> int:
        """Count the labels in the best column. A list of ties has them too, but more than once."""
        rows = Table.of(sheet).head
        columns = (column_of(rows, at) for at in range(usual_width(rows)))
        found = [[cell for cell in cells if cell in known] for cells in columns]
        return max(2 * len(set(labels)) - len(labels) for labels in found)

    data, notes = document.data, chooser.notes
    if document.is_workbook:
        return read_workbook(data, chooser, merit)
    if (sheet := read_statistics_file(data, encoding, notes, known.numbers)) is not None:
        return sheet
    # One encoding is given for all files, but seeds that we wrote ourselves are always UTF-8.
    return decode(data, None if is_utf8(data) else encoding, notes, f"a {kind.name}")


def as_table(content: bytes | Sheet, kind: FileKind) -> Table:
    if isinstance(content, Sheet):
        return Table.of(content)
    if content.lstrip()[:2] in (b'{"', b"{\n", b"{\r", b"[{", b"<?"):
        raise InputError(f"JSON or XML, but a {kind.name} is a table; save it as CSV")
    return Table(content)


def with_sites(
    table: Table, sites: Sequence[str], known: Lookup, asked: ColumnName = None
) -> Table:
    """Turn ids into the labels `SITE/ID`, if the network has such and the table has its sites."""
    wanted = set(map(key, sites))
    header = next((row for row in table.head if sites and wanted <= set(map(key, row.cells))), None)
    if header is None:
        return table
    places = [list(map(key, header.cells)).index(key(site)) for site in sites]
    rows = [row for row in table.rows() if row.line > header.line and not row.marked]
    columns = [column_of(rows, at) for at in range(len(header.cells))]
    for place in places:
        columns[place] = table.sheet.labelled(header.cells[place], columns[place])

    def labels(at: int) -> list[str]:
        parts = zip(*(columns[place] for place in (*places, at)), strict=True)
        return ["/".join(map(whole_number, cells)) if all(cells) else "" for cells in parts]

    def merit(at: int) -> tuple[bool, int, bool]:
        name = header.cells[at]
        is_asked = asked is not None and key(str(asked)) in (key(name), str(at + 1))
        return is_asked, count_known(labels(at), known), vocabulary.is_key(name)

    ids = max((at for at in range(len(columns)) if at not in places), key=merit, default=None)
    if ids is None or merit(ids)[1] <= max(count_known(cells, known) for cells in columns):
        return table
    columns[ids] = labels(ids)
    lines = [""] * rows[-1].line  # each row keeps its line, for messages
    for row, *cells in [(header, *header.cells), *zip(rows, *columns, strict=True)]:
        lines[row.line - 1] = ",".join(map(csv_cell, cells))
    return Table.of(table.sheet._replace(text="\n".join(lines).encode()))


def count_known(cells: Sequence[str], known: Lookup) -> int:
    return sum(cell in known for cell in set(cells))


def find_rows(
    table: Table, names: Sequence[str], what: str, known: Lookup, notes: list[str]
) -> Top:
    """Find the rows of a table that needs two columns or more, which may have these `names`."""
    top = find_top(table, Clues(names=names, known=known, header_is_usual=True), notes)
    if not top.rows:
        raise InputError(f"no rows; each should be {what}")
    if top.width < 2:
        row = next((row for row in top.rows if row.cells[0] in known), top.rows[0])
        raise table.refuse(row.line, what, f"{shown(row.text)} is a single cell")
    return top


def key_column(top: Top, free: list[int], names: Sequence[str], known: Lookup) -> int:
    """Return which of the `free` columns has the known labels, preferring these `names`."""
    keys = list(map(key, top.headings))
    named = [at for name in names for at in free if keys[at] == name]
    if any(keys) and not keys[0] and top.width > 2 and not named:
        free = [*free[1:], 0]  # pandas' index
    hits = [count_known(column_of(top.rows, at), known) for at in range(top.width)].__getitem__
    # Of Gephi's Id and Label, or of a headerless pair, the key is the one with the known labels.
    named = named if any(map(hits, named)) or not any(map(hits, free)) else []
    best = max(named or free, key=hits)
    first = next((at for at in free if any(column_of(top.rows, at))), best)
    return first if not named and hits(first) > thresholds.MATCHED_NODES * hits(best) else best


def filled_columns(top: Top, free: Iterable[int]) -> list[int]:
    """Leave out the empty columns, and a library's nameless index unless no other is left."""
    filled = [at for at in free if any(column_of(top.rows, at))]
    return [at for at in filled if key(top.headings[at]) not in ("", "unnamed0")] or filled


def read_columns(
    table: Table, top: Top, wanted: Sequence[int], what: str, known: Lookup, notes: list[str]
) -> tuple[list[Coded], np.ndarray]:
    """Read the `wanted` columns, of which the first has the keys, and each row's line."""

    def is_row(cells: list[str]) -> bool:
        is_remark = wanted[0] > 0 and is_plain_comment(cells)
        return len(cells) > max(wanted) and cells[wanted[0]] in known and not is_remark

    return table.columns(Body(top.rows[0], top.width, what, is_row), wanted, notes)
