"""Score a seed set on fresh cascades, and turn the score into the fields of a result."""

from typing import TYPE_CHECKING, Any

import numpy as np

from imcb.planning.instance import Instance
from imcb.results import Community
from imcb.support.messages import listed
from imcb.support.streams import derive_seed

if TYPE_CHECKING:
    from imcb.diffusion.models import Diffusion
    from imcb.diffusion.scoring import Score

_ROUNDING_ERROR = 1e-12


def score_seeds(
    instance: Instance, seeds: np.ndarray, diffusion: "Diffusion | None" = None
) -> "Score":
    """Simulate cascades under the instance's model or another, on a stream that no solver uses."""
    from imcb.diffusion.scoring import score

    return score(
        diffusion or instance.diffusion,
        seeds,
        instance.partition.community,
        instance.arguments["runs"],
        derive_seed(instance.seed, "score"),
        instance.threads,
    )


def coverage_by_value(instance: Instance, scored: "Score") -> np.ndarray:
    """Return the share of each community's value that is reached, or NaN if it has no value."""
    reached = scored.chances * instance.diffusion.campaign.worth
    return np.bincount(instance.partition.community, reached) / instance.community_worth


def evaluation_fields(
    instance: Instance, seeds: np.ndarray, budgets: np.ndarray | None = None
) -> dict[str, Any]:
    """Return the fields of an `Evaluation` for these seeds.

    `budgets` are the communities' own, if they had any.
    """
    scored = score_seeds(instance, seeds)
    _note_communities_below_floor(instance, scored)
    value, error = _objective(instance, seeds, scored)
    fields = {
        **instance.common_fields(),
        "seeds": instance.labels(seeds.tolist()),
        "spread": scored.spread,
        "spread_se": scored.spread_se,
        "runs": scored.runs,
        "coverage_ratio": scored.coverage_ratio,
        "min_coverage": scored.min_coverage,
        "objective": instance.objective,
        "objective_value": value,
        "objective_se": error,
        "communities": _communities(instance, seeds, scored, budgets),
        "_labels": instance.network.labels,
        "_partition": instance.partition,
    }
    # The analysis takes about as long as all the rest, and only a page shows it.
    if instance.arguments["report"] is not None:
        from imcb.planning.analysis import analyse

        fields["analysis"] = analyse(instance, seeds, scored, budgets)
    return fields


def _note_communities_below_floor(instance: Instance, scored: "Score") -> None:
    if (floor := instance.arguments["floor"]) is None:
        return
    below = np.flatnonzero(coverage_by_value(instance, scored) < float(floor) - _ROUNDING_ERROR)
    if names := [instance.partition.names[c] for c in below]:
        instance.note(f"community {listed(names)} scored below the floor of {floor:g}")


def _objective(instance: Instance, seeds: np.ndarray, scored: "Score") -> tuple[float, float]:
    """Estimate the objective, with its standard error."""
    if instance.objective == "spread":
        return scored.value, scored.value_se
    coverages = coverage_by_value(instance, scored)
    among = np.isfinite(coverages)
    if instance.objective == "worst":
        among = np.arange(len(among)) == np.nanargmin(coverages)
    # The same cascades are run again, each valued by its coverage, to learn how much that varies.
    error = score_seeds(instance, seeds, instance.averaging(among)).value_se
    return float(coverages[among].mean()), error


def _communities(
    instance: Instance, seeds: np.ndarray, scored: "Score", budgets: np.ndarray | None
) -> list[Community]:
    partition = instance.partition
    seeds_in: list[list[str]] = [[] for _ in partition.names]
    for seed in seeds.tolist():
        seeds_in[partition.community[seed]].append(instance.network.labels[seed])
    allowed = [None] * len(seeds_in) if budgets is None else budgets.tolist()
    sizes, coverages = partition.sizes.tolist(), scored.coverage.tolist()
    return list(map(Community, partition.names, sizes, coverages, seeds_in, allowed))
