"""The sample that `certified` searches on: drawn within limits, and stored compactly."""

import math
import time
from typing import NamedTuple

import numpy as np

from imcb.diffusion.base import BATCH, Cut
from imcb.diffusion.rr_sets import RRSets
from imcb.solvers.certified.merging import merge_equal
from imcb.solvers.coverage import Cover
from imcb.solvers.problem import Problem
from imcb.support.progress import progress, showing_progress

# Peak use: an entry is listed both ways and copied once; a set has a dozen numbers in the search.
BYTES_PER_ENTRY, BYTES_PER_SET = 10, 72
_CHUNK_ENTRIES = 1 << 24  # limits are checked after about this many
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
            if stopped.any():
                stubs.append(sets.restricted(cut.marked.view(bool)).where(stopped))
                sets = sets.where(~stopped)
                entries += len(stubs[-1].members)
            whole.append(sets)
            entries += len(sets.members)
            drawn += chunk
            advance(chunk)
            each = bytes_per_set(entries / drawn)
            if drawn > BATCH and drawn * each > allowance:
                raise OverLimit("memory", int(allowance / each))
            room = min(_CHUNK_ENTRIES, allowance / BYTES_PER_ENTRY / 8) * drawn / walked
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
