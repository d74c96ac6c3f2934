"""What the sweeps show: each swept key's spreads, and how Greedy gains from more cascades."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

from imcb.study.report.results import (
    AXES,
    BETTER,
    Curve,
    Results,
    cell_title,
)
from imcb.study.report.results.estimates import NEGLIGIBLE, Estimate

_TITLES = {
    "dt": "the step Δt",
    "epsilon": "ε as a share of the nodes",
    "failure_odds": "N, the odds against a poor sample",
    "gradient_samples": "λ, the samples per gradient",
    "pipage": "the pipage rounding",
    "greedy_runs": "Greedy's cascades per candidate",
}
_NULLS = {"gradient_samples": "exact", "max_seconds": "no limit"}


@dataclass(frozen=True)
class SweptCell:
    """The sweep of one key on one dataset and model."""

    key: str
    label: str
    curves: dict[str, dict[str, Curve]]  # the spread by algorithm, value and β
    # IMCB-Framework's spread as "imcb" and as BETTER, unless it is being swept itself.
    framework: dict[str, Curve]
    axis: str  # one of AXES

    @property
    def values(self) -> list[str]:
        return list(dict.fromkeys(value for curves in self.curves.values() for value in curves))

    @property
    def betas(self) -> list[float]:
        """The budgets, which are totals if that is the axis."""
        return sorted({x for by in self.curves.values() for curve in by.values() for x in curve})


def keys(results: Results) -> list[str]:
    return sorted(set(results.swept.key))


def title(key: str) -> str:
    return _TITLES.get(key, key)


def shown(key: str, value: str) -> str:
    """Spell a value of sweeps.csv for a reader.

    >>> shown("gradient_samples", "null"), shown("failure_odds", "10.0")
    ('exact', '10')
    """
    return _NULLS.get(key, value) if value == "null" else value.removesuffix(".0")


def cells(results: Results, key: str) -> Iterator[SweptCell]:
    roundings = {"imcb": results}
    if (better := results.with_better_rounding()) is not results:
        roundings[BETTER] = better
    for dataset, model, axis in product(results.datasets, results.models, AXES):
        if curves := results.swept_curves(key, dataset, model, axis):
            cell = SweptCell(key, cell_title(dataset, model), curves, {}, axis)
            for label, study in roundings.items():
                spread = study.estimates(study.rows(dataset, model, "imcb"), axis, "spread")
                if "imcb" not in curves and all(beta in spread for beta in cell.betas):
                    cell.framework[label] = spread
            yield cell


def leads_by_cascades(results: Results) -> list[tuple[SweptCell, float, dict[int, Estimate]]]:
    """Give IMCB-Framework's lead over Greedy by Greedy's cascades, at each sweep's first β."""
    found = []
    for cell in cells(results, "greedy_runs"):
        beta, ours = cell.betas[0], cell.framework.get("imcb")
        greedy = {n: c[beta] for n, c in cell.curves.get("greedy", {}).items() if beta in c}
        if ours and len(greedy) > 1:
            found.append((cell, beta, {int(n): ours[beta].lead_over(greedy[n]) for n in greedy}))
    return found


def is_caught_up(lead: Estimate) -> bool:
    return lead.high <= NEGLIGIBLE and not lead.run_once
