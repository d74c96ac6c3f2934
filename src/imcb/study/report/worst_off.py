"""How well community budgets serve the worst-off community, against aiming at it directly."""

import math
from dataclasses import dataclass

from imcb.study.report.results import Dataset, Results, algorithm_title, model_title
from imcb.study.report.tables.blocks import Block, Cell
from imcb.support.messages import counted, number, span

DIRECT = "certified-worst"


@dataclass(frozen=True)
class Contrast:
    """IMCB-Framework beside the first run of `certified-worst`, at one β."""

    dataset: Dataset
    model: str
    beta: float
    by_budgets: float  # the worst-off coverage
    direct: float
    upper: float  # no seeds of that number give the worst-off more
    ratio: float
    spread_change: float  # in percent

    @property
    def lift(self) -> float:
        return 100 * (self.direct / self.by_budgets - 1)


def contrasts(results: Results) -> list[Contrast]:
    found = []
    for dataset in results.datasets:
        for model in results.models:
            worst, spread = (
                results.curve(dataset, model, "imcb", m) for m in ("min_coverage", "spread")
            )
            found += [
                Contrast(
                    *(dataset, model, run.beta, worst[run.beta].value, run.min_coverage),
                    upper=run.certified_upper,
                    ratio=run.certified_ratio,
                    spread_change=100 * (run.spread / spread[run.beta].value - 1),
                )
                for run in results.rows(dataset, model, DIRECT).drop_duplicates("beta").itertuples()
                if run.beta in worst and worst[run.beta].value > 0
            ]
    return found


def finding(results: Results) -> str:
    if not (found := contrasts(results)):
        return ""
    further = sum(contrast.spread_change > 0 for contrast in found)
    return (
        "With as many seeds as IMCB-Framework, aiming at the worst-off community changes its "
        f"coverage by {span((c.lift for c in found), '+.0f')}, and the spread by "
        f"{span((c.spread_change for c in found), '+.0f')}: it spreads further in {further} of "
        f"{counted(len(found), 'case')}. Those seeds are proved to give the worst-off at least "
        f"{span((int(100 * c.ratio) for c in found), '.0f')} of the most that any seeds could."
    )


def table(results: Results) -> Block | None:
    rows = [
        [
            Cell(f"{c.dataset.title}, {model_title(c.model)}"),
            Cell(f"{c.beta:g}"),
            *(Cell(f"{share:.3f}", share) for share in (c.by_budgets, c.direct)),
            Cell(f"{math.ceil(1000 * c.upper) / 1000:.3f}"),  # rounded up, so that it still holds
            Cell(f"{math.floor(100 * c.ratio) / 100:.2f}"),
            Cell(number(c.spread_change, "+.1f")),
        ]
        for c in contrasts(results)
    ]
    groups = [("", 2), ("worst-off coverage", 3), (algorithm_title(DIRECT), 2)]
    headings = ["dataset", "β", "by budgets", "directly", "at most", "proved ratio", "spread (%)"]
    return Block("", groups, headings, rows) if rows else None
