import re

import numpy as np
import pytest
import scipy.io
import scipy.sparse

from imcb import read_network
from imcb.errors import InputError
from imcb.readers.networks import as_network, read_edges
from imcb.readers.questions import Question

BANNER = "%%MatrixMarket matrix coordinate pattern general\n"
RING = "3 1\n1 2\n2 4\n4 3\n1 4\n"


@pytest.mark.parametrize(
    "top",
    [
        BANNER + "% made by hand\n4 4 5\n",
        BANNER[1:] + "% 4 4 5\n",
        BANNER + "% 4 4 5\n4 4 5\n",
        "  " + BANNER.upper() + "\n  4\t4 5\n",
        BANNER,
        "4 4 5\n",
        "4 5\n",
    ],
)
def test_size_lines_are_not_edges(save, top):
    network = read_network(save(top + RING))
    assert (network.labels, network.arcs) == (["3", "1", "2", "4"], 5)


@pytest.mark.parametrize(
    "top", [BANNER + "6 6 5\n", "6 6 5\n", "6 5\n", "6\n5\n", "6\n", "6 5 100 1\n"]
)
def test_nodes_that_are_only_declared_come_last(save, top):
    assert read_network(save(top + RING)).labels == ["3", "1", "2", "4", "5", "6"]


@pytest.mark.parametrize(("top", "doubts"), [("5\n", 0), ("4\n", 0), ("2019\n", 1), ("1\n", 1)])
def test_a_lone_number_that_does_not_count_the_nodes_adds_none(save, top, doubts):
    network = as_network(save(top + RING))
    assert network.nodes == 4
    assert sum(isinstance(note, Question) and "line 1" in note for note in network.notes) == doubts


def test_ids_may_count_from_zero_without_a_banner(save):
    assert read_network(save("5 3\n0 1\n1 2\n2 0\n")).labels == ["0", "1", "2", "3", "4"]


@pytest.mark.parametrize(
    "text", ["2 1\n3 1\n", "3 2\n2 1\n3 1\n", "9 2\n1 2\n2 3\n", "4 4 1\n1 2 1\n", "1 1 5\n1 2 7\n"]
)
def test_an_edge_that_resembles_a_size_line_stays(pairs, text):
    assert len(pairs(text)) == text.count("\n")


def test_a_weighted_edge_that_matches_the_counts_by_chance_stays(pairs):
    assert len(pairs("9 4 7\n1 2 3\n2 3 3\n3 5 3\n2 1 6\n")) == 5


def test_a_count_line_is_noted_and_can_be_overruled(save):
    path = save("4 5\n" + RING)
    assert "line 1 is a size line" in read_edges(path).notes[0]
    assert len(read_edges(path, header=False).sources) == 6
    cut_short = save("4 9\n0 1\n1 2\n2 3\n")
    with pytest.raises(
        InputError, match=r"9 edges declared, 3 found.*line 1.*\n.*--confirm size\n"
    ):
        read_network(cut_short)
    assert len(read_edges(cut_short, header=True).sources) == 3


@pytest.mark.parametrize("top", ["3 3 2\n", "3 2\n"])
def test_size_lines_above_probabilities(save, top):
    edges = read_edges(save(top + "1 2 0.5\n2 3 0.25\n"), weights="column")
    assert edges.weights.tolist() == [0.5, 0.25]


@pytest.mark.parametrize(
    ("top", "count"),
    [
        (BANNER.replace("general", "symmetric") + "4 4 5\n", 10),
        ("% sym unweighted\n% 5 4 4\n", 10),
        ("% asym unweighted\n", 5),
        ("# Undirected graph: ring.txt\n", 10),
        ("# Directed graph (each unordered pair of nodes is saved once): ring.txt\n", 5),
    ],
)
def test_declared_direction(save, top, count):
    assert read_network(save(top + RING)).arcs == count


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (BANNER + "4 4 9\n" + RING, "9 entries declared, 5 found"),
        (BANNER + "% 4 4 3\n" + RING, "3 entries declared, 5 found"),
        (BANNER + "4 4 9\n", "9 entries declared, 0 found"),
        ("4 4 9\n" + RING, "9 entries declared, 5 found"),
        ("3 3 9\n1 2 0.5\n", "9 entries declared, 1 found"),
        (BANNER + "3 3 5\n" + RING, "line 5: '4' is not one of the nodes 1 to 3"),
        (BANNER + "2 2 1\n0 1\n", "line 3: '0' is not one of the nodes"),
        (BANNER + "4 7 5\n" + RING, "4 by 7"),
        ("%%MatrixMarket matrix array real general\n1 1\n0\n", "coordinate"),
        (BANNER + f"{10**12} {10**12} 1\n2 1\n", "1,000,000,000,000 nodes are more than the limit"),
        (BANNER + f"% {10**12} {10**12} 1\n2 1\n", "more than the limit"),
        (BANNER + f"{10**8} {10**8} 1\n2 1\n", "declared nodes without an edge"),
        (BANNER + f"4 4 {10**12}\n2 1\n", "arcs are more than the limit"),
        (f"{10**12} {10**12} 1\n2 1\n", "more than the limit"),
        (f"{10**12} 5\n" + RING, "more than the limit"),
    ],
)
def test_refusals(save, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read_network(save(text))


def test_a_hundred_million_arcs_are_within_the_limits(save):
    with pytest.raises(InputError, match="100000000 entries declared, 1 found"):
        read_network(save(BANNER + f"{10**7} {10**7} {10**8}\n2 1\n"))


@pytest.mark.parametrize("symmetry", ["general", "symmetric"])
def test_agrees_with_scipy(tmp_path, arcs, symmetry):
    dense = np.tril(np.random.default_rng(0).random((30, 30)), -1)
    dense[dense > 0.1] = 0
    dense = dense + dense.T if symmetry == "symmetric" else dense
    scipy.io.mmwrite(tmp_path / "m.mtx", scipy.sparse.coo_array(dense), symmetry=symmetry)
    network = read_network(
        tmp_path / "m.mtx", None if symmetry == "symmetric" else "as-listed", weights="column"
    )
    assert network.nodes == 30
    assert arcs(network) == {(str(i + 1), str(j + 1)): dense[i, j] for i, j in np.argwhere(dense)}
