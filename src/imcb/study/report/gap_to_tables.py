"""IMCB-Framework against the published columns, and whether in-sample scoring explains the gap."""

from dataclasses import dataclass

from imcb.study.report import matching, optimum, published
from imcb.study.report.estimates import Estimate, average
from imcb.study.report.results import Dataset, Results
from imcb.study.report.tables.blocks import Block, Cell
from imcb.support.messages import counted, number, span


@dataclass(frozen=True)
class Gap:
    """One column. Our spreads are in percent above the paper's."""

    dataset: Dataset
    beta: float
    paper: float
    fresh: Estimate
    in_sample: Estimate  # on the RR-T-sets that chose the seeds
    above_bound: bool


def _measure(results: Results) -> str:
    """The seeds' own score if the study stored it, else that of the solution they round."""
    return "spread_in_sample" if "spread_in_sample" in results.runs else "fractional"


def gaps(results: Results) -> list[Gap]:
    """Every community-budget column that is about our problem and is not impossible."""
    checked = [c for c in optimum.published_columns(results) if c.algorithm == "imcb"]
    bounded = {(column.dataset, column.beta): column for column in checked}
    found = []
    for dataset in results.datasets:
        other = matching.other_problem(results, dataset) + matching.other_parameters(results)
        if other or not matching.has_published_sizes(results, dataset):
            continue
        curves = [results.curve(dataset, "ic", "imcb", m) for m in ("spread", _measure(results))]
        for beta, paper in published.spreads(dataset.paper or 0).items():
            column = bounded.get((dataset, beta))
            if beta in curves[0] and not (column and column.impossible):
                fresh, in_sample = (curve[beta].scaled(100 / paper, -100) for curve in curves)
                above = bool(column and column.above_bound)
                found.append(Gap(dataset, beta, paper, fresh, in_sample, above))
    return found


def finding(results: Results) -> str:
    """Empty unless our runs are shown to fall short on average."""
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
        f"the RR-T-sets that chose the seeds {answer}: it adds {number(bias.value)} points to a "
        f"mean gap of {number(fresh.value)}%, which leaves {left.text('+.1f', '%')}."
    )


def table(results: Results) -> Block | None:
    rows = [
        [
            Cell(gap.dataset.title),
            Cell(f"{gap.beta:g}"),
            Cell(number(gap.paper) + " †" * gap.above_bound),
            *(Cell(ours.text("+.1f")) for ours in (gap.fresh, gap.in_sample)),
        ]
        for gap in gaps(results)
    ]
    own = "F(x(1)) on its own sets" if _measure(results) == "fractional" else "on their own sets"
    groups = [("", 3), ("our seeds against it (%)", 2)]
    headings = ["dataset", "β", "paper", "on fresh cascades", own]
    return Block("", groups, headings, rows) if rows else None
