"""Write a pandas data frame as CSV text, and read Stata, SPSS and Parquet files through one."""

import io
import re
import tempfile
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from imcb.errors import InputError
from imcb.readers.files.archives import Document
from imcb.readers.files.sheets import Sheet, quoted

_STATA = re.compile(rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01\x00")
# The first bytes of each other format, its name, and the package that reads it. The name in lower
# case is also that of the extra in pyproject.toml.
_NEEDING_A_PACKAGE = {
    (b"$FL2", b"$FL3"): ("SPSS", "pyreadstat"),
    (b"PAR1\x15",): ("Parquet", "pyarrow"),
}
_BLOCK_BYTES = 2**24


def read_statistics_file(document: Document) -> Sheet | None:
    """Return the table in a Stata, SPSS or Parquet file, or None for any other file."""
    data = document.data
    marked = (kind for marks, kind in _NEEDING_A_PACKAGE.items() if data.startswith(marks))
    name, package = next(marked, ("Stata" if _STATA.match(data) else "", ""))
    if not name:
        return None
    try:
        with warnings.catch_warnings(action="ignore"):
            frame = _load(name, data)
    except ImportError:
        raise InputError(
            f"{document.origin}: reading {name} files needs the extra '{name.lower()}'; "
            f"add it with pip install {package}, or save the table as CSV"
        ) from None
    except Exception:  # a damaged file can raise nearly anything
        raise InputError(f"{document.origin}: the {name} file is incomplete or damaged") from None
    return sheet_of(frame, has_row_names(frame))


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
    parts, faults, coded = [_encoded(",".join(map(quoted, names)) + "\n")], {}, []
    for at, column in enumerate(columns):
        try:
            codes, distinct = column.factorize()
        except TypeError:  # cells that hold lists
            codes, distinct = column.map(_listed, na_action="ignore").factorize()
        if distinct.dtype.kind == "f" and np.any(abs(distinct) >= 2**53):
            faults[at] = f"column {names[at]!r} has lost digits as a float; keep long ids as text"
        end = "\n" if at == len(columns) - 1 else ","
        # A gap has the code -1, and so gets the last of these.
        texts = [*(_text(value) + end for value in distinct.tolist()), end]
        coded.append((np.array(list(map(_encoded, texts))), codes))
    step = max(1, _BLOCK_BYTES // max(1, sum(texts.itemsize for texts, _ in coded)))
    for start in range(0, len(frame) if coded else 0, step):
        # NumPy pads each cell with NUL to its column's width. Without those, the rows are CSV.
        cells = [texts[codes[start : start + step], None].view(np.uint8) for texts, codes in coded]
        parts.append(np.hstack(cells).tobytes().translate(None, b"\0"))
    return Sheet(b"".join(parts), has_header=True, faults=faults)


def _load(name: str, data: bytes) -> Any:
    import pandas

    if name == "Parquet":
        return pandas.read_parquet(io.BytesIO(data))
    if name == "SPSS":
        with tempfile.TemporaryDirectory() as folder:  # pandas reads SPSS only from a path
            (path := Path(folder, "table.sav")).write_bytes(data)
            return pandas.read_spss(path)
    try:
        return pandas.read_stata(io.BytesIO(data))
    except ValueError:  # two values have the same label, so the values themselves are read
        return pandas.read_stata(io.BytesIO(data), convert_categoricals=False)


def _listed(cell: Any) -> Any:
    return "; ".join(map(str, cell)) if isinstance(cell, list | set | np.ndarray) else str(cell)


def _text(value: Any) -> str:
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else repr(value)
    return str(value) if isinstance(value, int) else quoted(str(value))


def _encoded(text: str) -> bytes:
    return text.encode(errors="replace").replace(b"\0", b"")
