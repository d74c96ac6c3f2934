"""Read a column of probabilities, a block at a time."""

import re
from functools import partial

import numpy as np

from imcb.errors import InputError
from imcb.readers.tables.cells import LONGEST_PACKED, Cells, Interner, clean
from imcb.readers.tables.numerals import parse_probability

_COMMA_TO_POINT = bytes.maketrans(b",", b".")
_DIGIT_STEPS = (
    (0x0F0F0F0F0F0F0F0F, 10, 8),
    (0x00FF00FF00FF00FF, 100, 16),
    (0x0000FFFF0000FFFF, 10_000, 32),
)


def read_probabilities(cells: Cells, lines: np.ndarray, origin: str, attribute: str) -> np.ndarray:
    """With `attribute`, the cells are NetworkX's dictionaries and that is the key."""
    if attribute:
        cells = _values_of(attribute, cells)
    values = read_fractions(cells)
    if len(rest := np.flatnonzero(np.isnan(values))):
        cells = Cells(cells.buffer, cells.starts[rest], cells.ends[rest])
        # Where few values recur, reading each just once is the quicker way.
        varied = len(set(map(cells.raw, range(min(len(rest), 200))))) > 150
        plain = read_plain(cells) if varied else None
        values[rest] = read_distinct(cells, lines[rest], origin) if plain is None else plain
    return values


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
    """Convert all cells at once, if each is a plain decimal from 0 to 1."""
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
    return values if values.min() >= 0 and values.max() <= 1 else None


def read_distinct(cells: Cells, lines: np.ndarray, origin: str) -> np.ndarray:
    interner = Interner()
    codes = interner.add(cells)
    values = []
    for code, text in enumerate(interner.texts()):
        parse = partial(parse_probability, clean(text))
        try:
            values.append(parse(origin))
        except InputError:
            # Only now is the line worth looking for.
            parse(f"{origin}: line {lines[np.argmax(codes == code)]}")
    return np.array(values)[codes]


def _values_of(attribute: str, cells: Cells) -> Cells:
    name = re.escape(attribute.encode())
    entry = re.compile(rb"""['"]%b['"]\s*:\s*(?:np\.\w+\()?'?([^,})']*)""" % name).search
    buffer = cells.buffer
    found = map(partial(entry, buffer), cells.starts.tolist(), cells.ends.tolist())
    return Cells.of([match[1] if match else b"" for match in found])
