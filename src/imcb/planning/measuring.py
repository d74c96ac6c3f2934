"""Score a seed set on fresh cascades, and turn the score into the fields of a result."""

from typing import TYPE_CHECKING, Any

import numpy as np

from imcb.output.phrases import ROUNDING_ERROR
from imcb.planning.instance import Instance
from imcb.planning.objective import coverage_by_value, estimate_objective
from imcb.results import Community
from imcb.solvers.problem import Problem
from imcb.support.messages import listed

if TYPE_CHECKING:
    from imcb.diffusion.scoring import Score
    from imcb.planning.analysis import Judged


def evaluation_fields(
    instance: Instance,
    seeds: np.ndarray,
    posed: Problem | None = None,
    robust_to: "Judged" = (),
) -> dict[str, Any]:
    """Return the fields of an `Evaluation` for these seeds.

    `posed` has the budgets and limits that they were chosen within, if any. `robust_to` has the
    scenarios that robust seeds were chosen for, each with its result.
    """
    scored, ours = estimate_objective(instance, instance.diffusion, seeds, instance.simulation())
    _note_communities_below_floor(instance, scored)
    coverages = scored.coverage[~instance.set_aside]
    fields = {
        **instance.common_fields(),
        "seeds": instance.labels(seeds.tolist()),
        "spread": scored.spread,
        "spread_se": scored.spread_se,
        "runs": scored.runs,
        "coverage_ratio": float(coverages.mean()),
        "min_coverage": float(coverages.min()),
        "objective": instance.objective,
        "objective_value": ours.value,
        "objective_se": ours.se,
        "communities": _communities(instance, seeds, scored, posed),
        "_labels": instance.network.labels,
        "_partition": instance.partition,
        "seed_nodes": instance.originals(seeds.tolist()),
    }
    named = list(fields["seeds"])
    # The analysis takes about as long as all the rest, so it is made only on request.
    if instance.arguments["report"] is not None or instance.own_lists:
        from imcb.planning.analysis import analyse

        fields["analysis"] = analysis = analyse(instance, seeds, scored, ours, posed, robust_to)
        named += filter(None, (row["stand_in"] for row in analysis["seeds"])) if analysis else ()
    return fields | {"shown": instance.shown(named)}


def _note_communities_below_floor(instance: Instance, scored: "Score") -> None:
    if (floor := instance.arguments["floor"]) is None:
        return
    below = np.flatnonzero(coverage_by_value(instance, scored) < float(floor) - ROUNDING_ERROR)
    if names := [instance.partition.names[c] for c in below]:
        instance.note(f"community {listed(names)} scored below the floor of {floor:g}")


def _communities(
    instance: Instance, seeds: np.ndarray, scored: "Score", posed: Problem | None
) -> list[Community]:
    partition, valued = instance.partition, instance.diffusion.campaign.values is not None
    seeds_in: list[list[str]] = [[] for _ in partition.names]
    for seed in seeds.tolist():
        seeds_in[partition.community[seed]].append(instance.network.labels[seed])
    by_value = coverage_by_value(instance, scored)
    budgets = posed.budgets if posed and len(posed.budgets) == len(partition.names) else None
    limits = posed.limits if posed else None
    return [
        Community(
            id=name,
            size=int(partition.sizes[c]),
            coverage=float(scored.coverage[c]),
            seeds=seeds_in[c],
            budget=None if budgets is None else int(budgets[c]),
            value=float(instance.community_worth[c]) if valued and counts else None,
            value_coverage=float(by_value[c]) if valued and counts else None,
            counts=counts,
            min_seeds=None if limits is None else int(limits.least[c]),
            max_seeds=None if limits is None else int(limits.most[c]),
        )
        for c, (name, counts) in enumerate(
            zip(partition.names, np.isfinite(by_value).tolist(), strict=True)
        )
    ]
