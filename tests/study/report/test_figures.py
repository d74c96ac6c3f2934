import json
import math
import re
from itertools import combinations
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from made_up_study import STRENGTH, own_data, paper_data, write_comparison, write_study
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from PIL import Image

from imcb import InputError, load_study
from imcb.network.graph import Graph
from imcb.output.kit.placement import place
from imcb.solvers.registry import ALGORITHMS
from imcb.study.report.analysis import frames
from imcb.study.report.charts import Charts
from imcb.study.report.charts.styles import algorithm_styles
from imcb.study.report.sections import Report
from imcb.study.report.sections.notebooks import draw_section, exhibits_of
from imcb.study.store import digest

pytestmark = pytest.mark.filterwarnings("error")


def drawn(folder, *sections):
    """Run some sections of our notebooks, and return the titles of each figure's panels."""
    study = load_study(folder)
    exhibits_of(study).writes = "anything"
    saved = [figure for section in sections for figure in draw_section(study, section)]
    return {figure.name: list(figure.panels.values()) for figure in saved}


@pytest.fixture(scope="module")
def paper(tmp_path_factory):
    folder = write_study(tmp_path_factory.mktemp("paper"), list(map(paper_data, (1, 2, 3))), ["ic"])
    return folder, drawn(folder, "spread-by-beta", "gap")


def test_the_figures_have_the_papers_panels(paper):
    assert paper[1] == {
        "figure2": [
            "Dataset-1, IC: step size at β = 0.12",
            "Dataset-1, IC: spread",
            "Dataset-2, IC: step size at β = 0.06",
            "Dataset-2, IC: spread",
        ],
        "figure4": ["Dataset-3: spread at β = 0.005", "Lead of IMCB-Framework"],
    }


def test_the_plotted_numbers_leave_the_sweep_out(paper):
    plotted = pd.read_csv(paper[0] / "figures/figure2.csv")
    plotted = plotted.query("title == 'Dataset-1, IC: spread' and algorithm == 'imcb'")
    runs = pd.read_csv(paper[0] / "runs.csv").query("dataset == 'ca-netscience' and dt == 0.1")
    assert plotted["mean"].tolist() == pytest.approx(runs.groupby("beta").spread.mean().tolist())


def test_figure_4_halves_the_betas_of_dataset_1(paper):
    gaps = pd.read_csv(paper[0] / "figures/figure4.csv").query("over == 'greedy'")
    assert set(gaps.groupby("dataset").beta.agg(tuple)) == {(0.02, 0.04, 0.06, 0.08, 0.1)}
    assert gaps["mean"].iat[0] == pytest.approx(100 / STRENGTH["greedy"] - 100)


def test_a_png_has_each_algorithms_own_colour(paper):
    pixels = Image.open(paper[0] / "figures/figure4.png").convert("RGB").getcolors(10**6)
    found = {"#{:02X}{:02X}{:02X}".format(*colour) for _, colour in pixels}
    looks = algorithm_styles(STRENGTH)
    assert found >= {looks[name].colour for name in STRENGTH if "total" not in name}


def test_no_two_algorithms_look_alike():
    looks = algorithm_styles(ALGORITHMS)
    assert len({(look.marker, look.hollow, look.colour) for look in looks.values()}) == len(looks)
    names = ["certified", "degree", "imm", *(f"mine:f{n}" for n in range(9))]
    looks = [algorithm_styles(names)[name] for name in names]
    assert len({(look.marker, look.hollow) for look in looks}) == len(names)
    colours = [to_rgb(look.colour) for look in looks]
    assert min(math.dist(*pair) for pair in combinations(colours, 2)) > 0.25


def test_a_method_keeps_its_look_when_others_follow_it():
    few = ["ours[decay=1]", "mine:f"]
    before, after = algorithm_styles(few), algorithm_styles([*few, "ours[decay=0.5]", "a:b"])
    assert [before[name] for name in few] == [after[name] for name in few]


def test_a_curve_of_fifty_points_has_few_markers(tmp_path):
    totals = [("total", k) for k in range(1, 51)]
    study = load_study(write_comparison(tmp_path, {"a": 1, "b": 0.5}, budgets=totals, replicates=2))
    Charts(study).lines(frames.means(study), "budget", ax=(ax := Figure().subplots()))
    assert [line.get_markevery() for line in ax.lines] == [(0, 5), (1, 5)]
    expected = study.runs.query("algorithm == 'b'").groupby("total").spread.mean()
    assert np.allclose(ax.lines[1].get_xydata(), expected.reset_index())


def test_a_panel_is_a_column_wide_and_carries_its_legend(tmp_path):
    names = [f"_a_long_name[first={n},second=0.12345,third=something]" for n in range(3)]
    drawn(write_comparison(tmp_path, dict.fromkeys(names, 1), ["a/b", "a.b"]), "spread")
    for name in ("spread-a-b-ic", "spread-a-b-ic_2"):
        stem = tmp_path / "figures" / "panels" / name
        assert re.search(rb"/MediaBox \[ 0 0 239\.76 ", stem.with_suffix(".pdf").read_bytes())
        assert b"/Type3" not in stem.with_suffix(".pdf").read_bytes()
        svg = stem.with_suffix(".svg").read_text("utf-8")
        assert min(map(float, re.findall(r"font-size: ([\d.]+)px", svg))) >= 7
        text = "".join("".join(ElementTree.fromstring(svg).itertext()).split())
        assert all(name in text for name in names)


def test_files_depend_on_neither_the_date_nor_the_users_style(tmp_path, monkeypatch):
    def files():
        assert drawn(tmp_path, "seeds")["network"]
        return [path.read_bytes() for path in sorted(tmp_path.glob("figures/**/*.*"))]

    write_study(tmp_path, [own_data()], ["ic"], ["imcb"])
    first = files()
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "86400")
    with matplotlib.rc_context({"text.usetex": True, "font.size": 30, "savefig.bbox": "tight"}):
        assert files() == first
    assert not re.search(rb"dc:date|CreationDate", b"".join(first))


def test_the_drawing_shows_the_runs_own_seeds(tmp_path):
    study = load_study(write_study(tmp_path, [own_data()]))
    run = study.rows(study.datasets[0], "ic", "greedy-total").iloc[0]
    Charts(study).network(run, ax=(ax := Figure().subplots()))
    nodes, seeds = (dots.get_offsets() for dots in ax.collections[-2:])
    assert (seeds == nodes[[0, 1, 12]]).all()


def test_a_large_network_is_not_even_loaded(tmp_path):
    write_study(tmp_path, [own_data(settings={"nodes": 10**6})])
    (tmp_path / "networks" / "club.npz").unlink()
    assert drawn(tmp_path, "seeds") == {"network": []}


def test_in_jupyter_only_files_that_imcb_wrote_are_replaced(tmp_path):
    def save(height):
        (figure := Figure(figsize=(1, 1))).subplots().plot([0, height])
        data = pd.DataFrame({"name": ["=1+1"], "height": [height]})
        return Report(tmp_path).save(figure, "mine", data)._repr_html_()

    figures = write_comparison(tmp_path, {"a": 1}) / "figures"
    figures.mkdir()
    (figures / "mine.pdf").write_bytes(b"my own")
    (figures / "mine.png").write_bytes(b"published")
    files = {"figures/mine.png": digest(b"published")}
    listing = {"format": "imcb published", "version": 1, "files": files}
    (tmp_path / "published.json").write_text(json.dumps(listing))
    assert "writing them: figures/mine.pdf." in save(1)
    (figures / "mine.svg").write_bytes(b"touched up")
    assert "writing them: figures/mine.pdf, figures/mine.svg." in save(2)
    assert (figures / "mine.pdf").read_bytes() == b"my own"
    assert (figures / "mine.svg").read_bytes() == b"touched up"
    assert (figures / "mine.png").read_bytes().startswith(b"\x89PNG")
    assert (figures / "mine.csv").read_text() == "name,height\n'=1+1,2\n"
    with pytest.raises(InputError, match="cannot name a figure"):
        Report(tmp_path).save(Figure(), "../runs", pd.DataFrame({"x": [1]}))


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
