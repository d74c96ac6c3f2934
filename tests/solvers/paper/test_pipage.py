"""The simplified rounding, against the general one of the paper's appendix."""

import itertools
import math
from fractions import Fraction
from functools import cache, partial

import networkx as nx
import numpy as np
import pytest
from enumeration import assert_distribution
from hypothesis import given, settings
from hypothesis import strategies as st

import imcb
from imcb.diffusion.rr_sets import RRSets
from imcb.solvers.coverage import Cover
from imcb.solvers.matroid import Matroid
from imcb.solvers.paper.general_pipage import general_pipage_round, hit_constraint, slack
from imcb.solvers.paper.pipage import (
    coin_from,
    every_outcome,
    hit_imcb,
    pipage_round,
    pipage_round_better,
)

STEPS = 10


def rank_of(community, budgets):
    return Matroid.of(np.array(community), np.array(budgets)).rank_of


def general_hit(x, rank, i, j):
    moved, hit = hit_constraint(np.array(x), STEPS, rank, i, j)
    return tuple(moved), hit


def marginals(law, nodes):
    return [sum(p for seeds, p in law.items() if v in seeds) * STEPS for v in range(nodes)]


def random_point(seed):
    """An average of ten bases, as continuous greedy returns."""
    rng = np.random.default_rng(seed)
    community, budgets = rng.permutation([0, 0, 0, 0, 1, 1, 1]), [rng.integers(1, 4), 1]
    x = np.zeros(7, np.int64)
    for _, c in itertools.product(range(STEPS), (0, 1)):
        x[rng.choice(np.flatnonzero(community == c), budgets[c], replace=False)] += 1
    return x, community, budgets


def test_example_1_nothing_moves_between_communities():
    x, rank = (6, 4, 3, 7), rank_of((0, 0, 1, 1), (1, 1))
    sets = [{1}, {0, 1}, {1, 3}, {0, 1, 3}]
    assert [slack(x, STEPS, rank, nodes) for nodes in sets] == [6, 0, 9, 3]
    assert general_hit(x, rank, 1, 2) == (x, {0, 1})
    assert general_hit(x, rank, 2, 1) == (x, {2, 3})


def test_example_2_two_steps_within_a_community():
    x, rank = (6, 2, 4, 8), rank_of((0, 0, 0, 0), (2,))
    # The paper prints 0.8 for the third of these; 2 − 0.6 − 0.8 is 0.6.
    sets = [{0}, {0, 2}, {0, 3}, {0, 2, 3}]
    assert [slack(x, STEPS, rank, nodes) for nodes in sets] == [4, 10, 6, 2]
    assert hit_imcb(x[0], x[1], STEPS) == 2
    x = general_hit(x, rank, 0, 1)[0]
    assert x == (8, 0, 4, 8)
    sets = [{0}, {0, 1}, {0, 3}, {0, 1, 3}]
    assert [slack(x, STEPS, rank, nodes) for nodes in sets] == [2, 12, 4, 4]
    assert hit_imcb(x[0], x[2], STEPS) == 2


@settings(max_examples=30)
@given(st.integers(0, 2**32))
def test_theorem_4_algorithms_4_and_6_move_equally_far(seed):
    x, community, budgets = random_point(seed)
    rank = cache(rank_of(community, budgets))
    for i, j in itertools.permutations(range(7), 2):
        moved = general_hit(x, rank, i, j)[0][i] - x[i]
        assert moved == (hit_imcb(x[i], x[j], STEPS) if community[i] == community[j] else 0)


@pytest.mark.parametrize("seed", range(5))
def test_rounding_keeps_budgets_and_marginals_and_matches_algorithm_7(seed):
    x, community, budgets = random_point(seed)
    law = every_outcome(partial(pipage_round, x, STEPS, community))
    assert all(np.bincount(community[list(seeds)]).tolist() == budgets for seeds in law)
    assert marginals(law, 7) == x.tolist()
    rank = cache(rank_of(community, budgets))
    assert law == every_outcome(partial(general_pipage_round, x, STEPS, rank))
    coin = coin_from(np.random.default_rng(seed))
    draws = [tuple(pipage_round(x, STEPS, community, coin).tolist()) for _ in range(3000)]
    assert_distribution(draws, {seeds: float(p) for seeds, p in law.items()})


@pytest.mark.parametrize("seed", range(5))
def test_algorithm_7_rounds_to_spanning_trees_too(seed):
    """The forests among the six edges on four vertices form a matroid that has no communities."""
    edges = list(itertools.combinations(range(4), 2))

    @cache
    def rank(chosen):
        graph = nx.Graph(edges[e] for e in chosen)
        return len(graph) - nx.number_connected_components(graph)

    trees = [three for three in itertools.combinations(range(6), 3) if rank(three) == 3]
    x = np.bincount(np.random.default_rng(seed).choice(trees, STEPS).ravel(), minlength=6)
    law = every_outcome(partial(general_pipage_round, x, STEPS, rank))
    assert set(law) <= set(trees) and marginals(law, 6) == x.tolist()


def expected_cover(sets, weights, x):
    """F(x) in exact fractions, straight from its definition."""
    missed = (math.prod(1 - Fraction(int(x[v]), STEPS) for v in members) for members in sets)
    return sum(int(weight) * (1 - chance) for weight, chance in zip(weights, missed, strict=True))


def better_ends(sets, weights, x, community):
    """Every result of moving each pair to an end with the highest F. Ties allow several."""
    fractional = [v for v in range(len(x)) if 0 < x[v] < STEPS]
    pairs = [
        (j, i) for i, j in itertools.combinations(fractional, 2) if community[i] == community[j]
    ]
    if not pairs:
        return {tuple(np.flatnonzero(x == STEPS))}
    j, i = min(pairs)
    move = np.eye(len(x), dtype=int)[i] - np.eye(len(x), dtype=int)[j]
    ends = [x + move * min(STEPS - x[i], x[j]), x - move * min(STEPS - x[j], x[i])]
    values = [expected_cover(sets, weights, end) for end in ends]
    best = [end for end, value in zip(ends, values, strict=True) if value == max(values)]
    return set().union(*(better_ends(sets, weights, end, community) for end in best))


@settings(max_examples=60)
@given(st.integers(0, 2**32))
def test_the_better_end_is_the_one_with_the_higher_f_and_loses_nothing(seed):
    x, community, budgets = random_point(seed)
    rng = np.random.default_rng(seed)
    sets = [rng.choice(7, rng.integers(1, 5), replace=False) for _ in range(12)]
    weights = rng.integers(1, 9, len(sets)).astype(np.int32)
    start = np.cumsum([0, *map(len, sets)])
    cover = Cover.of(RRSets(7, start, np.concatenate(sets)), 1, weights)
    seeds = pipage_round_better(x, STEPS, community, cover)
    assert tuple(seeds) in better_ends(sets, weights, x, community)
    assert np.bincount(community[seeds]).tolist() == budgets
    assert cover.value(seeds) >= expected_cover(sets, weights, x)


def test_select_takes_the_rounding_and_defaults_to_the_papers():
    def spreads(**rounding):
        options = {"algorithm": "imcb", "beta": 0.15, "dt": 0.5, "epsilon": 0.05, **rounding}
        graph = nx.les_miserables_graph()
        return [imcb.select(graph, seed=seed, **options).spread for seed in range(6)]

    assert spreads() == spreads(pipage="random")
    assert np.mean(spreads(pipage="better")) > np.mean(spreads())
