"""How well each scenario explains who really adopted, as the fields of a result."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from imcb.diffusion.scoring import Score
from imcb.planning.assumptions.scenarios import Modelled
from imcb.planning.instance import Instance
from imcb.solvers.analysis.adoption import DRAWS, fit_curve, randomization_tests
from imcb.solvers.problem import Problem
from imcb.support.streams import derive_seed

LEVEL = 0.05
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
    budgets = np.bincount(community[seeds], minlength=len(instance.partition.names))
    stream = derive_seed(instance.seed, "observed")
    problem = Problem(instance.diffusion, community, budgets, seed=stream, threads=instance.threads)
    if not _leaves_a_choice(problem.narrowed()):
        instance.note("the seeds could not have been placed in any other way, so nothing is tested")
    chances = np.array([scored.chances for scored in scores])
    tests = randomization_tests(problem, [each.diffusion for each in scenarios], chances, outcome)
    fits = [
        {
            **fit_curve(scored.chances[known], outcome[known])._asdict(),
            **test._asdict(),
            "groups": _groups(scored.chances[known], outcome[known]),
        }
        for scored, test in zip(scores, tests, strict=True)
    ]
    shown = [at for at, fit in enumerate(fits) if fit["p_value"] <= LEVEL and fit["gain"] > 0]
    observed = {
        "best": max(shown, key=lambda at: fits[at]["gain"], default=None),
        "nodes": int(known.sum()),
        "adopted": int(outcome[known].sum()),
        "level": LEVEL,
        "placements": DRAWS,
    }
    return observed, fits


def _leaves_a_choice(problem: Problem) -> bool:
    sizes = np.bincount(problem.community, minlength=len(problem.budgets))
    return bool(((problem.budgets > 0) & (problem.budgets < sizes)).any())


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
