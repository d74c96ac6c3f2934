"""Which way each edge runs, and when the user has to say so."""

import re
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from imcb.errors import InputError
from imcb.network.graph import arc_keys
from imcb.readers import thresholds
from imcb.readers.cells.numerals import NUMBER
from imcb.readers.edges import EdgeList
from imcb.readers.questions import Question
from imcb.support.messages import counted, shown

DIRECTIONS = ("as-listed", "undirected", "reversed", "lower-triangle")
_BLOCK = 4_096  # Nearly every directed network has a returned arc among its first few thousand.


def check_direction(direction: str | None) -> None:
    if direction is not None and direction not in DIRECTIONS:
        raise InputError(f"direction must be one of {', '.join(DIRECTIONS)}, not {direction!r}")


def orient(
    edges: EdgeList, direction: str | None, notes: list[str]
) -> tuple[np.ndarray, np.ndarray, bool | np.ndarray]:
    """Return each edge's tail and head, and whether it also runs the other way."""
    check_direction(direction)
    sources, targets, declared = edges.sources, edges.targets, edges.undirected
    if direction == "reversed":
        return targets, sources, False
    if direction == "lower-triangle":
        rank = _numeric_ranks(edges.labels)
        falling = rank[sources] > rank[targets]
        return np.where(falling, sources, targets), np.where(falling, targets, sources), False
    if direction is not None:
        return sources, targets, direction == "undirected"
    if declared is None:
        notes.append("no direction is declared, so each edge is one arc from source to target")
        return sources, targets, False
    if np.all(declared):
        notes.append("declared undirected, so each edge is two arcs")
    elif np.any(declared):
        count = counted(int(np.count_nonzero(declared)), "edge")
        notes.append(f"{count} declared undirected became two arcs each")
    return sources, targets, declared


def ask_for_direction(edges: EdgeList, keys: np.ndarray, notes: list[str]) -> None:
    """Ask if the direction is in doubt. `keys` are the listed arcs, distinct and sorted."""
    as_listed = {"direction": "as-listed"}
    mutual = "if each tie works both ways", {"direction": "undirected"}
    # Where all ties are mutual, the direction matters only if another answer may drop some.
    may_change = any(isinstance(note, Question) for note in notes)
    if edges.is_survey and (may_change or not _are_returned(keys, keys).all()):
        doubt = "a survey says who names whom, but not which way influence runs"
        follow = "if people follow those whom they name", {"direction": "reversed"}
        lead = "if people pass things on to those whom they name", as_listed
        notes.append(Question(doubt, follow, lead, mutual))
    elif doubt := edges.unclear_direction or _why_half(edges, keys):
        notes.append(Question(doubt, mutual, ("if each runs only as it is listed", as_listed)))


def _why_half(edges: EdgeList, keys: np.ndarray) -> str:
    """Say why these arcs look like half of a symmetric network, or return ""."""
    if edges.undirected is not None:
        return ""
    blocks = (keys[start : start + _BLOCK] for start in range(0, len(keys), _BLOCK))
    if len(keys) < thresholds.LEAST_ROWS or any(_are_returned(b, keys).any() for b in blocks):
        return ""
    opening = "no pair is listed in both directions"
    if edges.why_mutual:
        return f"{opening}, and {edges.why_mutual}"
    heads, tails = keys >> 32, keys & 0xFFFFFFFF
    if (
        len(keys) >= thresholds.ONE_WAY_EDGES
        and converge(heads)
        and _is_ordered(edges, tails, heads)
    ):
        return f"{opening}, and all edges run the same way through the order of the nodes"
    # Arcs that join the same degrees at random give this many pairs in both directions, on average.
    into, out_of = (np.bincount(ends, minlength=len(edges.labels)) for ends in (heads, tails))
    if (into @ out_of / len(keys)) ** 2 / 2 >= thresholds.RETURNED_PAIRS:
        return f"{opening}, though in a directed network this dense some would be"
    return ""


def converge(targets: np.ndarray) -> bool:
    """Whether most edges share their target with another, which those of stars and trees do not."""
    return 2 * int(np.count_nonzero(np.bincount(targets) == 1)) < len(targets)


def _are_returned(some: np.ndarray, keys: np.ndarray) -> np.ndarray:
    opposite = arc_keys(some >> 32, some & 0xFFFFFFFF)
    return keys.take(np.searchsorted(keys, opposite), mode="clip") == opposite


def _is_ordered(edges: EdgeList, tails: np.ndarray, heads: np.ndarray) -> bool:
    """Whether every arc rises, or every arc falls, in an order in which programs list the pairs."""

    def ranks(key: Callable[[str], Any]) -> np.ndarray:
        return np.argsort(sorted(range(len(edges.labels)), key=lambda v: key(edges.labels[v])))

    # NetworkX lists an edge under whichever of its ends comes first.
    first_row = np.full(len(edges.labels), len(edges.sources))
    np.minimum.at(first_row, edges.sources, np.arange(len(edges.sources)))
    by_number = ranks(lambda label: re.sub(r"\d+", lambda digits: digits[0].zfill(20), label))
    orders = (by_number, ranks(str), first_row)
    return any(np.ptp(np.sign(rank[heads] - rank[tails])) == 0 for rank in orders)


def _numeric_ranks(labels: Sequence[str]) -> np.ndarray:
    problem = "direction lower-triangle compares node ids as numbers, but"
    spellings: dict[Decimal, str] = {}
    for label in labels:
        if not NUMBER.fullmatch(label):
            raise InputError(f"{problem} {shown(label)} is not a number")
        if (twin := spellings.setdefault(Decimal(label), label)) != label:
            raise InputError(f"{problem} {shown(twin)} and {shown(label)} are the same number")
    values = list(spellings)
    return np.argsort(sorted(range(len(values)), key=values.__getitem__))
