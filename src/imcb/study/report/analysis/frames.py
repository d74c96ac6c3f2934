"""A study's numbers as tidy data frames, with a row for each point of a plot.

A row names its `dataset`, `model` and `algorithm`, and has a `title` for the panel that shows it.
`mean` is over replicates, and `low` and `high` are the ends of its 95% interval.
"""

import json
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import product
from statistics import geometric_mean
from typing import Any

import pandas as pd

from imcb.study.report.analysis import optimum, sweeps
from imcb.study.report.analysis.costs import Cost
from imcb.study.report.analysis.ranking import Ranking, Standings
from imcb.study.report.results import AXES, Curve, Dataset, Results, cell_title, model_title
from imcb.study.report.results.estimates import Estimate, average
from imcb.support.messages import shortened

NAMES = ("dataset", "model", "title", "algorithm")
INTERVAL = ("mean", "low", "high")


def interval(estimate: Estimate) -> tuple[float, float, float]:
    return estimate.value, estimate.low, estimate.high


def _by_budget(results: Results, curve: Callable[[Dataset, str, str], Curve]) -> pd.DataFrame:
    """Lay out one curve for each dataset, model and algorithm. `budget` counts the seeds."""
    rows = []
    for dataset in results.datasets:
        seeds = results.total_budgets(dataset)
        for model, name in product(results.models, results.algorithms):
            names = dataset.name, model, cell_title(dataset, model), name
            for x, estimate in curve(dataset, model, name).items():
                budget = (x, math.nan, seeds[x]) if seeds else (math.nan, x, int(x))
                rows.append((*names, *budget, *interval(estimate)))
    return pd.DataFrame(rows, columns=[*NAMES, *AXES, "budget", *INTERVAL])


def means(results: Results, measure: str = "spread") -> pd.DataFrame:
    """Average a column of `runs`, such as `spread`, `coverage_ratio` or `seconds`, by budget."""
    return _by_budget(results, lambda *series: results.curve(*series, measure))


def leads(results: Results, over: str) -> pd.DataFrame:
    """Give by how many percent each algorithm spreads further than the algorithm `over`."""
    found = _by_budget(results, lambda *series: results.leads(*series, over))
    return found[found.algorithm != over]


def optimum_shares(results: Results) -> pd.DataFrame:
    """Give each algorithm's spread in percent of the proved bound on the optimum."""
    return _by_budget(results, lambda *series: optimum.shares(results, *series))


def steps(results: Results) -> pd.DataFrame:
    """Give IMCB-Framework's spread for each step `dt`, at each β where several ran."""
    rows = [
        (dataset.name, model, cell_title(dataset, model), "imcb", beta, dt, *interval(spread))
        for dataset, model in product(results.datasets, results.models)
        for beta, curve in results.sweeps(dataset, model).items()
        for dt, spread in sorted(curve.items(), reverse=True)
    ]
    return pd.DataFrame(rows, columns=[*NAMES, "beta", "dt", *INTERVAL])


def swept(results: Results) -> pd.DataFrame:
    """Give the spread for each swept `key` and `value`. `x` is the β or the total, as `axis` says."""
    rows = [
        (key, cell.label, name, sweeps.shown(key, value), cell.axis, x, *interval(spread))
        for key in sweeps.keys(results)
        for cell in sweeps.cells(results, key)
        for name, curves in cell.curves.items()
        for value, curve in curves.items()
        for x, spread in curve.items()
    ]
    return pd.DataFrame(rows, columns=["key", *NAMES[2:], "value", "axis", "x", *INTERVAL])


def instances(standings: Standings) -> pd.DataFrame:
    """Give the `spread` and the costs of the algorithms that a comparison shows, by instance.

    A failed run counts as no spread, and leaves its instance without `seconds` and `peak_mib`.
    `lead` is over the reference, in points of share. Times from several machines are left out.
    """
    results, scores, rows = standings.results, standings.scores, []
    seeds = {dataset.name: results.total_budgets(dataset) for dataset in results.datasets}
    for instance, name in product(scores.on, standings.shown):
        score, pooled = scores.on[instance].get(name), results.variants[name].pooled
        if score is None or not score.finished.any():
            continue
        dataset, model, axis, x = instance
        title = f"{shortened(dataset, 60)}, {shortened(model_title(model), 16)}"
        budget = (x, math.nan, seeds[dataset][x]) if axis == "beta" else (math.nan, x, int(x))
        share = scores.shares(name, pooled, by_instance=True)[instance,].mean
        spread = interval(share.scaled(scores.bound(instance, pooled).spread / 100))
        lead = standings.by_instance[instance, name].value if name != standings.reference else 0
        cost = standings.costs.on.get((instance, name), Cost())
        cost = cost if standings.costs.machines == 1 else cost._replace(seconds=math.nan)
        rows.append((dataset, model, title, name, *budget, *spread, lead, *cost, score.failures))
    columns = [*NAMES, *AXES, "budget", "spread", "low", "high", "lead", *Cost._fields, "failures"]
    facts = results.read("datasets.csv")[["dataset", "nodes", "arcs", "weights"]]
    return pd.DataFrame(rows, columns=columns).merge(facts, on="dataset")


def ranked(standings: Standings) -> pd.DataFrame:
    """Give the `share` and the costs of the algorithms that a comparison shows, best first."""
    rows = [
        (ranking.model, ranking.title, ranking.basis, s.algorithm, s.share, *s.cost, s.failures)
        for ranking in standings.rankings
        for s in ranking.standings
        if s.rank and s.algorithm in standings.shown
    ]
    columns = ["model", "title", "basis", "algorithm", "share", *Cost._fields, "failures"]
    return pd.DataFrame(rows, columns=columns)


def parameters(standings: Standings) -> pd.DataFrame:
    """Give a method's share and time at each `value` of a `parameter` that its entry varies.

    Both are averaged over its other parameters. `number` is the value, if that is a number.
    """
    rows = []
    for ranking in standings.rankings:
        methods = defaultdict(list)
        for name in standings.tried(ranking.cells):
            methods[standings.results.variants[name].method].append(name)
        ranked_here = {standing.algorithm for standing in ranking.standings}
        for names in methods.values():
            if len(names) > 1 and names[0] in ranked_here:
                rows += _parameter_rows(standings, ranking, names)
    columns = ["title", "basis", "algorithm", "parameter", "value", "number", *INTERVAL, "seconds"]
    return pd.DataFrame(rows, columns=columns)


def _parameter_rows(standings: Standings, ranking: Ranking, names: list[str]) -> Iterator[Any]:
    scores, variants = standings.scores, standings.results.variants
    shares = {name: scores.shares(name, ranking.pooled) for name in names}
    cells = [cell for cell in ranking.cells if all(cell in own for own in shares.values())]
    costs, first = standings.costs.together(names, ranking.instances), variants[names[0]]
    entry = first.title.removesuffix(names[0].removeprefix(first.method)).strip()
    for key in first.parameters if cells else ():
        by_value = defaultdict(list)
        for name in names:
            value = variants[name].parameters[key]
            number = value if type(value) in (int, float) else math.nan
            by_value[value if isinstance(value, str) else json.dumps(value), number].append(name)
        for value, same in by_value.items() if len(by_value) > 1 else ():
            share = average([scores.overall(shares[name], cells).mean for name in same])
            seconds = _typical(costs.get(name, Cost()).seconds for name in same)
            title = f"{entry} by {key}, {ranking.title}"
            yield title, ranking.basis, names[0], key, *value, *interval(share), seconds


def _typical(seconds: Iterable[float]) -> float:
    times = list(seconds)
    return math.nan if any(map(math.isnan, times)) else geometric_mean(times)
