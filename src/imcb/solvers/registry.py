"""The algorithms by name, for the workflow, the API and the CLI. Listing them compiles nothing."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from imcb.errors import InputError
from imcb.solvers.settings import SETTING_OPTIONS, Settings
from imcb.support.checks import refusal
from imcb.support.plugins import load_function

if TYPE_CHECKING:
    from imcb.diffusion.models import Diffusion
    from imcb.solvers.problem import Names, Problem, Solution


@dataclass(frozen=True)
class Algorithm:
    """What is known about an algorithm without importing it."""

    function: str  # the `module:function` from a `Problem` to node numbers or a `Solution`
    title: str  # its name in figures and tables
    settings: tuple[str, ...] = ()  # the fields of `Settings` that it reads, but those that set θ
    rr_sets: bool = False  # whether it reads `Problem.rr_sets`
    pooled: bool = False  # whether it spends the budgets' sum anywhere, within any limits
    proves: bool = False  # whether it gives a certificate, and so can pursue another `Goal`
    # Whether, under one budget without limits, its seeds for a smaller budget are the first of its
    # seeds for a larger one, given the same `Problem.seed`.
    nested: bool = False
    greedy_on_rr_sets: bool = False  # then it is nested if `epsilon` fixes the number of sets

    def is_nested(self, settings: Settings) -> bool:
        """Return whether the seeds are nested under these settings."""
        return self.nested or (self.greedy_on_rr_sets and settings.epsilon is not None)


@dataclass(frozen=True)
class Goal:
    """What seeds are chosen for, if not simply the most spread within the budgets."""

    worst: bool = False  # Raise the coverage of the worst-off community.
    floor: float = 0  # Keep every community's coverage at this share or more.
    reach: float | None = None  # Find the fewest seeds that give the objective this share.
    scenarios: tuple["Diffusion", ...] = ()  # Raise the lowest share of these models' optima.


MOST_SPREAD = Goal()

_PROOF = ("ratio", "confidence", "max_memory", "max_seconds")
_GUARANTEE = ("relative_error", "max_memory")
_EVERY_SETTING = tuple(name for name in SETTING_OPTIONS if name not in ("epsilon", "failure_odds"))


def _built_in(function: str, title: str, *settings: str, **traits: bool) -> Algorithm:
    return Algorithm(f"imcb.solvers.{function}", title, settings, **traits)


def _pooling(algorithm: Algorithm) -> Algorithm:
    return replace(algorithm, title=f"{algorithm.title} (total budget)", pooled=True)


_CLIMB = ("dt", "gradient_samples")
_GREEDY = _built_in("paper.greedy:simulated_greedy", "Greedy", "greedy_runs", nested=True)
_RR_GREEDY = _built_in(
    "paper.rr_greedy:rr_greedy", "RR greedy", "max_memory", rr_sets=True, greedy_on_rr_sets=True
)
_CERTIFIED = _built_in("certified.rounds:certified", "Certified", *_PROOF, proves=True)

ALGORITHMS = {
    "imcb": _built_in(
        "paper.framework:imcb_framework",
        "IMCB-Framework",
        *_CLIMB,
        "pipage",
        "max_memory",
        rr_sets=True,
    ),
    "imcb-simulated": _built_in(
        "paper.simulated:imcb_simulated", "Discretized-CG", *_CLIMB, "greedy_runs"
    ),
    "greedy": _GREEDY,
    "greedy-total": _pooling(_GREEDY),
    "rr-greedy": _RR_GREEDY,
    "rr-greedy-total": _pooling(_RR_GREEDY),
    "degree": _built_in("paper.baselines:max_degree", "Max-Degree", nested=True),
    "random": _built_in("paper.baselines:random_seeds", "Random", nested=True),
    "degree-discount": _built_in("heuristics:degree_discount", "Degree discount", nested=True),
    "pagerank": _built_in("heuristics:highest_pagerank", "PageRank", nested=True),
    "friend": _built_in("heuristics:random_friends", "Random friend", nested=True),
    "imm": _built_in("baselines.imm:imm", "IMM", *_GUARANTEE, pooled=True),
    "opim-c": _built_in("baselines.opim_c:opim_c", "OPIM-C", *_GUARANTEE, pooled=True),
    "celf": _built_in("baselines.celf:celf", "CELF", "celf_runs", nested=True),
    "ramp": _built_in("baselines.ramp:ramp", "RAMP", *_GUARANTEE),
    "certified": _CERTIFIED,
    "certified-total": _pooling(_CERTIFIED),
    "certified-worst": _built_in(
        "balance.objectives:worst_off", "Certified (worst-off)", *_PROOF, pooled=True, proves=True
    ),
}


def find_algorithm(name: str) -> Algorithm:
    """Look up a built-in name, or describe the user's own `module:function`."""
    if name in ALGORITHMS:
        return ALGORITHMS[name]
    if ":" in str(name):
        return Algorithm(name, name, _EVERY_SETTING, rr_sets=True)
    raise InputError(
        f"unknown algorithm {name!r}; choose {', '.join(ALGORITHMS)}, or name a module:function"
    )


def solve(
    name: str, problem: "Problem", goal: Goal = MOST_SPREAD, names: "Names | None" = None
) -> "Solution":
    """Run an algorithm, and refuse a seed set that breaks its budgets, limits or campaign rules.

    Every algorithm and every goal goes through here, so that none escapes that check.
    """
    import numpy as np

    from imcb.solvers.problem import BY_NUMBER, Limits, Solution

    algorithm = find_algorithm(name)
    if problem.groups is None:
        problem = replace(problem, groups=problem.community)
    if algorithm.pooled:
        total = problem.budgets.sum(keepdims=True)
        problem = replace(problem, community=np.zeros_like(problem.community), budgets=total)
    # The solver gets copies, so that one that counts its budgets down is still checked in full.
    lent = replace(problem, community=problem.community.copy(), budgets=problem.budgets.copy())
    if problem.limits is not None:
        lent = replace(lent, limits=Limits(*map(np.copy, problem.limits)))
    answer = _pursue(algorithm, lent.narrowed(), goal)
    solution = answer if isinstance(answer, Solution) else Solution(answer)
    return replace(solution, seeds=problem.check(solution.seeds, name, names or BY_NUMBER))


def _pursue(algorithm: Algorithm, problem: "Problem", goal: Goal) -> Any:
    if goal == MOST_SPREAD:
        return load_function(algorithm.function)(problem)
    from imcb.solvers.balance.objectives import above_floor, worst_off
    from imcb.solvers.fewest import fewest_seeds

    if goal.scenarios:
        from imcb.solvers.balance.robust import robust_seeds

        return robust_seeds([replace(problem, diffusion=model) for model in goal.scenarios])
    if goal.reach is not None:
        return fewest_seeds(problem, goal.reach, worst=goal.worst, floor=goal.floor)
    return above_floor(problem, goal.floor) if goal.floor else worst_off(problem)


def algorithm_name(algorithm: object) -> str:
    """Return the registry's name for an algorithm, which may be given as the function itself."""
    if callable(algorithm):
        return _reference_to(algorithm)
    if not isinstance(algorithm, str):
        raise refusal("algorithm", "a name or a module:function", algorithm)
    if ":" in algorithm:
        load_function(algorithm)
        return algorithm
    find_algorithm(algorithm.lower())
    return algorithm.lower()


def _reference_to(function: Callable[..., Any]) -> str:
    reference = f"{getattr(function, '__module__', '')}:{getattr(function, '__qualname__', '')}"
    with suppress(InputError):
        if load_function(reference) is function:
            return reference
    raise refusal("algorithm", "a function defined at the top level of a module", function)
