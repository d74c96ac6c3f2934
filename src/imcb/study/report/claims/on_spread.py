"""The claims about how far the algorithms spread, against each other and against the optimum."""

import math
from collections.abc import Sequence

from imcb.study.report.analysis import optimum
from imcb.study.report.claims.margins import (
    SPREAD,
    ahead,
    all_of,
    decided,
    lead_over_beta,
    lead_rule,
)
from imcb.study.report.claims.scope import BOTH_MODELS, all_series, with_scope
from imcb.study.report.claims.verdicts import Case, Claim, Verdict, count_up, tally
from imcb.study.report.results import Curve, Results, algorithm_title, model_title
from imcb.study.report.results.estimates import average, jointly
from imcb.support.messages import listing

GUARANTEE = 100 * (1 - 1 / math.e)


def beats(
    results: Results,
    key: str,
    statement: str,
    source: str,
    pair: tuple[str, str],
    papers: Sequence[int] = (1, 2),
    models: Sequence[str] = BOTH_MODELS,
) -> Claim:
    """Judge the claim that the first algorithm of `pair` spreads further than the second."""
    cases = [
        series.case(*lead_over_beta(leads, SPREAD), *leads.values())
        for series in all_series(results, papers, models)
        if (leads := series.leads(*pair))
    ]
    winner, rival = map(algorithm_title, pair)
    rule = f"The lead is how much further {winner} spreads than {rival}. {lead_rule(SPREAD)}"
    where = listing((f"Dataset-{paper}" for paper in papers), "or")
    needs = f"{listing(pair)} under {listing(map(model_title, models), 'or')} on {where}"
    claim = Claim(key, statement, source, rule, needs, cases)
    return with_scope(results, claim, papers, models, pair)


def _paired_betas(first: Curve, second: Curve) -> list[tuple[float, float]]:
    """Pair each β of Dataset-2 with twice that β on Dataset-1, as Figure 4 does."""
    return [(one, two) for one in first for two in second if math.isclose(one, 2 * two)]


def gap_grows(results: Results, greedy: str) -> Claim:
    cases = []
    for second in all_series(results, papers=(2,)):
        if (dataset := results.paper_dataset(1)) is None:
            break
        small = results.leads(dataset, second.model, "imcb", greedy)
        large = second.leads("imcb", greedy)
        if pairs := _paired_betas(small, large):
            on_first = average([small[beta] for beta, _ in pairs])
            on_second = average([large[beta] for _, beta in pairs])
            growth = on_second - on_first
            numbers = {
                "difference, in points": growth.text("+.1f"),
                "lead on Dataset-1": on_first.text("+.1f", "%"),
                "lead on Dataset-2": on_second.text("+.1f", "%"),
            }
            outcome = all_of(ahead(lead, SPREAD) for lead in (growth, on_second))
            label = second.label.removeprefix(f"{second.dataset.title}, ")
            cases.append(second._replace(label=label).case(outcome, numbers, growth))
    claim = Claim(
        "gap",
        "The method's lead over Greedy is larger on the middle-sized network than on the smallest",
        "Figure 4",
        f"The lead over {algorithm_title(greedy)} is averaged over β. A model holds if the "
        "intervals of the lead on Dataset-2, and of its excess over the lead on Dataset-1, are "
        f"both above {SPREAD}. A growing deficit does not count as a growing lead.",
        f"imcb and {greedy} on Dataset-2, and on Dataset-1 at twice the β",
        cases,
    )
    return with_scope(results, claim, papers=(2,), algorithms=("imcb", greedy))


def _guarantee_cases(results: Results, name: str) -> list[Case]:
    cases = []
    for series in all_series(results, papers=(1, 2, 3)):
        if shares := series.within(optimum.shares(results, series.dataset, series.model, name)):
            bounds = optimum.bounds(results, series.dataset, series.model, pooled=False)
            # A loose upper bound refutes nothing: only falling short of the lower one does.
            shares = dict(zip(shares, jointly(shares.values()), strict=True))
            outcome = all_of(
                decided(
                    share.low >= GUARANTEE,
                    share.high * bounds[beta].upper < GUARANTEE * bounds[beta].lower,
                )
                for beta, share in shares.items()
            )
            beta, worst = min(shares.items(), key=lambda item: item[1].low)
            numbers = {"lowest share": worst.text(unit="%"), "at β": f"{beta:g}"}
            cases.append(series.case(outcome, numbers, worst))
    return cases


def meets_guarantee(results: Results) -> Claim:
    cases, notes = _guarantee_cases(results, "imcb"), []
    if cases and (control := [case for case in _guarantee_cases(results, "degree") if case.counts]):
        notes.append(f"For Max-Degree, which has no guarantee, the same rule {count_up(control)}.")
        if tally(control) == Verdict.REPRODUCED:
            notes.append("So these networks are easy, and pass the test with simple seeds too.")
    claim = Claim(
        "guarantee",
        "The paper's method reaches at least 63% (1 − 1/e) of the best possible spread",
        "Section 7",
        "The share is its spread divided by a proved bound on the best possible. A case holds if "
        f"the share's interval lies above {GUARANTEE:.1f}% at every β. One certified run will do, "
        "since its bound is proved whichever seeds it finds.",
        "imcb and certified on a dataset of the paper",
        cases,
        notes,
    )
    return with_scope(results, claim, papers=(1, 2, 3), algorithms=("imcb", "certified"))
