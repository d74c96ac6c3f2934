"""IMCB-Framework (Algorithm 5), as the paper has it."""

from functools import partial

from imcb.solvers.coverage import Cover
from imcb.solvers.paper.continuous_greedy import (
    Gradient,
    continuous_greedy,
    exact_gradient,
    sampled_gradient,
)
from imcb.solvers.paper.matroid import Matroid
from imcb.solvers.paper.pipage import pipage_round
from imcb.solvers.problem import Problem, Solution


def imcb_framework(problem: Problem) -> Solution:
    """S-Discretized-CG on θ RR-T-sets, then the simplified pipage rounding."""
    sets, settings = problem.rr_sets, problem.settings
    gradient: Gradient = exact_gradient
    if settings.gradient_samples:
        gradient = partial(
            sampled_gradient, samples=settings.gradient_samples, rng=problem.rng("gradient")
        )
    matroid = Matroid.of(problem.community, problem.budgets)
    counts, path = continuous_greedy(
        Cover.of(sets, problem.threads), matroid, settings.steps, gradient
    )
    seeds = pipage_round(counts, settings.steps, problem.community, problem.rng("rounding"))
    return Solution(seeds, path=path * problem.campaign.worth.sum() / len(sets))
