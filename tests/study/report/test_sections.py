import base64
import re
from collections import Counter
from xml.etree import ElementTree

import pandas as pd
import pytest
from made_up_study import own_data, paper_data, scale, small_paper, write_comparison, write_study

from imcb.study.report.build import write_report
from imcb.study.report.sections import Report

pytestmark = pytest.mark.filterwarnings("error")

GRIDS = {
    "one run of one algorithm": {
        "datasets": [own_data(betas=(1.0,), sizes=[2])],
        "models": ["lt"],
        "algorithms": ["random"],
        "replicates": 1,
    },
    "a sweep without the compared step": {
        "datasets": [own_data(betas=(0.1,))],
        "models": ["ic"],
        "algorithms": ["imcb"],
        "dts": (0.5, 0.25),
    },
    "total budgets only": {
        "datasets": [paper_data(3)],
        "algorithms": ["greedy-total", "certified-total"],
    },
    "thousands of communities, and a model of one's own": {
        "datasets": [own_data(sizes=[2] * 2000, betas=(0.5,))],
        "models": ["mine:draw"],
        "algorithms": ["mine:choose", "certified"],
        "replicates": 1,
    },
    "an algorithm that chooses no seed": {
        "datasets": [own_data()],
        "models": ["ic"],
        "algorithms": ["mine:nothing"],
        "change": lambda run: run.update(spread=0, spread_se=0, coverage=0 * run["coverage"]),
    },
}


def page_of(folder):
    """Make the report, check its images, and return its text."""
    write_report(folder, None, folder / "page.html")
    page = (folder / "page.html").read_text("utf-8")
    for image in re.findall(r'<img src="[^"]*base64,([^"]+)', page):
        ElementTree.fromstring(base64.b64decode(image))
    text = re.sub(r'base64,[^"]+', "", page)
    assert not re.search(r"\b(nan|inf|None)\b", text) and len(text) < 200_000
    return text


@pytest.fixture(autouse=True)
def _draw_each_panel_once(monkeypatch):
    monkeypatch.setattr("imcb.study.report.charts.files.PANEL_KINDS", ["svg"])
    monkeypatch.setattr("imcb.study.report.charts.files.WHOLE_KINDS", [])


@pytest.mark.parametrize("grid", GRIDS)
def test_any_grid_gives_a_whole_page(grid, tmp_path):
    page = page_of(write_study(tmp_path, **GRIDS[grid]))
    assert "The datasets" in page and ("<img" in page or "without the compared step" in grid)


@pytest.mark.parametrize("failing", ["a", "ab"])
@pytest.mark.parametrize("budgets", [[("total", 5)], [("beta", 0.1), ("total", 1)]])
def test_a_study_with_nothing_but_failures_has_a_page_that_says_so(failing, budgets, tmp_path):
    def fail(run):
        run["status"] = run["algorithm"] in failing and "timeout"

    write_comparison(tmp_path, {"a": 1, "b": 1}, budgets=budgets, change=fail, reference="a")
    page = page_of(tmp_path)
    assert f"all {5 * len(budgets)} of a (timeout)" in page and "No run of the reference" in page
    assert "0123abc, with uncommitted changes" in page and "Z80, 2 cores, 7.5 GiB" in page


def test_labels_prefixes_and_budgets_from_a_file_are_understood(tmp_path):
    def prefix(run):
        if run["algorithm"] == "ours" and run["total"] < 10:
            run |= {"seconds": None, "peak_mib": None}

    entries = {"ours": {"label": "TwoHop (ours)", "nested": True}, "free": {"pooled": True}}
    strengths, nulls = {"base": 0.9, "ours": 0.95, "free": 1}, {"epsilon": None}
    write_comparison(tmp_path, strengths, ["ba[n=1000]"], change=prefix, entries=entries, **nulls)
    budgets = pd.read_csv(tmp_path / "budgets.csv")
    budgets.assign(budget=budgets.total // 2).to_csv(tmp_path / "budgets.csv", index=False)
    datasets = pd.read_csv(tmp_path / "datasets.csv")
    datasets.assign(nodes=10**6).to_csv(tmp_path / "datasets.csv", index=False)
    page = page_of(tmp_path)
    assert "TwoHop (ours) is best" in page and "Under IC, with a total budget" in page
    times = pd.read_csv(tmp_path / "figures/time-by-seeds.csv").groupby("algorithm").total.min()
    assert times.to_dict() == {"base": 5, "free": 5, "ours": 10}


def test_the_openings_counts_are_those_of_the_badges(tmp_path):
    sweeps = [("imcb", "pipage", {"random": 1, "better": 1.02})]
    write_study(tmp_path, small_paper(), change=scale("rr-greedy", 1.12), sweeps=sweeps)
    opening, *parts = Report(tmp_path).verdicts().data.split("<h3>")
    badges = [Counter(re.findall(r'class="verdict [^"]*">([^<]*)', part)) for part in parts]
    for part, found in zip(parts, badges, strict=True):
        said = re.findall(r"(\d+) ([a-z ]+?)(?:,| and|</h3>)", part.split("\n")[0])
        assert {verdict: int(count) for count, verdict in said} == found
    made, stricter, _ = badges
    assert f"{made['reproduced']} of the {made.total()} claims held in every case" in opening
    assert f"{stricter['not reproduced']} of the {stricter.total()} claims about Greedy" in opening


def test_the_opening_blames_noise_only_if_the_study_shows_it(tmp_path):
    def opening(change, more_cascades):
        datasets = [paper_data(number, betas=(0.04,), sweep=None) for number in (1, 2)]
        sweeps = [("greedy", "greedy_runs", {100: 1, 400: more_cascades})]
        grid = {"algorithms": ["imcb", "greedy", "rr-greedy"], "change": change, "sweeps": sweeps}
        return Report(write_study(tmp_path, datasets, ["ic"], **grid)).verdicts().data

    steady = scale("rr-greedy", 1.12)
    assert "With 400 simulations in place of 100, Greedy itself catches" in opening(steady, 1.12)
    assert "stricter test</b>" in opening(steady, 1.01) and "catches" not in opening(steady, 1.01)
    assert "stricter test</b>" not in opening(lambda run: None, 1.12)


def test_the_first_lines_own_up_to_other_datasets_and_settings(tmp_path):
    def caution(*datasets):
        front = Report(write_study(tmp_path, datasets, algorithms=["degree"])).verdicts().data
        return "".join(re.findall(r'<p class="caution">(.*?)</p>', front))

    assert caution(paper_data(1)) == ""
    assert caution(own_data()).startswith("These are not the paper&#39;s datasets.")
    assert "direction is reversed" in caution(paper_data(1, settings={"direction": "reversed"}))


def test_departures_follow_the_config(tmp_path):
    def departures(**provenance):
        return Report(write_study(tmp_path, [own_data()], **provenance)).departures().data

    assert "We follow the table" in departures()
    assert "We follow the table" not in departures(rounding="floor")
    assert "λ = 50" in departures(gradient_samples=50)
    assert f"at least {40 * 3**2 * 25:,} steps" in departures()  # 3 seeds among 25 nodes


def test_the_page_of_an_older_study_shows_no_secret_or_home_folder(tmp_path):
    def fail(run):
        run |= {"status": "error", "reason": "no postgresql://me:hunter2@host/db in /home/me/a"}

    entry = {"command": "solve --license-key hunter2", "parameters": {"api_token": "hunter2"}}
    recorded = {"config": {"algorithms": [entry]}, "command": "imcb --configfile /home/me/a.yaml"}
    page = page_of(write_comparison(tmp_path, {"a": 1}, change=fail, **recorded))
    assert "postgresql://host/db" in page and "hunter2" not in page and "/home/me" not in page
