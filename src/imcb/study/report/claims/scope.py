"""Which of a study's datasets and models a claim is about, and what the study leaves out."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from imcb.study.report import matching, published
from imcb.study.report.claims.verdicts import Case, Claim, Outcome
from imcb.study.report.estimates import Estimate
from imcb.study.report.results import Dataset, Results, model_title
from imcb.support.messages import listing

BOTH_MODELS = ("ic", "lt")
SMALL = "Dataset-1 or Dataset-2"


class Series(NamedTuple):
    dataset: Dataset
    model: str
    label: str

    def case(self, outcome: Outcome, numbers: dict[str, str], *evidence: Estimate) -> Case:
        run_once = frozenset(name for estimate in evidence for name in estimate.run_once)
        return Case(self.dataset, self.label, outcome, numbers, run_once)


def all_series(
    results: Results, papers: Sequence[int] = (1, 2), models: Sequence[str] = BOTH_MODELS
) -> Iterator[Series]:
    """What the paper made a claim about, and everything run on networks that are not its own."""
    for dataset in results.datasets:
        for model in results.models:
            # A claim on Dataset-3 alone has no parallel.
            own = dataset.paper is None and 1 in papers
            if own or (dataset.paper in papers and model in models):
                yield Series(dataset, model, f"{dataset.title}, {model_title(model)}")


def with_scope(
    results: Results,
    claim: Claim,
    papers: Sequence[int] = (1, 2),
    models: Sequence[str] = BOTH_MODELS,
) -> Claim:
    """Note where the grid behind a verdict is narrower than the paper's, or set up otherwise."""
    tested = list(dict.fromkeys(case.dataset for case in claim.counted))
    if not tested:
        return claim
    missing = [f"Dataset-{n}" for n in papers if n not in {dataset.paper for dataset in tested}]
    missing += [model_title(model) for model in models if model not in results.models]
    notes = [f"This grid leaves out {listing(missing)}."] if missing else []
    differences = [text for d in tested for text in matching.other_problem(results, d)]
    differences += matching.other_parameters(results)
    for dataset in tested:
        if (betas := tuple(results.betas(dataset))) != published.BETAS[dataset.paper or 0]:
            differences.append(f"{dataset.title} ran at β = {listing(f'{b:g}' for b in betas)}")
    if differences:
        notes.append(f"Unlike in the paper, {'; '.join(dict.fromkeys(differences))}.")
    return replace(claim, notes=[*claim.notes, *notes])
