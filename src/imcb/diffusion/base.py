"""The interface through which solvers use a diffusion model on one graph.

A seed names an endless sequence of RR sets, and another of cascades. Item number i depends on the
seed and on i alone, so the work can be divided among threads in any way. This module does the
dividing. A subclass supplies only the sampler and the simulator that one thread runs.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from copy import copy
from functools import partial
from typing import Any, NamedTuple, Self, TypeVar

import numpy as np

from imcb.diffusion.campaign import FIXED_MARK, Campaign, Roots, drop_decliners
from imcb.diffusion.rr_sets import RRSets
from imcb.network.graph import Graph
from imcb.support.progress import progress
from imcb.support.streams import derive_seed
from imcb.support.threads import map_ranges, run_together

Kept = TypeVar("Kept")

BATCH = 64  # RR sets are handed to threads in multiples of this
_ENTRIES_PER_COPIER = 1 << 20  # copying fewer set members is not worth a further thread
_SUM_SLACK = 2.0**-33  # weights that sum to within this of 1 are certain, to the samplers too


class Drawn(NamedTuple):
    """Consecutive RR sets. `members` may be scratch space that the next draw overwrites."""

    sizes: np.ndarray
    stopped: np.ndarray  # whether the cut ended each set early
    members: np.ndarray


class Cut(NamedTuple):
    """A rule that ends a set early: once its members' entries in `marked` add up to `limit`."""

    marked: np.ndarray
    limit: int


UNCUT = Cut(np.empty(0, np.uint8), 0)

# A sampler is given the numbers `first` and `stop`. It draws as many of the sets from `first` on as
# it has room for, which may be none, and is called again for the rest.
Sampler = Callable[[int, int], Drawn]
# A simulator runs the cascades from `first`, which begins a batch, up to `stop`. It returns how
# many nodes each stage of the seeds adds to each cascade, with a row for each stage.
Simulator = Callable[[int, int], np.ndarray]


class Stages(NamedTuple):
    """Seeds that join the same cascades one group after another."""

    seeds: np.ndarray
    ends: np.ndarray  # after stage s, the seeds are `seeds[: ends[s]]`


class Cascades(NamedTuple):
    """The outcome of a number of forward cascades."""

    sizes: np.ndarray
    worth: np.ndarray  # each cascade's summed value
    activations: np.ndarray  # how often each node was reached


class Components(NamedTuple):
    """The connected components of some live-edge graphs, as weighted RR sets."""

    sets: RRSets
    weight: np.ndarray  # the number of roots whose RR set each component is


def shared_table(build: Callable[[Any], Kept]) -> Kept:
    """Make a property whose value is built once for a model on a graph.

    Unlike a `cached_property`, it is also seen by the copies that `Diffusion.under` makes.
    """

    def get(diffusion: "Diffusion") -> Kept:
        if build.__name__ not in diffusion.tables:
            diffusion.tables[build.__name__] = build(diffusion)
        return diffusion.tables[build.__name__]

    return property(get)  # type: ignore[return-value]


class Diffusion(ABC):
    """A triggering model on a graph, under a campaign's rules. No result depends on `threads`."""

    threaded = True  # whether several threads may sample at once
    follows_weights = False  # whether arcs of weight 0 are never live, and those of 1 always
    exclusive = False  # whether a node's in-arcs exclude each other, as under LT

    def __init__(self, graph: Graph) -> None:
        self.graph, self.campaign = graph, Campaign(graph.nodes)
        self.roots = self.campaign.roots
        self.tables: dict[str, Any] = {}

    def under(self, campaign: Campaign, roots: Roots | None = None) -> Self:
        """Return this model under another campaign. Roots are drawn by value, unless given."""
        other = copy(self)
        other.campaign, other.roots = campaign, campaign.roots if roots is None else roots
        return other

    def lone_chances(self, roots: np.ndarray) -> np.ndarray:
        """Return each root's chance to have no live in-arc, so that its RR set is itself alone.

        A model may give less than the true chance, down to 0, if it cannot skip those draws.
        """
        return np.zeros(len(roots))

    def beyond_the_root(self, roots: Roots) -> Self:
        """Return a model that draws the sets of these roots, given that they are not lone."""
        return self.under(self.campaign, roots)

    def live_components(self, graphs: int, seed: int, threads: int) -> Components | None:
        """Return the RR sets of all roots in each of `graphs` random live-arc graphs.

        Return None unless the model can find them all in one pass over a graph.
        """
        return None

    @abstractmethod
    def _sampler(self, seed: int, cut: Cut) -> Sampler:
        """Make one thread's sampler. A set must depend on `seed` and on its number alone."""

    @abstractmethod
    def _simulator(
        self, seed: int, stages: Stages, activations: np.ndarray, worth: np.ndarray
    ) -> Simulator:
        """Make one thread's simulator.

        It counts how often each stage reaches each node in `activations`, which is its own. If the
        campaign has values, it adds the value that cascade i reaches to `worth[i]`. There are
        several stages only if `_resumes_cascades`.
        """

    def _prepare(self, *, forward: bool) -> None:  # noqa: B027
        """Build the tables that the threads will share, before they start."""

    @property
    def cascade_batch(self) -> int:
        """The number of cascades that share a random stream, and must be run together."""
        return 1

    @property
    def _resumes_cascades(self) -> bool:
        """Whether a finished cascade can go on from further seeds, as if it had begun with them."""
        return False

    def sample(self, count: int, seed: int, threads: int, first: int = 0) -> RRSets:
        """Draw `count` sets, from number `first` on, of the sequence that `seed` names."""
        return self.sample_cut(count, seed, threads, UNCUT, first)[0]

    def sample_cut(
        self, count: int, seed: int, threads: int, cut: Cut, first: int = 0
    ) -> tuple[RRSets, np.ndarray]:
        """Draw sets that stop growing at `cut`. Return them, and a mask of those that stopped."""
        batches = range(first // BATCH, (first + count - 1) // BATCH + 1 if count else 0)

        def copied(drawn: Drawn) -> Drawn:
            return drawn._replace(members=drawn.members.copy())

        pieces = self._draw(batches, seed, threads, cut, copied)
        start = np.concatenate([np.zeros(1, np.int64), *(piece.sizes for piece in pieces)])
        np.cumsum(start, out=start)
        stopped = np.concatenate([np.zeros(0, bool), *(piece.stopped for piece in pieces)])
        members = np.empty(start[-1], np.int32)
        ends = np.cumsum([len(piece.members) for piece in pieces])

        def join(share: range) -> None:
            for i in share:
                members[ends[i] - len(pieces[i].members) : ends[i]] = pieces[i].members

        copiers = max(1, min(threads, len(members) // _ENTRIES_PER_COPIER))
        run_together([partial(join, range(t, len(pieces), copiers)) for t in range(copiers)])
        skipped = first % BATCH if count else 0
        sets = RRSets(self.graph.nodes, start, members)
        return sets.part(skipped, count), stopped[skipped : skipped + count]

    def count_covered(self, seeds: np.ndarray, batches: range, seed: int, threads: int) -> int:
        """Count the sets in these batches that hold one of `seeds`, without storing any."""
        cut = self.cut_at(seeds, 1)
        return sum(self._draw(batches, seed, threads, cut, lambda drawn: int(drawn.stopped.sum())))

    def cut_at(self, seeds: np.ndarray, limit: int) -> Cut:
        """Return the cut that ends a set once it holds `limit` of `seeds`, or a fixed seed."""
        marked = np.zeros(self.graph.nodes, np.uint8)
        marked[seeds] = 1
        marked[self.campaign.fixed] = FIXED_MARK
        return Cut(marked, limit)

    def cut_at_size(self, size: int) -> Cut:
        """Return the cut that ends a set once it has `size` members."""
        return self.cut_at(np.arange(self.graph.nodes), size)

    def _draw(
        self, batches: range, seed: int, threads: int, cut: Cut, keep: Callable[[Drawn], Kept]
    ) -> list[Kept]:
        """Draw these batches of sets, and return what `keep` makes of each piece, in order."""
        self._prepare(forward=False)
        chance, fixed = self.campaign.terms.chance, self.campaign.fixed
        if len(fixed) and not cut.limit:
            cut = self.cut_at(fixed, 1)

        def make_worker() -> Callable[[int, int], list[Kept]]:
            draw = self._sampler(seed, cut)

            def worker(first: int, stop: int) -> list[Kept]:
                kept, first = [], first * BATCH
                while first < stop * BATCH:
                    drawn = draw(first, stop * BATCH)
                    if len(chance) or len(fixed):
                        rules = (chance, fixed, cut.marked, np.uint64(seed), first)
                        left = drop_decliners(*rules, drawn.sizes, drawn.members)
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
        """Return the size of each cascade, and how often each node was reached."""
        outcome = self.simulate(seeds, runs, seed, threads)
        return outcome.sizes, outcome.activations

    def simulate(self, seeds: np.ndarray, runs: int, seed: int, threads: int) -> Cascades:
        """Run cascades from these node numbers and the campaign's fixed seeds."""
        return self.simulate_prefixes(seeds, [len(seeds)], runs, seed, threads)[0]

    def simulate_prefixes(
        self, seeds: np.ndarray, lengths: Sequence[int], runs: int, seed: int, threads: int
    ) -> list[Cascades]:
        """Return what `simulate` gives for `seeds[:length]`, for each of the ascending lengths."""
        seeds = np.asarray(seeds, np.int64)
        if len(seeds) and not 0 <= seeds.min() <= seeds.max() < self.graph.nodes:
            raise IndexError("a seed is not a node of the graph")
        if len(lengths) > 1 and not self._resumes_cascades:
            return [self.simulate(seeds[:length], runs, seed, threads) for length in lengths]
        # Each seed belongs to the stage in which it is first listed. Within a stage the seeds are
        # sorted, so that their order changes nothing.
        fixed = self.campaign.fixed
        nodes, place = np.unique(np.append(fixed, seeds[: lengths[-1]]), return_index=True)
        stage = np.searchsorted(lengths, place - len(fixed), "right")
        ends = np.bincount(stage, minlength=len(lengths)).cumsum()
        stages = Stages(nodes[np.argsort(stage, kind="stable")], ends)

        valued = self.campaign.values is not None
        worth = np.zeros(runs if valued else 0)
        self._prepare(forward=True)
        width, tallies = self.cascade_batch, []

        def make_worker() -> Simulator:
            tally = np.zeros((len(lengths), self.graph.nodes), np.int64)
            tallies.append(tally)
            run = self._simulator(seed, stages, tally, worth)
            return lambda first, stop: run(first * width, min(stop * width, runs))

        with progress("Simulating", runs, "cascades") as advance:
            parts = map_ranges(
                make_worker,
                range(-(-runs // width)),
                threads if self.threaded else 1,
                lambda batches: advance(batches * width),
            )
        sizes, activations = np.concatenate(parts, axis=1), tallies[0]
        for tally in tallies[1:]:
            activations += tally
        for later in range(1, len(lengths)):
            sizes[later] += sizes[later - 1]
            activations[later] += activations[later - 1]
        return [
            Cascades(size, worth if valued else size, reached)
            for size, reached in zip(sizes, activations, strict=True)
        ]

    def totals_with_each(
        self, seeds: np.ndarray, candidates: np.ndarray, runs: int, seed: int, threads: int
    ) -> np.ndarray:
        """For each candidate, sum the worth of `runs` fresh cascades from it and `seeds`."""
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
        """Return the nodes that a cascade from `nodes` may reach within the campaign's steps.

        With `surely`, return only those that it reaches for certain. With `back` instead, follow
        the arcs backwards, to the nodes from which a cascade may reach `nodes`.
        """
        start, neighbour, weight = self.graph.incoming if back else self.graph.outgoing
        counts, arcs_needed = self._ways_in(weight, surely)
        seen = np.zeros(self.graph.nodes, bool)
        levels = [np.unique(nodes)]
        while len(front := levels[-1]) and len(levels) <= self.campaign.terms.steps:
            seen[front] = True
            degree = start[front + 1] - start[front]
            arcs = np.repeat(start[front + 1] - np.cumsum(degree), degree) + np.arange(degree.sum())
            ends = neighbour[arcs[counts[arcs]]]
            ends, arrivals = np.unique(ends[~seen[ends]], return_counts=True)
            arcs_needed[ends] -= arrivals
            levels.append(ends[arcs_needed[ends] <= 0])
        return np.concatenate(levels)

    def _ways_in(self, weight: np.ndarray, surely: bool) -> tuple[np.ndarray, np.ndarray]:
        """Return a mask of the arcs that count, and how many it takes to reach each node."""
        one_each = np.ones(self.graph.nodes)
        if not self.follows_weights:
            return np.full(len(weight), not surely), one_each
        if not (surely and self.exclusive):
            return weight == 1 if surely else weight > 0, one_each
        # Under LT a node whose in-weights sum to 1 always listens to one of its in-neighbours. It
        # is therefore reached for certain once all of them are.
        incoming = self.graph.incoming
        total = np.bincount(incoming.owner, incoming.weight, self.graph.nodes)
        sources = np.bincount(incoming.owner, incoming.weight > 0, self.graph.nodes)
        return weight > 0, np.where(total >= 1 - _SUM_SLACK, sources, np.inf)
