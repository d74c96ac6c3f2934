import base64
import re
from xml.etree import ElementTree

import pytest
from made_up_study import own_data, paper_data, write_study

from imcb.study.report.page.provenance import without_private_parts
from imcb.study.report.page.rule_graph import lay_out_rules
from imcb.study.report.sections import Report

pytestmark = pytest.mark.filterwarnings("error")

PARTS = ("verdicts", "method", "evidence", "figures", "tables", "seeds", "running_time", "optimum")
PARTS += ("balancing", "departures", "provenance")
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
    images = re.findall(r'base64,([^"]+)', page)
    assert images
    for image in images:
        ElementTree.fromstring(base64.b64decode(image))
    assert not re.search(r"\b(nan|inf|None)\b", re.sub(r'base64,[^"]+', "", page))
    assert len(page) < 1_000_000


def test_the_first_lines_own_up_to_other_datasets_and_settings(tmp_path):
    def caution(*datasets):
        front = Report(write_study(tmp_path, datasets, algorithms=["degree"])).verdicts().data
        return "".join(re.findall(r'</h1>\s*<p class="caution">(.*?)</p>', front))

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


def test_the_config_loses_machine_paths_and_passwords():
    config = {"a": ["/home/me/net.csv", r"C:\Users\me\net.csv", "data/net.csv", 0.1]}
    config["url"] = "https://me:secret@example.org/net.zip?token=secret"
    assert without_private_parts(config) == {
        "a": ["…/net.csv", "…/net.csv", "data/net.csv", 0.1],
        "url": "https://example.org/net.zip",
    }


def test_rules_stand_below_those_they_read_from():
    arcs = [("a", "b"), ("b", "c"), ("a", "c"), ("a", "d"), ("c", "e"), ("d", "e"), ("e", "e")]
    graph = lay_out_rules(arcs)
    top = {box.name: box.y for box in graph.boxes}
    assert all(top[source] < top[target] for source, target in arcs[:-1])
    assert len(graph.arrows) == 5
