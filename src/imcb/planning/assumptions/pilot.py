"""How well each scenario explains who really adopted, as the fields of a result."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from imcb.diffusion.scoring import Score
from imcb.network.communities import detect_communities
from imcb.planning.assumptions.scenarios import Modelled
from imcb.planning.instance import Instance
from imcb.solvers.analysis.adoption import DRAWS, fit_curve, placements, randomization_tests
from imcb.solvers.analysis.placebos import Placebos, centrality_ranks
from imcb.solvers.problem import Problem
from imcb.support.streams import derive_seed

LEVEL = 0.05
_LEAST_FREEDOM = 0.5  # Below this, a placebo is mostly the real seeds again.
_CROWDING_DRAWS = 99
_GROUPS, _FEWEST_PER_GROUP = 10, 15  # for the chart of adoption against predicted reach
_LEVELS = 25  # Chances that are closer than one part in this many of the highest count as equal.


def check_pilot(
    instance: Instance,
    scenarios: Sequence[Modelled],
    scores: Sequence[Score],
    seeds: np.ndarray,
    outcome: np.ndarray,
) -> tuple[dict[str, Any], list[dict[str, Any]]]:
    """Return a result's `observed`, and each scenario's `fit`.

    `outcome` is 1 or 0 for each node that counts, and NaN for the seeds and for the unknown.
    """
    community, known = instance.partition.community, np.isfinite(outcome)
    cluster = detect_communities(instance.network, "leiden", instance.seed).community
    stream, sizes = derive_seed(instance.seed, "observed"), instance.partition.sizes
    problem = Problem(instance.diffusion, community, sizes, seed=stream, threads=instance.threads)
    problem, ranks, placebos, crowded = fit_placebos(problem, seeds, cluster)
    withheld = why_withheld(placebos)
    draws = 0 if withheld else DRAWS  # With no draws to beat, every p-value is 1.
    placed = placements(problem, [each.diffusion for each in scenarios], placebos, draws)
    chances = np.array([scored.chances for scored in scores])
    correlations, p_values = randomization_tests(problem, placed, ranks, chances, outcome[None])
    fits = [
        {
            **fit_curve(row, outcome[known])._asdict(),
            "correlation": correlation.item(),
            "p_value": p_value.item(),
            "groups": _groups(row, outcome[known]),
        }
        for row, correlation, p_value in zip(chances[:, known], correlations, p_values, strict=True)
    ]
    shown = [at for at, fit in enumerate(fits) if fit["p_value"] <= LEVEL and fit["gain"] > 0]
    observed = {
        "best": max(shown, key=lambda at: fits[at]["gain"], default=None),
        "withheld": withheld,
        "crowded": crowded,
        "nodes": int(known.sum()),
        "adopted": int(outcome[known].sum()),
        "level": LEVEL,
        "placements": draws,
    }
    return observed, fits


def why_withheld(placebos: Placebos) -> str | None:
    """Say why there are no placebo seeds to test against, or return None if there are."""
    if placebos.freedom is None:
        return "the seeds could not have been placed in any other way"
    if placebos.freedom < _LEAST_FREEDOM:
        return (
            "too few others are as central as these seeds, so contagion from them cannot be told "
            "from central people adopting more anyway"
        )
    return None


def fit_placebos(
    problem: Problem, seeds: np.ndarray, cluster: np.ndarray
) -> tuple[Problem, np.ndarray, Placebos, bool]:
    """Fit placebos that have as many seeds in each community as the real ones.

    Seeds that crowd into a `cluster` would get the credit if it adopted more for reasons of its
    own, so their placebos keep to the clusters too. Return the problem that the placebos solve, the
    nodes' ranks by centrality, the placebos, and whether the seeds are crowded.
    """

    def within(community: np.ndarray) -> tuple[Problem, np.ndarray, Placebos]:
        budgets = np.bincount(community[seeds], minlength=community.max() + 1)
        posed = replace(problem, community=community, budgets=budgets)
        ranks = centrality_ranks(problem.graph, community)
        return posed, ranks, Placebos.like(seeds, posed, ranks)

    posed, ranks, placebos = within(problem.community)
    if not _are_crowded(seeds, cluster, placebos, problem.rng("crowding")):
        return posed, ranks, placebos, False
    _, finer = np.unique(cluster * np.int64(len(cluster)) + problem.community, return_inverse=True)
    return *within(finer), True


def _are_crowded(
    seeds: np.ndarray, cluster: np.ndarray, placebos: Placebos, rng: np.random.Generator
) -> bool:
    """Tell whether significantly more pairs of the seeds share a cluster than of a placebo."""
    plans = [seeds, *(placebos.draw(rng) for _ in range(_CROWDING_DRAWS))]
    pairs = np.array([(np.bincount(cluster[plan]) ** 2).sum() for plan in plans])
    return bool(np.mean(pairs >= pairs[0]) <= LEVEL)


def _groups(chances: np.ndarray, adopted: np.ndarray) -> list[dict[str, float]]:
    """Group the nodes by chance, in about equal numbers, but with equal chances together."""
    count = int(np.clip(len(chances) // _FEWEST_PER_GROUP, 2, _GROUPS))
    level = np.round(_LEVELS * chances / (chances.max() or 1))
    group = np.searchsorted(np.quantile(level, np.arange(1, count) / count, method="lower"), level)
    return [
        {
            "nodes": int(members.sum()),
            "chance": float(chances[members].mean()),
            "adopted": float(adopted[members].mean()),
        }
        for members in (group == number for number in np.unique(group))
    ]
