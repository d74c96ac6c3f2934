"""When two spellings are one label, and when they only look it."""

import re
import unicodedata
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from imcb.messages import counted, shown
from imcb.network.readers.cells import by_first_appearance, clean
from imcb.network.readers.writing import unguard_cell

_ODD_SPACES = str.maketrans("\xa0\u2007\u202f", "   ")
_WHOLE_WITH_POINT = re.compile(r"(-?\d+)\.0+")
_PLAIN_INTEGERS = re.compile(r"(?:(?:0|[1-9][0-9]*+)\n)*+")


def canonical(label: str) -> str:
    """Equal for spellings that no one can tell apart on a screen."""
    return label if label.isascii() else unicodedata.normalize("NFC", label).translate(_ODD_SPACES)


def resemblance(label: str) -> str:
    """Equal for spellings that a slip of the hand or a spreadsheet turns into each other."""
    text = " ".join(unicodedata.normalize("NFKC", label).casefold().split()).rstrip(".")
    return _without_point(text).lstrip("0")


def _without_point(text: str) -> str:
    whole = text.endswith("0") and "." in text and _WHOLE_WITH_POINT.fullmatch(text)
    return whole[1] if whole else text


def number_labels(
    raw: Sequence[str], codes: np.ndarray, notes: list[str]
) -> tuple[list[str], np.ndarray]:
    """Give the labels that the cells `raw[codes]` hold, by first appearance, and their numbers."""
    codes, order = by_first_appearance(codes, len(raw))
    cells = list(map(raw.__getitem__, order.tolist()))
    joined = "\0".join(["", *cells, ""])
    if joined.isascii() and not re.search(r'\0[\s"]|\s\0', joined):
        return cells, codes
    labels: list[str] = []
    numbers: dict[str, int] = {}
    merged, respelt = [], []
    for label in map(clean, cells):
        number = numbers.setdefault(canonical(label), len(labels))
        if number == len(labels):
            labels.append(label)
        elif label != labels[number]:
            respelt.append(label)
        merged.append(number)
    if respelt:
        notes.append(
            f"merged {counted(len(respelt), 'spelling')} differing only in how an accent or a "
            f"space is stored, such as {shown(respelt[0])}"
        )
    return labels, np.array(merged, dtype=np.int32)[codes]


def note_lookalikes(labels: Sequence[str], what: str, notes: list[str]) -> None:
    joined = "\n".join(labels) + "\n"
    if _PLAIN_INTEGERS.fullmatch(joined):
        return
    keys = joined.lower().split("\n")[:-1]
    if (
        len(keys) != len(labels)
        or not joined.isascii()
        or re.search(r"  |[ .]\n|\n[ 0]|\.0", joined)
    ):
        keys = list(map(resemblance, labels))
    if len(set(keys)) == len(keys):
        return
    seen: dict[str, str] = {}
    for key, label in zip(keys, labels, strict=True):
        if (twin := seen.setdefault(key, label)) != label:
            notes.append(f"{shown(twin)} and {shown(label)} look alike but are different {what}")
            return


class Lookup:
    """Finds the label that a cell of another file means."""

    def __init__(self, numbers: dict[str, int]) -> None:
        self.numbers = numbers

    def find(self, text: str) -> int:
        """The label's number, or -1."""
        plain = unguard_cell(text)
        for spelling in (plain, text):
            if spelling in self.numbers:
                return self.numbers[spelling]
        return self._loosely.get(self._loose(plain), -1)

    def find_all(self, raw: Sequence[str]) -> np.ndarray:
        """As `find`, for cells as the file has them."""
        get = self.numbers.get
        found = np.array([get(cell, -1) for cell in raw], dtype=np.int32)
        doubtful = found < 0
        if re.search(r"""\0["'\s]|\s\0""", "\0".join(["", *raw, ""])):
            doubtful |= np.array([cell[:1] in "\"'" or cell != cell.strip() for cell in raw])
        for index in np.flatnonzero(doubtful).tolist():
            found[index] = self.find(clean(raw[index]))
        return found

    def __contains__(self, text: str) -> bool:
        return self.find(text) >= 0

    def hint(self, text: str) -> str:
        key = resemblance(text)
        twin = next((label for label in self.numbers if resemblance(label) == key), None)
        return "" if twin is None else f" (did you mean {shown(twin)}?)"

    @staticmethod
    def _loose(text: str) -> str:
        return _without_point(canonical(text).strip().replace("\r\n", "\n"))

    @cached_property
    def _loosely(self) -> dict[str, int]:
        """Keys that two labels share find neither."""
        if _PLAIN_INTEGERS.fullmatch("\n".join(self.numbers) + "\n"):
            return self.numbers
        numbers: dict[str, int] = {}
        for label, number in self.numbers.items():
            key = self._loose(label)
            numbers[key] = -1 if key in numbers else number
        return numbers
