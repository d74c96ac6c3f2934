"""Edges from Python objects. Their libraries are never imported here: the caller has done so."""

from typing import Any

import numpy as np

from imcb.errors import InputError
from imcb.network.graph import Network
from imcb.readers.edges import EdgeList
from imcb.readers.files import limits
from imcb.readers.formats.collector import Collector, check_labels
from imcb.readers.formats.edge_list.roles import EDGE_TYPES
from imcb.readers.tables import columns
from imcb.readers.tables.cells import by_first_appearance
from imcb.readers.tables.columns import Request
from imcb.readers.tables.numerals import parse_probability
from imcb.support.messages import shown


def edges_of(thing: Any, request: Request) -> EdgeList:
    if isinstance(thing, Network):
        arcs = thing.graph.incoming
        listed = thing.labels, arcs.neighbour, arcs.owner, arcs.weight, thing.notes
        return EdgeList("the network", *listed, undirected=False, attributes=thing.attributes)
    if hasattr(thing, "iloc") and hasattr(thing, "columns"):
        return _from_frame(thing, request)
    if hasattr(thing, "is_directed") and hasattr(thing, "adj"):
        return _from_networkx(thing, request)
    if hasattr(thing, "tocoo"):
        return _from_matrix(thing, request)
    raise InputError(
        "a network must be a path, a Network, a NetworkX graph, a pandas data frame or a scipy "
        f"sparse matrix, not {type(thing).__name__}"
    )


def _from_networkx(graph: Any, request: Request) -> EdgeList:
    collector = Collector("the NetworkX graph", request)
    for node, attributes in graph.nodes(data=True):
        collector.add_node(node, attributes)
    for source, target, attributes in graph.edges(data=True):
        collector.add_edge(source, target, attributes)
    return collector.edges([str(node) for node in graph], not graph.is_directed(), [])


def _from_matrix(matrix: Any, request: Request) -> EdgeList:
    """Entry (i, j) is the arc from node "i" to node "j"."""
    origin = "the matrix"
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1] or not matrix.shape[0]:
        raise InputError(f"{origin}: its shape is {matrix.shape}, but a network's is square")
    nodes = matrix.shape[0]
    limits.check_size(origin, nodes, matrix.nnz, nodes - 2 * matrix.nnz)
    # In scipy, repeated entries stand for their sum and a stored zero for no entry.
    rows = matrix.tocsr(copy=True)
    rows.sum_duplicates()
    rows.eliminate_zeros()
    entries = rows.tocoo()
    sources, targets = entries.row.astype(np.int32), entries.col.astype(np.int32)
    weights, notes = None, []
    if request.probabilities:
        weights = _probabilities(
            entries.data, lambda at: f"{origin}: entry ({sources[at]}, {targets[at]})"
        )
    elif np.any(entries.data != 1):
        notes.append(columns.ignored_weights("the values of the entries"))
    labels = [str(node) for node in range(nodes)]
    return EdgeList(origin, labels, sources, targets, weights, tuple(notes), False)


def _from_frame(frame: Any, request: Request) -> EdgeList:
    origin, names, notes = "the data frame", [str(name) for name in frame.columns], []
    width = len(names)
    if len(frame) == 0:
        raise InputError(f"{origin}: no edges")
    limits.check_size(origin, arcs=len(frame))

    def where(row: int) -> str:
        return f"{origin}: row {frame.index[row]}"

    usable = [c for c in range(width) if width < 3 or columns.key(names[c]) not in ("", "unnamed0")]
    source, target, guessed = columns.choose_ends(names, usable, width, request, origin)
    if guessed:
        notes.append(f"edges run from column {shown(names[source])} to {shown(names[target])}")
    numbers: dict[str, int] = {}
    ends = np.empty((len(frame), 2), dtype=np.int32)
    for side, column in enumerate((source, target)):
        codes, values = frame.iloc[:, column].factorize()
        if codes.min() < 0:
            raise InputError(f"{where(codes.argmin())}: {shown(names[column])} is empty")
        found = [numbers.setdefault(_label(v, origin), len(numbers)) for v in values.tolist()]
        ends[:, side] = np.array(found)[codes]
    nodes, order = by_first_appearance(ends.ravel(), len(numbers))
    labels = list(map(list(numbers).__getitem__, order.tolist()))
    check_labels(labels, origin)

    undirected = None
    if (kind := columns.find_column(names, ["type"], [source, target])) is not None:
        codes, values = frame.iloc[:, kind].factorize()
        kinds = [columns.key(str(value)) for value in values]
        if kinds and set(kinds) <= set(EDGE_TYPES):
            undirected = np.array([*map(EDGE_TYPES.get, kinds), False])[codes]
    spare = [column for column in usable if column not in (source, target, kind)]
    weights = None
    if request.probabilities:
        column = columns.choose_probability(names, spare, width, request, origin)
        weights = _probabilities(frame.iloc[:, column].to_numpy(), where)
        notes.append(f"probabilities are from column {shown(names[column])}")
    elif spare:
        unused = columns.find_column(names, columns.PROBABILITY, [source, target]) or spare[0]
        notes.append(columns.ignored_weights(f"column {shown(names[unused])}"))
    return EdgeList(origin, labels, nodes[0::2], nodes[1::2], weights, tuple(notes), undirected)


def _label(value: Any, origin: str) -> str:
    """pandas turns whole numbers into floats at the slightest cause."""
    if not (isinstance(value, float) and value.is_integer()):
        return str(value)
    if abs(value) >= 2**53:
        raise InputError(f"{origin}: the id {value:g} has lost digits as a float; keep ids as text")
    return str(int(value))


def _probabilities(values: np.ndarray, where: Any) -> np.ndarray:
    if values.dtype.kind in "biuf":
        numbers = values.astype(np.float64)
        doubtful = np.flatnonzero(~((numbers >= 0) & (numbers <= 1)))
    else:
        numbers, doubtful = np.empty(len(values)), np.arange(len(values))
    for at in doubtful.tolist():
        numbers[at] = parse_probability(str(values[at]), where(at))
    return numbers
