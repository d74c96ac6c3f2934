"""What solvers can ask of a diffusion model on one graph."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from copy import copy
from functools import partial
from typing import Any, NamedTuple, Self, TypeVar

import numpy as np

from imcb.diffusion.campaign import Campaign, Roots, keep_takers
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
    """Stop growing a set once its members' numbers in `marked` add up to `limit`."""

    marked: np.ndarray
    limit: int


UNCUT = Cut(np.empty(0, np.uint8), 0)

# Draws some leading part, perhaps none, of the sets from `first` to `stop`.
Drawer = Callable[[int, int], Drawn]
# Runs the cascades from `first`, which begins a batch, to `stop`, and returns their sizes.
Runner = Callable[[int, int], np.ndarray]


class Cascades(NamedTuple):
    sizes: np.ndarray
    worth: np.ndarray  # each cascade's summed value
    activations: np.ndarray  # how often each node was reached


class Components(NamedTuple):
    sets: RRSets
    weight: np.ndarray  # how many roots have each as their set


def shared(build: Callable[[Any], Kept]) -> Kept:
    """A table that is built once for a model on a graph, whatever campaigns it serves."""

    def get(diffusion: "Diffusion") -> Kept:
        if build.__name__ not in diffusion.tables:
            diffusion.tables[build.__name__] = build(diffusion)
        return diffusion.tables[build.__name__]

    return property(get)  # type: ignore[return-value]


class Diffusion(ABC):
    """A triggering model on a graph, under a campaign's rules. No result depends on `threads`."""

    threaded = True
    follows_weights = False  # whether arcs of weight 0 are never live, and those of 1 always

    def __init__(self, graph: Graph) -> None:
        self.graph, self.campaign = graph, Campaign(graph.nodes)
        self.roots = self.campaign.roots
        self.tables: dict[str, Any] = {}

    def under(self, campaign: Campaign, roots: Roots | None = None) -> Self:
        """The same model under other rules. Roots are drawn by value, unless they are given."""
        other = copy(self)
        other.campaign, other.roots = campaign, campaign.roots if roots is None else roots
        return other

    def lone_chances(self) -> np.ndarray:
        """For each root, the chance of the sets that end at it and that can be skipped."""
        return np.zeros(self.graph.nodes)

    def beyond_the_root(self) -> Self:
        """The model that skips those sets."""
        return self

    def live_components(self, graphs: int, seed: int, threads: int) -> Components | None:
        """Every node's RR-T-set in each of so many live-arc graphs, if one pass finds them all."""
        return None

    @abstractmethod
    def _drawer(self, seed: int, cut: Cut) -> Drawer:
        """One thread's sampler. A set depends on `seed` and on its number alone."""

    @abstractmethod
    def _runner(
        self, seed: int, seeds: np.ndarray, activations: np.ndarray, worth: np.ndarray
    ) -> Runner:
        """One thread's simulator. It adds to its own `activations`, and by cascade to `worth`."""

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
        marked[self.campaign.fixed] = 255  # any one of them ends a set
        return Cut(marked, limit)

    def cut_at_size(self, size: int) -> Cut:
        return self.cut_at(np.arange(self.graph.nodes), size)

    def _draw(
        self, batches: range, seed: int, threads: int, cut: Cut, keep: Callable[[Drawn], Kept]
    ) -> list[Kept]:
        self._prepare(forward=False)
        chance, fixed = self.campaign.terms.chance, self.campaign.fixed
        if len(fixed) and not cut.limit:
            cut = self.cut_at(fixed, 1)

        def make_worker() -> Callable[[int, int], list[Kept]]:
            draw = self._drawer(seed, cut)

            def worker(first: int, stop: int) -> list[Kept]:
                kept, first = [], first * BATCH
                while first < stop * BATCH:
                    drawn = draw(first, stop * BATCH)
                    if len(chance) or len(fixed):
                        rules = (chance, fixed, cut.marked, np.uint64(seed), first)
                        left = keep_takers(*rules, drawn.sizes, drawn.members)
                        drawn = drawn._replace(members=drawn.members[:left])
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
        """Each cascade's size, and how often each node was reached."""
        return self.simulate(seeds, runs, seed, threads)[::2]

    def simulate(self, seeds: np.ndarray, runs: int, seed: int, threads: int) -> Cascades:
        """Run cascades from these node numbers and the campaign's fixed seeds."""
        seeds = np.asarray(seeds, np.int64)
        if len(seeds) and not 0 <= seeds.min() <= seeds.max() < self.graph.nodes:
            raise IndexError("a seed is not a node of the graph")
        seeds = np.union1d(seeds, self.campaign.fixed)
        valued = self.campaign.values is not None
        worth = np.zeros(runs if valued else 0)
        self._prepare(forward=True)
        width, tallies = self.cascade_batch, []

        def make_worker() -> Runner:
            tally = np.zeros(self.graph.nodes, np.int64)
            tallies.append(tally)
            run = self._runner(seed, seeds, tally, worth)
            return lambda first, stop: run(first * width, min(stop * width, runs))

        with progress("Simulating", runs, "cascades") as advance:
            parts = map_ranges(
                make_worker,
                range(-(-runs // width)),
                threads if self.threaded else 1,
                lambda batches: advance(batches * width),
            )
        sizes = np.concatenate(parts)
        return Cascades(sizes, worth if valued else sizes, sum(tallies[1:], tallies[0]))

    def totals_with_each(
        self, seeds: np.ndarray, candidates: np.ndarray, runs: int, seed: int, threads: int
    ) -> np.ndarray:
        """For each candidate, the summed worth of its own `runs` cascades from it and `seeds`."""
        totals = np.empty(len(candidates))
        for i, candidate in enumerate(candidates):
            stream = derive_seed(seed, int(candidate))
            totals[i] = self.simulate(
                np.append(seeds, candidate), runs, stream, threads
            ).worth.sum()
        return totals

    def within_reach(
        self, nodes: np.ndarray, *, surely: bool = False, back: bool = False
    ) -> np.ndarray:
        """The nodes that `nodes` may reach, or `surely` do. With `back`, that may reach them."""
        start, neighbour, weight = self.graph.incoming if back else self.graph.outgoing
        seen = np.zeros(self.graph.nodes, bool)
        levels = [np.unique(nodes)]
        while len(front := levels[-1]) and len(levels) <= self.campaign.terms.steps:
            seen[front] = True
            degree = start[front + 1] - start[front]
            arcs = np.repeat(start[front + 1] - np.cumsum(degree), degree) + np.arange(degree.sum())
            if self.follows_weights:
                arcs = arcs[weight[arcs] == 1 if surely else weight[arcs] > 0]
            elif surely:
                break
            ends = neighbour[arcs]
            levels.append(np.unique(ends[~seen[ends]]))
        return np.concatenate(levels)
