import re
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from imcb.study.report.figures.files import write_figures
from imcb.study.report.figures.panels import chart_files
from imcb.study.report.figures.seed_map import seed_chart
from imcb.study.report.figures.styles import algorithm_styles
from made_up_study import HOSTILE, STRENGTH, own_data, paper_data, write_comparison, write_study

from imcb.network.graph import Graph
from imcb.output.kit.placement import place
from imcb.solvers.registry import ALGORITHMS
from imcb.study.report.charts import Charts
from imcb.study.report.results import Results

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture(scope="module")
def paper(tmp_path_factory):
    datasets = [paper_data(number) for number in (1, 2, 3)]
    return Results(write_study(tmp_path_factory.mktemp("paper"), datasets))


def test_the_figures_have_the_papers_panels(paper):
    titles = [[panel.title for panel in chart.panels] for chart in Charts(paper).of_the_paper()]
    assert titles[1] == [
        "Dataset-1, LT: step size at β = 0.12",
        "Dataset-1, LT: spread",
        "Dataset-2, LT: step size at β = 0.06",
        "Dataset-2, LT: spread",
    ]
    assert titles[2] == ["Dataset-3: spread at β = 0.005", "Lead of IMCB-Framework"]
    assert titles[3][:2] == ["Dataset-1, IC: balance", "Dataset-1, IC: spread"]


def test_comparisons_leave_the_sweep_out(paper):
    spread = Charts(paper).of_the_paper()[0].panels[1].plots[0]
    runs = paper.runs.query("dataset == 'ca-netscience' and model == 'ic' and dt == 0.1")
    plotted = {beta: mean.value for beta, mean in spread.series[0].points.items()}
    assert plotted == pytest.approx(runs.groupby("beta").spread.mean().to_dict())


def test_figure_4_halves_the_betas_of_dataset_1(paper):
    gap = Charts(paper).gap().panels[-1].plots[0]
    assert {tuple(series.points) for series in gap.series} == {(0.02, 0.04, 0.06, 0.08, 0.1)}
    assert gap.series[0].points[0.02].value == pytest.approx(100 / STRENGTH["greedy"] - 100)


def test_a_baseline_joins_the_close_up_only_if_it_is_close(tmp_path):
    def strengthen(run):
        run["spread"] *= 1.4 if run["algorithm"] == "degree" else 1

    charts = Charts(Results(write_study(tmp_path, [own_data()], ["ic"], change=strengthen)))
    labels = [series.label for series in charts.of_the_paper()[0].panels[1].plots[1].series]
    assert "Max-Degree" in labels and "Random" not in labels


def test_every_algorithm_has_its_own_colour_and_marker():
    names = [*ALGORITHMS, *(f"mine:f{n}" for n in range(12))]
    looks = [algorithm_styles(names)[name] for name in names]
    assert len({look.colour for look in looks}) == len(names)
    assert len({(look.marker, look.hollow) for look in looks}) == len(names)


def test_a_method_keeps_its_colour_when_the_grid_changes():
    few = {"ours[decay=1]": "ours", "mine:f": "mine:f"}
    many = few | {"ours[decay=0.5]": "ours", "a:b": "a:b", "imcb": "imcb"}
    before, after = algorithm_styles(few, few), algorithm_styles(many, many)
    assert [before[name].colour for name in few] == [after[name].colour for name in few]


def test_all_files_are_written_even_with_nothing_to_show(tmp_path):
    data = paper_data(3, names=[HOSTILE, "$", "_x"])
    write_figures(write_study(tmp_path, [data], ["lt"], ["greedy-total"], replicates=1))
    for number in (2, 3, 4, 5):
        for kind, magic in (("svg", b"<?xml"), ("pdf", b"%PDF"), ("png", b"\x89PNG")):
            assert (tmp_path / "figures" / f"figure{number}.{kind}").read_bytes().startswith(magic)
    assert "it needs runs under IC" in (tmp_path / "figures" / "figure2.svg").read_text("utf-8")


def test_a_panel_is_a_column_wide_and_carries_its_legend(tmp_path):
    names = [f"a_long_name[first={n},second=0.12345,third=something]" for n in range(3)]
    write_figures(write_comparison(tmp_path, dict.fromkeys(names, 1), ["a/b", "a.b"]))
    for name in ("spread-a-b-ic", "spread-a-b-ic_2"):
        stem = tmp_path / "figures" / "panels" / name
        assert re.search(rb"/MediaBox \[ 0 0 239\.76 ", stem.with_suffix(".pdf").read_bytes())
        assert b"/Type3" not in stem.with_suffix(".pdf").read_bytes()
        svg = stem.with_suffix(".svg").read_text("utf-8")
        assert min(map(float, re.findall(r"font-size: ([\d.]+)px", svg))) >= 7
        text = "".join("".join(ElementTree.fromstring(svg).itertext()).split())
        assert all(name in text for name in names)


def test_files_depend_on_neither_the_date_nor_the_users_style(tmp_path, monkeypatch):
    results = Results(write_study(tmp_path, [own_data()]))
    first = chart_files(seed_chart(results))
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "86400")
    with matplotlib.rc_context({"text.usetex": True, "font.size": 30, "savefig.bbox": "tight"}):
        assert chart_files(seed_chart(results)) == first
    assert not re.search(rb"dc:date|CreationDate", b"".join(first.values()))


def test_the_drawing_shows_the_runs_own_seeds(tmp_path):
    chart = seed_chart(Results(write_study(tmp_path, [own_data()])))
    assert [panel.plots[0].seeds for panel in chart.panels] == [[0, 12, 20], [0, 1, 12]]
    assert chart.panels[1].title == "Total budget: 1 of 3 unseeded"


@settings(max_examples=25)
@given(st.lists(st.integers(1, 6), min_size=1, max_size=6), st.integers(0, 30))
def test_each_node_lies_in_its_own_disc_and_no_discs_overlap(sizes, edge_count):
    community = np.repeat(np.arange(len(sizes)), sizes)
    edges = np.random.default_rng(edge_count).integers(len(community), size=(edge_count, 2))
    nodes, _, _, centres, radii = place(Graph.from_arcs(len(community), *edges.T), community)
    inside = abs(nodes[:, None] - centres) < radii
    assert (inside == np.eye(len(sizes), dtype=bool)[community]).all()
    overlaps = abs(centres[:, None] - centres) < radii[:, None] + radii
    assert overlaps.sum() == len(sizes)


def test_a_large_network_is_not_even_loaded(tmp_path):
    write_study(tmp_path, [own_data(settings={"nodes": 10**6})])
    (tmp_path / "networks" / "club.npz").unlink()
    assert seed_chart(Results(tmp_path)).caption.startswith("Not drawn")
