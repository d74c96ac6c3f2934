"""The paper's Greedy (Algorithm 1 with the settings of Section 6.2), noise included."""

from collections.abc import Iterator, Sequence

import numpy as np

from imcb.solvers.matroid import Matroid
from imcb.solvers.problem import Problem
from imcb.support.primitives import has_room, take_place
from imcb.support.progress import progress
from imcb.support.streams import derive_seed


def simulated_greedy(problem: Problem) -> np.ndarray:
    seeds = problem.campaign.fixed.tolist()
    with progress("Greedy", int(problem.budgets.sum()), "seeds") as advance:
        for seed in greedy_rounds(problem):
            seeds.append(seed)
            advance(1)
    return np.array(seeds, np.int64)


def greedy_rounds(problem: Problem, chosen: Sequence[int] = ()) -> Iterator[int]:
    """In each round, score every feasible node by its own fresh cascades, and yield the best.

    A round's stream does not depend on the budget, so under a total budget the seeds for a smaller
    one are the first seeds for a larger one. A run can go on from the seeds `chosen` so far.
    """
    matroid = Matroid.for_problem(problem)
    seeds: list[int] = [*problem.campaign.fixed.tolist(), *chosen]
    room, free = matroid.room(seeds), np.ones(problem.graph.nodes, bool)
    free[seeds] = False
    while len(candidates := np.flatnonzero(free & has_room(room, matroid.community))):
        totals = problem.diffusion.totals_with_each(
            np.array(seeds, np.int64),
            candidates,
            problem.settings.greedy_runs,
            derive_seed(problem.seed, "round", len(seeds)),
            problem.threads,
        )
        best = int(candidates[totals.argmax()])
        seeds.append(best)
        free[best] = False
        take_place(room, matroid.community[best], 1)
        yield best
