"""Read a column of probabilities, a block at a time."""

import re
from functools import partial

import numpy as np

from imcb.errors import InputError
from imcb.network.readers.cells import LONGEST_PACKED, Cells, Interner, clean
from imcb.network.readers.numerals import parse_probability

_COMMA_TO_POINT = bytes.maketrans(b",", b".")


def read_probabilities(cells: Cells, lines: np.ndarray, origin: str, attribute: str) -> np.ndarray:
    """With `attribute`, the cells are NetworkX's dictionaries and that is the key."""
    if attribute:
        cells = _values_of(attribute, cells)
    # Where few values recur, reading each just once is the quicker way.
    sample = Cells(cells.buffer, cells.starts[:1000], cells.ends[:1000])
    varied = len(set(map(sample.raw, range(len(sample.starts))))) > 800
    values = read_plain(cells) if varied else None
    return read_distinct(cells, lines, origin) if values is None else values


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
