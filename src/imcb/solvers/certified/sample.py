"""Draw the sample that a round searches, within the limits on memory and time.

Sets are drawn in chunks, and the limits are checked between them. Two things keep a sample small.
Equal sets are merged into one with a weight. Large sets are cut short, and come last in the sample,
where the dual bound counts them as covered by any seeds.
"""

import math
import time
from typing import NamedTuple

import numpy as np

from imcb.compiling import kernel
from imcb.diffusion.base import BATCH, Cut, Diffusion
from imcb.diffusion.campaign import FIXED_MARK
from imcb.diffusion.rr_sets import RRSets
from imcb.solvers.certified.dual import first_prices
from imcb.solvers.coverage import Cover
from imcb.solvers.problem import Problem
from imcb.support.primitives import ONE, STEP, prefetch, scramble
from imcb.support.progress import progress, showing_progress

# At the peak, each member of a set is listed by set and by node, and is being copied once. Each set
# also has about a dozen numbers in the search.
BYTES_PER_ENTRY, BYTES_PER_SET = 10, 72
_CHUNK_ENTRIES = 1 << 24  # the limits are checked after about this many members
_CHUNK_SECONDS = 0.1  # and with a time limit, about this often
_CHUNKS_IN_MEMORY = 8  # a chunk takes at most one part in this many of the memory limit
_FIRST_CHUNK_BATCHES, _CHUNK_GROWTH = 1024, 32
_NO_LONE = np.empty(0, np.int32)
_LOOK_AHEAD = 16  # how many sets ahead to prefetch
_FOLLOWED = 64  # one in this many of the sets that stopped at the size limit is followed further
_FOLLOWING_SHARE = 0.5  # or fewer, if that would add more than this share to the nodes visited
_MERGE_FROM = 32  # with fewer sets per root than this, too few are equal to be worth merging


class Sample(NamedTuple):
    """A round's sets, indexed for the search."""

    cover: Cover
    whole: int  # sets from this number on were cut short, or stand in for some that were
    mean_size: float  # the members of a stored set, on average
    walk: float  # how many nodes a set visits, unless its size cuts it short
    visits: int  # the nodes that all sets together did visit

    def loosening(self, seeds: np.ndarray) -> np.ndarray:
        """For each size, estimate how much cutting sets at that size would add to the dual bound.

        A cut set has the price 0, which adds at most its weight times the price that it had. The
        estimate uses the prices that the dual starts from for these seeds.
        """
        cover, whole = self.cover, slice(self.whole)
        paid = cover.weight[whole] * first_prices(cover.hits(seeds)[whole])
        by_size = np.bincount(np.diff(cover.start.view(np.int64))[whole], paid)
        return np.cumsum(by_size[::-1])[::-1]


class Stored(NamedTuple):
    """Drawn sets, with equal ones merged."""

    sets: RRSets
    weight: np.ndarray  # how many drawn sets each one stands for
    whole: int  # sets from this number on were cut short
    entries: int  # the members that were kept, before merging
    walked: int  # the members that were visited


class OverLimit(Exception):
    """A round would pass the limit on "memory", "time" or "work" after `fitted` sets."""

    def __init__(self, limit: str, fitted: int) -> None:
        self.limit, self.fitted = limit, fitted


def bytes_per_set(mean_size: float) -> float:
    """Return the peak memory that a sample takes for each set of this size."""
    return BYTES_PER_SET + BYTES_PER_ENTRY * mean_size


def draw_sample(
    problem: Problem,
    count: int,
    seed: int,
    cut: Cut,
    deadline: float,
    *,
    largest: int = 0,
    lone: np.ndarray = _NO_LONE,
) -> Sample:
    """Draw `count` sets, or raise OverLimit. One batch is always allowed.

    Sets stop growing at `cut`. With `largest` they stop at that size instead, and a few of them are
    followed as far as `cut` to stand in for the rest. With `lone`, each node v gets a further set
    of itself alone, with the weight `lone[v]`.
    """
    model, allowance = problem.diffusion, problem.settings.max_memory * 2**30
    limit = _with_size_limit(model, cut, largest) if largest else cut
    drawn = draw_sets(problem, count, seed, limit, deadline, allowance, keep_stubs=not largest)
    parts, weights, whole, walk = [drawn.sets], [drawn.weight], drawn.whole, drawn.walked / count
    if missing := count - int(drawn.weight.sum()):
        effort = count // _FOLLOWED, _FOLLOWING_SHARE * drawn.walked
        stand_ins, walk = _stand_ins(problem, *effort, seed, limit, cut, deadline)
        parts.append(stand_ins)
        weights.append(np.diff(np.arange(len(stand_ins) + 1) * missing // len(stand_ins)))
    if len(lone):
        nodes = np.flatnonzero(lone)
        parts.insert(0, RRSets(problem.graph.nodes, np.arange(len(nodes) + 1), nodes))
        weights.insert(0, lone[nodes])
        whole += len(nodes)
    mean_size, visits = drawn.entries / count, drawn.walked
    del drawn  # so that the parts are freed once they are joined
    sets = RRSets.concatenate(parts)
    parts.clear()
    cover = Cover.of(sets, problem.threads, np.concatenate(weights, dtype=np.int32))
    return Sample(cover, whole, mean_size, walk, visits)


def _with_size_limit(model: Diffusion, cut: Cut, largest: int) -> Cut:
    """Return a cut at this size, in which each node that `cut` marks counts for several members."""
    limit = model.cut_at_size(largest)
    if cut.limit:
        limit.marked[cut.marked == 1] = np.clip(largest // cut.limit, 1, FIXED_MARK - 1)
    return limit


def _stand_ins(
    problem: Problem, count: int, visits: float, seed: int, limit: Cut, cut: Cut, deadline: float
) -> tuple[RRSets, float]:
    """Follow the sets that `limit` stopped on as far as `cut`, up to `count` sets or `visits`.

    A set that stopped at the size limit has seldom met a seed yet, so it would not tell the search
    what covers it. Return the followed sets, and the mean number of nodes that a walk visits.
    """
    model, threads = problem.diffusion, problem.threads
    parts, walked, first = [], 0, 0
    while first < max(count, 1) and walked <= visits:
        chunk = BATCH * max(1, min(first // 2, count - first) // BATCH)
        large = model.sample_cut(chunk, seed, threads, limit, first)[1]
        sets = model.sample_cut(chunk, seed, threads, cut, first)[0]
        met = sets.restricted(cut.marked > 0)
        missed = np.diff(met.start) == 0
        parts += [met.where(large & ~missed), sets.where(large & missed)]
        walked, first = walked + len(sets.members), first + chunk
        if time.monotonic() > deadline or sum(len(p.members) for p in parts) > _CHUNK_ENTRIES:
            break
    found = RRSets.concatenate(parts)
    return found if len(found) else RRSets(found.nodes, np.zeros(2), found.members), walked / first


def draw_sets(
    problem: Problem,
    count: int,
    seed: int,
    cut: Cut,
    deadline: float,
    allowance: float,
    *,
    keep_stubs: bool = True,
) -> Stored:
    """Draw `count` sets by the `deadline` and within `allowance` bytes, or raise OverLimit.

    A set that `cut` stopped is kept as a stub of its marked members, or without `keep_stubs` is
    dropped.
    """
    whole: list[RRSets] = []
    stubs: list[RRSets] = []
    drawn = entries = walked = 0
    chunk_entries = min(_CHUNK_ENTRIES, allowance / BYTES_PER_ENTRY / _CHUNKS_IN_MEMORY)
    # Until some sets have been seen, each may hold all nodes.
    batches = int(min(chunk_entries / problem.graph.nodes / BATCH, _FIRST_CHUNK_BATCHES))
    chunk = BATCH * max(1, batches)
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
                if keep_stubs:
                    stubs.append(sets.restricted(cut.marked > 0).where(stopped))
                    entries += len(stubs[-1].members)
                sets = sets.where(~stopped)
            whole.append(sets)
            entries += len(sets.members)
            drawn += chunk
            advance(chunk)
            each = bytes_per_set(entries / drawn)
            if drawn > BATCH and drawn * each > allowance:
                raise OverLimit("memory", int(allowance / each))
            room = chunk_entries * drawn / max(walked, drawn)
            if deadline < math.inf:
                room = min(room, _CHUNK_SECONDS * chunk / max(time.monotonic() - began, 1e-6))
            chunk = BATCH * max(1, int(min(room, _CHUNK_GROWTH * drawn)) // BATCH)

    groups, weights = [], []
    for parts in (whole, stubs):
        if parts:
            sets = RRSets.concatenate(parts)
            parts.clear()
            weight = np.ones(len(sets), np.int32)
            if count >= _MERGE_FROM * (len(problem.diffusion.roots.nodes) or sets.nodes):
                sets, weight = merge_equal(sets)
            groups.append(sets)
            weights.append(weight)
    return Stored(
        RRSets.concatenate(groups), np.concatenate(weights), len(weights[0]), entries, walked
    )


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
    """Hash each set into `prints`. The hash is a sum, so the members' order does not matter."""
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
    """Move the weight of each set to the first set that equals it.

    `table` is an open-addressed hash table of set numbers plus one. `stamp[v]` is the last set that
    was compared with a set that holds v.
    """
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
