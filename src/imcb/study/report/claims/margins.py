"""How an interval decides a case.

An interval decides only if it lies wholly on one side of a threshold. Two seeds can then differ in
whether they decide a case, but hardly ever in which way.
"""

from collections.abc import Iterable
from typing import NamedTuple

from imcb.study.report.claims.verdicts import Outcome
from imcb.study.report.results import Curve
from imcb.study.report.results.estimates import NEGLIGIBLE, Estimate, average, jointly


class Margin(NamedTuple):
    """The largest difference that is negligible, and how to print one."""

    size: float
    style: str
    unit: str

    def __str__(self) -> str:
        return f"{self.size:g}{self.unit}"

    def text(self, difference: Estimate) -> str:
        return difference.text(self.style, self.unit)


SPREAD = Margin(NEGLIGIBLE, "+.1f", "%")
COVERAGE = Margin(0.005, "+.3f", "")


def decided(holds: bool, fails: bool) -> Outcome:
    return Outcome.HOLDS if holds else Outcome.FAILS if fails else Outcome.UNCLEAR


def below(estimate: Estimate, limit: float) -> Outcome:
    return decided(estimate.high <= limit, estimate.low > limit)


def within(difference: Estimate, limit: float) -> Outcome:
    return all_of([below(difference, limit), below(difference.scaled(-1), limit)])


def ahead(lead: Estimate, margin: Margin) -> Outcome:
    if within(lead, margin.size) == Outcome.HOLDS:
        return Outcome.NEGLIGIBLE
    return decided(lead.low > margin.size, lead.high <= margin.size)


def all_of(conditions: Iterable[Outcome]) -> Outcome:
    """Combine conditions that must all hold. One that is shown not to decides by itself."""
    found = set(conditions)
    worst_first = (Outcome.FAILS, Outcome.NEGLIGIBLE, Outcome.UNCLEAR)
    return next((outcome for outcome in worst_first if outcome in found), Outcome.HOLDS)


def lead_rule(margin: Margin) -> str:
    return (
        f"We average the lead over the values of β, and a case holds if the interval of that mean "
        f"is above {margin}. The mean can hide a β at which the lead turns into a deficit. If such "
        f"a deficit is shown to exceed {margin}, the case holds only in part. If the runs cannot "
        f"tell whether it does, the case holds on average. A β is level if the two are shown to be "
        f"within {margin} of each other."
    )


def lead_over_beta(leads: Curve, margin: Margin) -> tuple[Outcome, dict[str, str]]:
    """Decide a case by `lead_rule`, and return the numbers to show for it."""
    mean, each = average(list(leads.values())), jointly(leads.values())
    front = sum(lead.low > margin.size for lead in each)
    behind = sum(lead.high < -margin.size for lead in each)
    level = sum(ahead(lead, margin) == Outcome.NEGLIGIBLE for lead in each)
    outcome = ahead(mean, margin)
    if outcome == Outcome.HOLDS and behind:
        outcome = Outcome.IN_PART
    elif outcome == Outcome.HOLDS and any(e.high < 0 and e.low < -margin.size for e in each):
        outcome = Outcome.ON_AVERAGE  # behind at some β, and perhaps by more than the margin
    counts = {"ahead": front, "level": level, "behind": behind}
    counts["unclear"] = len(each) - sum(counts.values())
    by_beta = ", ".join(f"{count} {word}" for word, count in counts.items() if count)
    return outcome, {"mean lead": margin.text(mean), "values of β": by_beta}
