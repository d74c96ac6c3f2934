"""Read cells of numbers, such as a column of weights, a block at a time."""

import re
from functools import partial

import numpy as np

from imcb.errors import InputError
from imcb.readers.cells.interning import LONGEST_PACKED, Cells, Interner, clean
from imcb.readers.cells.numerals import ambiguous_number, parse_number

_SAMPLED_CELLS = 200
_COMMA_TO_POINT = bytes.maketrans(b",", b".")
_DIGIT_STEPS = (
    (0x0F0F0F0F0F0F0F0F, 10, 8),
    (0x00FF00FF00FF00FF, 100, 16),
    (0x0000FFFF0000FFFF, 10_000, 32),
)


def read_numbers(cells: Cells) -> np.ndarray:
    """Return each cell's number, or NaN."""
    values = np.full(len(cells.starts), np.nan)
    if len(short := np.flatnonzero(cells.ends - cells.starts == 1)):
        digits = np.frombuffer(cells.buffer, np.uint8)[cells.starts[short]] - np.uint8(ord("0"))
        values[short] = np.where(digits < 10, digits, np.nan)
    if len(rest := np.flatnonzero(np.isnan(values))):
        values[rest] = read_fractions(cells.take(rest) if len(short) else cells)
    if len(rest := np.flatnonzero(np.isnan(values))):
        cells = cells.take(rest)
        # Where few values recur, reading each just once is the quicker way.
        distinct = len(set(map(cells.raw, range(min(len(rest), _SAMPLED_CELLS)))))
        plain = read_plain(cells) if 4 * distinct > 3 * _SAMPLED_CELLS else None
        values[rest] = read_distinct(cells) if plain is None else plain
    return values


def signs(cells: Cells) -> np.ndarray:
    """Return -1 for a negative number, 0 for a zero and else 1. Few cells need parsing."""
    text = np.frombuffer(cells.buffer + bytes(4), dtype=np.uint8)
    first, third = text[cells.starts], text[cells.starts + 2]
    is_tenths = (cells.ends - cells.starts > 2) & (first == ord("0")) & (third > ord("0"))
    unsure = np.flatnonzero(((first < ord("1")) | (first > 127)) & ~is_tenths)
    found = np.ones(len(first), dtype=np.int8)
    found[unsure] = np.sign(np.nan_to_num(read_numbers(cells.take(unsure)), nan=1))
    return found


def read_fractions(cells: Cells) -> np.ndarray:
    """Return what float() gives for cells of "0." and up to 19 digits, and NaN for the others."""
    buffer, starts, ends = cells
    if np.finfo(np.longdouble).nmant not in (63, 112) or not buffer:
        return np.full(len(starts), np.nan)
    text = np.frombuffer(buffer, dtype=np.uint8)
    point, digits = text.take(starts + 1, mode="clip"), ends - starts - 2
    valid = (text.take(starts, mode="clip") == ord("0")) & np.isin(point, list(b".,"))
    valid &= (digits > 0) & (digits <= 19)
    words = Cells(buffer, np.where(valid, starts + 2, 0), np.where(valid, ends, 0)).words(3)
    octets = words.view(np.uint8)
    strays = ((octets - ord("0") > 9) & (octets != 0)).view("<u8")
    valid &= (strays[:, 0] | strays[:, 1] | strays[:, 2]) == 0
    # Add up neighbouring digits, then pairs, then fours. The padding counts as zeros.
    for mask, factor, bits in _DIGIT_STEPS:
        words = (words & mask) * (factor << bits | 1) >> bits
    whole = words[:, 0] * 10**11 + words[:, 1] * 10**3 + words[:, 2] // 10**5
    extended = whole.astype(np.longdouble) / np.longdouble(10**19)
    values = extended.astype(np.float64)
    # Rounding twice goes wrong only if the first lands halfway between two floats.
    error, gap = np.abs((extended - values).astype(np.float64)), np.spacing(values)
    return np.where(valid & (2 * error != gap) & (4 * error != gap), values, np.nan)


def read_plain(cells: Cells) -> np.ndarray | None:
    """Convert all cells at once, if each is a plain decimal."""
    buffer, starts, ends = cells
    if (ends - starts).min() < 1 or (ends - starts).max() > LONGEST_PACKED:
        return None
    text = np.frombuffer(buffer, dtype=np.uint8)
    quoted = (text[starts] == ord('"')) & (text[ends - 1] == ord('"')) & (ends - starts > 1)
    packed = Cells(buffer, starts + quoted, ends - quoted).words().tobytes()
    if packed.translate(None, b"0123456789.,eE+- \0"):
        return None
    strings = np.frombuffer(packed.translate(_COMMA_TO_POINT), f"S{len(packed) // len(starts)}")
    try:
        values = np.fromiter(map(float, strings.tolist()), np.float64, len(strings))
    except ValueError:
        return None
    return values


def read_distinct(cells: Cells) -> np.ndarray:
    interner = Interner()
    codes = interner.add(cells)
    return np.array([parse_number(clean(text)) for text in interner.texts()], dtype=float)[codes]


def check_thousands(cells: Cells, where: str, points_may_group: bool) -> None:
    """Refuse counts such as 1,250, judging by the first cells that have a point or a comma."""
    marked = np.flatnonzero(np.isin(cells.words().view(np.uint8), list(b".,")).any(axis=1))
    texts = [clean(cells.raw(row).decode()) for row in marked[:_SAMPLED_CELLS].tolist()]
    if unclear := ambiguous_number(texts, points_may_group):
        raise InputError(f"{where}: the count {unclear}")


def values_of(attribute: str, cells: Cells) -> Cells:
    """Take one key's values out of cells such as NetworkX's `{'weight': 0.3}`."""
    name = re.escape(attribute.encode())
    entry = re.compile(rb"""['"]%b['"]\s*:\s*(?:np\.\w+\()?'?([^,})']*)""" % name).search
    buffer = cells.buffer
    found = map(partial(entry, buffer), cells.starts.tolist(), cells.ends.tolist())
    return Cells.of([match[1] if match else b"" for match in found])
