"""Edges from Python objects. Their libraries are never imported here: the caller has done so."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from imcb.errors import InputError
from imcb.network.graph import Network
from imcb.readers.cells.missing import text_of
from imcb.readers.edges import EdgeList, weighed
from imcb.readers.files import limits
from imcb.readers.files.data_frames import has_row_names, sheet_of
from imcb.readers.files.origins import naming
from imcb.readers.formats.collector import Collector
from imcb.readers.formats.detection import read_sheet
from imcb.readers.request import Request
from imcb.readers.tables.layouts.matrix import square_evidence
from imcb.readers.tables.plan import Evidence
from imcb.support.messages import shown


def edges_of(thing: Any, request: Request) -> EdgeList:
    if hasattr(thing, "iloc") and hasattr(thing, "columns"):
        return _read("the data frame", _from_frame, thing, request)
    with naming(f"the {type(thing).__name__}"):
        request.allow_only("anything but a table", "weight_column")
        is_graph = hasattr(thing, "adj") or hasattr(thing, "get_edgelist")
        is_sparse = hasattr(thing, "tocoo")
        if request.format and (is_graph or (is_sparse and request.format != "matrix")):
            raise InputError(f"it cannot be read as {request.format}")
    if isinstance(thing, Network):
        return _read("the network", _from_network, thing, request)
    if hasattr(thing, "is_directed") and hasattr(thing, "adj"):
        return _read("the NetworkX graph", _from_networkx, thing, request)
    if hasattr(thing, "get_edgelist"):
        return _read("the igraph graph", _from_igraph, thing, request)
    if is_sparse:
        return _read("the matrix", _from_matrix, thing, request)
    if isinstance(thing, Iterable) and not isinstance(thing, bytes | Mapping):
        rows = np.asarray(thing) if isinstance(thing, np.ndarray) else list(thing)
        if (matrix := _as_matrix(rows, request)) is not None:
            return _read("the matrix", _from_matrix, matrix, request)
        return _read("the list of edges", _from_pairs, rows, request)
    raise InputError(
        "a network must be a path, a Network, a NetworkX or igraph graph, a pandas data frame, a "
        f"matrix or a list of edges, not {type(thing).__name__}"
    )


def _read(origin: str, read: Callable[..., EdgeList], thing: Any, request: Request) -> EdgeList:
    with naming(origin):
        return replace(read(thing, request), origin=origin)


def _from_frame(frame: Any, request: Request) -> EdgeList:
    limits.check_size(arcs=len(frame))
    return read_sheet(sheet_of(frame, has_row_names(frame)), request, [])


def _from_network(network: Network, _: Request) -> EdgeList:
    arcs, read = network.graph.incoming, network.read
    listed = network.labels, arcs.neighbour, arcs.owner, arcs.weight, network.notes
    edges = EdgeList(*listed, undirected=False, attributes=network.attributes)
    kept = ("cautions", "within", "node_table", "response_rate")
    plan = {name: read[name] for name in kept if name in read}
    return replace(edges, format=read.get("format", "edges"), rowless=network.rowless, plan=plan)


def _from_networkx(graph: Any, request: Request) -> EdgeList:
    collector = Collector(request)
    for node, attributes in graph.nodes(data=True):
        collector.add_node(node, attributes)
    for source, target, attributes in graph.edges(data=True):
        collector.add_edge(source, target, attributes)
    edges = collector.edges([str(node) for node in graph], not graph.is_directed(), [])
    return replace(edges, format="networkx")


def _from_igraph(graph: Any, request: Request) -> EdgeList:
    collector, notes = Collector(request), list[str]()
    for vertex in graph.vs:
        collector.add_node(vertex.index, vertex.attributes())
    for edge in graph.es:
        attributes = {name: value for name, value in edge.attributes().items() if value is not None}
        collector.add_edge(edge.source, edge.target, attributes)
    labels = collector.labels(("name", "_nx_name"), notes)
    return replace(collector.edges(labels, not graph.is_directed(), notes), format="igraph")


def _from_matrix(matrix: Any, request: Request) -> EdgeList:
    """Entry (i, j) is the arc from node "i" to node "j"."""
    if len(shape := matrix.shape) != 2 or shape[0] != shape[1] or not shape[0]:
        raise InputError(f"its shape is {shape}, but a network's is square")
    request.allow_only("a matrix")
    if matrix.dtype.kind not in "biuf":
        raise InputError(f"its entries are {matrix.dtype}, not real numbers")
    count = matrix.nnz if hasattr(matrix, "tocoo") else matrix.size // 2
    limits.check_size(shape[0], count, shape[0] - 2 * count)
    if hasattr(matrix, "tocoo"):
        # In scipy, repeated entries stand for their sum and a stored zero for no entry.
        matrix = matrix.tocsr(copy=True)
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
        ends, values = matrix.nonzero(), matrix.data
    else:
        ends = np.nonzero((matrix != 0) & (matrix == matrix))  # NaN is no tie
        values = matrix[ends]
    labels, (sources, targets) = list(map(str, range(shape[0]))), np.array(ends, dtype=np.int32)
    edges = EdgeList(labels, sources, targets, values.astype(float), format="matrix")
    return weighed(edges, request, [], "the matrix")


def _as_matrix(rows: Any, request: Request) -> np.ndarray | None:
    """Two or three columns are edges, unless a square of them looks like a matrix."""
    if request.format not in (None, "matrix", "edges"):
        raise InputError(f"an array or a list is a matrix or edges, not {request.format}")
    is_array = isinstance(rows, np.ndarray)
    if request.format == "edges" or not (is_array or (rows and isinstance(rows[0], Sequence))):
        return None
    if not (is_array or request.format or len(rows) == len(rows[0]) or len(rows[0]) > 3):
        return None
    try:
        values = np.asarray(rows)
    except ValueError:  # rows of different lengths
        return None
    if request.format:
        return values
    if values.dtype.kind not in "biuf":
        return None
    if values.ndim != 2 or values.shape[1] not in (2, 3):
        return values
    if values.shape[0] != values.shape[1] or isinstance(rows[0], tuple):
        return None
    evidence = square_evidence(np.nan_to_num(values.astype(float)))
    is_hollow = not values.diagonal().any()
    is_certain = evidence == Evidence.CERTAIN or values.dtype == bool
    if is_certain or (is_array and is_hollow) or np.any(values[:, :2] % 1):
        return values
    if evidence == Evidence.PLAUSIBLE or is_array:
        raise InputError(
            f"the {len(values)} by {len(values)} numbers may be a matrix or {len(values)} edges; "
            "say which with format='matrix' or format='edges'"
        )
    return None


def _from_pairs(rows: Any, request: Request) -> EdgeList:
    collector = Collector(request)
    for at, row in enumerate(rows.tolist() if isinstance(rows, np.ndarray) else rows):
        where = f"item {at}"
        is_row = isinstance(row, Sequence | np.ndarray) and not isinstance(row, str | bytes)
        if not (is_row and len(row) in (2, 3)):
            raise InputError(f"{where} is {shown(str(row))}, not a pair or a triple")
        if not (text_of(row[0]) and text_of(row[1])):
            raise InputError(f"{where} lacks a node: {shown(str(row))}")
        more = (
            {} if len(row) == 2 else row[2] if isinstance(row[2], Mapping) else {"weight": row[2]}
        )
        collector.add_edge(_label(row[0], where), _label(row[1], where), more)
    return collector.edges(collector.labels((), []), None, [])


def _label(value: Any, where: str) -> str:
    """NumPy turns whole numbers into floats if a row also has a weight."""
    if not (isinstance(value, float) and value.is_integer()):
        return str(value)
    if abs(value) >= 2**53:
        raise InputError(f"{where}: the id {value:g} has lost digits as a float; keep ids as text")
    return str(int(value))
