"""The note on why our runs of IMCB-Framework lie below Tables 4 and 5, if they do."""

from imcb.study.report.analysis.gap_to_tables import Gap, gaps
from imcb.study.report.claims.margins import SPREAD, within
from imcb.study.report.claims.verdicts import Outcome
from imcb.study.report.results import Results
from imcb.study.report.results.estimates import Estimate, average
from imcb.support.messages import counted, number, span


def shortfall(results: Results) -> str:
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
        answer = "could explain the gap"
    else:
        answer = "explains only part of the gap" if bias.low > 0 else "does not explain the gap"
    return (
        f"Tables 4 and 5 have {counted(len(found), 'column')} for IMCB-Framework that could be "
        f"right. Our runs spread less far in {len(short)} of them, by {span(short)}. The authors "
        "may have scored their seeds on the RR sets that chose them, which overrates seeds. Doing "
        f"so {answer}: it adds {number(bias.value)} points, and takes our mean gap from "
        f"{number(fresh.value)}% to {left.text('+.1f', '%')}."
        f"{_with_better_rounding(found, fresh)}"
    )


def _with_better_rounding(found: list[Gap], fresh: Estimate) -> str:
    better = [gap.better for gap in found if gap.better]
    if len(better) < len(found) or (left := average(better)).run_once:
        return ""
    text = (
        " Better rounding, in place of the random rounding in the paper's text, gives a mean gap "
        f"of {left.text('+.1f', '%')}, with single columns from "
        f"{span((gap.value for gap in better), '+.1f')}."
    )
    if within(left, SPREAD.size) == Outcome.HOLDS:
        return f"{text} That would explain the tables; it does not show that the authors did so."
    if abs(left.value) < abs(fresh.value):
        return f"{text} That would explain part of the gap, if the authors did so."
    return f"{text} That does not explain the gap."
