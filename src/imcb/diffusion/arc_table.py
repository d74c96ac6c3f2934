"""Tables that draw a node's live arcs in time proportional to their number, not to its degree.

Under IC, give an arc of probability p the hazard h = −log(1 − p). Throw a Poisson number of darts
at a node, with the hazards' sum as its mean, each landing on an arc in proportion to its hazard.
Every arc is then hit with probability 1 − exp(−h) = p, independently of the others, and a second
hit changes nothing. Under LT, going backwards, a node throws one dart or none.

A dart lands by Walker's alias method, or by one multiplication when each node's arcs are alike.
"""

from typing import NamedTuple

import numpy as np

from imcb.compiling import kernel
from imcb.network.graph import Adjacency

_COIN_ABOVE = 0.5  # likelier arcs would draw many darts each, so they get one coin toss instead

# 32 bytes, so that a node costs one cache miss.
_NODE = np.dtype(
    [
        ("first", np.uint64),  # where its arcs begin: those for darts, then those for coins
        ("darts", np.uint32),
        ("coins", np.uint32),
        ("rate", np.float64),  # the Poisson mean; 0 stands for one dart at most
        ("none", np.float64),  # the probability of no dart
    ]
)
# A dart in this arc's slot keeps `own` with probability `share`, and otherwise takes `other`.
_SLOT = np.dtype([("share", np.float32), ("own", np.uint32), ("other", np.uint32)])


class ArcTable(NamedTuple):
    node: np.ndarray
    neighbour: np.ndarray
    weight: np.ndarray  # read for coins only
    slot: np.ndarray  # empty when each node's dart arcs are alike


def arc_table(adjacency: Adjacency, *, at_most_one: bool) -> ArcTable:
    """Tabulate independent arcs (IC), or with `at_most_one` arcs that exclude each other (LT)."""
    start, neighbour, weight = adjacency
    if not at_most_one and _has_mixed_node(start, weight):
        order = np.argsort(
            2 * adjacency.owner.astype(np.int64) + (weight > _COIN_ABOVE), kind="stable"
        )
        neighbour, weight = neighbour[order], weight[order]
    neighbour = neighbour.view(np.uint32)
    node = np.zeros(len(start) - 1, _NODE)
    alike = _describe_nodes(start, weight, at_most_one, node)
    slot = np.empty(0 if alike else len(weight), _SLOT)
    if not alike:
        widest = int(node["darts"].max())
        _fill_slots(node, neighbour, weight, slot, np.empty(widest), np.empty(widest, np.int64))
    return ArcTable(node, neighbour, weight, slot)


def _has_mixed_node(start: np.ndarray, weight: np.ndarray) -> bool:
    """Whether some node lists a coin arc right before a dart arc."""
    coin = weight > _COIN_ABOVE
    out_of_order = np.zeros(len(weight) + 1, bool)
    out_of_order[1:-1] = coin[:-1] & ~coin[1:]
    out_of_order[start] = False
    return bool(out_of_order.any())


@kernel
def _describe_nodes(
    start: np.ndarray, weight: np.ndarray, at_most_one: bool, node: np.ndarray
) -> bool:
    alike = True
    for v in range(len(node)):
        first, stop = start[v], start[v + 1]
        single = at_most_one or stop - first == 1
        darts, total, previous, hazard = 0, 0.0, -1.0, 0.0
        for arc in range(first, stop):
            if single or weight[arc] <= _COIN_ABOVE:
                if weight[arc] != previous:
                    alike = alike and darts == 0
                    previous = weight[arc]
                    hazard = previous if single else -np.log1p(-previous)
                darts += 1
                total += hazard
        record = node[v]
        record.first, record.darts, record.coins = first, darts, stop - first - darts
        record.rate = 0.0 if single else total
        record.none = 1.0 - total if single else np.exp(-total)
    return alike


@kernel
def _fill_slots(
    node: np.ndarray,
    neighbour: np.ndarray,
    weight: np.ndarray,
    slot: np.ndarray,
    mass: np.ndarray,
    stack: np.ndarray,
) -> None:
    """Vose's construction. Light arcs stack up from the left of `stack`, heavy from the right."""
    for v in range(len(node)):
        first, darts = np.int64(node[v].first), np.int64(node[v].darts)
        total = 0.0
        for i in range(darts):
            mass[i] = -np.log1p(-weight[first + i]) if node[v].rate else weight[first + i]
            total += mass[i]
        light, heavy = 0, darts
        for i in range(darts):
            own = slot[first + i]
            own.share, own.own, own.other = 1.0, neighbour[first + i], neighbour[first + i]
            mass[i] = mass[i] / total * darts if total else 1.0
            if mass[i] < 1.0:
                stack[light] = i
                light += 1
            else:
                heavy -= 1
                stack[heavy] = i
        while light and heavy < darts:
            taker, giver = stack[light - 1], stack[heavy]
            slot[first + taker].share = mass[taker]
            slot[first + taker].other = neighbour[first + giver]
            mass[giver] -= 1.0 - mass[taker]
            if mass[giver] < 1.0:
                stack[light - 1] = giver
                heavy += 1
            else:
                light -= 1
