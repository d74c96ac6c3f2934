"""An algorithm of your own: DegreeDiscount (Chen, Wang and Yang, KDD 2009), within budgets.

List `examples.degree_discount:degree_discount` under `algorithms`, as own-study.yaml does.
"""

import numpy as np

from imcb import Problem


def degree_discount(problem: Problem) -> list[int]:
    """Take nodes by out-degree, less what the seeds that point at them have already claimed."""
    start, neighbour, weight = problem.graph.outgoing
    probability = weight.mean() if len(weight) else 0.0
    degree = problem.graph.out_degree
    claimed = np.zeros_like(degree)
    left = problem.budgets.copy()
    seeds: list[int] = []
    while left.any():
        score = degree - 2 * claimed - (degree - claimed) * claimed * probability
        score[seeds] = -np.inf
        score[left[problem.community] == 0] = -np.inf
        seed = int(score.argmax())
        seeds.append(seed)
        left[problem.community[seed]] -= 1
        claimed[neighbour[start[seed] : start[seed + 1]]] += 1
    return seeds
