"""The report's sections as HTML, for a notebook to display."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np
import yaml
from IPython.display import HTML
from matplotlib.markers import MarkerStyle
from matplotlib.transforms import Affine2D

from imcb.output.kit.colours import Look
from imcb.output.kit.html import templates
from imcb.study.report import gap_to_tables, published, sweeps, worst_off
from imcb.study.report.charts import Charts
from imcb.study.report.claims import margins
from imcb.study.report.claims.catalogue import judge
from imcb.study.report.claims.verdicts import Claim
from imcb.study.report.figures.panels import Chart, panel_image
from imcb.study.report.figures.seed_map import seed_chart
from imcb.study.report.figures.sweep_charts import sweep_chart
from imcb.study.report.page import findings
from imcb.study.report.page.departures import departures
from imcb.study.report.page.provenance import without_private_parts
from imcb.study.report.page.rule_graph import lay_out_rules
from imcb.study.report.results import Results, algorithm_title
from imcb.study.report.tables.contents import paper_tables
from imcb.support.files import PathLike
from imcb.support.messages import span


def _marker_outline(look: Look) -> str:
    """Return a marker as the points of an SVG polygon, for a legend that wraps like text."""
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


def _by_statement(claims: Sequence[Claim]) -> list[list[Claim]]:
    """Group each claim with its variants, which follow it."""
    return [list(group) for _, group in groupby(claims, lambda claim: claim.statement)]


def show(*charts: Chart) -> HTML:
    """Return charts as HTML, for a notebook to display."""
    return _html("parts", "figures", charts)


class Report:
    """A study's report. Each method returns one part of the page, for a notebook to display.

    Parameters
    ----------
    folder : path
        The study's results folder.
    """

    def __init__(self, folder: PathLike) -> None:
        self.results = Results(folder)
        self.charts = Charts(self.results)
        self.claims = judge(self.results)
        # The page shows the claims with better rounding only if the study ran that beside its own.
        swept = self.results.provenance["pipage"] != "better" and any(
            claim.cases for claim in self.claims if claim.better_rounding
        )
        self._shown = [claim for claim in self.claims if swept or not claim.better_rounding]

    def verdicts(self) -> HTML:
        """Show the verdict on each claim, and the main numbers."""
        results = self.results
        opening = {
            "name": results.provenance["name"],
            "caution": findings.caution(results),
            "reading_cautions": results.provenance.get("cautions", {}),
            "overview": findings.overview(self._shown),
            "highlights": findings.highlights(results),
            "citation": published.CITATION,
            "of_the_paper": any(dataset.paper for dataset in results.datasets),
        }
        as_run = [claim for claim in self._shown if not claim.better_rounding]
        better = [claim for claim in self._shown if claim.better_rounding]
        return _html("verdicts", "front", opening, _by_statement(as_run), _by_statement(better))

    def evidence(self) -> HTML:
        """Show each claim's rule and cases."""
        return _html("verdicts", "evidence", _by_statement(self._shown))

    def method(self) -> HTML:
        """Explain how verdicts are reached."""
        checked = findings.seeds_checked(self._shown)
        return _html("verdicts", "method", margins.SPREAD, margins.COVERAGE, checked)

    def figures(self) -> HTML:
        """Show Figures 2 to 5."""
        return show(*self.charts.of_the_paper())

    def sweeps(self) -> HTML:
        """Show a chart and a table for each swept key."""
        results, keys = self.results, sweeps.keys(self.results)
        if set(results.swept.algorithm[results.swept.key == "dt"]) == {"imcb"}:
            keys.remove("dt")  # Figures 2 and 3 show that sweep
        parts = [(sweep_chart(results, key), sweeps.table(results, key)) for key in keys]
        return _html("parts", "sweeps", parts, sweeps.noise_finding(results))

    def tables(self) -> HTML:
        """Show Tables 2 to 5, and the gap to the published columns."""
        gap = gap_to_tables.table(self.results), gap_to_tables.finding(self.results)
        return _html("parts", "tables", paper_tables(self.results), *gap)

    def seeds(self) -> HTML:
        """Show where the seeds go, and the worst-off community."""
        return show(seed_chart(self.results), self.charts.worst_off())

    def balancing(self) -> HTML:
        """Show community budgets against aiming at the worst-off community directly."""
        facts = worst_off.finding(self.results), worst_off.table(self.results)
        return _html("parts", "balancing", self.charts.balancing(), *facts)

    def running_time(self) -> HTML:
        """Show spread against running time."""
        return show(self.charts.running_time())

    def optimum(self) -> HTML:
        """Show what the certificates prove about the optimum."""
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
        """List where the study departs from the paper's text."""
        return _html("parts", "definitions", list(departures(self.results)))

    def provenance(self) -> HTML:
        """Show how the study was made."""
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
