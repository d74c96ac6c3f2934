"""Independent Cascade and Linear Threshold (the paper's Definitions 1 and 2), on fast kernels."""

from abc import abstractmethod
from collections.abc import Callable
from typing import Self

import numpy as np

from imcb.diffusion import bitwise, components, lt_cascades, walks
from imcb.diffusion.arc_table import DRAW_BITS, ArcTable, arc_table
from imcb.diffusion.base import (
    UNCUT,
    Components,
    Cut,
    Diffusion,
    Drawn,
    Sampler,
    Simulator,
    shared_table,
)
from imcb.diffusion.campaign import Roots
from imcb.diffusion.walks import Scratch
from imcb.support.streams import derive_seed
from imcb.support.threads import map_ranges

# If the bitwise rows of one thread would be larger than this, candidates are simulated one by one.
_BITWISE_BYTES = 1 << 28
_BITWISE_ARCS = 200_000  # the most arcs, and the most nodes, for bitwise forward cascades
_BITWISE_BATCH = 64 * 32  # the cascades in one bitwise sweep
# At most 255 in 256 of a root's draws are skipped as lone. A drawn set then stands for 256 plain
# ones at most, which keeps the weights of a sample within 31 bits.
_MOST_SKIPPED = 2**DRAW_BITS - 2**DRAW_BITS // 256
_FIRST_BUFFER = 1 << 20  # the set members that a sampler has room for at first


class _Classic(Diffusion):
    """What IC and LT share, which is everything but the forward walk."""

    follows_weights = True
    _skipped_draws = 0  # the most of a root's 2^DRAW_BITS draws that are skipped as lone

    @shared_table
    def _backward(self) -> ArcTable:
        return arc_table(self.graph.incoming, at_most_one=self.exclusive)

    @property
    @abstractmethod
    def _forward(self) -> object:
        """The tables that `_walking_simulator` reads."""

    @shared_table
    def _sweep(self) -> bitwise.Sweep:
        return bitwise.plan_sweep(self.graph, exclusive=self.exclusive)

    def lone_chances(self) -> np.ndarray:
        kind, node = self._backward.kind, self._backward.node
        by_kind = np.minimum(kind["up_to_0"], _MOST_SKIPPED) * (kind["coins"] == 0) / 2**DRAW_BITS
        return by_kind[(node >> np.uint64(32)).view(np.int64)]

    def beyond_the_root(self) -> Self:
        weights = self.campaign.worth * (1 - self.lone_chances())
        other = self.under(self.campaign, Roots.of(np.arange(len(weights)), weights))
        other._skipped_draws = _MOST_SKIPPED
        return other

    def _prepare(self, *, forward: bool) -> None:
        if not (forward and self._sweeps_bitwise):
            _ = self._forward if forward else self._backward

    @property
    def _sweeps_bitwise(self) -> bool:
        """On a small graph without cycles, one pass over the arcs finishes a cascade per bit."""
        small = max(self.graph.arcs, self.graph.nodes) <= _BITWISE_ARCS
        return small and not self.campaign.shapes_cascades and self._sweep.acyclic

    @property
    def cascade_batch(self) -> int:
        return _BITWISE_BATCH if self._sweeps_bitwise else 1

    @abstractmethod
    def _walking_simulator(
        self, seed: int, seeds: np.ndarray, activations: np.ndarray, worth: np.ndarray
    ) -> Simulator:
        """Make a simulator that walks from the seeds, which suits any graph."""

    def _simulator(
        self, seed: int, seeds: np.ndarray, activations: np.ndarray, worth: np.ndarray
    ) -> Simulator:
        if not self._sweeps_bitwise:
            return self._walking_simulator(seed, seeds, activations, worth)
        sweep, nodes, words = self._sweep, self.graph.nodes, _BITWISE_BATCH // 64
        live = np.empty((sweep.live_rows, words), np.uint64)

        def run_batch(first: int, runs: int) -> np.ndarray:
            active, reached = np.zeros((nodes, words), np.uint64), np.zeros(nodes, np.uint8)
            wanted = np.packbits(np.arange(_BITWISE_BATCH) < runs, bitorder="little")
            active[seeds], reached[seeds] = wanted.view("<u8"), 1
            sizes = np.zeros((words, 64), np.int64)
            bitwise.run_cascades(sweep, np.uint64(seed), first, active, reached, live, sizes)
            activations[:] += np.bitwise_count(active).sum(axis=1, dtype=np.int64)
            return sizes.ravel()[:runs]

        return lambda first, stop: np.concatenate(
            [run_batch(run, stop - run) for run in range(first, stop, _BITWISE_BATCH)]
        )

    def _sampler(self, seed: int, cut: Cut) -> Sampler:
        table, scratch = self._backward, Scratch(self.graph.nodes)
        members = np.empty(_FIRST_BUFFER, np.int32)

        def draw(first: int, stop: int) -> Drawn:
            nonlocal members
            if len(members) < scratch.room:
                members = np.empty(scratch.room, np.int32)
            count = min(stop - first, len(members))
            sizes, stopped = np.empty(count, np.int32), np.empty(count, bool)
            walker = (table, scratch.space, scratch.lanes, np.uint64(seed), first)
            rules = (self.campaign.terms, self.roots, self._skipped_draws, *cut)
            done, used = walks.draw_rr_sets(*walker, *rules, sizes, stopped, members)
            scratch.adapt(done, used)
            return Drawn(sizes[:done].copy(), stopped[:done].copy(), members[:used])

        return draw

    def totals_with_each(
        self, seeds: np.ndarray, candidates: np.ndarray, runs: int, seed: int, threads: int
    ) -> np.ndarray:
        sweep, nodes = self._sweep, self.graph.nodes
        live_rows = sweep.live_rows
        large = 8 * min(runs, bitwise.MAX_WORDS) * (nodes + live_rows) > _BITWISE_BYTES
        if large or self.campaign.shapes_cascades:
            return super().totals_with_each(seeds, candidates, runs, seed, threads)
        seeds, candidates = np.asarray(seeds, np.int64), np.asarray(candidates, np.int64)
        totals = np.zeros(len(candidates), np.int64)

        def simulate(runs: int, stream: np.uint64) -> None:
            def make_worker() -> Callable[[int, int], None]:
                active, live = bitwise.zero_rows(nodes, runs), bitwise.zero_rows(live_rows, runs)

                def worker(first: int, stop: int) -> None:
                    for group in range(first, stop):
                        own = slice(64 * group, 64 * group + 64)
                        start = (seeds, candidates[own], runs, stream, group)
                        bitwise.simulate_candidates(sweep, *start, active, live, totals[own])

                return worker

            map_ranges(make_worker, range(-(-len(candidates) // 64)), threads)

        for done in range(0, runs, bitwise.MAX_WORDS):
            simulate(min(runs - done, bitwise.MAX_WORDS), np.uint64(derive_seed(seed, done)))
        return totals


class IndependentCascade(_Classic):
    @shared_table
    def _forward(self) -> ArcTable:
        return arc_table(self.graph.outgoing, at_most_one=False)

    @shared_table
    def _symmetric(self) -> bool:
        return components.is_symmetric(self.graph.incoming)

    def live_components(self, graphs: int, seed: int, threads: int) -> Components | None:
        if self.campaign.shapes_cascades or not self._symmetric:
            return None
        return components.draw(self.graph, graphs, seed, threads)

    def _walking_simulator(
        self, seed: int, seeds: np.ndarray, activations: np.ndarray, worth: np.ndarray
    ) -> Simulator:
        table, scratch = self._forward, Scratch(self.graph.nodes)

        def run(first: int, stop: int) -> np.ndarray:
            sizes, done = np.zeros(stop - first, np.int64), 0
            while done < len(sizes):
                walker = (table, scratch.space, scratch.lanes, np.uint64(seed), first + done)
                tallies = (sizes[done:], activations, worth)
                rules = (self.campaign.terms, UNCUT.marked)
                ran = walks.run_ic_cascades(*walker, *rules, seeds, *tallies)
                scratch.adapt(ran, int(sizes[done : done + ran].sum()))
                done += ran
            return sizes

        return run


class LinearThreshold(_Classic):
    exclusive = True

    @shared_table
    def _forward(self) -> lt_cascades.Listening:
        return lt_cascades.listening(self.graph)

    def _walking_simulator(
        self, seed: int, seeds: np.ndarray, activations: np.ndarray, worth: np.ndarray
    ) -> Simulator:
        nodes = self.graph.nodes
        is_seed = np.zeros(nodes, bool)
        queue, leader = np.empty(nodes + 1, np.uint32), np.empty(nodes + 2, np.uint32)
        lean = 0

        def run(first: int, stop: int) -> np.ndarray:
            nonlocal lean
            sizes = np.empty(stop - first, np.int64)
            start = (np.uint64(seed), first, lean, self.campaign.terms, seeds)
            lean = lt_cascades.run_lt_cascades(
                self._forward, *start, is_seed, queue, leader, sizes, activations, worth
            )
            return sizes

        return run
