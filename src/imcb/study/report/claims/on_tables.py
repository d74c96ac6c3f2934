"""The claims that Tables 2 to 5 make: our numbers against the published ones."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from functools import lru_cache

import numpy as np
import pandas as pd

from imcb.study.report import matching
from imcb.study.report.analysis.optimum import published_columns
from imcb.study.report.claims.margins import COVERAGE, SPREAD, all_of, decided, within
from imcb.study.report.claims.scope import with_failures
from imcb.study.report.claims.shortfall import shortfall
from imcb.study.report.claims.verdicts import Case, Claim, Outcome, exactly
from imcb.study.report.results import Dataset, Results, algorithm_title, published
from imcb.study.report.results.estimates import Estimate, average, jointly
from imcb.support.messages import listing, number

# Each published column is one run of a randomised algorithm.
SPREAD_TOLERANCE = 4  # percent
COVERAGE_TOLERANCE = 0.05
SCATTER = 3  # standard deviations of our runs
_MOST_SIZES = 25  # that the evidence lists

# The cases of one dataset, if the algorithm so named is taken to be behind the published numbers.
_Fit = Callable[[Results, Dataset, str], Iterable[Case]]


def _tabled(results: Results) -> Iterator[tuple[Dataset, int]]:
    """Yield the datasets of Tables 3 to 5, each with its number in the paper."""
    for dataset in results.datasets:
        if dataset.paper in (1, 2):
            yield dataset, dataset.paper


def rounds_to(count: int, printed: str) -> bool:
    """Tell whether `count` gives the printed thousands, to the printed digits.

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
            exactly(rounds_to(count, printed.at[dataset.paper, what])),
            {"ours": f"{count:,}", "paper": printed.at[dataset.paper, what]},
        )
        for dataset in results.datasets
        if dataset.paper
        for what, count in (("nodes", dataset.nodes), ("edges", dataset.edges))
    ]
    rule = "A count of nodes or edges holds if it rounds to the printed figure."
    statement = "The networks have as many nodes and edges as published"
    return Claim("table2", statement, "Table 2", rule, "a dataset of the paper", cases)


def communities(results: Results) -> Claim:
    cases = []
    for dataset, paper in _tabled(results):
        ours, theirs = results.sizes(dataset).tolist(), published.community_sizes(paper)
        shared = (Counter(ours) & Counter(theirs)).total()
        numbers = {
            "sizes found": f"{shared} of the paper's {len(theirs)}",
            "our communities": f"{len(ours)}",
            "our sizes": ", ".join(map(str, ours[:_MOST_SIZES]))
            + ("…" if len(ours) > _MOST_SIZES else ""),
        }
        obstacle = listing(matching.other_detection(dataset))
        cases.append(
            Case(dataset, dataset.title, exactly(ours == theirs), numbers, obstacle=obstacle)
        )
    return Claim(
        "communities",
        "The networks split into communities of the published sizes",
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
            matches = exactly(*(ours[beta] == theirs[beta] for beta in betas))
            obstacle = listing(matching.other_detection(dataset))
            cases.append(Case(dataset, dataset.title, matches, numbers, obstacle=obstacle))
    return Claim(
        "table3",
        "The community budgets add up to the published numbers of seeds",
        "Table 3",
        "A dataset holds if its community budgets sum to exactly the published total at every β.",
        "Dataset-1 or Dataset-2 at one of the paper's β",
        cases,
        [f"Here {difference}." for difference in matching.other_rounding(results) if cases],
    )


def community_columns(results: Results) -> Claim:
    return _columns(
        results,
        "community",
        "community budgets",
        f"A column holds if the interval of IMCB-Framework's mean spread is within "
        f"{SPREAD_TOLERANCE}% of what the column sums to, and if a community's mean coverage "
        f"differs from its entry by at most {COVERAGE_TOLERANCE}, averaged by community size.",
        _each_column,
        shortfall(results),
    )


def total_columns(results: Results) -> Claim:
    return _columns(
        results,
        "total",
        "one total budget",
        "A table's columns are taken together, as one run of Greedy (total budget). They hold if "
        f"their spread and their coverage ratio γ, averaged over β, are within {SCATTER} standard "
        f"deviations of our runs. However little or much our runs scatter, we allow between "
        f"{SPREAD} and {SPREAD_TOLERANCE}% of spread, and between {COVERAGE} and "
        f"{COVERAGE_TOLERANCE} of γ.",
        _as_one_run,
    )


def _columns(
    results: Results, kind: str, title: str, rule: str, fit: _Fit, note: str = ""
) -> Claim:
    algorithm = published.COLUMNS[f"{kind}_budget"]
    cases = [case for dataset, _ in _tabled(results) for case in fit(results, dataset, algorithm)]
    notes = [
        c.finding for c in published_columns(results) if c.impossible and c.algorithm == algorithm
    ]
    notes += filter(None, [note, _control(results, algorithm, fit, cases)])
    if cases and (differences := matching.other_parameters(results)):
        notes.append(f"Unlike in the paper, {listing(differences)}.")
    needs = f"{algorithm} under IC on Dataset-1 or Dataset-2, at one of the paper's β"
    statement = f"With {title}, each community is reached as much as published"
    claim = Claim(f"tables4and5-{kind}", statement, "Tables 4 and 5", rule, needs, cases, notes)
    return with_failures(results, claim, [algorithm])


def _control(results: Results, algorithm: str, fit: _Fit, cases: list[Case]) -> str:
    """Apply the rule to every other algorithm, which shows whether passing it means much."""
    found = []
    for dataset in dict.fromkeys(case.dataset for case in cases if case.counts):
        held = {c.label for c in cases if c.dataset == dataset and c.outcome == Outcome.HOLDS}
        rivals = {
            algorithm_title(name): {c.label for c in theirs if c.outcome == Outcome.HOLDS}
            for name in results.algorithms
            if name != algorithm and (theirs := list(fit(results, dataset, name)))
            if not any(case.run_once for case in theirs)
        }
        if held and rivals:
            alike = [name for name, passed in rivals.items() if passed >= held]
            passing = f", while {listing(alike)} would pass too" if alike else ""
            rejected = f"{len(rivals) - len(alike)} of the {len(rivals)}"
            found.append(f"On {dataset.title} it rejects {rejected}{passing}.")
    opening = "To check that this rule can fail, we also apply it to the study's other algorithms."
    return " ".join([opening, *found]) if found else ""


@lru_cache(maxsize=1)
def _published_coverage(results: Results, dataset: Dataset) -> pd.DataFrame | None:
    """Pair the communities once for all the algorithms that go through the rule."""
    return matching.published_coverage(results, dataset).get("imcb")


def _each_column(results: Results, dataset: Dataset, algorithm: str) -> Iterator[Case]:
    spreads = results.curve(dataset, "ic", algorithm)
    theirs = _published_coverage(results, dataset)
    ours = matching.mean_coverage(results, dataset, "ic", algorithm)
    obstacle = listing(matching.other_problem(results, dataset))
    totals = published.spreads(dataset.paper or 0)
    excesses = {b: spreads[b].scaled(100 / totals[b], -100) for b in totals if b in spreads}
    for (beta, excess), widened in zip(excesses.items(), jointly(excesses.values()), strict=True):
        distance = np.inf
        if theirs is not None:
            distance = np.average(abs(ours[beta] - theirs[beta]), weights=results.sizes(dataset))
        fits = all_of([within(widened, SPREAD_TOLERANCE), exactly(distance <= COVERAGE_TOLERANCE)])
        numbers = {
            "ours against paper": SPREAD.text(excess),
            "our spread": spreads[beta].text(),
            "paper": number(totals[beta]),
            "coverage differs by": "other communities" if theirs is None else f"{distance:.3f}",
        }
        label = f"{dataset.title}, β = {beta:g}"
        yield Case(dataset, label, fits, numbers, excess.run_once, obstacle)


def _as_one_run(results: Results, dataset: Dataset, algorithm: str) -> Iterator[Case]:
    """Judge a table's columns together, since at large β good algorithms all agree."""
    totals = published.spreads(dataset.paper or 0, "total_budget")
    ratios = published.coverage(dataset.paper or 0).groupby("beta").total_budget.mean()
    spread, ratio = (
        results.curve(dataset, "ic", algorithm, m) for m in ("spread", "coverage_ratio")
    )
    if not (betas := [beta for beta in totals if beta in spread]):
        return
    excess = average([spread[beta].scaled(100 / totals[beta], -100) for beta in betas])
    balance = average([ratio[beta].scaled(1, -ratios[beta]) for beta in betas])
    near, room = _typical(excess, SPREAD.size, SPREAD_TOLERANCE)
    as_even, ratio_room = _typical(balance, COVERAGE.size, COVERAGE_TOLERANCE)
    numbers = {
        "spread against paper": SPREAD.text(excess),
        "allowed": f"±{room:.1f}%",
        "γ against paper": COVERAGE.text(balance),
        "allowed for γ": f"±{ratio_room:.3f}",
    }
    obstacle = listing(matching.other_problem(results, dataset))
    yield Case(dataset, dataset.title, all_of([near, as_even]), numbers, excess.run_once, obstacle)


def _typical(excess: Estimate, least: float, most: float) -> tuple[Outcome, float]:
    """Decide whether one run could be this far from our mean, and return the distance allowed.

    A few runs may scatter little by luck, so a case fails only against the largest scatter that
    the runs leave possible.
    """
    room, widest = np.clip(SCATTER * np.array(excess.scatter), least, most)
    inside, outside = within(excess, room), within(excess, widest)
    return decided(inside == Outcome.HOLDS, outside == Outcome.FAILS), room
