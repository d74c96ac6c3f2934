import os
import subprocess
import sys
from collections import Counter

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from imcb import read_network
from imcb.errors import InputError
from imcb.network.communities import (
    METHODS,
    detect_communities,
    partition_from_mapping,
    partition_from_names,
)
from imcb.readers.networks import as_network
from imcb.study.report.results import published


def groups(partition):
    return [set(np.flatnonzero(partition.community == c)) for c in range(len(partition.names))]


@pytest.mark.parametrize(("dataset", "file"), [(1, "ca-netscience.zip"), (2, "soc-wiki-Vote.mtx")])
def test_cnm_gives_the_sizes_of_tables_4_and_5(data_dir, dataset, file):
    network = read_network(data_dir / file, direction="lower-triangle")
    assert detect_communities(network, "cnm").sizes.tolist() == published.community_sizes(dataset)


@pytest.mark.parametrize("method", METHODS)
def test_pieces_and_isolated_nodes_are_communities(method):
    graph = nx.disjoint_union_all(map(nx.complete_graph, [1, 3, 5, 1, 3]))
    partition = detect_communities(as_network(graph), method)
    assert groups(partition) == [{4, 5, 6, 7, 8}, {1, 2, 3}, {10, 11, 12}, {0}, {9}]
    assert partition.names == ("1", "2", "3", "4", "5")


@pytest.mark.parametrize("method", METHODS)
def test_direction_and_weights_play_no_part(method):
    graph = nx.gnm_random_graph(60, 150, seed=1)
    one_way = nx.empty_graph(60, nx.DiGraph)
    one_way.add_edges_from(graph.edges)
    one = detect_communities(as_network(graph), method)
    other = detect_communities(as_network(one_way, weights=0.0), method)
    assert groups(one) == groups(other)


@pytest.mark.parametrize("method", METHODS)
@given(nodes=st.integers(2, 25), edges=st.integers(1, 40), seed=st.integers(0, 2**70))
def test_detected_communities_are_connected_and_largest_first(method, nodes, edges, seed):
    graph = nx.gnm_random_graph(nodes, edges, seed=seed)
    partition = detect_communities(as_network(graph), method, seed)
    assert all(nx.is_connected(graph.subgraph(group)) for group in groups(partition))
    assert (np.diff(partition.sizes) <= 0).all()


def test_leiden_finds_planted_communities():
    graph = nx.planted_partition_graph(8, 40, 0.4, 0.005, seed=3)
    found = groups(detect_communities(as_network(graph), "leiden"))
    assert sorted(map(sorted, found)) == sorted(map(sorted, graph.graph["partition"]))


def test_leiden_depends_on_its_seed_and_not_on_the_process():
    network = as_network(nx.gnm_random_graph(400, 1200, seed=1))
    here = detect_communities(network, "leiden", 5).community.tolist()
    assert here != detect_communities(network, "leiden", 6).community.tolist()
    program = (
        "import imcb, networkx; from imcb.network.communities import detect_communities;"
        "network = imcb.read_network(networkx.gnm_random_graph(400, 1200, seed=1));"
        "print(detect_communities(network, 'leiden', 5).community.tolist())"
    )
    env = {**os.environ, "PYTHONHASHSEED": "77", "RAYON_NUM_THREADS": "3"}
    there = subprocess.check_output([sys.executable, "-c", program], env=env, text=True)
    assert there.strip() == str(here)


@given(st.lists(st.text(max_size=2), min_size=1))
def test_names_come_back_in_order_of_size_then_appearance(names):
    partition = partition_from_names(names)
    assert [partition.names[c] for c in partition.community] == names
    ranked = list(zip(partition.names, partition.sizes.tolist(), strict=True))
    assert ranked == Counter(names).most_common()


@pytest.mark.parametrize(
    ("names", "message"),
    [
        ({0: "a", 1: "a"}, "no community for node '2'"),
        ({0: "a", 1: "a", 2: "b", 9: "b"}, "the network has no node '9'"),
        ({0: "a", 1: "a", "02": "b"}, "no community for node '2'; the network has no node '02'"),
        ({0: "a", 1: "a", 2: "b", "2": "a"}, "node '2' is listed twice"),
        *(({0: 0, 1: "nan", 2: blank}, "for node '2'$") for blank in (None, "", np.nan, pd.NA)),
    ],
)
def test_mapping_faults_are_named(names, message):
    with pytest.raises(InputError, match=f"^mine: .*{message}"):
        partition_from_mapping(as_network(nx.path_graph(3)), names, "mine")


def test_unknown_method_is_refused():
    with pytest.raises(InputError, match="cnm or leiden, not 'louvain'"):
        detect_communities(as_network(nx.path_graph(3)), "louvain")
