"""What the files about nodes share: each row names something that is already known."""

import os
import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from imcb.errors import InputError
from imcb.readers import thresholds, vocabulary
from imcb.readers.cells.interning import Coded
from imcb.readers.cells.labels import Lookup, whole_number
from imcb.readers.cells.rows import Body, Table, is_plain_comment, usual_width
from imcb.readers.files.archives import Chooser, unpack
from imcb.readers.files.data_frames import sheet_of
from imcb.readers.files.decoding import decode
from imcb.readers.files.origins import naming
from imcb.readers.files.sheets import Sheet, csv_cell
from imcb.readers.files.workbooks import read_workbook
from imcb.readers.formats.statistics import read_statistics_file
from imcb.readers.questions import prefixed
from imcb.readers.request import ColumnName
from imcb.readers.tables.header import Clues, column_of, find_top
from imcb.readers.vocabulary import key
from imcb.support.checks import is_path
from imcb.support.messages import listed, shown

_OUR_HEADER = re.compile(rb"(node|node,community[^\r\n]*|community,budget)\n")


@contextmanager
def opened(
    source: Any, what: str, likely: Sequence[str], known: Lookup, encoding: str | None
) -> Iterator[tuple[bytes | Sheet, list[str]]]:
    """Yield the content of a file or a data frame, and a list for notes on it.

    `likely` are patterns for its name in an archive or a workbook. Refusals get the file's name.
    So do the notes in the end, but not its local folder.
    """
    notes: list[str] = []
    if is_path(source):
        chooser, called = Chooser(likely, None, notes), os.path.basename(source)
        origin, data, _, is_workbook = unpack(source, chooser)
        with naming(origin):
            sheet = read_statistics_file(data, encoding, known.numbers)
            if is_workbook:
                sheet = read_workbook(data, chooser, lambda sheet: _count_labels(sheet, known))
            if _OUR_HEADER.match(data) and data.decode(errors="ignore").encode() == data:
                encoding = None  # A plan that we wrote is UTF-8, whatever the user's files are in.
            yield sheet or decode(data, encoding, f"a {what}"), notes
    else:
        with naming(called := f"the {what}"):
            yield sheet_of(source, with_index=True, index_last=True), notes
    notes[:] = [prefixed(called, note) for note in notes]


def _count_labels(sheet: Sheet, known: Lookup) -> int:
    """Count the labels in the best column. A list of ties has them too, but more than once."""
    rows = Table.of(sheet).head
    columns = (column_of(rows, at) for at in range(usual_width(rows)))
    found = [[cell for cell in cells if cell in known] for cells in columns]
    return max(2 * len(set(labels)) - len(labels) for labels in found)


def as_table(content: bytes | Sheet) -> Table:
    if isinstance(content, Sheet):
        return Table.of(content)
    if content.lstrip()[:2] in (b'{"', b"{\n", b"{\r", b"[{", b"<?"):
        raise InputError("JSON or XML, where a table is needed; save it as CSV")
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
        return is_asked, known.count(labels(at)), vocabulary.is_key(name)

    ids = max((at for at in range(len(columns)) if at not in places), key=merit, default=None)
    if ids is None or merit(ids)[1] <= max(map(known.count, columns)):
        return table
    columns[ids] = labels(ids)
    lines = [""] * rows[-1].line  # each row keeps its line, for messages
    for row, *cells in [(header, *header.cells), *zip(rows, *columns, strict=True)]:
        lines[row.line - 1] = ",".join(map(csv_cell, cells))
    return Table.of(table.sheet._replace(text="\n".join(lines).encode()))


class KeyedTable:
    """A table whose rows have the `known` labels in one column. `what` is a row, for messages."""

    def __init__(self, table: Table, clues: Clues, what: str, notes: list[str]) -> None:
        assert clues.known is not None
        self.table, self.known, self.what, self.notes = table, clues.known, what, notes
        self.top = top = find_top(table, clues, notes)
        self.names, self.columns = top.headings, range(top.width)
        self.cells = [column_of(top.rows, at) for at in self.columns]  # of the first rows

    def hits(self, at: int) -> int:
        """Count the known labels in a column."""
        return self.known.count(self.cells[at])

    def require(self, width: int) -> None:
        """Refuse a table without rows, or with one column where it needs a `width` of two."""
        if not (rows := self.top.rows):
            raise InputError(f"no rows; each should be {self.what}")
        if len(self.columns) < width:
            row = next((row for row in rows if row.cells[0] in self.known), rows[0])
            raise self.table.refuse(row.line, self.what, f"{shown(row.text)} is a single cell")

    def key_column(self, names: Sequence[str], taken: Collection[int | None]) -> int:
        """Return the column with the known labels, preferring these `names`."""
        keys, hits = list(map(key, self.names)), self.hits
        free = [at for at in self.columns if at not in taken]
        named = [at for name in names for at in free if keys[at] == name]
        if any(keys) and not keys[0] and len(keys) > 2 and not named:
            free = [*free[1:], 0]  # pandas' index
        # Of Gephi's Id and Label, or of a headerless pair, the key is the one with known labels.
        named = named if any(map(hits, named)) or not any(map(hits, free)) else []
        best = max(named or free, key=hits)
        first = next((at for at in free if any(self.cells[at])), best)
        return first if not named and hits(first) > thresholds.MATCHED_NODES * hits(best) else best

    def others(self, *taken: int) -> list[int]:
        """Return the other columns, but empty ones or a library's index only as a last resort."""
        free = [at for at in self.columns if at not in taken]
        filled = [at for at in free if any(self.cells[at])]
        headed = [at for at in filled if key(self.names[at]) not in ("", "unnamed0")]
        return headed or filled or free

    def ask_for_community(self, columns: Sequence[int]) -> InputError:
        names = listed([self.names[at] for at in columns])
        return InputError(
            f"cannot tell which of {names} holds the community; call that column community"
        )

    def read(self, wanted: Sequence[int]) -> tuple[list[Coded], np.ndarray]:
        """Read the `wanted` columns, of which the first has the keys, and each row's line."""

        def is_row(cells: list[str]) -> bool:
            is_remark = wanted[0] > 0 and is_plain_comment(cells)
            return len(cells) > max(wanted) and cells[wanted[0]] in self.known and not is_remark

        body = Body(self.top.rows[0], len(self.columns), self.what, is_row)
        return self.table.columns(body, wanted, self.notes)
