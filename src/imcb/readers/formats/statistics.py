"""Read Stata, SPSS and Parquet files by the values that they store.

A column is written as its value labels only where the codes mean nothing by themselves: if the
labels say yes and no or a direction, or are names by which the same people go elsewhere.
"""

import io
import re
from collections import Counter
from collections.abc import Collection, Container
from typing import Any

from imcb.errors import InputError
from imcb.readers.cells.missing import is_non_answer, text_of
from imcb.readers.cells.numerals import parse_tick
from imcb.readers.files.data_frames import has_row_names, sheet_of
from imcb.readers.files.decoding import text_in
from imcb.readers.files.origins import refusing
from imcb.readers.files.sheets import Labelled, Sheet

# Each format's first bytes and the package that reads it. Its extra is its name in lower case.
_FORMATS = {
    "Stata": (rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01\x00", "pandas"),
    "SPSS": (rb"\$FL[23]", "pyreadstat"),
    "Parquet": (rb"PAR1\x15", "pyarrow"),
}


def read_statistics_file(
    data: bytes, encoding: str | None, known: Container[str] = ()
) -> Sheet | None:
    """Return the file's table, or None if it is of another format. `known` has nodes' labels."""
    if not (name := next((n for n, (mark, _) in _FORMATS.items() if re.match(mark, data)), None)):
        return None
    cause = f", or is not in the encoding {encoding}" if encoding else ""
    try:
        with refusing(f"the {name} file is incomplete or damaged{cause}"):
            frame, codebook = _load(name, data, encoding)
    except ImportError:
        raise InputError(
            f"reading {name} files needs the extra '{name.lower()}'; add it with pip install "
            f"{_FORMATS[name][1]}, or save the table as CSV"
        ) from None
    if not any(codebook.values()):
        return sheet_of(frame, has_row_names(frame))
    return _labelled_sheet(frame, codebook, known)


def _load(name: str, data: bytes, encoding: str | None) -> tuple[Any, Any]:
    """Return a frame of the stored values, and each column's labels by value."""
    import pandas

    if name == "Parquet":
        from pyarrow import parquet

        # By default, integers with a gap would become floats.
        return parquet.read_table(io.BytesIO(data)).to_pandas(integer_object_nulls=True), {}
    if name == "SPSS":
        import pyreadstat

        # Like a byte-order mark, a header that declares UTF-8 comes before the user's encoding.
        if encoding:
            _, about = pyreadstat.read_sav(io.BytesIO(data), metadataonly=True)
            encoding = None if about.file_encoding == "UTF-8" else encoding
        frame, about = pyreadstat.read_sav(io.BytesIO(data), encoding=encoding)
        return frame, about.variable_value_labels
    reader: Any = pandas.read_stata(io.BytesIO(data), convert_categoricals=False, iterator=True)
    frame, sets = reader.read(), reader.value_labels()
    # pandas has no public way to tell which set of labels a column has.
    codebook = {c: sets.get(own, {}) for c, own in zip(frame, reader._lbllist, strict=True)}
    if re.match(rb"<stata_dta><header><release>11[89]", data):
        return frame, codebook
    # Up to Stata 13, files do not say their encoding, and pandas takes each byte for a letter.
    words = frame.select_dtypes(exclude=["number", "datetime"])
    texts = _texts(words).union(*(labels.values() for labels in sets.values()))
    try:
        spelt = {text: text_in(text.encode("latin-1"), encoding) for text in texts}
    except InputError as error:
        raise InputError(str(error).replace("line 1", "a cell or a value label")) from None
    codebook = {c: {value: spelt[x] for value, x in own.items()} for c, own in codebook.items()}
    return frame.assign(**{column: words[column].map(spelt) for column in words}), codebook


def _texts(frame: Any) -> set[str]:
    return {text_of(cell) for name in frame for cell in frame[name].unique()}


def _labelled_sheet(frame: Any, codebook: dict[str, Any], known: Container[str]) -> Sheet:
    labels: dict[str, dict[Any, Labelled]] = {}  # by column and stored value
    named: set[str] = set()  # the columns in which each value has a label of its own
    for column in frame:
        own = codebook.get(column, {})
        values, uses = set(frame[column].dropna()), Counter(own.values())
        stored = {value: text_of(value) for value in values & own.keys() if own[value]}
        apart = {v: own[v] + f" ({stored[v]})" * (uses[own[v]] > 1) for v in stored}
        labels[column] = {value: Labelled(apart[value], stored[value]) for value in stored}
        if len({own[value] for value in stored}) == len(values):
            named.add(column)
    texts = _texts(frame.drop(columns=list(named))) | set(frame)

    def needs_labels(column: str) -> bool:
        words = [label for label in labels[column].values() if not is_non_answer(label)]
        are_names = any(label in texts or label in known for label in words)
        return are_names or all(parse_tick(w) is not None or "directed" in w.lower() for w in words)

    def sheet(by_label: set[str]) -> Sheet:
        written = frame.assign(**{column: frame[column].map(labels[column]) for column in by_label})
        cells = {
            column: {label if column in by_label else label.stored: label for label in own.values()}
            for column, own in labels.items()
        }
        return sheet_of(written, has_row_names(frame))._replace(labels=cells)

    def naming(people: Collection[str]) -> Sheet | None:
        """Call people by their labels, unless some have none or that would merge two."""
        pairs = {
            (label, label.stored) for c in labels.keys() & people for label in labels[c].values()
        }
        merges = len({label for label, _ in pairs}) < len(pairs)
        # Stata's `encode` and R's factors number the names in each column anew.
        codes_clash = len({stored for _, stored in pairs}) < len(pairs)
        is_safe = pairs and named.issuperset(people) and (codes_clash or not merges)
        return sheet(always.union(people)) if is_safe else None

    always = {column for column in named if labels[column] and needs_labels(column)}
    return sheet(always)._replace(naming=naming)
