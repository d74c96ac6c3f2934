"""Algorithm 1 on RR sets, without the noise of simulation."""

import numpy as np

from imcb.solvers.coverage import Cover
from imcb.solvers.lazy_greedy import lazy_greedy
from imcb.solvers.matroid import Matroid
from imcb.solvers.problem import Problem


def rr_greedy(problem: Problem) -> np.ndarray:
    """Run greedy on the same RR sets as IMCB-Framework."""
    cover = Cover.of(problem.rr_sets, problem.threads)
    return lazy_greedy(cover, Matroid.for_problem(problem))
