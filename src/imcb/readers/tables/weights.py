"""Read cells of numbers, such as a column of weights, a block at a time."""

import re
from functools import partial

import numpy as np

from imcb.errors import InputError
from imcb.readers.tables.cells import LONGEST_PACKED, Cells, Interner, clean
from imcb.readers.tables.numerals import HIGHEST, parse_number, parse_weight

_COMMA_TO_POINT = bytes.maketrans(b",", b".")
_DIGIT_STEPS = (
    (0x0F0F0F0F0F0F0F0F, 10, 8),
    (0x00FF00FF00FF00FF, 100, 16),
    (0x0000FFFF0000FFFF, 10_000, 32),
)


def read_weights(
    cells: Cells, lines: np.ndarray, origin: str, attribute: str, kind: str
) -> np.ndarray:
    """With `attribute`, the cells are NetworkX's dictionaries and that is the key."""
    if attribute:
        cells = _values_of(attribute, cells)
    values = read_numbers(cells)
    if len(wrong := np.flatnonzero(~((values >= 0) & (values <= HIGHEST[kind])))):
        text = clean(cells.raw(wrong[0]).decode())
        parse_weight(text, kind, f"{origin}: line {lines[wrong[0]]}")
    if kind == "counts":
        _refuse_thousands(cells, lines, origin)
    return values


def read_numbers(cells: Cells) -> np.ndarray:
    """Each cell's number, or NaN."""
    values = np.full(len(cells.starts), np.nan)
    if len(short := np.flatnonzero(cells.ends - cells.starts == 1)):
        digits = np.frombuffer(cells.buffer, np.uint8)[cells.starts[short]] - np.uint8(ord("0"))
        values[short] = np.where(digits < 10, digits, np.nan)
    if len(rest := np.flatnonzero(np.isnan(values))):
        values[rest] = read_fractions(cells.take(rest) if len(short) else cells)
    if len(rest := np.flatnonzero(np.isnan(values))):
        cells = cells.take(rest)
        # Where few values recur, reading each just once is the quicker way.
        varied = len(set(map(cells.raw, range(min(len(rest), 200))))) > 150
        plain = read_plain(cells) if varied else None
        values[rest] = read_distinct(cells) if plain is None else plain
    return values


def signs(cells: Cells) -> np.ndarray:
    """-1 for a negative number, 0 for a zero and else 1. Few cells need parsing for that."""
    text = np.frombuffer(cells.buffer + bytes(4), dtype=np.uint8)
    first, third = text[cells.starts], text[cells.starts + 2]
    is_tenths = (cells.ends - cells.starts > 2) & (first == ord("0")) & (third > ord("0"))
    unsure = np.flatnonzero(((first < ord("1")) | (first > 127)) & ~is_tenths)
    found = np.ones(len(first), dtype=np.int8)
    found[unsure] = np.sign(np.nan_to_num(read_numbers(cells.take(unsure)), nan=1))
    return found


def read_fractions(cells: Cells) -> np.ndarray:
    """Give what float() gives for cells of "0." and up to 19 digits, and NaN for the others."""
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


def _refuse_thousands(cells: Cells, lines: np.ndarray, origin: str) -> None:
    """1,250 may be a thousand times what it seems, unless other commas show a decimal one."""
    rows = np.flatnonzero((cells.words().view(np.uint8) == ord(",")).any(axis=1))
    texts = (clean(cells.raw(int(row)).decode()) for row in rows)
    if len(rows) and all(re.fullmatch(r"[1-9]\d{0,2},\d{3}", text) for text in texts):
        raise InputError(
            f"{origin}: line {lines[rows[0]]}: the count {clean(cells.raw(rows[0]).decode())} is "
            "ambiguous; write it without a comma"
        )


def _values_of(attribute: str, cells: Cells) -> Cells:
    name = re.escape(attribute.encode())
    entry = re.compile(rb"""['"]%b['"]\s*:\s*(?:np\.\w+\()?'?([^,})']*)""" % name).search
    buffer = cells.buffer
    found = map(partial(entry, buffer), cells.starts.tolist(), cells.ends.tolist())
    return Cells.of([match[1] if match else b"" for match in found])
