"""The tables about the replication that the paper does not have."""

import math
from collections import defaultdict
from itertools import product

from imcb.study.report.analysis import gap_to_tables, optimum, sweeps, worst_off
from imcb.study.report.results import Results, algorithm_title, cell_title, model_title
from imcb.study.report.tables.blocks import Block, Cell, Table
from imcb.support.messages import number, span


def shortfall(results: Results) -> Table:
    rows = [
        [
            *(Cell(gap.dataset.title), Cell(f"{gap.beta:g}")),
            Cell(number(gap.paper) + " †" * gap.above_bound),
            *(Cell(e.text("+.1f") if e else "") for e in (gap.fresh, gap.in_sample, gap.better)),
        ]
        for gap in gap_to_tables.gaps(results)
    ]
    groups = [("", 3), ("random rounding, against the paper (%)", 2), ("better rounding (%)", 1)]
    headings = ["dataset", "β", "paper", "on fresh cascades", "on the sample", "on fresh cascades"]
    caption = (
        "The paper does not say how it scored its seeds, and the sample that chose them overrates "
        "them. Its text rounds at random, while the method that it cites rounds each pair of nodes "
        "whichever way spreads further."
    )
    note = (
        "Community budgets, under IC. A column that no seeds can reach is left out; † marks one "
        "that is above the bound on the optimum, though within the paper's own error. The "
        "intervals are for our mean alone: each column is one run, with luck and scoring error of "
        "its own."
    )
    block = Block("", groups, headings, rows, keys=2).without_empty("")
    return Table("shortfall", "The gap to Tables 4 and 5", caption, [block], [note])


def optimum_shares(results: Results) -> Table:
    places = [
        (dataset, model)
        for dataset, model in product(results.datasets, results.models)
        if any(optimum.bounds(results, dataset, model, pooled) for pooled in (False, True))
    ]
    rows = []
    for name in sorted(results.algorithms, key=lambda name: results.variants[name].pooled):
        shares = [optimum.shares(results, dataset, model, name) for dataset, model in places]
        texts = [span((s.value for s in c.values()), unit="") if c else "–" for c in shares]
        if any(shares):
            rows.append([Cell(results.title(name)), *(Cell(t.replace(" to ", "–")) for t in texts)])
    datasets = [dataset for dataset, _ in places]
    groups = [("", 1), *((d.title, datasets.count(d)) for d in dict.fromkeys(datasets))]
    headings = ["algorithm", *(model_title(model) for _, model in places)]
    caption = (
        "Mean spread in percent of the upper bound, from its lowest to its highest over β. An "
        "algorithm with a total budget is measured against the bound for a total budget."
    )
    block = Block("", groups, headings, rows, most=6)
    return Table("optimum-shares", "Every algorithm's share", caption, [block])


def price(results: Results) -> Table:
    """Tabulate for each model what community budgets cost in spread and gain for the worst-off."""
    prices, blocks = optimum.prices(results), []
    groups = [("", 2), ("spread given up (%)", 2), ("worst-off coverage", 2)]
    headings = ["dataset", "β", "by the seeds found", "by the optimum", "community", "total"]
    for model in dict.fromkeys(found.model for found in prices):
        rows = []
        for found in (found for found in prices if found.model == model):
            worst = [
                results.curve(found.dataset, model, name, "min_coverage")[found.beta].value
                for name in ("certified", "certified-total")
            ]
            # Rounded outwards, so that the printed bounds still hold.
            least, most = math.floor(10 * found.at_least) / 10, math.ceil(10 * found.at_most) / 10
            title = found.dataset.title
            texts = (title, f"{found.beta:g}", found.measured.text(), f"{least} to {most}")
            rows.append([*map(Cell, texts), *(Cell(f"{x:.3f}", x) for x in worst)])
        blocks.append(Block(f"Under {model_title(model)}", groups, headings, rows, keys=2))
    confidence = 100 * min((found.confidence for found in prices), default=0)
    caption = (
        "How much less the seeds spread under community budgets than under one total budget of "
        "the same size. The first figure compares the seeds that our certified solver found, with "
        "a 95% interval. The second is the range in which the loss lies for the best possible "
        f"seeds, proved with {confidence:g}% confidence per row. Beside it stands the coverage of "
        "the worst-off community under each kind of budget."
    )
    return Table("price", "The price of community budgets", caption, blocks)


def contrasts(results: Results) -> Table:
    rows = [
        [
            *(Cell(cell_title(c.dataset, c.model)), Cell(f"{c.beta:g}")),
            *(Cell(f"{share:.3f}", share) for share in (c.by_budgets, c.direct)),
            Cell(f"{math.ceil(1000 * c.upper) / 1000:.3f}"),  # rounded up, so that it still holds
            Cell(f"{math.floor(100 * c.ratio) / 100:.2f}"),
            Cell(number(c.spread_change, "+.1f")),
        ]
        for c in worst_off.contrasts(results)
    ]
    groups = [("", 2), ("worst-off coverage", 3), (algorithm_title(worst_off.DIRECT), 2)]
    headings = ["dataset", "β", "by budgets", "directly", "at most", "proved ratio", "spread (%)"]
    caption = (
        "The coverage of the community that is reached least: by IMCB-Framework's budgets, and "
        "when our certified solver aims at it directly. No seeds of that number can give more than "
        "the third figure, and the proved ratio is the share of the best that the direct seeds "
        "surely get. The last column is their spread, relative to IMCB-Framework's."
    )
    title = "The worst-off community, by budgets and directly"
    return Table("worst-off-directly", title, caption, [Block("", groups, headings, rows, keys=2)])


def swept(results: Results, key: str) -> Table:
    found = [point for point in sweeps.points(results) if point.key == key]
    values = list(dict.fromkeys(point.value for point in found))
    spreads = defaultdict[tuple[str, ...], dict[str, str]](dict)
    for p in found:
        spreads[p.title, results.title(p.algorithm), f"{p.x:g}"][p.value] = p.spread.text()
    rows = [[*map(Cell, row), *(Cell(spreads[row].get(v, "–")) for v in values)] for row in spreads]
    groups = [("", 3), (f"spread by {key}", len(values))]
    headings = ["dataset", "algorithm", " or ".join(dict.fromkeys(p.axis for p in found)), *values]
    title, caption = f"The spreads by {sweeps.title(key)}", "Means with their 95% intervals."
    block = Block("", groups, headings, rows, keys=3, most=3)
    return Table(f"spread-by-{key}", title, caption, [block])
