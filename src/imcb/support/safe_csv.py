"""CSV that is safe to open in a spreadsheet and reads back to the exact labels."""

import re
from collections.abc import Iterable, Sequence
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
    # The csv module would not quote what our readers trim, or take for a comment or a separator.
    text = "" if value is None else guard_cell(str(value))
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
