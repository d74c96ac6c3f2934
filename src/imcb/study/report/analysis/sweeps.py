"""What the sweeps show: each swept key's spreads, and how Greedy gains from more cascades."""

import math
from collections import defaultdict
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import pandas as pd

from imcb.study.report.results import AXES, Results, cell_title
from imcb.study.report.results.estimates import NEGLIGIBLE, Estimate

_TITLES = {
    "dt": "the step Δt",
    "epsilon": "ε as a share of the nodes",
    "failure_odds": "N, the odds against a poor sample",
    "gradient_samples": "λ, the samples per gradient",
    "pipage": "the rounding",
    "greedy_runs": "Greedy's cascades per candidate",
}
_NULLS = {"gradient_samples": "exact", "max_seconds": "no limit"}


class Point(NamedTuple):
    """An algorithm's spread at one budget, with one value of a swept key."""

    key: str
    title: str  # names the dataset and the model
    algorithm: str
    value: str  # as a reader would spell it
    axis: str  # the symbol of the budget, β or k
    x: float
    spread: Estimate
    framework: Estimate | None  # IMCB-Framework's spread there, unless it is being swept itself


def keys(results: Results) -> list[str]:
    return sorted(set(results.swept.key))


def title(key: str) -> str:
    return _TITLES.get(key, key)


@lru_cache(maxsize=1)
def points(results: Results) -> list[Point]:
    """List every point, with numbers in rising order and then words in the config's order."""
    numbers = pd.to_numeric(results.swept.value, errors="coerce").fillna(math.inf)
    swept, found = results.swept.iloc[numbers.to_numpy().argsort(kind="stable")], []
    for dataset, model, axis in product(results.datasets, results.models, AXES):
        here = swept[(swept.dataset == dataset.name) & (swept.model == model)]
        framework = results.estimates(results.rows(dataset, model, "imcb"), axis, "spread")
        for (key, name, value), rows in here.groupby(["key", "algorithm", "value"], sort=False):
            shown = _NULLS.get(key, value) if value == "null" else value.removesuffix(".0")
            naming = key, cell_title(dataset, model), name, shown, AXES[axis]
            for x, spread in results.estimates(rows, axis, "spread").items():
                found.append(
                    Point(*naming, x, spread, None if name == "imcb" else framework.get(x))
                )
    return found


def leads_by_cascades(results: Results) -> dict[str, dict[int, Estimate]]:
    """Give IMCB-Framework's lead over Greedy by Greedy's cascades, at each sweep's first budget."""
    found, first = defaultdict[str, dict[int, Estimate]](dict), dict[str, float]()
    for p in points(results):
        is_greedy = (p.key, p.algorithm) == ("greedy_runs", "greedy")
        if is_greedy and p.framework and first.setdefault(p.title, p.x) == p.x:
            found[f"{p.title} at {p.axis} = {p.x:g}"][int(p.value)] = p.framework.lead_over(
                p.spread
            )
    return {place: leads for place, leads in found.items() if len(leads) > 1}


def is_caught_up(lead: Estimate) -> bool:
    return lead.high <= NEGLIGIBLE and not lead.run_once
