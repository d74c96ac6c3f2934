import base64
import re
from xml.etree import ElementTree

import pytest
from imcb.study.report.tables.files import write_tables
from made_up_study import own_data, paper_data, scale, write_comparison, write_study

from imcb.study.report.sections import Report

pytestmark = pytest.mark.filterwarnings("error")

PARTS = ("verdicts", "method", "evidence", "figures", "tables", "seeds", "running_time", "optimum")
PARTS += ("balancing", "departures", "provenance", "sweeps")
COMPARING = ("summary", "ranking", "differences", "failures", "costs", "parameters", "spread")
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


@pytest.mark.parametrize("grid", GRIDS)
def test_any_grid_gives_a_whole_page(grid, tmp_path):
    report = Report(write_study(tmp_path, **GRIDS[grid]))
    page = "".join(getattr(report, part)().data for part in PARTS)
    if report.comparison:
        page += "".join(getattr(report.comparison, part)().data for part in COMPARING[:4])
    images = re.findall(r'base64,([^"]+)', page)
    assert images
    for image in images:
        ElementTree.fromstring(base64.b64decode(image))
    assert not re.search(r"\b(nan|inf|None)\b", re.sub(r'base64,[^"]+', "", page))
    assert len(page) < 1_000_000


@pytest.mark.parametrize("failing", ["a", "ab"])
@pytest.mark.parametrize("budgets", [[("total", 5)], [("beta", 0.1), ("total", 1)]])
def test_a_study_with_nothing_but_failures_has_a_page_that_says_so(failing, budgets, tmp_path):
    def fail(run):
        run["status"] = run["algorithm"] in failing and "timeout"

    write_comparison(tmp_path, {"a": 1, "b": 1}, budgets=budgets, change=fail, reference="a")
    write_tables(tmp_path)
    report = Report(tmp_path)
    page = "".join(getattr(report.comparison, part)().data for part in COMPARING)
    assert f"all {5 * len(budgets)} of a (timeout)" in page and "No run of the reference" in page
    page += "".join(getattr(report, part)().data for part in PARTS)
    assert "0123abc, with uncommitted changes" in page and "Z80, 2 cores, 7.5 GiB" in page
    assert not re.search(r"\b(nan|inf|None)\b", re.sub(r'base64,[^"]+', "", page))


def test_the_opening_blames_noise_only_if_the_study_shows_it(tmp_path):
    def opening(change, more_cascades):
        datasets = [paper_data(number, betas=(0.04,), sweep=None) for number in (1, 2)]
        sweeps = [("greedy", "greedy_runs", {100: 1, 400: more_cascades})]
        grid = {"algorithms": ["imcb", "greedy", "rr-greedy"], "change": change, "sweeps": sweeps}
        return Report(write_study(tmp_path, datasets, ["ic"], **grid)).verdicts().data

    steady = scale("rr-greedy", 1.12)
    assert "comes from the noise" in opening(steady, 1.12)
    assert "comes from the noise" not in opening(steady, 1.01)
    assert "comes from the noise" not in opening(lambda run: None, 1.12)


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
