"""Tables 2 to 5, ours beside the paper's: whole as CSV, and laid out for LaTeX and the page."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from imcb.study.report import matching, published
from imcb.study.report.optimum import published_columns
from imcb.study.report.results import Dataset, Results, algorithm_title, is_pooled, model_title
from imcb.study.report.tables.blocks import Block, Cell
from imcb.study.report.tables.latex import to_latex
from imcb.support.files import PathLike, write_text
from imcb.support.messages import counted, listing
from imcb.support.safe_csv import write_rows

MOST_COMMUNITIES = 30  # rows of a printed table; the CSV file has them all
MOST_BETAS = 5  # side by side in one block
_ABSENT = "–"
_COVERAGE_HEADER = (
    *("dataset", "model", "algorithm", "community", "size", "beta"),
    *("coverage", "paper_coverage"),
)


@dataclass(frozen=True)
class Table:
    number: int
    caption: str
    header: Sequence[str]
    records: Sequence[Sequence[object]] = ()
    blocks: Sequence[Block] = ()
    notes: Sequence[str] = field(default_factory=list)


def _shown(value: object, style: str = "") -> Cell:
    return Cell(_ABSENT if value is None else format(value, style))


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
    return Table(2, "The datasets", header, records, [block.without_empty(_ABSENT)], [note])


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
    return Table(3, "Communities and budgets", header, records, [block.without_empty(_ABSENT)])


def coverage_tables(results: Results) -> list[Table]:
    """Make Tables 4 and 5: of Datasets 1 and 2, or else of the study's other datasets in turn."""
    others = iter(dataset for dataset in results.datasets if dataset.paper not in (1, 2))
    tables = []
    for paper, number in ((1, 4), (2, 5)):
        if dataset := results.paper_dataset(paper) or next(others, None):
            tables.append(_coverage_table(results, dataset, number))
        else:
            note = f"This study has neither Dataset-{paper} nor another dataset to show instead."
            tables.append(Table(number, "Coverage by community", _COVERAGE_HEADER, notes=[note]))
    return tables


def _coverage_table(results: Results, dataset: Dataset, number: int) -> Table:
    model, sizes = results.models[0], results.sizes(dataset)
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
        kind = "Total budget" if is_pooled(algorithm) else "Community budgets"
        title = (
            f"{kind}: {algorithm_title(algorithm)}, {'mean of ' * (runs > 1)}{counted(runs, 'run')}"
        )
        marked = {column.beta for column in flagged if column.algorithm == algorithm}
        for first in range(0, len(ours.columns), MOST_BETAS):
            some = ours.iloc[:, first : first + MOST_BETAS]
            blocks.append(_coverage_block(title, sizes, some, paper, marked))
    notes = [f"† {column.finding}" for column in flagged]
    if theirs:
        notes.append(
            "Communities of equal size are paired with the paper's rows in the one order that "
            "fits the steadier columns best."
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
    return Table(number, caption, _COVERAGE_HEADER, records, blocks, notes)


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
    return Block(title, groups, headings, rows, footer)


def paper_tables(results: Results) -> list[Table]:
    return [table2(results), table3(results), *coverage_tables(results)]


def write_tables(folder: PathLike) -> None:
    """Write tables/table2..5.csv and .tex into a study's results folder."""
    for table in paper_tables(Results(folder)):
        stem = Path(folder) / "tables" / f"table{table.number}"
        write_rows(stem.with_suffix(".csv"), table.header, table.records)
        latex = to_latex(table.number, table.caption, table.blocks, table.notes)
        write_text(stem.with_suffix(".tex"), latex)
