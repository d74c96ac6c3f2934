"""Each algorithm against the reference, in percent of the reference's spread.

On one dataset, the interval covers replicates and scoring, as in the verdicts. Over all datasets
the unit is the network, since its weights and budgets are no fresh evidence about other networks.
That interval comes from Wilcoxon's signed-rank test, as Demšar advises (JMLR 7, 2006). The
intervals of one kind are widened so that they hold together (Bonferroni).
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import count
from statistics import fmean

import numpy as np

from imcb.study.report.claims.margins import SPREAD
from imcb.study.report.estimates import RISK, average
from imcb.study.report.ranking.scores import Instance, Scores
from imcb.support.messages import number

OUTCOMES = ("better", "worse", "negligible", "unclear")


@dataclass(frozen=True)
class Difference:
    """A lead with its interval, which is unbounded if the runs cannot give one."""

    value: float = math.nan  # if the two finished on no instance in common
    low: float = -math.inf
    high: float = math.inf
    instances: int = 0  # on which both finished a run
    failures: int = 0  # of either; the lead is that of the runs that finished
    other_budgets: bool = False  # whether one had a total where the other had community budgets

    @property
    def outcome(self) -> str:
        if self.low > SPREAD.size:
            return "better"
        if self.high < -SPREAD.size:
            return "worse"
        return "negligible" if max(-self.low, self.high) <= SPREAD.size else "unclear"

    @property
    def bounded(self) -> bool:
        return math.isfinite(self.high - self.low)

    def text(self, unit: str = "") -> str:
        value, low, high = (number(x, "+.1f") for x in (self.value, self.low, self.high))
        return f"{value}{unit}" + f" [{low}, {high}]" * self.bounded if self.instances else "–"


def difference(
    scores: Scores, instances: Iterable[Instance], algorithm: str, rival: str, risk: float
) -> Difference:
    """Average the algorithm's lead over those instances on which both were tried."""
    leads, leeways, failures, other_budgets = [], [], 0, False
    for instance in instances:
        if {algorithm, rival} <= scores.on[instance].keys():
            ours, theirs = scores.on[instance][algorithm], scores.on[instance][rival]
            failures += ours.failures + theirs.failures
            freer = scores.is_freer(instance, algorithm), scores.is_freer(instance, rival)
            other_budgets |= freer[0] != freer[1]
            if ours.spread and theirs.spread and theirs.spread.value > 0:
                leads.append(ours.spread.lead_over(theirs.spread))
                ratio = ours.spread.value / theirs.spread.value
                leeway = ours.leeway + theirs.leeway
                leeways.append(leeway * ratio if math.isfinite(leeway) else leeway)
    if not leads:
        return Difference(failures=failures)
    mean = replace(average(leads), risk=risk)
    margin = mean.margin + fmean(leeways)
    low, high = mean.value - margin, mean.value + margin
    return Difference(mean.value, low, high, len(leads), failures, other_budgets)


def by_dataset(scores: Scores, reference: str) -> dict[tuple[str, str, str], Difference]:
    """Compare every other algorithm with the reference, by dataset, model and algorithm."""
    tried = {
        (*cell, name): instances
        for cell, instances in scores.cells().items()
        for name in scores.results.variants
        if name != reference and any(name in scores.on[instance] for instance in instances)
    }
    return {
        key: difference(scores, instances, key[2], reference, RISK / len(tried))
        for key, instances in tried.items()
    }


def over_networks(
    scores: Scores, differences: dict[tuple[str, str, str], Difference]
) -> dict[tuple[str, str], Difference]:
    """Combine the differences of `by_dataset`, for each model and algorithm."""
    grouped = defaultdict[tuple[str, str], dict[str, Difference]](dict)
    for (dataset, model, name), found in differences.items():
        grouped[model, name][dataset] = found
    combined = {}
    for key, by_name in grouped.items():
        leads = defaultdict(list)
        for dataset, found in by_name.items():
            if found.instances:
                leads[scores.networks[dataset]].append(found.value)
        combined[key] = Difference(
            *signed_rank_interval(list(map(fmean, leads.values())), RISK / len(grouped)),
            instances=sum(found.instances for found in by_name.values()),
            failures=sum(found.failures for found in by_name.values()),
            other_budgets=any(found.other_budgets for found in by_name.values()),
        )
    return combined


def signed_rank_interval(values: Sequence[float], risk: float) -> tuple[float, float, float]:
    """Return Hodges and Lehmann's centre, and the shifts that Wilcoxon's test does not reject.

    The test's statistic counts the averages of two values that lie beyond a shift. So the interval
    leaves out as many averages at each end as chance alone would put there at this risk.
    """
    if not values:
        return math.nan, -math.inf, math.inf
    averages = np.sort(np.add.outer(values, values)[np.triu_indices(len(values))] / 2)
    chances = np.ones(1)  # of each sum of ranks, if every rank counts or not by the toss of a coin
    for rank in range(1, len(values) + 1):
        chances = (np.pad(chances, (0, rank)) + np.pad(chances, (rank, 0))) / 2
    beyond = int(np.sum(chances.cumsum() <= risk / 2))
    ends = [-math.inf, *averages.tolist(), math.inf]
    return float(np.median(averages)), ends[beyond], ends[-1 - beyond]


def fewest_networks(comparisons: int) -> int:
    """Return how many networks must all agree before that is more than chance.

    >>> fewest_networks(1), fewest_networks(11)
    (6, 9)
    """
    return next(n for n in count(1) if 2**-n <= RISK / max(comparisons, 1) / 2)
