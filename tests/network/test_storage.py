import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from imcb.errors import InputError
from imcb.network import storage
from imcb.network.communities import partition_from_names
from imcb.network.graph import Graph, Network


@given(st.lists(st.text(st.characters()), min_size=3, max_size=3, unique=True))
def test_any_labels_come_back(tmp_path, labels):
    graph = Graph.from_arcs(3, np.array([0, 2]), np.array([1, 1]), np.array([0.1, 0.7]))
    storage.save_network(tmp_path / "n.npz", Network(graph, labels, ("a note",)))
    network = storage.load_network(tmp_path / "n.npz")
    assert (network.labels, network.notes) == (labels, ("a note",))
    assert [array.tolist() for array in network.graph.incoming] == [
        [0, 0, 2, 2],
        [0, 2],
        [0.1, 0.7],
    ]

    storage.save_partition(tmp_path / "p.npz", partition_from_names([*labels, labels[2]]))
    partition = storage.load_partition(tmp_path / "p.npz")
    assert [partition.names[c] for c in partition.community] == [*labels, labels[2]]


def test_a_partition_is_not_taken_for_a_network(tmp_path):
    storage.save_partition(tmp_path / "p.npz", partition_from_names("ab"))
    with pytest.raises(InputError, match="not an imcb network file"):
        storage.load_network(tmp_path / "p.npz")
