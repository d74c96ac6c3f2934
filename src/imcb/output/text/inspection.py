"""The text of `imcb inspect`."""

from imcb.output import phrases
from imcb.output.phrases import Fields, printable
from imcb.output.text.layout import (
    aligned,
    caution_rows,
    first_edges_row,
    labelled_lines,
    list_item,
    rows_shown,
    short_name,
)

MAX_VALUES = 8
_WIDTH = 80


def inspection_text(facts: Fields) -> str:
    """Show the reading, and below it any open questions, unwrapped so that flags can be pasted."""
    lines = []
    for number, asked in enumerate(facts["questions"], 1):
        lines += [f"{number}. {asked['question']}", *(f"   {way}" for way in asked["answers"])]
    heading = "This is only the likeliest reading. Other commands stop until these are answered:"
    return "\n".join([_reading(facts), *map(printable, ["", heading, *lines] if lines else [])])


def _reading(facts: Fields) -> str:
    lowest, highest = facts["min_probability"], facts["max_probability"]
    rows = [
        ("Format", f"{facts['format']}, {phrases.direction(facts)}"),
        *first_edges_row(facts, "First edges"),
        *caution_rows(facts),
        *_role_rows(facts),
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
    rows += [] if groups is None else [("Communities", f"{len(groups):,}")]
    # The flags stay on one line, so that they can be pasted.
    flags = [("Flags", printable(facts["flags"]))] if "flags" in facts else []
    margin = max(len(name) for name, _ in rows) + 2
    lines = [*labelled_lines(rows, _WIDTH), *(name.ljust(margin) + text for name, text in flags)]
    if groups is None:
        return "\n".join(lines)
    first = groups[: rows_shown(len(groups))]
    table = aligned(
        [["Community", "Size"], *([short_name(g["id"]), f"{g['size']:,}"] for g in first)]
    )
    if len(first) < len(groups):
        table.append(f"... and {len(groups) - len(first):,} more; --json lists all")
    return "\n".join([*lines, "", *table])


def _role_rows(facts: Fields) -> list[tuple[str, str]]:
    """List the columns of a table by their role."""
    names: dict[str, list[str]] = {}
    for column in facts.get("columns", ()):
        names.setdefault(column["role"], []).append(list_item(short_name(column["name"])))
    return [
        ("" if at else "Columns", f"{role}: {_first_few(columns)}")
        for at, (role, columns) in enumerate(names.items())
    ]


def _value_counts(counts: Fields) -> str:
    """List the commonest values, each with its number of nodes."""
    return _first_few([f"{short_name(value) or 'blank'} ({n:,})" for value, n in counts.items()])


def _first_few(items: list[str]) -> str:
    more = f" and {len(items) - MAX_VALUES:,} more" if len(items) > MAX_VALUES else ""
    return ", ".join(items[:MAX_VALUES]) + more
