"""The further numbers that a page shows. All of them measure what the call maximised."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from imcb.diffusion.base import Diffusion
from imcb.diffusion.campaign import Roots
from imcb.diffusion.scoring import Score
from imcb.output.kit.placement import MOST_NODES
from imcb.planning.assumptions.scenarios import Modelled
from imcb.planning.instance import Instance
from imcb.planning.objective import Estimate, coverage_by_value, estimate_objective
from imcb.results import Scenario
from imcb.solvers.analysis.alternatives import plan_by_degree, plans_at_random, plans_by_size
from imcb.solvers.analysis.parts import Part
from imcb.solvers.analysis.stand_ins import drop_outs
from imcb.solvers.problem import Problem
from imcb.support.streams import derive_seed

_RANDOM_PLANS = 40  # Together they get as many cascades as the seeds themselves.
_CURVE_THRIFT = 5  # A point of the curve gets this many times fewer cascades than the seeds.
_FEWEST_RUNS = 8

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
    budgets: np.ndarray | None,
    robust_to: Judged,
) -> dict[str, Any] | None:
    """Return a result's `analysis`, for seeds that were `scored` and whose objective is `ours`.

    Without community `budgets`, the seeds are set against as many others from anywhere.
    """
    if not len(seeds):
        return None
    labels, community = instance.network.labels, instance.partition.community
    if budgets is None:
        community, budgets = np.zeros_like(community), np.array([len(seeds)])
    stream = derive_seed(instance.seed, "analysis")
    problem = Problem(instance.diffusion, community, budgets, seed=stream, threads=instance.threads)
    yardsticks = _yardsticks(instance, ours, robust_to)
    estimate = partial(_estimate, instance, yardsticks, scored.runs)
    ours = min(
        Estimate(each.factor * each.ours.value, each.factor * each.ours.se) for each in yardsticks
    )

    floor = float(instance.arguments["floor"] or 0)
    floored = _community_parts(instance, scored) if floor else []
    if instance.objective == "worst":
        maximised = _community_parts(instance, scored)
    else:
        maximised = [_whole_network_part(instance, yardstick) for yardstick in yardsticks]

    # The best plans of other sizes would each need a search of their own under a balance rule, or
    # for robust seeds.
    curve = {}
    if instance.objective != "worst" and not floor and not robust_to:
        plans = plans_by_size(problem, seeds, maximised[0])
        curve = {len(plan): estimate(plan, _CURVE_THRIFT, "curve") for plan in plans}
    curve[len(seeds)] = ours
    random = [
        estimate(plan, _RANDOM_PLANS, number).value
        for number, plan in enumerate(plans_at_random(problem, _RANDOM_PLANS))
    ]
    baselines = {
        "degree": estimate(plan_by_degree(problem), 1, "degree"),
        "random": Estimate(
            float(np.mean(random)), float(np.std(random, ddof=1)) / math.sqrt(len(random))
        ),
    }
    fixed = set(problem.campaign.fixed.tolist())
    drops = drop_outs(problem, seeds, maximised, floored, floor)
    small = len(labels) <= MOST_NODES
    return {
        "seeds": [
            {
                "id": labels[seed],
                "fixed": seed in fixed,
                **drop._asdict(),
                "stand_in": None if drop.stand_in is None else labels[drop.stand_in],
            }
            for seed, drop in zip(seeds.tolist(), drops, strict=True)
        ],
        "curve": [{"seeds": count, **curve[count]._asdict()} for count in sorted(curve)],
        "baselines": {
            name: {**theirs._asdict(), "gain": ours.value - theirs.value}
            for name, theirs in baselines.items()
        },
        "chances": dict(zip(labels, scored.chances.tolist(), strict=True)) if small else None,
    }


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
    purpose: str | int,
) -> Estimate:
    """Estimate what another plan counts for, on `thrift` times fewer cascades than `runs`."""
    stream = derive_seed(instance.seed, "analysis", purpose)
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
