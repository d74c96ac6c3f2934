"""Cells that stand for no value. `NA` may also be a person, so the other cells decide."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache

from imcb.readers.cells.interning import clean
from imcb.readers.cells.numerals import is_number, parse_number
from imcb.readers.files.sheets import Labelled

# What R, pandas, SQL, Excel and Stata write, in this order.
_WORDS = r"na|n/a|<na>|nan|none|null|\\N|#N/A|#NULL!|\.[a-z]?|-+|\?"
# What questionnaires offer in place of a name.
_ANSWERS = (
    r"-\d+|nobody|no ?one|refused?|missing|unknown|skipped|dk|(do ?n.?t|does not|do not) know|"
    "no (answer|response)|not (applicable|asked|sure)|prefer not to (say|answer)"
)
# Numbers that codebooks use for the same.
_NUMBERS = r"0|7{2,9}|8{2,9}|9{1,8}[5-9]"
# In the place of 0 or 1, these stand for no answer, and SIENA's 10 for a tie that cannot be.
TIE_CODES = (9, 10, 99, 999, -9, -99)
SURE_TIES = (1, 11)  # SIENA's 11 stands for a tie that must be.
_WORD = re.compile(_WORDS, re.IGNORECASE)
_ANSWER = re.compile(_ANSWERS, re.IGNORECASE)
_CODE = re.compile(f"\0({_WORDS}|{_ANSWERS}|{_NUMBERS})(?=\0)", re.IGNORECASE)


def number_text(text: str) -> str:
    """Return the text to read a number from: what a label stands for, unless that is no answer."""
    if not isinstance(text, Labelled):
        return text
    return "" if is_non_answer(text) or is_missing_word(text) else text.stored


@lru_cache(maxsize=2**12)  # The search for a header looks at the same cells many times.
def is_missing_word(text: str) -> bool:
    return not text or bool(_WORD.fullmatch(text))


def is_non_answer(text: str) -> bool:
    """Whether this is a negative code, or an answer such as `Refused`."""
    return bool(_ANSWER.fullmatch(text))


def possible_codes(labels: Sequence[str]) -> list[str]:
    """Return the labels that may stand for nobody.

    >>> possible_codes(["7", "99", "Ann", "NA", "-8", "Don't know"])
    ['99', 'NA', '-8', "Don't know"]
    """
    return [found[1] for found in _CODE.finditer("\0".join(["", *labels, ""]))]


def codes_among_ties(cells: Iterable[str]) -> list[str]:
    """Return the codes such as 9, if all other values only say whether there is a tie.

    >>> codes_among_ties(["0", "1", "9", "11"]), codes_among_ties(["1", "2", "9"])
    (['9'], [])
    """
    found = {parse_number(cell) for cell in cells if not is_missing_word(cell)}
    is_binary = 1 in found and found <= {0, *SURE_TIES, *TIE_CODES}
    return [str(code) for code in sorted(TIE_CODES) if is_binary and code in found]


def missing_cells(raw: Sequence[str]) -> list[int]:
    """Return which of these distinct cells, as the file has them, surely stand for no value.

    A missing word does where all else is a number, or where it is bare and other text is quoted.

    >>> missing_cells(["7", "NA"]), missing_cells(['"Ann"', "NA"]), missing_cells(["Ann", "NA"])
    ([1], [1], [])
    """
    words = []
    for at in () if "".join(raw).encode().isdigit() else range(len(raw)):
        cell = raw[at].strip()
        if cell == '"."' or _WORD.fullmatch(cell):  # no one is called by a dot
            words.append(at)
        elif cell and cell[0] != '"' and not (cell.isdigit() or is_number(clean(cell))):
            return []
    return words


def text_of(value: object) -> str:
    """Write a Python value as a file would. pandas turns whole numbers into floats readily."""
    if isinstance(value, str):
        return value
    if value is None or (text := str(value)) in ("nan", "<NA>", "NaT"):
        return ""
    return text.removesuffix(".0") if is_number(text) else text
