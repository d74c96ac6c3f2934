"""How far IMCB-Framework's spread is from the columns of Tables 4 and 5, and what could explain it.

There are two candidates. The authors may have scored their seeds on the RR sets that chose them,
and they may have rounded each pair to the better end, as in the method that they cite.
"""

from dataclasses import dataclass

from imcb.study.report import matching, optimum, published
from imcb.study.report.claims.margins import SPREAD, within
from imcb.study.report.claims.verdicts import Outcome
from imcb.study.report.estimates import Estimate, average
from imcb.study.report.results import Dataset, Results
from imcb.study.report.tables.blocks import Block, Cell
from imcb.support.messages import counted, number, span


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


def _measure(results: Results) -> str:
    """Name the column with the in-sample score. Older studies have only F(x(1)) in its place."""
    return "spread_in_sample" if "spread_in_sample" in results.runs else "fractional"


def gaps(results: Results) -> list[Gap]:
    """Measure the gap to each community-budget column that fits the study and can be right."""
    checked = [c for c in optimum.published_columns(results) if c.algorithm == "imcb"]
    bounded = {(column.dataset, column.beta): column for column in checked}
    found, rounded_better = [], results.with_better_rounding()
    for dataset in results.datasets:
        other = matching.other_problem(results, dataset) + matching.other_parameters(results)
        if other or not matching.has_published_sizes(results, dataset):
            continue
        curves = [results.curve(dataset, "ic", "imcb", m) for m in ("spread", _measure(results))]
        better = rounded_better.curve(dataset, "ic", "imcb")
        for beta, paper in published.spreads(dataset.paper or 0).items():
            column = bounded.get((dataset, beta))
            if beta in curves[0] and not (column and column.impossible):
                fresh, in_sample = (curve[beta].scaled(100 / paper, -100) for curve in curves)
                above = bool(column and column.above_bound)
                other_end = better[beta].scaled(100 / paper, -100) if beta in better else None
                found.append(Gap(dataset, beta, paper, fresh, in_sample, other_end, above))
    return found


def finding(results: Results) -> str:
    """Describe the gap and its possible causes, if our runs are shown to fall short on average."""
    found = gaps(results)
    if not found:
        return ""
    fresh, left = average([g.fresh for g in found]), average([g.in_sample for g in found])
    if fresh.high >= 0 or fresh.run_once:
        return ""
    short = [-gap.fresh.value for gap in found if gap.fresh.value < 0]
    bias = left - fresh
    if left.high >= 0:
        answer = "could explain that"
    else:
        answer = "explains only part of that" if bias.low > 0 else "does not explain that"
    return (
        f"Our IMCB-Framework is below the paper's in {len(short)} of "
        f"{counted(len(found), 'possible column')} of Tables 4 and 5, by {span(short)}. Scoring on "
        f"the RR sets that chose the seeds {answer}: it adds {number(bias.value)} points to a "
        f"mean gap of {number(fresh.value)}%, which leaves {left.text('+.1f', '%')}."
        f"{_with_better_rounding(found, fresh)}"
    )


def _with_better_rounding(found: list[Gap], fresh: Estimate) -> str:
    better = [gap.better for gap in found if gap.better]
    if len(better) < len(found) or (left := average(better)).run_once:
        return ""
    text = (
        " Rounding each pair to the better end, in place of the random rounding in the paper's "
        f"text, gives a mean gap of {left.text('+.1f', '%')}, with single columns from "
        f"{span((gap.value for gap in better), '+.1f')}."
    )
    if within(left, SPREAD.size) == Outcome.HOLDS:
        return f"{text} That would explain the tables; it does not show that the authors did so."
    if abs(left.value) < abs(fresh.value):
        return f"{text} That would explain part of the gap, if the authors did so."
    return f"{text} That does not explain the gap."


def table(results: Results) -> Block | None:
    found = gaps(results)
    rows = [
        [
            Cell(gap.dataset.title),
            Cell(f"{gap.beta:g}"),
            Cell(number(gap.paper) + " †" * gap.above_bound),
            *(Cell(e.text("+.1f") if e else "") for e in (gap.fresh, gap.in_sample, gap.better)),
        ]
        for gap in found
    ]
    own = "F(x(1)) on its own sets" if _measure(results) == "fractional" else "on their own sets"
    groups = [("", 3), ("random rounding, against the paper (%)", 2), ("the better end (%)", 1)]
    headings = ["dataset", "β", "paper", "on fresh cascades", own, "on fresh cascades"]
    return Block("", groups, headings, rows).without_empty("") if rows else None
