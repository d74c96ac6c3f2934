"""Writing every figure as SVG, PDF and PNG."""

from pathlib import Path

from imcb.study.jobs.runs import SOLVER_KEYS
from imcb.study.report import sweeps
from imcb.study.report.charts import Charts
from imcb.study.report.figures.panels import chart_files
from imcb.study.report.figures.seed_map import seed_chart
from imcb.study.report.figures.sweep_charts import sweep_chart
from imcb.study.report.results import Results
from imcb.support.files import PathLike, replacing


def write_figures(folder: PathLike) -> None:
    """Write figures/figure2..5 and the report's further figures into a study's results folder.

    A figure that the grid cannot fill says so instead, so that no earlier one is left standing.
    For the same reason, the figure of a key that is no longer swept is removed.
    """
    results = Results(folder)
    charts = Charts(results)
    further = [charts.share_of_optimum(), seed_chart(results), charts.worst_off()]
    further += [charts.balancing(), charts.running_time(), charts.headline()]
    further += [sweep_chart(results, key) for key in sweeps.keys(results)]
    for outdated in (Path(folder) / "figures").glob("sweep-*.*"):
        if outdated.stem.removeprefix("sweep-") in SOLVER_KEYS:
            outdated.unlink()
    for chart in [*charts.of_the_paper(), *further]:
        for kind, content in chart_files(chart).items():
            with replacing(Path(folder) / "figures" / f"{chart.name}.{kind}") as scratch:
                scratch.write_bytes(content)
