"""The claims of Section 6.3: how the algorithms compare, and how Δt matters."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from imcb.study.report import matching, published
from imcb.study.report.claims.verdicts import Case, Claim, Verdict, outcome
from imcb.study.report.estimates import Estimate, average
from imcb.study.report.optimum import shares
from imcb.study.report.results import Curve, Dataset, Results, algorithm_title, model_title
from imcb.support.messages import listing

GUARANTEE = 100 * (1 - 1 / math.e)
SETTLED_DT = 0.1
SETTLED_SHARE = 0.01  # of the nodes: the error ε that the paper accepts in any estimate of spread
_BOTH_MODELS = ("ic", "lt")
_SMALL = "Dataset-1 or Dataset-2"
_LEAD_RULE = (
    "holds if its mean over β has a 95% interval above zero and no single β has one below zero. "
    "It holds in part if the mean is ahead but some β is behind."
)

Series = tuple[Dataset, str, str]  # with its model and its label


def _series(
    results: Results, papers: Sequence[int] = (1, 2), models: Sequence[str] = _BOTH_MODELS
) -> Iterator[Series]:
    """What the paper made a claim about, and everything run on networks that are not its own."""
    for dataset in results.datasets:
        for model in results.models:
            own = (
                dataset.paper is None and 1 in papers
            )  # a claim on Dataset-3 alone has no parallel
            if own or (dataset.paper in papers and model in models):
                yield dataset, model, f"{dataset.title}, {model_title(model)}"


def with_scope(
    results: Results,
    claim: Claim,
    papers: Sequence[int] = (1, 2),
    models: Sequence[str] = _BOTH_MODELS,
) -> Claim:
    """Note where the grid behind a verdict is narrower than the paper's, or set up otherwise."""
    tested = list(dict.fromkeys(case.dataset for case in claim.counted))
    if not tested:
        return claim
    missing = [f"Dataset-{n}" for n in papers if n not in {dataset.paper for dataset in tested}]
    missing += [model_title(model) for model in models if model not in results.models]
    notes = [f"This grid leaves out {listing(missing)}."] if missing else []
    differences = [text for d in tested for text in matching.other_problem(results, d)]
    differences += matching.other_parameters(results)
    for dataset in tested:
        if (betas := tuple(results.betas(dataset))) != published.BETAS[dataset.paper or 0]:
            differences.append(f"{dataset.title} ran at β = {listing(f'{b:g}' for b in betas)}")
    if differences:
        notes.append(f"Unlike in the paper, {'; '.join(dict.fromkeys(differences))}.")
    return replace(claim, notes=[*claim.notes, *notes])


def _lead_case(series: Series, leads: Curve, style: str = "+.1f", unit: str = "%") -> Case:
    mean = average(list(leads.values()))
    ahead = sum(lead.low > 0 for lead in leads.values())
    behind = sum(lead.high < 0 for lead in leads.values())
    verdict = outcome(True, not behind) if mean.low > 0 else Verdict.NOT_REPRODUCED
    counts = {"ahead": ahead, "unclear": len(leads) - ahead - behind, "behind": behind}
    by_beta = ", ".join(f"{count} {word}" for word, count in counts.items() if count)
    numbers = {"mean lead": mean.text(style, unit), "values of β": by_beta}
    return Case(
        series[0], series[2], verdict, numbers, mean.run_once, possible=mean.high > 0 and not behind
    )


def _above_zero(dataset: Dataset, label: str, numbers: dict[str, str], *leads: Estimate) -> Case:
    """A case that holds if every one of the leads has its interval above zero."""
    verdict = outcome(all(lead.low > 0 for lead in leads))
    possible = all(lead.high > 0 for lead in leads)
    return Case(dataset, label, verdict, numbers, leads[0].run_once, possible=possible)


def beats(
    results: Results,
    key: str,
    statement: str,
    source: str,
    pair: tuple[str, str],
    papers: Sequence[int] = (1, 2),
    models: Sequence[str] = _BOTH_MODELS,
) -> Claim:
    """The first algorithm of `pair` spreads further than the second."""
    cases = [
        _lead_case(series, leads)
        for series in _series(results, papers, models)
        if (leads := results.leads(series[0], series[1], *pair))
    ]
    winner, rival = map(algorithm_title, pair)
    rule = f"The lead is how much further {winner} spreads than {rival}. A case {_LEAD_RULE}"
    where = listing((f"Dataset-{paper}" for paper in papers), "or")
    needs = f"{listing(pair)} under {listing(map(model_title, models), 'or')} on {where}"
    return with_scope(results, Claim(key, statement, source, rule, needs, cases), papers, models)


def _paired_betas(first: Curve, second: Curve) -> list[tuple[float, float]]:
    """Figure 4 sets each β of Dataset-2 against twice that β on Dataset-1."""
    return [(one, two) for one in first for two in second if math.isclose(one, 2 * two)]


def gap_grows(results: Results, greedy: str) -> Claim:
    first, second = results.paper_dataset(1), results.paper_dataset(2)
    cases = []
    for model in _BOTH_MODELS:
        if first is None or second is None:
            break
        small, large = (
            results.leads(dataset, model, "imcb", greedy) for dataset in (first, second)
        )
        if pairs := _paired_betas(small, large):
            on_first = average([small[beta] for beta, _ in pairs])
            on_second = average([large[beta] for _, beta in pairs])
            growth = on_second - on_first
            numbers = {
                "difference, in points": growth.text("+.1f"),
                "lead on Dataset-1": on_first.text("+.1f", "%"),
                "lead on Dataset-2": on_second.text("+.1f", "%"),
            }
            cases.append(_above_zero(second, model_title(model), numbers, growth, on_second))
    claim = Claim(
        "gap",
        "The lead over Greedy is larger on Dataset-2",
        "Figure 4",
        f"The lead over {algorithm_title(greedy)} is averaged over β. A model holds if the 95% "
        "intervals of the lead on Dataset-2, and of its excess over the lead on Dataset-1, are "
        "both above zero. A growing deficit does not count as a growing lead.",
        f"imcb and {greedy} on Dataset-2, and on Dataset-1 at twice the β",
        cases,
    )
    return with_scope(results, claim, papers=(2,))


def _balance(results: Results, total: str) -> Iterator[tuple[Series, Curve]]:
    for series in _series(results, models=("ic",)):
        ours, theirs = (results.curve(*series[:2], a, "coverage_ratio") for a in ("imcb", total))
        if leads := {beta: ours[beta] - theirs[beta] for beta in ours if beta in theirs}:
            yield series, leads


def balances(results: Results, total: str) -> Claim:
    claim = Claim(
        "balance",
        "Community budgets balance coverage better than a total budget",
        "Figure 5",
        "The lead is the coverage ratio γ (the mean over communities of the share reached) of "
        f"IMCB-Framework minus that of {algorithm_title(total)}. A case {_LEAD_RULE}",
        f"imcb and {total} under IC on {_SMALL}",
        [_lead_case(series, leads, "+.3f", "") for series, leads in _balance(results, total)],
    )
    return with_scope(results, claim, models=("ic",))


def balances_most_when_scarce(results: Results, total: str) -> Claim:
    cases = []
    for (dataset, _, label), leads in _balance(results, total):
        if len(leads) > 1:
            scarce, ample = leads[min(leads)], leads[max(leads)]
            shown = {"difference": scarce - ample, "at the smallest β": scarce}
            numbers = {heading: lead.text("+.3f") for heading, lead in shown.items()}
            cases.append(_above_zero(dataset, label, numbers, *shown.values()))
    claim = Claim(
        "balance-small-beta",
        "The gain in balance is largest at small β",
        "Figure 5",
        f"A case holds if the lead in coverage ratio over {algorithm_title(total)} at the smallest "
        "β, and its excess over the lead at the largest β, have 95% intervals above zero.",
        f"imcb and {total} under IC on {_SMALL}, at two or more β",
        cases,
    )
    return with_scope(results, claim, models=("ic",))


def _sweeps(results: Results) -> Iterator[tuple[Series, Curve]]:
    for dataset, model, label in _series(results):
        for beta, spreads in results.sweeps(dataset, model).items():
            yield (dataset, model, f"{label}, β = {beta:g}"), spreads


def coarse_steps_hurt(results: Results) -> Claim:
    cases = []
    for (dataset, _, label), spreads in _sweeps(results):
        if {0.2, 0.5} <= spreads.keys():
            gain = spreads[0.2].lead_over(spreads[0.5])
            cases.append(_above_zero(dataset, label, {"gain": gain.text("+.1f", "%")}, gain))
    claim = Claim(
        "coarse-dt",
        "Δt = 0.2 does better than Δt = 0.5",
        "Figures 2 and 3",
        "A case holds if the gain in spread has a 95% interval above zero.",
        f"imcb at both Δt on {_SMALL}",
        cases,
    )
    return with_scope(results, claim)


def settles(results: Results) -> Claim:
    cases = []
    for (dataset, _, label), spreads in _sweeps(results):
        finest, margin = min(spreads), SETTLED_SHARE * dataset.nodes
        for dt in sorted((dt for dt in spreads if finest < dt <= SETTLED_DT), reverse=True):
            change = spreads[finest] - spreads[dt]
            numbers = {
                "nodes gained": change.text("+.1f"),
                "from Δt": f"{dt:g} to {finest:g}",
                "allowed": f"±{margin:.1f}",
            }
            verdict = outcome(-margin <= change.low and change.high <= margin)
            possible = -margin <= change.high and change.low <= margin
            cases.append(Case(dataset, label, verdict, numbers, change.run_once, possible=possible))
    claim = Claim(
        "settles",
        f"Results settle for Δt ≤ {SETTLED_DT}",
        "Figures 2 and 3",
        f"Each Δt of {SETTLED_DT} or less is compared with the finest one run. It holds if the "
        f"whole 95% interval of the change in spread lies within {SETTLED_SHARE:.0%} of the "
        "network's nodes, the error ε that the paper accepts in an estimate.",
        f"imcb at two or more Δt of {SETTLED_DT} or less, on {_SMALL}",
        cases,
    )
    return with_scope(results, claim)


def meets_guarantee(results: Results) -> Claim:
    cases = []
    for dataset, model, label in _series(results, papers=(1, 2, 3)):
        if by_beta := shares(results, dataset, model, "imcb"):
            beta, worst = min(by_beta.items(), key=lambda item: item[1].low)
            numbers = {"lowest share": worst.text(unit="%"), "at β": f"{beta:g}"}
            verdict = outcome(*(share.low >= GUARANTEE for share in by_beta.values()))
            cases.append(Case(dataset, label, verdict, numbers, worst.run_once))
    claim = Claim(
        "guarantee",
        "IMCB-Framework reaches 1 − 1/e of the optimum",
        "Section 7",
        "The share is its spread over the certified upper bound on the optimum. A case holds if "
        f"the share's 95% interval lies above {GUARANTEE:.1f}% at every β.",
        "imcb and certified on a dataset of the paper",
        cases,
    )
    return with_scope(results, claim, papers=(1, 2, 3))
