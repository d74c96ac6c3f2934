import json
import re
import shutil
from pathlib import Path

import nbformat
import pytest
from made_up_study import HOSTILE, STRENGTH, own_data, paper_data, write_study
from nbclient.exceptions import CellExecutionError

from imcb.study.report.page.notebook import execute_notebook, render_report

NOTEBOOKS = Path(__file__).parents[3] / "reports"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    mine = own_data(names=[HOSTILE, "NA", "x" * 300], settings={"credit": HOSTILE})
    datasets = [paper_data(2, betas=(0.02, 0.04, 0.08), sweep=None), mine]
    algorithms = [*STRENGTH, "_my.plug_in:choose"]
    return write_study(tmp_path_factory.mktemp("study"), datasets, ["ic"], algorithms)


@pytest.fixture(scope="module")
def page(folder):
    """The report, rendered for a user whose own python3 kernel and start-up file are broken."""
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


def test_the_page_shows_no_code_path_or_warning(page, folder):
    html = re.sub(r'base64,[^"]+', "", page.read_text("utf-8"))
    for unwanted in ("<script", "import os", "Warning", str(folder), str(NOTEBOOKS.parent)):
        assert unwanted not in html
    assert "…/club.csv" in html


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api")
    found = map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))
    if not (chromium := next(filter(None, found), None)):
        pytest.skip("needs Chromium on PATH")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=chromium)


@pytest.mark.parametrize("width", [1280, 360])
def test_the_page_stands_alone_in_a_browser(browser, page, width):
    # Without the page's own policy, so that a stray request is seen, and stopped here.
    tab = browser.new_page(viewport={"width": width, "height": 800}, bypass_csp=True)
    faults = []
    tab.route(lambda url: url != page.as_uri(), lambda route: route.abort())
    tab.on("request", lambda request: request.url == page.as_uri() or faults.append(request.url))
    for event in ("requestfailed", "pageerror", "console", "dialog"):
        tab.on(event, lambda fault: faults.append(fault))
    tab.goto(page.as_uri())
    assert faults == []
    images = tab.evaluate("[...document.images].map(i => i.naturalWidth > 0 && i.alt !== '')")
    assert len(images) > 10 and all(images)
    assert tab.evaluate("document.documentElement.scrollWidth") <= width
    targets = tab.evaluate(
        "[...document.links].map(a => !!document.getElementById(a.hash.slice(1)))"
    )
    assert targets and all(targets)
    assert tab.locator("h2").first.get_attribute("id") == "Figures"
    assert tab.locator("#table4 tbody th").first.inner_text() == HOSTILE
    assert "_my.plug_in:choose" in tab.locator("#figure2 .legend").inner_text()
    if width > 1000:
        bottoms = (
            "[...document.querySelectorAll('.verdicts')].map(t => t.getBoundingClientRect().bottom)"
        )
        assert max(tab.evaluate(bottoms)) < 800


def test_the_exploring_notebook_runs(folder):
    cells = execute_notebook(NOTEBOOKS / "explore.ipynb", folder).cells
    outputs = [cell.outputs for cell in cells if cell.cell_type == "code"]
    assert all(len(shown) == 1 and "text/html" in shown[0].data for shown in outputs)


def test_a_failing_cell_leaves_no_page(folder, tmp_path):
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell("1 / 0")])
    nbformat.write(notebook, tmp_path / "broken.ipynb")
    with pytest.raises(CellExecutionError, match="ZeroDivisionError"):
        render_report(tmp_path / "broken.ipynb", folder, tmp_path / "broken.html")
    assert not (tmp_path / "broken.html").exists()
