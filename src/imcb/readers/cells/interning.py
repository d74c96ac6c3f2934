"""Many cells at once, as positions in a buffer, numbered without a Python object for each."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

LONGEST_PACKED = 96  # bytes; longer cells go through a dictionary
_MASKS = np.array([2 ** (8 * kept) - 1 for kept in range(9)], dtype="<u8")
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_INVISIBLE = "\ufeff\u200b"


def clean(raw: str) -> str:
    """Return a cell's text, trimmed and out of its quotes."""
    text = raw.strip() if raw.isascii() else raw.strip().strip(_INVISIBLE).strip()
    if len(text) > 1 and text[0] == '"' == text[-1]:
        return text[1:-1].replace('""', '"')
    return text


def clean_all(raw: Sequence[str]) -> list[str]:
    """Clean each cell, with shortcuts for cells that are all bare or all simply quoted."""
    joined = "\0".join(["", *raw, ""])
    if '"' not in joined and not any(mark in joined for mark in _INVISIBLE):
        return list(map(str.strip, raw))
    inner = joined[2:-2].split('"\0"')
    if (
        len(inner) == len(raw)
        and joined.count('"') == 2 * len(raw)
        and joined[1] == joined[-2] == '"'
    ):
        return inner
    return list(map(clean, raw))


class Cells(NamedTuple):
    """Cell i is `buffer[starts[i]:ends[i]]`, as the file has it. No cell holds a NUL."""

    buffer: bytes
    starts: np.ndarray
    ends: np.ndarray

    @classmethod
    def of(cls, cells: Sequence[bytes]) -> "Cells":
        lengths = np.fromiter(map(len, cells), np.int64, len(cells))
        ends = np.cumsum(lengths)
        return cls(b"".join(cells), ends - lengths, ends)

    def raw(self, index: int) -> bytes:
        return self.buffer[self.starts[index] : self.ends[index]]

    def take(self, indices: np.ndarray) -> "Cells":
        return Cells(self.buffer, self.starts[indices], self.ends[indices])

    def words(self, at_least: int = 1) -> np.ndarray:
        """Return each cell's first LONGEST_PACKED bytes, padded with NUL, as 64-bit words."""
        lengths = self.ends - self.starts
        width = max(at_least, -(-min(int(lengths.max(initial=0)), LONGEST_PACKED) // 8))
        padded = self.buffer + bytes(8 * width + 8)
        word_at = np.ndarray(len(padded) - 7, "<u8", padded, strides=(1,))
        words = np.empty((len(lengths), width), dtype="<u8")
        for column in range(width):
            mask = _MASKS.take(lengths - 8 * column, mode="clip")
            np.bitwise_and(word_at[8 * column :][self.starts], mask, out=words[:, column])
        return words


class Coded(NamedTuple):
    """A whole column, in which row i holds `raw[codes[i]]`, as the file has it."""

    raw: list[str]
    codes: np.ndarray

    def texts(self) -> list[str]:
        """Return each row's text."""
        return np.array(clean_all(self.raw), dtype=object)[self.codes].tolist()

    def take(self, rows: np.ndarray) -> "Coded":
        return Coded(self.raw, self.codes[rows])


class Interner:
    """Gives equal cells the same code, by a hash table that is probed a whole block at a time."""

    def __init__(self) -> None:
        self._count = 0
        self._words = np.zeros((0, 1), dtype="<u8")  # by code
        self._slots = np.full(2, -1, dtype=np.int32)
        self._long: dict[bytes, int] = {}

    def __len__(self) -> int:
        return self._count

    def add(self, cells: Cells) -> np.ndarray:
        """Return each cell's code. Codes count from 0, in order of first appearance."""
        words = cells.words(self._words.shape[1])
        for index in np.flatnonzero(cells.ends - cells.starts > LONGEST_PACKED).tolist():
            # UTF-8 has no byte 0xFF, so this stand-in equals no real cell.
            words[index] = 0
            words[index, 0] = self._long.setdefault(cells.raw(index), len(self._long)) << 8 | 0xFF
        self._make_room(*words.shape)
        slots, known = self._home(words), self._count
        codes, wrong = self._probe(words, slots)
        pending = np.flatnonzero(wrong)
        while len(pending):
            slots[pending] = (slots[pending] + 1) & (len(self._slots) - 1)
            codes[pending], wrong = self._probe(words.take(pending, axis=0), slots[pending])
            pending = pending[wrong]
        if self._count > known:
            new = np.flatnonzero(codes >= known)
            ranks, order = by_first_appearance(codes[new] - known, self._count - known)
            codes[new] = self._slots[slots[new]] = ranks + known
            self._words[known : self._count] = self._words[known + order]
        return codes

    def texts(self) -> list[str]:
        """Return the raw cell of each code."""
        words = self._words[: self._count]
        cells = words.view(f"S{8 * words.shape[1]}").ravel().tolist()
        if self._long:
            long = list(self._long)
            for code in np.flatnonzero(words[:, 0] & 0xFF == 0xFF).tolist():
                cells[code] = long[int(words[code, 0]) >> 8]
        return b"\0".join(cells).decode().split("\0") if cells else []

    def _probe(self, words: np.ndarray, slots: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Fill the empty slots. Return each slot's code, and whether that is another cell's."""
        codes = self._slots.take(slots)
        if len(empty := np.flatnonzero(codes < 0)):
            claimed = slots[empty]
            self._slots[claimed] = empty
            winners = empty[self._slots[claimed] == empty]
            first, self._count = self._count, self._count + len(winners)
            self._slots[slots[winners]] = np.arange(first, self._count)
            self._words[first : self._count] = words[winners]
            codes[empty] = self._slots[claimed]
        stored = self._words.take(codes, axis=0)
        wrong = stored[:, 0] != words[:, 0]
        for column in range(1, words.shape[1]):
            wrong |= stored[:, column] != words[:, column]
        return codes, wrong

    def _home(self, words: np.ndarray) -> np.ndarray:
        mixed = np.zeros(len(words), dtype=np.uint64)
        for column in words.T:
            mixed += column
            mixed *= _GOLDEN
            mixed ^= mixed >> np.uint64(32)
        mixed *= _GOLDEN
        mixed >>= np.uint64(65 - len(self._slots).bit_length())
        return mixed.view(np.int64)

    def _make_room(self, arriving: int, width: int) -> None:
        if self._count + arriving <= len(self._words) and width == self._words.shape[1]:
            return
        kept = self._words[: self._count]
        capacity = 1 << (self._count + arriving).bit_length()
        self._words = np.zeros((capacity, width), dtype="<u8")
        self._words[: self._count, : kept.shape[1]] = kept
        self._slots = np.full(4 * capacity, -1, dtype=np.int32)
        codes, slots = np.arange(self._count), self._home(self._words[: self._count])
        while len(codes):
            free = self._slots[slots] < 0
            self._slots[slots[free]] = codes[free]
            lost = self._slots[slots] != codes
            codes, slots = codes[lost], (slots[lost] + 1) & (len(self._slots) - 1)


def numbered(texts: Iterable[str]) -> tuple[list[str], np.ndarray]:
    """Return the distinct texts by first appearance, and each text's number among them."""
    numbers: dict[str, int] = {}
    codes = np.array([numbers.setdefault(text, len(numbers)) for text in texts], dtype=np.int32)
    return list(numbers), codes


def by_first_appearance(codes: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Renumber codes below `count`. Return the new codes, and the old code of each new one."""
    first = np.full(count, len(codes), dtype=np.int64)
    np.minimum.at(first, codes, np.arange(len(codes)))
    order = np.argsort(first)[: np.count_nonzero(first < len(codes))]
    new = np.zeros(count, dtype=np.int32)
    new[order] = np.arange(len(order))
    return new[codes], order


def count_distinct(*columns: np.ndarray) -> int:
    """Count the distinct combinations of these columns of codes, which must not be empty."""
    keys = np.zeros(len(columns[0]), dtype=np.int64)
    for codes in columns:
        keys = keys * (int(codes.max()) + 1) + codes
    keys.sort()
    return 1 + int(np.count_nonzero(keys[1:] != keys[:-1]))
