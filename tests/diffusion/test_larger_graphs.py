"""Cases that tiny graphs cannot reach: hubs, huge sets, threads, and a peer on a real network."""

from itertools import pairwise

import networkx as nx
import numpy as np
import pytest
from enumeration import MODELS, assert_frequencies, graph_of
from planted import planted_graph
from scipy import stats

from imcb import read_network
from imcb.diffusion import lt_cascades
from imcb.diffusion.campaign import Campaign
from imcb.diffusion.models import prepare
from imcb.diffusion.rr_sets import RRSets
from imcb.diffusion.scoring import score
from imcb.diffusion.walks import Scratch
from imcb.network.graph import Graph


@pytest.fixture(scope="module")
def planted():
    sources, targets, _ = planted_graph(400, 2400, seed=3)
    return Graph.from_arcs(400, sources, targets)


@pytest.mark.parametrize("highest", [0.002, 0.4, 1.0])
@pytest.mark.parametrize("cycle", [{}, {(1, 0): 0.5}])
def test_a_hub_fires_each_arc_independently(highest, cycle):
    """At the higher weights, the hub's Poisson mean is too large to draw in one part."""
    weights = np.random.default_rng(1).uniform(0, highest, 4000)
    graph = graph_of(4001, {(0, leaf): w for leaf, w in enumerate(weights, 1)} | cycle)
    sizes, activations = prepare(graph, "ic").cascades([0], 4000, 1, 2)
    assert_frequencies(activations[1:], weights, len(sizes))
    assert sizes.mean() == pytest.approx(1 + weights.sum(), abs=5 * stats.sem(sizes))
    assert sizes.var() == pytest.approx((weights * (1 - weights)).sum(), rel=0.12)


@pytest.mark.parametrize("model", ["ic", "lt"])
@pytest.mark.parametrize("runs", [1, 65, 2048, 9001])
def test_bitwise_cascades_on_an_acyclic_graph_agree_with_walks(planted, model, runs):
    source, target = planted.incoming.neighbour, planted.incoming.owner
    graph = Graph.from_arcs(400, source[source < target], target[source < target])
    bitwise, walking, seeds = prepare(graph, model), prepare(graph, model), np.arange(40)
    walking = walking.under(Campaign(walking.graph.nodes, steps=walking.graph.nodes))
    assert bitwise.cascade_batch > walking.cascade_batch
    sizes, activations = bitwise.cascades(seeds, runs, 1, 3)
    assert len(sizes) == runs and sizes.sum() == activations.sum()
    assert activations[:40].tolist() == [runs] * 40
    assert np.array_equal(sizes, bitwise.cascades(seeds, runs, 1, 1)[0])
    assert stats.ks_2samp(sizes, walking.cascades(seeds, 5000, 2, 2)[0]).pvalue > 1e-6


def test_lt_picks_among_skewed_weights():
    weights = 0.9 * np.random.default_rng(1).dirichlet(np.full(40, 0.3))
    graph = graph_of(41, {(leaf, 0): w for leaf, w in enumerate(weights, 1)})
    counts = np.bincount(prepare(graph, "lt").sample(1_000_000, 1, 2).members, minlength=41)
    assert_frequencies(counts[1:], (1 + weights) / 41, 1_000_000)


@pytest.mark.parametrize("model", ["ic", "lt"])
def test_sets_and_cascades_larger_than_the_first_buffers(model):
    nodes = 40_000
    ring = np.arange(nodes)
    diffusion = prepare(Graph.from_arcs(nodes, ring, (ring + 1) % nodes), model)
    sets = diffusion.sample(130, 1, 2)
    assert all(np.array_equal(np.sort(members), ring) for members in sets)
    assert diffusion.cascades(ring[::2], 3, 1, 2)[0].tolist() == [nodes] * 3


@pytest.mark.parametrize("model", MODELS)
def test_a_graph_without_arcs_and_an_empty_seed_set(model):
    diffusion = prepare(graph_of(3, {}), MODELS[model])
    assert np.diff(diffusion.sample(70, 1, 2).start).tolist() == [1] * 70
    assert len(diffusion.sample(0, 1, 2)) == 0
    assert score(diffusion, np.array([2]), np.zeros(3, int), None, 1, 2).spread == 1
    assert score(diffusion, np.array([], int), np.zeros(3, int), 10, 1, 2).spread == 0


@pytest.mark.parametrize("model", MODELS)
def test_threads_and_shards_change_nothing(planted, model):
    diffusion = prepare(planted, MODELS[model])
    count = {"python": 800, "compiled": 4000}.get(model, 40_000)
    whole = diffusion.sample(count, 9, 1)
    cuts = [0, 1, 64, 100, 777, count]
    shards = RRSets.concatenate([diffusion.sample(b - a, 9, 3, first=a) for a, b in pairwise(cuts)])
    assert np.array_equal(whole.start, shards.start)
    assert np.array_equal(whole.members, shards.members)
    assert not np.array_equal(whole.start, diffusion.sample(count, 10, 1).start)
    for one, many in zip(whole.build_index(1), shards.build_index(3), strict=True):
        assert np.array_equal(one, many)

    seeds = np.arange(5)
    alone, together = (diffusion.cascades(seeds, count // 20, 9, t) for t in (1, 3))
    assert np.array_equal(alone[0], together[0]) and np.array_equal(alone[1], together[1])
    candidates = np.arange(130 if model in ("ic", "lt") else 3)
    alone, together = (diffusion.totals_with_each(seeds, candidates, 2, 9, t) for t in (1, 3))
    assert np.array_equal(alone, together)


@pytest.mark.parametrize("scale", [1, 0.9])
def test_both_ways_to_find_an_lt_cascade_agree(planted, scale):
    """With a limit on steps, arcs are always scanned. Without, large cascades draw every node."""
    graph = Graph(planted.incoming._replace(weight=scale * planted.incoming.weight))
    either = prepare(graph, "lt")
    scanning = either.under(Campaign(400, steps=400))
    for seeds in (np.arange(30), np.arange(200)):
        found, scanned = (model.cascades(seeds, 200, 1, 1) for model in (either, scanning))
        assert all(map(np.array_equal, found, scanned))


@pytest.mark.parametrize(("seeds", "large"), [(np.arange(300), True), (np.arange(0), False)])
def test_lt_remembers_between_calls_whether_cascades_are_too_large_to_scan(
    monkeypatch, planted, seeds, large
):
    kernel, trends = lt_cascades.run_lt_cascades, []

    def spy(arcs, space, seed, first, trend, *rest):
        trends.append(trend)
        return kernel(arcs, space, seed, first, 2 * (-1) ** large if first == 0 else trend, *rest)

    expected = prepare(planted, "lt").cascades(seeds, 40, 5, 1)
    monkeypatch.setattr(lt_cascades, "run_lt_cascades", spy)
    found = prepare(planted, "lt").cascades(seeds, 40, 5, 1)
    assert trends[-1] == (2 if large else -2), "it must also unlearn a wrong start"
    assert all(map(np.array_equal, found, expected))


@pytest.mark.parametrize("model", ["ic", "lt"])
def test_lanes_bitmap_and_hash_table_all_give_the_same_sets(monkeypatch, model):
    sources, targets, _ = planted_graph(20_000, 100_000, seed=3)
    weights = np.random.default_rng(1).uniform(0.8, 1, 100_000) / np.bincount(targets)[targets]
    diffusion = prepare(Graph.from_arcs(20_000, sources, targets, weights), model)
    cut = diffusion.cut_at(np.arange(0, 20_000, 5), 3)

    def drawn(lanes):
        def adapt(scratch, walks, entries):
            assert walks
            scratch.lanes = lanes
            scratch.space.stamp[0] = 2**64 - 2**42  # the next stamp wraps around

        monkeypatch.setattr(Scratch, "adapt", adapt)
        sets, stopped = diffusion.sample_cut(20_000, 1, 1, cut)
        return sets.start.tolist(), sets.members.tolist(), stopped.tolist()

    assert drawn(1) == drawn(512)


@pytest.mark.parametrize("model", ["ic", "lt"])
@pytest.mark.parametrize("name", ["karate", "soc-wiki-Vote.mtx"])
def test_every_estimator_agrees_with_cynetdiff(request, name, model):
    peer = pytest.importorskip("cynetdiff.utils")
    if name == "karate":
        sources, targets = np.array(nx.karate_club_graph().to_directed().edges).T
        graph = Graph.from_arcs(34, sources, targets)
    else:
        graph = read_network(request.getfixturevalue("data_dir") / name, "undirected").graph
    digraph = nx.empty_graph(graph.nodes, nx.DiGraph)
    for u, v in zip(graph.incoming.neighbour.tolist(), graph.incoming.owner.tolist(), strict=True):
        digraph.add_edge(u, v)
    for _, v, data in digraph.edges(data=True):
        data["activation_prob"] = data["influence"] = 1 / digraph.in_degree(v)
    convert = peer.networkx_to_ic_model if model == "ic" else peer.networkx_to_lt_model
    simulator, numbers = convert(digraph, rng=1)
    seeds = np.argsort(-graph.out_degree)[: 2 + graph.nodes // 100]
    simulator.set_seeds([numbers[v] for v in seeds.tolist()])
    theirs = []
    for _ in range(5000):
        simulator.reset_model()
        simulator.advance_until_completion()
        theirs.append(simulator.get_num_activated_nodes())

    diffusion = prepare(graph, model)
    expected = pytest.approx(np.mean(theirs), abs=5 * stats.sem(theirs))
    assert diffusion.cascades(seeds, 50_000, 1, 2)[0].mean() == expected
    assert diffusion.sample(1_000_000, 1, 2).spread(seeds) == expected
    bitwise = diffusion.totals_with_each(seeds[1:], np.full(512, seeds[0]), 100, 1, 2)
    assert bitwise.mean() / 100 == expected
