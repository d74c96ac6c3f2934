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
from imcb.support.primitives import subroutine

# An arc that is likelier than this would attract many darts, so it gets one coin toss instead.
_COIN_ABOVE = 0.5

DRAW_BITS = 31  # the precision of the draw that decides how many darts a node throws
SHARE_BITS = 22  # the precision of the alias tables

# On a large graph every byte per node costs cache misses. Nodes with the same degree and the same
# total hazard therefore share one of these records, which is called their kind.
_KIND = np.dtype(
    [
        ("darts", np.uint32),  # the number of arcs that darts land on; they come first
        ("coins", np.uint32),  # the number of arcs that get a coin toss
        # The probability of at most k darts, out of 2^DRAW_BITS.
        *[(f"up_to_{k}", np.uint32) for k in range(4)],
        # The Poisson mean. A node that throws one dart at most has minus its probability here.
        ("rate", np.float64),
    ]
)
# A dart in this arc's slot keeps `own` with probability `share`, and otherwise takes `other`.
_SLOT = np.dtype([("share", np.uint32), ("own", np.uint32), ("other", np.uint32)])


class ArcTable(NamedTuple):
    """What a walk needs to draw the live arcs of any node, in one direction."""

    node: np.ndarray  # `kind << 32 | first arc` for each node
    kind: np.ndarray  # the records that nodes share
    neighbour: np.ndarray  # the far end of each arc
    weight: np.ndarray  # each arc's probability, which only coin tosses read
    slot: np.ndarray  # the alias tables; empty if the arcs of each node are equally likely


def arc_table(adjacency: Adjacency, *, at_most_one: bool) -> ArcTable:
    """Tabulate independent arcs (IC), or with `at_most_one` arcs that exclude each other (LT)."""
    start, neighbour, weight = adjacency
    neighbour, widest = neighbour.view(np.uint32), int(adjacency.degree.max())
    node, kind = np.empty(len(start) - 1, np.uint64), np.empty(len(start) - 1, _KIND)
    alike, kinds = _describe_nodes(start, weight, at_most_one, node, kind, np.full(widest + 1, -1))
    kind = kind[:kinds].copy()
    if alike:
        return ArcTable(node, kind, neighbour, weight, np.empty(0, _SLOT))
    table = ArcTable(node, kind, neighbour, weight.copy(), np.empty(len(weight), _SLOT))
    _build_alias_tables(table, np.empty(widest), np.empty(widest, np.int64))
    return table


@kernel
def _describe_nodes(
    start: np.ndarray,
    weight: np.ndarray,
    at_most_one: bool,
    node: np.ndarray,
    kind: np.ndarray,
    latest_kind: np.ndarray,
) -> tuple[bool, int]:
    """Fill in `node` and `kind`.

    `latest_kind[d]` is the last kind made for a node of degree d, which the next such node reuses
    if it can. Return whether the arcs of each node are equally likely, and the number of kinds.
    """
    alike, kinds = True, 0
    for v in range(len(node)):
        first, degree = start[v], start[v + 1] - start[v]
        single = at_most_one or degree == 1
        darts, rate, previous, hazard = 0, 0.0, -1.0, 0.0
        for chance in weight[first : first + degree]:
            for_darts = single or chance <= _COIN_ABOVE
            if chance != previous:
                alike = alike and previous < 0
                previous = chance
                hazard = -chance if single else -np.log1p(-chance) if for_darts else 0.0
            darts += for_darts
            rate += hazard
        k = latest_kind[degree]
        if k < 0 or kind[k].rate != rate or kind[k].darts != darts:
            k = latest_kind[degree] = kinds
            kinds += 1
            new = kind[k]
            new.darts, new.coins, new.rate = darts, degree - darts, rate
            none = 1.0 + rate if single else np.exp(-rate)
            one = -rate if single else none * rate
            two = 0.0 if single else one * rate / 2
            new.up_to_0 = _fixed_point(none, DRAW_BITS)
            new.up_to_1 = _fixed_point(none + one, DRAW_BITS)
            new.up_to_2 = _fixed_point(none + one + two, DRAW_BITS)
            new.up_to_3 = _fixed_point(none + one + two + two * rate / 3, DRAW_BITS)
        node[v] = k << 32 | first
    return alike, kinds


@subroutine
def _fixed_point(probability: float, bits: int) -> int:
    """Return the probability as a whole number out of 2^bits."""
    return int(max(probability, 0.0) * (1 << bits) + 0.5)


@kernel
def _build_alias_tables(table: ArcTable, mass: np.ndarray, stack: np.ndarray) -> None:
    """Fill `table.slot` by Vose's construction, one node at a time.

    `mass` and `stack` are scratch space. Arcs with less than the mean hazard stack up from the left
    of `stack`, and the others from the right. Each light arc gives the rest of its slot to a heavy
    one.
    """
    for v in range(len(table.node)):
        first, kind = np.int64(table.node[v]) & 0xFFFFFFFF, table.kind[table.node[v] >> 32]
        darts, stop = np.int64(kind.darts), first + kind.darts + kind.coins
        slot, weight = table.slot[first:stop], table.weight[first:stop]
        # Put the arcs for darts first, and those for coins after them.
        dart, coin = np.int64(0), darts
        for i in range(len(slot)):
            if kind.coins and weight[i] > _COIN_ABOVE:
                place = coin
                coin += 1
            else:
                place = dart
                dart += 1
            mass[place] = weight[i]
            slot[place].share = 1 << SHARE_BITS
            slot[place].own = slot[place].other = table.neighbour[first + i]
        for i in range(darts, len(slot)):
            weight[i] = mass[i]

        light, heavy = 0, darts
        for i in range(darts if kind.rate else 0):
            mass[i] = (np.log1p(-mass[i]) if kind.rate > 0 else mass[i]) / -kind.rate * darts
            if mass[i] < 1.0:
                stack[light] = i
                light += 1
            else:
                heavy -= 1
                stack[heavy] = i
        while light and heavy < darts:
            light_arc, heavy_arc = stack[light - 1], stack[heavy]
            slot[light_arc].share = _fixed_point(mass[light_arc], SHARE_BITS)
            slot[light_arc].other = slot[heavy_arc].own
            mass[heavy_arc] -= 1.0 - mass[light_arc]
            if mass[heavy_arc] < 1.0:
                stack[light - 1] = heavy_arc
                heavy += 1
            else:
                light -= 1
