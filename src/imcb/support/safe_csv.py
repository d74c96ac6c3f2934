"""CSV that is safe to open in a spreadsheet and reads back to the exact labels."""

import math
import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import chain

from imcb.support.files import PathLike, replacing

# Apostrophes before a formula are guarded too, so that taking one off always undoes the guard.
_FORMULA = re.compile(r"'*[=+\-@＝＋－＠\s]")
_NEGATIVE_NUMBER = re.compile(r"-(\d+(\.\d*)?|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_NEEDS_QUOTES = re.compile(r'[,;|"\t\r\n\ufeff\u200b\x1a]|\A[#%`{\[<]|\s\Z')


def guard_cell(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula.

    >>> [guard_cell(text) for text in ("=1+1", "-7", "'t Hooft")]
    ["'=1+1", '-7', "'t Hooft"]
    """
    return "'" + text if _FORMULA.match(text) and not _NEGATIVE_NUMBER.fullmatch(text) else text


def unguard_cell(text: str) -> str:
    return text[1:] if text.startswith("'") and guard_cell(text[1:]) == text else text


def write_rows(path: PathLike, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Write a UTF-8 CSV file, whole or not at all. None becomes an empty cell."""
    with replacing(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        file.writelines(",".join(map(_cell, row)) + "\n" for row in chain([header], rows))


def _cell(value: object) -> str:
    if isinstance(value, int | float) and value != -math.inf:  # a number is no formula
        return str(value)
    return "" if value is None else _text_cell(str(value))


@lru_cache(maxsize=1 << 12)  # most cells of a long table repeat a few names
def _text_cell(text: str) -> str:
    # The csv module would not quote what our readers trim, or take for a comment or a separator.
    text = guard_cell(text)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
