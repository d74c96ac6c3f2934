"""Which of a study's datasets and models a claim is about, and what the study leaves out."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from imcb.study.report import matching
from imcb.study.report.claims.verdicts import Case, Claim, Outcome
from imcb.study.report.results import (
    Curve,
    Dataset,
    Results,
    algorithm_title,
    model_title,
    published,
)
from imcb.study.report.results.estimates import Estimate
from imcb.support.messages import counted, listing

BOTH_MODELS = ("ic", "lt")
SMALL = "Dataset-1 or Dataset-2"
OTHER_BETAS = ", other β"  # ends the label of a series that is off the paper's grid


class Series(NamedTuple):
    """One dataset under one model, at the β of the paper or else at the others.

    The paper's claims are about its own grid. So on its datasets, other β make a series of their
    own, whose cases are shown but do not count. On other networks one series has every β.
    """

    results: Results
    dataset: Dataset
    model: str
    label: str
    off_grid: bool = False

    def has(self, beta: float) -> bool:
        paper = self.dataset.paper
        return paper is None or (beta in published.BETAS[paper]) != self.off_grid

    def within(self, curve: Curve) -> Curve:
        return {beta: estimate for beta, estimate in curve.items() if self.has(beta)}

    def curve(self, algorithm: str, measure: str = "spread") -> Curve:
        return self.within(self.results.curve(self.dataset, self.model, algorithm, measure))

    def leads(self, algorithm: str, rival: str) -> Curve:
        return self.within(self.results.leads(self.dataset, self.model, algorithm, rival))

    def case(self, outcome: Outcome, numbers: dict[str, str], *evidence: Estimate) -> Case:
        run_once = frozenset(name for estimate in evidence for name in estimate.run_once)
        return Case(self.dataset, self.label, outcome, numbers, run_once, off_grid=self.off_grid)


def all_series(
    results: Results, papers: Sequence[int] = (1, 2), models: Sequence[str] = BOTH_MODELS
) -> Iterator[Series]:
    """Yield what the paper made a claim about, and what the study ran beside that."""
    for dataset in filter(results.betas, results.datasets):
        for model in results.models:
            label = f"{dataset.title}, {model_title(model)}"
            # Other networks stand in for Datasets 1 and 2, but not in a claim on Dataset-3 alone.
            if dataset.paper is None and 1 in papers:
                yield Series(results, dataset, model, label)
            elif dataset.paper in papers and model in models:
                yield Series(results, dataset, model, label)
                others = Series(results, dataset, model, label + OTHER_BETAS, off_grid=True)
                if any(map(others.has, results.betas(dataset))):
                    yield others


def with_failures(results: Results, claim: Claim, algorithms: Sequence[str]) -> Claim:
    """Count the failed runs of the algorithms that a claim is about, or of all if none is named.

    Those on any dataset count, since one on which every run failed has no case to say so.
    """
    failed = Counter(results.failures.algorithm)
    text = listing(
        f"{counted(count, 'failed run')} of {algorithm_title(name)}"
        for name, count in failed.items()
        if name in algorithms or not algorithms
    )
    return replace(claim, failed=text)


def with_scope(
    results: Results,
    claim: Claim,
    papers: Sequence[int] = (1, 2),
    models: Sequence[str] = BOTH_MODELS,
    algorithms: Sequence[str] = (),
) -> Claim:
    """Note where the grid behind a verdict is narrower than the paper's, or set up otherwise."""
    claim = with_failures(results, claim, algorithms)
    tested = list(dict.fromkeys(case.dataset for case in claim.counted))
    if not tested:
        return claim
    missing = [f"Dataset-{n}" for n in papers if n not in {dataset.paper for dataset in tested}]
    missing += [model_title(model) for model in models if model not in results.models]
    notes = [f"This grid leaves out {listing(missing)}."] if missing else []
    differences = matching.other_settings(results, tested)
    for dataset in tested:
        ran = results.betas(dataset)
        if left_out := [f"{b:g}" for b in published.BETAS[dataset.paper or 0] if b not in ran]:
            differences.append(f"{dataset.title} did not run at β = {listing(left_out, 'or')}")
    if differences:
        notes.append(f"Unlike in the paper, {'; '.join(dict.fromkeys(differences))}.")
    return replace(claim, notes=[*claim.notes, *notes])
