"""How well community budgets serve the worst-off community, against aiming at it directly."""

from dataclasses import dataclass

from imcb.study.report.results import Dataset, Results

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
    for dataset in filter(results.betas, results.datasets):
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
