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
from imcb.solvers.paper.pipage import pipage_round, pipage_round_better
from imcb.solvers.problem import Problem, Solution


def imcb_framework(problem: Problem) -> Solution:
    """Run S-Discretized-CG on θ RR sets, and round its result by pipage rounding."""
    sets, settings = problem.rr_sets, problem.settings
    gradient: Gradient = exact_gradient
    if settings.gradient_samples:
        gradient = partial(
            sampled_gradient, samples=settings.gradient_samples, rng=problem.rng("gradient")
        )
    matroid = Matroid.of(problem.community, problem.budgets)
    cover = Cover.of(sets, problem.threads)
    counts, path = continuous_greedy(cover, matroid, settings.steps, gradient)
    if settings.pipage == "better":
        seeds = pipage_round_better(counts, settings.steps, problem.community, cover)
    else:
        seeds = pipage_round(counts, settings.steps, problem.community, problem.rng("rounding"))
    return Solution(seeds, path=path * problem.campaign.worth.sum() / len(sets))
