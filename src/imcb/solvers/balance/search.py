"""The search for balanced seeds: annealing on three samples of growing size.

Nothing here bears on whether a certificate holds. That rests on `proof` alone.
"""

import math
import time
from typing import NamedTuple

import numpy as np

from imcb.diffusion.base import BATCH
from imcb.solvers.balance.annealing import anneal
from imcb.solvers.balance.sample import GroupSample, draw_groups, group_models
from imcb.solvers.certified.proof import Ledger
from imcb.solvers.certified.sample import bytes_per_set
from imcb.solvers.paper.matroid import Matroid
from imcb.solvers.problem import Problem
from imcb.solvers.settings import Settings
from imcb.support.progress import progress, showing_progress
from imcb.support.streams import derive_seed


class _Stage(NamedTuple):
    temperature: float  # Annealing starts at this temperature.
    next_size: float  # The next stage's sample, as a share of the last stage's.


POLISHING_TEMPERATURE = 0.02  # For seeds that are already good.
_STAGES = (_Stage(0.3, 1 / 10), _Stage(0.15, 1), _Stage(POLISHING_TEMPERATURE, 0))

ERROR_SHARE = 0.35  # The part of the allowed shortfall that sampling error may take.
_DEFAULT_SHORTFALL, _LEAST_SHORTFALL = 0.05, 1e-3
_LEAST_EFFORT, _MOST_EFFORT = 0.01, 4

_FIRST_SETS, _MOST_SETS = 2048, 1 << 24  # For each group.
_MOST_ENTRIES = 100_000_000  # In the last sample, at the default ratio and memory limit.
_SET_OVERHEAD = 4  # A set costs as much work as this many entries.
_MEMORY_SHARE, _TIME_SHARE = 0.8, 1 / 8  # Of the limits, for drawing the last sample.
_BOUNDS_APART = 5  # The two bounds of a certificate lie about this many standard errors apart.
_SETS_WITHOUT_VARIANCE = 20  # At a coverage of 1, the bounds lie this many sets apart.
_FLOOR_MARGIN = 4  # Standard errors by which seeds must clear a floor on their own sample.

_ANNEALING_WORK = 1.3e8  # The entries that one run of annealing reads, at the default ratio.
_SEEDS_PER_WORK = 100  # With more seeds than this, the work grows in proportion.
_KEPT_FOR_SPREAD = 0.995  # At least this share of the lowest coverage is kept for more spread.


class Search:
    """The state of one search for balanced seeds.

    Attributes
    ----------
    models : list of Diffusion
        A model for each group: the communities that have any value, and then the whole network.
    counted : ndarray of bool
        The groups whose lowest coverage is being raised. The whole network is never one.
    shortfall : float
        How far below 1 the certificate's ratio may be.
    effort : float
        The work to spend, as a multiple of that at the default ratio.
    size_limit : str
        What kept the last sample from being larger: "sampling", "memory" or "time".
    """

    def __init__(self, problem: Problem, ledger: Ledger, effort: float = 1) -> None:
        self.problem, self.ledger = problem.narrowed(), ledger
        self.models = group_models(self.problem)
        self.matroid = Matroid.of(self.problem.community, self.problem.budgets)
        self.counted = np.arange(len(self.models)) < len(self.models) - 1
        self.shortfall = max(1 - problem.settings.ratio, _LEAST_SHORTFALL) / math.sqrt(effort)
        # Half the shortfall takes four times the sets, and gets four times the work.
        wanted = (_DEFAULT_SHORTFALL / self.shortfall) ** 2
        self.effort = float(np.clip(wanted, _LEAST_EFFORT, _MOST_EFFORT))
        self.size_limit = "sampling"
        self._annealing_runs = 0

    @property
    def left_out(self) -> tuple[int, ...]:
        """The communities that the search gave up on, numbered as in `Problem.groups`."""
        assert self.problem.groups is not None
        given_up = np.flatnonzero(~self.counted[:-1])
        return tuple(int(self.problem.groups[self.models[g].roots.nodes[0]]) for g in given_up)

    def out_of_time(self) -> bool:
        return time.monotonic() > self.ledger.deadline

    def run_stages(self, floor: float) -> tuple[GroupSample, np.ndarray]:
        """Anneal on three samples of growing size, at falling temperatures.

        Return the last sample and its seeds. A `floor` of infinity maximises the lowest coverage.
        """
        problem, seeds = self.problem, np.empty(0, np.int64)
        probes = [model.sample(BATCH, problem.seed, 1) for model in self.models]
        entries = sum(len(probe.members) for probe in probes) / BATCH
        sets = min(_FIRST_SETS, self._sets_that_fit(entries))
        with progress("Balancing", len(_STAGES), "stages") as advance, showing_progress(False):
            for number, stage in enumerate(_STAGES):
                began = time.monotonic()
                sample = self.draw(sets, number)
                rate = sample.sets / max(time.monotonic() - began, 1e-6)
                level = self.with_margin(floor, sample)
                seeds = self._raise_lowest(sample, seeds, level, stage.temperature)
                if stage.next_size:
                    lowest = min(sample.coverage(seeds)[self.counted].min(initial=1), floor)
                    limits = {
                        "sampling": self._sets_wanted(max(lowest, 1 / sample.sets)),
                        "memory": self._sets_that_fit(entries),
                        "time": rate * (self.ledger.deadline - time.monotonic()) * _TIME_SHARE,
                    }
                    self.size_limit = min(limits, key=limits.__getitem__)
                    sets = max(stage.next_size * limits[self.size_limit], sets)
                    del sample  # Two samples must not be in memory at once.
                advance(1)
        return sample, seeds

    def draw(self, sets: float, purpose: int | str) -> GroupSample:
        """Draw about this many sets for each group, from a random stream of their own."""
        identity = self.ledger.number, self.matroid.rank, purpose
        stream = derive_seed(self.problem.seed, "groups", *identity)
        return draw_groups(self.problem, self.models, BATCH * max(1, int(sets / BATCH)), stream)

    def improve(
        self, sample: GroupSample, seeds: np.ndarray, floor: float, temperature: float
    ) -> np.ndarray:
        """Anneal from `seeds`: raise the lowest coverage up to `floor`, and then the spread."""
        if not self.matroid.rank:
            return seeds
        self._annealing_runs += 1
        return anneal(
            *(sample, self.matroid, seeds, floor, self.counted),
            temperature=temperature,
            work=_ANNEALING_WORK * self.effort * max(1, self.matroid.rank / _SEEDS_PER_WORK),
            seed=derive_seed(self.problem.seed, "anneal", self._annealing_runs),
            threads=self.problem.threads,
            out_of_time=self.out_of_time,
        )

    def spread_among_equals(self, sample: GroupSample, seeds: np.ndarray) -> np.ndarray:
        """Raise the spread, giving up at most one standard error of the lowest coverage."""
        lowest = sample.coverage(seeds)[self.counted].min(initial=1)
        level = lowest - math.sqrt(lowest * (1 - lowest) / sample.sets)
        level = max(level, _KEPT_FOR_SPREAD * lowest)
        return self.improve(sample, seeds, level, POLISHING_TEMPERATURE)

    def with_margin(self, floor: float, sample: GroupSample) -> float:
        """Return the coverage that seeds need on their own sample to prove `floor` on another."""
        if floor >= 1:
            return floor
        error = math.sqrt(floor * (1 - floor) / sample.sets)
        return min(1.0, floor + _FLOOR_MARGIN * error + _FLOOR_MARGIN / sample.sets)

    def _raise_lowest(
        self, sample: GroupSample, seeds: np.ndarray, floor: float, temperature: float
    ) -> np.ndarray:
        """Anneal for all communities. If some stay at 0, anneal again for the others alone."""
        self.counted[:-1] = True
        seeds = self.improve(sample, seeds, floor, temperature)
        reached = sample.coverage(seeds) > 0
        if reached[:-1].all():
            return seeds
        self.counted &= reached
        return self.improve(sample, seeds, floor, temperature)

    def _sets_wanted(self, lowest: float) -> float:
        """Return the sets per group that bound a coverage of `lowest` as finely as is needed."""
        error = ERROR_SHARE * self.shortfall
        sets = (1 - lowest) / lowest * (_BOUNDS_APART / error) ** 2
        return min(max(sets, _SETS_WITHOUT_VARIANCE / error), _MOST_SETS)

    def _sets_that_fit(self, entries: float) -> float:
        """Return the most sets per group, if one set of every group makes `entries` in all."""
        groups, gib = len(self.models), self.problem.settings.max_memory
        in_memory = _MEMORY_SHARE * gib * 2**30 / (groups * bytes_per_set(entries / groups))
        worthwhile = _MOST_ENTRIES * self.effort * max(1, gib / Settings().max_memory)
        return min(in_memory, worthwhile / (entries + _SET_OVERHEAD * groups))
