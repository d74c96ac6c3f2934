"""The work of `tradeoff`: plans from the most spread to the best for the worst-off community."""

from dataclasses import replace

import numpy as np

from imcb.network.budgets import proportional_budgets
from imcb.options.arguments import Arguments
from imcb.options.solver import LIMITS
from imcb.output.destinations import TradeoffFiles
from imcb.planning.budget_rules import check_one_budget, pose_problem
from imcb.planning.instance import Instance, announcing_compilation
from imcb.planning.objective import coverage_by_nodes, coverage_by_value
from imcb.results import Point, Tradeoff
from imcb.solvers.problem import Problem
from imcb.solvers.registry import solve
from imcb.solvers.settings import Settings

# The plan under proportional budgets is the curve's yardstick, so it is searched more closely.
_PROPORTIONAL_RATIO = 0.98


def tradeoff(arguments: Arguments) -> Tradeoff:
    """Trace the curve, and write the files that were asked for."""
    check_one_budget(arguments)
    instance = Instance(arguments, balances=True)
    settings = Settings(**arguments.given(LIMITS))
    files = TradeoffFiles.checked(arguments["output"], arguments["report"], arguments.input_files())
    with announcing_compilation():
        problem = pose_problem(instance, "certified", settings)
        points = _points(instance, problem)
        curve = Tradeoff(
            budget=int(problem.budgets.sum()),
            points=points,
            proportional=_proportional(instance, problem),
            **instance.common_fields(),
        )
    files.write(curve)
    return curve


def _points(instance: Instance, problem: Problem) -> list[Point]:
    from imcb.solvers.balance.frontier import frontier, unbeaten

    if len(problem.budgets) > 1:
        instance.note(
            f"every point keeps the community budgets; --total {problem.budgets.sum()} lets "
            "their split vary"
        )
    plans = [problem.check(seeds, "tradeoff") for seeds in frontier(problem)]
    points = [_point(instance, seeds) for seeds in plans]
    if not any(point.worst for point in points):
        instance.note(
            "every point leaves some community unreached, so they differ in the next worst"
        )
        return points
    return unbeaten(points, lambda point: (point.value, point.worst))


def _proportional(instance: Instance, problem: Problem) -> Point | None:
    """Find the most spread under the paper's budgets, at the β that gives as many seeds."""
    partition, total = instance.partition, int(problem.budgets.sum())
    sizes = np.where(instance.set_aside, 0, partition.sizes)
    if total < np.count_nonzero(sizes):
        why = f"they need a seed for each of the {np.count_nonzero(sizes):,} communities"
    else:
        budgets = proportional_budgets(sizes, total)
        fixed = np.bincount(partition.community[problem.campaign.fixed], minlength=len(budgets))
        if (fixed <= budgets).all():
            settings = replace(problem.settings, ratio=_PROPORTIONAL_RATIO)
            split = replace(
                problem, community=partition.community, budgets=budgets, settings=settings
            )
            return _point(instance, solve("certified", split).seeds)
        why = "the fixed seeds do not fit them"
    instance.note(f"proportional budgets are not shown, since {why}")
    return None


def _point(instance: Instance, seeds: np.ndarray) -> Point:
    scored, partition = instance.simulation()(instance.diffusion, seeds), instance.partition
    by_nodes, by_value = coverage_by_nodes(instance, scored), coverage_by_value(instance, scored)
    counts = np.bincount(partition.community[seeds], minlength=len(partition.names))
    return Point(
        seeds=instance.labels(seeds.tolist()),
        budgets=dict(zip(partition.names, counts.tolist(), strict=True)),
        spread=scored.spread,
        spread_se=scored.spread_se,
        coverage_ratio=float(by_nodes.mean()),
        min_coverage=float(by_nodes.min()),
        value=scored.value,
        worst=float(np.nanmin(by_value)),
        mean=float(np.nanmean(by_value)),
    )
