"""The pages as a team takes them into the field: on paper, and on a phone."""

import re
import shutil
import subprocess

import networkx as nx
import pandas as pd
import pytest

import imcb
from imcb.solvers.registry import solve

VILLAGES, HOUSES = 34, 6
TIES = nx.DiGraph(
    (f"p{v}x{h}", f"p{v}x{(h + step) % HOUSES}")
    for v in range(VILLAGES)
    for h in range(HOUSES)
    for step in range(1, 2 + h % 2)
)
PEOPLE = pd.DataFrame(
    {"node": node, "village": f"V{node[1:-2]}", "name": f"<b>{node.upper()}", "street": "long" * 15}
    for node in TIES
)
PLAN = {"group_by": "village", "total": 70, "at_least": 1, "show": ["name", "street"], "runs": 50}


def quick_frontier(problem):
    return [solve(name, problem).seeds for name in ("degree", "friend", "random")]


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """Return a plan and a trade-off, and the folder with their pages."""
    folder, network = tmp_path_factory.mktemp("pages"), imcb.read_network(TIES, nodes=PEOPLE)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("imcb.solvers.analysis.parts._MOST_SETS", 20_000)
        patch.setattr("imcb.planning.assumptions.reporting._UNASKED_ARCS", 0)
        chosen = imcb.select(network, report=folder / "plan.html", algorithm="degree", **PLAN)
        patch.setattr("imcb.solvers.balance.frontier.frontier", quick_frontier)
        return (
            chosen,
            imcb.tradeoff(network, report=folder / "curve.html", output=folder, **PLAN),
            folder,
        )


@pytest.fixture(scope="module")
def opened(made):
    """Yield a function that opens one of those pages in a browser of a phone's width."""
    playwright = pytest.importorskip("playwright.sync_api")
    if not (shutil.which("chromium") and shutil.which("pdftotext")):
        pytest.skip("needs chromium and pdftotext")
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 360, "height": 700})
        yield lambda name: page.goto((made[2] / name).as_uri()) and page
        browser.close()


def printed(page):
    command = ["pdftotext", "-raw", "-", "-"]
    return subprocess.run(command, input=page.pdf(), capture_output=True).stdout.decode()


def by_village(text):
    """Return the village under whose heading each node stands, if its name follows it."""
    village, found = None, {}
    for heading, node, name in re.findall(r"\b(V\d+)\b|(p\d+x\d)\s*<b>(P\d+X\d)", text):
        village = heading or village
        if node and name == node.upper():
            found[node] = village
    return found


def test_the_printout_holds_every_seed_and_stand_in_by_community(made, opened):
    chosen, text = made[0], printed(opened("plan.html"))
    stand_ins = [row["stand_in"] for row in chosen.analysis["seeds"]]
    people = {node: chosen.membership[node] for node in chosen.seeds + stand_ins}
    assert len(people) == 140 and by_village(text) == people
    assert re.search(r"objective\s+spread", text) and "After each id: name, street." in text


def test_the_printout_of_a_tradeoff_holds_the_seeds_of_every_plan(made, opened):
    (chosen, curve, _), text = made, printed(opened("curve.html"))
    _, *lists = re.split(r"(?m)^\f?(?:Point \d+|Proportional budgets)$", text)
    for plan, listed in zip([*curve.points, curve.proportional], lists, strict=True):
        assert by_village(listed) == {seed: chosen.membership[seed] for seed in plan.seeds}
    assert "proves nothing" in text and f"± {curve.points[0].value_se:.2f}" in text


@pytest.mark.parametrize("name", ["plan.html", "curve.html"])
def test_the_pages_fit_a_phone(opened, name):
    page = opened(name)
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    cut = "cells => cells.filter(cell => cell.scrollWidth > cell.clientWidth + 1).length"
    assert page.eval_on_selector_all(".roster td, .roster th, .seeds dd, .bounds dd", cut) == 0
    assert not page.locator("b").count()


def test_the_shown_columns_reach_the_text_the_json_and_a_notebook(made):
    chosen, curve, _ = made
    seed, stand_in = (chosen.analysis["seeds"][0][key] for key in ("id", "stand_in"))
    assert f"{seed} (<b>{seed.upper()}, long" in str(chosen) and "<b>" not in chosen._repr_html_()
    assert chosen.to_dict()["shown"][stand_in]["name"] == f"<b>{stand_in.upper()}"
    assert curve.shown.keys() >= set(curve.points[-1].seeds)


def test_the_shown_columns_reach_a_tradeoffs_files_which_evaluate_still_reads(made):
    point, path = made[1].points[0], made[2] / "seeds-1.csv"
    assert pd.read_csv(path)["name"].tolist() == [f"<b>{seed.upper()}" for seed in point.seeds]
    assert imcb.evaluate(TIES, path, runs=8).seeds == point.seeds


def test_a_points_errors_are_those_of_scoring_its_seeds(made):
    point, rules = made[1].points[-1], {"group_by": "village", "objective": "worst", "runs": 50}
    scored = imcb.evaluate(TIES, point.seeds, nodes=PEOPLE, **rules)
    assert (point.value_se, point.worst_se) == (scored.spread_se, scored.objective_se)


def test_a_share_to_reach_repeats_a_surveys_response_rate(tmp_path, monkeypatch):
    monkeypatch.setattr("imcb.planning.assumptions.reporting._UNASKED_ARCS", 0)
    answers = pd.DataFrame({"id": [*"abc"], "friend1": [*"bca"], "friend2": [*"ded"]})
    survey, page = imcb.read_network(answers, "reversed"), tmp_path / "page.html"
    fewest = imcb.select(survey, reach=0.5, report=page)
    for told in (" ".join(str(fewest).split()), page.read_text(encoding="utf-8")):
        assert "takes is in doubt, since the response rate is 60%" in told
    assert "doubt" not in str(imcb.select(survey, total=1))
