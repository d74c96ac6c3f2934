"""Programs and stored files of a release keep working. f00214c/ holds what that release wrote."""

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
from imcb.study.config import load_config
from imcb.study.report.page.notebook import execute_notebook

RELEASE = Path(__file__).with_name("f00214c")
CLUB = nx.karate_club_graph()


def test_a_program_that_uses_every_public_name(tmp_path):
    run([sys.executable, RELEASE / "program.py"], tmp_path)


def test_every_flag_is_still_there():
    for name, flags in json.loads((RELEASE / "flags.json").read_text()).items():
        known = {flag for p in main.commands[name].params for flag in p.opts + p.secondary_opts}
        assert set(flags) <= known


def test_the_three_binary_formats_open_whole():
    network = load_network(RELEASE / "results/networks/karate-club.npz")
    node, arcs = list(map(int, network.labels)), network.graph.incoming
    found = {(node[u], node[v]): w for u, v, w in zip(arcs[1], arcs.owner, arcs[2], strict=True)}
    assert found == {(u, v): 1 / CLUB.degree[v] for u, v in CLUB.to_directed().edges}

    partition = load_partition(RELEASE / "partition.npz")
    with open(RELEASE / "results/communities/karate-club.csv") as file:
        listed = [row["community"] for row in csv.DictReader(file)]
    assert [partition.names[c] for c in partition.community] == listed

    sets = imcb.RRSets.load(RELEASE / "rr-sets.npz")
    assert (sets.nodes, len(sets)) == (34, 330)
    assert all(nx.is_connected(CLUB.subgraph(node[v] for v in members)) for members in sets)


def test_pickles_open_and_work():
    stored = pickle.loads((RELEASE / "objects.pickle").read_bytes())
    assert imcb.evaluate(stored["network"], ["Ben"]).spread == stored["evaluation"].spread == 2
    assert imcb.select(stored["network"], total=1).seeds == stored["selection"].seeds == ["Ana"]
    assert "Ana" in str(stored["selection"]) and "Ben" in str(stored["evaluation"])
    assert stored["selection"].to_dict()["certificate"]["upper"] == 3
    assert stored["selection"].certificate == stored["solution"].certificate
    assert stored["sets"].spread([0]) == 3


def test_configs_mean_what_they_meant():
    recorded = json.loads((RELEASE / "results/provenance.json").read_text())["config"]
    del recorded["datasets"][0]["credit"]
    config = load_config([RELEASE / "config.yaml", RELEASE / "study.yaml"])
    (dataset,), (was,) = config.pop("datasets"), recorded.pop("datasets")
    for now, then in ((config, recorded), (dataset, was)):
        assert now.pop("replicates").items() >= then.pop("replicates").items()
        assert now.items() >= then.items()


def test_its_config_still_serves_in_place_of_todays(monkeypatch):
    monkeypatch.setattr("imcb.study.config.PAPER_CONFIG", RELEASE / "config.yaml")
    assert "certified-worst" not in load_config()["algorithms"]


@pytest.mark.parametrize("name", ["report.ipynb", "explore.ipynb"])
def test_its_notebooks_run_on_its_results(name):
    cells = execute_notebook(RELEASE / name, RELEASE / "results").cells
    shown = [cell.outputs for cell in cells if cell.cell_type == "code"]
    assert all(outputs and "text/html" in outputs[0].data for outputs in shown[1:])
