"""The search for balanced seeds: annealing on samples of growing size.

Nothing here bears on whether a certificate holds. That rests on `proof` alone.
"""

import math
import time
from functools import cached_property
from typing import NamedTuple

import numpy as np

from imcb.diffusion.base import BATCH, UNCUT, Cut
from imcb.solvers.balance.annealing import anneal
from imcb.solvers.balance.reachability import Reaching, coverage_by_paths, reach_all
from imcb.solvers.balance.sample import GroupSample, draw_groups
from imcb.solvers.certified.groups import Group, network_and_communities
from imcb.solvers.certified.proof import Ledger
from imcb.solvers.certified.sample import BYTES_PER_ENTRY, BYTES_PER_SET
from imcb.solvers.matroid import Matroid
from imcb.solvers.problem import Problem
from imcb.solvers.settings import MAX_RR_SETS, Settings
from imcb.support.progress import progress, showing_progress
from imcb.support.streams import derive_seed


class Annealing(NamedTuple):
    """How one run of annealing goes."""

    temperature: float  # At the start.
    work: float  # The entries that it reads, at the default ratio.


_EXPLORING, _REFINING = Annealing(0.3, 6e7), Annealing(0.15, 1e8)
POLISHING = Annealing(0.02, 3e7)
_SEEDS_PER_WORK = 100  # With more seeds than this, the work grows in proportion.
_KEPT_FOR_SPREAD = 0.995  # At least this share of the lowest coverage is kept for more spread.
_FLOOR_MARGIN = 4  # Standard errors by which seeds must clear a floor on their own sample.
_FULL_COVERAGE = 1 - 1e-9  # A coverage of 1 may add up to this little.

_DEFAULT_SHORTFALL, _LEAST_SHORTFALL = 0.05, 1e-3
_LEAST_EFFORT, _MOST_EFFORT = 0.01, 4
_ERROR_SHARE = 0.35  # The part of the allowed shortfall that sampling error is meant to take.
_BOUNDS_APART = 5  # The two bounds of a certificate lie about this many standard errors apart.
_SETS_WITHOUT_VARIANCE = 20  # At a coverage of 1, the bounds lie this many sets apart.

_FIRST_SETS = 2048  # For each group.
_MIDDLE_SHARE = 0.1  # The size of the second sample, as a share of the third.
_USUAL_ENTRIES = 100_000_000  # No sample is larger at the default ratio, unless that proves it.
# A sample may shrink to this part of its planned size, so as not to pass this many entries.
_THRIFT, _CHEAP_ENTRIES = 0.6, 25_000_000
_SET_OVERHEAD = 4  # A set costs as much work as this many entries.
_MEMORY_SHARE = 0.8  # Of the limit, that a sample is planned to take.
_TIME_SHARE = 1 / 4  # Of the time that is left, that drawing a sample may take before any bound.

# Where sets average more nodes than this, they stop growing once they hold several of the seeds:
# a quarter of them, within these limits. With too few, the search would cling to those seeds.
_CUT_FROM_SIZE = 50
_CUT_SHARE, _CUT_AT_LEAST, _CUT_AT_MOST = 0.25, 3, 6


def effort_for(shortfall: float) -> float:
    """Half the shortfall takes four times the sets, and gets four times the work, within limits."""
    wanted = (_DEFAULT_SHORTFALL / max(shortfall, _LEAST_SHORTFALL)) ** 2
    return float(np.clip(wanted, _LEAST_EFFORT, _MOST_EFFORT))


def memory_factor(settings: Settings) -> float:
    """Whoever raises the memory limit above its default is also given more work."""
    return max(1, settings.max_memory / Settings().max_memory)


def _bytes_per_set(mean_sizes: np.ndarray) -> np.ndarray:
    return BYTES_PER_SET + BYTES_PER_ENTRY * mean_sizes


class Search:
    """The state of one search for balanced seeds.

    With `may_cut`, large sets stop growing at the current seeds. A sample then says little about
    seeds that are very different from those.

    Attributes
    ----------
    groups : list of Group
        The first one's coverage is the spread, which decides between equally balanced seeds.
    balanced : ndarray of bool
        The groups whose lowest coverage is the objective.
    counted : ndarray of bool
        Those of them that are being raised. The search gives up on one that it cannot get above 0.
    shortfall : float
        How far below 1 the certificate's ratio may be.
    effort : float
        The work to spend, as a multiple of that at the default ratio.
    sample : GroupSample
        The latest sample.
    seeds : ndarray
        The best seeds on it.
    sampling_seconds : float
        The time spent on drawing that sample, and on checks since. Both grow with its size.
    """

    sample: GroupSample
    most_surplus = 1  # A cheap sample may be this many times as large as the ratio calls for.

    def __init__(
        self,
        problem: Problem,
        groups: list[Group],
        balanced: np.ndarray,
        ledger: Ledger,
        effort: float = 1,
        *,
        may_cut: bool = True,
    ) -> None:
        self.problem, self.groups, self.ledger = problem, groups, ledger
        self.matroid = Matroid.for_problem(problem)
        self.balanced, self.counted = balanced, balanced.copy()
        self.shortfall = max(1 - problem.settings.ratio, _LEAST_SHORTFALL) / math.sqrt(effort)
        self.effort = effort_for(self.shortfall)
        self.seeds = np.empty(0, np.int64)
        self._streams = 0

        # What a drawn set of each group costs, as far as is known.
        sizes = np.array([self._probe(group, UNCUT) for group in groups])
        self._large = (sizes > _CUT_FROM_SIZE) & may_cut
        for g in np.flatnonzero(self._large):
            sizes[g] = self._probe(groups[g], self._cut())
        self._sizes, self._stored_bytes, self._seconds_per_entry = sizes, _bytes_per_set(sizes), 0.0

    @classmethod
    def for_communities(
        cls, problem: Problem, ledger: Ledger, effort: float = 1, *, may_cut: bool = True
    ) -> "Search":
        """Return a search that balances `problem.groups`. Its first group is the network."""
        groups = network_and_communities(problem)
        return cls(problem, groups, np.arange(len(groups)) > 0, ledger, effort, may_cut=may_cut)

    def new_stream(self, purpose: str) -> int:
        """Return a random stream that no other draw on this ledger has."""
        self._streams += 1
        identity = self.ledger.number, self.matroid.rank, self._streams
        return derive_seed(self.problem.seed, purpose, *identity)

    def lowest(self, seeds: np.ndarray) -> float:
        """Return the lowest coverage of the counted groups on the sample."""
        coverage = self.sample.coverage(seeds)[self.counted]
        return float(coverage.min()) if len(coverage) else 1.0

    @cached_property
    def reaching(self) -> Reaching:
        """Whether any feasible seeds give every balanced group a chance."""
        groups = [self.groups[g] for g in np.flatnonzero(self.balanced)]
        return reach_all(groups, self.matroid, self.ledger.deadline)

    def left_out(self, seeds: np.ndarray) -> np.ndarray:
        """Return the numbers of the balanced groups that the seeds have no chance of reaching."""
        possible = coverage_by_paths(self.groups, seeds, surely=False)
        return np.flatnonzero(self.balanced & (possible == 0))

    def run_stages(self, floor: float) -> None:
        """Anneal on three samples of growing size, at falling temperatures.

        A `floor` of infinity maximises the lowest coverage.
        """
        with progress("Balancing", 3, "stages") as advance, showing_progress(False):
            first = np.full(len(self.groups), _FIRST_SETS)
            self.advance(first * min(1, self.early_room(first)), floor, _EXPLORING)
            advance(1)
            if not self.ledger.out_of_time():
                self.advance(self._planned(floor, _MIDDLE_SHARE), floor, _REFINING)
            advance(1)
            self.advance(self._planned(floor, 1), floor, POLISHING)
            advance(1)

    def advance(
        self, counts: np.ndarray, floor: float, annealing: Annealing, deadline: float = math.inf
    ) -> None:
        """Replace the sample by a fresh one of about `counts` sets, and improve the seeds on it.

        If the `deadline` passes while it is drawn, this raises OverLimit and leaves no sample.
        """
        vars(self).pop("sample", None)  # Two samples must not be in memory at once.
        self._began = time.monotonic()
        self.sample = sample = self.draw(counts, deadline)
        self._sizes = sample.mean_size.copy()
        self.sampling_seconds = time.monotonic() - self._began
        self._seconds_per_entry = self.sampling_seconds / self._entries(sample.drawn)
        stored = np.diff(sample.set_start)
        entries = np.diff(sample.cover.start[sample.set_start].view(np.int64))
        self._stored_bytes = stored * _bytes_per_set(entries / stored) / sample.drawn
        self.raise_lowest(self.with_margin(floor), annealing)
        for g in np.flatnonzero(self._large):  # The new seeds may stop far fewer of these sets.
            if (size := self._probe(self.groups[g], self._cut())) > 2 * self._sizes[g]:
                self._sizes[g] = size
                self._stored_bytes[g] = _bytes_per_set(self._sizes)[g]

    def draw(self, counts: np.ndarray, deadline: float = math.inf) -> GroupSample:
        counts = BATCH * np.maximum(counts // BATCH, 1).astype(np.int64)
        cut = self._cut()
        cuts = [cut if large else UNCUT for large in self._large]
        stream = self.new_stream("groups")
        return draw_groups(self.problem, self.groups, counts, cuts, stream, deadline)

    def improve(
        self,
        seeds: np.ndarray,
        floor: float,
        annealing: Annealing,
        *,
        sample: GroupSample | None = None,
        matroid: Matroid | None = None,
    ) -> np.ndarray:
        """Anneal from `seeds`: raise the lowest coverage up to `floor`, and then the spread."""
        if not self.matroid.rank:
            return seeds
        return anneal(
            *(sample or self.sample, matroid or self.matroid, seeds, floor, self.counted),
            temperature=annealing.temperature,
            work=annealing.work * self.effort * max(1, self.matroid.rank / _SEEDS_PER_WORK),
            seed=self.new_stream("anneal"),
            threads=self.problem.threads,
            out_of_time=self.ledger.out_of_time,
        )

    def raise_lowest(self, floor: float, annealing: Annealing) -> None:
        """Improve the seeds for all balanced groups, or failing that for as many as possible."""
        self.counted = self.balanced.copy()
        self.seeds = self.improve(self.seeds, floor, annealing)
        if self.lowest(self.seeds):
            return
        self.counted &= self.sample.coverage(self.seeds) > 0
        self.seeds = self.improve(self.seeds, floor, annealing)
        if len(self.left_out(self.seeds)) and (needed := self.reaching.seeds) is not None:
            # Annealing missed these seeds, or their paths are too rare to be in the sample. They
            # are held in place while the rest of the budget is spent.
            holding = self.matroid.holding(needed)
            self.seeds = self.improve(needed, floor, annealing, matroid=holding)
            self.counted = self.balanced & (self.sample.coverage(self.seeds) > 0)

    def spread_among_equals(self) -> None:
        """Raise the spread, giving up at most one standard error of the lowest coverage."""
        lowest = self.lowest(self.seeds)
        level = max(lowest - self.standard_errors(lowest).max(), _KEPT_FOR_SPREAD * lowest)
        seeds = self.improve(self.seeds, level, POLISHING)
        if len(self.left_out(seeds)) <= len(self.left_out(self.seeds)):
            self.seeds = seeds

    def standard_errors(self, coverage: float | np.ndarray) -> np.ndarray:
        """Return each group's standard error on the sample at this coverage, plus one set."""
        levels = np.broadcast_to(coverage, len(self.groups))
        variances = np.array(list(map(Group.variance, self.groups, levels)))
        masses = np.array([group.mass for group in self.groups])
        return np.sqrt(variances / self.sample.drawn) + masses / self.sample.drawn

    def with_margin(self, floor: float) -> float:
        """Return the coverage that seeds need on their own sample to prove `floor` on another."""
        if floor == math.inf:
            return floor
        margin = _FLOOR_MARGIN * self.standard_errors(floor)[self.balanced].max()
        return min(floor + margin, _FULL_COVERAGE)

    def room(self, counts: np.ndarray) -> dict[str, float]:
        """Return the factor by which a sample of `counts` sets could grow, time aside."""
        # One group at a time is held as it was drawn, before its equal sets are merged.
        merging = counts * (_bytes_per_set(self._sizes) - self._stored_bytes)
        peak = counts @ self._stored_bytes + max(merging.max(), 0)
        return {
            "sampling": MAX_RR_SETS / counts.sum(),
            "memory": _MEMORY_SHARE * self.problem.settings.max_memory * 2**30 / peak,
        }

    def usual_room(self, counts: np.ndarray) -> float:
        """Return the factor by which a sample may grow without a prospect of proving the ratio."""
        usual = _USUAL_ENTRIES * self.effort * memory_factor(self.problem.settings)
        return min(usual / self._entries(counts), *self.room(counts).values())

    def early_room(self, counts: np.ndarray) -> float:
        """Return `usual_room`, or less if that would leave too little time for what follows."""
        seconds = max(self._seconds_per_entry * self._entries(counts), 1e-9)
        return min(self.usual_room(counts), _TIME_SHARE * self.ledger.seconds_left / seconds)

    def growth_in_time(self) -> float:
        """Return the factor by which the sample can grow if a further round is to end in time."""
        searching = time.monotonic() - self._began - self.sampling_seconds
        return (self.ledger.seconds_left - searching) / max(self.sampling_seconds, 1e-9)

    def _planned(self, floor: float, share: float) -> np.ndarray:
        """Return `share` of the sets for each group that the ratio calls for, within the limits."""
        level = min(self.lowest(self.seeds), floor)
        if (self.counted != self.balanced).any() and not len(self.left_out(self.seeds)):
            level = min(level, 1 / self.sample.drawn.max())  # Some coverage is too small to show.
        error = _ERROR_SHARE * self.shortfall * level
        for_variance = [
            group.variance(level) * (_BOUNDS_APART / error) ** 2 for group in self.groups
        ]
        at_least = [group.mass * _SETS_WITHOUT_VARIANCE / error for group in self.groups]
        counts = np.maximum(for_variance, at_least)
        counts *= np.clip(_CHEAP_ENTRIES / self._entries(counts), _THRIFT, self.most_surplus)
        counts = np.maximum(share * counts * min(1, self.early_room(counts)), self.sample.drawn)
        return counts * min(1, self.room(counts)["memory"])

    def _entries(self, counts: np.ndarray) -> float:
        return float(counts @ (self._sizes + _SET_OVERHEAD))

    def _probe(self, group: Group, cut: Cut) -> float:
        """Return the mean size of a few of the group's sets, as they would be stored."""
        stream = derive_seed(self.problem.seed, "probe")
        sets, stopped = group.model.sample_cut(BATCH, stream, 1, cut)
        sizes = np.diff(sets.start)
        return float(np.where(stopped, np.minimum(sizes, _CUT_AT_MOST), sizes).mean())

    def _cut(self) -> Cut:
        """Return where large sets stop: at the seeds, or before there are any at the hubs."""
        seeds = self.seeds
        if not len(seeds):
            seeds = self.matroid.heaviest(self.problem.graph.out_degree)
        limit = int(np.clip(_CUT_SHARE * len(seeds), _CUT_AT_LEAST, _CUT_AT_MOST))
        return self.problem.diffusion.cut_at(seeds, limit)
