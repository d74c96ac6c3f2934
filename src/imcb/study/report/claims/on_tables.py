"""The claims that Tables 2 to 5 make: our numbers against the published ones."""

from collections import Counter
from collections.abc import Iterator
from decimal import Decimal

import numpy as np

from imcb.study.report import matching, published
from imcb.study.report.claims.verdicts import Case, Claim, outcome
from imcb.study.report.optimum import published_columns
from imcb.study.report.results import Dataset, Results, algorithm_title, is_pooled
from imcb.support.messages import listing, number

SPREAD_TOLERANCE = 4  # percent; each published column is one run of a randomised algorithm
# Under a total budget the seeds move between communities from run to run, so it gets more room.
COVERAGE_TOLERANCE = {"imcb": 0.05, "greedy-total": 0.10}


def _tabled(results: Results) -> Iterator[tuple[Dataset, int]]:
    """The datasets of Tables 3 to 5, with their numbers."""
    for dataset in results.datasets:
        if dataset.paper in (1, 2):
            yield dataset, dataset.paper


def rounds_to(count: int, printed: str) -> bool:
    """Whether `count` gives the printed thousands, to the printed digits.

    >>> rounds_to(379, "0.4K"), rounds_to(914, "1.01K")
    (True, False)
    """
    thousands = Decimal(printed.removesuffix("K"))
    return (Decimal(count) / 1000).quantize(thousands) == thousands


def dataset_sizes(results: Results) -> Claim:
    printed = published.table2()
    cases = [
        Case(
            dataset,
            f"{dataset.title}, {what}",
            outcome(rounds_to(count, printed.at[dataset.paper, what])),
            {"ours": f"{count:,}", "paper": printed.at[dataset.paper, what]},
        )
        for dataset in results.datasets
        if dataset.paper
        for what, count in (("nodes", dataset.nodes), ("edges", dataset.edges))
    ]
    rule = "A count of nodes or edges holds if it rounds to the printed figure."
    statement = "The datasets have the sizes of Table 2"
    return Claim("table2", statement, "Table 2", rule, "a dataset of the paper", cases)


def communities(results: Results) -> Claim:
    cases = []
    for dataset, paper in _tabled(results):
        ours, theirs = results.sizes(dataset).tolist(), published.community_sizes(paper)
        shared = (Counter(ours) & Counter(theirs)).total()
        numbers = {
            "sizes found": f"{shared} of the paper's {len(theirs)}",
            "our communities": f"{len(ours)}",
            "our sizes": ", ".join(map(str, ours[:25])) + ("…" if len(ours) > 25 else ""),
        }
        obstacle = listing(matching.other_detection(dataset))
        cases.append(
            Case(dataset, dataset.title, outcome(ours == theirs), numbers, obstacle=obstacle)
        )
    return Claim(
        "communities",
        "CNM finds the paper's communities",
        "Tables 4 and 5",
        "A dataset holds if detection gives exactly the published list of community sizes.",
        "Dataset-1 or Dataset-2",
        cases,
    )


def budgets(results: Results) -> Claim:
    cases = []
    for dataset, paper in _tabled(results):
        ours, theirs = results.total_budgets(dataset), published.table3(paper)
        if betas := [beta for beta in theirs if beta in ours]:
            numbers = {
                "ours": ", ".join(str(ours[beta]) for beta in betas),
                "paper": ", ".join(str(theirs[beta]) for beta in betas),
                "at β": ", ".join(f"{beta:g}" for beta in betas),
            }
            matches = outcome(*(ours[beta] == theirs[beta] for beta in betas))
            obstacle = listing(matching.other_detection(dataset))
            cases.append(Case(dataset, dataset.title, matches, numbers, obstacle=obstacle))
    return Claim(
        "table3",
        "The budgets add up to those of Table 3",
        "Table 3",
        "A dataset holds if its community budgets sum to exactly the published total at every β.",
        "Dataset-1 or Dataset-2 at one of the paper's β",
        cases,
        [f"Here {difference}." for difference in matching.other_rounding(results) if cases],
    )


def coverage_columns(results: Results, column: str) -> Claim:
    algorithm = published.COLUMNS[column]
    kind = "total" if is_pooled(algorithm) else "community"
    cases = [
        case
        for dataset, paper in _tabled(results)
        for case in _column_cases(results, dataset, paper, column)
    ]
    notes = [
        c.finding for c in published_columns(results) if c.impossible and c.algorithm == algorithm
    ]
    if cases and (differences := matching.other_parameters(results)):
        notes.append(f"Unlike in the paper, {listing(differences)}.")
    return Claim(
        f"tables4and5-{kind}",
        f"Tables 4 and 5 hold: {'a total budget' if is_pooled(algorithm) else 'community budgets'}",
        "Tables 4 and 5",
        f"A column holds if the mean spread of {algorithm_title(algorithm)} is within "
        f"{SPREAD_TOLERANCE}% of what the column sums to, and the communities' coverage differs "
        f"from it by at most {COVERAGE_TOLERANCE[algorithm]:.2f}, averaged by community size.",
        f"{algorithm} under IC on Dataset-1 or Dataset-2, at one of the paper's β",
        cases,
        notes,
    )


def _column_cases(results: Results, dataset: Dataset, paper: int, column: str) -> Iterator[Case]:
    algorithm = published.COLUMNS[column]
    spreads = results.curve(dataset, "ic", algorithm)
    ours = matching.mean_coverage(results, dataset, "ic", algorithm)
    theirs = matching.published_coverage(results, dataset).get(algorithm)
    obstacle = listing(matching.other_problem(results, dataset))
    for beta, total in published.spreads(paper, column).items():
        if beta not in spreads:
            continue
        excess = spreads[beta].scaled(100 / total, -100)
        distance = np.inf
        if theirs is not None:
            distance = np.average(abs(ours[beta] - theirs[beta]), weights=results.sizes(dataset))
        close = abs(excess.value) <= SPREAD_TOLERANCE and distance <= COVERAGE_TOLERANCE[algorithm]
        numbers = {
            "ours against paper": excess.text("+.1f", "%"),
            "our spread": spreads[beta].text(),
            "paper": number(total),
            "coverage differs by": "other communities" if theirs is None else f"{distance:.3f}",
        }
        label = f"{dataset.title}, β = {beta:g}"
        yield Case(dataset, label, outcome(close), numbers, excess.run_once, obstacle)
