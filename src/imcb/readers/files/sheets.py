"""Tables that are not text become CSV text, so that all tables are read in one way."""

import re
from collections.abc import Callable, Collection, Mapping
from typing import NamedTuple


class Labelled(str):
    """A value label of Stata or SPSS, which still knows the value that is stored."""

    stored: str

    def __new__(cls, label: str, stored: str) -> "Labelled":
        labelled = super().__new__(cls, label)
        labelled.stored = stored
        return labelled

    def __reduce__(self) -> tuple[type, tuple[str]]:
        return str, (str(self),)  # Like a stored network, a copy keeps only the text.


class Sheet(NamedTuple):
    """CSV text, and what its source knew beyond the cells."""

    text: bytes
    has_header: bool = False  # its first line is sure to name the columns
    undirected: bool | None = None
    faults: Mapping[int, str] = {}  # for each column that cannot be used, the reason
    rounded: Collection[str] = ()  # columns of floats that are too large to tell ids apart
    labels: Mapping[str, Mapping[str, Labelled]] = {}  # value labels, by column and cell
    # Given the columns of people, this returns the table with their names for their codes, if safe.
    naming: Callable[[Collection[str]], "Sheet | None"] | None = None

    def labelled(self, column: str, cells: list[str]) -> list[str]:
        """Put value labels in the place of a column's cells."""
        labels = self.labels.get(column)
        return [labels.get(cell, cell) for cell in cells] if labels else cells


def quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def csv_cell(text: str) -> str:
    return quoted(text) if re.search(r'[,"\r\n]', text) else text
