"""A study's numbers as tidy data frames, with a row for each point of a plot.

A row names its `dataset`, `model` and `algorithm`, and has a `title` for the panel that shows it.
`mean` is over replicates, and `low` and `high` are the ends of its 95% interval.
"""

import json
import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import product
from statistics import fmean
from typing import Any

import pandas as pd

from imcb.study.report.analysis import optimum, sweeps
from imcb.study.report.analysis.costs import Cost
from imcb.study.report.analysis.leads import Lead
from imcb.study.report.analysis.ranking import Ranking, Standing, Standings
from imcb.study.report.results import AXES, BETTER, Curve, Dataset, Results, cell_title
from imcb.study.report.results.estimates import Estimate, average

NAMES = ("dataset", "model", "title", "algorithm")
INTERVAL = ("mean", "low", "high")


def interval(estimate: Estimate) -> tuple[float, float, float]:
    return estimate.value, estimate.low, estimate.high


def _by_budget(
    results: Results, curve: Callable[[Dataset, str, str], Curve], only: Sequence[str] = ()
) -> pd.DataFrame:
    """Lay out one curve for each dataset, model and algorithm. `budget` counts the seeds."""
    rows = []
    for dataset in results.datasets:
        seeds = results.total_budgets(dataset)
        for model, name in product(results.models, only or results.algorithms):
            names = dataset.name, model, cell_title(dataset, model), name
            for x, estimate in curve(dataset, model, name).items():
                budget = (x, math.nan, seeds[x]) if seeds else (math.nan, x, int(x))
                rows.append((*names, *budget, *interval(estimate)))
    return pd.DataFrame(rows, columns=[*NAMES, *AXES, "budget", *INTERVAL])


def together(*parts: pd.DataFrame, by: str | None = None) -> pd.DataFrame:
    """Stack frames for one figure. Rows that agree in the column `by` are put side by side."""
    data = pd.concat([part for part in parts if len(part)] or parts, ignore_index=True)
    data = data.reindex(columns=list(dict.fromkeys(name for part in parts for name in part)))
    return data.iloc[pd.factorize(data[by])[0].argsort(kind="stable")] if by else data


def means(results: Results, measure: str = "spread", only: Sequence[str] = ()) -> pd.DataFrame:
    """Average a column of `runs`, such as `spread`, `coverage_ratio` or `seconds`, by budget.

    `only` names the algorithms that are wanted, if not all.
    """
    return _by_budget(results, partial(results.curve, measure=measure), only)


def leads(results: Results, over: str) -> pd.DataFrame:
    """Give by how many percent each algorithm spreads further than the algorithm `over`."""
    found = _by_budget(results, partial(results.leads, rival=over))
    return found[found.algorithm != over]


def optimum_shares(results: Results) -> pd.DataFrame:
    """Give each algorithm's spread in percent of the proved bound on the optimum."""
    found = _by_budget(results, partial(optimum.shares, results))
    if (better := results.with_better_rounding()) is results:
        return found
    rounded = _by_budget(better, partial(optimum.shares, better), ["imcb"])
    return together(found, rounded.assign(algorithm=BETTER))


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
    """Give the sweeps' spreads, with the columns of `sweeps.Point`."""
    rows = [
        (*naming, *interval(spread), framework.value if framework else math.nan)
        for *naming, spread, framework in sweeps.points(results)
    ]
    return pd.DataFrame(rows, columns=[*sweeps.Point._fields[:-2], *INTERVAL, "framework"])


def ranking(standings: Standings) -> pd.DataFrame:
    """Give the rows of ranking.csv, in which a share is a fraction. None depends on a timing."""
    columns = ["model", "algorithm", "share", "rank", "instances", "failures"]
    found = ranked(standings).astype({"rank": "Int64"})
    found["share"] = found["share_with_failures"] = (found.share.astype(float) / 100).round(6)
    return found[[*columns, "share_with_failures", "share_of", "pooled"]]


def lead_columns(lead: Lead) -> list[object]:
    """Give the `difference`, `low`, `high` and `outcome` of a lead."""
    numbers = (lead.value, lead.low, lead.high)
    return [*(round(x, 4) + 0.0 if math.isfinite(x) else math.nan for x in numbers), lead.outcome]


def comparisons(standings: Standings) -> pd.DataFrame:
    """Give the rows of comparisons.csv. Those across networks have a blank `dataset`."""
    across = {("", *key): lead for key, lead in standings.across_networks.items()}
    rows = [
        (*key, standings.reference, *lead_columns(d), d.instances, d.failures, d.other_budgets)
        for key, d in (across | standings.by_dataset).items()
    ]
    columns = ["dataset", "model", "algorithm", "reference", "difference", "low", "high", "outcome"]
    return pd.DataFrame(rows, columns=[*columns, "instances", "failures", "other_budgets"])


def instances(standings: Standings) -> pd.DataFrame:
    """Give the `mean` spread and the costs of the algorithms that a comparison shows, by instance.

    A failed run counts as no spread, and leaves its instance without `seconds` and `peak_mib`.
    `lead` is over the reference, in points of share. Times from several machines are left out.
    """
    results, scores, rows = standings.results, standings.scores, []
    datasets = {dataset.name: dataset for dataset in results.datasets}
    seeds = {dataset.name: results.total_budgets(dataset) for dataset in results.datasets}
    for instance, name in product(scores.on, standings.shown):
        score, pooled = scores.on[instance].get(name), results.variants[name].pooled
        if score is None or not score.finished.any():
            continue
        dataset, model, axis, x = instance
        title = cell_title(datasets[dataset], model)
        budget = (x, math.nan, seeds[dataset][x]) if axis == "beta" else (math.nan, x, int(x))
        share = scores.shares(name, pooled, by_instance=True)[instance,].mean
        spread = interval(share.scaled(scores.bound(instance, pooled).spread / 100))
        lead = standings.by_instance[instance, name].value if name != standings.reference else 0
        cost = standings.costs.on.get((instance, name), Cost())
        cost = cost if standings.costs.machines == 1 else cost._replace(seconds=math.nan)
        rows.append((dataset, model, title, name, *budget, *spread, lead, *cost, score.failures))
    columns = [*NAMES, *AXES, "budget", *INTERVAL, "lead", *Cost._fields, "failures"]
    facts = results.read("datasets.csv")[["dataset", "nodes", "arcs", "weights"]]
    return pd.DataFrame(rows, columns=columns).join(facts.set_index("dataset"), on="dataset")


def ranked(standings: Standings) -> pd.DataFrame:
    """Give each algorithm's `share` in percent, its `rank` and its costs, with the best first."""
    rows = [
        (r.model, r.title, r.basis, r.pooled, *s[:-1], *s.cost)
        for r in standings.rankings
        for s in r.standings
    ]
    columns = ["model", "title", "share_of", "pooled", *Standing._fields[:-1], *Cost._fields]
    return pd.DataFrame(rows, columns=columns)


def parameters(standings: Standings) -> pd.DataFrame:
    """Give a method's share and time at each `value` of a `parameter` that its entry varies.

    Both are averaged over its other parameters. `number` is the value, if that is a number.
    """
    rows: list[Any] = []
    for ranking in standings.rankings:
        methods = defaultdict(list)
        for name in standings.tried(ranking.cells):
            methods[standings.results.variants[name].method].append(name)
        ranked_here = {standing.algorithm for standing in ranking.standings}
        for names in methods.values():
            if len(names) > 1 and names[0] in ranked_here:
                rows += _parameter_rows(standings, ranking, names)
    columns = [
        "title",
        "share_of",
        "algorithm",
        "parameter",
        "value",
        "number",
        *INTERVAL,
        "seconds",
    ]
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
            seconds = math.exp(fmean(math.log(costs.get(name, Cost()).seconds) for name in same))
            title = f"{entry} by {key}, {ranking.title}"
            yield title, ranking.basis, names[0], key, *value, *interval(share), seconds
