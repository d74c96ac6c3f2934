import shutil
from dataclasses import replace
from decimal import Decimal
from html.parser import HTMLParser

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from wcwidth import wcswidth

import imcb
from imcb.network.graph import Graph, Network
from imcb.output import phrases
from imcb.output.pages import result as result_page

NAMES = [
    "</title><script>alert(1)</script>",
    '"><img src=x onerror=alert(1)>',
    r"$\frac{a}{b}$ {{ 7*7 }} &amp;",
    "=SUM(A1)",
    "東京",
    "مرحبا",
    "long" * 40,
]


@pytest.fixture(scope="module")
def awkward():
    """Stars of different sizes, whose hubs and communities bear awkward names."""
    stars = {name: [f"{i}.{j}" for j in range(3 * i + 1)] for i, name in enumerate(NAMES)}
    communities = {name: [name, *leaves] for name, leaves in stars.items()}
    return imcb.select(nx.DiGraph(stars), communities=communities, beta=0.01, weights=0.5)


@pytest.fixture(scope="module")
def crowded():
    graph = nx.disjoint_union(nx.path_graph(50), nx.empty_graph(5_000))
    return imcb.select(graph, beta=0.5, algorithm="degree", runs=10)


def report_page(result):
    """With no arcs drawn, which a result does not hold."""
    nothing = np.empty(0, int)
    network = Network(Graph.from_arcs(result.nodes, nothing, nothing), list(result.membership))
    fields = result.to_dict() | {"command": "imcb select", "date": "2025-01-01"}
    return result_page.report_page(fields, network, result._partition)


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)

    def handle_data(self, text):
        self.texts.append(text)


def test_labels_stay_text_on_the_page(awkward):
    settings = {**awkward.settings, "network": NAMES[0] + "\udcff\u202e"}
    html = report_page(replace(awkward, notes=NAMES, settings=settings))
    page = Page(html.encode().decode())
    assert "script" not in page.tags and page.tags.count("img") == 1 and "\u202e" not in html
    assert all(page.texts.count(name) >= 4 for name in NAMES)


def test_thousands_of_communities_stay_readable(crowded):
    lines = str(crowded).splitlines()
    assert len(lines) < 60
    others = next(line for line in lines if "others)" in line).split()
    assert others[2] == f"{sum(community.size for community in crowded.communities[20:]):,}"
    html = report_page(crowded)
    assert len(html) < 2_000_000 and Page(html).tags.count("circle") < 100


def test_the_table_lines_up_in_any_script(awkward):
    rows = str(awkward).split("\n\n")[2].splitlines()
    assert len(rows) == len(NAMES) + 1
    assert len({wcswidth(row.rstrip("# ")) for row in rows}) == 1


def test_bounds_are_printed_on_the_safe_side(awkward):
    proof = replace(awkward.certificate, lower=18.99, upper=20.01, ratio=0.94999)
    for output in (str, report_page):
        text = output(replace(awkward, certificate=proof))
        assert "94.9%" in text and "18.9" in text and "20.1" in text


@given(st.floats(0, 1), st.floats(0, 1e8))
def test_rounding_never_claims_more(share, bound):
    assert 0 <= Decimal(repr(share)) * 100 - Decimal(phrases.proved_percent(share)[:-1]) < 0.1
    result = {
        "nodes": 1,
        "total_value": 1,
        "objective": "spread",
        "certificate": {"lower": bound, "upper": bound},
    }
    low, high = (float(text.replace(",", "")) for text in phrases.proved(result))
    assert low <= bound <= high <= low + 0.11


@given(st.text(st.characters(exclude_categories=())))
def test_any_text_becomes_one_inert_line(text):
    safe = phrases.printable(text).encode().decode()
    assert len(safe.splitlines()) <= 1 and wcswidth(safe) >= 0 and "\x1b" not in safe


@pytest.mark.skipif(not shutil.which("chromium"), reason="needs chromium")
def test_the_page_loads_nothing_else_and_fits_a_phone(awkward, crowded, tmp_path):
    playwright = pytest.importorskip("playwright.sync_api")
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"))
        for name, result in {"awkward": awkward, "crowded": crowded}.items():
            path, events = tmp_path / f"{name}.html", []
            path.write_text(report_page(result), encoding="utf-8")
            page = browser.new_page(viewport={"width": 360, "height": 700})
            for kind in ("request", "console", "dialog", "pageerror"):
                page.on(kind, lambda event, events=events: events.append(event))
            page.goto(path.as_uri())
            assert [e.url for e in events if not e.url.startswith("data:")] == [path.as_uri()]
            assert page.evaluate("document.documentElement.scrollWidth") <= 360
            bar, track = (page.locator(s).first.bounding_box() for s in ("td .reached", ".track"))
            drawn = bar["width"] / track["width"]
            assert drawn == pytest.approx(result.communities[0].coverage, abs=0.01)
        browser.close()


def test_a_notebook_shows_a_table_in_which_labels_stay_text(awkward):
    page = Page(awkward._repr_html_())
    assert set(page.tags) == {"div", "table", "thead", "tbody", "tr", "th", "td"}
    assert "東京" in page.texts and any(NAMES[0] in text for text in page.texts)
    assert page.tags.count("tr") > len(NAMES)


def test_the_frames_hold_the_results_own_numbers(awkward):
    assert awkward.seeds_frame().to_numpy().tolist() == [[s, s] for s in awkward.seeds]
    frame = awkward.communities_frame()
    assert list(frame.index) == [community.id for community in awkward.communities]
    assert (frame["size"] * frame["coverage"]).sum() == pytest.approx(awkward.spread)
    assert frame["budget"].sum() == frame["seeds"].sum() == len(NAMES)


def test_a_network_of_unknown_origin_gets_a_page(awkward):
    assert f"{awkward.arcs} arcs" in report_page(replace(awkward, read=None))
