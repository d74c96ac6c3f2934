"""The campaign and balance flags, as a user gives them."""

import json
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from campaign_cases import NODES, Case
from click.testing import CliRunner

import imcb
from imcb.cli import main

PEOPLE = """name,side,leader,worth,yes
a,x,no,1,
b,x,Yes,1,0.5
c,y,yes,1,1
1,x,no,1,
2,x,no,1,
3,x,no,1,
4,y,no,0,
5,y,no,0,
6,y,no,9,
"""
NETWORK = "stars.csv --nodes people.csv"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("stars.csv").write_text("source,target\na,1\na,2\na,3\nb,4\nb,5\nc,6\n")
    Path("people.csv").write_text(PEOPLE)
    Path("a.txt").write_text("a\n")
    Path("ab.txt").write_text("a\nb\n")
    Path("bc.txt").write_text("b\nc\n")


def run(line):
    command, _, flags = line.partition(" ")
    words = f"{command} {NETWORK} {flags}".split()
    return CliRunner().invoke(main, words, catch_exceptions=False)


def as_json(line):
    result = run(f"{line} --json")
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)


@pytest.mark.parametrize(
    ("flags", "seeds", "spread", "value"),
    [
        ("--total 1 --eligible leader", "b", 3, 3),
        ("--total 1 --eligible leader=YES", "b", 3, 3),
        ("--total 1 --eligible bc.txt", "b", 3, 3),
        ("--total 1 --eligible leader --accept yes", "c", 2, 2),
        ("--total 1 --accept 50%", "a", 2, 2),
        ("--total 1 --values worth", "c", 2, 10),
        ("--total 1 --values worth --steps 0", "6", 1, 9),
        ("--total 2 --eligible leader --fixed a.txt --accept 0.5", "ab", 5.5, 5.5),
        ("--reach 0.7", "ab", 7, 7),
        ("--reach 0.6 --values worth", "c", 2, 10),
        ("--total 2 --group-by side --objective mean", "ab", 7, 0.75),
        ("--total 2 --group-by side --objective worst --values worth", "ac", 6, 0.8),
        ("--total 2 --group-by side --floor 0.45", "ab", 7, 7),
        ("--reach 1 --group-by side --objective worst", "abc", 9, 1),
    ],
)
def test_select_and_evaluate_agree_with_the_obvious(flags, seeds, spread, value):
    chosen = as_json(f"select {flags} --output plan.csv")
    assert sorted(chosen["seeds"]) == sorted(seeds) and "analysis" not in chosen
    assert (chosen["spread"], chosen["objective_value"]) == pytest.approx((spread, value), rel=0.03)
    assert 0.9 * value <= chosen["certificate"]["lower"] <= value <= chosen["certificate"]["upper"]
    assert chosen.get("fewest_possible") == (len(seeds) if "reach" in flags else None)
    rules = flags if "reach" in flags else flags.split(" ", 2)[2]
    again = as_json(f"evaluate --seeds plan.csv {rules}")
    assert all(again[key] == chosen[key] for key in ("objective", "objective_value", "spread"))


@pytest.mark.parametrize(
    ("line", "old", "new", "message"),
    [
        ("select --total 1 --values worth", "no,9", "no,", "'worth' of node '6' is blank"),
        ("select --total 1 --values worth", "no,9", "no,-9", "node '6' is -9"),
        ("select --total 1 --values worth", "no,9", "no,lots", "node '6' is 'lots'"),
        ("select --total 1 --values worth", "no,9", 'no,"1,250"', "ambiguous"),
        ("select --total 1 --values wort", "", "", "did you mean 'worth'"),
        (
            "select --total 1 --accept yes",
            "",
            "",
            "'yes' of node 'a', '1', '2' and 4 more is blank",
        ),
        (
            "select --total 1 --accept yes --eligible leader",
            "0.5",
            "50",
            "node 'b' is 50, not a pro",
        ),
        ("select --total 1 --accept 1.5", "", "", "accept must be a probability"),
        (
            "select --total 1 --eligible leader",
            "Yes",
            "maybe",
            "node 'b' is 'maybe', not yes or no",
        ),
        ("select --total 1 --eligible leader", "Yes", "", "node 'b' is blank"),
        ("select --total 1 --eligible side=z", "", "", "'side' is never 'z'"),
        ("select --total 1 --eligible leaders.txt", "", "", "no file 'leaders.txt'"),
        ("select --total 1 --fixed ab.txt", "", "", "2 fixed seeds ('a', 'b'), but the total"),
        (
            "select --beta 0.1 --group-by side --fixed ab.txt",
            "",
            "",
            "community 'x' may get at most 1",
        ),
        ("select --total 1 --steps -1", "", "", "steps must be"),
        ("select --reach 30", "", "", "reach must be a share"),
        ("select --reach 0.9 --eligible leader", "", "", "out of reach: all 2 nodes that can"),
        ("select --reach 0.5 --total 1", "", "", "not total and reach"),
        ("select --reach 0.5 --algorithm imcb", "", "", "imcb cannot take --reach"),
        ("select --total 1 --objective worst --algorithm degree", "", "", "degree cannot take"),
        ("select --total 1 --objective best", "", "", "spread, mean or worst"),
        ("select --total 2 --group-by side --floor 0.7", "", "", "proved impossible"),
        ("select --total 1 --floor 0.1 --objective worst", "", "", "not with worst"),
        ("select --total 1 --fixed a.txt --output a.txt", "", "", "also an input"),
        ("evaluate --seeds ab.txt --eligible leader", "", "", "node 'a' is not eligible"),
        ("tradeoff --total 2 --output a.txt", "", "", "name a folder"),
    ],
)
def test_bad_input_is_named(line, old, new, message):
    Path("people.csv").write_text(PEOPLE.replace(old, new))
    result = run(line)
    assert result.exit_code == 2 and message in result.stderr, result.stderr


def test_a_floor_on_values_does_not_read_as_one_on_nodes():
    printed = run("select --total 2 --group-by side --values worth --floor 0.7").stdout
    assert (
        "lowest 80.0% (community x), by value" in printed
        and "coverage by value is 70% or more" in printed
    )


def test_a_community_short_of_eligible_nodes_gets_them_all():
    chosen = as_json("select --beta 0.5 --group-by side --eligible leader")
    assert sorted(chosen["seeds"]) == ["b", "c"] and chosen["budget"] == 5
    assert any("'x', 'y' has fewer eligible" in note for note in chosen["notes"])


def test_a_community_that_cannot_be_reached_is_named():
    result = run("select --total 1 --group-by side --objective worst --steps 0")
    assert "No seeds within these budgets reach every community" in " ".join(result.stdout.split())
    assert "is 0 whatever is chosen" in result.stdout


def always_the_first(problem):
    return [0]


def test_an_algorithm_that_knows_no_campaign_gets_the_fixed_seeds_and_is_checked():
    chosen = imcb.select("stars.csv", total=2, fixed=["c"], algorithm=always_the_first)
    assert chosen.seeds == ["c", "a"]
    with pytest.raises(imcb.InputError, match="returned node 'a', which is not eligible"):
        imcb.select("stars.csv", total=1, eligible=["b"], algorithm=always_the_first)


@pytest.mark.parametrize("model", ["ic", "lt"])
def test_the_analysis_agrees_with_enumeration(model):
    for instance in range(4):
        case = Case(instance, model)
        graph, rules = nx.empty_graph(NODES, nx.DiGraph), case.rules
        graph.add_weighted_edges_from((u, v, w) for (u, v), w in case.arcs.items())
        eligible = np.flatnonzero(rules["eligible"]).tolist()
        chosen = imcb.select(
            graph,
            total=2,
            weights="column",
            model=model,
            against=eligible[:1],  # This gives the analysis without the cost of a page.
            eligible=eligible,
            fixed=rules["fixed"],
            steps=rules["steps"],
            **{name: dict(enumerate(rules[name])) for name in ("accept", "values")},
        )
        seeds, found = list(map(int, chosen.seeds)), chosen.analysis
        plans = [plan for plan in case.plans(np.zeros(NODES, int), [2]) if len(plan) == 2]
        value, random = case.value(seeds), np.array([case.value(plan) for plan in plans])
        assert list(found["chances"].values()) == pytest.approx(case.chances(seeds), abs=0.02)
        assert found["baselines"]["random"]["value"] == pytest.approx(
            random.mean(), abs=0.2 + random.std() / 2
        )
        assert found["curve"][0]["value"] == pytest.approx(case.value([]), abs=0.3)
        # From here on, a fixed seed is one that always accepts.
        rules["accept"][rules["fixed"]], case.fixed = 1, set()
        for seed, row in zip(seeds, found["seeds"], strict=True):
            rest = [other for other in seeds if other != seed]
            assert row["loss"] == pytest.approx(value - case.value(rest), abs=0.03)
            taken = {other["stand_in"] for other in found["seeds"] if other is not row}
            free = [v for v in set(eligible) - set(seeds) if str(v) not in taken]
            best = max([case.value(rest), *(case.value([*rest, v]) for v in free)])
            assert row["net_loss"] == pytest.approx(value - best, abs=0.04)
            if row["stand_in"] is not None:
                assert case.value([*rest, int(row["stand_in"])]) == pytest.approx(best, abs=0.04)


def test_a_stand_in_comes_from_the_same_budget():
    chosen = as_json("select --beta 0.1 --group-by side --report plan.html")
    stand_ins = {row["id"]: row["stand_in"] for row in chosen["analysis"]["seeds"]}
    assert stand_ins["a"] == "b" and stand_ins["c"] in "456"


def test_a_large_network_is_drawn_by_community():
    graph = nx.ring_of_cliques(40, 30)
    groups = {node: f"<b>{node // 30}" for node in graph}
    scored = imcb.evaluate(
        graph, [0, 31], communities=groups, report="large.html", runs=50, steps=1
    )
    page = Path("large.html").read_text(encoding="utf-8")
    assert "30 largest communities" in page and page.count("<img") == 1 and "<b>" not in page
    assert scored.analysis["chances"] is None


def test_each_point_of_a_tradeoff_can_be_planned_again_from_its_files():
    Path("people.csv").write_text(
        PEOPLE.replace("4,y", "4,x").replace("5,y", "5,x").replace(",y,", ",=<i>,")
    )
    curve = as_json("tradeoff --total 2 --group-by side --output points --report curve.html")
    assert [sorted(point["seeds"]) for point in curve["points"]] == [["a", "b"], ["a", "c"]]
    assert curve["proportional"]["budgets"] == {"x": 1, "=<i>": 1}
    assert "<i>" not in Path("curve.html").read_text(encoding="utf-8")
    for number, point in enumerate(curve["points"], 1):
        chosen = as_json(f"select --group-by side --budgets points/budgets-{number}.csv")
        scored = as_json(f"evaluate --group-by side --seeds points/seeds-{number}.csv")
        assert chosen["spread"] == scored["spread"] == point["spread"]
        assert scored["min_coverage"] == point["min_coverage"] == point["worst"]
