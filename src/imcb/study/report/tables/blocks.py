"""A table as it is laid out, for both LaTeX and the page."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import pandas as pd

from imcb.output.kit.colours import shade

_PHONE_LETTERS = 28  # that fit beside the first column


@dataclass(frozen=True)
class Cell:
    text: str
    share: float | None = None  # from 0 to 1: how deeply to shade it
    flagged: bool = False
    best: bool = False

    @property
    def shade(self) -> str:
        return "" if self.share is None else shade(self.share)


@dataclass(frozen=True)
class Block:
    """Rows under two lines of headings; `groups` is the upper one, as (title, columns spanned)."""

    title: str
    groups: Sequence[tuple[str, int]]
    headings: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    footer: Sequence[Cell] = ()
    keys: int = 1  # the first columns, which say what a row is about
    most: int | None = None  # of the other columns that fit across a page

    @property
    def labels(self) -> list[str]:
        """Name each column by both of its headings."""
        above = [title for title, width in self.groups for _ in range(width)]
        return [", ".join(filter(None, pair)) for pair in zip(above, self.headings, strict=True)]

    @property
    def is_narrow(self) -> bool:
        """Whether it fits across a phone, if its first column and its headings are wrapped."""
        columns = list(
            zip(self.headings, *([c.text for c in row] for row in self.rows), strict=True)
        )
        widths = (max(map(len, [*heading.split(), *texts])) for heading, *texts in columns[1:])
        return sum(width + 2 for width in widths) <= _PHONE_LETTERS

    def parts(self) -> list["Block"]:
        """Cut the block into some that fit across a page, each with the `keys` columns."""
        others = range(self.keys, len(self.headings))
        if self.most is None or len(others) <= self.most:
            return [self]
        firsts = range(0, len(others), self.most)
        return [self.only([*range(self.keys), *others[n : n + self.most]]) for n in firsts]

    def without_empty(self, absent: str) -> "Block":
        """Drop the columns that hold nothing but `absent`."""
        kept = [
            column
            for column in range(len(self.headings))
            if any(row[column].text not in ("", absent) for row in self.rows)
        ]
        return self.only(kept)

    def only(self, kept: Sequence[int]) -> "Block":
        groups, first = [], 0
        for title, width in self.groups:
            if left := sum(first <= column < first + width for column in kept):
                groups.append((title, left))
            first += width
        rows = [[row[column] for column in kept] for row in self.rows]
        headings = [self.headings[column] for column in kept]
        footer = [self.footer[column] for column in kept if self.footer]
        return replace(self, groups=groups, headings=headings, rows=rows, footer=footer)


def records_of(frame: pd.DataFrame) -> tuple[list[str], list[list[object]]]:
    """Return a frame's header and rows as plain values, with None for what is missing."""
    return list(frame), frame.astype(object).where(frame.notna(), None).to_numpy().tolist()


@dataclass(frozen=True)
class Table:
    """A table with its caption. Its CSV file holds `records`, or else the cells of its blocks."""

    name: str  # of its files
    title: str
    caption: str
    blocks: Sequence[Block] = ()
    notes: Sequence[str] = field(default_factory=list)
    header: Sequence[str] = ()
    records: Sequence[Sequence[object]] = ()

    @property
    def parts(self) -> list[Block]:
        return [part for block in self.blocks if block.rows for part in block.parts()]

    def csv(self) -> tuple[Sequence[str], Sequence[Sequence[object]]]:
        if self.header:
            blanked = [[None if pd.isna(x) else x for x in record] for record in self.records]
            return self.header, blanked
        titled = any(block.title for block in self.blocks)
        rows = [
            [block.title] * titled + [cell.text for cell in row]
            for block in self.blocks
            for row in block.rows
        ]
        return ["part"] * titled + self.blocks[0].labels, rows
