"""A text table: its first rows, to judge the layout by, and all its rows in blocks."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from imcb.errors import InputError
from imcb.readers import thresholds
from imcb.readers.cells.interning import Cells, Coded, Interner, clean
from imcb.readers.cells.numerals import is_number
from imcb.readers.cells.separators import guess_dialect
from imcb.readers.cells.splitting import (
    CSV,
    MARKED,
    Dialect,
    Grid,
    is_blank,
    line_from,
    split_block,
)
from imcb.readers.files.decoding import line_at
from imcb.readers.files.sheets import Sheet
from imcb.readers.vocabulary import TOTAL, key
from imcb.support.messages import counted, shown
from imcb.support.progress import progress

BLOCK_BYTES = 2**20
# The head is the sample that a table is judged by. In a sorted file, the first few hundred rows are
# all alike, so it is longer than that unless the rows are very wide, or have no columns to compare.
_HEAD_ROWS, _HEAD_PAIRS, _HEAD_CELLS, _HEAD_COMMENTS = 5_000, 200, 100_000, 2_000
_TAIL_BYTES = 2**16
# The separator is judged by this many lines, each cut to this length, from this much text.
_SAMPLE_LINES, _SAMPLE_LINE_BYTES, _SAMPLE_BYTES = 100, 2**12, 2**18
_SEPARATOR_LINE = re.compile(rb'(?i)\s*"?sep=([\t -~])"?[,;\t ]*(\r\n?|\n)')
# "#tag" may be a label; "# text", "##" and a code fence are not.
_PLAIN_COMMENT = re.compile(r"\s*([#%]($|[\s#%])|```)")
_NO_ROW = re.compile(rb'[ \t,;"]*|' + _PLAIN_COMMENT.pattern.encode() + rb".*")
_NO_ROWS = re.compile(rb'(?:[\s,;"]*[\r\n]|[ \t]*[#%][ \t#%][^\r\n]*)*+')
_TOTAL = re.compile(rb"(?i)(total|sum|gesamt)[^\r\n]*\Z")
_EMPTY_LINES = re.compile(rb"(?:[ \t\r\n]*[\r\n])?")
_QUOTED = re.compile(rb'(?<![^\s,;|])"(?!"[\s,;|])(?:[^"]++|"")*+"(?![^\s,;|])')


class UnevenRowError(InputError):
    """A row has too many cells or too few."""


class Row(NamedTuple):
    line: int
    offset: int
    text: str
    cells: list[str]
    marked: bool  # it begins as comments do

    @property
    def filled(self) -> int:
        return sum(map(bool, self.cells))


def is_plain_comment(cells: Sequence[str]) -> bool:
    return bool(_PLAIN_COMMENT.match(cells[0]))


def usual_width(rows: Sequence[Row]) -> int:
    """Return the commonest number of cells; on a tie, that of the later rows."""
    widths = Counter(len(row.cells) for row in reversed(rows) if row.filled > 1)
    return max(widths, key=widths.__getitem__, default=1)


class Body(NamedTuple):
    """Where a table's rows are, and what they must look like."""

    first: Row
    width: int
    what: str  # one row, for messages: "an edge"
    is_row: Callable[[list[str]], bool]  # asked of lines that begin as comments do
    header: bytes = b""  # skipped where it comes again, as in files joined end to end
    may_be_short: bool = False  # a row between spaces may lack its last cells


class Block(NamedTuple):
    grid: Grid
    lines: np.ndarray  # of each row, in the file

    def cells(self, *columns: int) -> Cells:
        """Return the cells of these columns, row after row."""
        buffer, starts, ends = self.grid[:3]
        return Cells(buffer, starts.take(columns, 1).ravel(), ends.take(columns, 1).ravel())


class Table:
    """UTF-8 text with the dialect that splits it. `head` has the first rows and comments."""

    def __init__(
        self, data: bytes, dialect: Dialect | None = None, *, of_edges: bool = False
    ) -> None:
        self.data, self._start = data, 0
        self.sheet = Sheet(b"")
        if dialect is None and (declared := _SEPARATOR_LINE.match(data)):
            dialect, self._start = Dialect(declared[1].strip(b" ") or None), declared.end()
        if dialect is None:
            sample = self._sample()
            if sample and all(re.fullmatch(rb"[^\s,;|]+\xc2\xa0[^\s,;|]+", row) for row in sample):
                self.data = data.replace(b"\xc2\xa0", b" ")  # copied from a web page
                sample = self._sample()
            dialect = guess_dialect(sample, of_edges)
        self.dialect = dialect
        self.head, self.is_all_in_head = self._head()

    @classmethod
    def of(cls, sheet: Sheet) -> "Table":
        """Make the table of a workbook's sheet or a data frame."""
        table = cls(sheet.text, CSV)
        table.sheet = sheet
        return table

    def rows(self) -> Iterator[Row]:
        """Yield every line that is not blank, even comments. Large tables are read by `blocks`."""
        found = self._rows(self._start, len(self.data), line_at(self.data, self._start))
        for line, start, end, raw, marked in found:
            text = self.data[start:end].decode().rstrip("\r\n")
            yield Row(line, start, text, [clean(cell.decode()) for cell in raw], marked)

    @property
    def end(self) -> int:
        """Where the last row ends, before any lines of nothing but separators."""
        tail = self.data[-_TAIL_BYTES:]
        return len(self.data) - len(tail) + len(tail.rstrip(b" \t\r\n,;"))

    def last_row(self) -> Row:
        """Return the last line that is not blank, which a quoted cell may have begun earlier."""
        start = self.data.rfind(b"\n", 0, self.end) + 1
        start = max(start, self.data.rfind(b"\r", start, self.end) + 1)
        text = line_from(self.data, start)[1]
        cells = [clean(cell.decode()) for cell in self.dialect.split_row(text, 0)[0] or [text]]
        return Row(line_at(self.data, start), start, text.decode(), cells, bool(MARKED.match(text)))

    def drop_total(self, notes: list[str]) -> None:
        """Leave out a last row such as `Total,,7`."""
        tail = self.data[max(0, self.end - _TAIL_BYTES) : self.end]
        if len(self.head) < 3 or not _TOTAL.search(tail):
            return
        last = self.last_row()
        word, *rest = [*filter(None, last.cells), ""]
        above = [row.cells for row in self.head if row.line < last.line and not row.marked]
        sums = all(not cell or is_number(cell) or key(cell) == key(word) for cell in rest)
        if not (above and key(word) in TOTAL and sums) or any(word in row[:2] for row in above[1:]):
            return
        # In `Total,2` under pairs of names, 2 may be a name as well.
        if len(above[-1]) > 2 or last.filled == 1 or is_number(above[-1][0]):
            notes.append(f"skipped the total in line {last.line}")
            self.data = self.data[: last.offset]
            self.head = [row for row in self.head if row.line < last.line]

    def blocks(self, body: Body, notes: list[str]) -> Iterator[Block]:
        data, start, line = self.data, body.first.offset, body.first.line
        tally: dict[str, list[int]] = {"comment": [], "marked": [], "header": []}
        header = re.compile(re.escape(body.header) + rb"(?!\S)")
        with progress("Reading", len(data) - start, "bytes") as advance:
            while start < len(data):
                end = line_from(data, min(start + BLOCK_BYTES, len(data))).end()
                block, grid = data[start:end], None
                if not (body.header and header.search(block)):
                    grid = split_block(block, self.dialect, body.width)
                if grid is None:
                    grid, end = self._split_carefully(body, start, end, line, tally)
                if len(grid.lines):
                    yield Block(grid, (grid.lines + line).astype(np.uint32))
                advance(end - start)
                start, line = end, line + grid.line_count
        for kind, wording in (
            ("comment", "skipped {} of comment among the rows, from line {}"),
            ("marked", "read {} starting with # or % as data, from line {}; '# ' starts a comment"),
            ("header", "skipped {} repeating the header, from line {}"),
        ):
            if tally[kind]:
                notes.append(wording.format(counted(len(tally[kind]), "line"), tally[kind][0]))

    def columns(
        self, body: Body, wanted: Sequence[int], notes: list[str]
    ) -> tuple[list[Coded], np.ndarray]:
        """Read the `wanted` columns in full, and each row's line."""
        self.check_intact(wanted)
        interners = [Interner() for _ in wanted]
        codes: list[list[np.ndarray]] = [[np.zeros(0, np.int32)] for _ in wanted]
        lines = [np.zeros(0, np.uint32)]
        for block in self.blocks(body, notes):
            lines.append(block.lines)
            for interner, found, column in zip(interners, codes, wanted, strict=True):
                found.append(interner.add(block.cells(column)))
        coded = [Coded(i.texts(), np.concatenate(c)) for i, c in zip(interners, codes, strict=True)]
        return coded, np.concatenate(lines)

    def check_intact(self, columns: Iterable[int]) -> None:
        """Refuse to use a column whose values the spreadsheet has lost."""
        if fault := next(filter(None, map(self.sheet.faults.get, columns)), None):
            raise InputError(fault)

    def check_ids(self, *names: str) -> None:
        if rounded := [name for name in names if name in self.sheet.rounded]:
            raise InputError(
                f"column {shown(rounded[0])} has lost digits as a float, which merges ids; keep "
                "long ids as text or as integers"
            )

    def refuse(self, line: int, what: str, reason: str) -> InputError:
        return InputError(f"line {line} is not {what}: {reason}")

    def _sample(self) -> list[bytes]:
        """Return the first lines that may be rows, with whatever is in quotes blanked out."""
        start = _end_of(_NO_ROWS, self.data, self._start, len(self.data))
        text = _QUOTED.sub(b'"x"', self.data[start : start + _SAMPLE_BYTES])
        lines = (line for line in text.splitlines() if not _NO_ROW.fullmatch(line))
        cut = (line[:_SAMPLE_LINE_BYTES] for line in islice(lines, _SAMPLE_LINES))
        sample = [line.decode(errors="ignore").encode() for line in cut]
        return [line for line in sample if not MARKED.match(line)] or sample

    def _head(self) -> tuple[list[Row], bool]:
        head: list[Row] = []
        rows = cells = 0
        for row in self.rows():
            are_pairs = rows == _HEAD_PAIRS and all(len(r.cells) == 2 for r in head[-rows // 2 :])
            is_wide = cells >= _HEAD_CELLS and rows > thresholds.TITLE_LINES
            if are_pairs or is_wide or rows == _HEAD_ROWS:
                return head, False
            is_comment = row.marked and is_plain_comment(row.cells)
            if not is_comment or len(head) < _HEAD_COMMENTS:
                head.append(row)
            if not is_comment:
                rows, cells = rows + 1, cells + len(row.cells)
        return head, True

    def _rows(
        self, start: int, stop: int, line: int
    ) -> Iterator[tuple[int, int, int, list[bytes], bool]]:
        """Yield each row's line, start, end and cells, and whether it begins as comments do."""
        data, split_row = self.data, self.dialect.split_row
        while start < stop:
            if marked := bool(MARKED.match(data, start)):
                # A quote in a comment must not swallow the next lines.
                alone = line_from(data, start)
                cells, end = split_row(alone[1], 0)[0] or [alone[1]], alone.end()
            else:
                found, end = split_row(data, start)
                if found is None:
                    raise InputError(
                        f"line {line}: a quote is not closed, or text follows it; "
                        'inside a quoted cell, write a quote as ""'
                    )
                cells = found
            if is_blank(cells):
                end = _end_of(_EMPTY_LINES, data, end, max(end, stop))
            else:
                yield line, start, end, cells, marked
            start, line = end, line + line_at(data[start:end], end) - 1

    def _split_carefully(
        self, body: Body, start: int, stop: int, first_line: int, tally: dict[str, list[int]]
    ) -> tuple[Grid, int]:
        width, header, kept, lines = body.width, body.header, [], []
        for line, begin, end, cells, marked in self._rows(start, stop, first_line):
            stop = max(stop, end)
            if marked:
                is_row = body.is_row([clean(cell.decode()) for cell in cells])
                tally["marked" if is_row else "comment"].append(line)
                if not is_row:
                    continue
            if header and self.data[begin:end].strip().removeprefix(b"\xef\xbb\xbf") == header:
                tally["header"].append(line)
                continue
            if len(cells) != width or self.dialect.has_data:
                cells = self._fitted(cells, body, line)
            kept += cells
            lines.append(line - first_line)
        buffer, starts, ends = Cells.of(kept)
        line_count = line_at(self.data[start:stop], stop) - 1
        shape = (len(lines), width)
        rows = np.array(lines, dtype=np.int64)
        return Grid(buffer, starts.reshape(shape), ends.reshape(shape), rows, line_count), stop

    def _fitted(self, cells: list[bytes], body: Body, line: int) -> list[bytes]:
        """Pad or trim a row to the table's width, if that cannot put a cell in a wrong column."""
        width, separator = body.width, self.dialect.separator
        if self.dialect.has_data:
            if len(cells) == 2 or (len(cells) == 3 and cells[2].lstrip().startswith(b"{")):
                return [*cells, b"{}"][:3]
        elif is_blank(cells[width:]) and (separator or len(cells) > width or body.may_be_short):
            return [*cells, *[b""] * width][:width]
        text = (separator or b" ").join(cells).decode()
        reason = f"{shown(text)} has {counted(len(cells), 'cell')} where {width} are expected"
        if self.dialect.has_data:
            reason = f"{shown(text)} is not two labels and a {{...}}"
        if len(cells) > width and not self.dialect.has_data:
            inside = shown(separator.decode()) if separator else "a space"
            reason += f"; a cell that holds {inside} needs quotes"
        raise UnevenRowError(*self.refuse(line, body.what, reason).args)


def _end_of(pattern: re.Pattern[bytes], data: bytes, start: int, stop: int) -> int:
    match = pattern.match(data, start, stop)
    return match.end() if match else start
