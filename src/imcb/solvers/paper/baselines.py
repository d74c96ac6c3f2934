"""The two baselines of Section 6.2 that ignore the diffusion."""

import numpy as np

from imcb.solvers.matroid import Matroid
from imcb.solvers.problem import Problem


def max_degree(problem: Problem) -> np.ndarray:
    """Choose each community's nodes of highest out-degree. Ties are broken at random."""
    weight = problem.graph.out_degree + problem.rng("ties").random(problem.graph.nodes) / 2
    return Matroid.for_problem(problem).heaviest_first(weight)


def random_seeds(problem: Problem) -> np.ndarray:
    """Take the nodes that fit, in a random order. Under budgets, all full sets are as likely."""
    weight = problem.rng("random").random(problem.graph.nodes)
    return Matroid.for_problem(problem).heaviest_first(weight)
