"""RAMP: Huang, Zhang, Lakshmanan, Lin, Xiao and Tang, arXiv 2410.16603.

It is OPIM-C for a matroid, and so keeps community budgets. In place of greedy it runs AMP: a few
rounds of continuous greedy that renew the gradient after every node, and a rounding that loses
nothing. The seeds reach 1 − 1/e − ε of the optimum, except with the chance 1/n.

The first sample's size and its growth follow the authors' program. Our rounding pairs nodes by
pipage, where theirs merges the rounds' seed sets. Both move toward the larger derivative.
"""

from itertools import count
from math import e, log, log2, sqrt

import numpy as np

from imcb.solvers.baselines.opim_c import proved_ratio
from imcb.solvers.certified.improving import round_without_loss
from imcb.solvers.coverage import Cover
from imcb.solvers.lazy_greedy import stepwise_continuous_greedy
from imcb.solvers.matroid import Matroid
from imcb.solvers.paper.continuous_greedy import miss_chances
from imcb.solvers.problem import Problem, Solution
from imcb.solvers.sampling import GrowingSample, least_share


def ramp(problem: Problem) -> Solution:
    """Grow both samples until the seeds are proved good enough, or must be by the sample size."""
    matroid, epsilon = Matroid.for_problem(problem), problem.settings.relative_error
    delta, goal = 1 / problem.graph.nodes, 1 - 1 / e - epsilon
    secured = goal + epsilon / 2  # AMP's guarantee on a sample; sampling gets the other half of ε
    steps = next(t for t in count(2) if 1 - (1 + 1 / t) ** -t >= secured)
    alpha, beta = sqrt(log(6 / delta)), sqrt(secured * (matroid.log_bases + log(6 / delta)))
    theta_max = 8 * (secured * alpha + beta) ** 2 / epsilon**2 / least_share(problem, matroid)
    theta = max(theta_max * epsilon**2 / problem.graph.nodes, 1)
    i_max = int(log2(theta_max / theta)) + 2

    choosing, judging = GrowingSample(problem, "R1", 1 / 2), GrowingSample(problem, "R2", 1 / 2)
    while True:
        cover = Cover.of(choosing.grow(theta), problem.threads)
        judging.grow(theta)
        seeds, coverable = amp(cover, matroid, steps)
        coverable = min(coverable, cover.value(seeds) / secured)
        ratio = proved_ratio(judging.count_covered(seeds), coverable, delta / (3 * i_max))
        if ratio >= goal or theta >= theta_max:
            return Solution.chosen_on(choosing.sets, problem, seeds, len(judging.sets))
        theta *= 32 if ratio < 0.01 else 8 if ratio < goal / 2 else 2


def amp(cover: Cover, matroid: Matroid, steps: int) -> tuple[np.ndarray, float]:
    """Return AMP's seeds, and a bound on how many sets any feasible seeds cover.

    The bound is F(x), plus the most that feasible seeds could add to x if they did not overlap.
    """
    counts = stepwise_continuous_greedy(cover, matroid, steps)
    missed, sure = miss_chances(cover, counts / steps)
    missed *= sure == 0
    gain = cover.node_sums(missed)
    bound = len(missed) - missed.sum() + gain[matroid.heaviest(gain)].sum()
    return round_without_loss(cover, matroid, counts, steps), float(bound)
