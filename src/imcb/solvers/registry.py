"""The algorithms by name, for the workflow, the API and the CLI. Listing them compiles nothing."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from imcb.errors import InputError
from imcb.support.checks import refusal
from imcb.support.plugins import load_function

if TYPE_CHECKING:
    from imcb.solvers.problem import Problem, Solution


@dataclass(frozen=True)
class Algorithm:
    """`function` is a `module:function` that takes a Problem and returns node numbers."""

    function: str
    title: str
    settings: tuple[str, ...] = ()  # the Settings it reads, besides those that set θ
    rr_sets: bool = False  # whether it reads Problem.rr_sets
    pooled: bool = False  # whether it spends the budgets' sum anywhere in the network


_IMCB = "imcb.solvers.paper.framework:imcb_framework"
_GREEDY = "imcb.solvers.paper.greedy:simulated_greedy"
_RR_GREEDY = "imcb.solvers.paper.rr_greedy:rr_greedy"
_CERTIFIED = "imcb.solvers.certified.rounds:certified"
_WORST = "imcb.solvers.balance.objectives:worst_off"
_PROOF = ("ratio", "confidence", "max_memory", "max_seconds")

ALGORITHMS = {
    "imcb": Algorithm(_IMCB, "IMCB-Framework", ("dt", "gradient_samples"), rr_sets=True),
    "greedy": Algorithm(_GREEDY, "Greedy", ("greedy_runs",)),
    "greedy-total": Algorithm(_GREEDY, "Greedy (total budget)", ("greedy_runs",), pooled=True),
    "rr-greedy": Algorithm(_RR_GREEDY, "RR greedy", rr_sets=True),
    "rr-greedy-total": Algorithm(_RR_GREEDY, "RR greedy (total budget)", rr_sets=True, pooled=True),
    "degree": Algorithm("imcb.solvers.paper.baselines:max_degree", "Max-Degree"),
    "random": Algorithm("imcb.solvers.paper.baselines:random_seeds", "Random"),
    "certified": Algorithm(_CERTIFIED, "Certified", _PROOF),
    "certified-total": Algorithm(_CERTIFIED, "Certified (total budget)", _PROOF, pooled=True),
    "certified-worst": Algorithm(_WORST, "Certified (worst-off)", _PROOF, pooled=True),
}


def find_algorithm(name: str) -> Algorithm:
    """Look up a built-in name, or describe the user's own `module:function`."""
    if name in ALGORITHMS:
        return ALGORITHMS[name]
    if ":" in str(name):
        return Algorithm(name, name, ("dt", "gradient_samples", "greedy_runs", *_PROOF), True)
    raise InputError(
        f"unknown algorithm {name!r}; choose {', '.join(ALGORITHMS)}, or name a module:function"
    )


def solve(name: str, problem: "Problem") -> "Solution":
    """Run an algorithm, and refuse a seed set that breaks its budgets."""
    from dataclasses import replace

    import numpy as np

    from imcb.solvers.problem import Solution

    algorithm = find_algorithm(name)
    if problem.groups is None:
        problem = replace(problem, groups=problem.community)
    if algorithm.pooled:
        total = problem.budgets.sum(keepdims=True)
        problem = replace(problem, community=np.zeros_like(problem.community), budgets=total)
    # Copies, so that an algorithm that counts its budgets down is still checked against them.
    lent = replace(problem, community=problem.community.copy(), budgets=problem.budgets.copy())
    answer = load_function(algorithm.function)(lent.narrowed())
    solution = answer if isinstance(answer, Solution) else Solution(answer)
    return replace(solution, seeds=problem.check(solution.seeds, name))


def algorithm_name(algorithm: object) -> str:
    """The registry's name for an algorithm, which may be given as the function itself."""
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
