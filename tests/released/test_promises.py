"""Programs and stored files of each release keep working. Its folder holds what it wrote."""

import csv
import json
import pickle
import sys
from pathlib import Path

import networkx as nx
import pytest
from study_runner import run

import imcb
from imcb.cli import main
from imcb.network.storage import load_network, load_partition
from imcb.solvers.registry import solve
from imcb.study.config import load_config
from imcb.study.report.page.notebook import execute_notebook

RELEASES = FIRST, SECOND, THIRD = [
    Path(__file__).with_name(commit) for commit in ("f00214c", "ccb59ba", "f7240b6")
]
every_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
CLUB = nx.karate_club_graph()


@every_release
def test_a_program_that_uses_every_public_name(release, tmp_path):
    run([sys.executable, release / "program.py"], tmp_path)


@every_release
def test_every_flag_is_still_there(release):
    for name, flags in json.loads((release / "flags.json").read_text()).items():
        known = {flag for p in main.commands[name].params for flag in p.opts + p.secondary_opts}
        assert set(flags) <= known


def test_the_three_binary_formats_open_whole():
    network = load_network(FIRST / "results/networks/karate-club.npz")
    node, arcs = list(map(int, network.labels)), network.graph.incoming
    found = {(node[u], node[v]): w for u, v, w in zip(arcs[1], arcs.owner, arcs[2], strict=True)}
    assert found == {(u, v): 1 / CLUB.degree[v] for u, v in CLUB.to_directed().edges}

    partition = load_partition(FIRST / "partition.npz")
    with open(FIRST / "results/communities/karate-club.csv") as file:
        listed = [row["community"] for row in csv.DictReader(file)]
    assert [partition.names[c] for c in partition.community] == listed

    sets = imcb.RRSets.load(FIRST / "rr-sets.npz")
    assert (sets.nodes, len(sets)) == (34, 330)
    assert all(nx.is_connected(CLUB.subgraph(node[v] for v in members)) for members in sets)


def test_pickles_open_and_work():
    stored = pickle.loads((FIRST / "objects.pickle").read_bytes())
    assert imcb.evaluate(stored["network"], ["Ben"]).spread == stored["evaluation"].spread == 2
    assert imcb.select(stored["network"], total=1).seeds == stored["selection"].seeds == ["Ana"]
    assert "Ana" in str(stored["selection"]) and "Ben" in str(stored["evaluation"])
    assert stored["selection"].to_dict()["certificate"]["upper"] == 3
    assert stored["selection"].certificate == stored["solution"].certificate
    assert stored["sets"].spread([0]) == 3


def test_a_network_stored_with_attributes_opens_whole():
    network = load_network(SECOND / "results/networks/club.npz")
    sides = dict(zip(map(int, network.labels), network.attributes["side"], strict=True))
    assert sides == nx.get_node_attributes(CLUB, "club") and network.arcs == 2 * len(CLUB.edges)
    partition = load_partition(SECOND / "partition.npz")
    assert [partition.names[c] for c in partition.community] == list(sides.values())


def test_pickled_campaigns_and_tradeoffs_open_and_work():
    stored = pickle.loads((SECOND / "objects.pickle").read_bytes())
    network, chosen, curve = stored["network"], stored["selection"], stored["tradeoff"]
    rules = {"eligible": "leader", "values": "worth", "group_by": "side"}
    assert (
        sorted(imcb.select(network, total=2, **rules).seeds) == sorted(chosen.seeds) == ["a", "d"]
    )
    assert imcb.evaluate(network, ["d"], **rules).communities == stored["evaluation"].communities
    assert chosen.to_dict()["analysis"]["chances"]["e"] == 1 and chosen.membership["e"] == "y"
    assert "reach 90% of the nodes" in str(stored["fewest"]) and "lowest coverage" in str(chosen)
    assert curve.points_frame()["value"].tolist() == [10, 10] and "proportional" in str(curve)
    assert "<table" in chosen._repr_html_() and "<table" in curve._repr_html_()
    assert solve("certified", stored["problem"]).seeds.tolist() == [network.numbers["a"]]


def test_pickled_scenarios_and_pilots_open_and_work():
    stored = pickle.loads((THIRD / "objects.pickle").read_bytes())
    assert imcb.select(stored["network"], total=1).seeds == stored["robust"].seeds == ["A/1"]
    assert stored["chosen"].to_dict()["scenarios"][1]["model"] == "lt"
    for name in ("chosen", "robust", "pilot"):
        assert "Scenario" in str(stored[name]) and "<table" in stored[name]._repr_html_()


def test_a_plans_json_still_gives_its_seeds_and_has_no_field_that_is_gone():
    plan = json.loads((SECOND / "plan.json").read_text())
    network = imcb.read_network(SECOND / "club.csv", "undirected", nodes=SECOND / "members.csv")
    rules = {"group_by": "side", "objective": "worst", "steps": 2}
    scored = imcb.evaluate(network, SECOND / "plan.json", **rules)
    assert scored.seeds == plan["seeds"]
    assert scored.spread == pytest.approx(plan["spread"], abs=5 * plan["spread_se"])
    today = imcb.select(network, total=3, ratio=0.8, **rules).to_dict()
    assert today.keys() >= plan.keys()
    assert all(today[part].keys() >= plan[part].keys() for part in ("certificate", "read"))


@every_release
def test_configs_mean_what_they_meant(release):
    recorded = json.loads((release / "results/provenance.json").read_text())["config"]
    config = load_config([release / "config.yaml", release / "study.yaml"])
    (dataset,), (was,) = config.pop("datasets"), recorded.pop("datasets")
    was.pop("credit", None)
    for key in dataset.keys() & {"network", "nodes"}:
        dataset[key] = Path(dataset[key]).name  # A record has no folders.
    for now, then in ((config, recorded), (dataset, was)):
        assert now.pop("replicates").items() >= then.pop("replicates").items()
        assert now.items() >= then.items()


def test_its_config_still_serves_in_place_of_todays(monkeypatch):
    monkeypatch.setattr("imcb.study.config.PAPER_CONFIG", FIRST / "config.yaml")
    assert "certified-worst" not in load_config()["algorithms"]


@every_release
@pytest.mark.parametrize("name", ["report.ipynb", "explore.ipynb"])
def test_its_notebooks_run_on_its_results(release, name):
    cells = execute_notebook(release / name, release / "results").cells
    shown = [cell.outputs for cell in cells if cell.cell_type == "code"]
    assert all(outputs and "text/html" in outputs[0].data for outputs in shown[1:])
