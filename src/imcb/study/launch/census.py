"""Counting the runs that a study has, and those that it will compute."""

from dataclasses import dataclass, field

from imcb.study.launch.arguments import Request
from imcb.study.plan.jobs import Plan
from imcb.study.plan.stored import Batch, StoredRuns
from imcb.study.store import Store
from imcb.support.messages import counted


@dataclass
class Census:
    total: int
    missing: int = 0
    exact: bool = True  # or else a network is yet to be read, and some of its runs may be stored
    causes: dict[str, str] = field(default_factory=dict)  # a sentence for each entry that is redone

    def lines(self) -> list[str]:
        grid = f"The grid has {counted(self.total, 'run')}"
        if not self.missing:
            return [f"{grid}, and all are stored."]
        stored = self.total - self.missing
        if self.exact:
            counts = f"{grid}: {stored:,} stored, and {self.missing:,} to compute."
        else:
            counts = f"{grid}: at least {stored:,} stored, and up to {self.missing:,} to compute."
        return [counts, *self.causes.values()]


def take_census(plan: Plan, request: Request) -> Census:
    census, store = Census(len(plan.grid)), plan.results / "store"
    runs = Store(store / "runs")
    # Failures that are about to be forgotten are sought in a folder that does not exist.
    failures = Store(store / ("forgotten" if request.retrying_failures else "failures"))
    unfinished = [
        job.task
        for job in plan.all_batches
        if request.retrying_failures or not plan.path(job, "jsonl").exists()
    ]
    if request.afresh or (unfinished and not any(store.glob("runs/[!.]*"))):
        return Census(census.total, census.total)
    for batch in unfinished:
        if grouping := runs.get(batch.grouping_key):
            _count(census, batch, StoredRuns(batch, grouping, runs, failures, plan.files))
        else:
            census.missing, census.exact = census.missing + sum(map(len, batch.series)), False
    return census


def _count(census: Census, batch: Batch, stored: StoredRuns) -> None:
    for chain in batch.chains():
        missing, variant = len(chain) - len(stored.settled(chain)[0]), chain[0].variant
        census.missing += missing
        if missing and (cause := stored.outdated.get(variant)):
            advice = stored.sources(variant).advice(cause)
            census.causes[variant.method] = (
                f"{variant.method} runs again, as {cause} has changed.{advice}"
            )
