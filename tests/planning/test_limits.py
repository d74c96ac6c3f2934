"""A total with limits for each community, as a user states it."""

import json
import re
from itertools import combinations
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from click.testing import CliRunner
from enumeration import Exact, random_arcs

import imcb
from imcb.cli import main
from imcb.solvers.registry import ALGORITHMS

# Without limits, the best four seeds are all in the north.
TIES = nx.DiGraph({hub: [f"{hub}{i}" for i in range(9 - at)] for at, hub in enumerate("abcdefg")})
HOMES = {n: "north" if n[0] in "abcd" else "south" if n[0] in "ef" else "west" for n in TIES}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("ties.csv").write_text("source,target\n" + "".join(f"{u},{v}\n" for u, v in TIES.edges))
    Path("homes.csv").write_text(
        "node,community\n" + "".join(f"{n},{c}\n" for n, c in HOMES.items())
    )


def run(line, budgets=None):
    if budgets is not None:
        Path("limits.csv").write_text(budgets)
        line += " --budgets limits.csv"
    command, *flags = line.split()
    words = [command, "ties.csv", "--communities", "homes.csv", "--runs", "50", *flags]
    return CliRunner().invoke(main, words, catch_exceptions=False)


@pytest.mark.parametrize(
    ("flags", "budgets", "seeds"),
    [
        ("--at-least 1", None, "abeg"),
        ("--at-most 2", None, "abef"),
        ("--at-least 0 --at-most 3", None, "abce"),
        ("", "community,min\nwest,1\n", "abcg"),
        ("", "Max;Region;dollars;Min\n1;north;900;\n;south;5;0\n50;west;70;0\n", "aefg"),
        ("--at-least 1 --at-most 1", "community,max\nsouth,2\n", "aefg"),
        (
            "--at-least 1 --confirm columns",
            "community,at least,budget\nwest,0,4\nTotal,0,4\n",
            "abce",
        ),
    ],
)
def test_flags_and_files_give_the_best_plan_within_their_limits(flags, budgets, seeds):
    chosen = json.loads(run(f"select --total 4 --ratio 0.97 --json {flags}", budgets).stdout)
    assert sorted(chosen["seeds"]) == list(seeds) and chosen["budget"] == 4
    for group in chosen["communities"]:
        assert group["min_seeds"] <= len(group["seeds"]) <= group["max_seeds"] <= group["size"]


@pytest.mark.parametrize("entry", [(None, 1), [0, 1], {"max": 1}])
def test_a_mapping_gives_limits_too(entry):
    chosen = imcb.select(TIES, communities=HOMES, total=4, budgets={"north": entry})
    assert sorted(chosen.seeds) == list("aefg")
    assert any("'south', 'west' is not in the budgets" in note for note in chosen.notes)


@pytest.mark.parametrize(
    "more",
    [
        *({"algorithm": name} for name in ALGORITHMS),
        {"objective": "mean"},
        {"floor": 0.2},
        {"robust": True, "scenarios": [{"weights": 0.5}], "ratio": 0.8},
        {"eligible": [*"abcdf", "g0"], "fixed": ["e1"], "accept": 0.9, "steps": 1},
    ],
    ids=str,
)
def test_every_algorithm_and_rule_keeps_the_limits(more):
    limits = {"total": 4, "at_least": 1, "at_most": 2}
    chosen = imcb.select(TIES, communities=HOMES, runs=10, epsilon=0.1, **limits, **more)
    assert sorted(len(group.seeds) for group in chosen.communities) == [1, 1, 2]


@pytest.mark.parametrize("number", range(3))
def test_the_proof_is_about_the_best_plan_within_the_limits(number):
    arcs = random_arcs(np.random.default_rng(number), 8, 10, "ic")
    graph, exact = nx.empty_graph(8, nx.DiGraph), Exact(8, arcs, "ic")
    graph.add_weighted_edges_from((u, v, w) for (u, v), w in arcs.items())
    homes = dict(enumerate("xxxxyyzz"))
    limits = {"x": (0, 1), "z": (1, 2)}
    chosen = imcb.select(graph, weights="column", communities=homes, total=3, budgets=limits)
    spreads = {
        plan: exact.activation(list(plan)).sum()
        for plan in combinations(range(8), 3)
        if plan[1] >= 4 and plan[2] >= 6
    }
    assert chosen.certificate.lower <= spreads[tuple(sorted(chosen.seed_nodes))]
    assert max(spreads.values()) <= chosen.certificate.upper and chosen.certificate.ratio >= 0.95


def test_the_text_and_the_pages_state_the_limits():
    for command in ("select", "tradeoff"):
        text = run(f"{command} --total 4 --at-least 1 --at-most 2 --report page.html").stdout
        page = Path("page.html").read_text(encoding="utf-8")
        assert all("gets at least 1 and at most 2 of the seeds" in told for told in (text, page))
        assert page.count(">1–2<") == 3
    assert re.search(r"west +4 +1-4 +1 ", run("select --total 4 --at-least 1").stdout)


def test_every_plan_of_a_tradeoff_keeps_the_limits():
    curve = json.loads(run("tradeoff --total 5 --at-most 2 --json").stdout)
    assert all(max(point["budgets"].values()) == 2 for point in curve["points"])
    assert curve["limits"]["west"] == {"min_seeds": 0, "max_seeds": 2}
    assert curve["proportional"] is None and "they break the limits" in curve["notes"][-1]


def four_hubs(problem):
    return np.argsort(-problem.graph.out_degree)[:4]


def ignoring_limits(problem):
    assert problem.limits.least.tolist() == [1, 1, 1]
    return four_hubs(problem)


def test_a_plug_in_reads_the_limits_and_is_held_to_them():
    with pytest.raises(imcb.InputError, match="0 seeds in community 'south', whose minimum is 1"):
        imcb.select(TIES, communities=HOMES, total=4, at_least=1, algorithm=ignoring_limits)


def test_a_plug_in_that_overspends_is_told_the_communitys_name_and_not_its_number():
    villages = {node: {"north": "2", "south": "3", "west": "1"}[c] for node, c in HOMES.items()}
    with pytest.raises(imcb.InputError, match="4 seeds in community '2', whose budget is 1"):
        imcb.select(TIES, communities=villages, beta=0.01, algorithm=four_hubs)
    with pytest.raises(imcb.InputError, match="4 seeds, but the budget is 3"):
        imcb.select(TIES, communities=villages, total=3, algorithm=four_hubs)


def test_a_minimum_that_goes_to_detected_nodes_with_no_tie_is_pointed_out():
    ties = nx.union(TIES, nx.empty_graph(3, nx.DiGraph))
    chosen = imcb.select(ties, total=10, at_least=1, algorithm="degree", runs=8)
    assert "the minimums spend 3 seeds on nodes with no tie" in chosen.notes[-1]


def test_too_few_eligible_nodes_leave_places_empty_with_a_note():
    chosen = imcb.select(TIES, communities=HOMES, total=4, at_most=2, eligible=list("abcg"))
    assert len(chosen.seeds) == 3 and "fill only 3 of the 4 places" in chosen.notes[-1]


@pytest.mark.parametrize("command", ["select", "tradeoff"])
@pytest.mark.parametrize(
    ("flags", "budgets", "message"),
    [
        (
            "--total 5 --at-least 2",
            None,
            "minimums of the 3 communities add up to 6, but total is 5",
        ),
        (
            "--total 7 --at-most 2",
            None,
            "maximums of the 3 communities add up to 6, but total is 7",
        ),
        ("--total 30 --at-least 5", None, "'west' must get at least 5 seeds, but has only 4 nodes"),
        ("--total 4 --at-most 1", "community,min\nwest,2\n", "'west' must get at least 2 seeds, "),
        ("--total 4 --at-least 1 --eligible ab.txt", None, "'south' must get at least 1 seed, but"),
        ("--total 3 --at-most 1 --fixed ab.txt", None, "'b'), but community 'north' may get at"),
        ("--total 3 --at-least 1 --fixed ab.txt", None, "minimums take 4 seeds, but total is 3"),
        ("--beta 0.1 --at-least 1", None, "--at-least is a limit on a total, so give --total"),
        ("", "community,min,max\nwest,1,2\n", "so give --total as well"),
        ("--total 4", "community,budget\nwest,1\n", "leave out --total"),
        ("--total 4", "north,1,2\nwest,1,2\n", "there is no header"),
        ("--total 4", "community,min\neast,1\n", "line 2: no community is called 'east'"),
        ("--total 4", "community,max\nwest,1.5\n", "the max of community 'west' must be a whole"),
        ("", "community,dollars\nnorth,1\nsouth,1\nwest,1\n", "'dollars'; one should hold"),
        ("", "north,30,1\nsouth,9,1\nwest,4,1\n", "should be called budget"),
    ],
)
def test_what_cannot_be_met_or_read_gets_one_message(command, flags, budgets, message):
    Path("ab.txt").write_text("a\nb\n")
    result = run(f"{command} {flags}", budgets)
    assert result.exit_code == 2 and message in result.stderr.splitlines()[-1]


def test_two_columns_that_may_both_name_the_communities_are_not_guessed_at():
    Path("limits.csv").write_text("visit,village,max\n1,2,0\n2,1,1\n")
    with pytest.raises(imcb.InputError, match="which of 'visit', 'village' holds the community"):
        imcb.select([("a", "b")], communities=[["a"], ["b"]], total=1, budgets="limits.csv")


def test_a_tradeoff_shows_no_point_that_the_proportional_plan_beats(monkeypatch):
    network = imcb.read_network(TIES)
    poor = [network.numbers[node] for node in ("a0", "e0", "g0")]
    monkeypatch.setattr("imcb.solvers.balance.frontier.frontier", lambda problem: [poor])
    curve = imcb.tradeoff(network, communities=HOMES, total=3, at_least=1, runs=10)
    assert [sorted(point.seeds) for point in curve.points] == [["a", "e", "g"]]
