"""Every number that a result shows is about what was maximised, and in one unit."""

import re
from itertools import combinations
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from enumeration import Exact, random_arcs

import imcb

NODES = 8
HOMES = dict(enumerate("xxxxyyyz"))
FAR_SIDE = nx.DiGraph({"a": [1, 2, 3], "b": ["x"], "y": []})
SIDES = {"near": ["a", "b", 1, 2, 3], "far": ["x", "y"]}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    # The drawing and the usual scenarios are tested elsewhere, and would take most of the time.
    monkeypatch.setattr("imcb.output.pages.result._drawing", lambda *arguments: None)
    monkeypatch.setattr("imcb.planning.assumptions.reporting._UNASKED_ARCS", 0)
    monkeypatch.setattr("imcb.solvers.analysis.parts._MOST_SETS", 200_000)


def small_case(number):
    """Return a network, and a function that gives each community's exact coverage."""
    arcs = random_arcs(np.random.default_rng(number), NODES, 10, "ic")
    graph, exact = nx.empty_graph(NODES, nx.DiGraph), Exact(NODES, arcs, "ic")
    graph.add_weighted_edges_from((u, v, w) for (u, v), w in arcs.items())

    def coverages(seeds):
        chances = exact.activation(list(seeds))
        return np.array([chances[:4].mean(), chances[4:7].mean(), chances[7]])

    return imcb.read_network(graph, weights="column"), coverages


@pytest.mark.parametrize("number", range(3))
@pytest.mark.parametrize(("objective", "combine"), [("worst", np.min), ("mean", np.mean)])
def test_losses_stand_ins_and_baselines_follow_the_objective(number, objective, combine):
    network, coverages = small_case(number)
    seeds, spare = [0, 4, 7], [1, 2, 3, 5, 6]
    found = imcb.evaluate(
        network, seeds, communities=HOMES, objective=objective, report="page.html"
    ).analysis
    value = combine(coverages(seeds))
    assert found["curve"][0 if objective == "worst" else 2]["value"] == pytest.approx(
        value, abs=0.02
    )
    assert len({row["stand_in"] for row in found["seeds"]} & set(map(str, spare))) == 3
    for seed, row in zip(seeds, found["seeds"], strict=True):
        rest = [other for other in seeds if other != seed]
        others = {int(other["stand_in"]) for other in found["seeds"] if other is not row}
        free = set(spare) - others
        near = {node for node in free if HOMES[node] == HOMES[seed]} or free
        best = max(combine(coverages([*rest, node])) for node in near)
        taken = [*rest, int(row["stand_in"])]
        assert taken[-1] in near
        assert row["loss"] == pytest.approx(value - combine(coverages(rest)), abs=0.02)
        assert row["net_loss"] == pytest.approx(value - best, abs=0.02)
        assert combine(coverages(taken)) == pytest.approx(best, abs=0.02)
    at_random = [combine(coverages(plan)) for plan in combinations(range(NODES), 3)]
    assert found["baselines"]["random"]["value"] == pytest.approx(
        np.mean(at_random), abs=0.02 + np.std(at_random) / 2
    )


def test_a_stand_in_keeps_the_floor_or_is_nobody():
    ties = nx.DiGraph({"a": [1, 2, 3], "b": [4, 5], "c": ["x"], "d": ["y"], "e": ["z"]})
    homes = {"big": [*"abcde", 1, 2, 3, 4, 5], "small": ["x", "y"], "one": ["z"]}
    rules = {"communities": homes, "eligible": list("abcde"), "report": "page.html"}

    def stand_ins(**more):
        found = imcb.evaluate(ties, ["a", "c", "e"], **rules, **more).analysis
        return [row["stand_in"] for row in found["seeds"]]

    assert stand_ins(runs=10)[0] == "b"
    assert stand_ins(floor=0.3) == ["b", "d", None]


def test_with_values_every_coverage_is_by_value():
    values = dict.fromkeys(FAR_SIDE, 1) | {"x": 9, "b": 5}
    rules = {"communities": SIDES, "values": values, "objective": "worst", "report": "page.html"}
    scored = imcb.evaluate(FAR_SIDE, ["b"], **rules)
    assert [c.value_coverage for c in scored.communities] == [5 / 9, 0.9]
    assert [c.coverage for c in scored.communities] == [0.2, 0.5]
    page = re.sub(r"<style>.*</style>|<[^>]*>", "", Path("page.html").read_text(), flags=re.DOTALL)
    for text in (str(scored), page):
        assert {"55.6%", "90.0%", "72.8%"} <= set(shares := re.findall(r"[\d.]+%", text))
        assert not {"20.0%", "50.0%", "35.0%"} & set(shares)


def test_a_tradeoffs_worst_and_mean_are_in_one_unit():
    values = dict.fromkeys(FAR_SIDE, 0) | {"a": 1, "x": 1}
    curve = imcb.tradeoff(FAR_SIDE, total=2, communities=SIDES, values=values)
    assert all(point.worst == point.mean == 1 for point in curve.points)
    assert re.search(r"\n1 .* 100.0% +100.0%\n", str(curve))


def test_a_points_seeds_file_gives_the_point_back():
    curve = imcb.tradeoff(FAR_SIDE, total=1, communities=SIDES, output="points")
    assert [point.worst for point in curve.points] == [0, 0.2]
    files = {"budgets": "points/budgets-2.csv", "fixed": "points/seeds-2.csv"}
    assert imcb.evaluate(FAR_SIDE, files["fixed"], communities=SIDES).min_coverage == 0.2
    assert imcb.select(FAR_SIDE, communities=SIDES, **files).min_coverage == 0.2


@pytest.mark.parametrize("aim", [{"objective": "worst"}, {"objective": "mean"}, {"floor": 0.9}])
def test_nodes_with_no_tie_do_not_dictate_a_balanced_plan(aim):
    graph = nx.DiGraph({"a": [1, 2, 3], "b": [4, 5], "p": [], "q": [], "r": []})
    chosen = imcb.select(graph, total=2, **aim)
    assert (sorted(chosen.seeds), chosen.min_coverage, chosen.coverage_ratio) == (["a", "b"], 1, 1)
    assert any("leaves out 3 nodes with no tie" in note for note in chosen.notes)
    assert [community.counts for community in chosen.communities] == [True, True, *[False] * 3]
    assert "(3 not counted)" in str(chosen) and "lowest 100.0%" in str(chosen)


def test_they_count_when_the_user_makes_them_communities():
    graph = nx.DiGraph({"a": [1, 2, 3], "b": [4, 5], "p": []})
    detected = imcb.evaluate(graph, [], communities="cnm").membership
    assert "p" in imcb.select(graph, total=3, objective="worst", communities=detected).seeds
    curve = imcb.tradeoff(graph, total=2)
    assert curve.points[0].worst == curve.proportional.worst == 1
