"""Equal RR-T-sets merged into one weighted set. On a small graph, most sets repeat."""

import numpy as np

from imcb.compiling import kernel
from imcb.diffusion.rr_sets import RRSets
from imcb.support.primitives import ONE, STEP, prefetch, scramble

_LOOK_AHEAD = 16


def merge_equal(sets: RRSets) -> tuple[RRSets, np.ndarray]:
    """Keep the first of each group of equal sets, with the group's size as its weight."""
    members = sets.members.view(np.uint32)
    prints = np.empty(len(sets), np.uint64)
    _fingerprint(sets.start, members, prints)
    table = np.zeros(1 << (3 * len(sets) // 2).bit_length(), np.int32)
    merged = np.ones(len(sets), np.int32)
    _merge(sets.start, members, prints, table, np.zeros(sets.nodes, np.int64), merged)
    return sets.where(merged > 0), merged[merged > 0]


@kernel
def _fingerprint(start: np.ndarray, members: np.ndarray, prints: np.ndarray) -> None:
    """A sum, so that the members' order does not matter."""
    for r in range(len(prints)):
        total = np.uint64(0)
        for entry in range(np.uint64(start[r]), np.uint64(start[r + 1])):
            total += scramble((members[entry] + ONE) * STEP)
        prints[r] = total


@kernel
def _merge(
    start: np.ndarray,
    members: np.ndarray,
    prints: np.ndarray,
    table: np.ndarray,
    stamp: np.ndarray,
    weight: np.ndarray,
) -> None:
    """`table` is open-addressed and holds set numbers plus one."""
    mask = np.uint64(len(table) - 1)
    for r in range(len(prints)):
        prefetch(table, prints[min(r + _LOOK_AHEAD, len(prints) - 1)] & mask)
        place = prints[r] & mask
        while table[place] and prints[table[place] - 1] != prints[r]:
            place = (place + ONE) & mask
        twin = table[place] - 1
        if twin < 0:
            table[place] = r + 1
            continue
        # A proof cannot rest on a fingerprint, so compare the members too.
        equal = start[r + 1] - start[r] == start[twin + 1] - start[twin]
        for entry in range(np.uint64(start[twin]), np.uint64(start[twin + 1])):
            stamp[members[entry]] = r
        for entry in range(np.uint64(start[r]), np.uint64(start[r + 1])):
            equal &= stamp[members[entry]] == r
        if equal:
            weight[twin] += weight[r]
            weight[r] = 0
