"""What the sweeps show: each swept key's spreads, as a table and in sentences."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

from imcb.study.report.claims.margins import SPREAD
from imcb.study.report.results import BETTER_TITLE, Curve, Results, algorithm_title, cell_title
from imcb.study.report.tables.blocks import Block, Cell

_TITLES = {
    "dt": "the step Δt",
    "epsilon": "ε as a share of the nodes",
    "failure_odds": "N of Equation 17",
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
    # IMCB-Framework's spread under each rounding that ran, unless it is being swept itself.
    framework: dict[str, Curve]

    @property
    def values(self) -> list[str]:
        return list(next(iter(self.curves.values())))

    @property
    def betas(self) -> list[float]:
        return list(next(iter(self.curves.values()))[self.values[0]])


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
    roundings = {algorithm_title("imcb"): results}
    if (better := results.with_better_rounding()) is not results:
        roundings[BETTER_TITLE] = better
    for dataset, model in product(results.datasets, results.models):
        if curves := results.swept_curves(key, dataset, model):
            cell = SweptCell(key, cell_title(dataset, model), curves, {})
            for label, study in roundings.items():
                spread = study.curve(dataset, model, "imcb")
                if "imcb" not in curves and all(beta in spread for beta in cell.betas):
                    cell.framework[label] = spread
            yield cell


def table(results: Results, key: str) -> Block:
    """Lay out the mean spreads, with a column for each value."""
    found = list(cells(results, key))
    values = list(dict.fromkeys(value for cell in found for value in cell.values))
    rows = [
        [
            *(Cell(cell.label), Cell(algorithm_title(algorithm)), Cell(f"{beta:g}")),
            *(Cell(curves[value][beta].text() if value in curves else "–") for value in values),
        ]
        for cell in found
        for (algorithm, curves), beta in product(cell.curves.items(), cell.betas)
    ]
    groups = [("", 3), (f"spread by {key}", len(values))]
    return Block("", groups, ["dataset", "algorithm", "β", *(shown(key, v) for v in values)], rows)


def noise_finding(results: Results) -> str:
    """Say how IMCB-Framework's lead over Greedy changes as Greedy simulates more cascades."""
    sentences, caught_up = [], []
    for cell in cells(results, "greedy_runs"):
        curves, ours = cell.curves.get("greedy", {}), cell.framework.get(algorithm_title("imcb"))
        if len(curves) < 2 or not ours:
            continue
        beta, (fewest, *_, most) = cell.betas[0], cell.values
        noisy, steady = (ours[beta].lead_over(curves[n][beta]) for n in (fewest, most))
        better = cell.framework.get(BETTER_TITLE)
        lead = better[beta].lead_over(curves[most][beta]) if better else None
        sentences.append(
            f"On {cell.label} at β = {beta:g}, IMCB-Framework's lead over Greedy is "
            f"{SPREAD.text(noisy)} with {int(fewest):,} cascades per candidate, and "
            f"{SPREAD.text(steady)} with {int(most):,}"
            f"{f' (rounding to the better end, {SPREAD.text(lead)})' if lead else ''}."
        )
        caught_up.append(steady.high <= SPREAD.size and not steady.run_once)
    opening = ["Given more cascades, Greedy is not behind."] if caught_up and all(caught_up) else []
    return " ".join(opening + sentences)
