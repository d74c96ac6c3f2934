"""The parts of the page as HTML, for a notebook to display.

- `opening`, `findings`, `comparison`: the computed sentences
- `exhibits`: saved figures, and the files within a page
- `notebooks`: runs the notebooks and renders the page

A part with nothing to show is empty, and the page then leaves out its heading too.
"""

from functools import cached_property
from itertools import groupby

import pandas as pd
import yaml
from IPython.display import HTML
from matplotlib.figure import Figure

from imcb.study.config.privacy import shareable
from imcb.study.report import matching
from imcb.study.report.analysis import sweeps
from imcb.study.report.charts import Chart
from imcb.study.report.claims import margins
from imcb.study.report.claims.shortfall import shortfall
from imcb.study.report.claims.verdicts import Claim
from imcb.study.report.loading import as_study
from imcb.study.report.results import Results, published
from imcb.study.report.sections import comparison, findings, opening
from imcb.study.report.sections.exhibits import Saved, html
from imcb.study.report.sections.notebooks import draw_section, exhibits_of
from imcb.study.report.tables import all_tables
from imcb.support.files import PathLike
from imcb.support.messages import listing

_MOST_UNFOLDED = 6  # datasets, counted once for each model


def show(*parts: Saved | Chart | HTML | str) -> HTML:
    """Display several things as one: saved figures, parts of a `Report`, and sentences."""
    pieces = []
    for part in parts:
        if isinstance(part, Chart):
            part = show(*draw_section(as_study(part.results), part.section))
        elif isinstance(part, str):
            part = html("parts", "sentence", part)
        pieces.append(part._repr_html_())
    return HTML("".join(pieces))


class Report:
    """A study's report. Each method returns one part of the page, for a notebook to display.

    Parameters
    ----------
    folder : path or Results
        The study's results folder, or what `imcb.load_study` made of it.

    Attributes
    ----------
    comparison : Comparison or None
        The parts that rank the algorithms, if the study goes beyond the paper.
    """

    def __init__(self, folder: PathLike | Results) -> None:
        self.results = as_study(folder)
        self._files = exhibits_of(self.results)

    def save(
        self,
        figure: Figure,
        name: str,
        data: pd.DataFrame,
        title: str = "",
        caption: str = "",
        folded: bool = False,
    ) -> Saved:
        """Write a figure to figures/NAME.pdf, .svg and .png, and return it for display.

        `data`, the plotted numbers, goes to NAME.csv. If it has no rows, nothing is saved or shown.
        Each subfigure also goes to figures/panels/. A `folded` figure shows only its title until
        the reader opens it. A file that imcb did not write is never replaced.
        """
        saved = Saved(self._files, name, title or name, caption, {}, folded)
        return self._files.save(figure, data, saved)

    def table(self, *names: str, folded: bool = False) -> HTML:
        """Show those of these tables that the study has. They are named as in tables/."""
        tables = all_tables(self.results)
        wanted = [tables[name] for name in names if name in tables]
        return html("parts", "tables", wanted, self._files, folded)

    @cached_property
    def comparison(self) -> "Comparison | None":
        return Comparison(self) if self.results.goes_beyond_paper else None

    @property
    def claims(self) -> list[Claim]:
        return self.results.judged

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
        return html("parts", "title", self.results, published.CITATION)

    def verdicts(self, title: bool = True) -> HTML:
        """Show the problem, the main findings and each verdict, by default under the title."""
        every = {claim.statement for claim in self.claims}
        facts = {
            "caution": opening.caution(self.results),
            "statements": opening.statements(self.results, self._shown),
            "untested": len(every - {claim.statement for claim in self._shown}),
        }
        front = html("verdicts", "front", facts, self._shown, opening.count_verdicts)
        return show(self.title() if title else "", front)

    def evidence(self) -> HTML:
        """Show each claim's rule and cases."""
        groups = [list(twins) for _, twins in groupby(self._shown, lambda claim: claim.statement)]
        return html("verdicts", "evidence", groups, self._files)

    def method(self) -> HTML:
        """Explain how verdicts are reached."""
        checked = opening.seeds_checked(self._shown or self.claims)
        return html("verdicts", "method", margins.SPREAD, margins.COVERAGE, checked)

    def tables(self) -> HTML:
        """Show Tables 2 to 5, and the gap to the published columns."""
        numbered = self.table(*(f"table{number}" for number in range(2, 6)), folded=True)
        return show(numbered, shortfall(self.results), self.table("shortfall", folded=True))

    def price(self) -> HTML:
        """Show what community budgets cost in spread."""
        return self.table("price", folded=True)

    def departures(self) -> HTML:
        """List where the study departs from the paper's text."""
        settings = listing(matching.other_settings(self.results))
        return html("about", "departures", self.results, settings, published)

    def provenance(self) -> HTML:
        """Show how the study was made."""
        recorded = shareable(self.results.provenance)
        config = yaml.safe_dump(
            recorded["config"], sort_keys=False, allow_unicode=True, default_flow_style=None
        )
        return html("about", "provenance", self.results, recorded, config)

    # The parts below come with their figures as our notebooks draw them, for one that draws none.

    def _drawn(self, *sections: str) -> HTML:
        return show(*(Chart(self.results, section) for section in sections))

    def headline(self) -> HTML:
        """Show the figure of Greedy's worst case."""
        return self._drawn("trap")

    def figures(self) -> HTML:
        """Show Figures 2 to 5."""
        return self._drawn("spread-by-beta", "gap", "balance")

    def sweeps(self) -> HTML:
        """Show a chart and a table for each swept key."""
        tables = self.table(*(f"spread-by-{key}" for key in sweeps.keys(self.results)), folded=True)
        return show(findings.noise(self.results), self._drawn("sweeps"), tables)

    def seeds(self) -> HTML:
        """Show where the seeds go, and the worst-off community."""
        return self._drawn("seeds", "worst-off")

    def balancing(self) -> HTML:
        """Show community budgets against aiming at the worst-off community directly."""
        table = self.table("worst-off-directly", folded=True)
        return show(findings.worst_off_gain(self.results), table)

    def running_time(self) -> HTML:
        """Show spread against running time."""
        return self._drawn("time")

    def optimum(self) -> HTML:
        """Show what the certificates prove about the optimum."""
        shares = findings.optimum_shares(self.results), self.table("optimum-shares")
        published_columns = findings.published_against_bounds(self.results)
        return show(*shares, self._drawn("optimum"), self.price(), published_columns)


class Comparison:
    """The parts of a report that say which algorithm is best."""

    def __init__(self, report: Report) -> None:
        self._report, self._standings = report, report.results.standings

    def summary(self) -> HTML:
        """Say what was compared, which algorithm is best, by how much, and what went wrong."""
        standings, results = self._standings, self._report.results
        rankings = [r for r in standings.rankings if not r.pooled] or standings.rankings
        more = (comparison.in_general, comparison.unranked, comparison.about_times)
        facts = {
            "scope": comparison.scope(standings),
            "winners": [
                comparison.winner(standings, one) + comparison.place_of_reference(standings, one)
                for one in rankings
            ],
            "failed": comparison.failed(results),
            "short": comparison.too_few_seeds(results),
            "more": [sentence(standings) for sentence in more],
            "bases": {ranking.basis for ranking in standings.rankings},
        }
        return html("comparison", "summary", facts, self._report.table("ranking"), results)

    def differences(self) -> HTML:
        """Show each algorithm against the reference."""
        many, table = len(self._standings.scores.cells) > _MOST_UNFOLDED, self._report.table
        choice = comparison.reference_choice(self._standings) * bool(self._standings.by_dataset)
        return show(choice, table("comparisons"), table("differences", folded=many))

    def failures(self) -> HTML:
        """List the runs that failed, by algorithm and cause."""
        causes = comparison.causes(self._report.results)
        return html("comparison", "failures", causes, self._report._files)

    # As in `Report`, the parts below come with their figures.

    def ranking(self) -> HTML:
        """Show each algorithm's share, overall and on each dataset."""
        return show(self._report._drawn("ranking"), self._report.table("shares", folded=True))

    def costs(self) -> HTML:
        """Show time and memory."""
        return show(self._report._drawn("costs"), self._report.table("costs", folded=True))

    def parameters(self) -> HTML:
        """Show the effect of each parameter that an entry varies."""
        return self._report._drawn("parameters")

    def spread(self) -> HTML:
        """Show spread against the budget, on each dataset."""
        return self._report._drawn("spread")
