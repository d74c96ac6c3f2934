"""Results as a person reads them in a terminal. All but the user's own labels is ASCII."""

import shutil
import textwrap
from collections.abc import Sequence

from wcwidth import wcswidth

from imcb.output import phrases
from imcb.output.phrases import Fields, percent, printable
from imcb.support.messages import counted

MAX_ROWS = 50
ROWS_WHEN_CUT = 20
MAX_SEEDS = 200
MAX_VALUES = 8
NAME_WIDTH = 28
BAR_WIDTH = 20


def result_text(result: Fields) -> str:
    width = _width()
    blocks = [reading_lines(result), _seed_lines(result, width)]
    if len(result["communities"]) > 1:
        blocks.append(_community_table(result["communities"], width))
    blocks.append(_facts(_summary(result), width))
    return "\n\n".join("\n".join(block) for block in blocks if block)


def reading_lines(result: Fields) -> list[str]:
    """What was read, so that a misreading shows before any result."""
    if not (read := result.get("read")):
        return []
    summary = phrases.what_was_read(read, result["nodes"], result["arcs"])
    return _facts([("Read", summary), *_first_edges(read, "")], _width())


def _width() -> int:
    return min(max(shutil.get_terminal_size().columns, 50), 100)


def inspection_text(facts: Fields) -> str:
    lowest, highest = facts["min_probability"], facts["max_probability"]
    rows = [
        ("Format", f"{facts['format']}, {phrases.direction(facts)}"),
        *_first_edges(facts, "First edges"),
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
        rows.append(("" if at else "Attributes", f"{_name(name)}: {_value_counts(counts)}"))
    groups = facts.get("communities")
    if groups is None:
        return "\n".join(_facts(rows, 80))
    rows.append(("Communities", f"{len(groups):,}"))
    first = groups[: _row_count(len(groups))]
    table = aligned([["Community", "Size"], *([_name(g["id"]), f"{g['size']:,}"] for g in first)])
    if len(first) < len(groups):
        table.append(f"... and {len(groups) - len(first):,} more; --json lists all")
    return "\n".join([*_facts(rows, 80), "", *table])


def _first_edges(read: Fields, title: str) -> list[tuple[str, str]]:
    mark = " <-> " if read["direction"] == "undirected" else " -> "
    edges = [mark.join(_seed(_name(label)) for label in edge) for edge in read["first_edges"]]
    return [(title, ", ".join(edges))] if edges else []


def _value_counts(counts: Fields) -> str:
    """The commonest values, each with its number of nodes."""
    first = [f"{_name(value) or 'blank'} ({count:,})" for value, count in counts.items()]
    more = f" and {len(first) - MAX_VALUES:,} more" if len(first) > MAX_VALUES else ""
    return ", ".join(first[:MAX_VALUES]) + more


def _summary(result: Fields) -> list[tuple[str, str]]:
    reach = (
        f"{result['spread']:,.1f} of {counted(result['nodes'], 'node')} "
        f"({percent(result['spread'] / result['nodes'])}), standard error "
        f"{phrases.standard_error(result['spread_se'])} from {counted(result['runs'], 'cascade')}"
    )
    rows = [("Spread", reach)]
    if phrases.aim(result) == "value":
        value, whole = (
            phrases.amount(result[key], result) for key in ("objective_value", "total_value")
        )
        share = percent(result["objective_value"] / result["total_value"])
        error = phrases.standard_error(result["objective_se"])
        rows.append(("Value", f"{value} of {whole} ({share}), standard error {error}"))
    if len(result["communities"]) > 1:
        worst = min(result["communities"], key=lambda community: community["coverage"])
        lowest = f"lowest {percent(worst['coverage'])} (community {_name(worst['id'])})"
        rows.append(("Coverage", f"mean {percent(result['coverage_ratio'])}, {lowest}"))
    if "values" in result["settings"] and result["objective"] != "spread":
        rows.append(("By value", f"{phrases.aim(result)} {percent(result['objective_value'])}"))
    rows += [("Target", target) for target in phrases.targets(result)]
    if (proof := result.get("certificate")) and not proof["upper"]:
        rows.append(("Proved", f"the {phrases.aim(result)} is 0 whatever is chosen"))
    elif proof:
        claim = (
            f"at least {phrases.proved_percent(proof['ratio'])} of the best possible "
            f"{phrases.aim(result)}{phrases.among(result)}, "
            f"with {phrases.exact_percent(proof['confidence'])} confidence"
        )
        bounds = "these seeds reach {} or more; the best reach at most {}".format(
            *phrases.proved(result)
        )
        rows += [("Proved", claim), ("", bounds)]
        if why := phrases.shortfall(proof):
            rows.append(("Shortfall", printable(why)))
    return rows


def _facts(rows: Sequence[tuple[str, str]], width: int) -> list[str]:
    margin = max(len(name) for name, _ in rows) + 2
    return [
        textwrap.fill(
            text,
            width,
            initial_indent=name.ljust(margin),
            subsequent_indent=" " * margin,
            break_on_hyphens=False,
        )
        for name, text in rows
    ]


def _seed_lines(result: Fields, width: int) -> list[str]:
    title = counted(len(result["seeds"]), "seed")
    if "algorithm" in result:
        title += f" chosen by {printable(result['algorithm'])}"
        if len(result["seeds"]) < result["budget"]:
            title += f", of {result['budget']:,} allowed"
    words = [f"{_seed(label)}," for label in result["seeds"][:MAX_SEEDS]]
    if len(result["seeds"]) > MAX_SEEDS:
        words.append(f"... and {len(result['seeds']) - MAX_SEEDS:,} more; --json lists all,")
    lines = [title + ":" * bool(words)]
    for word in words:
        if len(lines) == 1 or wcswidth(f"{lines[-1]} {word}") > width:
            lines.append(" ")
        lines[-1] += f" {word}"
    lines[-1] = lines[-1].removesuffix(",")
    return lines


def _seed(label: str) -> str:
    """A label in a list with commas, quoted if it would otherwise be misread."""
    text = printable(label)
    plain = text and text == text.strip() and "," not in text and '"' not in text
    return text if plain else '"' + text.replace('"', '""') + '"'


def _community_table(communities: Sequence[Fields], width: int) -> list[str]:
    count = _row_count(len(communities))
    rows = [(_name(community["id"]), [community]) for community in communities[:count]]
    if rest := list(communities[count:]):
        rows.append((f"({len(rest):,} others)", rest))
    cells = [["Community", "Size", "Budget", "Seeds", "Coverage"]]
    shares = []
    for name, group in rows:
        size = sum(community["size"] for community in group)
        budget = sum(community["budget"] or 0 for community in group)
        seeds = sum(len(community["seeds"]) for community in group)
        shares.append(sum(community["coverage"] * community["size"] for community in group) / size)
        cells.append([name, f"{size:,}", f"{budget:,}", f"{seeds:,}", percent(shares[-1])])
    if communities[0]["budget"] is None:
        cells = [row[:2] + row[3:] for row in cells]
    heading, *lines = aligned(cells)
    room = min(BAR_WIDTH, width - len(heading) - 2)
    bars = ["#" * round(share * room) for share in shares]
    return [heading, *(f"{line}  {bar}".rstrip() for line, bar in zip(lines, bars, strict=True))]


def _row_count(communities: int) -> int:
    return communities if communities <= MAX_ROWS else ROWS_WHEN_CUT


def _name(name: str) -> str:
    text = printable(name)
    if wcswidth(text) <= NAME_WIDTH:
        return text
    # Long names tend to differ at one end or the other, so the middle goes.
    head = tail = (NAME_WIDTH - 3) // 2
    while wcswidth(short := f"{text[:head]}...{text[-tail:]}") > NAME_WIDTH:
        head, tail = head - 1, tail - 1
    return short


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    """Columns of equal display width: the first to the left, the others to the right."""
    widths = [max(map(wcswidth, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join([name + " " * (widths[0] - wcswidth(name)), *map(str.rjust, rest, widths[1:])])
        for name, *rest in rows
    ]
