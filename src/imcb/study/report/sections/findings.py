"""The report's tables and sentences about the optimum."""

import math

from imcb.study.report.analysis import optimum
from imcb.study.report.results import published
from imcb.study.report.results import Results, algorithm_title, model_title
from imcb.study.report.tables.blocks import Block, Cell
from imcb.support.messages import counted, listing, number, span

_STOPS = {
    "dual-gap": "the bound could go no lower",
    "memory": "out of memory",
    "time": "out of time",
}


def share_table(results: Results) -> Block | None:
    """Tabulate each algorithm's lowest and highest share over β, per dataset and model."""
    places = [
        (dataset, model)
        for dataset in results.datasets
        for model in results.models
        if any(optimum.bounds(results, dataset, model, pooled) for pooled in (False, True))
    ]
    rows = []
    for name in sorted(results.algorithms, key=lambda name: results.variants[name].pooled):
        shares = [optimum.shares(results, dataset, model, name) for dataset, model in places]
        texts = [span((s.value for s in c.values()), unit="") if c else "–" for c in shares]
        if any(shares):
            rows.append([Cell(text.replace(" to ", "–")) for text in texts])
            rows[-1].insert(0, Cell(algorithm_title(name)))
    datasets = [dataset for dataset, _ in places]
    groups = [("", 1), *((d.title, datasets.count(d)) for d in dict.fromkeys(datasets))]
    headings = ["algorithm", *(model_title(model) for _, model in places)]
    return Block("", groups, headings, rows, most=6) if rows else None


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
        rows = []
        for price in (price for price in prices if price.model == model):
            worst = [
                results.curve(price.dataset, model, name, "min_coverage")[price.beta].value
                for name in ("certified", "certified-total")
            ]
            # Rounded outwards, so that the printed bounds still hold.
            least, most = math.floor(10 * price.at_least) / 10, math.ceil(10 * price.at_most) / 10
            title = price.dataset.title
            texts = (title, f"{price.beta:g}", price.measured.text(), f"{least} to {most}")
            rows.append([*map(Cell, texts), *(Cell(f"{x:.3f}", x) for x in worst)])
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
