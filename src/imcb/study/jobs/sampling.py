"""RR sets. Each cell has one endless sequence of them, and a shard is a file with a range of it."""

from collections.abc import Callable, Mapping
from functools import cached_property, lru_cache
from pathlib import Path
from time import perf_counter, process_time

import numpy as np

from imcb.diffusion.base import Diffusion
from imcb.diffusion.rr_sets import RRSets
from imcb.errors import InputError
from imcb.study.jobs.solving.costs import Cost, release_free_memory
from imcb.study.store import read_record


def draw(diffusion: Diffusion, numbers: range, seed: int, threads: int) -> tuple[RRSets, Cost]:
    """Return the sets with these numbers, and the time that they took to draw."""
    diffusion.sample(1, seed, 1)  # loads the kernel, which is not to be timed
    began, cpu_began = perf_counter(), process_time()
    sets = diffusion.sample(len(numbers), seed, threads, first=numbers.start)
    return sets, Cost(perf_counter() - began, process_time() - cpu_began)


class Shards:
    """The shards that a job was given. It holds one at a time, so ask for sets in rising order.

    `files` has each shard's file by the numbers of its sets. The record of its cost lies beside it.
    `redraw` does what `draw` does, for a shard that turns out to be damaged or missing.
    """

    def __init__(
        self,
        files: Mapping[range, Path],
        redraw: Callable[[range], tuple[RRSets, Cost]],
    ) -> None:
        self._files, self._redraw = files, redraw
        self._held: dict[range, tuple[RRSets, Cost]] = {}
        self._joined = lru_cache(maxsize=1)(self._join)  # the runs of a replicate come in a row

    def take(self, numbers: range) -> tuple[RRSets, Cost]:
        """Return the sets with these numbers, and their share of the time that drawing took."""
        sets, cost = self._joined(numbers)
        return sets.part(0, len(sets)), cost  # a new view, so that each run builds its own index

    def _join(self, numbers: range) -> tuple[RRSets, Cost]:
        parts, cost = [], Cost()
        for shard in self._files:
            if both := range(max(shard.start, numbers.start), min(shard.stop, numbers.stop)):
                sets, took = self._loaded(shard)
                parts.append(sets.part(both.start - shard.start, len(both)))
                cost.seconds += took.seconds * len(both) / len(shard)
                cost.cpu_seconds += took.cpu_seconds * len(both) / len(shard)
        return parts[0] if len(parts) == 1 else RRSets.concatenate(parts), cost

    def _loaded(self, shard: range) -> tuple[RRSets, Cost]:
        if shard not in self._held:
            self._held.clear()
            path = self._files[shard]
            try:
                self._held[shard] = (
                    RRSets.load(path),
                    Cost(**read_record(path.with_suffix(".jsonl"))),
                )
            except InputError:
                self._held[shard] = self._redraw(shard)
            release_free_memory()
        return self._held[shard]


class SetsOnDemand(RRSets):
    """RR sets that are drawn when they are first read, so that only a run that reads them pays."""

    def __init__(self, nodes: int, drawing: Callable[[], RRSets]) -> None:
        self.nodes, self._index, self._drawing = nodes, None, drawing

    @cached_property
    def _drawn(self) -> RRSets:
        return self._drawing()

    @cached_property
    def start(self) -> np.ndarray:  # type: ignore[override]
        return self._drawn.start

    @cached_property
    def members(self) -> np.ndarray:  # type: ignore[override]
        return self._drawn.members

    def __reduce__(self) -> tuple[type, tuple[int, np.ndarray, np.ndarray]]:
        return RRSets, (self.nodes, self.start, self.members)
