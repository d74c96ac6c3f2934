import gc
import json
import weakref

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import imcb
from imcb.diffusion import models, scoring
from imcb.planning import grouping, selection
from imcb.support.threads import available_cores

# Every node has one in-arc at most, so 1/in-degree makes each cascade certain.
STARS = nx.DiGraph([("a", 1), ("a", 2), ("a", 3), ("b", 4), ("b", 5), ("c", 6)])
HOMES = {"a": "x", 1: "x", 2: "x", 3: "x", "b": "x", 4: "y", 5: "y", "c": "y", 6: "y"}
KARATE = nx.karate_club_graph()
NAN = float("nan")


def last_nodes(problem):
    return [np.flatnonzero(problem.community == c)[-1] for c in np.flatnonzero(problem.budgets)]


def every_node(problem):
    return range(problem.graph.nodes)


def nobody(node, sources, weights, rng):
    return sources[:0]


def test_every_public_name_resolves():
    assert all(getattr(imcb, name) for name in imcb.__all__)
    assert not hasattr(imcb, "selekt")


def test_budgets_bind_and_coverage_is_per_community():
    result = imcb.select(STARS, communities=HOMES, budgets={"x": 1, "y": 1})
    assert sorted(result.seeds) == ["a", "c"]
    assert (result.spread, result.spread_se, result.budget) == (6, 0, 2)
    assert result.communities == [
        imcb.Community("x", 5, 0.8, ["a"], 1),
        imcb.Community("y", 4, 0.5, ["c"], 1),
    ]
    assert result.certificate.lower <= 6 <= result.certificate.upper
    assert result.membership == {str(node): home for node, home in HOMES.items()}


@pytest.mark.parametrize(
    "budget", [{"total": 2}, {"budgets": {"x": 1, "y": 1}, "algorithm": "rr-greedy-total"}]
)
def test_a_total_ignores_communities_but_still_reports_them(budget):
    result = imcb.select(STARS, communities=HOMES, **budget)
    assert sorted(result.seeds) == ["a", "b"]
    assert [(c.coverage, c.budget) for c in result.communities] == [(1, None), (0.5, None)]


def test_nothing_is_detected_unless_needed(monkeypatch):
    monkeypatch.delattr(grouping, "detect_communities")
    assert imcb.select(STARS, total=1).communities == [imcb.Community("all", 9, 4 / 9, ["a"], 1)]
    assert [community.id for community in imcb.evaluate(STARS, ["a"]).communities] == ["all"]


@pytest.mark.parametrize(
    ("graph", "method"),
    [(KARATE, "CNM"), (nx.path_graph(1_500), "Leiden"), (nx.star_graph(400), "Leiden")],
)
def test_default_detection_goes_by_size_and_says_so(graph, method):
    result = imcb.select(graph, beta=0.1, algorithm="degree", runs=10)
    assert result.settings["communities"] == method.lower()
    assert any(method in note for note in result.notes)


def test_all_budgets_zero():
    result = imcb.select(STARS, communities=HOMES, budgets={"x": 0, "y": 0})
    assert (result.seeds, result.spread) == ([], 0)


def test_every_form_of_network_gives_the_same_result(tmp_path):
    edges = [(0, 1), (0, 2), (1, 2), (2, 3), (3, 4), (1, 4)]
    graph, path = nx.DiGraph(edges), tmp_path / "edges.txt"
    nx.write_edgelist(graph, path, data=False)
    frame = pd.DataFrame(edges, columns=["source", "target"])
    forms = [graph, frame, nx.to_scipy_sparse_array(graph), imcb.read_network(graph)]
    assert len({imcb.evaluate(form, [1]).spread for form in forms}) == 1
    from_file = imcb.evaluate(path, [1], runs=50_000)
    assert from_file.spread == pytest.approx(1 + 0.5 + 0.5 + 0.625, abs=4 * from_file.spread_se)


@pytest.mark.parametrize(
    "communities",
    [
        {node: {"x": 1, "y": 2}[home] for node, home in HOMES.items()},
        pd.Series({node: {"x": 1, "y": 2}[home] for node, home in HOMES.items()}),
        [{"a", 1, 2, 3, "b"}, frozenset({4, 5, "c", 6})],
        {1: ["a", 1, 2, 3, "b"], 2: [4, 5, "c", 6]},
    ],
)
def test_every_form_of_communities(communities):
    result = imcb.select(STARS, communities=communities, budgets=pd.Series({1: 1, 2: 0}))
    assert [(c.id, c.size, c.seeds) for c in result.communities] == [("1", 5, ["a"]), ("2", 4, [])]


def test_seeds_may_be_any_node_keys_in_any_order():
    grid = nx.grid_2d_graph(4, 4)
    one = imcb.evaluate(grid, [(0, 0), (2, 3)])
    other = imcb.evaluate(grid, iter(["(2, 3)", (0, 0), (0, 0)]))
    assert one.spread == other.spread
    assert "dropped 1 repeated seed" in other.notes
    assert imcb.evaluate(KARATE, np.array([33, 0])).seeds == ["33", "0"]
    assert imcb.evaluate(KARATE, pd.Series([33.0, 0.0])).seeds == ["33", "0"]
    assert imcb.evaluate(KARATE, []).spread == 0


@pytest.mark.parametrize("model", ["ic", "lt"])
@pytest.mark.parametrize("algorithm", ["certified", "imcb", "greedy", "random"])
def test_results_depend_on_the_seed_and_not_on_threads(model, algorithm):
    def run(**more):
        return imcb.select(KARATE, beta=0.1, model=model, algorithm=algorithm, **more).to_dict()

    alone = run(threads=1)
    assert alone == run(threads=3)
    assert alone["spread"] != run(seed=1)["spread"]


def test_evaluate_repeats_the_score_of_select():
    chosen = imcb.select(KARATE, beta=0.1, seed=4)
    again = imcb.evaluate(KARATE, chosen.seeds, communities=chosen.membership, seed=4)
    assert again.spread == chosen.spread
    assert [c.coverage for c in again.communities] == [c.coverage for c in chosen.communities]


def test_scoring_has_a_stream_of_its_own(monkeypatch):
    streams, score, solve = [], scoring.score, selection.solve
    monkeypatch.setattr(scoring, "score", lambda *a: streams.append(a[4]) or score(*a))
    monkeypatch.setattr(selection, "solve", lambda *a: streams.append(a[1].seed) or solve(*a))
    imcb.select(STARS, total=1)
    assert len(set(streams)) == 2


def test_rr_sets_estimate_the_simulated_spread():
    network = imcb.read_network(KARATE)
    rr_sets = imcb.sample_rr_sets(network, model="lt", count=100_000, seed=1, threads=2)
    assert len(rr_sets) == 100_000
    simulated = imcb.evaluate(network, [0, 33], model="lt", runs=100_000).spread
    nodes = np.array([network.numbers["0"], network.numbers["33"]], dtype=np.int32)
    assert rr_sets.spread(nodes) == pytest.approx(simulated, rel=0.015)


def test_work_is_kept_for_a_network_and_freed_with_it(monkeypatch):
    prepared, prepare = [], models.prepare
    monkeypatch.setattr(models, "prepare", lambda n, m: prepared.append(m) or prepare(n, m))
    network = imcb.read_network(KARATE)
    for model in ("ic", "lt", "IC"):
        imcb.select(network, beta=0.1, model=model, algorithm="degree", runs=10)
    assert prepared == ["ic", "lt"]
    alive = weakref.ref(network)
    del network
    gc.collect()
    assert alive() is None


def test_own_algorithm_and_model():
    for algorithm in (last_nodes, f"{__name__}:last_nodes"):
        assert imcb.select(STARS, total=1, algorithm=algorithm).seeds == ["6"]
    for model in (imcb.TriggeringModel(nobody), f"{__name__}:nobody"):
        assert imcb.evaluate(STARS, ["a", "b"], model=model, runs=20).spread == 2
    with pytest.raises(imcb.InputError, match="budget is 1"):
        imcb.select(STARS, total=1, algorithm=every_node)


def test_unused_settings_and_swollen_budgets_are_noted():
    graph = nx.disjoint_union(nx.complete_graph(10), nx.empty_graph(30))
    notes = " ".join(imcb.select(graph, beta=0.1, algorithm="degree", dt=0.5).notes)
    assert "does not use --dt" in notes and "add up to 31" in notes


def test_json_fields_are_attributes_of_plain_types():
    result = imcb.select(
        KARATE, total=np.int64(2), ratio=np.float32(0.5), weights=np.float32(0.25), runs=1
    )
    fields = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert all(hasattr(result, name) for name in fields)
    assert fields["certificate"]["ratio"] == result.certificate.ratio


COUNTS = [0, -1, 1.5, True, "2", NAN]
SHARES = [0, -0.5, 1.5, True, "0.5", NAN, [0.5]]
BAD = {
    "beta": SHARES,
    "dt": [*SHARES, 0.3],
    "ratio": SHARES,
    "confidence": [*SHARES, 1],
    "max_memory": [0, -1, True, NAN, "4"],
    "max_seconds": [0, -1, True, NAN, "4"],
    "runs": [*COUNTS, 10**30],
    "threads": [*COUNTS, 10**9],
    "seed": [-1, 1.5, True, "2", None],
    "rounding": ["up", 1, ["round"]],
    "model": ["sir", None, 3, nobody],
    "algorithm": ["best", None, 3, lambda problem: []],
    "communities": [3, True, "louvain", b"cnm", pd.DataFrame({"node": [1]})],
    "direction": [3, ["reversed"]],
    "source": [True, 1.5],
    "header": ["yes", 1],
    "encoding": [8],
    "output": [3, "", "-", "."],
    "report": [True, "a\0b"],
    "betta": [0.1],
}


@pytest.mark.parametrize(("name", "value"), [(k, v) for k in BAD for v in BAD[k]])
def test_bad_arguments_are_refused_before_the_network_is_read(name, value):
    with pytest.raises(imcb.InputError, match=name):
        imcb.select("no-such-file.txt", **{"beta": 0.1, name: value})


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({}, "one of beta, budgets and total"),
        ({"beta": 0.1, "total": 1}, "not beta and total"),
        ({"total": 10}, "only 9 nodes"),
        *(({"total": bad}, "total must be") for bad in COUNTS),
        ({"total": 1, "rounding": "floor"}, "rounding applies to beta"),
        ({"total": 1, "weights": 2}, "weights must be"),
        ({"total": 1, "weights": True}, "weights must be"),
        ({"total": 1, "direction": "both"}, "direction must be"),
        ({"total": 1, "model": "no_such_module:draw"}, "cannot import"),
        ({"total": 1, "treads": 2}, "did you mean 'threads'"),
        ({"budgets": [1, 1]}, "budgets must be"),
        ({"budgets": "absent.csv"}, "no file 'absent.csv'"),
        ({"beta": 0.1, "communities": [{"a", 1}, {1}]}, "node '1' is in both '1' and '2'"),
        ({"beta": 0.1, "communities": [0, 0, 1]}, "has 3 entries for 9 nodes"),
    ],
)
def test_select_names_the_fault(keywords, message):
    with pytest.raises(imcb.InputError, match=message):
        imcb.select(STARS, **keywords)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: imcb.evaluate(STARS, ["a", "z"]), "no node 'z'"),
        (lambda: imcb.evaluate(STARS, "a"), "no file 'a'"),
        (lambda: imcb.evaluate(STARS, 1), "seeds must be"),
        (lambda: imcb.evaluate(STARS, None), "seeds must be"),
        (lambda: imcb.evaluate(None, [1]), "network"),
        (lambda: imcb.evaluate(KARATE, [1], model="lt", weights=0.5), "'0'"),
        (lambda: imcb.sample_rr_sets(STARS, count=0), "count must be"),
        (lambda: imcb.sample_rr_sets(STARS, count=2**31), "count must be at most"),
    ],
)
def test_other_calls_name_the_fault(call, message):
    with pytest.raises(imcb.InputError, match=message):
        call()


@pytest.mark.parametrize(("quota", "cores"), [("max 100000", 8), ("250000 100000", 3)])
def test_a_containers_quota_limits_the_default_threads(quota, cores, tmp_path, monkeypatch):
    monkeypatch.setattr("os.sched_getaffinity", lambda pid: range(8), raising=False)
    (tmp_path / "cpu.max").write_text(quota)
    assert available_cores(tmp_path / "cpu.max") == cores


def test_epsilon_sets_how_many_sets_an_algorithm_sees():
    graph, seen = nx.path_graph(5), []
    for epsilon in (0.1, 0.05):
        chosen = imcb.select(graph, total=1, algorithm="imcb", epsilon=epsilon, runs=2)
        assert chosen.settings["epsilon"] == epsilon
        seen.append(imcb.select(graph, total=1, algorithm=count_sets, epsilon=epsilon).seeds)
    assert seen == [["0"], ["2"]]  # 630 and 2,457 sets


def count_sets(problem):
    return [len(problem.rr_sets) // 1000]
