import base64
import json
import re
import shutil
import subprocess
from collections import Counter
from pathlib import Path

import nbformat
import pytest
from imcb.study.report.figures.files import write_figures
from imcb.study.report.page import attachments
from imcb.study.report.tables.files import write_tables
from made_up_study import HOSTILE, STRENGTH, paper_data, write_comparison, write_study

from imcb import InputError
from imcb.study.report.claims.catalogue import write_claims
from imcb.study.report.sections import Report
from imcb.study.report.sections.notebooks import execute_notebook, render_report

NOTEBOOKS = Path(__file__).parents[3] / "reports"
OF_THE_PAPER = {"Verdicts", "Figures", "Evidence", "Tables"}


def rendered(folder):
    """The report, rendered for a user whose own python3 kernel and start-up file are broken."""
    write_tables(folder)
    write_figures(folder, threads=2)
    write_claims(folder)
    kernel = folder / "jupyter" / "kernels" / "python3"
    startup = folder / "ipython" / "profile_default" / "startup"
    kernel.mkdir(parents=True)
    startup.mkdir(parents=True)
    spec = {"argv": ["no-such-python"], "display_name": "Python 3", "language": "python"}
    (kernel / "kernel.json").write_text(json.dumps(spec))
    (startup / "quit.py").write_text("import os; os._exit(1)")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("JUPYTER_PATH", str(folder / "jupyter"))
        patch.setenv("IPYTHONDIR", str(folder / "ipython"))
        render_report(NOTEBOOKS / "report.ipynb", folder, folder / "report.html")
    return folder / "report.html"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """The paper's data with an algorithm of one's own, which gets both parts of the report."""
    datasets = [paper_data(2, sweep=None, settings={"credit": HOSTILE})]
    datasets[0].names = [HOSTILE, "NA", "x" * 300, *"abcdefghi"]
    algorithms = [*STRENGTH, "_my.plug_in:choose"]
    sweeps = [("imcb", "pipage", {"random": 1, "better": 1.02})]
    return write_study(tmp_path_factory.mktemp("both"), datasets, ["ic"], algorithms, sweeps=sweeps)


@pytest.fixture(scope="module")
def both(folder):
    return rendered(folder)


@pytest.fixture(scope="module")
def comparison(tmp_path_factory):
    def fail(run):
        run["status"] = run["algorithm"] == HOSTILE and run["total"] == 10 and "error"

    strengths = {"certified": 1, "ours[mode=slow-and-thorough]": 0.97, "ours[mode=fast]": 0.9}
    folder = tmp_path_factory.mktemp("comparison")
    datasets = ["wiki[weights=trivalency,direction=undirected]", "b"]
    return rendered(write_comparison(folder, strengths | {HOSTILE: 0.5}, datasets, change=fail))


@pytest.fixture(scope="module", params=["comparison", pytest.param("both", marks=pytest.mark.slow)])
def page(request):
    return request.getfixturevalue(request.param)


def test_the_page_shows_no_code_path_or_warning(page):
    html = re.sub(r'base64,[^"]+', "", page.read_text("utf-8"))
    paths = str(page.parent), str(NOTEBOOKS.parent), "/home/me"
    for unwanted in ("<script", "import os", "Warning", "Not drawn", "not tested", *paths):
        assert unwanted not in html


@pytest.mark.slow
def test_a_study_gets_the_parts_that_it_can_fill(comparison, both):
    def sections(page):
        return set(re.findall(r'<h2 id="([^"]+)"', page.read_text("utf-8")))

    expected = {"Ranking", "Differences", "Failures", "Costs", "Parameters", "Spread", "Provenance"}
    assert sections(comparison) == expected
    assert sections(both) > OF_THE_PAPER | expected - {"Failures", "Parameters"}
    assert not list(comparison.parent.glob("figures/figure*"))


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api")
    found = map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))
    if not (chromium := next(filter(None, found), None)):
        pytest.skip("needs Chromium on PATH")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=chromium)


@pytest.fixture(scope="module")
def opened(browser, page):
    """A tab with the page in it, and whatever went wrong while it loaded."""
    # Without the page's own policy, so that a stray request is seen, and stopped here.
    tab, faults = browser.new_page(bypass_csp=True), []
    tab.route(lambda url: url != page.as_uri(), lambda route: route.abort())
    tab.on("request", lambda request: request.url == page.as_uri() or faults.append(request.url))
    for event in ("requestfailed", "pageerror", "console", "dialog"):
        tab.on(event, lambda fault: faults.append(fault))
    tab.goto(page.as_uri())
    return tab, list(faults)


@pytest.fixture
def tab(opened):
    tab, _ = opened
    tab.set_viewport_size({"width": 1280, "height": 800})
    each(tab, "details", "e.open = false")
    tab.evaluate("scrollTo(0, 0)")
    return tab


def each(tab, selector, expression):
    return tab.eval_on_selector_all(selector, f"all => all.map(e => {expression})")


def test_the_page_stands_alone_in_a_browser(opened, tab):
    assert opened[1] == []
    images = each(tab, "img", "e.naturalWidth > 0 && e.alt !== ''")
    assert len(images) > 5 and all(images)
    assert HOSTILE in each(tab, "tbody th", "e.textContent")
    assert tab.locator(".lede").first.bounding_box()["y"] < 300


def test_every_link_has_one_target(tab):
    ids = Counter(each(tab, "[id]", "e.id"))
    links = each(tab, "a:not([download])", "decodeURIComponent(e.hash.slice(1))")
    assert max(ids.values()) == 1 and links and set(links) <= set(ids)
    assert not tab.locator("details :is(.summary, .verdicts, h2)").count()
    tab.locator("nav a").last.click()
    assert tab.evaluate("scrollY") > 0 and tab.locator("nav").bounding_box()["y"] == 0


def test_each_verdict_leads_to_its_own_evidence_and_back(tab):
    there = dict(each(tab, ".verdicts td", "[e.id, e.querySelector('a').hash.slice(1)]"))
    back = dict(each(tab, ".summary", "[e.querySelector('.back').hash.slice(1), e.id]"))
    assert there == back
    if tab.locator("#Verdicts").count():
        assert there["verdict-beats-greedy-better"] == "claim-beats-greedy-better"


def test_the_downloads_equal_the_files(tab, page):
    offered = dict(each(tab, "a[download]", "[e.title, e.href]"))
    for path, url in offered.items():
        assert base64.b64decode(url.partition(",")[2]) == (page.parent / path).read_bytes()
    files = [f"tables/{name}.tex" for name in each(tab, "figure:has(table)", "e.id")]
    files += [f"figures/panels/{path.name}" for path in page.parent.glob("figures/panels/*.pdf")]
    assert set(files) <= set(offered)
    assert all(each(tab, "figure", "!!e.querySelector('a[download]')"))
    with tab.expect_download() as saved:
        tab.locator("a[download='ranking.tex']").click()
    assert saved.value.path().read_bytes() == (page.parent / "tables/ranking.tex").read_bytes()


@pytest.mark.parametrize("width", [360, 820])
def test_no_table_is_cut_off_on_a_small_screen(tab, width):
    tab.set_viewport_size({"width": width, "height": 800})
    each(tab, "details", "e.open = true")
    assert tab.evaluate("document.documentElement.scrollWidth") <= width
    assert max(each(tab, ".scroll", "e.scrollWidth - e.clientWidth")) <= 1


def test_the_printed_page_holds_every_cell(tab, tmp_path):
    if not shutil.which("pdftotext"):
        pytest.skip("needs pdftotext on PATH")
    cells = each(tab, "td, thead th", "e.textContent")
    tab.pdf(path=tmp_path / "page.pdf", format="A4", margin={"left": "1cm", "right": "1cm"})
    command = ["pdftotext", "-raw", tmp_path / "page.pdf", "-"]
    printed = subprocess.run(command, capture_output=True, check=True, encoding="utf-8").stdout
    words = Counter(re.findall(r"[\d.]*\d", " ".join(cells)))
    assert len(cells) > 50 and not words - Counter(re.findall(r"[\d.]*\d", printed))
    squeezed = "".join(printed.split())
    assert [cell for cell in cells if "".join(cell.split()) not in squeezed] == []


def test_a_page_says_what_it_has_no_room_for(comparison, monkeypatch):
    monkeypatch.setattr(attachments, "ROOM", 160_000)
    html = Report(comparison.parent).comparison.spread().data
    assert html.count("<img") == 1 and "no room for 1 more panel" in html and len(html) < 160_000


def test_figures_of_another_state_of_the_study_are_not_shown(comparison, tmp_path):
    shutil.copytree(comparison.parent / "figures", tmp_path / "figures")
    write_comparison(tmp_path, {"other": 1}, ["c"])
    html = Report(tmp_path).comparison.spread().data
    assert re.findall(r'alt="[^"]*: ([^"]*)"', html) == ["c, IC"] and "download" not in html


def test_the_exploring_notebook_runs(folder):
    cells = execute_notebook(NOTEBOOKS / "explore.ipynb", folder).cells
    outputs = [cell.outputs for cell in cells if cell.cell_type == "code"]
    assert all(len(shown) == 1 and "text/html" in shown[0].data for shown in outputs)


def test_a_failing_cell_leaves_no_page(folder, tmp_path):
    expected = nbformat.v4.new_code_cell("[][0]", metadata={"tags": ["raises-exception"]})
    notebook = nbformat.v4.new_notebook(cells=[expected, nbformat.v4.new_code_cell("1 / 0")])
    nbformat.write(notebook, tmp_path / "broken.ipynb")
    with pytest.raises(
        InputError, match=r"ipynb: cell 2 raised ZeroDivisionError: division by zero$"
    ):
        render_report(tmp_path / "broken.ipynb", folder, tmp_path / "broken.html")
    assert not (tmp_path / "broken.html").exists()


@pytest.mark.parametrize("content", [b"", b"print(1)", b"[]", b'{"cells": 3}', b"{}", b"\xff"])
def test_a_file_that_is_no_notebook_is_named(tmp_path, content):
    (tmp_path / "mine.ipynb").write_bytes(content)
    with pytest.raises(InputError, match=r"mine\.ipynb: not a notebook"):
        execute_notebook(tmp_path / "mine.ipynb", tmp_path)
