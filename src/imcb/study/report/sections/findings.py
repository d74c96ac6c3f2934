"""The computed sentences of the replication. Each is empty if the study has nothing to say."""

from collections.abc import Sequence

from imcb.study.report.analysis import frames, optimum, sweeps, worst_off
from imcb.study.report.claims.margins import SPREAD
from imcb.study.report.claims.on_budgets import why_apart
from imcb.study.report.results import Results, algorithm_title, published
from imcb.study.report.results.estimates import average
from imcb.support.messages import counted, listing, span

_STOPS = {
    "dual-gap": "the bound could go no lower",
    "memory": "out of memory",
    "time": "out of time",
}


def mean_leads(results: Results, rival: str, papers: Sequence[int] = (1, 2, 3)) -> list[float]:
    """Average IMCB-Framework's lead over β, on each dataset of the paper under each model."""
    datasets = [dataset for dataset in results.datasets if dataset.paper in papers]
    curves = (results.leads(d, m, "imcb", rival) for d in datasets for m in results.models)
    return [average(list(leads.values())).value for leads in curves if leads]


def leads(results: Results, rivals: Sequence[str], papers: Sequence[int]) -> str:
    """Say how far IMCB-Framework is ahead of some rivals, on some of the paper's datasets."""

    def over_rivals(study: Results) -> str:
        return listing(
            f"{span(means, '+.1f')} over {algorithm_title(rival)}"
            for rival in rivals
            if (means := mean_leads(study, rival, papers))
        )

    if not (text := over_rivals(results)):
        return ""
    where = listing(dataset.title for dataset in results.datasets if dataset.paper in papers)
    text = f"On {where}, IMCB-Framework's mean lead in spread is {text}."
    better = results.with_better_rounding()
    if better is not results and (improved := over_rivals(better)):
        text += f" With better rounding it is {improved}."
    return text


def noise(results: Results) -> str:
    """Say how IMCB-Framework's lead over Greedy changes as Greedy simulates more cascades."""
    swept = sweeps.leads_by_cascades(results)
    sentences = [
        f"On {place}, IMCB-Framework's lead over Greedy is {SPREAD.text(by[min(by)])} with "
        f"{min(by):,} cascades per candidate, and {SPREAD.text(by[max(by)])} with {max(by):,}."
        for place, by in swept.items()
    ]
    if swept and all(sweeps.is_caught_up(by[max(by)]) for by in swept.values()):
        sentences.insert(0, "Given more cascades, Greedy is not behind.")
    return " ".join(sentences)


def price(results: Results) -> str:
    prices = optimum.prices(results)
    datasets = list(dict.fromkeys(found.dataset for found in prices))
    costs = listing(
        f"{span(p.measured.value for p in prices if p.dataset == dataset)} on {dataset.title}"
        for dataset in datasets
    )
    text = f"Against one total budget, community budgets give up {costs} of the spread."
    return " ".join(filter(None, [text, *(why_apart(results, d) for d in datasets)])) * bool(prices)


def worst_off_gain(results: Results) -> str:
    if not (found := worst_off.contrasts(results)):
        return ""
    further = sum(contrast.spread_change > 0 for contrast in found)
    return (
        "With as many seeds as IMCB-Framework, aiming at the worst-off community changes its "
        f"coverage by {span((c.lift for c in found), '+.0f')}, and the spread by "
        f"{span((c.spread_change for c in found), '+.0f')}: it spreads further in {further} of "
        f"{counted(len(found), 'case')}. The worst-off community then has at least "
        f"{min(int(100 * c.ratio) for c in found)}% of the best coverage that any seeds could give "
        "it, as the solver proves."
    )


def optimum_shares(results: Results) -> str:
    runs = results.runs[results.runs.algorithm.isin(["certified", "certified-total"])]
    if runs.empty:
        return "This study has no bound on the optimum. Add “certified” to its algorithms for one."
    shares = frames.optimum_shares(results).groupby("algorithm")["mean"].agg(span)
    shares = shares.filter(["imcb", "greedy", "rr-greedy", "degree"])
    reached = "; ".join(f"{algorithm_title(name)} {text}" for name, text in shares.items())
    text = f"Of the optimum, the algorithms reach at least: {reached}. " if reached else ""
    text += (
        f"In {counted(len(runs), 'run')}, the certified solver proved its own seeds to reach "
        f"{span(100 * runs.certified_ratio)}, each with "
        f"{span(100 * runs.certified_confidence, 'g')} confidence."
    )
    stops = runs.certified_stop[runs.certified_stop != "reached"].value_counts()
    if len(stops):
        reasons = listing(f"{_STOPS.get(stop, stop)}: {count}" for stop, count in stops.items())
        text += f" {counted(stops.sum(), 'run')} stopped short of the ratio asked for ({reasons})."
    return text


def published_against_bounds(results: Results) -> str:
    columns = optimum.published_columns(results)
    above = sorted((c for c in columns if c.above_bound), key=lambda c: not c.impossible)
    impossible = [column.finding for column in above if column.impossible]
    text = (
        f"We checked {counted(len(columns), 'published column')} of Tables 4 and 5 against the "
        f"proved bound on the optimum. The bound is exceeded by {len(above)} of them, and by "
        f"{len(impossible)} further than the paper's own error could explain (three standard "
        f"errors of {published.CASCADES} cascades, and rounding)."
    )
    return " ".join([text, *impossible]) * bool(columns)
