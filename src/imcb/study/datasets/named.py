"""Any network of the catalogue, by its name."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from imcb.errors import InputError
from imcb.network.graph import Network
from imcb.readers.building import build_network
from imcb.readers.edges import EdgeList
from imcb.readers.formats import python_objects
from imcb.readers.networks import read_edges
from imcb.readers.request import Request
from imcb.study.config.catalogue import KNOWN, Generated, Published
from imcb.study.datasets.checking import labelled, reading_options
from imcb.study.datasets.trap import Trap
from imcb.support.messages import did_you_mean


def load_dataset(name: str, direction: str | None = None, weights: str | float = "wc") -> Network:
    """Return one of the networks that `imcb datasets` lists, and download it if need be.

    Parameters
    ----------
    name : str
        The dataset's name, such as "nethept".
    direction : str, optional
        Which way influence runs, as in `read_network`. The default is the dataset's own.
    weights : str or float, default "wc"
        The arcs' probabilities, as in `read_network`.

    Returns
    -------
    Network
        The network, which every function takes in place of a file.

    Raises
    ------
    InputError
        If the name is unknown, or the network is not on this machine and cannot be downloaded.

    Examples
    --------
    >>> import imcb
    >>> imcb.load_dataset("karate-club").nodes
    34
    """
    if name not in KNOWN:
        advice = did_you_mean(name, KNOWN) or "; `imcb datasets` lists them"
        raise InputError(f"unknown dataset {name!r}{advice}")
    source = KNOWN[name]
    return build_network(edges_of(source), direction=direction or source.direction, weights=weights)


def edges_of(source: Published | Generated) -> EdgeList:
    if isinstance(source, Generated):
        made = resolve_name(source.function)(**source.arguments)
        pairs = [(str(u), str(v)) for u, v in getattr(made, "edges", made) if u != v]
        return python_objects.edges_of(pairs, Request(""))
    # Imported here, since pooch and requests take longer to import than a small job takes.
    from imcb.study.datasets.download import obtain

    (path,) = obtain([source])
    # Copies differ in their format and in what they declare. The catalogue knows better.
    edges = read_edges(path, weights="wc", **reading_options(source, path))
    return replace(edges, notes=(), undirected=None, origin=source.name)


def with_its_options(name: str, given: dict[str, Any]) -> tuple[Path | Network, dict[str, Any]]:
    """Turn a dataset's name on a command line into its file and the options that it needs."""
    if isinstance(source := KNOWN[name], Generated):
        own = {key: given.pop(key) for key in ("direction", "weights") if key in given}
        return load_dataset(name, **own), given
    from imcb.study.datasets.download import obtain

    (path,) = obtain([source])
    # Its edges have been checked, so a size line that disagrees with them needs no question.
    usual = {"direction": source.direction, "confirm": "size", **reading_options(source, path)}
    if source.groups and not given.keys() & {"communities", "group_by"}:
        usual["communities"] = communities_of(source)
    return path, usual | given


def communities_of(source: Published | Generated) -> dict[str, str]:
    """Return the communities that a dataset brings, by the label of each node."""
    if isinstance(source, Generated):
        return Trap().communities()
    assert source.groups is not None
    return dict(labelled(edges_of(source.groups)))


def listing() -> Iterator[str]:
    """Yield the lines of `imcb datasets`."""
    from imcb.study.datasets.download import local_copies

    yield f"{'name':20}{'nodes':>10}{'edges':>13}  {'arcs':12}{'here':6}source"
    for name, source in KNOWN.items():
        arcs = "undirected" if source.direction == "undirected" else "directed"
        if isinstance(source, Published):
            (nodes, edges), here = source.size, any(local_copies(source))
            credit = f"{source.citation}; from {source.credit}"
        else:
            made = edges_of(source)
            nodes, edges, here, credit = len(made.labels), len(made.sources), True, source.credit
        yield f"{name:20}{nodes:>10,}{edges:>13,}  {arcs:12}{'yes' if here else 'no':6}{credit}"
