"""The stages of a balanced search, and the bounds that they end in. See docs/method.md."""

import math
import time
from typing import NamedTuple

import numpy as np

from imcb.diffusion.base import BATCH
from imcb.solvers.balance.annealing import anneal
from imcb.solvers.balance.bound import all_can_be_reached, upper_bound
from imcb.solvers.balance.sample import GroupSample, draw_groups, group_models
from imcb.solvers.certified import binomial
from imcb.solvers.certified.proof import Ledger
from imcb.solvers.certified.rounds import certify
from imcb.solvers.certified.sample import bytes_per_set
from imcb.solvers.paper.matroid import Matroid
from imcb.solvers.problem import Certificate, Problem, Solution
from imcb.solvers.settings import Settings
from imcb.support.progress import progress, showing_progress
from imcb.support.streams import derive_seed

_FIRST_SETS, _MOST_SETS = 2048, 1 << 24  # per group
_ENTRIES = 100_000_000  # in the last sample, at the default ratio and memory
_WORK = 1.3e8  # entries that a stage's search reads, at the default ratio
_ERROR_SHARE = 0.35  # of the allowed shortfall, that sampling may take
_CHECKS_PER_SET = 2
_ATTEMPTS = 4  # at a floor, each with a wider margin


class Outcome(NamedTuple):
    """Bounds on the objective. With a floor that was not met, they are on the lowest coverage."""

    seeds: np.ndarray
    certificate: Certificate
    floor_met: bool = True

    def solution(self) -> Solution:
        return Solution(self.seeds, certificate=self.certificate)


def worst_off(problem: Problem) -> Solution:
    """Seeds that maximise the lowest coverage of a community."""
    return Balance(problem, Ledger(problem.settings)).worst().solution()


class Balance:
    def __init__(self, problem: Problem, ledger: Ledger, effort: float = 1) -> None:
        self.problem, self._ledger, self.models = problem, ledger, group_models(problem)
        self.matroid = Matroid.of(problem.community, problem.budgets)
        # The groups that the search tries to raise: never the last, which is the whole network.
        self.counted = np.arange(len(self.models)) < len(self.models) - 1
        # Asking for half the shortfall buys four times the work, within reason.
        self._allowed = max(1 - problem.settings.ratio, 1e-3) / math.sqrt(effort)
        self._effort = float(np.clip((0.05 / self._allowed) ** 2, 0.01, 4))
        self._searches, self._limit = 0, "sampling"

    def worst(self) -> Outcome:
        sample, seeds = self.staged(math.inf)
        return self._worst_on(sample, seeds)

    def _worst_on(self, sample: GroupSample, seeds: np.ndarray) -> Outcome:
        settings, real = self.problem.settings, slice(len(self.models) - 1)
        seeds = self.spread_among_equals(sample, seeds)
        lowest = sample.coverage(seeds)[real].min()
        if not lowest and not all_can_be_reached(self.models[real], self.matroid):
            return Outcome(seeds, certify(0, 0, "reached", settings, 0, 0))
        risk = self._ledger.next_round()
        # Only the bound of the community that is truly worst off has to hold.
        lower = self._lower_bounds(seeds, sample.sets, risk)[real].min()
        slope = (np.arange(len(self.models)) < real.stop) * 1.0
        bound = self._bound(sample, seeds, 0 * slope, slope, lowest)
        upper = binomial.upper_bound(math.floor(bound * sample.sets), sample.sets, risk / real.stop)
        return self._outcome(seeds, lower, upper, 1 - lowest / bound if bound else 0, sample)

    def above(self, floor: float) -> Outcome:
        """The most spread with every coverage at `floor` or more."""
        sample, seeds = self.staged(floor)
        groups, total = len(self.models), float(self.problem.campaign.worth.sum())
        level = self._with_margin(floor, sample)
        for _ in range(_ATTEMPTS):
            # A round has two risks: here for the floor and for the spread.
            lower = self._lower_bounds(seeds, sample.sets, self._ledger.next_round())
            short = floor - lower[:-1].min()
            lowest = sample.coverage(seeds)[:-1].min()
            if short <= 1e-12 or lowest < level:
                break
            level = min(1, max(level, lowest) + short + (level - floor) / 2)
            seeds = self.search(sample, seeds, level, 0.03)
        if short > 1e-12:
            self.counted[:-1] = True
            seeds = self.search(sample, seeds, math.inf, 0.03)
            return self._worst_on(sample, seeds)._replace(floor_met=False)

        risk = self._ledger.next_round()
        least = binomial.least_count(floor, sample.sets, risk / (groups - 1)) / sample.sets
        coverage = sample.coverage(seeds)
        need = np.append(np.minimum(least, coverage[:-1]), 0)
        bound = self._bound(
            sample, seeds, need, (np.arange(groups) == groups - 1) * 1.0, coverage[-1]
        )
        upper = binomial.upper_bound(math.floor(bound * sample.sets), sample.sets, risk)
        gap = 1 - coverage[-1] / bound
        return self._outcome(seeds, total * lower[-1], total * upper, gap, sample)

    def staged(self, floor: float) -> tuple[GroupSample, np.ndarray]:
        """Search three ever larger samples, ever more coolly. Return the last, with its seeds."""
        problem, seeds = self.problem, np.empty(0, np.int64)
        probes = [model.sample(BATCH, problem.seed, 1) for model in self.models]
        entries = sum(len(probe.members) for probe in probes) / BATCH  # per set of each group
        sets = min(_FIRST_SETS, self._fitting(entries))
        with progress("Balancing", 3, "stages") as advance, showing_progress(False):
            for stage, (heat, growth) in enumerate(((0.3, 1 / 10), (0.15, 1), (0.02, 0))):
                began = time.monotonic()
                sample = self.draw(sets, stage)
                rate = sample.sets / max(time.monotonic() - began, 1e-6)
                seeds = self._raise_lowest(sample, seeds, self._with_margin(floor, sample), heat)
                if growth:
                    lowest = min(sample.coverage(seeds)[self.counted].min(initial=1), floor)
                    limits = {
                        "sampling": self._wanted(max(lowest, 1 / sample.sets)),
                        "memory": self._fitting(entries),
                        "time": rate * (self._ledger.deadline - time.monotonic()) / 8,
                    }
                    self._limit = min(limits, key=limits.__getitem__)
                    sets = max(growth * limits[self._limit], sets)
                    del sample
                advance(1)
        return sample, seeds

    def draw(self, sets: float, purpose: int | str) -> GroupSample:
        identity = self._ledger.number, self.matroid.rank, purpose
        stream = derive_seed(self.problem.seed, "groups", *identity)
        return draw_groups(self.problem, self.models, BATCH * max(1, int(sets / BATCH)), stream)

    def _raise_lowest(
        self, sample: GroupSample, seeds: np.ndarray, floor: float, heat: float
    ) -> np.ndarray:
        """If some groups stay at 0 whatever is tried, go on to the next worst."""
        self.counted[:-1] = True
        seeds = self.search(sample, seeds, floor, heat)
        reached = sample.coverage(seeds) > 0
        if reached[:-1].all():
            return seeds
        self.counted &= reached
        return self.search(sample, seeds, floor, heat)

    def spread_among_equals(self, sample: GroupSample, seeds: np.ndarray) -> np.ndarray:
        """Seeds that are within one standard error for the worst-off count as equally good."""
        lowest = sample.coverage(seeds)[self.counted].min(initial=1)
        level = lowest - math.sqrt(lowest * (1 - lowest) / sample.sets)
        return self.search(sample, seeds, max(level, 0.995 * lowest), 0.02)

    def search(
        self, sample: GroupSample, seeds: np.ndarray, floor: float, heat: float
    ) -> np.ndarray:
        if not self.matroid.rank:
            return seeds
        self._searches += 1
        return anneal(
            *(sample, self.matroid, seeds, floor, self.counted),
            heat=heat,
            work=_WORK * self._effort * max(1, self.matroid.rank / 100),
            seed=derive_seed(self.problem.seed, "anneal", self._searches),
            threads=self.problem.threads,
            out_of_time=self._out_of_time,
        )

    def _out_of_time(self) -> bool:
        return time.monotonic() > self._ledger.deadline

    def _with_margin(self, floor: float, sample: GroupSample) -> float:
        """What seeds must show on the sample that chose them, to prove `floor` on a fresh one."""
        if floor >= 1:
            return floor
        return min(1.0, floor + 4 * math.sqrt(floor * (1 - floor) / sample.sets) + 4 / sample.sets)

    def _wanted(self, lowest: float) -> float:
        """The two bounds together lie about five standard errors apart."""
        error = _ERROR_SHARE * self._allowed
        return min(max((1 - lowest) / lowest * (5 / error) ** 2, 20 / error), _MOST_SETS)

    def _fitting(self, entries: float) -> float:
        groups = len(self.models)
        each = groups * bytes_per_set(entries / groups)
        gib = self.problem.settings.max_memory
        worthwhile = _ENTRIES * self._effort * max(1, gib / Settings().max_memory)
        return min(0.8 * gib * 2**30 / each, worthwhile / (entries + 4 * groups))

    def _lower_bounds(self, seeds: np.ndarray, sets: int, risk: float) -> np.ndarray:
        """On each group's coverage, from fresh sets or from what is reached for certain."""
        problem, batches = self.problem, range(_CHECKS_PER_SET * sets // BATCH)
        certain = seeds[problem.campaign.chance[seeds] == 1]
        sure = np.zeros(problem.graph.nodes)
        sure[problem.diffusion.within_reach(certain, surely=True)] = 1
        bounds = []
        with (
            progress("Checking", len(self.models), "communities") as advance,
            showing_progress(False),
        ):
            for group, model in enumerate(self.models):
                stream = derive_seed(problem.seed, "check", self._ledger.number, group)
                hits = model.count_covered(seeds, batches, stream, problem.threads)
                nodes = model.roots.nodes
                known = np.average(sure[nodes], weights=problem.campaign.worth[nodes])
                bounds.append(max(binomial.lower_bound(hits, BATCH * len(batches), risk), known))
                advance(1)
        return np.array(bounds)

    def _bound(
        self,
        sample: GroupSample,
        seeds: np.ndarray,
        need: np.ndarray,
        slope: np.ndarray,
        achieved: float,
    ) -> float:
        return upper_bound(
            *(sample, self.matroid, seeds, need, slope),
            enough=achieved / (1 - (1 - 1.3 * _ERROR_SHARE) * min(self._allowed, 1)),
            work=6e6 * self._effort,
            out_of_time=self._out_of_time,
        )

    def _outcome(
        self, seeds: np.ndarray, lower: float, upper: float, gap: float, sample: GroupSample
    ) -> Outcome:
        settings = self.problem.settings
        stop = "dual-gap" if gap > (1 - lower / upper) / 2 else self._limit
        stop = (
            "reached"
            if lower >= settings.ratio * upper
            else "time"
            if self._out_of_time()
            else stop
        )
        sets = sample.sets * len(self.models)
        return Outcome(seeds, certify(lower, upper, stop, settings, sets, gap))
