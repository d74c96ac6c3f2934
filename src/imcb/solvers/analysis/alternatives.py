"""Plans to compare a seed set with: by degree, at random, and with other numbers of seeds."""

from dataclasses import replace

import numpy as np

from imcb.solvers.analysis.parts import Part, Sampler
from imcb.solvers.coverage import Cover
from imcb.solvers.paper.matroid import Matroid
from imcb.solvers.paper.rr_greedy import lazy_greedy
from imcb.solvers.problem import Problem
from imcb.solvers.registry import solve

_CURVE_POINTS = 16
_FEWEST_ADDED = 4  # Even the curve of a plan with one seed should show a bend.


def plans_by_size(problem: Problem, seeds: np.ndarray, part: Part) -> list[np.ndarray]:
    """Return growing plans: the strongest of `seeds`, all of them, and up to as many again.

    The further seeds are the best eligible nodes of any community. Greedy orders them all, which
    suits an objective of a single `part` only.
    """
    cover, fixed = Sampler(problem, seeds, 1).draw(part, "curve"), problem.campaign.fixed
    is_seed = np.isin(np.arange(cover.nodes), seeds)
    unfixed = is_seed & ~np.isin(np.arange(cover.nodes), fixed)
    order = np.concatenate([fixed, _greedy(cover, fixed, unfixed, len(seeds))])
    spare = (problem.campaign.chance > 0) & ~is_seed
    order = np.concatenate([order, _greedy(cover, order, spare, max(len(order), _FEWEST_ADDED))])
    counts = np.linspace(max(len(fixed), 1), len(order), _CURVE_POINTS).round().astype(int)
    return [order[:count] for count in np.unique(counts)]


def plan_by_degree(problem: Problem) -> np.ndarray:
    """Return the nodes with the most ties, within the same budgets and rules."""
    return solve("degree", problem).seeds


def plans_at_random(problem: Problem, count: int) -> list[np.ndarray]:
    """Draw plans uniformly, within the same budgets and rules."""
    draws = problem.rng("plans").integers(2**62, size=count).tolist()
    return [solve("random", replace(problem, seed=draw)).seeds for draw in draws]


def _greedy(cover: Cover, given: np.ndarray, among: np.ndarray, count: int) -> np.ndarray:
    """Pick up to `count` of the nodes in the mask `among`, to add to the `given` seeds."""
    uncovered = cover._replace(weight=cover.weight * (cover.hits(given) == 0))
    return lazy_greedy(uncovered, Matroid.of(among.astype(np.int32), np.array([0, count])))
