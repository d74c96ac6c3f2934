"""From a setting and a budget to seeds."""

from collections.abc import Iterable

import numpy as np

from imcb.calls.budgets import Budget, fit_to_campaign
from imcb.calls.setting import Setting
from imcb.errors import InputError
from imcb.solvers.problem import NotEligible, Problem, Solution
from imcb.solvers.registry import find_algorithm, solve
from imcb.solvers.settings import Settings
from imcb.support.messages import listing, shown
from imcb.support.streams import derive_seed


def check_algorithm(name: str, budget: Budget) -> None:
    if budget.reach is not None and name not in ("certified", "certified-total"):
        raise InputError(f"algorithm {name} cannot take --reach, which needs certified's proofs")


def pose(setting: Setting, budget: Budget, name: str, settings: Settings) -> Problem:
    """The problem that algorithm `name` is to solve."""
    allowed, community = budget.allowed(setting), setting.partition.community
    if find_algorithm(name).pooled and budget.by_community:
        allowed = allowed.sum(keepdims=True)
        setting.inputs.note(
            f"{name} spends the budgets' sum, {allowed[0]:,}, anywhere in the network"
        )
    if len(allowed) == 1:
        community = np.zeros_like(community)
    if budget.reach is None:
        fit_to_campaign(setting, community, allowed)
    stream = derive_seed(setting.seed, "solve")
    return Problem(setting.diffusion, community, allowed, settings, stream, setting.threads)


def choose(setting: Setting, problem: Problem, name: str, reach: float | None) -> Solution:
    if reach is not None:
        from imcb.solvers.certified.fewest import fewest_seeds

        return fewest_seeds(problem, float(reach))
    try:
        return solve(name, problem)
    except NotEligible as error:
        label = shown(setting.inputs.network.labels[error.node])
        raise InputError(f"{error.fault} node {label}, which is not eligible") from None


def record_algorithm(setting: Setting, name: str, settings: Settings, given: Iterable[str]) -> None:
    algorithm, inputs = find_algorithm(name), setting.inputs
    used = [*algorithm.settings, *["epsilon"] * algorithm.rr_sets]
    inputs.settings["algorithm"] = name
    for key in used:
        if (value := getattr(settings, key)) is not None and (":" not in name or key in given):
            inputs.settings[key] = value
    if unused := [f"--{key.replace('_', '-')}" for key in given if key not in used]:
        inputs.note(f"algorithm {name} does not use {' or '.join(unused)}")
    shaping = [f"--{key}" for key in ("accept", "values", "steps") if key in inputs.settings]
    if shaping and name in ("degree", "random"):
        inputs.note(
            f"{name} chooses without looking at cascades; its score honours {listing(shaping)}"
        )
