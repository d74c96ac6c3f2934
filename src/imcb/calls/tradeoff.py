"""The points of a trade-off between spread and the worst-off community."""

from dataclasses import replace

import numpy as np

from imcb.calls.setting import Setting
from imcb.network.budgets import proportional_budgets
from imcb.results import Point, Tradeoff
from imcb.solvers.balance.frontier import frontier, unbeaten
from imcb.solvers.problem import Problem
from imcb.solvers.registry import solve


def trace(setting: Setting, problem: Problem) -> Tradeoff:
    inputs, total = setting.inputs, int(problem.budgets.sum())
    if len(problem.budgets) > 1:
        inputs.note(
            f"every point keeps the community budgets; --total {total} lets their split vary"
        )
    points = [_point(setting, seeds) for seeds in frontier(problem)]
    if not any(point.worst for point in points):
        inputs.note("every point leaves some community unreached, so they differ in the next worst")
    else:
        points = unbeaten(points, lambda point: (point.value, point.worst))
    proportional = _proportional(setting, problem, total)
    return Tradeoff(**setting.context(), budget=total, points=points, proportional=proportional)


def _proportional(setting: Setting, problem: Problem, total: int) -> Point | None:
    """The most spread under the paper's budgets, at the β that makes them add up to `total`."""
    partition = setting.partition
    if total < len(partition.names):
        why = f"they need a seed for each of the {len(partition.names):,} communities"
    else:
        budgets = proportional_budgets(partition.sizes, total)
        fixed = np.bincount(partition.community[problem.campaign.fixed], minlength=len(budgets))
        if (fixed <= budgets).all():
            within = replace(problem, community=partition.community, budgets=budgets)
            within = replace(within, settings=replace(problem.settings, ratio=0.98))
            return _point(setting, solve("certified", within).seeds)
        why = "the fixed seeds do not fit them"
    setting.inputs.note(f"proportional budgets are not shown, since {why}")
    return None


def _point(setting: Setting, seeds: np.ndarray) -> Point:
    scored, partition = setting.score(seeds), setting.partition
    counts = np.bincount(partition.community[seeds], minlength=len(partition.names))
    return Point(
        seeds=[setting.inputs.network.labels[node] for node in seeds.tolist()],
        budgets=dict(zip(partition.names, counts.tolist(), strict=True)),
        spread=scored.spread,
        spread_se=scored.spread_se,
        coverage_ratio=scored.coverage_ratio,
        min_coverage=scored.min_coverage,
        value=scored.value,
        worst=float(np.nanmin(setting.coverages(scored))),
    )
