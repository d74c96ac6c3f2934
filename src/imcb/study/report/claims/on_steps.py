"""The claims about the step Δt.

Rounding scatters the spread by more than a small Δt changes it, so the rules read F(x(1)): the
value before rounding, which every Δt reaches on the same RR-T-sets. The rounded seeds, scored on
fresh cascades, can only overrule it.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from imcb.study.report.claims.margins import SPREAD, ahead, within
from imcb.study.report.claims.scope import SMALL, Series, all_series, with_scope
from imcb.study.report.claims.verdicts import Case, Claim, Outcome, count_up
from imcb.study.report.estimates import Estimate, jointly
from imcb.study.report.results import Results

SETTLED_DT = 0.1
_WHY_F = (
    "The gain is in F(x(1)), the spread before rounding, since rounding scatters more than a small "
    "Δt gains. A case also fails if the rounded seeds contradict it."
)


@dataclass(frozen=True)
class _Refinement:
    """What going from one Δt to a finer one gains, in percent."""

    series: Series
    coarse: float
    fine: float
    fractional: Estimate
    rounded: Estimate


def _refinements(results: Results) -> Iterator[_Refinement]:
    """From each Δt to the next that is at most half of it, so that a dense sweep is no easier."""
    for series in all_series(results):
        fractions = results.sweeps(series.dataset, series.model, "fractional")
        for beta, spreads in results.sweeps(series.dataset, series.model).items():
            place = series._replace(label=f"{series.label}, β = {beta:g}")
            for dt in sorted(spreads, reverse=True):
                if fine := max((other for other in spreads if other <= dt / 2), default=0):
                    gains = (by[fine].lead_over(by[dt]) for by in (fractions[beta], spreads))
                    yield _Refinement(place, dt, fine, *gains)


def _cases(steps: list[_Refinement], test: Callable[[Estimate], Outcome]) -> list[Case]:
    cases = []
    # Overruling the more precise number takes stronger evidence.
    checks = jointly((step.rounded for step in steps), risk=0.01)
    for step, rounded in zip(steps, checks, strict=True):
        overruled = test(rounded) in (Outcome.FAILS, Outcome.NEGLIGIBLE)
        numbers = {
            "gain": step.fractional.text("+.2f", "%"),
            "from Δt": f"{step.coarse:g} to {step.fine:g}",
            "after rounding": SPREAD.text(step.rounded),
        }
        outcome = test(rounded if overruled else step.fractional)
        cases.append(step.series.case(outcome, numbers, step.rounded))
    return cases


def coarse_steps_hurt(results: Results) -> Claim:
    steps = [step for step in _refinements(results) if (step.coarse, step.fine) == (0.5, 0.2)]
    claim = Claim(
        "coarse-dt",
        "Δt = 0.2 does better than Δt = 0.5",
        "Figures 2 and 3",
        f"A case holds if the interval of the gain is above {SPREAD}. {_WHY_F}",
        f"imcb at both Δt on {SMALL}",
        _cases(steps, lambda gain: ahead(gain, SPREAD)),
    )
    return with_scope(results, claim)


def settles(results: Results) -> Claim:
    def cases(steps: list[_Refinement]) -> list[Case]:
        return _cases(steps, lambda gain: within(gain, SPREAD.size))

    steps = list(_refinements(results))
    settled = cases([step for step in steps if step.coarse <= SETTLED_DT])
    control = [c for c in cases([step for step in steps if step.coarse == 0.2]) if c.counts]
    claim = Claim(
        "settles",
        f"Results settle for Δt ≤ {SETTLED_DT}",
        "Figures 2 and 3",
        f"Each Δt of {SETTLED_DT} or less holds if the next one that is at most half of it gains "
        f"next to nothing: the interval lies within ±{SPREAD}. {_WHY_F}",
        f"imcb at a Δt of {SETTLED_DT} or less, and at half of it or less, on {SMALL}",
        settled,
        [f"As a control, the rule at Δt = 0.2 {count_up(control)}."] if settled and control else [],
    )
    return with_scope(results, claim)
