"""A batch: the runs of one job. It takes what the store has, and computes the rest."""

import os
import signal
import tempfile
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from time import monotonic
from typing import TYPE_CHECKING, Any

import numpy as np

from imcb.network.communities import Partition
from imcb.network.graph import Network
from imcb.study.config.commands import placeholders_in
from imcb.study.config.naming import slug
from imcb.study.config.privacy import shareable
from imcb.study.jobs.job import JobFailed, other_job_is_running, report
from imcb.study.jobs.provenance import this_machine
from imcb.study.jobs.solving.costs import Clock
from imcb.study.jobs.solving.isolation import NO_LIMIT, RunFailed, Watch, attempted
from imcb.study.jobs.solving.sandbox import Outcome, Sandbox
from imcb.study.plan.files import SCRATCH_PREFIX
from imcb.study.plan.runs import Run
from imcb.study.plan.stored import Record, StoredRuns, timed_out
from imcb.study.store import key_of
from imcb.support.messages import shortened

if TYPE_CHECKING:
    from imcb.study.jobs.solving.solver import Solver

_LONGEST_REASON = 500
_TOGETHER_SECONDS = 30  # after which runs that share a process are stored
# A timeout is on the time of solving. These are allowed beyond it, for what is not on the clock.
_IMPORTING_SECONDS, _LOADING_SECONDS, _LOADING_SECONDS_PER_ARC = 120, 5, 5e-6
_KILLED = (-signal.SIGKILL, 128 + signal.SIGKILL) if hasattr(signal, "SIGKILL") else ()


@dataclass
class Worker:
    """Does a batch. `unchanged` raises an error if a file that went into the keys was edited."""

    stored: StoredRuns
    network: Network
    partition: Partition
    shards: Mapping[range, Path]
    unchanged: Callable[[], None]
    log: Path
    threads: int
    may_retry: bool = False  # whether a cluster would start this job again, with more memory

    def work(self) -> dict[str, Any]:
        """Return a record for each run, and what the user's code has read for them."""
        os.environ["NUMBA_NUM_THREADS"] = str(self.threads)  # Snakemake sets OpenMP's and others'
        stored, batch = self.stored, self.stored.batch
        self._next_look, self._shared_cores = 0.0, False
        with tempfile.TemporaryDirectory(prefix=SCRATCH_PREFIX) as scratch:
            self._scratch = Path(scratch)
            references = {batch.cell.model, *(series.variant.use or "" for series in batch.series)}
            self._sandbox = Sandbox(self._scratch, batch.folders, references)
            chains = [
                (chain, len(chain) - len(stored.settled(chain)[0])) for chain in batch.chains()
            ]
            if batch.model:
                self._solve_together([chain for chain, missing in chains if missing])
            # Scoring waits, since every page that is written between two forks has to be copied.
            # So for the progress bar, choosing and scoring each count as half of a run.
            chosen = [self._chosen(chain, missing) for chain, missing in chains]
            if batch.model:
                self._score_together([pair for found in chosen for pair in self._unscored(found)])
            records: list[Record] = []
            for found, (_, missing) in zip(chosen, chains, strict=True):
                records += self._scored(found)
                report(advance=missing / 2)
        reads = [(stored.sources(variant).code, one) for (variant, _), one in stored.used.items()]
        return {"runs": records, "reads": reads}

    def _chosen(self, chain: list[Run], missing: int) -> dict[Run, Record]:
        """Return the record of each run in a chain, with its seeds or with why it failed."""
        while True:
            found, run = self.stored.settled(chain)
            for failed in (failed for failed, record in found.items() if "status" in record):
                self._stop_if_asked(failed, found[failed])
            if run is None:
                report(advance=missing / 2)
                return found
            self._solve(run)

    def _solve(self, run: Run) -> None:
        variant, clock, sources = run.variant, Clock(), self.stored.sources(run.variant)
        work = self._solver.prepared(run, self.stored.budgets(run.budget), clock)
        if sources.code or variant.timeout or self.stored.batch.on_error == "record":
            watch = Watch(self._lateness(run, clock), "pss" if variant.command else "uss")
            outcome = self._sandbox.run(
                work, sources, self._log_of(run), watch, bool(variant.command)
            )
            self._keep(run, _with_children(outcome), outcome)
        else:
            self._keep(run, attempted(lambda: work(self._scratch, None)), None)

    def _solve_together(self, chains: list[list[Run]]) -> None:
        """Let built-in algorithms share a process, so that a user's model is compiled once.

        This stops at the first failure, which is then met again by a run on its own.
        """
        runs = [run for chain in chains if (run := self.stored.settled(chain)[1])]
        runs = [run for run in runs if run.variant.built_in and not run.variant.timeout]

        def some(scratch: Path, tracer: Any) -> list[Record]:
            began, records = monotonic(), list[Record]()
            while len(records) < len(runs) and monotonic() < began + _TOGETHER_SECONDS:
                run = runs[len(records)]
                work = solver.prepared(run, self.stored.budgets(run.budget), Clock())
                records.append(work(scratch, tracer))
            return records

        while runs:
            solver = self._solver
            outcome = self._sandbox.run(some, self.stored.sources(None), self._log_of(runs[0]))
            if isinstance(outcome.ended.answer, RunFailed):
                return
            for record in outcome.ended.answer:
                self._keep(runs.pop(0), record, outcome)

    def _keep(self, run: Run, answer: Record | RunFailed, outcome: Outcome | None) -> None:
        timeout, read = run.variant.timeout, outcome.settings if outcome else ()
        record: Record
        if isinstance(answer, RunFailed):
            record = timed_out(timeout or 0) if answer.status == "timeout" else _failed(run, answer)
            if self.may_retry and (
                answer.code in _KILLED or answer.reason.startswith("MemoryError")
            ):
                raise JobFailed(
                    f"{run} ran out of memory; give its entry more `memory`, or pass --retries 0 "
                    "to count that as the run's failure",
                    self._log_of(run),
                )
        elif timeout and answer["seconds"] > timeout:
            record = timed_out(timeout)
        else:
            record = {**answer, "machine": this_machine(), "shared_cores": self._shares_cores()}
        if "status" in record:
            record["log"] = str(self._log_of(run) if outcome else self.log)
            self._stop_if_asked(run, record)
        self.unchanged()
        settings = {name: value for name, value in run.settings if name in read}
        self.stored.keep(run, {**record, "settings": settings}, outcome.reads if outcome else None)

    def _stop_if_asked(self, run: Run, failure: Record) -> None:
        if self.stored.batch.on_error == "stop":
            raise JobFailed(f"{run} failed: {failure['reason']}", failure.get("log", self.log))

    def _lateness(self, run: Run, clock: Clock) -> Callable[[float], bool]:
        if not (limit := run.variant.timeout):
            return NO_LIMIT.is_late
        if "metrics" in placeholders_in(run.variant.command):  # it is judged by its own clock
            limit += _LOADING_SECONDS + _LOADING_SECONDS_PER_ARC * self.network.arcs
        return lambda seconds: clock.seconds > limit or seconds > limit + _IMPORTING_SECONDS

    def _shares_cores(self) -> bool:
        """Tell whether another job has shared the cores. Looking costs more than a tiny run."""
        if not self._shared_cores and monotonic() > self._next_look:
            self._next_look, self._shared_cores = monotonic() + 1, other_job_is_running()
        return self._shared_cores

    def _unscored(self, found: dict[Run, Record]) -> list[tuple[int, list[list[int]]]]:
        """List a chain's seed sets that lack scores, in groups that are the starts of one list."""
        groups: list[tuple[int, list[list[int]]]] = []
        for run, record in found.items():  # the longest comes first
            stream, nodes = run.scoring_seed(self.stored.batch.seed), record.get("nodes")
            if nodes is not None and not self.stored.scores(nodes, stream):
                if not (groups and groups[-1][1][0][: len(nodes)] == nodes):
                    groups.append((stream, []))
                groups[-1][1].append(nodes)
        return groups

    def _score(self, stream: int, seed_sets: list[list[int]]) -> list[Record]:
        from imcb.study.jobs.scoring import score_seeds

        how = self.partition.community, self.stored.batch.score_runs, stream, self.threads
        return score_seeds(seed_sets, self._solver.diffusion, *how)

    def _score_together(self, groups: list[tuple[int, list[list[int]]]]) -> None:
        """Score under a user's model, in one process of its own."""
        if not groups:
            return
        log = self.log.with_suffix(".scoring.log")
        work = lambda *given: [self._score(*group) for group in groups]  # noqa: E731
        ended, reads, _ = self._sandbox.run(work, self.stored.sources(None), log)
        if isinstance(ended.answer, RunFailed):
            raise JobFailed(f"the model {self.stored.batch.cell.model}: {ended.answer.reason}", log)
        for group, scores in zip(groups, ended.answer, strict=True):
            self._keep_scores(*group, scores, reads)

    def _keep_scores(
        self, stream: int, sets: list[list[int]], scores: list[Record], reads: Any
    ) -> None:
        self.unchanged()
        for nodes, one in zip(sets, scores, strict=True):
            self.stored.keep_scores(nodes, stream, one, reads)

    def _scored(self, found: dict[Run, Record]) -> list[Record]:
        """Add the scores and the labels to the seeds of a chain's runs."""
        for group in self._unscored(found):
            self._keep_scores(*group, self._score(*group), None)
        records = []
        for run, record in found.items():
            added: Record = {"run": run.identity}
            if (nodes := record.get("nodes")) is not None:
                spent = np.bincount(
                    self.partition.community[nodes], minlength=len(self.partition.names)
                )
                added |= self.stored.scores(nodes, run.scoring_seed(self.stored.batch.seed)) or {}
                added |= {"seeds": [self.network.labels[v] for v in nodes], "spent": spent.tolist()}
            records.append({**record, **added})
        return records

    @cached_property
    def _solver(self) -> "Solver":
        # A job that finds all of its runs in the store is spared the import of numba.
        from imcb.study.jobs.solving.solver import Solver

        batch = self.stored.batch
        given = batch.cell, self.network, self.partition.community, self.shards
        return Solver(*given, seed=batch.seed, threads=self.threads, scratch=self._scratch)

    def _log_of(self, run: Run) -> Path:
        # The digest tells apart the variants and sweeps whose readable names come out alike.
        folder = f"{slug(run.variant.name)[:80]}.{key_of(run.variant.name, run.settings)[:6]}"
        return self.log.parent / folder / f"{run.budget}.replicate={run.replicate}.log"


def _with_children(outcome: Outcome) -> Record | RunFailed:
    """Add what the guard has seen of the whole process tree to what the run knows of itself."""
    ended, record = outcome.ended, outcome.ended.answer
    if isinstance(record, RunFailed):
        return record
    record["cpu_seconds"] += ended.orphans_cpu_seconds
    if record["process_seconds"]:  # a program, whose largest process has been measured exactly
        return {**record, "peak_bytes": max(record["peak_bytes"], ended.children_bytes)}
    peak = record["peak_bytes"] and record["peak_bytes"] + ended.children_bytes
    return {**record, "peak_bytes": peak, "process_seconds": ended.seconds}


def _failed(run: Run, failure: RunFailed) -> Record:
    reason = shareable(" ".join(failure.reason.split()), run.variant.secrets)
    return {"status": failure.status, "reason": shortened(reason, _LONGEST_REASON)}
