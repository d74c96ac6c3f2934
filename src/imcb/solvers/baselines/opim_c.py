"""OPIM-C: Tang, Tang, Xiao and Yuan, "Online Processing Algorithms for Influence Maximization".

Greedy chooses seeds on one sample, which also bounds the optimum from above. A second sample bounds
their spread from below. Both double until the bounds show 1 − 1/e − ε, except with the chance 1/n.
This is Algorithm 2 of the paper (SIGMOD 2018), with the tightest of its three upper bounds.
"""

from math import ceil, e, log, log2, sqrt

import numpy as np

from imcb.compiling import kernel
from imcb.solvers.coverage import Cover
from imcb.solvers.lazy_greedy import lazy_greedy
from imcb.solvers.matroid import Matroid
from imcb.solvers.problem import Problem, Solution
from imcb.solvers.sampling import GrowingSample, least_share


def opim_c(problem: Problem) -> Solution:
    """Double both samples until the seeds are proved good enough, or must be by the sample size."""
    matroid, epsilon = Matroid.for_problem(problem), problem.settings.relative_error
    delta = 1 / problem.graph.nodes
    alpha, beta = sqrt(log(6 / delta)), sqrt((1 - 1 / e) * (matroid.log_bases + log(6 / delta)))
    theta_0 = 2 * ((1 - 1 / e) * alpha + beta) ** 2
    theta_max = theta_0 / epsilon**2 / least_share(problem, matroid)
    i_max = ceil(log2(theta_max / theta_0)) + 1  # so that the last round has θ_max sets or more

    choosing, judging = GrowingSample(problem, "R1", 1 / 2), GrowingSample(problem, "R2", 1 / 2)
    for i in range(i_max):
        cover = Cover.of(choosing.grow(theta_0 * 2**i), problem.threads)
        judging.grow(len(choosing.sets))
        seeds = lazy_greedy(cover, matroid)
        covered, coverable = judging.count_covered(seeds), most_coverable(cover, matroid, seeds)
        if proved_ratio(covered, coverable, delta / (3 * i_max)) >= 1 - 1 / e - epsilon:
            break
    return Solution.chosen_on(choosing.sets, problem, seeds, len(judging.sets))


def proved_ratio(covered: float, coverable: float, risk: float) -> float:
    """Divide the lower bound on the seeds' spread by the upper bound on the optimum.

    The seeds cover `covered` fresh sets, and no seeds cover more than `coverable` in a sample of
    the same size. Each bound fails with the chance `risk` at most.
    """
    a = -log(risk)
    lower = (sqrt(covered + 2 * a / 9) - sqrt(a / 2)) ** 2 - a / 18
    return lower / (sqrt(coverable + a / 2) + sqrt(a / 2)) ** 2


def most_coverable(cover: Cover, matroid: Matroid, seeds: np.ndarray) -> int:
    """Bound what any k seeds cover: what a prefix of `seeds` does, plus the k largest gains then.

    Each prefix gives a bound, and the lowest is returned.
    """
    gain = np.diff(cover.node_start.view(np.int64))
    covered = np.zeros(len(cover.weight), bool)
    bound = _lowest_bound(cover, seeds, gain, np.bincount(gain), covered)
    # Under limits, which the paper does not have, only gains that fit together need to count.
    return min(bound, int(covered.sum() + gain[matroid.heaviest(gain)].sum()))


@kernel
def _lowest_bound(
    cover: Cover, seeds: np.ndarray, gain: np.ndarray, having: np.ndarray, covered: np.ndarray
) -> int:
    """Keep `gain` up to date as seeds are added, and in `having[g]` how many nodes gain g."""
    lowest, value, top = len(covered), 0, len(having) - 1
    for i in range(len(seeds) + 1):
        while not having[top]:
            top -= 1
        bound, places, g = value, len(seeds), top
        while places and g:
            taken = min(having[g], places)
            bound, places, g = bound + taken * g, places - taken, g - 1
        lowest = min(lowest, bound)
        for v in seeds[i : i + 1]:
            value += gain[v]
            for r in cover.sets[cover.node_start[v] : cover.node_start[v + 1]]:
                if not covered[r]:
                    covered[r] = True
                    for entry in range(cover.start[r], cover.start[r + 1]):
                        u = cover.members[entry]
                        having[gain[u]] -= 1
                        gain[u] -= 1
                        having[gain[u]] += 1
    return lowest
