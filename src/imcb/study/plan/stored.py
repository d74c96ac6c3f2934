"""Finding a batch's runs in the store, and keeping them there.

A batch is named by how its inputs are made, since the planner cannot know more. Its runs are stored
by what those inputs hold. So a change to a reader, or to a rule for budgets, costs only the runs
whose network or budgets come out differently.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any, TypedDict

from imcb.network.budgets import budgets_from_beta
from imcb.study.config.commands import filled
from imcb.study.config.variants import Budget, Variant, text_of
from imcb.study.plan.code import Code
from imcb.study.plan.files import Files
from imcb.study.plan.reads import Reads, Sources, UserCode
from imcb.study.plan.runs import Cell, Run, Series
from imcb.study.store import Store, key_of

Record = dict[str, Any]

COSTS = ("seconds", "cpu_seconds", "process_seconds", "peak_bytes", "timed", "metrics")


class Grouping(TypedDict):
    """What the keys of runs need to know about a network and its communities."""

    content: list[str]  # digests of their arrays
    sizes: list[int]
    budgets: list[int] | None  # from the dataset's file of `budgets`


def budgets_of(grouping: Grouping, rounding: str, budget: Budget) -> list[int]:
    """Return a budget for each community, or one for the whole network."""
    if budget.total is not None:
        return [budget.total]
    if budget.beta is None:
        return grouping["budgets"] or []
    return budgets_from_beta(grouping["sizes"], budget.beta, rounding).tolist()


@dataclass(frozen=True)
class Batch:
    """The runs of one job, and the study's settings that they depend on."""

    cell: Cell
    series: list[Series]
    solvers: Mapping[str, tuple[Code, str]]  # for each variant, our code and a digest of its entry
    scorer: Code
    model: UserCode | None  # unless it is IC or LT
    grouping_key: str  # under which the store has its `Grouping`, so that the planner can count
    folders: list[str]  # where a user's modules are looked for, after the working folder
    seed: int
    rounding: str
    score_runs: int
    on_error: str

    def chains(self) -> list[list[Run]]:
        """List the runs in the order of their RR sets. Nested ones come together, as one chain."""
        every = (chain for series in self.series for chain in series.chains(self.cell))
        return sorted(every, key=lambda chain: (chain[0].replicate, chain[0].budget.order))

    def user_code(self, variant: Variant | None) -> list[UserCode]:
        """List the user's code that chooses a variant's seeds, or for None that which scores."""
        model = [self.model] if self.model and not (variant and variant.command) else []
        if variant is None or variant.built_in:
            return model
        texts = {key: text_of(value) for key, value in variant.parameters.items()}
        words = [*(filled(word, texts) for word in variant.command), *texts.values()]
        return [UserCode(variant.method, words, variant.files), *model]


class StoredRuns:
    """The store as one batch sees it. A record holds a run's seeds, or else why it failed."""

    def __init__(
        self, batch: Batch, grouping: Grouping, runs: Store, failures: Store, files: Files
    ) -> None:
        self.batch, self._grouping, self._runs, self._failures = batch, grouping, runs, failures
        self.used: dict[tuple[Variant | None, str], Reads] = {}  # by the records that were found
        self.outdated: dict[Variant, str] = {}  # what has changed, where a record was passed over
        self.budgets = cache(lambda budget: budgets_of(grouping, batch.rounding, budget))
        self.sources = cache(lambda variant: Sources(batch.user_code(variant), files))
        self._change = cache(self._change_since)
        self._solvers = {name: key_of(c.key(), own) for name, (c, own) in batch.solvers.items()}
        self._scorer = batch.scorer.key()
        self._sampling_seed = batch.cell.sampling_seed(batch.seed)

    def total(self, run: Run) -> int:
        return sum(self.budgets(run.budget))

    def settled(self, chain: list[Run]) -> tuple[dict[Run, Record], Run | None]:
        """Return the stored records of a chain's runs, and the run to make next if any is missing.

        The largest run serves the smaller ones. If a built-in algorithm fails there, as by a
        timeout, the next smaller run is tried, so that nesting changes no result.
        """
        found: dict[Run, Record] = {}
        longer: Record | None = None
        missing = None
        for run in sorted(chain, key=self.total, reverse=True):
            if longer and not run.variant.built_in:
                found[run] = _prefix(longer, self.total(run))
            elif longer := self._find(run):
                found[run] = longer
            else:
                missing = missing or run
                if not run.variant.built_in:
                    break
        return found, missing

    def keep(self, run: Run, record: Record, reads: Reads | None) -> None:
        """Store a run's seeds or its failure. `record["settings"]` has those that it read."""
        record = {**record, "total": self.total(run), "reads": self._kept(run.variant, reads)}
        if "status" in record:
            self._failures.put_version(self._failure_key(run), _version(record), record)
        elif self._has_versions(run):
            self._runs.put_version(self._key(run), _version(record), record)
        else:
            self._runs.put(self._key(run), record)

    def scores(self, nodes: list[int], stream: int) -> Record | None:
        key = self._score_key(nodes, stream)
        if not self.batch.model:
            return self._runs.get(key)
        return next((r for r in self._runs.versions(key) if self._is_current(None, r)), None)

    def keep_scores(
        self, nodes: list[int], stream: int, scores: Record, reads: Reads | None
    ) -> None:
        if key := self._kept(None, reads):
            self._runs.put_version(self._score_key(nodes, stream), key, {**scores, "reads": key})
        else:
            self._runs.put(self._score_key(nodes, stream), scores)

    def _find(self, run: Run) -> Record | None:
        key, total, timeout = self._key(run), self.total(run), run.variant.timeout
        stored = self._runs.versions(key) if self._has_versions(run) else [self._runs.get(key)]
        for record in sorted(self._applying(run, stored), key=lambda record: record["total"]):
            late = timeout and record["seconds"] > timeout  # it had a more generous limit
            if record["total"] == total and late:
                return timed_out(timeout or 0)
            if record["total"] >= total and not late:
                return _prefix(record, total)
        if self.batch.on_error == "stop":
            return None
        return next(self._applying(run, self._failures.versions(self._failure_key(run))), None)

    def _applying(self, run: Run, records: list[Record | None]) -> Iterator[Record]:
        settings = dict(run.settings).items()
        for record in filter(None, records):
            if record.get("settings", {}).items() <= settings and self._is_current(
                run.variant, record
            ):
                yield record

    def _is_current(self, variant: Variant | None, record: Record) -> bool:
        return not (record["reads"] and self._change(variant, record["reads"]))

    def _change_since(self, variant: Variant | None, key: str) -> str | None:
        if (variant, key) in self.used:
            return None
        if (reads := self._runs.get(key)) is None:
            return "the store"
        if not (cause := self.sources(variant).change_since(reads)):
            self.used[variant, key] = reads
        elif variant:
            self.outdated[variant] = cause
        return cause

    def _kept(self, variant: Variant | None, reads: Reads | None) -> str | None:
        """Store what a run has read. That is the same for most runs, so they share one record."""
        if reads is None:
            return None
        if (variant, key := key_of(reads)) not in self.used:
            self._runs.put(key, reads)
            self.used[variant, key] = reads
            self._change.cache_clear()
        return key

    def _has_versions(self, run: Run) -> bool:
        return bool(self.sources(run.variant).code) or run.is_nested

    def _key(self, run: Run) -> str:
        batch, variant = self.batch, run.variant
        # Any longer run of a nested built-in algorithm will do, so its key leaves the budget out.
        any_budget = variant.built_in and run.is_nested
        budgets = None if any_budget else (run.budget.total, self.budgets(run.budget))
        # The settings that a user's function has read are in its record instead.
        problem = (
            self._grouping["content"],
            batch.cell.model,
            budgets,
            variant.built_in and run.settings,
        )
        streams = run.solving_seed(batch.seed), self._sampling_seed, run.replicate
        return key_of("seeds", self._solvers[variant.name], problem, streams)

    def _failure_key(self, run: Run) -> str:
        variant = run.variant
        return key_of(
            self._key(run), self.total(run), variant.name, variant.timeout, variant.memory
        )

    def _score_key(self, nodes: list[int], stream: int) -> str:
        instance = self._grouping["content"], self.batch.cell.model, self.batch.score_runs
        return key_of("scores", self._scorer, instance, sorted(nodes), stream)


def timed_out(seconds: float) -> Record:
    return {"status": "timeout", "reason": f"it took longer than the timeout of {seconds:g} s"}


def _version(record: Record) -> str:
    return key_of(record["reads"], record.get("settings"), record["total"])


def _prefix(record: Record, total: int) -> Record:
    """Return the record of a run's first seeds, which have no cost or proof of their own."""
    if "status" in record or record["total"] == total:
        return record
    cut = {name: record[name][:total] for name in ("nodes", "in_sample")}
    return {**record, **cut, **dict.fromkeys(COSTS), "certificate": None, "total": total}
