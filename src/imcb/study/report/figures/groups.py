"""Every chart of a study, in the groups that the page shows together."""

from collections.abc import Callable

from imcb.study.report import sweeps
from imcb.study.report.charts import Charts
from imcb.study.report.claims.trap_chart import trap_chart
from imcb.study.report.figures.panels import Chart
from imcb.study.report.figures.seed_map import seed_chart
from imcb.study.report.figures.sweep_charts import sweep_chart
from imcb.study.report.ranking.charts import ComparisonCharts
from imcb.study.report.results import Results

Group = Callable[[], list[Chart]]


def chart_groups(results: Results) -> tuple[dict[str, Group], list[str]]:
    """Return a function for each group, and the names of the groups in this study's report."""
    charts, ranked = Charts(results), ComparisonCharts(results)
    always: dict[str, Group] = {
        "sweeps": lambda: [sweep_chart(results, key) for key in sweeps.keys(results)],
    }
    of_the_paper: dict[str, Group] = {
        "paper": charts.of_the_paper,
        "headline": lambda: [charts.headline()],
        "optimum": lambda: [charts.share_of_optimum()],
        "time": lambda: [charts.running_time()],
        "argument": lambda: [trap_chart(results)],
    }
    of_communities: dict[str, Group] = {
        "seeds": lambda: [seed_chart(results), charts.worst_off()],
        "balancing": lambda: [charts.balancing()],
    }
    of_the_comparison: dict[str, Group] = {
        "ranking": lambda: [ranked.ranking()],
        "costs": ranked.costs,
        "parameters": lambda: [ranked.parameters()],
        "spread": lambda: [ranked.spread()],
    }
    wanted = [
        *always,
        *(of_the_paper if results.has_paper_data else ()),
        *(of_communities if results.has_paper_data or results.has_community_budgets else ()),
        *(of_the_comparison if results.goes_beyond_paper else ()),
    ]
    return always | of_the_paper | of_communities | of_the_comparison, wanted
