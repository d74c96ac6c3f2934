"""CNM against NetworkX's, whose ties decided the paper's communities."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from imcb import read_network
from imcb.network.cnm import cnm
from imcb.readers.networks import as_network


def assert_as_networkx(graph):
    undirected = nx.empty_graph(graph.nodes)
    undirected.add_edges_from(graph.pairs().tolist())
    groups = cnm(graph)
    found = {frozenset(np.flatnonzero(groups == group).tolist()) for group in set(groups)}
    assert found == set(nx.community.greedy_modularity_communities(undirected))


@given(nodes=st.integers(2, 60), edges=st.integers(1, 150), seed=st.integers(0, 2**32))
def test_random_graphs(nodes, edges, seed):
    assert_as_networkx(as_network(nx.gnm_random_graph(nodes, edges, seed=seed)).graph)


@pytest.mark.parametrize(
    "graph", [nx.cycle_graph(4), nx.cycle_graph(50), nx.grid_2d_graph(9, 9), nx.hypercube_graph(5)]
)
def test_graphs_full_of_ties(graph):
    assert_as_networkx(as_network(nx.convert_node_labels_to_integers(graph)).graph)


@pytest.mark.parametrize("file", ["ca-netscience.zip", "soc-wiki-Vote.mtx"])
def test_the_papers_datasets(data_dir, file):
    assert_as_networkx(read_network(data_dir / file).graph)
