"""The work of `tradeoff`: plans from the most spread to the best for the worst-off community."""

from dataclasses import replace

import numpy as np

from imcb.network.budgets import proportional_budgets
from imcb.options.arguments import Arguments
from imcb.options.solver import LIMITS
from imcb.output.destinations import Files
from imcb.planning.budget_rules import check_one_budget, pose_problem
from imcb.planning.instance import Instance, announcing_compilation
from imcb.planning.objective import coverage_by_value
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
    files = Files(arguments["output"], arguments["report"], arguments.input_files(), in_folder=True)
    with announcing_compilation():
        with instance.reading():
            problem = pose_problem(instance, "certified", settings)
        proportional = _proportional(instance, problem)
        points = _points(instance, problem, proportional)
        plans = filter(None, [*points, proportional])
        curve = Tradeoff(
            budget=int(problem.budgets.sum()),
            points=points,
            proportional=proportional,
            limits=_limits(instance, problem),
            shown=instance.shown(seed for plan in plans for seed in plan.seeds),
            **instance.common_fields(),
        )
    files.write_tradeoff(curve, instance.handout("tradeoff"))
    return curve


def _points(instance: Instance, problem: Problem, proportional: Point | None) -> list[Point]:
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
    # Under a total the proportional plan is valid too, and the search may have missed it.
    if proportional and len(problem.budgets) == 1:
        value, worst = proportional.value, proportional.worst
        if any(point.value < value and point.worst < worst for point in points):
            points.append(proportional)
    return unbeaten(points, lambda point: (point.value, point.worst))


def _proportional(instance: Instance, problem: Problem) -> Point | None:
    """Find the most spread under the paper's budgets, at the β that gives as many seeds."""
    partition, total, limits = instance.partition, int(problem.budgets.sum()), problem.limits
    sizes = np.where(instance.set_aside, 0, partition.sizes)
    budgets = proportional_budgets(sizes, total)
    split = replace(problem, community=partition.community, budgets=budgets, limits=None)
    if total < np.count_nonzero(sizes):
        why = f"they need a seed for each of the {np.count_nonzero(sizes):,} communities"
    elif limits and ((budgets < limits.least) | (budgets > limits.most)).any():
        why = "they break the limits"
    elif (split.community_limits().counts(problem.campaign.fixed) > budgets).any():
        why = "the fixed seeds do not fit them"
    else:
        settings = replace(problem.settings, ratio=_PROPORTIONAL_RATIO)
        return _point(instance, solve("certified", replace(split, settings=settings)).seeds)
    instance.note(f"proportional budgets are not shown, since {why}")
    return None


def _limits(instance: Instance, problem: Problem) -> dict[str, dict[str, int]] | None:
    if problem.limits is None:
        return None
    ends = zip(instance.partition.names, problem.limits.least, problem.limits.most, strict=True)
    return {name: {"min_seeds": int(low), "max_seeds": int(high)} for name, low, high in ends}


def _point(instance: Instance, seeds: np.ndarray) -> Point:
    simulation, partition = instance.simulation(), instance.partition
    scored = simulation(instance.diffusion, seeds)
    by_nodes, by_value = scored.coverage[~instance.set_aside], coverage_by_value(instance, scored)
    lowest = np.arange(len(by_value)) == np.nanargmin(by_value)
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
        value_se=scored.value_se,
        worst_se=simulation(instance.averaging(instance.diffusion, lowest), seeds).value_se,
        seed_nodes=instance.originals(seeds.tolist()),
    )
