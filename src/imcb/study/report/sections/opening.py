"""The opening of the replication: its main finding in plain words, and the numbers behind that.

Each sentence is said only if the study shows it, so another grid or seed gets another opening.
"""

from collections.abc import Sequence

from imcb.study.report.analysis import gap_to_tables, matching
from imcb.study.report.analysis import optimum
from imcb.study.report.analysis import sweeps
from imcb.study.report.analysis import worst_off
from imcb.study.report.claims.catalogue import GREEDIES
from imcb.study.report.claims.margins import SPREAD, within
from imcb.study.report.claims.on_argument import advantage
from imcb.study.report.claims.on_budgets import why_apart
from imcb.study.report.claims.on_spread import GUARANTEE
from imcb.study.report.claims.verdicts import Claim, Outcome, Verdict
from imcb.study.report.results.estimates import average, jointly
from imcb.study.report.results import Results, algorithm_title
from imcb.support.messages import counted, listing, span


def caution(results: Results) -> str:
    """Say what a reader must know before any verdict, if this is not the paper's set-up."""
    others = [dataset.name for dataset in results.datasets if not dataset.paper]
    if len(others) == len(results.datasets):
        return (
            f"These are not the paper's datasets. This study ran on {listing(others)}, so it tests "
            "none of the paper's claims. The same comparisons are shown for what it did run on."
        )
    papers = [dataset for dataset in results.datasets if dataset.paper]
    differences = [text for dataset in papers for text in matching.other_problem(results, dataset)]
    sentences = []
    if differences := list(dict.fromkeys(differences + matching.other_parameters(results))):
        sentences.append(f"These are not the paper's settings: {listing(differences)}.")
    if others:
        sentences.append(f"Not from the paper, and not counted in a verdict: {listing(others)}.")
    return " ".join(sentences)


def main_findings(results: Results, claims: Sequence[Claim]) -> list[str]:
    """Return the opening paragraphs. `claims` are those about the paper's experiments."""
    lead = [_noise(results, claims), _without_noise(results), _better_rounding(results)]
    worst_case = [advantage(results), _easy_networks(results)]
    paragraphs = (" ".join(filter(None, part)) for part in ([overview(claims)], lead, worst_case))
    return list(filter(None, paragraphs))


def overview(claims: Sequence[Claim]) -> str:
    as_made = [claim.verdict for claim in claims if claim.counted and not claim.is_variant]
    if not as_made:
        return ""
    counts = [
        f"{n} {'is' if n == 1 else 'are'} {verdict}{' reproduced' * (verdict == Verdict.PARTLY)}"
        for verdict in Verdict
        if (n := as_made.count(verdict))
    ]
    text = f"Of {counted(len(as_made), 'claim')} tested about its experiments, {listing(counts)}."
    reproduced = as_made.count(Verdict.REPRODUCED)
    if len(as_made) > reproduced > len(as_made) / 2:
        return f"The paper's results mostly reproduce. {text}"
    return text.replace("its experiments", "the paper's experiments")


def _noise(results: Results, claims: Sequence[Claim]) -> str:
    """Put the lead over Greedy down to noise, if it is gone both without noise and with less."""
    verdicts = {claim.key: claim.verdict for claim in claims}
    sweeps_of = [leads for *_, leads in sweeps.leads_by_cascades(results)]
    if verdicts.get("beats-greedy") not in (Verdict.REPRODUCED, Verdict.PARTLY):
        return ""
    if verdicts["beats-rr-greedy"] != Verdict.NOT_REPRODUCED:
        return ""
    enough = [
        min((n / min(leads) for n in leads if sweeps.is_caught_up(leads[n])), default=None)
        for leads in sweeps_of
    ]
    if not enough or None in enough or max(filter(None, enough)) == 1:
        return "Its method leads the usual greedy method, but not one without simulation noise."
    return (
        "But the lead of its method over the usual greedy method comes from the noise in that "
        f"baseline's simulations. In the {counted(len(enough), 'case')} that we tried, "
        f"{max(filter(None, enough)):g} times as many simulations, or fewer, close the gap."
    )


def _without_noise(results: Results) -> str:
    if not (leads := _mean_leads(results, "rr-greedy")):
        return ""
    how = f"{span(-x for x in leads)} behind" if max(leads) < 0 else f"{span(leads, '+.1f')} from"
    return f"The method spreads {how} a greedy method without simulation noise (“RR greedy”)."


def _better_rounding(results: Results) -> str:
    better = results.with_better_rounding()
    if better is results or not (leads := _mean_leads(better, "rr-greedy")):
        return ""
    text = (
        "Its last step rounds at random. If that rounds to the better choice instead, the "
        f"difference is {span(leads, '+.1f')}."
    )
    gaps = gap_to_tables.gaps(results)
    closed = [gap.better for gap in gaps if gap.better]
    if not gaps or len(closed) < len(gaps):
        return text
    gap, left = average([gap.fresh for gap in gaps]), average(closed)
    if gap.high < 0 and not left.run_once and within(left, SPREAD.size) == Outcome.HOLDS:
        text += (
            f" That would also explain why our runs lie {-gap.value:.1f}% below the published "
            "tables, though nothing shows that the authors did it."
        )
    return text


def _easy_networks(results: Results) -> str:
    papers = [dataset for dataset in results.datasets if dataset.paper]
    curves = (optimum.shares(results, d, m, "degree") for d in papers for m in results.models)
    shares = [share for curve in curves for share in curve.values()]
    if not shares or any(share.run_once or share.low < GUARANTEE for share in jointly(shares)):
        return ""
    return (
        "On the paper's networks, even choosing the best-connected nodes (“Max-Degree”) passes the "
        f"method's guarantee of {GUARANTEE:.0f}%, so that verdict shows little."
    )


def seeds_checked(claims: Sequence[Claim]) -> str:
    seeds = listing(map(str, claims[0].other_seeds))
    if not seeds:
        return "No other seed is on record for this study."
    differing = sum(bool(claim.dissent) for claim in claims)
    outcome = (
        f"{differing} of the {len(claims)} verdicts differed under at least one, as marked above."
        if differing
        else f"All {len(claims)} verdicts were the same under each."
    )
    return f"The study was also run, and judged by the same rules, with seeds {seeds}. {outcome}"


def _mean_leads(results: Results, rival: str) -> list[float]:
    papers = [dataset for dataset in results.datasets if dataset.paper]
    curves = (results.leads(d, m, "imcb", rival) for d in papers for m in results.models)
    return [average(list(leads.values())).value for leads in curves if leads]


def _leads_over_greedies(results: Results) -> str:
    return listing(
        f"{span(means, '+.1f')} over {algorithm_title(greedy)}"
        for greedy in GREEDIES
        if (means := _mean_leads(results, greedy))
    )


def highlights(results: Results) -> list[str]:
    """State the main numbers, each as its range over the grid."""
    found = []
    if leads := _leads_over_greedies(results):
        found.append(f"IMCB-Framework's lead in spread, averaged over β, is {leads}.")
        better = results.with_better_rounding()
        if better is not results and (leads := _leads_over_greedies(better)):
            found[-1] += f" With rounding to the better end, it is {leads}."
    found += filter(None, [sweeps.noise_finding(results)])
    reached = [
        f"{algorithm_title(name)} {span(share.value for share in shares)}"
        for name in ("imcb", "greedy", "rr-greedy", "certified")
        if (shares := optimum.all_shares(results, name))
    ]
    if reached:
        found.append(
            "Measured against a proved bound on the best possible spread, the algorithms reach at "
            f"least: {'; '.join(reached)}."
        )
    if prices := optimum.prices(results):
        costs = (
            f"{span(p.measured.value for p in prices if p.dataset == dataset)} on {dataset.title}"
            for dataset in dict.fromkeys(price.dataset for price in prices)
        )
        found.append(
            f"Community budgets spread less far than one total budget, by {listing(costs)}."
        )
        apart = (why_apart(results, dataset) for dataset in {price.dataset for price in prices})
        found[-1] = " ".join([found[-1], *sorted(filter(None, apart))])
    columns = optimum.published_columns(results)
    found += [column.finding for column in columns if column.impossible]
    return found + list(filter(None, [gap_to_tables.finding(results), worst_off.finding(results)]))
