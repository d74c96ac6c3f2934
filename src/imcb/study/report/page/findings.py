"""The report's opening sentences, and its tables and sentences about the optimum."""

import math
from collections.abc import Sequence

from imcb.study.report import gap_to_tables, matching, optimum, published, sweeps, worst_off
from imcb.study.report.claims.catalogue import GREEDIES
from imcb.study.report.claims.verdicts import Claim, Verdict
from imcb.study.report.estimates import average
from imcb.study.report.results import Results, algorithm_title, is_pooled, model_title
from imcb.study.report.tables.blocks import Block, Cell
from imcb.support.messages import counted, listing, number, span

_STOPS = {
    "dual-gap": "the bound could go no lower",
    "memory": "out of memory",
    "time": "out of time",
}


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


def overview(claims: Sequence[Claim]) -> str:
    """Count the verdicts, and say what becomes of those about Greedy without its noise."""
    as_made = [claim.verdict for claim in claims if not claim.is_variant]
    if set(as_made) == {Verdict.NOT_TESTED}:
        return ""
    counts = [
        f"{n} {'is' if n == 1 else 'are'} {verdict}{' reproduced' * (verdict == Verdict.PARTLY)}"
        for verdict in Verdict
        if (n := as_made.count(verdict))
    ]
    text = f"Of {len(as_made)} claims drawn from the paper, {listing(counts)}."
    again = [
        c.verdict for c in claims if c.greedy == "rr-greedy" and c.counted and not c.better_rounding
    ]
    if again:
        text += (
            f" With a less noisy Greedy in place of the paper's, {again.count(Verdict.REPRODUCED)} "
            f"of the {counted(len(again), 'claim')} tested against it "
            f"{'is' if again.count(Verdict.REPRODUCED) == 1 else 'are'} reproduced."
        )
    return text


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
    curves = (results.leads(d, m, "imcb", rival) for d in results.datasets for m in results.models)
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
    columns = optimum.published_columns(results)
    found += [column.finding for column in columns if column.impossible]
    return found + list(filter(None, [gap_to_tables.finding(results), worst_off.finding(results)]))


def share_table(results: Results) -> Block | None:
    """Tabulate each algorithm's lowest and highest share over β, per dataset and model."""
    places = [
        (dataset, model)
        for dataset in results.datasets
        for model in results.models
        if any(optimum.bounds(results, dataset, model, pooled) for pooled in (False, True))
    ]
    rows = []
    for name in sorted(results.algorithms, key=is_pooled):
        shares = [optimum.shares(results, dataset, model, name) for dataset, model in places]
        texts = [span((s.value for s in c.values()), unit="") if c else "–" for c in shares]
        if any(shares):
            rows.append([Cell(text.replace(" to ", "–")) for text in texts])
            rows[-1].insert(0, Cell(algorithm_title(name)))
    datasets = [dataset for dataset, _ in places]
    groups = [("", 1), *((d.title, datasets.count(d)) for d in dict.fromkeys(datasets))]
    headings = ["algorithm", *(model_title(model) for _, model in places)]
    return Block("", groups, headings, rows) if rows else None


def certificates(results: Results) -> str:
    runs = results.runs
    runs = runs[runs.algorithm.isin(["certified", "certified-total"])]
    if runs.empty:
        return ""
    text = (
        f"In {counted(len(runs), 'run')}, the certified solver proved its seeds to reach "
        f"{span(100 * runs.certified_ratio)} of the optimum, each with "
        f"{span(100 * runs.certified_confidence, 'g')} confidence."
    )
    stops = runs.certified_stop[runs.certified_stop != "reached"].value_counts()
    if len(stops):
        reasons = listing(f"{_STOPS.get(stop, stop)}: {count}" for stop, count in stops.items())
        text += f" {counted(stops.sum(), 'run')} stopped short of the ratio asked for ({reasons})."
    return text


def price_tables(results: Results) -> list[Block]:
    """Tabulate for each model what community budgets cost in spread and gain for the worst-off."""
    prices = optimum.prices(results)
    groups = [("", 2), ("spread given up (%)", 2), ("worst-off coverage", 2)]
    headings = ["dataset", "β", "by the seeds found", "by the optimum", "community", "total"]
    blocks = []
    for model in results.models:
        rows, previous = [], None
        for price in (price for price in prices if price.model == model):
            worst = [
                results.curve(price.dataset, model, name, "min_coverage")[price.beta].value
                for name in ("certified", "certified-total")
            ]
            # Rounded outwards, so that the printed bounds still hold.
            least, most = math.floor(10 * price.at_least) / 10, math.ceil(10 * price.at_most) / 10
            title = price.dataset.title * (price.dataset != previous)
            texts = (title, f"{price.beta:g}", price.measured.text(), f"{least} to {most}")
            rows.append([*map(Cell, texts), *(Cell(f"{x:.3f}", x) for x in worst)])
            previous = price.dataset
        if rows:
            blocks.append(Block(f"Under {model_title(model)}", groups, headings, rows))
    return blocks


def price_confidence(results: Results) -> str:
    return number(100 * min((p.confidence for p in optimum.prices(results)), default=0), "g")


def published_against_bounds(results: Results) -> list[str]:
    columns = optimum.published_columns(results)
    above = sorted((c for c in columns if c.above_bound), key=lambda c: not c.impossible)
    impossible = sum(column.impossible for column in above)
    if not columns:
        return []
    return [
        f"We checked {counted(len(columns), 'published column')} of Tables 4 and 5 against the "
        f"proved bound on the optimum. The bound is exceeded by {len(above)} of them, and by "
        f"{impossible} further than the paper's own error could explain (three standard errors of "
        f"{published.CASCADES} cascades, and rounding).",
        *(column.finding for column in above),
    ]
