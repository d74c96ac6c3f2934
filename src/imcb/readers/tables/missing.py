"""Cells that stand for no value. `NA` may also be a person, so the other cells decide."""

import re
from collections.abc import Sequence

from imcb.readers.tables.cells import clean
from imcb.readers.tables.numerals import is_number

# R, pandas, SQL, Excel and Stata, in this order.
_WORD = re.compile(r"(?i)na|n/a|<na>|nan|none|null|\\N|#N/A|#NULL!|\.[a-z]?|-+|\?")
_LONGEST = 8  # with the spaces that may stand around a word


def is_missing_word(text: str) -> bool:
    return not text or bool(_WORD.fullmatch(text))


def missing_cells(raw: Sequence[str]) -> list[int]:
    """Which of these distinct cells, as the file has them, are words for a missing value.

    They are where all else is a number, or where they are bare and all other text is quoted.

    >>> missing_cells(["7", "NA"]), missing_cells(['"Ann"', "NA"]), missing_cells(["Ann", "NA"])
    ([1], [1], [])
    """
    unusual = [at for at, cell in enumerate(raw) if not cell.isdigit() and cell.strip()]
    words = [at for at in unusual if len(raw[at]) <= _LONGEST and _is_bare_word(raw[at].strip())]
    if not words:
        return []
    others = (raw[at].strip() for at in sorted(set(unusual) - set(words)))
    return words if all(cell[0] == '"' or is_number(clean(cell)) for cell in others) else []


def _is_bare_word(cell: str) -> bool:
    return cell == '"."' or bool(_WORD.fullmatch(cell))  # no one is called by a dot


def text_of(value: object) -> str:
    """A Python value as a file would have it. pandas turns whole numbers into floats readily."""
    if isinstance(value, str):
        return value
    if value is None or (text := str(value)) in ("nan", "<NA>", "NaT"):
        return ""
    return text.removesuffix(".0") if is_number(text) else text
