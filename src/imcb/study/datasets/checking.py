"""Reading a copy of a published network, and checking that it has the right edges."""

import hashlib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from imcb.errors import InputError
from imcb.readers.edges import EdgeList
from imcb.readers.networks import read_edges
from imcb.study.config.catalogue import Published

_CHUNK = 100_000


def reading_options(source: Published, path: Path) -> dict[str, Any]:
    """Return the options with which this copy is read."""
    in_archive = source.member and path.suffix == ".zip"
    return {**source.reading, **({"member": source.member} if in_archive else {})}


def fault_of(path: Path, source: Published) -> str:
    """Say what is wrong with a copy, or return "" if nothing is."""
    try:
        edges = read_edges(path, weights="wc", **reading_options(source, path))
    except InputError as error:
        return f"cannot be read: {str(error).removeprefix(str(path)).lstrip(': ')}"
    if not source.checksum:
        nodes, count = len(edges.labels), len(edges.sources)
        if (nodes, count) == source.size:
            return ""
        return "has {:,} nodes and {:,} edges, not {:,} and {:,}".format(nodes, count, *source.size)
    # The paper's results depend on the order of the edges too, since it numbers the nodes.
    found = edge_checksum(edges) if source.number else _arc_checksum(edges)
    return "" if found == source.checksum else "holds other edges: the checksum differs"


def edge_checksum(edges: EdgeList) -> str:
    """Return the SHA-256 of the edges in file order, as lines of "source target"."""
    digest = hashlib.sha256()
    for first in range(0, len(edges.sources), _CHUNK):
        lines = [f"{u} {v}\n" for u, v in labelled(edges, slice(first, first + _CHUNK))]
        digest.update("".join(lines).encode(errors="surrogatepass"))
    return digest.hexdigest()


def _arc_checksum(edges: EdgeList) -> str:
    """Return the SHA-256 of the distinct pairs of numeric ids, whatever their order in the file."""
    try:
        ids = np.array([int(label) for label in edges.labels], np.int64)
    except (ValueError, OverflowError):
        return ""
    pairs = np.unique(ids[edges.sources] << 32 | ids[edges.targets])
    return hashlib.sha256(pairs.astype("<i8").tobytes()).hexdigest()


def labelled(edges: EdgeList, rows: slice = slice(None)) -> Iterable[tuple[str, str]]:
    label = edges.labels.__getitem__
    sources, targets = edges.sources[rows].tolist(), edges.targets[rows].tolist()
    return zip(map(label, sources), map(label, targets), strict=True)
