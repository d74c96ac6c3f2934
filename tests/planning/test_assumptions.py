"""Scenarios, robust seeds and observed outcomes, as a user asks for them."""

import json
import re
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from click.testing import CliRunner
from enumeration import Exact, feasible_sets, random_arcs

import imcb
from imcb.cli import main
from imcb.diffusion.models import prepare
from imcb.planning.assumptions.shares import _share_of_lowest
from imcb.solvers.problem import Problem
from imcb.solvers.settings import Settings

# With its own probabilities the chain is best. If every arc has 0.1, the star is. Their heading
# does not suggest probabilities, so they are neither used nor asked about by default.
TIES = "source,target,length\n" + "".join(
    [f"star,{leaf},0.01\n" for leaf in range(30)] + [f"c{i},c{i + 1},0.9\n" for i in range(8)]
)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("imcb.output.pages.result._drawing", lambda *arguments: None)
    monkeypatch.setattr("imcb.solvers.analysis.parts._MOST_SETS", 100_000)
    Path("ties.csv").write_text(TIES)
    Path("plain.csv").write_text("source,target\na,c\nb,c\n")
    Path("people.csv").write_text("node,joined,odd,none\na,yes,yes,no\nb,,maybe,\nc,no,no,\n")
    Path("a.txt").write_text("a\n")


def run(line):
    return CliRunner().invoke(main, line.split(), catch_exceptions=False)


def as_json(line):
    result = run(f"{line} --json")
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)


def words(text):
    return " ".join(re.sub(r"<[^>]*>", "", text).split())


@pytest.mark.parametrize(
    ("keywords", "said"),
    [
        ({}, "independent cascade model (our default), with probabilities of 1/in-degree (our def"),
        ({"weights": "wc", "model": "lt"}, "threshold model (your choice), with probabilities of"),
        ({"weights": "wc"}, "1/in-degree (your choice)"),
        ({"weights": 0.1}, "a probability of 0.1 on every arc (your choice)"),
        ({"weight_column": "length"}, "with the probabilities in your input."),
    ],
)
def test_every_result_says_what_was_assumed_and_by_whom(keywords, said):
    model = keywords.pop("model", "ic")
    network = imcb.read_network("ties.csv", **keywords)
    scored = imcb.evaluate(network, ["star"], model, runs=10, report="page.html")
    assert scored.read == imcb.evaluate("ties.csv", ["star"], runs=10, **keywords).read
    for text in (str(scored), scored._repr_html_(), Path("page.html").read_text()):
        assert said in words(text) and "not a forecast" in words(text)


def test_a_tradeoff_says_it_too():
    curve = imcb.tradeoff("plain.csv", total=1, weights=1, report="page.html")
    assert all("of 1 on every arc" in words(t) for t in (str(curve), Path("page.html").read_text()))


def test_a_scenario_gives_what_its_flags_would():
    changes = [
        {"model": "lt"},
        {"weights": "column"},
        {"weights": 0.2, "steps": 1},
        {"steps": None},
    ]
    rules = {"steps": 3, "direction": "undirected", "accept": 0.5}
    scored = imcb.evaluate("ties.csv", ["star", "c0"], scenarios=changes, **rules)
    alone = [imcb.evaluate("ties.csv", scored.seeds, **rules | each) for each in [{}, *changes]]
    assert [s.spread for s in scored.scenarios] == [result.spread for result in alone]
    assert scored.communities == alone[0].communities and scored.scenarios[0].share is None


def test_the_flag_and_the_keyword_agree_and_leave_the_seeds_alone():
    printed = as_json("select ties.csv --total 1 --scenario weights=column,scale=0.5")
    chosen = imcb.select("ties.csv", total=1, scenarios=[{"weights": "column", "scale": 0.5}])
    assert printed == chosen.to_dict()
    plain = imcb.select("ties.csv", total=1)
    assert (plain.seeds, plain.certificate) == (chosen.seeds, chosen.certificate)
    assert printed["scenarios"][1]["spread"] == pytest.approx(1 + 30 * 0.005, abs=0.02)
    assert "scenarios" not in plain.to_dict() and "robust" not in plain.settings


def test_the_usual_set_has_no_repeats_and_leaves_out_what_cannot_apply():
    def names(**keywords):
        scored = imcb.evaluate("ties.csv", ["star"], runs=10, scenarios="usual", **keywords)
        return [scenario.name for scenario in scored.scenarios], " ".join(scored.notes)

    constants = [f"IC, p = {p}" for p in (0.01, 0.05, 0.1, 0.2)]
    assert names()[0] == ["IC, 1/in-degree", "LT, 1/in-degree", *constants]
    assert len(names(weights=0.1)[0]) == 6  # Half and double are among the usual constants.
    own, notes = names(weights="column")
    assert own[-1] == "IC, your probabilities, times 0.5" and len(own) == 8
    assert "leave out 'IC, your probabilities, times 2'" in notes and "to 1.8" in notes


def small_case(number):
    arcs = random_arcs(np.random.default_rng(number), 6, 8, "lt")
    graph = nx.empty_graph(6, nx.DiGraph)
    graph.add_weighted_edges_from((u, v, w) for (u, v), w in arcs.items())
    exact = [Exact(6, arcs, "ic"), Exact(6, arcs, "lt"), Exact(6, dict.fromkeys(arcs, 0.9), "ic")]
    return graph, exact, [{"model": "lt"}, {"weights": 0.9}]


@pytest.mark.parametrize(
    "keywords",
    [
        {},
        {"algorithm": "random"},
        {"objective": "mean"},
        {"objective": "worst", "ratio": 0.9},
        {"robust": True},
        {"robust": True, "objective": "mean"},
    ],
    ids=str,
)
def test_shares_agree_with_enumeration(keywords):
    graph, exact, scenarios = small_case(len(str(keywords)))
    community = np.array([0, 0, 0, 0, 1, 1])
    homes, budgets = dict(enumerate(community)), {0: 1, 1: 1}
    chosen = imcb.select(
        graph, weights="column", communities=homes, budgets=budgets, scenarios=scenarios, **keywords
    )

    def objective(model, seeds):
        chances = model.activation(list(seeds))
        coverages = [chances[:4].mean(), chances[4:].mean()]
        aims = {"spread": chances.sum(), "mean": np.mean(coverages), "worst": min(coverages)}
        return aims[chosen.objective]

    plans = list(feasible_sets(community, [1, 1]))
    optima = [max(objective(model, plan) for plan in plans) for model in exact]

    def shares(seeds):
        return np.array([objective(model, seeds) for model in exact]) / optima

    true, proved = shares(list(map(int, chosen.seeds))), [s.share for s in chosen.scenarios]
    assert (0.8 * true <= proved).all() and (proved <= true + 1e-9).all()
    if "robust" in keywords:
        best = max(shares(plan).min() for plan in plans)
        assert chosen.certificate.lower == min(proved) and true.min() >= best - 0.02
        assert best <= chosen.certificate.upper + 1e-9


def test_a_share_of_the_lowest_coverage_holds_when_the_best_is_known_only_roughly():
    community, seeds = np.array([0, 0, 0, 0, 1, 1]), [0, 4]
    plans = list(feasible_sets(community, [1, 1]))
    for number in range(6):
        graph, (exact, *_), _ = small_case(number)
        model = prepare(imcb.read_network(graph, weights="column"), "ic")
        rough = Settings(ratio=0.5)
        problem = Problem(model, community, np.array([1, 1]), rough, groups=community)
        chances = [exact.activation(list(plan)) for plan in [seeds, *plans]]
        ours, *all_plans = (min(each[:4].mean(), each[4:].mean()) for each in chances)
        assert 0 < _share_of_lowest(problem, np.array(seeds), 1) <= ours / max(all_plans)


def test_a_page_shows_the_usual_set_unasked_and_warns_of_poor_seeds():
    chosen = imcb.select("ties.csv", total=1, weights="column", report="page.html")
    page, spreads = words(Path("page.html").read_text()), [s.spread for s in chosen.scenarios]
    assert f"ranges from {min(spreads):.1f} to {max(spreads):.1f}" in page
    assert "may be poor" in page and "--robust" in page and "--robust" in str(chosen)
    imcb.select("plain.csv", total=3, report="page.html")
    assert "may be poor" not in Path("page.html").read_text()


def test_a_robust_page_judges_stand_ins_by_the_lowest_share():
    rules = {"weights": "column", "scenarios": [{"weights": 0.1}], "report": "page.html"}
    chosen = imcb.select("ties.csv", total=2, robust=True, **rules)
    assert sorted(chosen.seeds) == ["c0", "star"] and "under each of the 2" in words(str(chosen))
    rows = {row["id"]: row for row in chosen.analysis["seeds"]}
    # Under p = 0.1 the star reaches 4 nodes of the best 5.11, and any other seed at most 1.11.
    share = chosen.scenarios[1].share
    assert rows["star"]["net_loss"] == pytest.approx(
        chosen.certificate.lower - share * 2.22 / 5.11, abs=0.03
    )
    assert rows["c0"]["stand_in"] in ("c1", "c2")
    assert "lowest share falls" in words(Path("page.html").read_text())


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("--scenario modle=lt", "scenario 'modle=lt': there is no key 'modle'; did you mean"),
        ("--scenario lt", "scenario 'lt': 'lt' is not KEY=VALUE"),
        ("--scenario weights=0,05", "write decimals with a point"),
        ("--scenario steps=1,steps=2", "steps is given twice"),
        ("--scenario steps=1.5", "scenario 'steps=1.5': steps must be"),
        ("--scenario scale=0", "scenario 'scale=0': scale must be"),
        ("--scenario scale=nan", "scale must be"),
        ("--scenario model=sir", "scenario 'model=sir': model must be"),
        ("--scenario weights=2", "scenario 'weights=2': weights must be"),
        ("--scenario scale=3", "scenario 'scale=3': scale=3 takes the probability from 'a' to"),
        ("--scenario model=lt,scale=1.5", "scenario 'model=lt,scale=1.5': under LT the weights"),
        ("--scenario weights=column", "scenario 'weights=column': plain.csv"),
        ("--robust --objective worst", "--robust cannot be combined with --objective worst"),
        ("--robust --floor 0.1", "--robust cannot be combined with --floor"),
        ("--robust --algorithm degree", "degree cannot take --robust"),
        ("--observed joind", "no attribute 'joind'"),
        ("--observed odd", "'odd' of node 'b' is 'maybe', not yes or no; write 'odd=V"),
        ("--observed odd=ye", "'odd' is never 'ye'"),
        ("--observed odd>1", "'odd' has 'yes', not a number"),
        ("--observed none", "blank for every node but the seeds"),
    ],
)
def test_bad_input_is_named(line, message):
    command = "evaluate --seeds a.txt" if "observed" in line else "select --total 1"
    result = run(f"{command} plain.csv --nodes people.csv {line}")
    assert result.exit_code == 2 and message in result.stderr.splitlines()[-1], result.stderr


def test_a_network_cannot_pass_its_guessed_weights_off_as_a_column():
    with pytest.raises(imcb.InputError, match="pass the input itself"):
        imcb.evaluate(imcb.read_network("ties.csv"), ["c0"], scenarios={"weights": "column"})


def test_trivalency_is_a_scenario_for_a_network_too():
    scored = imcb.evaluate(imcb.read_network("ties.csv"), ["star"], scenarios="weights=trivalency")
    alone = imcb.evaluate("ties.csv", ["star"], weights="trivalency")
    assert scored.scenarios[1].spread == alone.spread and "0.01 and 0.001" in words(str(alone))


@pytest.fixture
def few_placebos(monkeypatch):
    monkeypatch.setattr("imcb.solvers.analysis.adoption._MOST_BATCHES", 1)
    monkeypatch.setattr("imcb.planning.assumptions.pilot.DRAWS", 39)


def test_a_pilot_names_the_scenario_that_was_planted_or_none(few_placebos):
    graph, seeds = nx.cycle_graph(200), range(0, 200, 20)
    for node in graph:
        graph.nodes[node].update(near=node % 20 in (1, 2, 18, 19), far=node % 20 in (9, 10, 11))
    rules = {"weights": 1, "steps": 1, "scenarios": [{"steps": 2}, {"steps": 5}], "runs": 10}
    near = imcb.evaluate(graph, seeds, observed="near", report="page.html", **rules)
    assert (near.observed["best"], near.observed["nodes"], near.observed["adopted"]) == (1, 190, 40)
    fit = near.scenarios[1].fit
    assert (fit["without_contact"], fit["with_contact"]) == pytest.approx((0, 1), abs=1e-4)
    assert [(group["chance"], group["adopted"]) for group in fit["groups"]] == [(0, 0), (1, 1)]
    page = words(Path("page.html").read_text())
    assert "unless the seeds were randomised" in page and "It cannot be steeper" in page
    far = imcb.evaluate(graph, seeds, observed="far", **rules)
    assert far.to_dict()["observed"]["best"] is None and "No scenario" in str(far)


def test_a_village_that_had_the_seeds_and_adopted_more_is_no_contagion(few_placebos):
    graph = nx.disjoint_union(nx.cycle_graph(100), nx.cycle_graph(100))
    for node in graph:
        graph.nodes[node].update(village=node // 100, joined=node < 100)
    rules = {"weights": 0.8, "scenarios": [{"steps": 3}], "observed": "joined", "runs": 500}
    seeds = np.random.default_rng(0).choice(100, 20, replace=False).tolist()
    by_village = imcb.evaluate(graph, seeds, group_by="village", **rules).observed
    assert by_village["best"] is None and not by_village["crowded"]


def test_seeds_from_one_neighbourhood_get_no_credit_for_its_adopting_more(few_placebos):
    graph, rng = nx.planted_partition_graph(8, 50, 0.15, 0.002, seed=0), np.random.default_rng(0)
    nx.set_node_attributes(graph, {node: node < 50 for node in graph}, "joined")
    rules = {"scenarios": [{"steps": 2}], "observed": "joined", "runs": 500}
    together, anywhere = (rng.choice(among, 20, replace=False).tolist() for among in (50, 400))
    blind = imcb.evaluate(graph, together, **rules).observed
    assert blind["best"] is None and blind["crowded"] and not blind["withheld"]
    for seeds, more in ((together, {"group_by": "block"}), (anywhere, {})):
        assert not imcb.evaluate(graph, seeds, **rules, **more).observed["crowded"]


@pytest.mark.parametrize(
    ("shortlisted", "reason"), [(False, "too few others are as central"), (True, "any other way")]
)
def test_with_no_placebo_there_is_no_verdict(few_placebos, shortlisted, reason):
    graph = nx.barabasi_albert_graph(300, 2, seed=0)
    hubs = sorted(graph, key=graph.degree)[-15:]
    near = nx.node_boundary(graph, hubs)
    nx.set_node_attributes(graph, {node: node in near for node in graph}, "joined")
    rules = {"eligible": hubs} if shortlisted else {}
    scored = imcb.evaluate(graph, hubs, observed="joined", runs=100, report="page.html", **rules)
    observed = scored.to_dict()["observed"]
    assert observed["best"] is None and reason in observed["withheld"]
    assert {scenario.fit["p_value"] for scenario in scored.scenarios} == {1}
    for text in map(words, (str(scored), Path("page.html").read_text())):
        assert f"no verdict: {observed['withheld']}" in text
        assert "p-value" not in text and "No scenario" not in text


@pytest.mark.parametrize(
    ("condition", "nodes", "adopted", "noted"),
    [
        ("loans>0", 3, 2, "adopted: '2', '1'; did not adopt: '0'; not observed: ''"),
        ("loans!=0", 3, 2, "did not adopt: '0';"),
        ("loans<1", 3, 1, "adopted: '0';"),
        ("bought=seed,tool", 3, 2, "did not adopt: 'hoe'; not observed: 'none', ''"),
        ("bought!=none", 4, 3, "did not adopt: 'none'; not observed: ''"),
    ],
)
def test_a_condition_leaves_a_blank_unobserved(few_placebos, condition, nodes, adopted, noted):
    Path("row.csv").write_text("source,target\n" + "".join(f"a,{v}\n" for v in "bcdefg"))
    rows = ["node,loans,bought", "a,2,seed", "b,0,none", "c,1,tool", "d,2,seed", "e,,hoe", "f,NA,"]
    Path("survey.csv").write_text("\n".join(rows))  # There is no row for g.
    scored = imcb.evaluate("row.csv", ["a"], nodes="survey.csv", observed=condition, runs=10)
    assert (scored.observed["nodes"], scored.observed["adopted"]) == (nodes, adopted)
    assert noted in " ".join(scored.notes)
