"""Nodes, masks and tables as a Python caller has them."""

import json
import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import imcb

EDGES = [(3, 0), (3, 1), (3, 2), (4, 0)]
QUICK = {"algorithm": "degree", "runs": 2}
NAMED = [("c", "a"), ("c", "b"), ("d", "a")]
PEOPLE = pd.DataFrame({"id": list("abcd"), "age": [9, 40, 9, 40], "community": list("wxyz")})
NUMBERED = pd.DataFrame({"id": [1, 2, 3, 4, 0], "age": [9, 40, 9, 40, 9]})


@pytest.mark.parametrize(
    ("source", "hub"),
    [
        (nx.DiGraph(EDGES), 3),
        (nx.DiGraph([((0, 1), "a"), ((0, 1), 2.5)]), (0, 1)),
        (nx.DiGraph([("3", 0), ("3", 1)]), "3"),
        (EDGES, 3),
        (np.array(EDGES), 3),
        (nx.to_scipy_sparse_array(nx.DiGraph(EDGES), range(5)), 3),
        (pd.DataFrame(EDGES, columns=["source", "target"]).assign(weight=3.0), 3),
        (nx.to_pandas_adjacency(nx.DiGraph(EDGES)), 3),
    ],
)
def test_seeds_come_back_as_the_callers_own_objects(source, hub):
    network = pickle.loads(pickle.dumps(imcb.read_network(source)))
    for given in (source, network, imcb.read_network(network, weights=0.5)):
        chosen = imcb.select(given, total=1, **QUICK)
        assert (chosen.seeds, chosen.seed_nodes) == ([str(hub)], [hub])
        assert type(chosen.seed_nodes[0]) is type(hub) and json.dumps(chosen.to_dict())


def test_so_do_those_of_a_generator_and_of_a_tradeoff():
    assert imcb.evaluate(iter(EDGES), ["4"]).seed_nodes == [4]
    curve = imcb.tradeoff(EDGES, total=1, communities=[[0, 1, 3], [2, 4]], runs=10)
    assert curve.points[0].seed_nodes == [3] and "seed_nodes" not in json.dumps(curve.to_dict())


def test_the_seeds_frame_has_the_shown_columns_and_can_be_scored():
    chosen = imcb.select(NAMED, nodes=PEOPLE, total=1, show="community", **QUICK)
    assert (frame := chosen.seeds_frame()).to_dict("records") == [
        {"node": "c", "community": "all", "community (node table)": "y"}
    ]
    assert imcb.evaluate(NAMED, frame, against=[frame, frame]).seeds == ["c"]
    assert imcb.evaluate(NAMED, ["d"], fixed=frame).seeds == ["c", "d"]
    with pytest.raises(imcb.InputError, match="one column called 'node'"):
        imcb.evaluate(NAMED, PEOPLE)


@pytest.mark.parametrize(
    ("edges", "table", "mask", "eligible"),
    [
        (NAMED, None, PEOPLE.set_index("id").age > 18, "bd"),
        (NAMED, None, pd.Series({"d": True, "a": False}), "d"),
        (NAMED, None, {"d": True, "a": False}, "d"),
        (NAMED, None, np.array([True, False, False, True]), "cd"),
        (NAMED, None, [True, False, False, True], "cd"),
        (NAMED, PEOPLE, PEOPLE.age > 18, "bd"),
        (NAMED, PEOPLE, (PEOPLE.age > 18).astype("boolean")[::-1], "bd"),
        (NAMED, PEOPLE, [PEOPLE.age > 18, "community=x,y"], "b"),
        (NAMED, PEOPLE.iloc[[2, 0, 1, 3]], np.array([True, False, False, True]), "cd"),
        (EDGES, None, pd.Series(dict(nx.DiGraph(EDGES).out_degree)) > 0, "34"),
        (EDGES, NUMBERED, NUMBERED.set_index("id").age > 18, "24"),
    ],
)
def test_a_mask_says_who_is_eligible(edges, table, mask, eligible):
    chosen = imcb.select(edges, nodes=table, eligible=mask, total=4, **QUICK)
    assert sorted(chosen.seeds) == list(eligible)


@pytest.mark.parametrize(
    ("edges", "table", "mask", "message"),
    [
        (NAMED, None, PEOPLE.age > 18, "do not name the 4 nodes"),
        (NAMED, None, np.array([True, False]), "its 2 entries"),
        (NAMED, PEOPLE, PEOPLE.age.to_numpy() > 18, "node table or the order of the network's"),
        (NAMED, PEOPLE, PEOPLE.age[:3] > 18, "cannot be matched with the rows"),
        (EDGES, NUMBERED, NUMBERED.age > 18, "node table or the nodes' own numbers, which differ"),
        (EDGES, NUMBERED, NUMBERED.age[1:] > 18, "nodes or row numbers"),
        (EDGES, None, np.arange(5) > 2, "labels or the nodes' own numbers, which differ"),
        (EDGES, None, pd.Series([0, 1, 1, 0, 0]), "0/1 vector"),
        (NAMED, None, {"a": 1, "b": 0, "c": 0}, "give True and False"),
        (NAMED, None, pd.Series({"a": True, "b": None}, dtype="boolean"), "'b' is <NA>"),
        (NAMED, None, pd.Series([True, False], ["a", "a"]), "node 'a' more than once"),
        (NAMED, None, pd.Series({"a": True, "q": False}), "no node 'q'"),
    ],
)
def test_a_mask_that_could_mean_other_nodes_is_refused(edges, table, mask, message):
    with pytest.raises(imcb.InputError, match=message):
        imcb.select(edges, nodes=table, eligible=mask, total=1, **QUICK)


def test_a_value_label_is_shown_and_its_stored_number_counts(tmp_path):
    pyreadstat = pytest.importorskip("pyreadstat")
    people, path = pd.DataFrame({"id": list("abcd"), "days": [1, 1, 1, 7]}), tmp_path / "people.dta"
    pyreadstat.write_dta(people, str(path), variable_value_labels={"days": {7: "Every day"}})
    scored = imcb.evaluate(NAMED, ["d"], nodes=path, values="days", steps=0, show="days")
    assert (scored.objective_value, scored.shown) == (7, {"d": {"days": "Every day"}})
