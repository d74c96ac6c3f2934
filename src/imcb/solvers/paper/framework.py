"""IMCB-Framework (Algorithm 5), as the paper has it."""

from dataclasses import replace

import numpy as np

from imcb.solvers.coverage import Cover
from imcb.solvers.matroid import Matroid
from imcb.solvers.paper.continuous_greedy import (
    continuous_greedy,
    exact_gradient,
    multilinear,
    sampled_gradient,
)
from imcb.solvers.paper.pipage import coin_from, pipage_round, pipage_round_better
from imcb.solvers.problem import Problem, Solution


def imcb_framework(problem: Problem) -> Solution:
    """Run S-Discretized-CG on θ RR sets, and round its result by pipage rounding."""
    sets, steps = problem.rr_sets, problem.settings.steps
    cover, matroid = Cover.of(sets, problem.threads), Matroid.for_problem(problem)
    samples, rng = problem.settings.gradient_samples, problem.rng("gradient")

    def gradient(x: np.ndarray) -> np.ndarray:
        return sampled_gradient(cover, x, samples, rng) if samples else exact_gradient(cover, x)

    path = [0.0]
    for counts in continuous_greedy(matroid, steps, gradient):
        path.append(multilinear(cover, counts / steps))
    if problem.settings.pipage == "better":
        seeds = pipage_round_better(counts, steps, matroid.community, cover)
    else:
        seeds = pipage_round(counts, steps, matroid.community, coin_from(problem.rng("rounding")))
    spreads = np.array(path) * problem.campaign.worth.sum() / len(sets)
    return replace(Solution.chosen_on(sets, problem, seeds), path=spreads)
