"""A batch: the runs of one job. It takes what the store has, and computes the rest.

A batch is named by how its inputs are made, since the planner cannot know more. Its runs are stored
by what those inputs hold. So a change to a reader, or to a rule for budgets, costs only the runs
whose network or budgets come out differently.
"""

import hashlib
import tempfile
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property, partial
from pathlib import Path
from time import monotonic
from typing import TYPE_CHECKING, Any

import numpy as np

from imcb.errors import InputError
from imcb.network.budgets import budgets_from_beta
from imcb.network.communities import Partition
from imcb.network.graph import Network
from imcb.study.entries import slug
from imcb.study.jobs.provenance import this_machine, without_local_paths
from imcb.study.jobs.runs import NESTED, Budget, Cell, Run, RunFailed, Series
from imcb.study.jobs.solving.isolation import CAN_ISOLATE, attempted, isolated
from imcb.study.keys import Key
from imcb.study.store import Store, digest

if TYPE_CHECKING:
    from imcb.study.jobs.solving.solver import Solver

Record = dict[str, Any]

_LONGEST_REASON = 500


@dataclass(frozen=True)
class Batch:
    """Some runs of one cell, and the study's settings that they depend on."""

    cell: Cell
    series: list[Series]
    solvers: Mapping[str, str]  # for each variant, the digest of its code, files and parameters
    scorer: str  # the digest of the code that scores
    seed: int
    rounding: str
    score_runs: int
    on_error: str

    def runs(self) -> list[Run]:
        """List the runs so that their RR sets, and the budgets of each replicate, rise."""
        every = (run for series in self.series for run in series.runs(self.cell))
        return sorted(every, key=lambda run: (run.rr_sets.start, run.budget.order))


class RunStopped(InputError):
    """A run failed in a study that stops at the first failure."""

    def __init__(self, run: Run, reason: str, log: Path) -> None:
        super().__init__(f"{run} failed: {reason}")
        self.log = log


@dataclass
class Worker:
    """Does a batch. `unchanged` raises an error if a file that went into the keys was edited."""

    batch: Batch
    network: Network
    partition: Partition
    shards: Mapping[range, tuple[str, str]]
    store: Store
    failures: Store
    unchanged: Callable[[], None]
    log: Path
    threads: int
    files_read: set[str] = field(default_factory=set)  # by a user's function, in this job's runs

    def records(self) -> list[Record]:
        """Return a record for each run, with its seeds and scores, or with why it failed."""
        with tempfile.TemporaryDirectory(prefix="imcb-") as scratch:
            self._scratch = Path(scratch)
            # Scoring waits, since every page that is written between two forks has to be copied.
            return [
                {"run": run.identity, **(found if "status" in found else self._scored(run, found))}
                for run, found in list(self._outcomes())
            ]

    def _outcomes(self) -> Iterator[tuple[Run, Record]]:
        latest: dict[Run, Record] = {}  # of each replicate of the nested Greedy
        for run in self.batch.runs():
            chain = run._replace(budget=Budget())
            try:
                chosen = self._chosen(run, latest.get(chain))
            except RunFailed as failure:
                if self.batch.on_error == "stop":
                    own = self._log_of(run)
                    raise RunStopped(
                        run, failure.reason, own if own.exists() else self.log
                    ) from None
                yield run, {"status": failure.status, "reason": failure.reason}
            else:
                if run.variant.use == NESTED:
                    latest[chain] = chosen
                yield run, chosen

    def _chosen(self, run: Run, earlier: Record | None) -> Record:
        """Return the run's seeds from the store, or choose and store them, or raise `RunFailed`."""
        batch, timeout = self.batch, run.variant.timeout
        community, budgets = self._budgets(run.budget)
        streams = run.solving_seed(batch.seed), batch.cell.sampling_seed(batch.seed), run.replicate
        problem = self._content, batch.cell.model, run.budget.total, budgets.tolist(), run.settings
        key = Key.of("seeds", batch.solvers[run.variant.name], problem, streams).digest
        if chosen := self.store.get(key):
            if timeout and chosen["elapsed"] > timeout:  # it finished under a more generous limit
                raise _timed_out(timeout)
            return chosen
        failure_key = Key.of(key, run.variant.name, timeout).digest
        if batch.on_error == "record" and (known := self.failures.get(failure_key)):
            raise RunFailed(*known)
        if earlier and len(earlier["nodes"]) > budgets.sum():
            earlier = None
        try:
            chosen = self._solved(
                run, self._solver.prepared(run, community, budgets, earlier), earlier
            )
        except RunFailed as failure:
            reason = without_local_paths(" ".join(failure.reason.split()))[:_LONGEST_REASON]
            self.unchanged()
            if batch.on_error == "record":
                self.failures.put(failure_key, [failure.status, reason])
            raise RunFailed(failure.status, reason) from None
        self.unchanged()
        self.store.put(key, chosen)
        return chosen

    def _solved(self, run: Run, work: Callable[[Path], Record], earlier: Record | None) -> Record:
        timeout, spent = run.variant.timeout, earlier["elapsed"] if earlier else 0
        trusted = run.variant.built_in and not timeout and self.batch.on_error == "stop"
        began = monotonic()
        if trusted or not CAN_ISOLATE:
            chosen = attempted(partial(work, self._scratch))
        else:
            with tempfile.TemporaryDirectory(dir=self._scratch) as own:
                try:
                    left = timeout and timeout - spent
                    chosen = isolated(partial(work, Path(own)), self._log_of(run), left)
                except TimeoutError:
                    raise _timed_out(timeout or 0) from None
        self.files_read |= chosen.pop("files_read", set())
        elapsed = spent + monotonic() - began
        # A run that answered in time must not count as late for the time that it took to end.
        return {**chosen, "elapsed": min(elapsed, timeout or elapsed), "machine": this_machine()}

    def _scored(self, run: Run, chosen: Record) -> Record:
        """Add the scores and the labels to a run's seeds."""
        batch, nodes, community = self.batch, chosen["nodes"], self.partition.community
        how = batch.score_runs, run.scoring_seed(batch.seed)
        key = Key.of("scores", batch.scorer, self._content, batch.cell.model, nodes, how).digest
        if not (scores := self.store.get(key)):
            from imcb.study.jobs.scoring import score_seeds

            scores = score_seeds(nodes, self._solver.diffusion, community, *how, self.threads)
            self.unchanged()
            self.store.put(key, scores)
        spent = np.bincount(community[nodes], minlength=len(self.partition.names))
        return {
            **{name: value for name, value in chosen.items() if name != "nodes"},
            **scores,
            "budget": int(self._budgets(run.budget)[1].sum()),
            "seeds": [self.network.labels[node] for node in nodes],
            "spent": spent.tolist(),
        }

    @cached_property
    def _solver(self) -> "Solver":
        # A job that finds all of its runs in the store is spared the import of numba.
        from imcb.study.jobs.solving.solver import Solver

        given = self.batch.cell, self.network, self.partition.community, self.shards
        return Solver(*given, seed=self.batch.seed, threads=self.threads, scratch=self._scratch)

    @cached_property
    def _content(self) -> list[str]:
        arrays = (*self.network.graph.incoming, self.partition.community)
        return [hashlib.sha256(np.ascontiguousarray(array).data).hexdigest() for array in arrays]

    @cached_property
    def _budgets(self) -> Callable[[Budget], tuple[np.ndarray, np.ndarray]]:
        return cache(partial(constraint, self.partition, self.batch.rounding))

    def _log_of(self, run: Run) -> Path:
        # The digest tells apart the variants and sweeps whose readable names come out alike.
        mark = digest(repr((run.variant.name, run.settings)).encode())[:6]
        name = f"{run.budget}.replicate={run.replicate}.log"
        return self.log.parent / f"{slug(run.variant.name)[:80]}.{mark}" / name


def constraint(
    partition: Partition, rounding: str, budget: Budget
) -> tuple[np.ndarray, np.ndarray]:
    """Return the community in which each node counts as a seed, and those communities' budgets."""
    if budget.beta is None:
        return np.zeros_like(partition.community), np.array([budget.total], np.int64)
    return partition.community, budgets_from_beta(partition.sizes, budget.beta, rounding)


def _timed_out(seconds: float) -> RunFailed:
    return RunFailed("timeout", f"it took longer than the timeout of {seconds:g} s")
