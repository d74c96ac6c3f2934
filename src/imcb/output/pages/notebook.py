"""A result as a notebook shows it: plain tables, which take the notebook's own style."""

from collections.abc import Sequence

from imcb.output.assumptions import scenario_cells
from imcb.output.kit.html import templates
from imcb.output.phrases import Fields
from imcb.output.text.layout import reading_rows
from imcb.output.text.result import MAX_SEEDS, community_cells, seed_item, summary_rows
from imcb.output.text.tradeoff import point_cells, tradeoff_rows


def result_html(result: Fields) -> str:
    """Return the figures of an `Evaluation` with its communities and scenarios, as tables."""
    seeds = ", ".join(seed_item(result, label) for label in result["seeds"][:MAX_SEEDS])
    if more := len(result["seeds"][MAX_SEEDS:]):
        seeds += f" and {more:,} more"
    facts = [*reading_rows(result), ("Seeds", seeds), *summary_rows(result)]
    scenarios = [scenario_cells(result)] if "scenarios" in result else []
    return _tables(facts, community_cells(result), *scenarios)


def tradeoff_html(result: Fields) -> str:
    """Return the points of a `Tradeoff` as a table."""
    return _tables([*reading_rows(result), *tradeoff_rows(result)], point_cells(result))


def _tables(facts: Sequence[tuple[str, str]], *tables: Sequence[Sequence[str]]) -> str:
    template = templates("imcb.output.pages").get_template("notebook.html.j2")
    return template.render(facts=facts, tables=tables)
