"""Two steps that never lose coverage: deterministic pipage rounding, and swaps.

Rounding turns a fractional solution x into seeds that cover at least F(x), its multilinear
extension. It shifts mass between two nodes until one of them is whole, first within communities and
then among the nodes that are left over, as `paper.pipage` does. Swapping replaces a seed by another
node that fits its place, for as long as that covers more.
"""

import numpy as np

from imcb.compiling import kernel
from imcb.solvers.coverage import Cover
from imcb.solvers.matroid import Matroid, Room
from imcb.solvers.paper.continuous_greedy import miss_chances
from imcb.support.primitives import borrowed, has_room, subroutine, take_place


def round_without_loss(
    cover: Cover, matroid: Matroid, counts: np.ndarray, steps: int
) -> np.ndarray:
    """Round x = counts / steps to seeds that cover at least F(x).

    F is convex along e_i − e_j, so moving toward the larger derivative cannot lower it.
    """
    counts = counts.copy()
    missed, sure = miss_chances(cover, counts / steps)
    missed *= cover.weight * (sure == 0)
    for community in (matroid.community, np.zeros_like(matroid.community)):
        fractional = np.flatnonzero((counts > 0) & (counts < steps))
        order = np.lexsort((-counts[fractional], community[fractional]))
        _round(cover, community, fractional[order], counts, steps, missed)
    return np.flatnonzero(counts == steps)


@subroutine
def _derivative(cover: Cover, missed: np.ndarray, v: int, left: int) -> float:
    """Return ∂F/∂x_v divided by the number of steps, where v is `left` steps short of 1."""
    total = 0.0
    for entry in range(cover.node_start[v], cover.node_start[v + 1]):
        total += missed[cover.sets[entry]]
    return total / left


@kernel
def _round(
    cover: Cover,
    community: np.ndarray,
    fractional: np.ndarray,
    counts: np.ndarray,
    steps: int,
    missed: np.ndarray,
) -> None:
    """Round `counts` in place, pairing the `fractional` nodes in order.

    `missed` is each set's weight times its chance to be missed, and is kept up to date. The nodes
    come by community, and a community whose sum is not whole keeps one of them fractional.
    """
    unpaired = -1
    for j in fractional:
        i, unpaired = unpaired, j
        if i < 0 or community[i] != community[j]:
            continue
        slope_i = _derivative(cover, missed, i, steps - counts[i])
        if slope_i < _derivative(cover, missed, j, steps - counts[j]):
            i, j = j, i
        shift = min(steps - counts[i], counts[j])
        unpaired = -1
        for v, change in ((i, shift), (j, -shift)):
            factor = (steps - counts[v] - change) / (steps - counts[v])
            for entry in range(cover.node_start[v], cover.node_start[v + 1]):
                missed[cover.sets[entry]] *= factor
            counts[v] += change
            if 0 < counts[v] < steps:
                unpaired = v


def improve_by_swaps(cover: Cover, matroid: Matroid, seeds: np.ndarray) -> np.ndarray:
    """Swap a seed for another node that fits its place, until no such swap gains anything."""
    seeds = np.array(seeds, np.int64)
    hits = cover.hits(seeds)
    gain = cover.node_sums(cover.weight * (hits == 0))
    gain[seeds] = -np.inf
    count, room = len(matroid.budgets), matroid.room(seeds)
    bonus, touched = np.zeros(cover.nodes), np.empty(cover.nodes, np.int64)
    while _swap_pass(cover, matroid, room, seeds, hits, gain, bonus, touched, np.full(count, -1)):
        pass
    return seeds


@subroutine
def _best_outsider(matroid: Matroid, gain: np.ndarray, leader: np.ndarray, c: int) -> int:
    """Return the node of community c with the highest gain, which `leader` remembers."""
    if leader[c] < 0:
        leader[c] = matroid.nodes[matroid.start[c]]
        for v in matroid.nodes[matroid.start[c] : matroid.start[c + 1]]:
            if gain[v] > gain[leader[c]]:
                leader[c] = v
    return leader[c]


@kernel
def _swap_pass(
    cover: Cover,
    matroid: Matroid,
    room: Room,
    seeds: np.ndarray,
    hits: np.ndarray,
    gain: np.ndarray,
    bonus: np.ndarray,
    touched: np.ndarray,
    leader: np.ndarray,
) -> int:
    """Try to replace each seed in turn, and return the number of swaps made.

    `gain[v]` is the weight of the uncovered sets that hold v, or −∞ for a seed. It is kept up to
    date, as are `room`, `seeds` and `hits`. `bonus`, which is all zero, and `touched` are scratch
    space. `leader` holds each community's best outsider, or −1 until that is needed.
    """
    cover, matroid, room, gain, leader = borrowed((cover, matroid, room, gain, leader))
    community, swaps = matroid.community, 0
    for place in range(len(seeds)):
        u = seeds[place]
        take_place(room, community[u], -1)
        best = _best_outsider(matroid, gain, leader, np.int64(community[u]))
        # If the seed had a shared place, other communities can take it too.
        for c in range(len(leader) if room.shared[0] else 0):
            if has_room(room, c) and gain[_best_outsider(matroid, gain, leader, c)] > gain[best]:
                best = leader[c]
        # What only u covers is lost with it, and is a bonus for any node that shares it.
        loss, count = 0.0, 0
        for r in cover.sets[cover.node_start[u] : cover.node_start[u + 1]]:
            if hits[r] == 1:
                loss += cover.weight[r]
                for entry in range(cover.start[r], cover.start[r + np.uint64(1)]):
                    member = cover.members[entry]
                    if not bonus[member]:
                        touched[count] = member
                        count += 1
                    bonus[member] += cover.weight[r]
        for v in touched[:count]:
            if has_room(room, community[v]) and gain[v] + bonus[v] > gain[best] + bonus[best]:
                best = v
        swapping = gain[best] + bonus[best] > loss
        gain[u] = 0.0 if swapping else -np.inf
        for v in touched[:count]:
            gain[v] += bonus[v] * swapping
            bonus[v] = 0
        if swapping:
            for r in cover.sets[cover.node_start[u] : cover.node_start[u + 1]]:
                hits[r] -= 1
            for r in cover.sets[cover.node_start[best] : cover.node_start[best + 1]]:
                hits[r] += 1
                if hits[r] == 1:
                    for entry in range(cover.start[r], cover.start[r + np.uint64(1)]):
                        gain[cover.members[entry]] -= cover.weight[r]
            seeds[place], gain[best] = best, -np.inf
            swaps += 1
            if best == leader[community[best]]:
                leader[community[best]] = -1
        take_place(room, community[seeds[place]], 1)
    return swaps
