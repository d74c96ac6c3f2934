"""Independent Cascade and Linear Threshold (the paper's Definitions 1 and 2), on fast kernels."""

from abc import abstractmethod
from collections.abc import Callable
from typing import Self

import numpy as np

from imcb.diffusion import acyclic, bitwise, components, lt_cascades, walks
from imcb.diffusion.arc_table import DRAW_BITS, ArcTable, arc_table
from imcb.diffusion.base import (
    Components,
    Cut,
    Diffusion,
    Drawn,
    Sampler,
    Simulator,
    Stages,
    shared_table,
)
from imcb.diffusion.campaign import Roots
from imcb.diffusion.walks import Scratch
from imcb.support.bit_rows import BITS
from imcb.support.threads import map_ranges

# Bitwise cascades take 256 bytes for each node and each arc. These are the most of either with
# which they score seeds, and with which they rate candidates, whose alternative is far slower.
_BITWISE_SCORING, _BITWISE_CANDIDATES = 200_000, 500_000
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

    def lone_chances(self, roots: np.ndarray) -> np.ndarray:
        kind = self._backward.kind[self._backward.node[roots] >> np.uint64(32)]
        return np.minimum(kind["up_to_0"], _MOST_SKIPPED) * (kind["coins"] == 0) / 2**DRAW_BITS

    def beyond_the_root(self, roots: Roots) -> Self:
        other = self.under(self.campaign, roots)
        other._skipped_draws = _MOST_SKIPPED
        return other

    def _prepare(self, *, forward: bool) -> None:
        if not (forward and self._sweeps_bitwise):
            _ = self._forward if forward else self._backward

    @property
    def _sweeps_bitwise(self) -> bool:
        """On a small graph without cycles, one pass over the arcs finishes a cascade per bit."""
        small = max(self.graph.arcs, self.graph.nodes) <= _BITWISE_SCORING
        return small and not self.campaign.shapes_cascades and self._sweep.acyclic

    @property
    def cascade_batch(self) -> int:
        return BITS if self._sweeps_bitwise else 1

    @property
    def _resumes_cascades(self) -> bool:
        # A later seed could reach a node in fewer steps, or change the rounding of summed values.
        return not self.campaign.shapes_cascades

    @abstractmethod
    def _walking_simulator(
        self, seed: int, stages: Stages, activations: np.ndarray, worth: np.ndarray
    ) -> Simulator:
        """Make a simulator that walks from the seeds, which suits any graph."""

    def _simulator(
        self, seed: int, stages: Stages, activations: np.ndarray, worth: np.ndarray
    ) -> Simulator:
        if not self._sweeps_bitwise:
            return self._walking_simulator(seed, stages, activations, worth)
        batches = (self._sweep, bitwise.Space.of(self._sweep), np.uint64(seed))

        def run_batch(first: int, runs: int) -> np.ndarray:
            sizes = np.zeros((len(stages.ends), BITS), np.int64)
            bitwise.run_cascades(*batches, first // BITS, runs, *stages, sizes, activations)
            return sizes[:, :runs]

        return lambda first, stop: np.hstack(
            [run_batch(run, stop - run) for run in range(first, stop, BITS)]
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
        sweep = self._sweep
        rows = max(self.graph.nodes, 0 if sweep.acyclic else self.graph.arcs)
        if rows > _BITWISE_CANDIDATES or self.campaign.shapes_cascades:
            return super().totals_with_each(seeds, candidates, runs, seed, threads)
        start = np.asarray(seeds, np.int64), np.asarray(candidates, np.int64), runs
        kernels, tallies = acyclic if sweep.acyclic else bitwise, []

        def make_worker() -> Callable[[int, int], None]:
            space = kernels.Space.of(sweep)
            tallies.append(totals := np.zeros(len(candidates), np.int64))
            return lambda first, stop: kernels.simulate_candidates(
                sweep, space, np.uint64(seed), first, stop, *start, totals
            )

        map_ranges(make_worker, range(-(-len(candidates) * runs // BITS)), threads)
        return sum(tallies[1:], tallies[0])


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
        self, seed: int, stages: Stages, activations: np.ndarray, worth: np.ndarray
    ) -> Simulator:
        table, scratch = self._forward, Scratch(self.graph.nodes)

        def run(first: int, stop: int) -> np.ndarray:
            sizes, done = np.zeros((stop - first, len(stages.ends)), np.int64), 0
            while done < len(sizes):
                walker = (table, scratch.space, scratch.lanes, np.uint64(seed), first + done)
                tallies = (sizes[done:], activations, worth)
                ran = walks.run_ic_cascades(*walker, self.campaign.terms, *stages, *tallies)
                scratch.adapt(ran, int(sizes[done : done + ran].sum()))
                done += ran
            return sizes.T

        return run


class LinearThreshold(_Classic):
    exclusive = True

    @shared_table
    def _forward(self) -> lt_cascades.Listening:
        return lt_cascades.listening(self.graph)

    def _walking_simulator(
        self, seed: int, stages: Stages, activations: np.ndarray, worth: np.ndarray
    ) -> Simulator:
        space, trend = lt_cascades.Space.of(self.graph.nodes), 0

        def run(first: int, stop: int) -> np.ndarray:
            nonlocal trend
            sizes = np.zeros((stop - first, len(stages.ends)), np.int64)
            start = (np.uint64(seed), first, trend, self.campaign.terms, *stages)
            tallies = (sizes, activations, worth)
            trend = lt_cascades.run_lt_cascades(self._forward, space, *start, *tallies)
            return sizes.T

        return run
