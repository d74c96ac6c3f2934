"""The tables about the replication that the paper does not have."""

from imcb.study.report.analysis import gap_to_tables
from imcb.study.report.analysis import sweeps
from imcb.study.report.analysis import worst_off
from imcb.study.report.page import findings
from imcb.study.report.results import Results
from imcb.study.report.tables.blocks import Block, Table


def _table(
    name: str, title: str, caption: str, *blocks: Block | None, note: str = ""
) -> list[Table]:
    """Return a list of one table, or of none if the study has nothing to put in it."""
    filled = [block for block in blocks if block]
    return [Table(name, title, caption, filled, [note] if note else [])] if filled else []


def shortfall(results: Results) -> list[Table]:
    caption = (
        "The paper does not say how it scored its seeds, and the sample that chose them overrates "
        "them. Its text rounds at random, while the method that it cites moves each pair of nodes "
        "to the end with the higher F."
    )
    note = (
        "Community budgets, under IC. A column that no seeds can reach is left out; † marks one "
        "that is above the bound on the optimum, though within the paper's own error. The "
        "intervals are for our mean alone: each column is one run, with luck and scoring error of "
        "its own."
    )
    title = "The gap to Tables 4 and 5"
    return _table("shortfall", title, caption, gap_to_tables.table(results), note=note)


def optimum_shares(results: Results) -> list[Table]:
    caption = (
        "Mean spread in percent of the upper bound, from its lowest to its highest over β. An "
        "algorithm with a total budget is measured against the bound for a total budget."
    )
    title = "Every algorithm's share"
    return _table("optimum-shares", title, caption, findings.share_table(results))


def price(results: Results) -> list[Table]:
    caption = (
        "The spread given up against one total budget of the same size: between the two certified "
        "seed sets, with a 95% interval, and between the two optima, which the certificates bound "
        f"with {findings.price_confidence(results)}% confidence per row. Beside it stands the "
        "coverage of the worst-off community under each kind of budget."
    )
    title = "The price of community budgets"
    return _table("price", title, caption, *findings.price_tables(results))


def contrasts(results: Results) -> list[Table]:
    caption = (
        "IMCB-Framework's mean against one certified run, with its bound on what any seeds of that "
        "number can give the worst-off, and its spread relative to IMCB-Framework's."
    )
    title = "The worst-off community, by budgets and directly"
    return _table("worst-off-directly", title, caption, worst_off.table(results))


def swept(results: Results, key: str) -> Table:
    title, caption = f"The spreads by {sweeps.title(key)}", "Means with their 95% intervals."
    return Table(f"spread-by-{key}", title, caption, [sweeps.table(results, key)])
