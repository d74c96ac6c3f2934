"""The further numbers that a page shows. All of them measure what the call maximised."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from imcb.diffusion.base import Diffusion
from imcb.diffusion.campaign import Roots
from imcb.diffusion.scoring import Score
from imcb.errors import InputError
from imcb.output.kit.placement import MOST_NODES
from imcb.planning.assumptions.scenarios import Modelled
from imcb.planning.instance import Instance
from imcb.planning.objective import Estimate, coverage_by_value, estimate_objective
from imcb.results import Scenario
from imcb.solvers.analysis.alternatives import plans_by_size, simple_rules
from imcb.solvers.analysis.parts import Part
from imcb.solvers.analysis.stand_ins import drop_outs
from imcb.solvers.problem import Problem
from imcb.support.streams import derive_seed

_CURVE_THRIFT = 5  # A point of the curve gets this many times fewer cascades than the seeds.
_FEWEST_RUNS = 8
_FULLY_SCORED = 4  # How many plans of a rule are scored where each needs all the cascades.

Judged = Sequence[tuple[Modelled, Scenario]]


class _Yardstick(NamedTuple):
    """Under this model a plan counts for `factor` times its objective. The lowest count decides."""

    diffusion: Diffusion
    factor: float
    ours: Estimate  # the objective of the seeds under analysis


def analyse(
    instance: Instance,
    seeds: np.ndarray,
    scored: Score,
    ours: Estimate,
    posed: Problem | None,
    robust_to: Judged,
) -> dict[str, Any] | None:
    """Return a result's `analysis`, for seeds that were `scored` and whose objective is `ours`.

    Other plans keep the budgets and limits of the problem that was `posed`. Without one, the seeds
    are set against as many others from anywhere.
    """
    if not len(seeds):
        return None
    labels, homes = instance.network.labels, instance.partition.community
    problem = posed or Problem(instance.diffusion, np.zeros_like(homes), np.array([len(seeds)]))
    stream = derive_seed(instance.seed, "analysis")
    problem = replace(problem, diffusion=instance.diffusion, seed=stream, threads=instance.threads)
    yardsticks = _yardsticks(instance, ours, robust_to)
    estimate = partial(_estimate, instance, yardsticks, scored.runs)
    ours = min(
        Estimate(each.factor * each.ours.value, each.factor * each.ours.se) for each in yardsticks
    )

    floor = float(instance.arguments["floor"] or 0)
    floored = _community_parts(instance, scored) if floor else []
    if instance.objective == "worst":
        # A community that nobody reaches would make every seed's loss 0.
        parts = _community_parts(instance, scored)
        maximised = [part for part in parts if part.value] or parts
    else:
        maximised = [_whole_network_part(instance, yardstick) for yardstick in yardsticks]

    # The best plans of other sizes would each need a search of their own under a balance rule, or
    # for robust seeds.
    curve = {}
    if instance.objective != "worst" and not floor and not robust_to:
        plans = plans_by_size(problem, seeds, maximised[0])
        curve = {len(plan): estimate(plan, _CURVE_THRIFT, "curve") for plan in plans}
    curve[len(seeds)] = ours
    fixed = set(problem.campaign.fixed.tolist())
    drops = drop_outs(problem, seeds, homes, maximised, floored, floor)
    small, names = len(labels) <= MOST_NODES, instance.partition.names
    return {
        "seeds": [
            {
                "id": labels[seed],
                "fixed": seed in fixed,
                **drop._asdict(),
                "stand_in": None if drop.stand_in is None else labels[drop.stand_in],
                "stand_in_community": (
                    None if drop.stand_in is None else names[homes[drop.stand_in]]
                ),
            }
            for seed, drop in zip(seeds.tolist(), drops, strict=True)
        ],
        "curve": [{"seeds": count, **curve[count]._asdict()} for count in sorted(curve)],
        "baselines": {
            key: {**theirs, "gain": ours.value - theirs["value"]}
            for key, theirs in _baselines(instance, problem, estimate).items()
        },
        "chances": dict(zip(labels, scored.chances.tolist(), strict=True)) if small else None,
    }


def _baselines(
    instance: Instance, problem: Problem, estimate: Callable[..., Estimate]
) -> dict[str, dict[str, Any]]:
    """Score the simple rules and the user's own lists, each on as many cascades as the seeds."""
    found, counts = {}, np.isfinite(instance.community_worth)
    for key, name, plans in simple_rules(problem, instance.partition.community, counts):
        thrift = len(plans)
        if instance.objective == "worst" and key.startswith("degree"):
            # The lowest of many estimates falls with their noise, which would flatter the seeds.
            # The rules by ties are the close rivals, and vary little from plan to plan.
            plans, thrift = plans[:_FULLY_SCORED], 1
        values, errors = np.transpose(
            [estimate(plan, thrift, key, at) for at, plan in enumerate(plans)]
        )
        # The values vary with the plan and with its cascades. A few can be close by chance, but the
        # cascades' share of the variance is known well.
        variance = max(values.var(ddof=1), np.mean(errors**2))
        mean = Estimate(float(values.mean()), math.sqrt(variance / len(plans)))
        found[key] = {"name": name, **mean._asdict(), "draws": len(plans)}
    for at, (name, seeds) in enumerate(instance.own_lists, 1):
        key = f"{name} ({at})" if name in found else name
        theirs = estimate(seeds, 1, "against", at)._asdict()
        found[key] = {"name": key, **theirs, "seeds": len(seeds), "fits": _fits(problem, seeds)}
    return found


def _fits(problem: Problem, seeds: np.ndarray) -> bool:
    try:
        problem.check(seeds, "against")
    except InputError:
        return False
    return True


def _yardsticks(instance: Instance, ours: Estimate, robust_to: Judged) -> list[_Yardstick]:
    """Return the main model, or for robust seeds each scenario, scaled to their proved share."""
    scaled = [
        _Yardstick(
            scenario.diffusion,
            result.share / result.objective_value,
            Estimate(result.objective_value, result.objective_se),
        )
        for scenario, result in robust_to
        if result.share and result.objective_value
    ]
    return scaled or [_Yardstick(instance.diffusion, 1, ours)]


def _estimate(
    instance: Instance,
    yardsticks: list[_Yardstick],
    runs: int,
    seeds: np.ndarray,
    thrift: int,
    *purpose: str | int,
) -> Estimate:
    """Estimate what another plan counts for, on `thrift` times fewer cascades than `runs`."""
    stream = derive_seed(instance.seed, "analysis", *purpose)
    simulation = instance.simulation(max(runs // thrift, _FEWEST_RUNS), stream)
    counts = []
    for diffusion, factor, _ in yardsticks:
        _, (value, error) = estimate_objective(instance, diffusion, seeds, simulation)
        counts.append(Estimate(factor * value, factor * error))
    return min(counts)


def _whole_network_part(instance: Instance, yardstick: _Yardstick) -> Part:
    model, factor = instance.maximised(yardstick.diffusion), yardstick.factor
    return Part(model, factor * float(model.campaign.worth.sum()), factor * yardstick.ours.value)


def _community_parts(instance: Instance, scored: Score) -> list[Part]:
    """Return the coverage of each community that counts for balance, as a part."""
    partition, model = instance.partition, instance.diffusion
    members = np.split(np.argsort(partition.community, kind="stable"), partition.sizes.cumsum())
    return [
        Part(model.under(model.campaign, Roots.of(nodes, model.campaign.worth[nodes])), 1, coverage)
        for nodes, coverage in zip(members, coverage_by_value(instance, scored), strict=False)
        if np.isfinite(coverage)
    ]
