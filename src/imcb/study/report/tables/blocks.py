"""A table as it is laid out, for both LaTeX and the page."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from imcb.output.kit.colours import shade


@dataclass(frozen=True)
class Cell:
    text: str
    share: float | None = None  # from 0 to 1: how deeply to shade it
    flagged: bool = False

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

    def without_empty(self, absent: str) -> "Block":
        """Drop the columns that hold nothing but `absent`."""
        kept = [
            column
            for column in range(len(self.headings))
            if any(row[column].text not in ("", absent) for row in self.rows)
        ]
        groups, first = [], 0
        for title, width in self.groups:
            if left := sum(first <= column < first + width for column in kept):
                groups.append((title, left))
            first += width
        rows = [[row[column] for column in kept] for row in self.rows]
        return replace(self, groups=groups, headings=[self.headings[c] for c in kept], rows=rows)
