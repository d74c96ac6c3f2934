"""The text of `imcb inspect`."""

from imcb.output import phrases
from imcb.output.phrases import Fields
from imcb.output.text.layout import aligned, first_edges_row, labelled_lines, rows_shown, short_name

MAX_VALUES = 8
_WIDTH = 80


def inspection_text(facts: Fields) -> str:
    lowest, highest = facts["min_probability"], facts["max_probability"]
    rows = [
        ("Format", f"{facts['format']}, {phrases.direction(facts)}"),
        *first_edges_row(facts, "First edges"),
        ("Nodes", f"{facts['nodes']:,}"),
        ("Arcs", f"{facts['arcs']:,}"),
        ("Isolated nodes", f"{facts['isolated_nodes']:,}"),
        ("Most arcs out", f"{facts['max_out_degree']:,}"),
        ("Most arcs in", f"{facts['max_in_degree']:,}"),
    ]
    if lowest is not None:
        spans = f"{lowest:.4g}" if lowest == highest else f"{lowest:.4g} to {highest:.4g}"
        rows.append(("Probabilities", spans))
    for at, (name, counts) in enumerate(facts["attributes"].items()):
        rows.append(("" if at else "Attributes", f"{short_name(name)}: {_value_counts(counts)}"))
    groups = facts.get("communities")
    if groups is None:
        return "\n".join(labelled_lines(rows, _WIDTH))
    rows.append(("Communities", f"{len(groups):,}"))
    first = groups[: rows_shown(len(groups))]
    table = aligned(
        [["Community", "Size"], *([short_name(g["id"]), f"{g['size']:,}"] for g in first)]
    )
    if len(first) < len(groups):
        table.append(f"... and {len(groups) - len(first):,} more; --json lists all")
    return "\n".join([*labelled_lines(rows, _WIDTH), "", *table])


def _value_counts(counts: Fields) -> str:
    """List the commonest values, each with its number of nodes."""
    first = [f"{short_name(value) or 'blank'} ({count:,})" for value, count in counts.items()]
    more = f" and {len(first) - MAX_VALUES:,} more" if len(first) > MAX_VALUES else ""
    return ", ".join(first[:MAX_VALUES]) + more
