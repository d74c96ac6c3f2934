"""Write a pandas data frame as CSV text."""

import datetime
from typing import Any

import numpy as np

from imcb.readers.files.sheets import Sheet, quoted

_BLOCK_BYTES = 2**24


def has_row_names(frame: Any) -> bool:
    """Whether a frame's index is part of a network's table: it has a name, or heads a matrix."""
    if any(name is not None for name in frame.index.names):
        return True
    is_square = frame.shape[0] == frame.shape[1]
    are_columns = is_square and set(map(str, frame.index)) == set(map(str, frame.columns))
    return are_columns or (is_square and frame.index.dtype.kind not in "iu")


def sheet_of(frame: Any, with_index: bool, index_last: bool = False) -> Sheet:
    """Write a frame as CSV. Text is quoted, so that the label "NA" stays apart from a gap."""
    levels = range(frame.index.nlevels if with_index else 0)
    index = [frame.index.get_level_values(level) for level in levels]
    columns = [frame.iloc[:, at] for at in range(frame.shape[1])]
    columns = [*columns, *index] if index_last else [*index, *columns]
    names = ["" if column.name is None else str(column.name) for column in columns]
    parts, rounded, coded = [_encoded(",".join(map(quoted, names)) + "\n")], [], []
    for at, column in enumerate(columns):
        try:
            codes, distinct = column.factorize()
        except TypeError:  # cells that hold lists
            codes, distinct = column.map(_listed, na_action="ignore").factorize()
        values = distinct.tolist()
        if distinct.dtype.kind == "f":
            floats = np.asarray(distinct)
            rounded += [names[at]] * bool(np.any(np.spacing(abs(floats)) > 1))
            if floats.itemsize < 8:  # The shortest digits of such a float are what was typed.
                values = floats.astype(str).astype(float).tolist()
        end = "\n" if at == len(columns) - 1 else ","
        # A gap has the code -1, and so gets the last of these.
        texts = [*(_text(value) + end for value in values), end]
        coded.append((np.array(list(map(_encoded, texts))), codes))
    step = max(1, _BLOCK_BYTES // max(1, sum(texts.itemsize for texts, _ in coded)))
    for start in range(0, len(frame) if coded else 0, step):
        # NumPy pads each cell with NUL to its column's width. Without those, the rows are CSV.
        cells = [texts[codes[start : start + step], None].view(np.uint8) for texts, codes in coded]
        parts.append(np.hstack(cells).tobytes().translate(None, b"\0"))
    return Sheet(b"".join(parts), has_header=True, rounded=rounded)


def _listed(cell: Any) -> Any:
    is_list = isinstance(cell, list | set | np.ndarray)
    return "; ".join(str(name) for name in cell if name is not None) if is_list else str(cell)


def _text(value: Any) -> str:
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else repr(value)
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        value = value.date()
    if isinstance(value, bytes):
        value = value.decode(errors="backslashreplace")
    return str(value) if isinstance(value, int) else quoted(str(value))


def _encoded(text: str) -> bytes:
    return text.encode(errors="replace").replace(b"\0", b"")
