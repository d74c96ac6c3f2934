from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from imcb import read_network
from imcb.errors import InputError
from imcb.readers.direction import DIRECTIONS
from imcb.readers.files import limits
from imcb.readers.nodes.communities import read_communities

ids = st.sampled_from([0, 1, 2, 9, 10, 11, 10**19, 10**19 + 1])


@given(st.lists(st.tuples(ids, ids), min_size=1), st.sampled_from(DIRECTIONS))
def test_directions_agree_with_their_definitions(save, arcs, edges, direction):
    path = save("from to\n" + "".join(f"{u} {v}\n" for u, v in edges))
    oriented = {
        "as-listed": edges,
        "reversed": [(v, u) for u, v in edges],
        "undirected": edges + [(v, u) for u, v in edges],
        "lower-triangle": [(max(edge), min(edge)) for edge in edges],
    }[direction]
    expected = {(str(u), str(v)) for u, v in oriented if u != v}
    degree = Counter(v for _, v in expected)
    network = read_network(path, direction)
    assert arcs(network) == {(u, v): 1 / degree[v] for u, v in expected}
    assert network.labels == list(dict.fromkeys(str(node) for edge in edges for node in edge))


def test_loops_and_repeats_are_counted(save):
    network = read_network(save("a b\nc c\na b\nb a\na b\n"), "as-listed")
    assert network.notes == ("dropped 1 self-loop", "merged 2 duplicate arcs")
    assert (network.nodes, network.arcs) == (3, 2)


def test_gephi_types_apply_row_by_row(save, arcs):
    path = save("Source,Target,Type\na,b,UNDIRECTED\nb,c,Directed\n")
    assert set(arcs(read_network(path))) == {("a", "b"), ("b", "a"), ("b", "c")}
    assert set(arcs(read_network(path, "as-listed"))) == {("a", "b"), ("b", "c")}


def test_repeats_must_agree_on_the_probability(save, arcs):
    path = save("a b 0.5\nb c 0.1\nb a 0.25\na b .50\n")
    assert arcs(read_network(path, weights="column", confirm="repeats"))["a", "b"] == 0.5
    with pytest.raises(InputError, match=r"lines \d and \d: .* two probabilities.*as-listed"):
        read_network(path, "undirected", "column")
    with pytest.raises(InputError, match="lines 1 and 3: the edge from 'a' to 'b'"):
        read_network(save("a b 0.5\nb c 0.1\na b 0.25\n"), weights="column")


@pytest.mark.parametrize(("weights", "value"), [(0.1, 0.1), ("0.1", 0.1), (1, 1), (0, 0)])
def test_constant_probability(save, arcs, weights, value):
    assert arcs(read_network(save("a b\n"), weights=weights)) == {("a", "b"): value}


@pytest.mark.parametrize("weights", [1.5, -0.1, float("nan"), "uniform", True])
def test_bad_weights(save, weights):
    with pytest.raises(
        InputError, match="weights must be wc, trivalency, column, counts or a probability"
    ):
        read_network(save("a b\n"), weights=weights)


@pytest.mark.parametrize(
    ("text", "direction", "message"),
    [
        ("1 2\n", "both", "direction must be one of"),
        ("1 2\n2 x\n", "lower-triangle", "'x' is not a number"),
        ("7 007\n", "lower-triangle", "'7' and '007' are the same number"),
    ],
)
def test_bad_directions(save, text, direction, message):
    with pytest.raises(InputError, match=message):
        read_network(save(text), direction)


def test_the_arc_limit_counts_both_directions(save, monkeypatch):
    monkeypatch.setattr(limits, "ARCS", 3)
    assert read_network(save("a b\nb c\n")).arcs == 2
    with pytest.raises(InputError, match="4 arcs are more than the limit of 3"):
        read_network(save("a b\nb c\n"), "undirected")


@pytest.mark.parametrize(
    ("name", "size"),
    [
        ("ca-netscience.zip", (379, 914)),
        ("soc-wiki-Vote.mtx", (889, 2914)),
        ("ca-GrQc.txt", (5242, 14496 - 12)),
    ],
)
def test_the_papers_datasets(data_dir, name, size):
    if not (data_dir / name).exists():
        pytest.skip(f"needs {name}")
    network = read_network(data_dir / name, "lower-triangle")
    assert (network.nodes, network.arcs) == size


def test_email_network_with_its_departments(data_dir):
    departments = data_dir / "email-Eu-core-department-labels.txt"
    if not departments.exists():
        pytest.skip("needs email-Eu-core")
    network = read_network(data_dir / "email-Eu-core.txt")
    partition = read_communities(departments, network, [])
    assert (network.nodes, network.arcs, len(partition.names)) == (1005, 25571 - 642, 42)
    found = {label: partition.names[partition.community[n]] for label, n in network.numbers.items()}
    assert found == dict(map(str.split, departments.read_text().splitlines()))


def test_trivalency_draws_each_arc_evenly_and_alike_in_any_order_of_rows(save, arcs):
    rows = [f"{u},{v},0.5\n" for u in range(80) for v in range(u)]
    drawn, again = (
        arcs(read_network(save("from,to,p\n" + "".join(order)), "undirected", "trivalency"))
        for order in (rows, rows[::-1])
    )
    assert drawn == again
    # If the two arcs of a tie are independent, each of nine pairs has 702 ± 25 of the 6,320 arcs.
    both = Counter((drawn[u, v], drawn[v, u]) for u, v in drawn)
    assert {forth for forth, _ in both} == {0.1, 0.01, 0.001} and len(both) == 9
    assert all(600 < count < 800 for count in both.values())
    with pytest.raises(InputError, match="give trivalency or a weight column, not both"):
        read_network(save("from,to,p\n1,2,0.5"), weights="trivalency", weight_column="p")
