"""Plans to compare a seed set with: those of simple rules, and those of other sizes."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from imcb.solvers.analysis.parts import Part, Sampler
from imcb.solvers.coverage import Cover
from imcb.solvers.paper.matroid import Matroid
from imcb.solvers.paper.rr_greedy import lazy_greedy
from imcb.solvers.problem import Problem
from imcb.solvers.registry import solve

_CURVE_POINTS = 16
_FEWEST_ADDED = 4  # Even the curve of a plan with one seed should show a bend.
# How many plans of a rule are drawn. Those by degree differ only in how equal degrees are ordered.
_RANDOM_DRAWS, _DEGREE_DRAWS = 40, 8


class SimpleRule(NamedTuple):
    """A way to choose seeds that a team could follow without us, and plans drawn by it."""

    key: str
    name: str
    plans: list[np.ndarray]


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


def simple_rules(problem: Problem, homes: np.ndarray) -> Iterator[SimpleRule]:
    """Follow each simple rule within the problem's budgets, limits and campaign rules.

    `homes` has each node's community. Where the split between them is free, a team might ignore
    them, give all as many seeds, or go by their sizes, and any of these can be far the best.
    """
    is_split = len(problem.budgets) > 1
    name = "most ties" + (" in each community" if is_split else " overall" if homes.any() else "")
    yield SimpleRule("degree", name, _drawn("degree", problem, _DEGREE_DRAWS))
    if homes.any() and not is_split:
        sizes = np.bincount(homes)
        for key, name, shares in (
            ("degree_even", "most ties in each community, split evenly", np.ones(len(sizes))),
            ("degree_by_size", "most ties in each community, split by size", sizes),
        ):
            budgets = _split(problem, homes, shares)
            split = replace(problem, community=homes, budgets=budgets, limits=None)
            yield SimpleRule(key, name, _drawn("degree", split, _DEGREE_DRAWS))
    yield SimpleRule("friend", "friends of random people", _drawn("friend", problem, _RANDOM_DRAWS))
    yield SimpleRule("random", "random people", _drawn("random", problem, _RANDOM_DRAWS))


def _split(problem: Problem, homes: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """Split a total between communities as nearly in these shares as the problem allows.

    A community's n-th seed has its turn at (n − ½) / share, as seats have by Webster's method.
    Within a turn, the nodes with more ties come first.
    """
    campaign, degree, nodes = problem.campaign, problem.graph.out_degree, np.arange(len(homes))
    order = np.lexsort((-degree, ~campaign.choosable, ~np.isin(nodes, campaign.fixed), homes))
    home = homes[order]
    turn = (nodes - np.searchsorted(home, home) + 0.5) / shares[home]
    priority = np.empty(len(homes))
    priority[order[np.lexsort((-degree[order], turn))]] = -nodes
    seeds = Matroid.for_problem(problem).heaviest(priority)
    return np.bincount(homes[seeds], minlength=len(shares))


def _drawn(algorithm: str, problem: Problem, count: int) -> list[np.ndarray]:
    draws = problem.rng("plans").integers(2**62, size=count).tolist()
    return [solve(algorithm, replace(problem, seed=draw)).seeds for draw in draws]


def _greedy(cover: Cover, given: np.ndarray, among: np.ndarray, count: int) -> np.ndarray:
    """Pick up to `count` of the nodes in the mask `among`, to add to the `given` seeds."""
    uncovered = cover._replace(weight=cover.weight * (cover.hits(given) == 0))
    return lazy_greedy(uncovered, Matroid.of(among.astype(np.int32), np.array([0, count])))
