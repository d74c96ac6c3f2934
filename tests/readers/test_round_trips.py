"""A graph written in any format comes back the same or is refused, and never as another graph."""

import networkx as nx
import pytest
from readers.writers import WRITERS, expected, random_graph

from imcb.errors import InputError
from imcb.readers.networks import as_network

# Without a header, a list of few short rows is just as good an edge list.
LEAST_NODES = {"adjacency spaces": 4, "adjacency commas": 4}


@pytest.mark.filterwarnings("ignore:.*not processed")
@pytest.mark.parametrize("name", WRITERS)
def test_random_graphs(tmp_path, arcs, name):
    (write, keeps), path, kind = WRITERS[name], tmp_path / "graph", name.split()[0]
    for seed in range(12):
        graph = random_graph(seed)
        write(graph, path)
        nodes, shares = expected(graph, keeps)
        told = as_network(path, weights="counts", format=kind)
        assert (set(told.labels), arcs(told)) == (nodes, pytest.approx(shares)), seed
        if len(graph) < LEAST_NODES.get(name, 0):
            continue
        try:
            network = as_network(path)
        except InputError as error:
            assert len(graph) < 9 and "--format" in str(error), seed
        else:
            assert (set(network.labels), set(arcs(network))) == (nodes, set(shares)), seed
            assert network.read["format"] == kind


@pytest.mark.filterwarnings("ignore:.*not processed")
@pytest.mark.parametrize("name", WRITERS)
def test_other_encodings_line_ends_and_titles(tmp_path, arcs, name):
    (write, keeps), path = WRITERS[name], tmp_path / "graph"
    graph = nx.relabel_nodes(nx.karate_club_graph().subgraph(range(14)), "é{}x".format)
    nx.set_node_attributes(graph, "a", "club")
    write(graph, path)
    text, (nodes, shares) = path.read_text(encoding="utf-8"), expected(graph, keeps)
    saved = [text.encode(encoding) for encoding in ("utf-8-sig", "utf-16")]
    saved += [text.replace("\n", end).encode() for end in ("\r\n", "\r")]
    for content in [*saved, titled := f"Friends in the club, 1977\n\n{text}".encode()]:
        path.write_bytes(content)
        try:
            network = as_network(path)
        except InputError as error:
            assert content == titled and "line 1" in str(error)
        else:
            assert (set(network.labels), set(arcs(network))) == (nodes, set(shares)), content[:40]
