"""Programs and stored files of each release keep working. Its folder holds what it wrote."""

import csv
import json
import sys
from pathlib import Path

import networkx as nx
import pytest
from study_runner import run

import imcb
from imcb.network.storage import load_network, load_partition
from imcb.study.config.loading import load_config
from imcb.study.store import Store

RELEASES = FIRST, SECOND, THIRD, FOURTH = [
    Path(__file__).with_name(commit) for commit in ("f00214c", "ccb59ba", "f7240b6", "af41f86")
]
every_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
CLUB = nx.karate_club_graph()


@pytest.mark.parametrize("release", RELEASES[:3], ids=lambda path: path.name)
def test_a_program_that_uses_every_public_name(release, tmp_path):
    run([sys.executable, release / "program.py"], tmp_path)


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


def test_a_network_stored_with_attributes_opens_whole():
    network = load_network(SECOND / "results/networks/club.npz")
    sides = dict(zip(map(int, network.labels), network.attributes["side"], strict=True))
    assert sides == nx.get_node_attributes(CLUB, "club") and network.arcs == 2 * len(CLUB.edges)
    partition = load_partition(SECOND / "partition.npz")
    assert [partition.names[c] for c in partition.community] == list(sides.values())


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


def test_stored_runs_open():
    for path in (paths := list(FOURTH.glob("results/store/*/*/*.jsonl"))):
        assert Store(path.parents[1]).get(path.stem) == json.loads(path.read_text().splitlines()[1])
    assert paths


@every_release
def test_configs_mean_what_they_meant(release, monkeypatch):
    monkeypatch.setattr("imcb.study.config.loading.PAPER_CONFIG", release / "config.yaml")
    recorded = json.loads((release / "results/provenance.json").read_text())["config"]
    config = load_config([release / "study.yaml"])
    (dataset,), (was,) = config.pop("datasets"), recorded.pop("datasets")
    was.pop("credit", None)
    for entry in recorded["algorithms"]:
        if isinstance(entry, dict):
            del entry["files"]  # A record had the program among them.
    for key in dataset.keys() & {"network", "nodes"}:
        dataset[key] = Path(dataset[key]).name  # A record has no folders.
    for now, then in ((config, recorded), (dataset, was)):
        assert now.pop("replicates").items() >= then.pop("replicates").items()
        assert now.items() >= then.items()


@every_release
def test_its_results_open_whole(release):
    study = imcb.load_study(release / "results")
    with open(release / "results/runs.csv") as file:
        spreads = [float(row["spread"]) for row in csv.DictReader(file)]
    assert sorted(study.runs.spread) == sorted(spreads) and study.runs.seconds.notna().all()
    assert len(study.ranking) and len(study.coverage)
