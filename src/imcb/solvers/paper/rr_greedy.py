"""Algorithm 1 on RR sets, without the noise of simulation."""

from imcb.solvers.coverage import Cover
from imcb.solvers.lazy_greedy import lazy_greedy
from imcb.solvers.matroid import Matroid
from imcb.solvers.problem import Problem, Solution


def rr_greedy(problem: Problem) -> Solution:
    """Run greedy on the same RR sets as IMCB-Framework."""
    cover = Cover.of(problem.rr_sets, problem.threads)
    seeds = lazy_greedy(cover, Matroid.for_problem(problem))
    return Solution.chosen_on(problem.rr_sets, problem, seeds)
