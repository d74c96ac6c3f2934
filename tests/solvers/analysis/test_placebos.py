"""Placebo seeds keep the rules, and are as central as the real ones."""

import networkx as nx
import numpy as np
import pytest
from scipy.stats import spearmanr

import imcb
from imcb.diffusion.campaign import Campaign
from imcb.diffusion.models import prepare
from imcb.solvers.analysis.placebos import Placebos, centrality_ranks
from imcb.solvers.problem import Problem

GRAPH = nx.powerlaw_cluster_graph(600, 3, 0.3, seed=1)
MODEL = prepare(imcb.read_network(GRAPH), "ic")
COMMUNITY = (np.arange(600) % 3).astype(np.int32)


def placebos_like(seeds, model=MODEL):
    problem = Problem(model, COMMUNITY, np.bincount(COMMUNITY[seeds], minlength=3))
    return Placebos.like(seeds, problem, centrality_ranks(model.graph, COMMUNITY))


@pytest.mark.parametrize("directed", [False, True])
def test_each_community_is_ranked_as_networkx_ranks_it(directed):
    graph = nx.gnm_random_graph(90, 700, seed=0, directed=directed)
    community = np.random.default_rng(0).integers(2, size=90)
    ranks = centrality_ranks(imcb.read_network(graph).graph, community)
    assert ranks.shape == (90, 9 if directed else 5)
    for way in (graph, graph.reverse()) if directed else (graph,):
        degree = dict(way.in_degree if directed else way.degree)
        for measure in (degree, nx.pagerank(way), nx.eigenvector_centrality(way)):
            for members in (community == 0, community == 1):
                values = np.array(list(measure.values()))[members]
                assert max(spearmanr(values, own)[0] for own in ranks[members].T) > 0.999
                assert ranks[members].mean() == pytest.approx(0.5)


def test_closeness_ignores_direction_and_holds_in_every_component():
    graph = nx.disjoint_union(nx.gn_graph(80, seed=0), nx.gn_graph(300, seed=1))
    community = np.repeat([0, 1], [80, 300])
    ranks = centrality_ranks(imcb.read_network(graph).graph, community)[:, -1]
    closeness = np.array(list(nx.closeness_centrality(graph.to_undirected()).values()))
    for members in (community == 0, community == 1):
        assert spearmanr(closeness[members], ranks[members])[0] > 0.97


@pytest.mark.parametrize("measure", [nx.degree_centrality, nx.betweenness_centrality])
def test_placebos_are_as_central_by_a_measure_known_or_not(measure):
    rng, order = np.random.default_rng(0), np.argsort(list(measure(GRAPH).values()))
    rank = np.argsort(order) / 600
    seeds = np.argsort(-rank + rng.normal(0, 0.3, 600))[:60]
    placebos = placebos_like(seeds)
    drawn = [placebos.draw(rng) for _ in range(100)]
    assert rank[seeds].mean() > 0.75 and placebos.freedom > 0.5
    assert rank[drawn].mean() == pytest.approx(rank[seeds].mean(), abs=0.04)


def test_placebos_keep_the_budgets_and_the_rules():
    rng, eligible = np.random.default_rng(0), np.arange(600) >= 300
    model = MODEL.under(Campaign(600, eligible=eligible, fixed=np.array([1])))
    placebos = placebos_like(np.array([1, 300, 303, 400]), model)
    for plan in (np.sort(placebos.draw(rng)) for _ in range(50)):
        assert plan[0] == 1 and eligible[plan[1:]].all()
        assert np.bincount(COMMUNITY[plan], minlength=3).tolist() == [2, 2, 0]


@pytest.mark.parametrize("count", [1, 2, 5, 30, 400])
def test_random_seeds_always_have_placebos(count):
    for trial in range(5):
        seeds = np.random.default_rng(trial).choice(600, count, replace=False)
        assert placebos_like(seeds).freedom > 0.75
