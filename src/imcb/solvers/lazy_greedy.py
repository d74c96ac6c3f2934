"""Greedy on RR sets, where marginal gains are exact and can be evaluated lazily."""

import numpy as np

from imcb.compiling import kernel
from imcb.solvers.coverage import Cover
from imcb.solvers.matroid import Matroid, Room
from imcb.support.primitives import borrowed, has_room, sift_down, take_place


def lazy_greedy(cover: Cover, matroid: Matroid) -> np.ndarray:
    """Fill every place, best marginal gain first. Ties go to the lower node number."""
    return _rounds(cover, matroid, 1)[1]


def stepwise_continuous_greedy(cover: Cover, matroid: Matroid, steps: int) -> np.ndarray:
    """Run continuous greedy with a new gradient after every node. Return x(1) in whole steps.

    F(x(1)) is at least 1 − (1 + 1/steps)^(−steps) of the optimum for any number of steps, which
    the paper's all-at-once step cannot promise. The idea is from Huang et al., arXiv 2410.16603.
    """
    return _rounds(cover, matroid, steps)[0]


def _rounds(cover: Cover, matroid: Matroid, steps: int) -> tuple[np.ndarray, np.ndarray]:
    """Return how many rounds picked each node, and the last round's picks in order."""
    counts, picks = np.zeros(cover.nodes, np.int64), np.empty(matroid.rank, np.int64)
    missed = cover.weight.astype(np.float64)
    # Gains only fall, so one round's last values bound the next round's.
    bounds = cover.node_sums(missed)
    for _ in range(steps):
        heap, room = np.flatnonzero(matroid.usable), matroid.room()
        _pick(cover, matroid.community, room, heap, bounds, missed, counts, steps, picks)
    return counts, picks


@kernel
def _pick(
    cover: Cover,
    community: np.ndarray,
    room: Room,
    heap: np.ndarray,
    bounds: np.ndarray,
    missed: np.ndarray,
    counts: np.ndarray,
    steps: int,
    picks: np.ndarray,
) -> None:
    cover, room, heap, bounds = borrowed((cover, room, heap, bounds))
    size, picked = len(heap), 0
    for parent in range(size // 2 - 1, -1, -1):
        sift_down(heap, size, bounds, parent, 1)
    while picked < len(picks):
        v = heap[0]
        if has_room(room, community[v]):
            own = cover.sets[cover.node_start[v] : cover.node_start[v + 1]]
            left, gain = steps - counts[v], 0.0
            for r in own:
                gain += missed[r]
            gain *= steps / left
            if gain < bounds[v]:
                bounds[v] = gain
                sift_down(heap, size, bounds, np.int64(0), 1)
                continue
            for r in own:
                missed[r] *= (left - 1) / left
            counts[v] += 1
            take_place(room, community[v], 1)
            picks[picked] = v
            picked += 1
        size -= 1
        heap[0] = heap[size]
        sift_down(heap, size, bounds, np.int64(0), 1)
