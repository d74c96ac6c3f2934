"""How far IMCB-Framework's spread is from the columns of Tables 4 and 5, and what could explain it.

There are two candidates. The authors may have scored their seeds on the RR sets that chose them,
and they may have rounded each pair to the better end, as in the method that they cite.
"""

from dataclasses import dataclass

from imcb.study.report import matching
from imcb.study.report.analysis import optimum
from imcb.study.report.results import Dataset, Results, published
from imcb.study.report.results.estimates import Estimate


@dataclass(frozen=True)
class Gap:
    """One published column. Our spreads are in percent above the paper's."""

    dataset: Dataset
    beta: float
    paper: float
    fresh: Estimate
    in_sample: Estimate  # on the RR sets that chose the seeds
    better: Estimate | None  # with rounding to the better end, if the study ran that
    above_bound: bool


def gaps(results: Results) -> list[Gap]:
    """Measure the gap to each community-budget column that fits the study and can be right."""
    checked = [c for c in optimum.published_columns(results) if c.algorithm == "imcb"]
    bounded = {(column.dataset, column.beta): column for column in checked}
    found, rounded_better = [], results.with_better_rounding()
    for dataset in results.datasets:
        other = matching.other_settings(results, [dataset])
        if other or not matching.has_published_sizes(results, dataset):
            continue
        measures = "spread", "spread_in_sample"
        curves = [results.curve(dataset, "ic", "imcb", measure) for measure in measures]
        better = rounded_better.curve(dataset, "ic", "imcb")
        for beta, paper in published.spreads(dataset.paper or 0).items():
            column = bounded.get((dataset, beta))
            if beta in curves[0] and not (column and column.impossible):
                fresh, in_sample = (curve[beta].scaled(100 / paper, -100) for curve in curves)
                above = bool(column and column.above_bound)
                other_end = better[beta].scaled(100 / paper, -100) if beta in better else None
                found.append(Gap(dataset, beta, paper, fresh, in_sample, other_end, above))
    return found
