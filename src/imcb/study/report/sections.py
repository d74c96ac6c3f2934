"""The report's sections as HTML, for a notebook to display."""

from itertools import groupby

import numpy as np
import yaml
from IPython.display import HTML
from matplotlib.markers import MarkerStyle
from matplotlib.transforms import Affine2D

from imcb.output.kit.colours import Look
from imcb.output.kit.html import templates
from imcb.study.report import gap_to_tables, published, worst_off
from imcb.study.report.charts import Charts
from imcb.study.report.claims import margins
from imcb.study.report.claims.catalogue import judge
from imcb.study.report.figures.panels import Chart, panel_image
from imcb.study.report.figures.seed_map import seed_chart
from imcb.study.report.page import findings
from imcb.study.report.page.departures import departures
from imcb.study.report.page.provenance import lay_out_rules, without_private_parts
from imcb.study.report.results import Results, algorithm_title
from imcb.study.report.tables.contents import paper_tables
from imcb.support.files import PathLike
from imcb.support.messages import span


def _marker_outline(look: Look) -> str:
    """The points of an SVG polygon, so that the page's legends wrap like text."""
    marker = MarkerStyle(look.marker)
    size = {"D": 7, "s": 8, "*": 13}.get(look.marker, 9.5)
    # Enlarged first, since curves are flattened to whole pixels.
    enlarged = marker.get_transform() + Affine2D().scale(100)
    outline = np.asarray(marker.get_path().to_polygons(enlarged)[0])
    return " ".join(f"{x * size / 100:.1f},{-y * size / 100:.1f}" for x, y in outline)


def _html(template: str, macro: str, *arguments: object) -> HTML:
    helpers = {"panel_image": panel_image, "marker_outline": _marker_outline}
    environment = templates("imcb.study.report.page")
    module = environment.get_template(f"{template}.html.j2", globals=helpers).module
    return HTML(str(getattr(module, macro)(*arguments)))


def show(*charts: Chart) -> HTML:
    return _html("parts", "figures", charts)


class Report:
    """Each method returns one part of the page."""

    def __init__(self, folder: PathLike) -> None:
        self.results = Results(folder)
        self.charts = Charts(self.results)
        self.claims = judge(self.results)
        # A claim about Greedy stands together with its twin.
        self._twins = [list(twins) for _, twins in groupby(self.claims, lambda c: c.statement)]

    def verdicts(self) -> HTML:
        results = self.results
        opening = {
            "name": results.provenance["name"],
            "caution": findings.caution(results),
            "overview": findings.overview(self.claims),
            "highlights": findings.highlights(results),
            "citation": published.CITATION,
            "of_the_paper": any(dataset.paper for dataset in results.datasets),
        }
        return _html("verdicts", "front", opening, self._twins)

    def evidence(self) -> HTML:
        return _html("verdicts", "evidence", self._twins)

    def method(self) -> HTML:
        checked = findings.seeds_checked(self.claims)
        return _html("verdicts", "method", margins.SPREAD, margins.COVERAGE, checked)

    def figures(self) -> HTML:
        return show(*self.charts.of_the_paper())

    def tables(self) -> HTML:
        gap = gap_to_tables.table(self.results), gap_to_tables.finding(self.results)
        return _html("parts", "tables", paper_tables(self.results), *gap)

    def seeds(self) -> HTML:
        return show(seed_chart(self.results), self.charts.worst_off())

    def balancing(self) -> HTML:
        facts = worst_off.finding(self.results), worst_off.table(self.results)
        return _html("parts", "balancing", self.charts.balancing(), *facts)

    def running_time(self) -> HTML:
        return show(self.charts.running_time())

    def optimum(self) -> HTML:
        results = self.results
        facts = {
            "certificates": findings.certificates(results),
            "chart": self.charts.share_of_optimum(),
            "shares": findings.share_table(results),
            "prices": findings.price_tables(results),
            "confidence": findings.price_confidence(results),
            "published": findings.published_against_bounds(results),
        }
        return _html("parts", "optimum", facts)

    def departures(self) -> HTML:
        return _html("parts", "definitions", list(departures(self.results)))

    def provenance(self) -> HTML:
        results, recorded = self.results, self.results.provenance
        runs = results.runs.groupby(["algorithm", "dataset"]).replicate.nunique()
        config = without_private_parts(recorded["config"])
        facts = {
            "seed": recorded["seed"],
            "seed_sets": len(results.runs),
            "score_runs": recorded["score_runs"],
            "replicates": {
                algorithm_title(name): span(runs[name], "d", "") for name in results.algorithms
            },
            "datasets": results.datasets,
            "versions": recorded["versions"],
            "config": yaml.safe_dump(
                config, sort_keys=False, allow_unicode=True, default_flow_style=None
            ),
            "rules": lay_out_rules(recorded["rule_graph"]),
        }
        return _html("parts", "provenance", facts)
