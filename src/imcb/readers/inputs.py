"""Turn the networks, communities, budgets and seeds that users give into arrays."""

import logging
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from imcb.errors import InputError
from imcb.network.attributes import attribute, group_by
from imcb.network.budgets import budgets_from_mapping
from imcb.network.communities import METHODS, Partition, detect_communities, partition_from_mapping
from imcb.network.graph import Graph, Network
from imcb.readers.networks import as_network
from imcb.readers.nodes.attributes import attach_nodes
from imcb.readers.nodes.budgets import read_budgets
from imcb.readers.nodes.communities import read_communities
from imcb.readers.nodes.seeds import read_seeds
from imcb.readers.options import Reading
from imcb.readers.tables.labels import note_lookalikes
from imcb.readers.tables.missing import text_of
from imcb.readers.tables.numerals import is_count
from imcb.support.checks import check_exists, is_path, refusal
from imcb.support.messages import counted, listed, shown

# CNM is slow on large graphs and on hubs. Moving these would change the communities users get.
CNM_MAX_NODES = 1_000
CNM_MAX_ARCS = 10_000
CNM_MAX_DEGREE = 250

log = logging.getLogger("imcb")

# What was worked out for a network lives exactly as long as the network does.
_detected: WeakKeyDictionary[Network, dict[tuple[str, int], Partition]] = WeakKeyDictionary()


class Inputs:
    """A network, with what is read or detected for it. Notes are logged as they arise."""

    def __init__(self, network: object, reading: Reading) -> None:
        self._encoding = reading.get("encoding")
        options: dict[str, Any] = {
            name: value for name, value in reading.items() if value is not None
        }
        nodes, groups = options.pop("nodes", None), options.pop("group_by", ())
        options.pop("node_column", None)
        self.group_by = [groups] if isinstance(groups, str) else list(map(str, groups))
        if not is_path(network):
            options.pop("encoding", None)  # it is meant for the other files
        self.network = as_network(network, **options)
        self.notes: list[str] = []
        self.settings: dict[str, Any] = {"network": described(network), **options}
        if network is self.network:
            self.notes += self.network.notes
        else:
            self.note(*self.network.notes)
        if nodes is not None:
            column, noted = reading.get("node_column"), len(self.network.notes)
            self.network = attach_nodes(self.network, nodes, column, encoding=self._encoding)
            self.note(*self.network.notes[noted:])
            self.settings["nodes"] = described(nodes)
            if column is not None:
                self.settings["node_column"] = column

    def attribute(self, name: str, flag: str) -> Sequence[str]:
        """One text per node, "" for a blank. `flag` is what asked for it, such as "--values"."""
        return attribute(self.network, name, flag)

    def note(self, *notes: str) -> None:
        for note in notes:
            log.info("%s", note)
            self.notes.append(note)

    def partition(self, communities: Any, seed: int, *, needed: bool) -> Partition:
        """The communities asked for; else detected ones if they are `needed`, else a single one."""
        if self.group_by:
            if communities is not None:
                raise InputError("give --communities or --group-by, not both")
            self.settings["group_by"] = ", ".join(self.group_by)
            with self._noting() as notes:
                partition = group_by(self.network, self.group_by, notes)
                note_lookalikes(list(partition.names), "communities", notes)
            return partition
        if communities is None and not needed:
            self.note("the network counts as one community (--communities changes that)")
            return Partition(np.zeros(self.network.nodes, dtype=np.int32), ("all",))
        if communities is None:
            small = _cnm_is_quick(self.network.graph)
            communities = "cnm" if small else "leiden"
            self.note(
                f"detecting communities by {'CNM' if small else 'Leiden'}, the default for a "
                "network like this (--communities changes that)"
            )
        elif method_named(communities) == "cnm" and not _cnm_is_quick(self.network.graph):
            self.note("CNM can be slow on a network like this; --communities leiden is far quicker")
        if method := method_named(communities):
            self.settings["communities"] = method
            return self._detect(method, seed)
        self.settings["communities"] = described(communities)
        if is_path(communities):
            with self._noting() as notes:
                return read_communities(communities, self.network, notes, encoding=self._encoding)
        communities = getattr(communities, "membership", communities)  # of igraph, or a result
        if not hasattr(communities, "items"):
            communities = list(communities)
            if communities and not any(map(is_collection, communities)):
                communities = self._by_place(communities)
        return partition_from_mapping(self.network, _membership(communities), "communities")

    def _by_place(self, names: list[Any]) -> dict[str, str]:
        """A membership list: each node's community, in the order of the nodes."""
        labels, advice = self.network.labels, "a {node: community} mapping"
        if len(names) != len(labels):
            raise InputError(
                f"communities: the list has {len(names):,} entries for {len(labels):,} nodes; "
                f"give one for each node, a list of node sets, or {advice}"
            )
        if all(map(is_count, labels)) and list(labels) != sorted(labels, key=int):
            raise InputError(
                f"communities: the nodes come in the order {listed(labels)}, so it is unclear "
                f"whether the list follows that or their numbers; give {advice}"
            )
        self.note(f"the list of communities follows the order of the nodes: {listed(labels, 3)}")
        return dict(zip(labels, map(text_of, names), strict=True))

    def budgets(self, budgets: Any, partition: Partition) -> np.ndarray:
        self.settings["budgets"] = described(budgets)
        if is_path(budgets):
            with self._noting() as notes:
                return read_budgets(budgets, partition, notes, encoding=self._encoding)
        return budgets_from_mapping(partition, budgets, "budgets")

    def seeds(self, seeds: Any, flag: str = "seeds") -> np.ndarray:
        self.settings[flag] = described(seeds)
        if is_path(seeds):
            with self._noting() as notes:
                return read_seeds(seeds, self.network, notes, encoding=self._encoding)
        given = [self.label(seed) for seed in seeds]
        labels = dict.fromkeys(sorted(given) if isinstance(seeds, set | frozenset) else given)
        numbers = self.network.numbers
        if unknown := [label for label in labels if label not in numbers]:
            raise InputError(f"{flag}: the network has no node {listed(unknown)}")
        if len(labels) < len(given):
            self.note(f"dropped {counted(len(given) - len(labels), 'repeated seed')}")
        return np.array([numbers[label] for label in labels], dtype=np.int32)

    def label(self, key: object) -> str:
        """The node 3.0 of a data frame was read as "3"."""
        whole = isinstance(key, float) and key.is_integer() and abs(key) < 2**53
        return f"{key:.0f}" if whole and str(key) not in self.network.numbers else str(key)

    def _detect(self, method: str, seed: int) -> Partition:
        known = _detected.setdefault(self.network, {})
        key = (method, seed if method == "leiden" else 0)
        if key not in known:
            known.clear()  # a loop over seeds must not fill the memory
            known[key] = detect_communities(self.network, method, seed)
        return known[key]

    @contextmanager
    def _noting(self) -> Iterator[list[str]]:
        notes: list[str] = []
        yield notes
        self.note(*notes)


def method_named(communities: object) -> str | None:
    named = isinstance(communities, str) and communities.lower() in METHODS
    return str(communities).lower() if named else None


def described(given: object) -> str:
    """A file's name without its folder, since reports get passed around."""
    return os.path.basename(given) if is_path(given) else f"Python {type(given).__name__}"


def check_communities(communities: object) -> None:
    if communities is None or method_named(communities):
        return
    check_exists("communities", communities, f"; give a file, or {' or '.join(METHODS)}")
    if not is_path(communities) and not is_collection(communities):
        wanted = "cnm, leiden, a file, a {node: community} mapping or a list of node sets"
        raise refusal("communities", wanted, communities)


def check_budgets(budgets: object) -> None:
    check_exists("budgets", budgets)
    if not is_path(budgets) and not (is_collection(budgets) and hasattr(budgets, "items")):
        raise refusal("budgets", "a file or a {community: budget} mapping", budgets)


def check_seeds(seeds: object) -> None:
    check_exists("seeds", seeds)
    if not is_path(seeds) and not is_collection(seeds):
        raise refusal("seeds", "a file or a list of nodes", seeds)


def _cnm_is_quick(graph: Graph) -> bool:
    if graph.nodes > CNM_MAX_NODES or graph.arcs > CNM_MAX_ARCS:
        return False
    return bool(np.maximum(graph.incoming.degree, graph.out_degree).max() <= CNM_MAX_DEGREE)


def is_collection(value: object) -> bool:
    # Iterating over a data frame would give its column names.
    flat = getattr(value, "ndim", 1) == 1
    return isinstance(value, Iterable) and not isinstance(value, str | bytes) and flat


def _membership(communities: Any) -> Mapping[Any, Any]:
    """{node: name}, from itself, from {name: nodes}, or from node sets to be called 1, 2…"""
    if not hasattr(communities, "items"):
        groups = list(enumerate(communities, 1))
    elif any(_is_group(value) for _, value in communities.items()):
        groups = list(communities.items())
    else:
        return communities
    names: dict[str, str] = {}
    for name, nodes in groups:
        if not is_collection(nodes):
            raise refusal(f"community {name}", "a set of nodes", nodes)
        for label in map(str, nodes):
            if names.setdefault(label, str(name)) != str(name):
                raise InputError(
                    f"communities: node {shown(label)} is in both {shown(names[label])} "
                    f"and {shown(str(name))}"
                )
    return names


def _is_group(value: object) -> bool:
    return isinstance(value, set | frozenset | list | range | np.ndarray)
