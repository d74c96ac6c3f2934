"""What the certificates say about the optimum, and about everything measured against it."""

import math
from dataclasses import dataclass

from imcb.study.report.matching import has_published_sizes, other_problem
from imcb.study.report.results import Curve, Dataset, Results, published
from imcb.study.report.results.estimates import Estimate

# What the paper's own error may add to a column: by scoring, and by rounding to three decimals.
_STANDARD_ERRORS, _ROUNDING = 3, 0.0005


@dataclass(frozen=True)
class Bounds:
    """With probability `confidence`, the optimum lies between `lower` and `upper`."""

    lower: float
    upper: float
    confidence: float


def bounds(results: Results, dataset: Dataset, model: str, pooled: bool) -> dict[float, Bounds]:
    """Return the first replicate's bounds by β. The tightest of several would be less certain."""
    rows = results.rows(dataset, model, "certified-total" if pooled else "certified")
    columns = ("beta", "certified_lower", "certified_upper", "certified_confidence")
    first: dict[float, Bounds] = {}
    for beta, *proved in zip(*(rows[column].tolist() for column in columns), strict=True):
        first.setdefault(beta, Bounds(*proved))
    return {beta: bound for beta, bound in first.items() if bound.upper > 0 and beta > 0}


def shares(results: Results, dataset: Dataset, model: str, algorithm: str) -> Curve:
    """Return the spread in percent of the upper bound. The share of the optimum is no less."""
    pooled = algorithm in results.variants and results.variants[algorithm].pooled
    bound = bounds(results, dataset, model, pooled)
    return {
        beta: spread.scaled(100 / bound[beta].upper)
        for beta, spread in results.curve(dataset, model, algorithm).items()
        if beta in bound
    }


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
        kind = "total" if self.algorithm.endswith("-total") else "community"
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
    """List the published columns that the study has a bound for, if it poses the same problem."""
    columns = []
    for dataset in results.datasets:
        if other_problem(results, dataset) or not has_published_sizes(results, dataset):
            continue
        for column, algorithm in published.COLUMNS.items():
            pooled = algorithm.endswith("-total")
            bound = bounds(results, dataset, "ic", pooled)
            runs = results.rows(dataset, "ic", "certified-total" if pooled else "certified")
            for beta, spread in published.spreads(dataset.paper or 0, column).items():
                if beta in bound:
                    our_error = runs.spread_se[runs.beta == beta].mean()
                    their_error = our_error * math.sqrt(results.score_runs / published.CASCADES)
                    allowance = _STANDARD_ERRORS * their_error + _ROUNDING * dataset.nodes
                    columns.append(
                        PublishedColumn(dataset, algorithm, beta, spread, bound[beta], allowance)
                    )
    return columns
