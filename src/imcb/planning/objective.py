"""Estimate, from simulated cascades, whatever a call maximises."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from imcb.planning.instance import Instance, Simulation

if TYPE_CHECKING:
    from imcb.diffusion.models import Diffusion
    from imcb.diffusion.scoring import Score


class Estimate(NamedTuple):
    """A mean over simulated cascades, and its standard error."""

    value: float
    se: float


def estimate_objective(
    instance: Instance, diffusion: "Diffusion", seeds: np.ndarray, simulation: Simulation
) -> tuple["Score", Estimate]:
    """Score the seeds under this model, and estimate the instance's objective for them."""
    scored = simulation(diffusion, seeds)
    if instance.objective == "spread":
        return scored, Estimate(scored.value, scored.value_se)
    coverages = coverage_by_value(instance, scored)
    among = np.isfinite(coverages)
    if instance.objective == "worst":
        among = np.arange(len(among)) == np.nanargmin(coverages)
    # The same cascades are run again, each valued by its coverage, to learn how much that varies.
    error = simulation(instance.averaging(diffusion, among), seeds).value_se
    return scored, Estimate(float(coverages[among].mean()), error)


def coverage_by_value(instance: Instance, scored: "Score") -> np.ndarray:
    """Return the share of each community's value that is reached, or NaN if it does not count."""
    reached = scored.chances * instance.diffusion.campaign.worth
    return np.bincount(instance.partition.community, reached) / instance.community_worth
