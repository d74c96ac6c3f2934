"""IMM: Tang, Shi and Xiao, "Influence Maximization in Near-Linear Time", SIGMOD 2015.

It guesses the optimum by halving until a sample confirms the guess, and from that lower bound works
out how many RR sets greedy needs. The seeds then reach 1 − 1/e − ε of the optimum, except with the
chance 1/n. The paper reuses the sets of the first phase, which its proof does not allow. We draw
fresh ones, which is the first remedy of Chen (arXiv 1808.09363).
"""

from math import e, log, log2, sqrt

from imcb.solvers.coverage import Cover
from imcb.solvers.lazy_greedy import lazy_greedy
from imcb.solvers.matroid import Matroid
from imcb.solvers.problem import Problem, Solution
from imcb.solvers.sampling import GrowingSample


def imm(problem: Problem) -> Solution:
    """Algorithm 3, with ℓ = 1."""
    matroid, epsilon = Matroid.for_problem(problem), problem.settings.relative_error
    log_odds = log(2 * problem.graph.nodes)  # ℓ ln n, with ℓ raised so that both phases may fail
    lower_bound, drawn = _bound_optimum(problem, matroid, log_odds)

    alpha = sqrt(log_odds + log(2))
    beta = sqrt((1 - 1 / e) * (matroid.log_bases + log_odds + log(2)))
    lambda_star = 2 * ((1 - 1 / e) * alpha + beta) ** 2 / epsilon**2
    sets = GrowingSample(problem, "selection").grow(lambda_star / lower_bound)
    seeds = lazy_greedy(Cover.of(sets, problem.threads), matroid)
    return Solution.chosen_on(sets, problem, seeds, drawn)


def _bound_optimum(problem: Problem, matroid: Matroid, log_odds: float) -> tuple[float, int]:
    """Algorithm 2. Return a lower bound on the optimum's share, and how many sets it took."""
    n, epsilon = max(problem.graph.nodes, 2), sqrt(2) * problem.settings.relative_error
    logs = matroid.log_bases + log_odds + log(log2(n))
    lambda_prime = (2 + 2 * epsilon / 3) * logs / epsilon**2
    sample = GrowingSample(problem, "estimation")
    for i in range(1, int(log2(n))):
        guess = 2.0**-i
        cover = Cover.of(sample.grow(lambda_prime / guess), problem.threads)
        share = cover.value(lazy_greedy(cover, matroid)) / len(sample.sets)
        if share >= (1 + epsilon) * guess:
            return share / (1 + epsilon), len(sample.sets)
    return 1 / n, len(sample.sets)
