"""A pandas data frame: of edges, or laid out as any other table may be."""

from dataclasses import replace
from typing import Any

import numpy as np

from imcb.errors import InputError
from imcb.readers.edges import EdgeList
from imcb.readers.files import limits
from imcb.readers.formats.collector import check_labels
from imcb.readers.formats.detection import layout_of, read_table
from imcb.readers.formats.edge_list.directions import direction_column, read_directions
from imcb.readers.formats.edge_list.doubts import check_guess
from imcb.readers.formats.edge_list.non_ties import without_zeros
from imcb.readers.tables import columns
from imcb.readers.tables.cells import by_first_appearance
from imcb.readers.tables.columns import Request
from imcb.readers.tables.numerals import HIGHEST, parse_weight
from imcb.readers.tables.rows import Table
from imcb.readers.tables.splitting import CSV
from imcb.readers.tables.titles import Top
from imcb.support.messages import shown

_ORIGIN = "the data frame"
_JUDGED_CELLS = 30_000


def edges_of_frame(frame: Any, request: Request) -> EdgeList:
    if len(frame) == 0:
        raise InputError(f"{_ORIGIN}: no edges")
    limits.check_size(_ORIGIN, arcs=len(frame))
    names = [str(name) for name in frame.columns]
    # Row numbers are only of use as the names of a matrix's rows.
    is_indexed = frame.index.dtype.kind not in "iu" or set(map(str, frame.index[:9])) <= {*names}
    is_indexed = is_indexed and frame.shape[0] == frame.shape[1]
    is_indexed = is_indexed or (frame.index.name is not None and not columns.named_ends(names))
    start, headed = (
        frame.iloc[: max(250, _JUDGED_CELLS // (len(names) or 1))],
        replace(request, header=True),
    )
    if layout_of(_as_table(start, is_indexed), headed) != "edges":
        return read_table(_as_table(frame, is_indexed), headed, [])
    return _edges(frame, names, _as_table(start, False), request)


def label_of(value: Any, origin: str) -> str:
    """pandas turns whole numbers into floats at the slightest cause."""
    if not (isinstance(value, float) and value.is_integer()):
        return str(value)
    if abs(value) >= 2**53:
        raise InputError(f"{origin}: the id {value:g} has lost digits as a float; keep ids as text")
    return str(int(value))


def _as_table(frame: Any, is_indexed: bool) -> Table:
    return Table(_ORIGIN, frame.to_csv(index=is_indexed).encode(errors="replace"), CSV)


def _edges(frame: Any, names: list[str], start: Table, request: Request) -> EdgeList:
    width, notes = len(names), list[str]()
    usable = [c for c in range(width) if width < 3 or columns.key(names[c]) not in ("", "unnamed0")]
    source, target, guessed = columns.choose_ends(names, usable, width, request, _ORIGIN)
    if guessed:
        if width > 2 and not (request.format or request.names) and start.head[1:]:
            check_guess(
                start, Top(start.head[0], names, start.head[1:]), names, (source, target), request
            )
        notes.append(f"edges run from column {shown(names[source])} to {shown(names[target])}")
    numbers: dict[str, int] = {}
    ends = np.empty((len(frame), 2), dtype=np.int32)
    for side, column in enumerate((source, target)):
        codes, values = frame.iloc[:, column].factorize()
        if codes.min() < 0:
            raise InputError(f"{_row(frame, codes.argmin())}: {shown(names[column])} is empty")
        found = [numbers.setdefault(label_of(v, _ORIGIN), len(numbers)) for v in values.tolist()]
        ends[:, side] = np.array(found)[codes]
    nodes, order = by_first_appearance(ends.ravel(), len(numbers))
    labels = list(map(list(numbers).__getitem__, order.tolist()))
    check_labels(labels, _ORIGIN)
    edges = EdgeList(_ORIGIN, labels, nodes[0::2], nodes[1::2])

    sample = [list(map(str, frame.iloc[:200, column].dropna())) for column in range(width)]
    if (kind := direction_column(names, sample, (source, target), notes)) is not None:
        codes, values = frame.iloc[:, kind].factorize()
        undirected, unknown = read_directions([*map(str, values), ""], codes, names[kind])
        edges = replace(edges, undirected=undirected)
        if unknown is not None:
            why = (
                f"the type must be Directed or Undirected, not {shown(str(values[codes[unknown]]))}"
            )
            edges = replace(edges, unclear_direction=f"{_row(frame, unknown)}: {why}")
    spare = [column for column in usable if column not in (source, target, kind)]
    numeric = [column for column in spare if frame.dtypes.iloc[column].kind in "biuf"]
    if request.weights:
        fitting = numeric if request.weights == "counts" and numeric else spare
        if (weight := columns.choose_weight(names, fitting, width, request, _ORIGIN)) is not None:
            edges = replace(edges, weights=_weights(frame, weight, request.weights))
            notes.append(f"{columns.weight_name(request)} are from column {shown(names[weight])}")
    elif spare:
        unused = columns.find_column(names, columns.PROBABILITY, [source, target]) or spare[0]
        notes.append(columns.ignored_weights(f"column {shown(names[unused])}"))
        measures = [column for column in numeric if not columns.is_time(names[column])]
        signs = {
            names[c]: np.sign(frame.iloc[:, c].to_numpy(float, na_value=1)) for c in measures[:3]
        }
        edges = without_zeros(edges, signs, False, notes)
    return replace(edges, notes=tuple(notes))


def _row(frame: Any, row: int) -> str:
    return f"{_ORIGIN}: row {frame.index[row]}"


def _weights(frame: Any, column: int, kind: str) -> np.ndarray:
    values = frame.iloc[:, column].to_numpy()
    if values.dtype.kind in "biuf":
        numbers = values.astype(np.float64)
        doubtful = np.flatnonzero(~((numbers >= 0) & (numbers <= HIGHEST[kind])))
    else:
        numbers, doubtful = np.empty(len(values)), np.arange(len(values))
    for at in doubtful.tolist():
        numbers[at] = parse_weight(str(values[at]), kind, _row(frame, at))
    return numbers
