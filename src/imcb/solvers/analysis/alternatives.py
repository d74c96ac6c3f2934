"""Plans to compare a seed set with: those of simple rules, and those of other sizes."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from imcb.solvers.analysis.parts import Part, Sampler
from imcb.solvers.coverage import Cover
from imcb.solvers.lazy_greedy import lazy_greedy
from imcb.solvers.matroid import Matroid
from imcb.solvers.problem import Problem
from imcb.solvers.registry import solve

_CURVE_POINTS = 16
_FEWEST_ADDED = 4  # Even the curve of a plan with one seed should show a bend.
# How many plans of a rule are drawn. Those by degree differ only in how equal degrees are ordered.
_RANDOM_DRAWS, _DEGREE_DRAWS = 40, 8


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


def simple_rules(
    problem: Problem, homes: np.ndarray, counts: np.ndarray
) -> Iterator[tuple[str, str, list[np.ndarray]]]:
    """Yield the key, the name and some plans of each rule that a team could follow without us.

    The plans keep the problem's budgets, limits and campaign rules. `homes` has each node's
    community, and `counts` is a mask of the communities that matter. Where the split between them
    is free, a team might ignore them, give all as many seeds, or go by their sizes, and any of
    these can be far the best.
    """
    # Nobody would ask those who are known to decline.
    ties = np.where(problem.campaign.chance > 0, problem.graph.out_degree, -1)
    matroid, is_split = Matroid.for_problem(problem), len(problem.budgets) > 1
    streams = problem.rng("plans").integers(2**62, size=_RANDOM_DRAWS).tolist()
    draws = [replace(problem, seed=stream) for stream in streams]

    def most_ties(within: Matroid) -> list[np.ndarray]:
        noises = (draw.rng("ties").random(len(ties)) for draw in draws[:_DEGREE_DRAWS])
        return [within.heaviest(ties + noise) for noise in noises]

    where = " in each community" if is_split else " overall" if homes.any() else ""
    yield "degree", f"most ties{where}", most_ties(matroid)
    if homes.any() and not is_split:
        for key, how, shares in (
            ("degree_even", "evenly", counts),
            ("degree_by_size", "by size", counts * np.bincount(homes)),
        ):
            seeds = matroid.heaviest(_in_turns(problem, ties, homes, shares))
            budgets = np.bincount(homes[seeds], minlength=len(shares))
            split = Matroid.for_problem(
                replace(problem, community=homes, budgets=budgets, limits=None)
            )
            yield key, f"most ties in each community, split {how}", most_ties(split)
    for key, name in (("friend", "friends of random people"), ("random", "random people")):
        yield key, name, [solve(key, draw).seeds for draw in draws]


def _in_turns(
    problem: Problem, ties: np.ndarray, homes: np.ndarray, shares: np.ndarray
) -> np.ndarray:
    """Weigh the nodes so that the heaviest come from the communities in these shares.

    A community's n-th seed has its turn at (n − ½) / share, as seats have by Webster's method.
    Within a turn, the nodes with more ties come first.
    """
    nodes = np.arange(len(homes))
    order = np.lexsort((-ties, ~np.isin(nodes, problem.campaign.fixed), homes))
    home = homes[order]
    with np.errstate(divide="ignore"):  # A community with no share comes last.
        turn = (nodes - np.searchsorted(home, home) + 0.5) / shares[home]
    weight = np.empty(len(homes))
    weight[order[np.lexsort((-ties[order], turn))]] = -nodes
    return weight


def _greedy(cover: Cover, given: np.ndarray, among: np.ndarray, count: int) -> np.ndarray:
    """Pick up to `count` of the nodes in the mask `among`, to add to the `given` seeds."""
    uncovered = cover._replace(weight=cover.weight * (cover.hits(given) == 0))
    return lazy_greedy(uncovered, Matroid.of(among.astype(np.int32), np.array([0, count])))
