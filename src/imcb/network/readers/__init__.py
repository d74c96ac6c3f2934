"""Read networks, communities, budgets and seeds as people really save them."""

import numpy as np

from imcb.files import PathLike
from imcb.network.graph import Network
from imcb.network.readers.archives import Chooser, unpack
from imcb.network.readers.edges import DIRECTIONS, EdgeList, build_network
from imcb.network.readers.writing import guard_cell, write_rows

__all__ = [
    "DIRECTIONS",
    "EdgeList",
    "build_network",
    "guard_cell",
    "read_edges",
    "read_network",
    "write_rows",
]


def read_edges(path: PathLike, *, weights: str | float = "wc", **options: object) -> EdgeList:
    document = unpack(path, Chooser(r"\.mtx$", None, []))
    lines = document.data.decode().replace(",", " ").splitlines()
    rows = [line.split() for line in lines if line.strip() and line.strip()[0] not in "#%"]
    if len(rows[0]) > len(rows[-1]) or rows[0][0].lower() == "source":
        del rows[0]
    numbers: dict[str, int] = {}
    ends = np.array([[numbers.setdefault(c, len(numbers)) for c in r[:2]] for r in rows], np.int32)
    column = np.array([float(row[2]) for row in rows]) if weights == "column" else None
    undirected = "symmetric" in lines[0] or None
    return EdgeList(document.origin, list(numbers), ends[:, 0], ends[:, 1], column, (), undirected)


def read_network(
    path: PathLike, direction: str | None = None, weights: str | float = "wc", **options: object
) -> Network:
    edges = read_edges(path, weights=weights, **options)
    return build_network(edges, direction=direction, weights=weights)
