"""The report's sections as HTML, for a notebook to display.

A section with nothing to show is empty, and the page then leaves out its heading too. Nothing here
imports the charts before it must, since the workflow has already drawn them.
"""

from collections.abc import Sequence
from functools import cached_property
from itertools import groupby
from typing import TYPE_CHECKING

from IPython.display import HTML

from imcb.output.kit.html import templates
from imcb.study.report.analysis import gap_to_tables
from imcb.study.report.results import published
from imcb.study.report.analysis import sweeps
from imcb.study.report.analysis import worst_off
from imcb.study.report.claims import margins
from imcb.study.report.claims.catalogue import judge
from imcb.study.report.claims.verdicts import Claim
from imcb.study.report.page import findings, opening, provenance
from imcb.study.report.page.attachments import Attachments, drawn
from imcb.study.report.page.departures import departures
from imcb.study.report.ranking import summary
from imcb.study.report.ranking.standings import Standings
from imcb.study.report.ranking.tables import comparison_tables
from imcb.study.report.results import Results
from imcb.study.report.tables import further
from imcb.study.report.tables.paper import paper_tables
from imcb.support.files import PathLike

if TYPE_CHECKING:
    from imcb.study.report.charts import Charts
    from imcb.study.report.figures.panels import Chart

_MOST_UNFOLDED = 6  # datasets, counted once for each model


def _html(template: str, macro: str, *arguments: object) -> HTML:
    module = templates("imcb.study.report.page").get_template(f"{template}.html.j2").module
    return HTML(str(getattr(module, macro)(*arguments)).strip())


def _by_statement(claims: Sequence[Claim]) -> list[list[Claim]]:
    """Group each claim with its variants, which follow it."""
    return [list(group) for _, group in groupby(claims, lambda claim: claim.statement)]


def show(*charts: "Chart") -> HTML:
    """Return charts as HTML, for a notebook to display."""
    return _html("parts", "figures", list(map(drawn, charts)))


class Comparison:
    """The parts of a report that say which algorithm is best. `Report.comparison` makes it."""

    def __init__(self, results: Results, files: Attachments) -> None:
        self._files, self._standings = files, Standings(results)
        self._tables = comparison_tables(self._standings)

    def summary(self) -> HTML:
        """Say which algorithm is best, by how much, at what cost in time, and what failed."""
        standings, results = self._standings, self._standings.results
        winners = [summary.winner(standings, r) for r in standings.rankings if not r.pooled]
        winners = winners or [summary.winner(standings, r) for r in standings.rankings]
        more = list(filter(None, [summary.about_reference(standings), summary.unranked(standings)]))
        return _html("comparison", "summary", winners, summary.failed(results), more, results)

    def ranking(self) -> HTML:
        """Show the ranking, and each algorithm's share on each dataset."""
        bases = {ranking.basis for ranking in self._standings.rankings}
        return _html("comparison", "ranking", self._tables, bases, self._files)

    def differences(self) -> HTML:
        """Show each algorithm against the reference."""
        choice = summary.reference_choice(self._standings)
        many = len(self._standings.scores.cells()) > _MOST_UNFOLDED
        return _html("comparison", "differences", self._tables, choice, many, self._files)

    def failures(self) -> HTML:
        """List the runs that failed, by algorithm and cause."""
        causes = provenance.causes(self._standings.results)
        return _html("comparison", "failures", causes, self._files)

    def costs(self) -> HTML:
        """Show the share against time and memory."""
        return _html("comparison", "costs", self._tables, self._files)

    def parameters(self) -> HTML:
        """Show the effect of each parameter that an entry varies."""
        return _html("parts", "figures", self._files.figures("parameters"))

    def spread(self) -> HTML:
        """Show spread against the budget, on each dataset."""
        figures = self._files.figures("spread")
        many = any(len(figure.panels) > _MOST_UNFOLDED for figure in figures)
        return _html("parts", "figures", figures, many)


class Report:
    """A study's report. Each method returns one part of the page, for a notebook to display.

    Parameters
    ----------
    folder : path
        The study's results folder.

    Attributes
    ----------
    comparison : Comparison or None
        The parts that rank the algorithms, if the study goes beyond the paper.
    """

    def __init__(self, folder: PathLike) -> None:
        self.results = Results(folder)
        self._files = Attachments(self.results)

    @cached_property
    def comparison(self) -> Comparison | None:
        return Comparison(self.results, self._files) if self.results.goes_beyond_paper else None

    @cached_property
    def charts(self) -> "Charts":
        from imcb.study.report.charts import Charts

        return Charts(self.results)

    @cached_property
    def claims(self) -> list[Claim]:
        return judge(self.results)

    @cached_property
    def _shown(self) -> list[Claim]:
        """The claims for which the study has a case, in one variant or another."""
        # The page shows the claims with better rounding only if the study ran that beside its own.
        swept = self.results.provenance["pipage"] != "better" and any(
            claim.cases for claim in self.claims if claim.better_rounding
        )
        claims = [claim for claim in self.claims if swept or not claim.better_rounding]
        tested = {claim.statement for claim in claims if claim.cases}
        return [claim for claim in claims if claim.statement in tested]

    def title(self) -> HTML:
        """Show the title, and any doubt about how a network was read."""
        return _html("parts", "title", self.results, published.CITATION)

    def verdicts(self, title: bool = True) -> HTML:
        """Show the main finding and the verdict on each claim, by default under the title."""
        results = self.results
        experiments = [claim for claim in self._shown if not claim.of_argument]
        statements = {claim.statement for claim in self.claims if not claim.of_argument}
        facts = {
            "title": self.title().data if title else "",
            "caution": opening.caution(results),
            "findings": opening.main_findings(results, experiments),
            "highlights": opening.highlights(results),
            "untested": len(statements - {claim.statement for claim in experiments}),
            "as_run": _by_statement([c for c in experiments if not c.better_rounding]),
            "better": _by_statement([c for c in experiments if c.better_rounding]),
            "argument": _by_statement([c for c in self._shown if c.of_argument]),
        }
        return _html("verdicts", "front", facts)

    def headline(self) -> HTML:
        """Show the figure that sums the replication up, and that of Greedy's worst case."""
        figures = self._files.figures("headline") + self._files.figures("argument")
        return _html("parts", "figures", figures)

    def evidence(self) -> HTML:
        """Show each claim's rule and cases."""
        return _html("verdicts", "evidence", _by_statement(self._shown), self._files)

    def method(self) -> HTML:
        """Explain how verdicts are reached."""
        checked = opening.seeds_checked(self._shown or self.claims)
        return _html("verdicts", "method", margins.SPREAD, margins.COVERAGE, checked)

    def figures(self) -> HTML:
        """Show Figures 2 to 5."""
        return _html("parts", "figures", self._files.figures("paper"))

    def sweeps(self) -> HTML:
        """Show a chart and a table for each swept key."""
        results = self.results
        tables = {f"sweep-{key}": further.swept(results, key) for key in sweeps.keys(results)}
        return _html("parts", "sweeps", tables, sweeps.noise_finding(results), self._files)

    def tables(self) -> HTML:
        """Show Tables 2 to 5, and the gap to the published columns."""
        tables = [table for table in paper_tables(self.results) if table.blocks]
        gap = further.shortfall(self.results), gap_to_tables.finding(self.results)
        return _html("parts", "paper_tables", tables, *gap, self._files)

    def seeds(self) -> HTML:
        """Show where the seeds go, and the worst-off community."""
        return _html("parts", "figures", self._files.figures("seeds"), True)

    def balancing(self) -> HTML:
        """Show community budgets against aiming at the worst-off community directly."""
        facts = worst_off.finding(self.results), further.contrasts(self.results)
        return _html("parts", "balancing", *facts, self._files)

    def price(self) -> HTML:
        """Show what community budgets cost in spread. `optimum` includes this."""
        return _html("parts", "tables", further.price(self.results), self._files, True)

    def running_time(self) -> HTML:
        """Show spread against running time."""
        return _html("parts", "figures", self._files.figures("time"))

    def optimum(self) -> HTML:
        """Show what the certificates prove about the optimum."""
        results = self.results
        facts = {
            "certificates": findings.certificates(results),
            "shares": further.optimum_shares(results),
            "price": further.price(results),
            "published": findings.published_against_bounds(results),
        }
        return _html("parts", "optimum", facts, self._files)

    def departures(self) -> HTML:
        """List where the study departs from the paper's text."""
        return _html("parts", "departures", list(departures(self.results)))

    def provenance(self) -> HTML:
        """Show how the study was made."""
        facts = provenance.facts(self.results), provenance.config(self.results)
        return _html("parts", "provenance", *facts, self.results.datasets)
