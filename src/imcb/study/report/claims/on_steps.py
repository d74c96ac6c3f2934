"""The claims about the step Δt.

Rounding scatters the spread by more than a small Δt changes it, so the rules read F(x(1)): the
value before rounding, which every Δt reaches on the same RR sets. The rounded seeds, scored on
fresh cascades, can only overrule it.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from imcb.study.report.claims.margins import SPREAD, ahead, within
from imcb.study.report.claims.scope import SMALL, Series, all_series, with_scope
from imcb.study.report.claims.verdicts import Case, Claim, Outcome, count_up
from imcb.study.report.results import Results, published
from imcb.study.report.results.estimates import Estimate

SETTLED_DT = 0.1
_OVERRULING_RISK = 0.01  # overruling the more precise number takes stronger evidence
_CONTROL = "To check that this rule can fail, we also apply it to Δt = 0.2, where it"
_WHY_F = (
    "The step Δt is one divided by the number of steps. The gain is measured before the fractions "
    "are rounded to seeds, because rounding adds more scatter than a small Δt gains. A case also "
    "fails if the rounded seeds contradict it."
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
    """Go from each Δt to the next that is at most half of it, so that a dense sweep is no easier.

    The paper's own Δt are paired among themselves first, so that further ones change no verdict.
    """
    for series in (series for series in all_series(results) if not series.off_grid):
        paper = series.dataset.paper
        fractions = results.sweeps(series.dataset, series.model, "fractional")
        for beta, spreads in results.sweeps(series.dataset, series.model).items():
            at_its_beta = paper is None or beta == published.STEP_BETAS[paper]
            on_grid = [dt for dt in spreads if at_its_beta and (not paper or dt in published.STEPS)]
            pairs = _halvings(on_grid)
            for dt, fine in dict.fromkeys([*pairs, *_halvings(list(spreads))]):
                label = f"{series.label}, β = {beta:g}"
                place = series._replace(label=label, off_grid=(dt, fine) not in pairs)
                gains = (by[fine].lead_over(by[dt]) for by in (fractions[beta], spreads))
                yield _Refinement(place, dt, fine, *gains)


def _halvings(steps: list[float]) -> list[tuple[float, float]]:
    """Pair each Δt with the largest one that is at most half of it.

    >>> _halvings([0.1, 0.2, 0.25, 0.5])
    [(0.5, 0.25), (0.25, 0.1), (0.2, 0.1)]
    """
    finer = {dt: [other for other in steps if other <= dt / 2] for dt in steps}
    return [(dt, max(finer[dt])) for dt in sorted(steps, reverse=True) if finer[dt]]


def _cases(steps: list[_Refinement], test: Callable[[Estimate], Outcome]) -> list[Case]:
    cases = []
    for step in steps:
        # The intervals of the cases that count are widened together, whatever else has run.
        alike = sum(_counts(other) == _counts(step) for other in steps)
        rounded = replace(step.rounded, risk=_OVERRULING_RISK / alike)
        overruled = test(rounded) in (Outcome.FAILS, Outcome.NEGLIGIBLE)
        numbers = {
            "gain": step.fractional.text("+.2f", "%"),
            "from Δt": f"{step.coarse:g} to {step.fine:g}",
            "after rounding": SPREAD.text(step.rounded),
        }
        outcome = test(rounded if overruled else step.fractional)
        cases.append(step.series.case(outcome, numbers, step.rounded))
    return cases


def _counts(step: _Refinement) -> bool:
    return step.series.dataset.paper is not None and not step.series.off_grid


def coarse_steps_hurt(results: Results) -> Claim:
    steps = [step for step in _refinements(results) if (step.coarse, step.fine) == (0.5, 0.2)]
    claim = Claim(
        "coarse-dt",
        "The paper's method spreads further with five steps than with two",
        "Figures 2 and 3",
        f"A case holds if going from Δt = 0.5 to 0.2 is shown to gain more than {SPREAD}. {_WHY_F}",
        f"imcb at both Δt on {SMALL}",
        _cases(steps, lambda gain: ahead(gain, SPREAD)),
    )
    return with_scope(results, claim, algorithms=["imcb"])


def settles(results: Results) -> Claim:
    def cases(steps: list[_Refinement]) -> list[Case]:
        return _cases(steps, lambda gain: within(gain, SPREAD.size))

    steps = list(_refinements(results))
    settled = cases([step for step in steps if step.coarse <= SETTLED_DT])
    control = [c for c in cases([step for step in steps if step.coarse == 0.2]) if c.counts]
    claim = Claim(
        "settles",
        "More than ten steps change the method's spread very little",
        "Figures 2 and 3",
        f"A case starts from a Δt of {SETTLED_DT} or less, and at least doubles the number of "
        f"steps. It holds if the interval of the gain lies within ±{SPREAD}. {_WHY_F}",
        f"imcb at a Δt of {SETTLED_DT} or less, and at half of it or less, on {SMALL}",
        settled,
        [f"{_CONTROL} {count_up(control)}."] if settled and control else [],
    )
    return with_scope(results, claim, algorithms=["imcb"])
