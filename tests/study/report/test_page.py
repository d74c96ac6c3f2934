import base64
import json
import re
import shutil
import socket
import subprocess
import time
from collections import Counter
from pathlib import Path

import nbformat
import pytest
from made_up_study import HOSTILE, STRENGTH, paper_data, write_comparison, write_study

from imcb import InputError
from imcb.study.report.build import write_report
from imcb.study.report.sections import Report, exhibits
from imcb.study.report.sections.notebooks import read_notebook

NOTEBOOKS = Path(__file__).parents[3] / "reports"
RELEASED = Path(__file__).parent / "af41f86"  # its two notebooks, which users were told to copy
OF_THE_PAPER = {"Claims", "Balance", "Evidence", "Tables"}


def rendered(folder, notebook=None):
    """The report, rendered for a user whose own IPython start-up file is broken."""
    startup = folder / "ipython" / "profile_default" / "startup"
    startup.mkdir(parents=True, exist_ok=True)
    (startup / "quit.py").write_text("import os; os._exit(1)")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("IPYTHONDIR", str(folder / "ipython"))
        write_report(folder, notebook, folder / "report.html", threads=2)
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

    expected = {
        "Datasets",
        "Differences",
        "Failures",
        "Costs",
        "Parameters",
        "Spread",
        "Provenance",
    }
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
    assert tab.locator(".lede").first.bounding_box()["y"] < 400


def test_every_link_has_one_target(tab):
    ids = Counter(each(tab, "[id]", "e.id"))
    links = each(tab, "a:not([download])", "decodeURIComponent(e.hash.slice(1))")
    assert max(ids.values()) == 1 and links and set(links) <= set(ids)
    assert not tab.locator("details :is(.summary, .verdicts, h2)").count()
    tab.locator("nav a").last.click()
    assert tab.evaluate("scrollY") > 0 and tab.locator("nav").bounding_box()["y"] == 0


def test_each_verdict_leads_to_its_own_evidence_and_back(tab):
    there = dict(each(tab, ".verdicts td", "[e.id, e.querySelector('a').hash.slice(1)]"))
    assert sorted(there) == sorted(each(tab, ".back", "e.hash.slice(1)"))
    assert all(target == own.replace("verdict", "claim", 1) for own, target in there.items())
    tab.set_viewport_size({"width": 360, "height": 700})
    for target in there.values():
        tab.evaluate("target => { location.hash = target }", target)
        assert 30 < tab.locator(f"h3:has(#{target})").bounding_box()["y"] < 600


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
    squeezed = re.sub(r"[^!-~]", "", printed)  # The machine may have no font for other letters.
    assert [cell for cell in cells if re.sub(r"[^!-~]", "", cell) not in squeezed] == []


@pytest.fixture
def firefox(tmp_path):
    """Send commands to a Firefox of our own, by its Marionette protocol."""
    if not (program := shutil.which("firefox-esr") or shutil.which("firefox")):
        pytest.skip("needs Firefox on PATH")
    settings = {"marionette.port": 0, "browser.download.folderList": 2}
    settings |= {"browser.download.dir": str(tmp_path)}
    lines = (
        f"user_pref({json.dumps(key)}, {json.dumps(value)});" for key, value in settings.items()
    )
    (tmp_path / "user.js").write_text("\n".join(lines))
    command = [program, "--headless", "--marionette", "--offline", "--profile", tmp_path]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        try:
            port = int(once_written(tmp_path / "MarionetteActivePort"))
            with socket.create_connection(("127.0.0.1", port), timeout=300) as connection:
                stream = connection.makefile("rb")

                def receive():
                    return json.loads(
                        stream.read(int(b"".join(iter(lambda: stream.read(1), b":"))))
                    )

                def send(name, **arguments):
                    message = json.dumps([0, 1, f"WebDriver:{name}", arguments]).encode()
                    connection.sendall(b"%d:%s" % (len(message), message))
                    *_, error, answer = receive()
                    assert not error
                    return answer.get("value")

                receive()
                send("NewSession")
                yield send
        finally:
            process.terminate()


def once_written(path):
    for _ in range(600):
        if path.exists() and (content := path.read_bytes()):
            return content
        time.sleep(0.1)
    pytest.fail(f"{path.name} was never written")


@pytest.mark.slow
def test_firefox_downloads_and_prints_what_is_folded(comparison, firefox, tmp_path):
    if not shutil.which("pdftotext"):
        pytest.skip("needs pdftotext on PATH")
    firefox("Navigate", url=comparison.as_uri())
    firefox(
        "ExecuteScript",
        script="document.querySelector('[download=\"ranking.tex\"]').click()",
        args=[],
    )
    assert (
        once_written(tmp_path / "ranking.tex")
        == (comparison.parent / "tables/ranking.tex").read_bytes()
    )
    script = "return [...document.querySelectorAll('td')].map(e => e.textContent).join(' ')"
    cells = firefox("ExecuteScript", script=script, args=[])
    (tmp_path / "page.pdf").write_bytes(base64.b64decode(firefox("Print")))
    command = ["pdftotext", "-raw", tmp_path / "page.pdf", "-"]
    printed = subprocess.run(command, capture_output=True, check=True, encoding="utf-8").stdout
    assert not Counter(re.findall(r"[\d.]*\d", cells)) - Counter(re.findall(r"[\d.]*\d", printed))


def test_a_page_says_what_it_has_no_room_for(comparison, monkeypatch):
    monkeypatch.setattr(exhibits, "ROOM", 160_000)
    html = Report(comparison.parent).comparison.spread().data
    assert html.count("<img") == 1 and "no room for 1 more panel" in html and len(html) < 160_000


@pytest.fixture
def small(tmp_path):
    return write_comparison(tmp_path / "small", {"a": 1, "b": 0.9}, budgets=[("total", 5)])


def test_editing_a_cell_of_a_copy_changes_the_manuscripts_file(small, tmp_path):
    text = (NOTEBOOKS / "comparison.ipynb").read_text("utf-8")
    text = text.replace("spread (nodes)", "Reach").replace(
        "use_style()  #", "use_style(); import matplotlib; matplotlib.rc('font', family='serif')  #"
    )
    (tmp_path / "mine.ipynb").write_text(text, "utf-8")
    page = rendered(small, tmp_path / "mine.ipynb").read_text("utf-8")
    svg = (small / "figures/spread.svg").read_bytes()
    assert b">Reach<" in svg and b"DejaVu Serif" in svg and base64.b64encode(svg).decode() in page
    assert page.count("<h1>") == 1 and 'id="Provenance"' in page


def test_a_notebook_of_ones_own_may_print_plot_and_use_magics(small, tmp_path):
    sources = (
        "%matplotlib inline\nimport matplotlib.pyplot as plt\nprint('<b>')",
        "plt.plot([1, 2]);",
        "import pandas\ndisplay(pandas.DataFrame({'mine': [1]}))\n6 * 7",
    )
    cells = [nbformat.v4.new_markdown_cell("## My part"), *map(nbformat.v4.new_code_cell, sources)]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), tmp_path / "mine.ipynb")
    page = rendered(small, tmp_path / "mine.ipynb").read_text("utf-8")
    for shown in ('href="#My-part"', "<pre>&lt;b&gt;", "image/png", "<th>mine</th>", "<pre>42<"):
        assert shown in page


def test_copies_of_the_released_notebooks_still_run(tmp_path):
    data = paper_data(1, betas=(0.04,), sweep=None)
    folder = write_study(tmp_path, [data], ["ic"], ["imcb", "mine:f"])
    page = rendered(folder, RELEASED / "report.ipynb").read_text("utf-8")
    for shown in ("Figure 2: ", "Figure 4: ", "Figure 5: ", "Spread against", "The worst-off"):
        assert f'alt="{shown}' in page
    assert (folder / "figures/figure2.pdf").is_file() and 'id="claim-table3"' in page
    page = rendered(folder, RELEASED / "explore.ipynb").read_text("utf-8")
    assert page.count("<table") == 4 and 'alt="The worst-off' in page


def test_the_exploring_notebook_shows_a_study_with_totals(small):
    page = rendered(small, NOTEBOOKS / "explore.ipynb").read_text("utf-8")
    assert [body.count("<tr>") > 0 for body in page.split("<tbody>")[1:]] == [True] * 5
    assert "image/png" in page


@pytest.mark.slow
@pytest.mark.parametrize("name", ["report", "comparison", "explore"])
def test_each_notebook_runs_top_to_bottom_in_a_kernel(name, folder, tmp_path, monkeypatch):
    nbclient = pytest.importorskip("nbclient")
    monkeypatch.setenv("IMCB_RESULTS", str(shutil.copytree(folder, tmp_path / "copy")))
    notebook = nbformat.read(NOTEBOOKS / f"{name}.ipynb", as_version=4)
    nbclient.execute(notebook, cwd=tmp_path)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert len(outputs) > 5 and not [o for o in outputs if "Warning" in o.get("text", "")]


def test_a_failing_cell_leaves_no_page(small, tmp_path):
    expected = nbformat.v4.new_code_cell("[][0]", metadata={"tags": ["raises-exception"]})
    notebook = nbformat.v4.new_notebook(cells=[expected, nbformat.v4.new_code_cell("1 / 0")])
    nbformat.write(notebook, tmp_path / "broken.ipynb")
    with pytest.raises(
        InputError, match=r"ipynb: cell 2 raised ZeroDivisionError: division by zero$"
    ):
        rendered(small, tmp_path / "broken.ipynb")
    assert not (small / "report.html").exists()


def test_a_figure_that_cannot_be_written_leaves_no_page(small, tmp_path):
    text = (NOTEBOOKS / "comparison.ipynb").read_text("utf-8")
    text = text.replace(
        'ylabel=\\"spread (nodes)\\")', "ylabel='x'); ax.text(0, 0, '$x^$', parse_math=True)"
    )
    (tmp_path / "mine.ipynb").write_text(text, "utf-8")
    with pytest.raises(InputError, match=r"(?s)the figure 'spread' could not be written: .*x\^"):
        rendered(small, tmp_path / "mine.ipynb")
    assert not (small / "report.html").exists()


@pytest.mark.parametrize("content", [b"", b"print(1)", b"[]", b'{"cells": 3}', b"{}", b"\xff"])
def test_a_file_that_is_no_notebook_is_named(tmp_path, content):
    (tmp_path / "mine.ipynb").write_bytes(content)
    with pytest.raises(InputError, match=r"mine\.ipynb: not a notebook"):
        read_notebook(tmp_path / "mine.ipynb")
