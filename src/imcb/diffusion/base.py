"""What solvers can ask of a diffusion model on one graph."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np

from imcb.diffusion.rr_sets import RRSets
from imcb.network.graph import Graph
from imcb.support.progress import progress
from imcb.support.streams import derive_seed
from imcb.support.threads import map_ranges, run_together

Kept = TypeVar("Kept")

BATCH = 64  # RR-T-sets are handed to threads in multiples of this


class Drawn(NamedTuple):
    """Consecutive RR-T-sets. `members` may be scratch space that the next draw overwrites."""

    sizes: np.ndarray
    cut: np.ndarray
    members: np.ndarray


class Cut(NamedTuple):
    """Stop growing a set once it holds `limit` of the nodes that are 1 in `marked`."""

    marked: np.ndarray
    limit: int


UNCUT = Cut(np.empty(0, np.uint8), 0)

# Draws some leading part, perhaps none, of the sets from `first` to `stop`.
Drawer = Callable[[int, int], Drawn]
# Runs the cascades from `first`, which begins a batch, to `stop`, and returns their sizes.
Runner = Callable[[int, int], np.ndarray]


class Diffusion(ABC):
    """A triggering model on a graph. No result depends on `threads`."""

    threaded = True

    def __init__(self, graph: Graph) -> None:
        self.graph = graph

    @abstractmethod
    def _drawer(self, seed: int, cut: Cut) -> Drawer:
        """One thread's sampler. A set depends on `seed` and on its number alone."""

    @abstractmethod
    def _runner(self, seed: int, seeds: np.ndarray, activations: np.ndarray) -> Runner:
        """One thread's simulator, which adds to `activations` how often each node was reached."""

    def _prepare(self, *, forward: bool) -> None:  # noqa: B027
        """Build what the threads will share."""

    @property
    def cascade_batch(self) -> int:
        """How many cascades share a random stream."""
        return 1

    def sample(self, count: int, seed: int, threads: int, first: int = 0) -> RRSets:
        """Sets `first` to `first + count` of the endless sequence that `seed` names."""
        return self.sample_cut(count, seed, threads, UNCUT, first)[0]

    def sample_cut(
        self, count: int, seed: int, threads: int, cut: Cut, first: int = 0
    ) -> tuple[RRSets, np.ndarray]:
        """Sample sets that stop growing at `cut`; return them, and which ones were stopped."""
        batches = range(first // BATCH, (first + count - 1) // BATCH + 1 if count else 0)
        pieces = self._draw(batches, seed, threads, cut, lambda d: d._replace(members=d[2].copy()))
        start = np.concatenate([np.zeros(1, np.int64), *(piece.sizes for piece in pieces)])
        np.cumsum(start, out=start)
        stopped = np.concatenate([np.zeros(0, bool), *(piece.cut for piece in pieces)])
        members = np.empty(start[-1], np.int32)
        ends = np.cumsum([len(piece.members) for piece in pieces])

        def join(share: range) -> None:
            for i in share:
                members[ends[i] - len(pieces[i].members) : ends[i]] = pieces[i].members

        copiers = max(1, min(threads, len(members) >> 20))
        run_together([partial(join, range(t, len(pieces), copiers)) for t in range(copiers)])
        skipped = first % BATCH if count else 0
        sets = RRSets(self.graph.nodes, start, members)
        return sets.part(skipped, count), stopped[skipped : skipped + count]

    def count_covered(self, seeds: np.ndarray, batches: range, seed: int, threads: int) -> int:
        """How many sets in these batches of 64 hold one of `seeds`. No set is stored."""
        cut = self.cut_at(seeds, 1)
        return sum(self._draw(batches, seed, threads, cut, lambda drawn: int(drawn.cut.sum())))

    def cut_at(self, seeds: np.ndarray, limit: int) -> Cut:
        marked = np.zeros(self.graph.nodes, np.uint8)
        marked[seeds] = 1
        return Cut(marked, limit)

    def _draw(
        self, batches: range, seed: int, threads: int, cut: Cut, keep: Callable[[Drawn], Kept]
    ) -> list[Kept]:
        self._prepare(forward=False)

        def make_worker() -> Callable[[int, int], list[Kept]]:
            draw = self._drawer(seed, cut)

            def worker(first: int, stop: int) -> list[Kept]:
                kept, first = [], first * BATCH
                while first < stop * BATCH:
                    drawn = draw(first, stop * BATCH)
                    first += len(drawn.sizes)
                    kept.append(keep(drawn))
                return kept

            return worker

        with progress("Sampling", len(batches) * BATCH, "sets") as advance:
            lists = map_ranges(
                make_worker, batches, threads if self.threaded else 1, lambda n: advance(n * BATCH)
            )
        return [item for kept in lists for item in kept]

    def cascades(
        self, seeds: np.ndarray, runs: int, seed: int, threads: int
    ) -> tuple[np.ndarray, np.ndarray]:
        """Simulate `runs` cascades from these node numbers.

        Return each cascade's size, and how often each node was reached.
        """
        seeds = np.asarray(seeds, np.int64)
        if len(seeds) and not 0 <= seeds.min() <= seeds.max() < self.graph.nodes:
            raise IndexError("a seed is not a node of the graph")
        seeds = np.unique(seeds)
        self._prepare(forward=True)
        width, tallies = self.cascade_batch, []

        def make_worker() -> Runner:
            tally = np.zeros(self.graph.nodes, np.int64)
            tallies.append(tally)
            run = self._runner(seed, seeds, tally)
            return lambda first, stop: run(first * width, min(stop * width, runs))

        with progress("Simulating", runs, "cascades") as advance:
            sizes = map_ranges(
                make_worker,
                range(-(-runs // width)),
                threads if self.threaded else 1,
                lambda batches: advance(batches * width),
            )
        return np.concatenate(sizes), sum(tallies[1:], tallies[0])

    def totals_with_each(
        self, seeds: np.ndarray, candidates: np.ndarray, runs: int, seed: int, threads: int
    ) -> np.ndarray:
        """For each candidate, the summed size of its own `runs` cascades from it and `seeds`."""
        totals = np.empty(len(candidates), np.int64)
        for i, candidate in enumerate(candidates):
            stream = derive_seed(seed, int(candidate))
            sizes, _ = self.cascades(np.append(seeds, candidate), runs, stream, threads)
            totals[i] = sizes.sum()
        return totals
