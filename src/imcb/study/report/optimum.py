"""What the certificates say about the optimum, and about everything measured against it."""

import math
from dataclasses import dataclass

from imcb.study.report import published
from imcb.study.report.estimates import Estimate
from imcb.study.report.matching import has_published_sizes, other_problem
from imcb.study.report.results import Curve, Dataset, Results, is_pooled


@dataclass(frozen=True)
class Bounds:
    """With probability `confidence`, the optimum lies between `lower` and `upper`."""

    lower: float
    upper: float
    confidence: float


def bounds(results: Results, dataset: Dataset, model: str, pooled: bool) -> dict[float, Bounds]:
    """By β, from the first replicate: the tightest of several would hold with less confidence."""
    rows = results.rows(dataset, model, "certified-total" if pooled else "certified")
    return {
        row.beta: Bounds(row.certified_lower, row.certified_upper, row.certified_confidence)
        for row in rows.drop_duplicates("beta").itertuples()
        if row.certified_upper > 0
    }


def shares(results: Results, dataset: Dataset, model: str, algorithm: str) -> Curve:
    """Spread in percent of the upper bound, so the share of the optimum is at least this."""
    bound = bounds(results, dataset, model, is_pooled(algorithm))
    return {
        beta: spread.scaled(100 / bound[beta].upper)
        for beta, spread in results.curve(dataset, model, algorithm).items()
        if beta in bound
    }


def all_shares(results: Results, algorithm: str) -> list[Estimate]:
    return [
        share
        for dataset in results.datasets
        for model in results.models
        for share in shares(results, dataset, model, algorithm).values()
    ]


@dataclass(frozen=True)
class Price:
    """The spread that community budgets give up against one total budget, in percent."""

    dataset: Dataset
    model: str
    beta: float
    measured: Estimate  # between the two seed sets that were found
    at_least: float  # between the two optima, with probability `confidence`
    at_most: float
    confidence: float


def prices(results: Results) -> list[Price]:
    found = []
    for dataset in results.datasets:
        for model in results.models:
            own, pooled = (bounds(results, dataset, model, kind) for kind in (False, True))
            leads = results.leads(dataset, model, "certified", "certified-total")
            for beta in sorted(own.keys() & pooled.keys() & leads.keys()):
                tight, free = own[beta], pooled[beta]
                # Pooling the budgets only widens the choice, so the price is never negative.
                least = 1 - tight.upper / free.lower if free.lower > tight.upper else 0
                most = max(0, 1 - tight.lower / free.upper)
                confidence = max(0, tight.confidence + free.confidence - 1)
                measured = leads[beta].scaled(-1)
                found.append(
                    Price(dataset, model, beta, measured, 100 * least, 100 * most, confidence)
                )
    return found


@dataclass(frozen=True)
class PublishedColumn:
    """A column of Table 4 or 5, summed to a spread, beside the bound for its budgets."""

    dataset: Dataset
    algorithm: str
    beta: float
    spread: float
    bound: Bounds
    allowance: float  # what the paper's own simulation and rounding could add

    @property
    def above_bound(self) -> bool:
        return self.spread > self.bound.upper

    @property
    def impossible(self) -> bool:
        return self.spread > self.bound.upper + self.allowance

    @property
    def name(self) -> str:
        kind = "total" if is_pooled(self.algorithm) else "community"
        table = 4 if self.dataset.paper == 1 else 5
        return f"Table {table}'s {kind}-budget column at β = {self.beta:g}"

    @property
    def finding(self) -> str:
        sums = (
            f"{self.name} sums to {self.spread:.1f} nodes, but no seeds within its budget reach "
            f"more than {self.bound.upper:.1f} ({100 * self.bound.confidence:g}% confidence)"
        )
        if self.impossible:
            return f"{sums}. It cannot be right."
        return f"{sums}. Simulation error in the paper could explain that much."


def published_columns(results: Results) -> list[PublishedColumn]:
    """Every published column that this study has a bound for, on the paper's very problem."""
    columns = []
    for dataset in results.datasets:
        if other_problem(results, dataset) or not has_published_sizes(results, dataset):
            continue
        for column, algorithm in published.COLUMNS.items():
            pooled = is_pooled(algorithm)
            bound = bounds(results, dataset, "ic", pooled)
            runs = results.rows(dataset, "ic", "certified-total" if pooled else "certified")
            for beta, spread in published.spreads(dataset.paper or 0, column).items():
                if beta in bound:
                    our_error = runs.spread_se[runs.beta == beta].mean()
                    their_error = our_error * math.sqrt(results.score_runs / published.CASCADES)
                    allowance = 3 * their_error + 0.0005 * dataset.nodes
                    columns.append(
                        PublishedColumn(dataset, algorithm, beta, spread, bound[beta], allowance)
                    )
    return columns
