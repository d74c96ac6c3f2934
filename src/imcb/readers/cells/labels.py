"""When two spellings are one label, and when they only look it."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import repeat

import numpy as np

from imcb.readers.cells.interning import clean_all, numbered
from imcb.readers.cells.numerals import parse_number
from imcb.readers.questions import Question
from imcb.support.messages import counted, shown
from imcb.support.safe_csv import unguard_cell

_WHOLE_WITH_POINT = re.compile(r"\A(-?\d+)\.0+\Z")
_SCIENTIFIC = re.compile(r"[0-9](\.[0-9]{1,18})?[eE]\+(0[0-9]|1[0-4])")
# For labels joined by NUL. Each pattern opens with a literal, which makes the search quick.
_SLIPS = (
    (re.compile("  +"), " "),
    (re.compile(" \0"), "\0"),
    (re.compile(r"\.0*+\0"), "\0"),
    (re.compile("\0[ 0]+"), "\0"),
)


def canonical(label: str) -> str:
    """Return one form for spellings that no one can tell apart on a screen."""
    if label.isascii():
        return label
    for space in "\xa0\u2007\u202f":
        label = label.replace(space, " ")
    return unicodedata.normalize("NFC", label)


def meaning(text: str) -> str | float:
    """Return one form for values that mean the same, such as Yes and yes, or 1 and 1.0."""
    number = parse_number(text)
    exact = number is not None and abs(number) < 2**53
    return number if number is not None and exact else canonical(text).strip().casefold()


def whole_number(label: str) -> str:
    """Return an id as it was before pandas or R took it for a float.

    >>> whole_number("12.0"), whole_number("1.5e+07"), whole_number("007")
    ('12', '15000000', '007')
    """
    if label.isdigit():
        return label
    # R drops only zeros. A spreadsheet, which writes E, may have rounded.
    parts = _SCIENTIFIC.fullmatch(label)
    is_exact = parts and ("e" in label or len(parts[1] or ".") > int(parts[2]))
    if is_exact and float(label).is_integer():
        return f"{float(label):.0f}"
    return _WHOLE_WITH_POINT.sub(r"\1", label)


def resemblances(labels: Sequence[str]) -> list[str]:
    """Return one form for spellings that a slip or a spreadsheet turns into each other."""
    text = unicodedata.normalize("NFKD", "\0".join(["", *labels, ""])).casefold()
    if not text.isascii():  # Accents, which are often left out, are now letters of their own.
        codes = np.frombuffer(text.encode("utf-32-le", "replace"), "<u4")
        text = codes[(codes < 0x300) | (codes > 0x36F)].tobytes().decode("utf-32-le")
    if len(set(map(len, labels))) > 1:  # Codes of one length are all padded alike.
        text = re.sub("0(?<=[a-z]0)0*(?=[0-9])", "", text)
    if "," in text:  # A surname may come first.
        text = re.sub("\0([^\0,]+), ([^\0,]+)(?=\0)", "\0\\2 \\1", text)
    for pattern, replacement in _SLIPS:
        text = pattern.sub(replacement, text)
    return text.replace(" ", "-").replace("_", "-").replace("\u2019", "'").split("\0")[1:-1]


def lookalikes(text: str, labels: list[str]) -> list[str]:
    own, *keys = resemblances([text, *labels])
    return [label for label, key in zip(labels, keys, strict=True) if key == own]


def number_labels(raw: list[str], notes: list[str]) -> tuple[list[str], np.ndarray]:
    """Return the distinct labels in the distinct cells `raw`, and each cell's number among them."""
    texts = clean_all(raw)
    joined = "\0".join(texts)
    if canonical(joined) == joined and (texts == raw or len(set(texts)) == len(texts)):
        return texts, np.arange(len(texts), dtype=np.int32)
    _, merged = numbered(map(canonical, texts))
    labels = [texts[at] for at in np.unique(merged, return_index=True)[1]]
    respelt = [text for text, number in zip(texts, merged, strict=True) if text != labels[number]]
    if respelt:
        notes.append(
            f"merged {counted(len(respelt), 'spelling')} differing only in how an accent or a "
            f"space is stored, such as {shown(respelt[0])}"
        )
    return labels, merged


def ask_about_lookalikes(labels: Sequence[str], notes: list[str]) -> None:
    if _are_plain_integers(labels):
        return
    keys = resemblances(labels)
    if keys == labels or len(set(keys)) == len(keys):
        return
    seen: dict[str, str] = {}
    for key, label in zip(keys, labels, strict=True):
        if (twin := seen.setdefault(key, label)) != label:
            others = len(keys) - len(set(keys)) - 1
            doubt = f"{shown(twin)} and {shown(label)} look alike"
            doubt += f", as do {counted(others, 'more pair')}" if others else ""
            notes.append(Question(doubt, kind="spellings", otherwise="if not, spell them alike"))
            return


def split_names(cell: str, separator: str) -> list[str]:
    """Return the names in a cell such as `Ann; Bob` or `['Ann', 'Bob']`."""
    names = (name.strip().strip("'\"") for name in re.split(separator, cell.strip().strip("[]{}")))
    return [name for name in names if name]


def _are_plain_integers(labels: Iterable[str]) -> bool:
    joined = "\0".join(["", *labels]).encode(errors="replace")
    return not joined.translate(None, b"0123456789\0") and not re.search(rb"\x000\d", joined)


class Lookup:
    """Finds the label that a cell of another file means."""

    def __init__(self, numbers: dict[str, int]) -> None:
        self.numbers = numbers

    def find(self, text: str) -> int:
        """Return the label's number, or -1."""
        plain = unguard_cell(text)
        for spelling in (plain, text):
            if spelling in self.numbers:
                return self.numbers[spelling]
        return self._loosely.get(self._loose(plain), -1)

    def numbers_of(self, texts: Sequence[str]) -> list[int]:
        """Do what `find` does for many cells. Most are labels as they stand, which is quicker."""
        found = list(map(self.numbers.get, texts, repeat(-1)))
        if -1 not in found and "'" not in "".join(texts):
            return found
        number = {text: self.find(text) for text in set(texts)}
        return [number[text] for text in texts]

    def __contains__(self, text: str) -> bool:
        return self.find(text) >= 0

    def count(self, cells: Iterable[str]) -> int:
        """Return how many different labels are among the cells."""
        return sum(cell in self for cell in set(cells))

    def hint(self, text: str) -> str:
        twins = lookalikes(text, list(self.numbers))
        return f" (did you mean {shown(twins[0])}?)" if twins else ""

    @staticmethod
    def _loose(text: str) -> str:
        return whole_number(canonical(text).strip().replace("\r\n", "\n"))

    @cached_property
    def _loosely(self) -> dict[str, int]:
        """The labels by their loose spelling. A spelling that two labels share finds neither."""
        if _are_plain_integers(self.numbers):
            return self.numbers
        numbers: dict[str, int] = {}
        for label, number in self.numbers.items():
            key = self._loose(label)
            numbers[key] = -1 if key in numbers else number
        return numbers
