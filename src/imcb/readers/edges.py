"""Edges as a file lists them, and the step from there to a network."""

import re
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cached_property
from typing import Any

import numpy as np

from imcb.errors import InputError
from imcb.network.graph import Adjacency, Graph, Network, even_weights
from imcb.readers.cells.missing import text_of
from imcb.readers.cells.numerals import HIGHEST, NUMBER, parse_number, parse_weight
from imcb.readers.files import limits
from imcb.readers.files.origins import naming
from imcb.readers.request import Caution, ignored_weights
from imcb.support.messages import counted, shown

DIRECTIONS = ("as-listed", "undirected", "reversed", "lower-triangle")
_TRIVALENCY = np.array([0.1, 0.01, 0.001])
NO_LINES = np.zeros(0, np.uint32)
_SHOWN, _SEARCHED = 3, 1_000  # edges, to let the user check the reading


@dataclass(frozen=True, eq=False)
class EdgeList:
    """Edges in file order, with self-loops and repeats. Node i is called `labels[i]`."""

    labels: Sequence[str] = field(repr=False)
    sources: np.ndarray  # int32
    targets: np.ndarray  # int32
    weights: np.ndarray | None = None  # probabilities or counts, if they were asked for
    notes: tuple[str, ...] = ()
    # What the file declares, for all edges or for each; None if it does not say.
    undirected: bool | np.ndarray | None = None
    lines: np.ndarray = field(default_factory=NO_LINES.copy)  # each edge's, if it is known
    attributes: Mapping[str, Sequence[str]] = field(default_factory=dict, repr=False)  # of nodes
    format: str = "edges"
    unclear_direction: str = ""  # why the user must say it
    rowless: Mapping[str, Sequence[int]] = field(default_factory=dict, repr=False)  # as in Network
    origin: str = ""  # how messages name the file or the object
    plan: Mapping[str, Any] = field(default_factory=dict)  # a table's part of `Network.read`

    @cached_property
    def is_source(self) -> np.ndarray:
        """For each node, whether an edge starts there."""
        found = np.zeros(len(self.labels), dtype=bool)
        found[self.sources] = True
        return found

    def place(self, edge: int) -> str:
        """Return how a message about this edge opens."""
        source, target = (shown(self.labels[ends[edge]]) for ends in (self.sources, self.targets))
        line = f"line {self.lines[edge]}: " if len(self.lines) else ""
        return f"{line}the edge from {source} to {target}"

    def only(self, kept: np.ndarray) -> "EdgeList":
        """Return the same nodes, with the edges that a mask keeps."""
        names = ("sources", "targets", "weights", "undirected", "lines")
        arrays = {name: getattr(self, name) for name in names}
        return replace(self, **{n: a[kept] for n, a in arrays.items() if np.ndim(a) and len(a)})

    def renumbered(self, labels: Sequence[str], numbers: np.ndarray) -> "EdgeList":
        """Return the same edges, in which node i is node `numbers[i]` of the new `labels`."""
        sources, targets = numbers[self.sources], numbers[self.targets]
        return replace(self, labels=labels, sources=sources, targets=targets)

    def first_line(self, node: int) -> int:
        return int(self.lines[np.argmax((self.sources == node) | (self.targets == node))])


def weighed(edges: EdgeList, kind: str, notes: list[str]) -> EdgeList:
    """Check the weights if that `kind` is wanted, or else drop them. Take over the `notes`."""
    values = edges.weights
    assert values is not None
    if kind and len(wrong := np.flatnonzero(~((values >= 0) & (values <= HIGHEST[kind])))):
        parse_weight(text_of(float(values[wrong[0]])), kind, edges.place(wrong[0]))
    if not kind and np.any(values != 1):
        notes.append(ignored_weights("the values of the entries"))
        note_negative(np.count_nonzero(values < 0), notes)
    return replace(edges, weights=values if kind else None, notes=tuple(notes))


def note_negative(count: int | np.integer, notes: list[str]) -> None:
    text = (
        f"{counted(int(count), 'edge')} of negative weight will spread influence like any other, "
        "even if that stands for distrust or dislike; in a table, --where leaves rows out"
    )
    notes += [Caution(text)] if count else []


def with_response_caution(network: Network) -> Network:
    """Say what follows if some people did not answer, in place of any earlier such caution."""
    read, opening = network.read, "the response rate is"
    if (rate := read.get("response_rate")) is None:
        return network
    effect = "spreads are too low, and a goal seems to need more seeds than it does"
    # Only if arcs lead to the respondents do the known ties keep their true shares of the weight.
    if read["weights"] in ("wc", "counts") and read["direction"] != "reversed":
        effect = "spreads may be too low, or too high since the known ties get all the weight"
    caution = (
        f"{opening} {int(100 * rate + 1e-9)}% ({round(rate * network.nodes):,} of "
        f"{network.nodes:,} people), and the ties that the others would have named are missing: "
        f"{effect}. Better seeds may be overlooked"
    )
    notes, cautions = (
        [*(text for text in texts if not text.startswith(opening)), caution]
        for texts in (network.notes, read["cautions"])
    )
    return replace(network, notes=tuple(notes), read={**read, "cautions": cautions})


def check_labels(labels: Sequence[str]) -> None:
    """Refuse labels that are not distinct, or not text that a file can hold."""
    seen = set()
    for label in labels:
        if not label or re.search("[\0\ud800-\udfff]", label):
            raise InputError(f"{shown(label)} cannot be a node's label")
        if label in seen:
            raise InputError(f"two different nodes are both called {shown(label)}")
        seen.add(label)


def check_direction(direction: str | None) -> None:
    if direction is not None and direction not in DIRECTIONS:
        raise InputError(f"direction must be one of {', '.join(DIRECTIONS)}, not {direction!r}")


def parse_weights(weights: str | float) -> str | float:
    """Return "wc", "trivalency", "column", "counts" or a probability."""
    text = str(weights).strip().lower()
    if text in ("wc", "trivalency", *HIGHEST):
        return text
    number = parse_number(text)
    if number is None or not 0 <= number <= 1:
        raise InputError(
            "weights must be wc, trivalency, column, counts or a probability from 0 to 1, "
            f"not {shown(str(weights))}"
        )
    return number


def build_network(
    edges: EdgeList, *, direction: str | None = None, weights: str | float = "wc"
) -> Network:
    """Orient the edges, drop self-loops, merge repeats and give each arc its probability."""
    check_direction(direction)
    weights = parse_weights(weights)
    with naming(edges.origin):
        return with_response_caution(_network(edges, direction, weights))


def _network(edges: EdgeList, direction: str | None, weights: str | float) -> Network:
    if weights == "column" and edges.weights is None:
        raise InputError("no column of probabilities was read")
    # Notes that point to --direction have had their answer if it is given.
    notes = [note for note in edges.notes if direction is None or "--direction" not in note]
    if weights == "counts" and edges.weights is None:
        notes.append("the edges have no weights, so each counts 1 every time that it is listed")
    elif weights == "counts" and (zeros := int(np.count_nonzero(edges.weights == 0))):
        notes.append(f"dropped {counted(zeros, 'edge')} with a count of 0")
        edges = edges.only(np.not_equal(np.asarray(edges.weights), 0))
    sources, targets, both_ways = _orient(edges, direction, notes)

    proper = sources != targets
    if loops := len(proper) - np.count_nonzero(proper):
        notes.append(f"dropped {counted(int(loops), 'self-loop')}")
    mirrored = proper & both_ways
    limits.check_size(len(edges.labels), int(np.count_nonzero(proper) + np.count_nonzero(mirrored)))
    keys = _keys(sources, targets)[proper]
    if mirrored.any():
        keys = np.concatenate([keys, _keys(targets[mirrored], sources[mirrored])])
    if has_weights := weights in HIGHEST and edges.weights is not None:
        order = np.argsort(keys)
        keys = keys[order]
        rows = np.concatenate([np.flatnonzero(proper), np.flatnonzero(mirrored)])[order]
        del order
    else:
        keys.sort()
    first = np.ones(len(keys), dtype=bool)
    first[1:] = keys[1:] != keys[:-1]
    if repeats := len(keys) - np.count_nonzero(first):
        verb = "added up" if weights == "counts" else "merged"
        notes.append(f"{verb} {counted(int(repeats), 'duplicate arc')}")

    probabilities: str | float | np.ndarray = weights
    if weights == "column":
        probabilities = _agreed_probabilities(edges, rows, first)
    elif weights == "counts":
        counts = np.asarray(edges.weights)[rows] if has_weights else None
        probabilities = _shares(keys, first, counts)
    elif weights == "trivalency":
        probabilities = _trivalency(edges.labels, keys[first])
    graph = _graph(len(edges.labels), keys[first] if repeats else keys, probabilities)
    early = np.flatnonzero(proper[:_SEARCHED])
    pairs = list(dict.fromkeys(zip(sources[early].tolist(), targets[early].tolist(), strict=True)))
    read = {
        "format": edges.format,
        "direction": direction
        or ("undirected" if np.all(both_ways) else "mixed" if np.any(both_ways) else "as-listed"),
        "weights": weights,
        "first_edges": [[edges.labels[node] for node in pair] for pair in pairs[:_SHOWN]],
        "cautions": [str(note) for note in notes if isinstance(note, Caution)],
        **edges.plan,
    }
    return Network(
        graph, edges.labels, tuple(map(str, notes)), edges.attributes, read, edges.rowless
    )


def _shares(keys: np.ndarray, first: np.ndarray, counts: np.ndarray | None) -> np.ndarray:
    """Return each arc's summed counts, over those of all arcs into its head."""
    sums = np.bincount(np.cumsum(first) - 1, counts).astype(np.float64, copy=False)
    heads = keys[first] >> 32
    return sums / np.bincount(heads, sums)[heads]


def _trivalency(labels: Sequence[str], keys: np.ndarray) -> np.ndarray:
    """Draw each arc's probability by a hash of its two labels, whatever the order of the rows."""
    codes = np.array([zlib.crc32(label.encode()) for label in labels], dtype=np.uint64)
    state = codes[keys >> 32] << 32 | codes[keys & 0xFFFFFFFF]
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):  # as in SplitMix64
        state ^= state >> shift
        state *= np.uint64(factor)
    return _TRIVALENCY[(state >> 32) % 3]


def _graph(nodes: int, keys: np.ndarray, weights: str | float | np.ndarray) -> Graph:
    """Build the graph from sorted keys, which `Graph.from_arcs` would sort a second time."""
    start = np.searchsorted(keys, np.arange(nodes + 1, dtype=np.int64) << 32).astype(np.int64)
    if isinstance(weights, str):
        weights = even_weights(np.diff(start))
    elif isinstance(weights, float):
        weights = np.full(len(keys), weights)
    return Graph(Adjacency(start, keys.astype(np.int32), np.asarray(weights)))


def _keys(sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
    """Pack each arc into one number, so that sorting groups the arcs by their head."""
    keys = targets.astype(np.int64)
    keys <<= 32
    keys |= sources
    return keys


def _orient(
    edges: EdgeList, direction: str | None, notes: list[str]
) -> tuple[np.ndarray, np.ndarray, bool | np.ndarray]:
    """Return each edge's tail and head, and whether it also runs the other way."""
    sources, targets, declared = edges.sources, edges.targets, edges.undirected
    if direction == "reversed":
        return targets, sources, False
    if direction == "lower-triangle":
        rank = _numeric_ranks(edges)
        falling = rank[sources] > rank[targets]
        return np.where(falling, sources, targets), np.where(falling, targets, sources), False
    if direction is not None:
        return sources, targets, direction == "undirected"
    if edges.unclear_direction:
        raise InputError(f"{edges.unclear_direction}; say which with --direction")
    if declared is None:
        notes.append(
            "no direction is declared, so each edge is one arc from source to target "
            "(--direction changes that)"
        )
        return sources, targets, False
    if np.all(declared):
        notes.append("declared undirected, so each edge is two arcs")
    elif np.any(declared):
        count = counted(int(np.count_nonzero(declared)), "edge")
        notes.append(f"{count} declared undirected became two arcs each")
    return sources, targets, declared


def _numeric_ranks(edges: EdgeList) -> np.ndarray:
    problem = "direction lower-triangle compares node ids as numbers, but"
    labels: dict[Decimal, str] = {}
    for label in edges.labels:
        if not NUMBER.fullmatch(label):
            raise InputError(f"{problem} {shown(label)} is not a number")
        if (twin := labels.setdefault(Decimal(label), label)) != label:
            raise InputError(f"{problem} {shown(twin)} and {shown(label)} are the same number")
    values = list(labels)
    return np.argsort(sorted(range(len(values)), key=values.__getitem__))


def _agreed_probabilities(edges: EdgeList, rows: np.ndarray, first: np.ndarray) -> np.ndarray:
    """Return each arc's one probability. `rows` lists edges by arc, and `first` starts an arc."""
    assert edges.weights is not None
    values = edges.weights[rows]
    clashes = np.flatnonzero((values[1:] != values[:-1]) & ~first[1:])
    if len(clashes) == 0:
        return values[first]
    one, other = sorted(rows[clashes[0] : clashes[0] + 2])
    where = f"lines {edges.lines[one]} and {edges.lines[other]}: " if len(edges.lines) else ""
    source, target = edges.labels[edges.sources[one]], edges.labels[edges.targets[one]]
    advice = "keep one"
    if edges.sources[one] != edges.sources[other]:
        advice += ", or keep the two directions apart with --direction as-listed"
    raise InputError(
        f"{where}the edge from {shown(source)} to {shown(target)} has two probabilities, "
        f"{edges.weights[one]} and {edges.weights[other]}; {advice}"
    )
