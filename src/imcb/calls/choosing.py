"""From a setting and a budget to seeds."""

from collections.abc import Iterable
from numbers import Real
from typing import Any

import numpy as np

from imcb.calls.budgets import Budget, check_share, fit_to_campaign
from imcb.calls.setting import Setting
from imcb.errors import InputError
from imcb.output.phrases import exact_percent
from imcb.solvers.problem import NotEligible, Problem, Solution
from imcb.solvers.registry import find_algorithm, solve
from imcb.solvers.settings import Settings
from imcb.support.messages import listed, listing, shown
from imcb.support.streams import derive_seed

_PROVING = ("certified", "certified-total", "certified-worst")


def check_floor(floor: Any, objective: str) -> None:
    if floor is not None and not (isinstance(floor, Real) and floor == 0):
        check_share("floor", floor)
        if objective == "worst":
            raise InputError("--floor goes with --objective spread or mean, not with worst")


def check_algorithm(name: str, budget: Budget, objective: str, floor: float | None) -> None:
    asked = {"--reach": budget.reach, "--floor": floor, "--objective worst": objective == "worst"}
    if (flags := [flag for flag, given in asked.items() if given]) and name not in _PROVING:
        raise InputError(f"algorithm {name} cannot take {listing(flags, 'or')}; only certified can")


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
    diffusion, groups = setting.diffusion, setting.partition.community
    if setting.objective == "mean":
        diffusion = setting.averaging(np.ones(len(setting.partition.names), bool))
    return Problem(diffusion, community, allowed, settings, stream, setting.threads, groups=groups)


def choose(
    setting: Setting, problem: Problem, name: str, reach: float | None, floor: float | None
) -> Solution:
    worst = setting.objective == "worst"
    if reach is not None:
        from imcb.solvers.fewest import fewest_seeds

        return fewest_seeds(problem, float(reach), worst=worst, floor=float(floor or 0))
    if worst or floor:
        return _balanced(setting, problem, float(floor or 0))
    try:
        return solve(name, problem)
    except NotEligible as error:
        label = shown(setting.inputs.network.labels[error.node])
        raise InputError(f"{error.fault} node {label}, which is not eligible") from None


def _balanced(setting: Setting, problem: Problem, floor: float) -> Solution:
    from imcb.solvers.balance.objectives import above_floor, worst_off

    found = above_floor(problem, floor) if floor else worst_off(problem)
    proof = found.certificate
    assert proof is not None
    if not found.floor_met:
        verdict = "is proved impossible" if proof.upper < floor else "was not found, nor ruled out"
        low, high = np.floor(1000 * proof.lower) / 1000, np.ceil(1000 * proof.upper) / 1000
        raise InputError(
            f"floor {floor:g} {verdict}: the best floor found is {low:g}, and no seeds exceed "
            f"{high:g} ({exact_percent(proof.confidence)} confidence); "
            "--objective worst gives those seeds"
        )
    _ = setting.group_worth  # This notes the communities that have no value.
    if left_out := [setting.partition.names[c] for c in found.left_out]:
        why = (
            "no seeds within these budgets reach"
            if not proof.upper
            else "no seeds were found that reach"
        )
        setting.inputs.note(
            f"{why} every community, so the lowest coverage is 0; these leave out "
            f"{listed(left_out)} and raise the worst-off of the others"
        )
    return found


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
    shaping += ["--objective"] * (setting.objective != "spread")
    if shaping and name in ("degree", "random"):
        inputs.note(
            f"{name} chooses without looking at cascades; its score honours {listing(shaping)}"
        )
