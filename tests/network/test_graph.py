import numpy as np
import pytest
from enumeration import graph_of
from hypothesis import given
from hypothesis import strategies as st
from planted import planted_graph

from imcb.network.graph import Graph

pairs = st.tuples(st.integers(0, 6), st.integers(0, 6)).filter(lambda pair: pair[0] != pair[1])


def listed(adjacency):
    return list(zip(adjacency.owner, adjacency.neighbour, adjacency.weight, strict=True))


@given(st.dictionaries(pairs, st.floats(0, 1)))
def test_both_lists_hold_every_arc_in_order(arcs):
    graph = graph_of(7, arcs)
    assert listed(graph.outgoing) == sorted((u, v, w) for (u, v), w in arcs.items())
    assert listed(graph.incoming) == sorted((v, u, w) for (u, v), w in arcs.items())


def test_weights_default_to_one_over_in_degree():
    graph = Graph.from_arcs(3, np.array([1, 0, 2]), np.array([2, 2, 0]))
    assert listed(graph.outgoing) == [(0, 2, 0.5), (1, 2, 0.5), (2, 0, 1.0)]


def test_planted_graph_is_seeded_heavy_tailed_and_clustered():
    sources, targets, community = planted_graph(10_000, 100_000, seed=1)
    assert np.array_equal(sources, planted_graph(10_000, 100_000, seed=1)[0])
    assert len(set(zip(sources, targets, strict=True))) == 100_000
    degree = np.bincount(targets, minlength=10_000)
    assert degree.min() >= 1 and degree.max() > 20 * degree.mean()
    assert (community[sources] == community[targets]).mean() == pytest.approx(0.82, abs=0.03)
