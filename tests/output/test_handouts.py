"""A plan is handed around, so it holds only what was asked for, and says what it is."""

import base64
import datetime
import html
import re
from pathlib import Path

import pandas as pd
import pytest

import imcb

NAMES = [f"Person{v}x" for v in range(18)]
# Three villages of five in a ring each, and three people without a tie.
TIES = pd.DataFrame(
    {"from": NAMES[v], "to": NAMES[v // 5 * 5 + (v + 1) % 5], "p": 0.9, "met": "clinic"}
    for v in range(15)
)
PEOPLE = pd.DataFrame(
    {
        "id": NAMES,
        "village": [f"V{v // 5 % 3}" for v in range(18)],
        "phone": [f"555-01{v:02}" for v in range(18)],
        "hiv": ["positive", "negative"] * 9,
        "street": [f"Lane{v}x" for v in range(18)],
    }
)
CALL = {"nodes": PEOPLE, "group_by": "village", "runs": 200, "report": "page.html"}
PRIVATE = {"eligible": "hiv=positive", "where": "met=clinic", "show": "street", "output": "plan"}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def page():
    """Return the page's source, with its drawings unpacked."""
    text = Path("page.html").read_text(encoding="utf-8")
    drawings = map(base64.b64decode, re.findall(r"base64,([\w+/=]+)", text))
    return html.unescape(text) + "".join(drawing.decode(errors="ignore") for drawing in drawings)


def headline():
    return re.search("<h1>(.*)</h1>", page())[1]


def check_discreet(text, named):
    assert set(re.findall(r"Person\d+x", text)) == set(named)
    assert not re.search("555-01|=positive|negative<|clinic", text)


def test_a_plan_names_only_its_seeds_and_stand_ins():
    chosen = imcb.select(TIES, total=2, **CALL, **PRIVATE)
    stand_ins = [row["stand_in"] for row in chosen.analysis["seeds"]]
    check_discreet(page(), chosen.seeds + stand_ins)
    assert "--eligible 'hiv …'" in page() and "--total 2" in page()
    assert datetime.date.today().isoformat() in page().partition('id="drop-outs"')[2]
    assert list(pd.read_csv("plan")) == ["node", "community", "street"]
    assert any("without a tie" in note for note in chosen.notes)


def test_a_page_does_not_name_whom_its_options_name():
    people = {"missing": [NAMES[1], -9], "eligible": NAMES[2:], "against": NAMES[5:7]}
    numbers = {"accept": dict.fromkeys(NAMES, 1), "values": dict.fromkeys(NAMES, 2)}
    chosen = imcb.select(TIES, total=2, algorithm="degree", **CALL, **people, **numbers)
    check_discreet(page(), chosen.seeds + [row["stand_in"] for row in chosen.analysis["seeds"]])
    assert "--missing=-9" in page()


def test_a_tradeoff_names_only_its_seeds():
    curve = imcb.tradeoff(TIES, total=3, **CALL, **PRIVATE)
    check_discreet(page(), [s for plan in [*curve.points, curve.proportional] for s in plan.seeds])
    assert list(pd.read_csv("plan/seeds-1.csv")) == ["node", "community", "street"]


def test_a_pilot_leads_with_its_outcome(monkeypatch):
    monkeypatch.setattr("imcb.planning.assumptions.pilot.DRAWS", 39)
    imcb.evaluate(TIES, NAMES[:1], observed="hiv=positive", scenarios="steps=1", **CALL)
    assert headline() == "After 1 seed, 8 of 17 other nodes adopted"
    assert "=positive" not in page()


def test_a_robust_plan_says_so():
    chosen = imcb.select(TIES, total=3, robust=True, scenarios="steps=1", ratio=0.8, **CALL)
    assert "3 robust seeds" in headline() and "3 robust seeds" in str(chosen)


def test_a_budget_that_leaves_a_village_out_says_so_first():
    chosen = imcb.select(TIES, total=2, objective="worst", **CALL)
    assert headline() == "2 seeds reach only 2 of the 3 communities"
    assert "No seeds within these budgets" in page().partition("</header>")[0]
    assert all(row["loss"] > 0 for row in chosen.analysis["seeds"])


def test_the_page_promises_no_stand_in_that_it_lacks():
    imcb.select(TIES, total=3, eligible=NAMES[:15:5], **CALL)
    assert "no stand-in for 3 of the 3 seeds" in page()
    assert not re.search("stand-in for each|Each seed has", page())
