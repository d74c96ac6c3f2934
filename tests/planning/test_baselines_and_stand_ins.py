"""What a plan is compared with, and who stands in for its seeds."""

from collections import Counter
from pathlib import Path

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import imcb
from imcb.output import baselines

# In each village, all the hubs but the last have the same followers.
VILLAGES = {"x": [9, 8, 7, 6, 2], "y": [5, 4, 1], "z": [3, 1]}
TIES = nx.DiGraph()
for village, sizes in VILLAGES.items():
    for at, size in enumerate(sizes):
        own = "-" * (at == len(sizes) - 1)
        TIES.add_edges_from((f"{village}{at}", f"{village}{own}.{i}") for i in range(size))
HOMES = {node: node[0] for node in TIES}


@pytest.fixture(autouse=True, scope="module")
def small_samples():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("imcb.solvers.analysis.parts._MOST_SETS", 10_000)
        yield


def planned(against=("x0",), **rules):
    return imcb.select(TIES, communities=HOMES, weights=1, runs=320, against=against, **rules)


def told(result):
    return " ".join(str(result).split())


def spread_of(*seeds):
    return len({*seeds, *(node for seed in seeds for node in TIES[seed])})


@pytest.mark.parametrize(
    ("rules", "overall", "even", "by_size"),
    [
        ({"total": 6}, "x0 x1 x2 x3 y0 y1", "x0 x1 y0 y1 z0 z1", "x0 x1 x2 y0 y1 z0"),
        ({"total": 4, "at_most": 2}, "x0 x1 y0 y1", "x0 x1 y0 z0", "x0 x1 y0 z0"),
        ({"total": 3, "budgets": {"z": (2, 2)}}, "x0 z0 z1", "x0 z0 z1", "x0 z0 z1"),
        ({"total": 3, "fixed": ["z1"]}, "x0 x1 z1", "x0 y0 z1", "x0 y0 z1"),
        ({"total": 3, "eligible": ["x0", "x1", "x2", "y1"]}, "x0 x1 x2", "x0 x1 y1", "x0 x1 y1"),
    ],
)
def test_the_rules_by_degree_choose_as_a_coordinator_would(rules, overall, even, by_size):
    found = planned(**rules).analysis["baselines"]
    values = [found[key]["value"] for key in ("degree", "degree_even", "degree_by_size")]
    assert values == [spread_of(*plan.split()) for plan in (overall, even, by_size)]


def test_the_random_rules_are_averaged_and_their_error_covers_the_draw():
    hub_or_not = nx.DiGraph({"hub": range(9), 0: ["far"]})
    found = imcb.select(hub_or_not, total=1, weights=1, against=["hub"]).analysis["baselines"]
    # A random person reaches 11, 2 or 1. Nine of the ten who can name somebody name the hub.
    for key, mean in {"random": (11 + 2 + 9) / 11, "friend": (9 * 11 + 2) / 10}.items():
        assert found[key]["se"] > 0.1 and abs(found[key]["value"] - mean) < 3 * found[key]["se"]


def test_the_headline_takes_the_best_rule_and_not_the_weakest():
    text = told(planned(total=3))
    assert 'rule is "most ties in each community, split evenly". It gets a spread of 20.0.' in text
    assert "It is about as good as these seeds." in text


def test_own_lists_are_scored_and_one_outside_the_limits_is_no_rival(tmp_path):
    (leaders := tmp_path / "degree").write_text("x0\ny0\nz0\n")
    chosen = planned([leaders, ["x0", "x4", "y0"], ["x0", "y0", "z0", "x4"]], total=3, at_least=1)
    own = {key: b for key, b in chosen.analysis["baselines"].items() if "fits" in b}
    assert {key: (b["value"], b["fits"]) for key, b in own.items()} == {
        "degree (1)": (20, True),
        "list 2": (19, False),
        "list 3": (23, False),
    }
    assert told(chosen).count("no fair comparison") == 2
    assert planned([], total=1).analysis is None


def test_beating_a_shorter_list_is_no_gain_but_losing_to_one_is_told():
    assert "with 1 seed. That is fewer than the plan's 3, so it is no fair" in told(
        planned(total=3)
    )
    weak = imcb.evaluate(TIES, ["x4", "z1"], weights=1, runs=8, against=["x0"])
    assert "with 1 seed. It does better: these seeds get 50.0% less." in told(weak)


def test_a_longer_list_breaks_no_budget_where_there_is_none():
    for result in (
        imcb.evaluate(TIES, ["x0"], runs=8, against=["x1", "y0"]),
        planned(["x1", "y0"], reach=0.1),
    ):
        assert "That is more than the plan's 1" in told(result) and "breaks" not in told(result)


def test_no_list_or_rule_is_said_to_keep_a_floor():
    assert told(planned(["x0", "x1", "x2"], total=3, floor=0.1)).count("ignores the floor") == 2


def test_a_rule_passes_over_those_who_are_known_to_decline():
    accept = {node: float(node not in ("x0", "y0")) for node in TIES}
    found = planned(total=3, accept=accept).analysis["baselines"]
    assert found["degree"]["value"] == spread_of("x1", "x2", "x3")
    assert found["degree_even"]["value"] == spread_of("x1", "y1", "z0")


def test_an_even_split_gives_nothing_to_a_community_that_does_not_count():
    values = {node: float(node[0] != "z") for node in TIES}
    found = planned(total=4, values=values).analysis["baselines"]
    assert found["degree_even"]["value"] == spread_of("x0", "x1", "y0", "y1")


def test_the_lowest_coverage_of_a_plan_is_no_gain_on_the_same_plan():
    stars = nx.DiGraph((f"{site}", f"{site}.{i}") for site in range(150) for i in range(3))
    sites = {node: node.partition(".")[0] for node in stars}
    rules = {"weights": 0.3, "communities": sites, "objective": "worst", "runs": 2000}
    hubs = sorted(set(sites.values()))
    found = imcb.evaluate(stars, hubs, against=hubs, **rules).analysis["baselines"]
    # The lowest of many estimates falls with their noise, by 0.02 here at an eighth of the runs.
    assert abs(found["degree"]["gain"]) < 0.015


def test_a_mistake_in_a_list_or_a_column_is_found_before_the_search(monkeypatch):
    monkeypatch.setattr("imcb.planning.selection.solve", None)
    for more, message in [
        ({"against": ["nobody"]}, "against: the network has no node 'nobody'"),
        ({"eligible": ["y0"]}, "against: node 'x0' is not eligible"),
        ({"show": "name"}, "--show: the nodes have no attribute 'name'"),
    ]:
        with pytest.raises(imcb.InputError, match=message):
            planned(total=1, **more)


@pytest.mark.parametrize(
    ("value", "error", "verdict"),
    [
        (50, 1, "These seeds get 100.0% more."),
        (0, 0, "These seeds get over twice as much."),
        (98, 0.1, "It is about as good: these seeds get only 2.0% more."),
        (99, 1, "It is about as good as these seeds."),
        (90, 6, "too large to say whether these seeds do better."),
        (125, 1, "It does better: these seeds get 20.0% less."),
    ],
)
def test_the_verdict_minds_the_size_of_the_gain_and_its_error(value, error, verdict):
    analysis = {
        "curve": [{"seeds": 1, "value": 100, "se": 0.1}],
        "baselines": {"friend": {"name": "friends", "value": value, "se": error}},
    }
    result = {"seeds": ["a"], "settings": {}, "objective": "spread", "nodes": 9, "total_value": 9}
    (finding,) = baselines.findings(result | {"analysis": analysis})
    assert finding.endswith(verdict)


@settings(max_examples=25)
@given(
    st.sets(st.sampled_from(sorted(TIES)), min_size=8, max_size=16), st.integers(1, 7), st.data()
)
def test_each_seed_has_an_eligible_stand_in_of_its_own_from_home_if_it_can(eligible, total, data):
    at_home = Counter(node[0] for node in eligible)
    least = {village: data.draw(st.integers(0, min(at_home[village], 1))) for village in VILLAGES}
    limits = {village: (low, data.draw(st.integers(3, 5))) for village, low in least.items()}
    rules = {"eligible": eligible, "budgets": limits, "total": max(total, sum(least.values()))}
    chosen = planned([min(eligible)], algorithm="degree", **rules)
    pairs = {row["id"]: row["stand_in"] for row in chosen.analysis["seeds"]}
    stand_ins = list(filter(None, pairs.values()))
    assert len(set(stand_ins)) == len(stand_ins) and set(stand_ins) <= eligible - set(pairs)

    def is_valid_swap(seed, node):
        counts = Counter(other[0] for other in {*pairs, node} - {seed})
        return all(low <= counts[village] <= high for village, (low, high) in limits.items())

    for village, seeds in Counter(seed[0] for seed in pairs).items():
        served = sum(seed[0] == (node or " ")[0] == village for seed, node in pairs.items())
        assert served == min(seeds, at_home[village] - seeds)
    unused = eligible - {*pairs, *stand_ins}
    for seed, node in pairs.items():
        assert (
            is_valid_swap(seed, node) if node else not any(is_valid_swap(seed, v) for v in unused)
        )


def test_more_seeds_than_a_shortlist_holds_all_get_stand_ins():
    scored = imcb.evaluate(nx.empty_graph(500, nx.DiGraph), range(250), against=[0], runs=8)
    assert len({row["stand_in"] for row in scored.analysis["seeds"]} - {None}) == 250


@pytest.mark.slow
def test_two_in_each_village_is_about_as_good_on_the_microfinance_network(data_dir):
    folder = Path(data_dir, "microfinance")
    if not folder.is_dir():
        pytest.skip("needs the folder microfinance among the real networks")
    network = imcb.read_network(folder / "edges.csv", "undirected", nodes=folder / "nodes.csv")
    limits = {"total": 86, "at_least": 1, "at_most": 3}
    chosen = imcb.select(network, group_by="village", against=folder / "seeds.csv", **limits)
    assert chosen.certificate.ratio >= 0.95 and "about as good" in told(chosen)
    pairs = [(row["id"], row["stand_in"]) for row in chosen.analysis["seeds"]]
    assert len({node for pair in pairs for node in pair}) == 172
    assert all(chosen.membership[seed] == chosen.membership[node] for seed, node in pairs)
