"""Tables 2 to 5, ours beside the paper's: whole as CSV, and laid out for LaTeX and the page."""

from dataclasses import replace

import pandas as pd

from imcb.study.report import matching
from imcb.study.report.analysis.optimum import published_columns
from imcb.study.report.results import Dataset, Results, model_title, published
from imcb.study.report.tables.blocks import Block, Cell, Table
from imcb.support.messages import counted, listing

MOST_COMMUNITIES = 30  # rows of a printed table; the CSV file has them all
MOST_BETAS = 5  # side by side in one block
_ABSENT = "–"
_COVERAGE_HEADER = (
    *("dataset", "model", "algorithm", "community", "size", "beta"),
    *("coverage", "paper_coverage"),
)


def _shown(value: object, style: str = "") -> Cell:
    return Cell(_ABSENT if value is None else format(value, style))


def _ours_alone(block: Block) -> Block:
    """Drop the word "ours" where there are no numbers of the paper to tell them from."""
    if "paper" in block.headings:
        return block
    headings = [label.removesuffix(", ours") for label in block.labels]
    return replace(block, groups=[("", len(headings))], headings=headings)


def table2(results: Results) -> Table:
    printed = published.table2()
    records, rows = [], []
    for d in results.datasets:
        nodes, edges, degree = printed.loc[d.paper] if d.paper else (None, None, None)
        ours = round(2 * d.edges / d.nodes, 2)
        records.append((d.name, d.nodes, nodes, d.edges, edges, ours, degree, d.arcs))
        counts = [_shown(d.nodes, ","), _shown(nodes), _shown(d.edges, ","), _shown(edges)]
        degrees = [_shown(ours, ".1f"), _shown(degree)]
        rows.append([Cell(d.full_title), *counts, *degrees, _shown(d.arcs, ",")])
    groups = [("", 1), ("nodes", 2), ("edges", 2), ("average degree", 2), ("arcs", 1)]
    block = Block("", groups, ["dataset", *["ours", "paper"] * 3, "ours"], rows)
    header = (
        *("dataset", "nodes", "paper_nodes", "edges", "paper_edges"),
        *("average_degree", "paper_average_degree", "arcs"),
    )
    note = "Edges are distinct pairs of different nodes; arcs are what influence travels along."
    blocks = [_ours_alone(block.without_empty(_ABSENT))] if rows else []
    return Table("table2", "Table 2", "The datasets.", blocks, [note], header, records)


def table3(results: Results) -> Table:
    records, rows = [], []
    for d in results.datasets:
        theirs = published.table3(d.paper) if d.paper else {}
        groups = len(published.community_sizes(d.paper or 0)) or None
        for place, (beta, budget) in enumerate(results.total_budgets(d).items()):
            records.append((d.name, d.communities, groups, beta, budget, theirs.get(beta)))
            first = [Cell(d.full_title), _shown(d.communities, ","), _shown(groups)]
            rest = [_shown(beta, "g"), _shown(budget, ","), _shown(theirs.get(beta))]
            rows.append([*(first if place == 0 else [Cell("")] * 3), *rest])
    spans = [("", 1), ("communities", 2), ("", 1), ("total budget", 2)]
    block = Block("", spans, ["dataset", "ours", "paper", "β", "ours", "paper"], rows)
    header = ("dataset", "communities", "paper_communities", "beta", "budget", "paper_budget")
    blocks = [_ours_alone(block.without_empty(_ABSENT))] if rows else []
    return Table("table3", "Table 3", "Communities and budgets.", blocks, [], header, records)


def coverage_tables(results: Results) -> list[Table]:
    """Make Tables 4 and 5: of Datasets 1 and 2, or else of the study's other datasets in turn."""
    others = iter(d for d in results.datasets if d.paper not in (1, 2) and results.betas(d))
    tables = []
    for paper, number in ((1, 4), (2, 5)):
        if dataset := results.paper_dataset(paper) or next(others, None):
            tables.append(_coverage_table(results, dataset, number))
        else:
            note = f"This study has neither Dataset-{paper} nor another dataset to show instead."
            named = f"table{number}", f"Table {number}", "Coverage by community."
            tables.append(Table(*named, [], [note], _COVERAGE_HEADER))
    return tables


def _coverage_table(results: Results, dataset: Dataset, number: int) -> Table:
    model = next((m for m in results.models if results.contrast(dataset, m)), results.models[0])
    sizes = results.sizes(dataset)
    theirs = matching.published_coverage(results, dataset) if model == "ic" else {}
    flagged = [c for c in published_columns(results) if c.dataset == dataset and c.above_bound]
    records, blocks = [], []
    for algorithm in results.contrast(dataset, model):
        ours = matching.mean_coverage(results, dataset, model, algorithm)
        paper = theirs.get(algorithm, pd.DataFrame(index=ours.index))
        for beta in ours:
            beside = paper[beta] if beta in paper else [None] * len(ours)
            for name, size, share, other in zip(ours.index, sizes, ours[beta], beside, strict=True):
                key = (dataset.name, model, algorithm, name, size, beta)
                records.append((*key, round(share, 4), other))
        runs = results.rows(dataset, model, algorithm).replicate.nunique()
        kind = "Total budget" if results.variants[algorithm].pooled else "Community budgets"
        title = (
            f"{kind}: {results.title(algorithm)}, {'mean of ' * (runs > 1)}{counted(runs, 'run')}"
        )
        marked = {column.beta for column in flagged if column.algorithm == algorithm}
        for first in range(0, len(ours.columns), MOST_BETAS):
            some = ours.iloc[:, first : first + MOST_BETAS]
            blocks.append(_coverage_block(title, sizes, some, paper, marked))
    notes = [f"† {column.finding}" for column in flagged]
    if theirs:
        notes.append(
            "The paper gives only each community's size. Where two are of the same size, we match "
            "them to its rows in the order that fits best."
        )
    elif dataset.paper in (1, 2) and model == "ic":
        notes.append("These are not the paper's communities, so its numbers are left out.")
    if theirs and (differences := matching.other_problem(results, dataset)):
        notes.append(f"The paper's numbers are for another problem: here {listing(differences)}.")
    if len(sizes) > MOST_COMMUNITIES:
        notes.append(
            f"The {MOST_COMMUNITIES} largest of {len(sizes):,} communities are shown, and the "
            f"spread is over all. table{number}.csv lists every one."
        )
    caption = f"Share of each community reached in {dataset.full_title}, under {model_title(model)}"
    named = f"table{number}", f"Table {number}", f"{caption}."
    return Table(*named, blocks, notes, _COVERAGE_HEADER, records)


def _coverage_block(
    title: str, sizes: pd.Series, ours: pd.DataFrame, paper: pd.DataFrame, marked: set[float]
) -> Block:
    shown = sizes.head(MOST_COMMUNITIES)
    groups, headings = [("", 2)], ["community", "size"]
    columns = [
        [*map(Cell, shown.index), Cell("spread")],
        [_shown(size, ",") for size in [*shown, sizes.sum()]],
    ]
    for beta in ours:
        sides = {"ours": ours[beta]} | ({"paper": paper[beta]} if beta in paper else {})
        groups.append((f"β = {beta:g}", len(sides)))
        for side, shares in sides.items():
            flagged = side == "paper" and beta in marked
            total = Cell(f"{(shares * sizes).sum():,.1f}{'†' * flagged}", flagged=flagged)
            headings.append(side)
            columns.append([*(Cell(f"{x:.3f}", x) for x in shares.head(len(shown))), total])
    *rows, footer = zip(*columns, strict=True)
    return _ours_alone(Block(title, groups, headings, rows, footer, keys=2))


def paper_tables(results: Results) -> list[Table]:
    return [table2(results), table3(results), *coverage_tables(results)]
