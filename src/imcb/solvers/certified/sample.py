"""The sample that `certified` searches on: drawn within limits, and stored compactly."""

import math
import time
from typing import NamedTuple

import numpy as np

from imcb.compiling import kernel
from imcb.diffusion.base import BATCH, Cut
from imcb.diffusion.rr_sets import RRSets
from imcb.solvers.coverage import Cover
from imcb.solvers.problem import Problem
from imcb.support.primitives import ONE, STEP, prefetch, scramble
from imcb.support.progress import progress, showing_progress

# Peak use: an entry is listed both ways and copied once; a set has a dozen numbers in the search.
BYTES_PER_ENTRY, BYTES_PER_SET = 10, 72
_CHUNK_ENTRIES = 1 << 24  # limits are checked after about this many
_LOOK_AHEAD = 16
_MERGE_FROM = 8  # sets per node; with fewer, too few repeat


class Sample(NamedTuple):
    cover: Cover
    whole: int  # sets from this number on were cut short, and list only the seeds they met
    mean_size: float  # of the sets as stored


class OverLimit(Exception):
    """Sampling ran out of "memory" or "time" after `fitted` sets."""

    def __init__(self, limit: str, fitted: int) -> None:
        self.limit, self.fitted = limit, fitted


def bytes_per_set(mean_size: float) -> float:
    return BYTES_PER_SET + BYTES_PER_ENTRY * mean_size


def draw_sample(problem: Problem, count: int, seed: int, cut: Cut, deadline: float) -> Sample:
    """Draw `count` sets, or raise OverLimit. One batch of 64 is always allowed."""
    allowance = problem.settings.max_memory * 2**30
    whole: list[RRSets] = []
    stubs: list[RRSets] = []
    drawn = entries = walked = 0
    chunk = BATCH * max(1, min(_CHUNK_ENTRIES // problem.graph.nodes // BATCH, 1024))
    if deadline < math.inf:
        chunk = BATCH
    with progress("Sampling", count, "sets") as advance, showing_progress(False):
        while drawn < count:
            began = time.monotonic()
            if drawn and began > deadline:
                raise OverLimit("time", drawn)
            chunk = min(chunk, count - drawn)
            sets, stopped = problem.diffusion.sample_cut(chunk, seed, problem.threads, cut, drawn)
            walked += len(sets.members)
            if cut.limit and stopped.any():
                stubs.append(sets.restricted(cut.marked > 0).where(stopped))
                sets = sets.where(~stopped)
                entries += len(stubs[-1].members)
            whole.append(sets)
            entries += len(sets.members)
            drawn += chunk
            advance(chunk)
            each = bytes_per_set(entries / drawn)
            if drawn > BATCH and drawn * each > allowance:
                raise OverLimit("memory", int(allowance / each))
            room = min(_CHUNK_ENTRIES, allowance / BYTES_PER_ENTRY / 8) * drawn / max(walked, drawn)
            if deadline < math.inf:  # look at the clock about ten times a second
                room = min(room, 0.1 * chunk / max(time.monotonic() - began, 1e-6))
            chunk = BATCH * max(1, int(min(room, 32 * drawn)) // BATCH)

    groups, weights = [], []
    for parts in (whole, stubs):
        if parts:
            sets = RRSets.concatenate(parts)
            parts.clear()
            weight = np.ones(len(sets), np.int32)
            if count >= _MERGE_FROM * sets.nodes:
                sets, weight = merge_equal(sets)
            groups.append(sets)
            weights.append(weight)
    sets = RRSets.concatenate(groups)
    groups.clear()
    cover = Cover.of(sets, problem.threads, np.concatenate(weights))
    return Sample(cover, len(weights[0]), entries / count)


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
