"""The further baselines, against NetworkX and against plain implementations."""

from collections import Counter
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from enumeration import assert_distribution, graph_of, random_arcs

from imcb.diffusion.campaign import Campaign
from imcb.diffusion.models import prepare
from imcb.solvers.heuristics import reverse_pagerank
from imcb.solvers.problem import Problem
from imcb.solvers.registry import solve

NODES = 30
COMMUNITY, BUDGETS = np.arange(NODES, dtype=np.int32) % 3, np.array([5, 2, 0])


def problem_on(arcs, community=COMMUNITY, budgets=BUDGETS, **rules):
    nodes = len(community)
    diffusion = prepare(graph_of(nodes, arcs), "ic").under(Campaign(nodes, **rules))
    return Problem(diffusion, np.array(community, np.int32), np.array(budgets))


def assert_each_is_best(seeds, score, given=0):
    """Each seed after the `given` ones must have the highest score of those that still fit."""
    assert np.bincount(COMMUNITY[seeds], minlength=3).tolist() == BUDGETS.tolist()
    for place in range(given, len(seeds)):
        before = seeds[:place]
        left = BUDGETS - np.bincount(COMMUNITY[before], minlength=3)
        fitting = [v for v in range(NODES) if left[COMMUNITY[v]] and v not in before]
        assert score(seeds[place], before) == pytest.approx(max(score(v, before) for v in fitting))


@pytest.mark.parametrize("seed", range(5))
def test_degree_discount_has_the_published_score_on_an_undirected_graph(seed):
    graph, p = nx.gnm_random_graph(NODES, 120, seed), 0.1

    def score(v, seeds):
        d, t = graph.degree[v], len(set(graph[v]) & set(seeds))
        return d - 2 * t - (d - t) * t * p

    problem = problem_on(dict.fromkeys(graph.to_directed().edges, p))
    assert_each_is_best(solve("degree-discount", problem).seeds.tolist(), score)


@pytest.mark.parametrize("seed", range(5))
def test_degree_discount_follows_directions_and_probabilities_and_counts_fixed_seeds(seed):
    arcs = random_arcs(np.random.default_rng(seed), NODES, 250, "ic")

    def score(v, seeds):
        audience = sum((v, w) in arcs for w in range(NODES) if w not in seeds)
        from_seeds = [arcs[u, v] for u in seeds if (u, v) in arcs]
        return audience * (1 - sum(from_seeds)) - len(from_seeds)

    seeds = solve("degree-discount", problem_on(arcs, fixed=np.array([3, 4]))).seeds
    assert_each_is_best(seeds.tolist(), score, given=2)


@pytest.mark.parametrize("seed", range(5))
def test_pagerank_is_that_of_networkx_on_the_reversed_arcs(seed):
    arcs = random_arcs(np.random.default_rng(seed), NODES, 60, "ic")
    back = nx.empty_graph(NODES, nx.DiGraph)
    back.add_weighted_edges_from((v, u, weight) for (u, v), weight in arcs.items())
    peer = nx.pagerank(back, tol=1e-13, max_iter=1000)
    assert reverse_pagerank(graph_of(NODES, arcs)) == pytest.approx(list(peer.values()), rel=1e-6)
    seeds = sorted(solve("pagerank", problem_on(arcs)).seeds, key=peer.get, reverse=True)
    assert_each_is_best(seeds, lambda v, _: peer[v])


def test_friend_takes_those_whom_random_nodes_name():
    arcs = dict.fromkeys([(0, 1), (0, 2), (0, 3), (1, 2), (2, 3), (4, 3), (3, 4), (1, 0)], 0.5)
    community, budgets = [0, 0, 0, 1, 1, 0], [2, 1]
    mentions = Counter()
    for u, v in arcs:
        mentions[u] += 1 / sum(target == v for _, target in arcs)

    def law(seeds):
        """Follow every next name that fits. The others change nothing."""
        used = Counter(community[v] for v in seeds)
        fitting = [
            v for v in mentions if v not in seeds and used[community[v]] < budgets[community[v]]
        ]
        found = Counter() if fitting else {tuple(sorted(seeds)): 1}
        for v in fitting:
            for plan, chance in law([*seeds, v]).items():
                found[plan] += chance * mentions[v] / sum(mentions[u] for u in fitting)
        return found

    problem = problem_on(arcs, community, budgets)
    draws = [
        tuple(sorted(solve("friend", replace(problem, seed=seed)).seeds)) for seed in range(1500)
    ]
    assert_distribution(draws, law([]))


@pytest.mark.parametrize("name", ["degree-discount", "pagerank", "friend"])
def test_the_hub_of_a_star_comes_first_and_the_other_places_go_at_random(name):
    problem = problem_on({(3, 0): 0.5, (3, 1): 0.5, (3, 2): 0.5}, [0] * 4, [2])
    draws = [tuple(sorted(solve(name, replace(problem, seed=n)).seeds)) for n in range(150)]
    assert_distribution(draws, {(v, 3): 1 / 3 for v in range(3)})
