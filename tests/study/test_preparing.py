"""A dataset's entry reads a file as the command line's flags of the same names do."""

from pathlib import Path

import networkx as nx
import pytest
from study_jobs import RESULTS, plan_of, prepared, records, write

from imcb.errors import InputError
from imcb.study.jobs.checking import check_grid
from imcb.study.store import write_record

pytestmark = pytest.mark.usefixtures("work")

SURVEY = """village,id,friend1,friend2,agreed
A,1,2,-99,yes
A,2,1,3,yes
A,3,1,2,no
B,1,2,-99,yes
B,2,-99,-99,yes
"""
ENTRY = {"network": "survey.csv", "source": "id", "within": "village"}
ENTRY |= {"where": "agreed=yes", "missing": [-99]}


def arcs_of(dataset):
    network = prepared(plan_of(datasets=[dataset]))[0]
    arcs, label = network.graph.incoming, network.labels
    return {(label[u], label[v]): p for u, v, p in zip(arcs[1], arcs.owner, arcs[2], strict=True)}


@pytest.mark.parametrize("target", ["friend*", ["friend1", "friend2"]])
def test_a_survey_with_sites_conditions_and_codes_for_nobody(target):
    write({"survey.csv": SURVEY})
    with pytest.raises(InputError, match="`direction: reversed`"):
        arcs_of({**ENTRY, "target": target})
    found = arcs_of({**ENTRY, "target": target, "direction": "as-listed"})
    assert sorted(found) == [("A/1", "A/2"), ("A/2", "A/1"), ("A/2", "A/3"), ("B/1", "B/2")]


def test_a_column_of_probabilities_is_used_unless_the_entry_says_otherwise():
    write({"ties.csv": "source,target,probability\na,b,0.25\nb,a,0.5\n"})
    assert arcs_of("ties.csv") == {("a", "b"): 0.25, ("b", "a"): 0.5}
    assert set(arcs_of({"network": "ties.csv", "weights": "wc"}).values()) == {1}


def test_a_generator_makes_a_variant_for_each_value_and_the_same_network_each_time():
    dataset = {"name": "ba", "use": "networkx:barabasi_albert_graph"}
    dataset["parameters"] = {"n": [20, 30], "m": 2, "seed": 1}
    assert list(plan_of(datasets=[dataset]).grid.datasets) == ["ba[n=20]", "ba[n=30]"]
    edges = nx.barabasi_albert_graph(20, 2, seed=1).to_directed().edges
    assert set(arcs_of(dataset)) == {(str(u), str(v)) for u, v in edges}
    del dataset["parameters"]["seed"]
    assert arcs_of(dataset) == arcs_of(dataset)


def test_a_loaders_network_is_made_again_when_its_file_changes():
    write(
        {"mine.py": "def load():\n    return [tuple(open('a' + '.txt').read())]\n", "a.txt": "ab"}
    )

    def stem():
        plan = plan_of(datasets=[{"use": "mine:load"}], total=[1])
        write_record(plan.path(plan.network("load"), "jsonl"), prepared(plan)[1])
        return plan.stem(plan.network("load")), plan.partition("load").key

    before = stem()
    assert stem() == before
    write({"a.txt": "ac"})
    assert set(stem()).isdisjoint(before)


def test_a_file_of_budgets_stands_in_for_beta():
    write({"ties.txt": "a b\nb a\nc d\nd c\n", "sides.csv": "node,community\na,x\nb,x\nc,y\nd,y\n"})
    write({"budgets.csv": "community,budget\ny,2\nx,0\n"})
    dataset = {"network": "ties.txt", "communities": "sides.csv", "budgets": "budgets.csv"}
    (record,) = records("rr-greedy", datasets=[dataset])
    assert sorted(record["seeds"]) == ["c", "d"] and record["total"] == 2


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"weights": 0.5, "models": ["lt"]}, "models: on karate-club, under LT"),
        ({"total": [34, 35]}, "total: karate-club has 34 nodes, so it cannot have 35 seeds"),
        ({"algorithms": ["json:nothing"]}, "algorithms: json:nothing: json has no function"),
        ({"algorithms": ["broken:f"]}, "importing broken:f fails: ZeroDivisionError"),
        ({"algorithms": ["math:isclose"]}, "missing a required argument: 'b'"),
        ({"models": ["math:isclose"]}, "models: math:isclose cannot be called"),
        (
            {
                "algorithms": [
                    {"name": "a", "use": "math:isclose", "parameters": {"b": 1, "reltol": 1}}
                ]
            },
            "has no parameter 'reltol'; did you mean 'rel_tol'?",
        ),
    ],
)
def test_a_grid_that_cannot_run_is_refused_before_any_run(keys, message):
    write({"broken.py": "1 / 0"})
    plan = plan_of(**keys)
    with pytest.raises(InputError, match=message):
        check_grid(plan.check.task, [prepared(plan)[1]], Path("logs/j.log"))
    assert not RESULTS.exists()
