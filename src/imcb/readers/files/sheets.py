"""Tables that are not text become CSV text, so that all tables are read in one way."""

import re
from collections.abc import Mapping
from typing import NamedTuple


class Sheet(NamedTuple):
    """CSV text, and what its source knew beyond the cells."""

    text: bytes
    has_header: bool = False  # its first line is sure to name the columns
    undirected: bool | None = None
    faults: Mapping[int, str] = {}  # for each column that cannot be used, the reason
    others: tuple[str, ...] = ()  # the workbook's other sheets that hold a table


def quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def csv_cell(text: str) -> str:
    return quoted(text) if re.search(r'[,"\r\n]', text) else text
