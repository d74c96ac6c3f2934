"""From the listed edges to a network: arcs without repeats, and their probabilities."""

import zlib
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from imcb.errors import InputError
from imcb.network.graph import Graph, Network, arc_keys
from imcb.readers.cells.numerals import HIGHEST, parse_number
from imcb.readers.direction import ask_for_direction, orient
from imcb.readers.edges import EdgeList
from imcb.readers.files import limits
from imcb.readers.files.origins import naming
from imcb.readers.questions import Question, prefixed
from imcb.support.messages import counted, shown

_TRIVALENCY = np.array([0.1, 0.01, 0.001])
_SHOWN, _SEARCHED = 3, 1_000  # edges, to let the user check the reading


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
    notes = (*(note for note in network.notes if not note.startswith(opening)), caution)
    return replace(network, notes=notes, read={**read, "cautions": [caution]})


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
    edges: EdgeList, *, direction: str | None = None, weights: str | float | None = None
) -> Network:
    """Orient the edges, drop self-loops, merge repeats and give each arc its probability.

    Without `weights`, the edges keep any weights that were read, and else get 1/in-degree. The
    network's notes may hold open questions, which `questions.settled` turns into a refusal.
    """
    if weights is None:
        weights = "wc" if edges.weights is None else edges.weight_kind
    weights = parse_weights(weights)
    with naming(edges.origin):
        return with_response_caution(_network(edges, direction, weights))


def _network(edges: EdgeList, direction: str | None, weights: str | float) -> Network:
    if weights == "column" and edges.weights is None:
        raise InputError("no column of probabilities was read")
    notes = list(edges.notes)
    if weights == "counts" and edges.weights is None:
        notes.append("the edges have no weights, so each counts 1 every time that it is listed")
    elif weights == "counts" and (zeros := int(np.count_nonzero(edges.weights == 0))):
        notes.append(f"dropped {counted(zeros, 'edge')} with a count of 0")
        edges = edges.only(np.not_equal(np.asarray(edges.weights), 0))
    sources, targets, both_ways = orient(edges, direction, notes)

    proper = sources != targets
    if loops := len(proper) - np.count_nonzero(proper):
        notes.append(f"dropped {counted(int(loops), 'self-loop')}")
    mirrored = proper & both_ways
    limits.check_size(len(edges.labels), int(np.count_nonzero(proper) + np.count_nonzero(mirrored)))
    keys = arc_keys(sources, targets)[proper] if loops else arc_keys(sources, targets)
    if mirrored.any():
        keys = np.concatenate([keys, arc_keys(targets[mirrored], sources[mirrored])])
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
    distinct = keys[first] if repeats else keys
    if direction is None:
        ask_for_direction(edges, distinct, notes)

    probabilities = np.full(len(distinct), weights) if isinstance(weights, float) else None
    if weights == "column":
        probabilities = _agreed_probabilities(edges, rows, first)
        if repeats:
            _ask_about_repeats(edges.only(proper), notes)
    elif weights == "counts":
        counts = np.asarray(edges.weights)[rows] if has_weights else None
        probabilities = _shares(keys, first, counts)
    elif weights == "trivalency":
        probabilities = _trivalency(edges.labels, distinct)
    graph = Graph.from_keys(len(edges.labels), distinct, probabilities)
    early = np.flatnonzero(proper[:_SEARCHED])
    pairs = list(dict.fromkeys(zip(sources[early].tolist(), targets[early].tolist(), strict=True)))
    read = {
        "format": edges.format,
        "direction": direction
        or ("undirected" if np.all(both_ways) else "mixed" if np.any(both_ways) else "as-listed"),
        "weights": weights,
        "first_edges": [[edges.labels[node] for node in pair] for pair in pairs[:_SHOWN]],
        "cautions": [],
        **edges.plan,
    }
    # Questions from all of a call's files come in one message, so each names its own.
    notes = [prefixed(edges.origin, n) if isinstance(n, Question) else n for n in notes]
    return Network(graph, edges.labels, tuple(notes), edges.attributes, read, edges.rowless)


def _ask_about_repeats(edges: EdgeList, notes: list[str]) -> None:
    """Merging two rows with a probability each loses weight, unless one only mirrors the other."""
    _, firsts = np.unique(arc_keys(edges.sources, edges.targets), return_index=True)
    if len(again := np.delete(np.arange(len(edges.sources)), firsts)):
        doubt = f"{edges.place(again[0])} repeats an earlier one ({len(again):,} in all)"
        otherwise = "if it is a further tie, give each pair one row with its combined probability"
        notes.append(Question(doubt, kind="repeats", otherwise=otherwise))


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
