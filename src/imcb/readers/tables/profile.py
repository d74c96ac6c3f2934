"""What the first rows of a table show: each column's kind of value, and what columns share."""

import re
from collections import Counter
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

from imcb.errors import InputError
from imcb.readers import thresholds, vocabulary
from imcb.readers.cells.interning import clean_all
from imcb.readers.cells.labels import canonical, whole_number
from imcb.readers.cells.missing import is_missing_word, is_non_answer
from imcb.readers.cells.numerals import is_number, parse_tick
from imcb.readers.cells.rows import Body, Table, is_plain_comment
from imcb.readers.request import Request, asked_column, asked_columns
from imcb.readers.tables.declarations import read_comments
from imcb.readers.tables.header import DATE, Clues, Top, column_of, counts_up, find_top, mostly
from imcb.support.messages import shown

COMPARED_COLUMNS = 20
_WHOLE = re.compile(r"-?\d+")


def label_of(cell: str) -> str:
    """Return the label that a cell stands for, or "" if it most likely names nobody."""
    if cell.isdigit():
        return cell
    return "" if is_missing_word(cell) or is_non_answer(cell) else whole_number(canonical(cell))


class Column:
    """One column of the sample. Each fact is worked out when it is first needed."""

    def __init__(self, top: Top, at: int, name: str) -> None:
        self._rows, self.at, self.name, self.key = top.rows, at, name, vocabulary.key(name)

    def __str__(self) -> str:
        return shown(self.name) if self.name else str(self.at + 1)

    def is_called(self, pattern: re.Pattern[str]) -> bool:
        return bool(self.key and pattern.fullmatch(self.key))

    @cached_property
    def cells(self) -> list[str]:
        return column_of(self._rows, self.at)

    @cached_property
    def labels(self) -> list[str]:
        spelt = {cell: label_of(cell) for cell in set(self.cells)}
        return [spelt[cell] for cell in self.cells]

    @cached_property
    def counts(self) -> Counter[str]:
        """How often each label occurs."""
        return Counter(filter(None, self.labels))

    @cached_property
    def kind(self) -> str:
        """One of "empty", "whole numbers", "fractions", "times" and "text"."""
        values = [cell for cell in self.cells if not is_missing_word(cell)]
        if not values:
            return "empty"
        for kind, test in (("fractions", is_number), ("times", DATE.fullmatch)):
            fits = {value: value.isdigit() or bool(test(value)) for value in set(values)}
            if mostly([fits[value] for value in values]):
                numbers = (whole_number(value) for value in fits if fits[value])
                return "whole numbers" if all(map(_WHOLE.fullmatch, numbers)) else kind
        return "text"

    @property
    def is_numeric(self) -> bool:
        return self.kind in ("whole numbers", "fractions")

    @property
    def is_unique(self) -> bool:
        return len(self.counts) == self.counts.total() > 0

    @cached_property
    def is_in_blocks(self) -> bool:
        """Whether the rows of each value stand together, and are several."""
        return len(list(groupby(self.cells))) == len(set(self.cells)) < len(self.cells)

    @cached_property
    def is_ticks(self) -> bool:
        """Whether the column says only yes, no or nothing."""
        return all(parse_tick(label) is not None for label in self.counts)

    @cached_property
    def is_index(self) -> bool:
        """Whether the column only numbers the rows."""
        if self.key in ("", "unnamed0"):
            return self.kind == "whole numbers"
        return self.key in vocabulary.INDEX and counts_up(self.cells)


class Pair(NamedTuple):
    """How two columns relate. The ends of edges share labels, but hardly ever within a row."""

    shared: int  # labels that both have
    likeness: float  # their share of the labels that either has
    loops: int  # rows with the same label in both
    chance: float  # how many such rows unrelated columns would have
    rows: int

    @classmethod
    def of(cls, one: Column, other: Column) -> "Pair":
        meet = any(map(all, zip(one.labels, other.labels, strict=True)))  # in some row
        shared = one.counts.keys() & other.counts.keys() if meet else set()
        loops = sum(a == b != "" for a, b in zip(one.labels, other.labels, strict=True))
        chance = sum(one.counts[label] * other.counts[label] for label in shared) / len(one.cells)
        either = len(one.counts) + len(other.counts) - len(shared)
        return cls(len(shared), len(shared) / max(either, 1), loops, chance, len(one.cells))

    @property
    def avoids_loops(self) -> bool:
        return self.loops <= thresholds.LOOPS_OF_CHANCE * self.chance

    @property
    def are_ratings(self) -> bool:
        """Whether the two have so few values that they often agree, as two answers do."""
        return not self.avoids_loops and self.chance > thresholds.SLIPS * self.rows


class Profile:
    """A table with its header and columns, and the columns that the user's flags name."""

    def __init__(self, table: Table, request: Request, notes: list[str]) -> None:
        self.table, self.request = table, request
        self.declared = read_comments(table)
        header = False if self.declared.has_banner else request.header
        clues = Clues(header, request.names, is_ragged=request.format == "adjacency")
        self.top = top = find_top(table, clues, notes)
        if not top.rows and not self.declared.has_banner:
            only = f", only the header {shown(top.header.text)}" if top.header else ""
            raise InputError(f"no edges{only}")
        # What a program numbered 0, 1, 2… has no names in the sense that matters here.
        self.has_names = len(top.names) > 1 and not counts_up(top.names)
        self.names = top.headings
        self.columns = [Column(top, at, name) for at, name in enumerate(self.names)]
        self.source = None if request.source is None else self.find(request.source)
        self.targets = self.find_all(request.target)
        self.sites = self.find_all(request.within)
        if len(self.targets) > 1:
            self.targets = tuple(at for at in self.targets if at != self.source)
        elif self.source in self.targets:
            raise InputError("the source and the target are the same column")

    def find(self, asked: str | int) -> int:
        return asked_column(asked, self._names_for(asked))

    def find_all(self, asked: str | int | None) -> tuple[int, ...]:
        return asked_columns(asked, self._names_for(asked))

    @cached_property
    def people(self) -> dict[Column, bool]:
        """The columns likeliest to hold each row's person, and whether no id recurs within a site.

        Only a few are kept, or comparing them with the answers would take the square of the width.
        """
        sites = [column for column in self.columns if column.is_in_blocks][:COMPARED_COLUMNS]

        def names_each_row(person: Column) -> bool:
            own = (site for site in sites if site.at < person.at or site.is_called(vocabulary.SITE))
            ids = (set(zip(site.cells, person.cells, strict=True)) for site in own)
            return person.is_unique or any(len(found) == len(person.cells) for found in ids)

        def rank(column: Column) -> tuple[bool, int]:
            return not column.is_called(vocabulary.RESPONDENT), -len(column.counts)

        fit = [c for c in self.columns if c.kind in ("text", "whole numbers") or not rank(c)[0]]
        best = {*fit[: thresholds.LEAST_ROWS], *sorted(fit, key=rank)[:COMPARED_COLUMNS]}
        return {c: names_each_row(c) for c in self.columns if c in best or c.at == self.source}

    def is_bare(self, column: Column) -> bool:
        """Whether a column has numbers and no heading, so that they may mean anything."""
        return column.is_numeric and not self.has_names

    def texts(self, at: int, raw: list[str]) -> list[str]:
        """Return a column's cells as a person is to see them, with any value labels."""
        return self.table.sheet.labelled(self.names[at], clean_all(raw))

    def body(self, what: str, labels: tuple[int, ...]) -> Body:
        """Say where the rows are. `labels` are the columns that name nodes."""
        top, width = self.top, len(self.names)
        start = top.rows[0]
        are_numbers = all(is_number(self.columns[at].cells[0]) for at in labels)

        def is_row(cells: list[str]) -> bool:
            return not are_numbers and len(cells) == width and not is_plain_comment(cells)

        if top.header and not top.header.marked:  # such lines may be rows, or else get a note
            later = [row for row in self.table.head if top.header.line < row.line < start.line]
            start = later[0] if later and all(row.marked for row in later) else start
        # A header of numbers may well come again as a real row.
        header = top.header.text if top.header and not any(map(is_number, top.names)) else ""
        return Body(start, width, what, is_row, header.strip().encode())

    def _names_for(self, asked: str | int | None) -> list[str]:
        """Return the names in which to look for a column, since it also goes by its caption."""
        is_caption = asked not in self.names and asked in self.top.captions
        return list(self.top.captions) if is_caption else self.names
