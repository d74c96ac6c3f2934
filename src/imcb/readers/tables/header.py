"""Tell the rows of any table from the titles, the header and the explanations above them.

A row is data if its labels come again further down, are numbers, or are known from the network.
The header is looked for above the first such row. It shows itself by names that we know, or by
words above columns of another shape, such as numbers or dates.
"""

import re
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from itertools import takewhile
from typing import NamedTuple

from imcb.readers import thresholds, vocabulary
from imcb.readers.cells.labels import Lookup
from imcb.readers.cells.missing import is_missing_word
from imcb.readers.cells.numerals import is_count, is_number, parse_tick
from imcb.readers.cells.rows import Row, Table, is_plain_comment, usual_width
from imcb.readers.questions import Question
from imcb.readers.vocabulary import key, matrix_key
from imcb.support.messages import counted, shown

DATE = re.compile(r"\d{1,4}[-/.]\d\d?[-/.]\d{2,4}(?:[ T]\d[^\0]*)?|\d\d?:\d\d(?::\d\d)?")
# A node and its neighbours, as in `Ann: Bob, Cy` or `1 -> 2 3`.
LEAD = re.compile(r'\s*("[^"]*"|[^:,;\t"]+?)\s*(?::(?=\s|[^:/]*$)|->)(.*)')
_COMPARED_ROWS = 200
_IMPORT_IDS = '{"ImportId"'  # begins the last of the rows that Qualtrics puts above the answers
_QUESTION = re.compile(r"\w ?[?？](?!\S)")
_NO_PERSON = (*vocabulary.PROBABILITY, "id", "name", "timestamp", "date")


class Top(NamedTuple):
    """The start of a table. `names` is empty if there is no header."""

    header: Row | None
    names: list[str]
    rows: list[Row]  # the first rows of data
    captions: Sequence[str] = ()  # a second name for each column, such as Qualtrics' questions
    titles: Sequence[Row] = ()  # the lines above the table

    @property
    def headings(self) -> list[str]:
        """A name for each column, which is "" if there is no header."""
        return self.names if len(self.names) > 1 else [""] * self.width

    @property
    def width(self) -> int:
        return len(self.names) if len(self.names) > 1 else usual_width(self.rows)


class Clues(NamedTuple):
    """What is known about a table before it is read."""

    header: bool | None = None  # whether it has one, if the user or the source says so
    names: Sequence[str] = ()  # of columns that it may have
    known: Lookup | None = None  # the labels that its rows are about
    is_ragged: bool = False  # a lone cell is a row
    header_is_usual: bool = False  # a first row that does not look like data is the header


def find_top(table: Table, clues: Clues, notes: list[str]) -> Top:
    rows = _without_comments(table, clues, notes)
    if clues.header is False or not rows:
        return Top(None, [], rows)
    if table.sheet.has_header:
        return _below(table.head[0], table.head[0].cells, rows, clues, notes)
    judge = _Judge(table, rows[:_COMPARED_ROWS], clues)
    start = min(len(list(takewhile("title".__eq__, judge.verdicts))), len(rows) - 1)
    header, names = judge.header() or judge.commented_header(rows[start]) or (None, [])
    if header is None and clues.header:
        header, names = rows[start], rows[start].cells
    note_titles(titles := [row for row in rows if row.line < (header or rows[start]).line], notes)
    if header is None:
        is_unclear = judge.verdicts[start:][:1] == ["unclear"] and rows[start].filled > 1
        if is_unclear and rows[1:] and clues.known is None:
            notes.append(_header_or_tie(rows[start]))
        return Top(None, [], rows[start:], titles=titles)
    is_sure = clues.header or judge.is_named(names)
    if clues.known is None or not is_sure:
        notes.append(f"line {header.line} is the header: {shown(', '.join(names))}")
    if not is_sure and clues.known is None and _may_be_tie(header, rows):
        notes.append(_header_or_tie(header))
    return _below(header, names, rows, clues, notes)._replace(titles=titles)


def _header_or_tie(row: Row) -> Question:
    header, tie = ("if it names the columns", {"header": True}), ("if not", {"header": False})
    return Question(f"line {row.line} ({shown(row.text)}) may be a header or a tie", header, tie)


def _may_be_tie(header: Row, rows: list[Row]) -> bool:
    """Whether only its shape marks a header, though it has two full names or the like of a row."""
    ends = header.cells[:2]
    if len(header.cells) != 2 or any(map(vocabulary.is_kind_of_node, ends)) or header.marked:
        return False
    below = [row.cells[:2] for row in rows if row.line > header.line]
    is_like = any(all(_shape(cell) == "word" for cell in cells) for cells in below)
    words = " ".join(ends).split()
    are_names = len(set(words)) == len(words) == 4 and all(map(str.istitle, words))
    is_shaped = not vocabulary.are_alike(*ends) and bool(_contrasts(header, rows[1:]))
    return is_shaped and (is_like or are_names)


def counts_up(cells: Sequence[str]) -> bool:
    """Whether the cells are 0, 1, 2… or 1, 2, 3…"""
    return bool(cells) and any(
        all(cell == str(at) for at, cell in enumerate(cells, first)) for first in (0, 1)
    )


def column_of(rows: Sequence[Row], at: int) -> list[str]:
    return [row.cells[at] if at < len(row.cells) else "" for row in rows]


def mostly(verdicts: Sequence[bool]) -> bool:
    return bool(verdicts) and sum(verdicts) >= thresholds.SAME_KIND * len(verdicts)


class _Judge:
    """Compares each of the first rows with the rows below it, down to the first that is data."""

    def __init__(self, table: Table, rows: list[Row], clues: Clues) -> None:
        self.table, self.rows, self.clues = table, rows, clues
        self.width = usual_width(rows[1:] or rows)
        self.key_column = 0
        if (known := clues.known) is not None:
            hits = [known.count(column_of(rows, at)) for at in range(self.width)]
            self.key_column = hits.index(max(hits))
        verdicts = map(self._verdict, range(min(len(rows), thresholds.TITLE_LINES)))
        self.verdicts = list(takewhile("data".__ne__, verdicts))

    def header(self) -> tuple[Row, list[str]] | None:
        """Return the row that looks most like a header, and the names in it."""
        found, is_above = [], True
        for at, row in enumerate(self.rows[: len(self.verdicts) + 1][: thresholds.TITLE_LINES]):
            names, verdict = self._names_in(row), [*self.verdicts, "data"][at]
            # Below a row that may be data, only names that we know make a header.
            is_above = is_above and verdict != "like data"
            is_named = self.is_named(names, verdict == "data")
            if is_named or (is_above and verdict == "header"):
                # Of a title and a header, the header is the fuller, and no empty line follows it.
                merit = is_named, sum(map(bool, names)), not self._is_set_off(at), -at
                found.append((merit, row, names))
            is_above = is_above and not (verdict == "unclear" and row.filled == self.width)
        return max(found)[1:] if found else None

    def commented_header(self, first: Row) -> tuple[Row, list[str]] | None:
        """Return a header such as SNAP's `# FromNodeId ToNodeId`."""
        comments = [row for row in self.table.head if row.marked and row.line < first.line]
        # Between spaces, any remark of the right length would pass for a header.
        is_usual = self.clues.header_is_usual and self.table.dialect.separator
        for row in reversed(comments[-thresholds.TITLE_LINES :]):
            names = self._names_in(row)
            is_header = self.is_named(names) or (is_usual and row.line == first.line - 1)
            if is_header and len(names) == self.width > 1:
                return row, names
        return None

    def is_named(self, names: Sequence[str], may_be_data: bool = False) -> bool:
        """Whether these are names that we know, or that the user asked for."""
        filled, asked = {key(name) for name in names if name}, set(map(key, self.clues.names))
        if self.clues.known is None:
            return bool(vocabulary.named_ends(names) or (asked and asked <= filled))
        is_full = len(filled) >= min(2, self.width - 1)
        return is_full and bool(filled & asked) and (filled <= asked or not may_be_data)

    def _verdict(self, at: int) -> str:
        """Call a row "data", "like data", "header", "title" or "unclear"."""
        row, below, known = self.rows[at], self.rows[at + 1 :], self.clues.known
        is_qualtrics = any(other.cells[0].startswith(_IMPORT_IDS) for other in below[:2])
        if (
            is_qualtrics
            or self._is_written_by_pandas(row, below)
            or self._heads_matrix(row.cells, below)
        ):
            return "header"
        if known is None and _is_first_list(row, below):
            return "data"
        labels = [row.cells[column] for column in self._label_columns(row)]
        if known is None:
            later = {
                cell for other in below if other.cells != row.cells for cell in other.cells[:2]
            }
            numbers = [label for label in labels if is_number(label)]
            if len(numbers) == 2 or later.intersection(labels).difference(numbers):
                return "data"
        elif any(label in known for label in labels):
            return "data"
        if self._is_like_data(at):
            return "like data"
        if self._is_header(at):
            return "header"
        return "title" if self._is_title(at) else "unclear"

    def _names_in(self, row: Row) -> list[str]:
        """Split a row as a header, which may be a comment or use a separator of its own."""
        text = row.text.lstrip("#% \t")
        ways = [[name.strip() for name in text.split(mark)] for mark in ("\t", ",", ";", None)]
        is_plain = self.table.dialect.separator and not row.marked
        ways = [row.cells, *ways] if is_plain or '"' in text else [*ways, row.cells]
        fitting = [names for names in ways if len(names) == self.width]
        # R leaves out the name of the first column, and rows may lack their last cells.
        is_near = len(row.cells) >= self.width - 1 and not row.marked
        is_cut = is_near and is_plain and row.filled > 1
        return row.cells if is_cut or (is_near and not fitting) else next(iter(fitting), [])

    def _label_columns(self, row: Row) -> list[int]:
        if self.clues.known is not None:
            return [self.key_column] if self.key_column < len(row.cells) else []
        return [at for at, cell in enumerate(row.cells) if cell][:2]

    def _is_like_data(self, at: int) -> bool:
        """Whether a row has the shape of those below, and a number or a value where they do."""
        row, below, known = self.rows[at], self.rows[at + 1 :], self.clues.known
        is_apart = self._is_set_off(at) or row.cells[0].endswith(":")
        if len(row.cells) != self.width or row.filled < 2 or is_apart:
            return False
        if known is None and any(map(is_number, row.cells[:2])):
            return True
        return not _contrasts(row, below) and any(
            _shape(cell) == _column_shape(below, column) in ("number", "date")
            or (known is not None and cell in column_of(below, column))
            for column, cell in enumerate(row.cells)
            if cell
        )

    def _is_header(self, at: int) -> bool:
        row, below = self.rows[at], self.rows[at + 1 :]
        names = self._names_in(row)
        filled = [name for name in names if name]
        if len(filled) < min(2, self.width) or (len(names) != self.width and self._is_set_off(at)):
            return False
        if self.clues.known is not None:
            return self.clues.header_is_usual and (self.width > 1 or bool(_contrasts(row, below)))
        if any(map(is_number, filled[:2])) or "{" in row.text:
            return False
        is_heading = any((n[1:] and key(n) in _NO_PERSON) or _QUESTION.search(n) for n in names)
        if is_heading or _contrasts(row, below):
            return True
        # Names such as node1 and node2 are labels if the rows below have the like of them.
        stems = [stem for name in filled if (stem := vocabulary.stem(name))]
        labels = {cell for other in below for cell in other.cells}
        if not set(stems).isdisjoint(map(vocabulary.stem, labels)):
            return False
        if "".join(filled[:2]).lower() in vocabulary.LETTER_PAIRS:
            return bool(labels) and all(len(label) != 1 for label in labels)
        is_pair = all(vocabulary.is_kind_of_node(name) for name in filled[:2])
        return is_pair or (len(set(stems)) < len(stems) if below else len(filled) > 2)

    def _is_written_by_pandas(self, row: Row, below: list[Row]) -> bool:
        """pandas gives its index no name, and calls columns without one 0, 1, 2…"""
        cells, is_about_nodes = row.cells, self.clues.known is not None
        if not below or not len(set(cells)) == len(cells) == self.width:
            return False
        if not cells[0]:
            return (len(cells) > 2 or is_about_nodes) and all(column_of(below, 0))
        if cells[0] != "0" or not counts_up(cells):
            return False
        labels = [cell for at in self._label_columns(row) for cell in column_of(below, at)]
        if is_about_nodes and len(cells) > 1 and cells[self.key_column] in labels:
            return True
        shares = [re.fullmatch(r"0?\.\d+|1\.0|[\d.]+e-\d+", cell) for cell in column_of(below, 2)]
        return not any(map(is_number, labels)) or (len(cells) == 3 and all(shares))

    def _heads_matrix(self, cells: list[str], below: list[Row]) -> bool:
        """Whether the cells name the columns as the first cells of the rows below name those."""
        if len(cells) == self.width and not is_number(cells[0].removesuffix(":")):
            cells = cells[1:]
        elif any(len(row.cells) != len(cells) + 1 for row in below):  # R leaves out the corner
            return False
        names = [matrix_key(name) for name in cells if name]
        shared = set(names).intersection(map(matrix_key, column_of(below, 0)))
        least = max(2, thresholds.KNOWN_NAMES * min(len(names), len(below)))
        if self.clues.known is not None or len(shared) < least or len(set(cells)) < len(names):
            return False
        lasts = [cell for row in below for cell in row.cells[-2:] if not is_missing_word(cell)]
        return mostly([is_number(cell) or parse_tick(cell) is not None for cell in lasts])

    def _is_set_off(self, at: int) -> bool:
        """Whether an empty line follows the row, in a table that does not have one after each."""
        lines = [row.line for row in self.rows[at : at + 3]]
        return len(lines) > 2 and lines[1] - lines[0] > max(1, lines[2] - lines[1])

    def _is_title(self, at: int) -> bool:
        row, below = self.rows[at], self.rows[at + 1 :]
        words = re.findall(r"[^\s,;|]+", row.text)
        later = {cell for other in below for cell in other.cells}
        is_ragged = self.clues.is_ragged or len({len(r.cells) for r in below if r.filled > 1}) > 2
        if all(map(is_number, words)):
            # One number alone counts the nodes or the edges, unless it is a node without ties.
            is_node = is_ragged or self.clues.known is not None
            return len(words) == 1 and (not is_node or words[0] == str(len(below)) not in later)
        if not below or self.width == 1 or set(words[:2]) <= later:
            return False
        if set(self._label_columns(row)) & set(_contrasts(row, below)):
            return True
        if self._is_set_off(at) and (is_ragged or row.filled != self.width):
            return True
        return row.filled < 2 and (not is_ragged or len(words) > len(below[0].cells[0].split()))


def _without_comments(table: Table, clues: Clues, notes: list[str]) -> list[Row]:
    """Leave out the comments. Among text labels, a line like `#ai,#ml` may be a row."""
    if (known := clues.known) is not None:
        return [row for row in table.head if not row.marked or row.cells[0] in known]
    plain = [row for row in table.head if not row.marked]
    sample = plain[len(plain) > 1 : _COMPARED_ROWS]
    if len(plain) == len(table.head) or mostly([all(map(is_number, r.cells[:2])) for r in sample]):
        return plain
    rows = [row for row in table.head if not (row.marked and is_plain_comment(row.cells))]
    width = usual_width(plain or rows)
    rows = [row for row in rows if not row.marked or len(row.cells) == width]
    tagged = sum(cell.startswith(("#", "%")) for row in rows for cell in row.cells)
    later = {cell for row in rows[1:] for cell in row.cells[:2]}
    if rows and rows[0].marked and tagged == 1 and later.isdisjoint(rows[0].cells[:2]):
        notes.append(f"line {rows[0].line} is a comment; quote a label that begins with # or %")
        return rows[1:]
    return rows


def _below(header: Row, names: list[str], rows: list[Row], clues: Clues, notes: list[str]) -> Top:
    """Take the rows below a header, less those that only explain it."""
    rows = [row for row in rows if row.line > header.line]
    skipped = _explanations(rows[:_COMPARED_ROWS], clues.known)
    rows = rows[len(skipped) :]
    if skipped:
        text = shown(", ".join(filter(None, skipped[0].cells)))
        notes.append(f"skipped {counted(len(skipped), 'line')} below the header: {text}")
        if clues.known is None and len(names) == 2 and not _is_units(skipped[0]):
            doubt = f"line {skipped[0].line} ({text}) is left out, but may be a tie"
            notes.append(Question(doubt, kind="rows", otherwise="if not, give its people ids"))
    if rows and all(len(row.cells) == len(names) + 1 and row.cells[-1] for row in rows):
        firsts = column_of(rows, 0)
        is_known = firsts[0] in (names if clues.known is None else clues.known)
        if is_known or counts_up(firsts) or (rows[0].text[0] == '"' and is_count(firsts[0])):
            names = ["", *names]  # R leaves the row names out of the header
    has_captions = skipped and skipped[0].filled == len(names) and not _is_units(skipped[0])
    return Top(header, names, rows, skipped[0].cells if has_captions else ())


def _explanations(rows: list[Row], known: Lookup | None) -> list[Row]:
    """Return the first rows if they give units, or Qualtrics' questions and import ids."""
    for at, row in enumerate(rows[:2]):
        if row.cells[0].startswith(_IMPORT_IDS):
            return rows[: at + 1]

    def explains(row: Row, below: list[Row]) -> bool:
        if known is not None and any(cell in known for cell in row.cells):
            return False
        if _is_units(row):
            return not below[0].cells[0].startswith(("(", "["))
        words = {cell for cell in row.cells if not is_missing_word(cell)}
        is_new = words.isdisjoint(cell for other in below for cell in other.cells)
        is_wordy = is_new and all(_shape(word) in ("word", "code") for word in words)
        # People may go by a name in some rows and by a code such as u17 in others.
        shapes = {_column_shape(below, at) for at in _contrasts(row, below)}
        is_asking = known is not None or any(map(_QUESTION.search, words))
        is_apart = bool(shapes if is_asking else shapes - {"code", "address"})
        return is_wordy and len(below) > 1 and len(words) > 1 and is_apart

    for count in (2, 1):
        if len(rows) >= 2 * count and all(explains(row, rows[count:]) for row in rows[:count]):
            return rows[:count]
    return []


def _is_first_list(row: Row, below: list[Row]) -> bool:
    """Whether a row such as `Ann: Bob` is one of the lists below it, and not a title."""
    if not below or not all(LEAD.fullmatch(other.text) for other in (row, *below)):
        return False
    words, *later = (re.findall(r"[^\s,;:]+", r.text.replace("->", " ")) for r in (row, *below))
    named = set().union(*later)
    return all(word in named or is_number(word) for word in words[1:] or words)


def _is_units(row: Row) -> bool:
    return all(not cell.strip("-") or cell[0] + cell[-1] in ("()", "[]") for cell in row.cells)


@lru_cache(maxsize=2**12)
def _shape(cell: str) -> str:
    if is_number(cell):
        return "number"
    if DATE.fullmatch(cell):
        return "date"
    return "address" if "@" in cell[1:] else "code" if re.search(r"\d", cell) else "word"


def _column_shape(rows: Sequence[Row], at: int) -> str:
    shapes = [_shape(cell) for cell in column_of(rows, at) if not is_missing_word(cell)]
    commonest = max(sorted(set(shapes)), key=shapes.count, default="word")
    return commonest if mostly([shape == commonest for shape in shapes]) else "word"


def _contrasts(row: Row, below: Sequence[Row]) -> list[int]:
    """Return the columns in which the row has a name above cells of another shape.

    A column such as yes and no, whose every value recurs, counts too. The first two do not, since
    a pair of people may well have no other tie.
    """
    found = []
    for at, cell in enumerate(row.cells[:_COMPARED_ROWS]):
        if not is_missing_word(cell) and _shape(cell) in ("word", "code"):
            counts = Counter(column_of(below, at))
            is_closed = at > 1 and len(below) >= thresholds.LEAST_ROWS and min(counts.values()) > 1
            is_new = is_closed and cell not in counts and any(counts)
            found += [at] * (is_new or _column_shape(below, at) not in ("word", _shape(cell)))
    return found


def note_titles(titles: Sequence[Row], notes: list[str]) -> None:
    if titles:
        text = " ".join(filter(None, titles[0].cells))
        notes.append(f"skipped {counted(len(titles), 'line')} above the table: {shown(text)}")
