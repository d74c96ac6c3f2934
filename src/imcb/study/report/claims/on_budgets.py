"""The claims about what community budgets buy in balance, and what they cost in spread."""

from collections.abc import Iterator

from imcb.study.report.analysis import optimum
from imcb.study.report.claims.margins import (
    COVERAGE,
    ahead,
    all_of,
    below,
    lead_over_beta,
    lead_rule,
)
from imcb.study.report.claims.scope import OTHER_BETAS, SMALL, Series, all_series, with_scope
from imcb.study.report.claims.verdicts import Claim
from imcb.study.report.results import Curve, Dataset, Results, algorithm_title, published
from imcb.study.report.results.estimates import jointly
from imcb.support.messages import listing, span

# The paper speaks of very low coverage and of no significant loss, but gives no number for either.
STARVED = 0.05
SMALL_LOSS = 5  # percent of spread; the paper calls a smaller gain, from Δt = 0.5 to 0.2, large


def _balance(results: Results, total: str) -> Iterator[tuple[Series, Curve]]:
    for series in all_series(results, models=("ic",)):
        ours, theirs = (series.curve(a, "coverage_ratio") for a in ("imcb", total))
        if leads := {beta: ours[beta] - theirs[beta] for beta in ours if beta in theirs}:
            yield series, leads


def balances(results: Results, total: str) -> Claim:
    claim = Claim(
        "balance",
        "Communities are reached better, on average, with their own budgets than with one total",
        "Figure 5",
        "The lead is the coverage ratio γ (the mean over communities of the share reached) of "
        f"IMCB-Framework minus that of {algorithm_title(total)}. {lead_rule(COVERAGE)}",
        f"imcb and {total} under IC on {SMALL}",
        [
            series.case(*lead_over_beta(leads, COVERAGE), *leads.values())
            for series, leads in _balance(results, total)
        ],
    )
    return with_scope(results, claim, models=("ic",), algorithms=("imcb", total))


def balances_most_when_scarce(results: Results, total: str) -> Claim:
    cases = []
    for series, leads in _balance(results, total):
        if len(leads) > 1:
            scarce, ample = leads[min(leads)], leads[max(leads)]
            shown = {"difference": scarce - ample, "at the smallest β": scarce}
            numbers = {heading: COVERAGE.text(lead) for heading, lead in shown.items()}
            outcome = all_of(ahead(lead, COVERAGE) for lead in shown.values())
            cases.append(series.case(outcome, numbers, scarce))
    claim = Claim(
        "balance-small-beta",
        "Communities gain most from their own budgets when seeds are few",
        "Figure 5",
        f"A case holds if the lead in coverage ratio over {algorithm_title(total)} at the smallest "
        f"β, and its excess over the lead at the largest β, have intervals above {COVERAGE}.",
        f"imcb and {total} under IC on {SMALL}, at two or more β",
        cases,
    )
    return with_scope(results, claim, models=("ic",), algorithms=("imcb", total))


def starves(results: Results, total: str) -> Claim:
    cases = []
    for series in all_series(results, models=("ic",)):
        theirs, ours = (series.curve(a, "min_coverage") for a in (total, "imcb"))
        if theirs:
            beta = min(theirs)
            numbers = {
                "worst-off coverage": theirs[beta].text(".3f"),
                "at β": f"{beta:g}",
                "with IMCB-Framework": ours[beta].text(".3f") if beta in ours else "",
            }
            cases.append(series.case(below(theirs[beta], STARVED), numbers, theirs[beta]))
    claim = Claim(
        "starved",
        "With few seeds, one total budget all but misses some communities",
        "Section 6.3",
        f"A case holds if, at the smallest β, the coverage that {algorithm_title(total)} gives its "
        f"worst-off community has an interval below {STARVED}.",
        f"{total} under IC on {SMALL}",
        cases,
    )
    return with_scope(results, claim, models=("ic",), algorithms=[total])


def costs_little(results: Results, greedy: str, total: str) -> Claim:
    cases = []
    for series in all_series(results, papers=(1, 2, 3)):
        leads = series.leads(greedy, total)
        for beta, lead in zip(leads, jointly(leads.values()), strict=True):
            place = series._replace(
                label=f"{series.label.removesuffix(OTHER_BETAS)}, β = {beta:g}",
                off_grid=series.off_grid or series.dataset.paper == 3,
            )
            loss = lead.scaled(-1)
            cases.append(place.case(below(loss, SMALL_LOSS), {"loss": loss.text(unit="%")}, lead))
    claim = Claim(
        "small-loss",
        f"Community budgets cost little spread: less than {SMALL_LOSS}%",
        "Section 6.3",
        f"The loss is how much less {algorithm_title(greedy)} spreads than with a total budget. A "
        f"β holds if its interval is below {SMALL_LOSS}%, which is our limit, since the paper "
        "sets none. The intervals of one dataset and model hold together with 95% confidence. The "
        "paper shows only IC, but makes the claim in general, so LT counts too. Dataset-3 does not "
        "count.",
        f"{greedy} and {total} on {SMALL}",
        cases,
        [*_proved_losses(results), *_loss_apart(results, greedy, total)] if cases else [],
    )
    return with_scope(results, claim, algorithms=(greedy, total))


def why_apart(results: Results, dataset: Dataset) -> str:
    """Say why the price of community budgets on Dataset-3 is no evidence against the paper."""
    seeds = results.total_budgets(dataset).get(published.BETAS[3][0])
    if dataset.paper != 3 or not seeds:
        return ""
    return (
        f"On {dataset.title}, {seeds:,} seeds must cover {dataset.communities:,} communities, and "
        "the paper never ran a total budget there."
    )


def _loss_apart(results: Results, greedy: str, total: str) -> list[str]:
    on_grid = [series for series in all_series(results, papers=(3,)) if not series.off_grid]
    losses = [-lead.value for series in on_grid for lead in series.leads(greedy, total).values()]
    if not losses:
        return []
    reason = why_apart(results, on_grid[0].dataset)
    return [f"{reason} Its loss of {span(losses)} stands beside the verdict and not in it."]


def _proved_losses(results: Results) -> list[str]:
    large = (p for p in optimum.prices(results) if p.at_least > SMALL_LOSS and p.dataset.paper != 3)
    if places := listing(dict.fromkeys(price.dataset.title for price in large)):
        return [
            f"On {places}, even the best seeds are proved to lose over {SMALL_LOSS}% at some β."
        ]
    return []
