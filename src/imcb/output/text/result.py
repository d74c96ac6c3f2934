"""The text of `select` and `evaluate`."""

from collections.abc import Sequence
from statistics import fmean

from wcwidth import wcswidth

from imcb.output import assumptions, baselines, phrases
from imcb.output.phrases import Fields, percent, printable
from imcb.output.text.layout import (
    aligned,
    labelled_lines,
    line_width,
    list_item,
    reading_rows,
    rows_shown,
    short_name,
)
from imcb.support.messages import counted

MAX_SEEDS = 200
BAR_WIDTH = 20


def result_text(result: Fields) -> str:
    width = line_width()
    blocks = [labelled_lines(reading_rows(result), width), _seed_lines(result, width)]
    if len(result["communities"]) > 1:
        blocks.append(_community_table(result, width))
    if "scenarios" in result and not phrases.unreached(result):
        cells = assumptions.scenario_cells(result)
        blocks.append(aligned([list(map(printable, row)) for row in cells]))
    blocks.append(labelled_lines(summary_rows(result), width))
    return "\n\n".join("\n".join(block) for block in blocks if block)


def summary_rows(result: Fields) -> list[tuple[str, str]]:
    """Return the figures of a result, each as a label and a sentence."""
    reach = (
        f"{result['spread']:,.1f} of {counted(result['nodes'], 'node')} "
        f"({percent(result['spread'] / result['nodes'])}), standard error "
        f"{phrases.standard_error(result['spread_se'])} from {counted(result['runs'], 'cascade')}"
    )
    unreached = phrases.why_unreached(result)
    rows = [*([("Unreached", printable(unreached))] if unreached else []), ("Spread", reach)]
    if phrases.aim(result) == "value":
        value, whole = (
            phrases.amount(result[key], result) for key in ("objective_value", "total_value")
        )
        share = percent(result["objective_value"] / result["total_value"])
        error = phrases.standard_error(result["objective_se"])
        rows.append(("Value", f"{value} of {whole} ({share}), standard error {error}"))
    if len(result["communities"]) > 1:
        communities = phrases.counting(result["communities"])
        worst = min(communities, key=phrases.coverage)
        mean = percent(fmean(map(phrases.coverage, communities)))
        lowest = f"{percent(phrases.coverage(worst))} (community {short_name(worst['id'])})"
        unit = ", by value" if "value_coverage" in worst else ""
        rows.append(("Coverage", f"mean {mean}, lowest {lowest}{unit}"))
    if result["objective"] != "spread":
        error = phrases.measure_error(result["objective_se"], result)
        rows.append(("", f"the {phrases.aim(result)} has a standard error of {error}"))
    rows += [("Target", target) for target in phrases.targets(result)]
    if warning := phrases.incomplete_survey(result):
        rows.append(("Caution", warning))
    if limits := phrases.limits(result):
        rows.append(("Limits", limits))
    rows += _proof_rows(result)
    if "analysis" in result and not unreached:
        first, *others = map(printable, baselines.findings(result))
        rows += [("Compared", first), *(("", finding) for finding in others)]
    rows.append(("Assumed", assumptions.assumed(result)))
    if warning := assumptions.poor_scenario(result):
        rows.append(("Caution", printable(warning)))
    if "observed" in result:
        rows.append(("Observed", printable(" ".join(assumptions.pilot_findings(result)))))
    return rows


def _proof_rows(result: Fields) -> list[tuple[str, str]]:
    if not (proof := result.get("certificate")):
        return []
    if not proof["upper"]:
        return [("Proved", f"the {phrases.aim(result)} is 0 whatever is chosen")]
    if result["settings"].get("robust"):
        rows = [("Proved", phrases.robust_claim(result))]
    else:
        claim = (
            f"at least {phrases.proved_percent(proof['ratio'])} of the best possible "
            f"{phrases.aim(result)}{phrases.among(result)}, "
            f"with {phrases.exact_percent(proof['confidence'])} confidence"
        )
        lower, upper = phrases.proved(result)
        bounds = f"these seeds reach {lower} or more; the best reach at most {upper}"
        rows = [("Proved", claim), ("", bounds)]
    if why := phrases.shortfall(proof):
        rows.append(("Shortfall", printable(why)))
    return rows


def _seed_lines(result: Fields, width: int) -> list[str]:
    title = counted(len(result["seeds"]), "robust " * ("robust" in result["settings"]) + "seed")
    if "algorithm" in result:
        title += f" chosen by {printable(result['algorithm'])}"
        if len(result["seeds"]) < result["budget"]:
            title += f", of {result['budget']:,} allowed"
    words = [f"{seed_item(result, label)}," for label in result["seeds"][:MAX_SEEDS]]
    if len(result["seeds"]) > MAX_SEEDS:
        words.append(f"... and {len(result['seeds']) - MAX_SEEDS:,} more; --json lists all,")
    lines = [title + ":" * bool(words)]
    for word in words:
        if len(lines) == 1 or "shown" in result or wcswidth(f"{lines[-1]} {word}") > width:
            lines.append(" ")
        lines[-1] += f" {word}"
    lines[-1] = lines[-1].removesuffix(",")
    return lines


def seed_item(result: Fields, label: str) -> str:
    """Write a seed for a list, with its cells from the columns of `--show` in brackets."""
    cells = ", ".join(list_item(cell) for cell in phrases.shown_row(result, label).values() if cell)
    return f"{list_item(label)} ({cells})" if cells else list_item(label)


def community_cells(result: Fields) -> list[list[str]]:
    """Return the table of communities, with its heading first."""
    communities = result["communities"]
    is_limited = "min_seeds" in communities[0]
    heading = ["Community", "Size", "Limits" if is_limited else "Budget", "Seeds"]
    cells = [[*heading, phrases.coverage_name(result).capitalize()]]
    for name, group in _table_rows(communities):
        size = sum(community["size"] for community in group)
        budget = sum(community["budget"] or 0 for community in group)
        seeds = sum(len(community["seeds"]) for community in group)
        coverage = percent(_coverage(group)) if phrases.counting(group) else "-"
        allowed = phrases.allowed(group) if is_limited else f"{budget:,}"
        cells.append([name, f"{size:,}", allowed, f"{seeds:,}", coverage])
    if is_limited or communities[0]["budget"] is not None:
        return cells
    return [row[:2] + row[3:] for row in cells]


def _community_table(result: Fields, width: int) -> list[str]:
    heading, *lines = aligned(community_cells(result))
    room = min(BAR_WIDTH, width - len(heading) - 2)
    bars = ["#" * round(_coverage(group) * room) for _, group in _table_rows(result["communities"])]
    return [heading, *(f"{line}  {bar}".rstrip() for line, bar in zip(lines, bars, strict=True))]


def _table_rows(communities: Sequence[Fields]) -> list[tuple[str, list[Fields]]]:
    """Give each of the largest communities a row, and put the others together below them."""
    counting = phrases.counting(communities)
    count = rows_shown(len(counting))
    rows = [(short_name(community["id"]), [community]) for community in counting[:count]]
    if rest := counting[count:]:
        rows.append((f"({len(rest):,} others)", rest))
    if left_out := [community for community in communities if not community.get("counts", True)]:
        rows.append((f"({len(left_out):,} not counted)", left_out))
    return rows


def _coverage(communities: Sequence[Fields]) -> float:
    """Return the coverage of these communities taken as one, or 0 if none of them counts."""
    counting = phrases.counting(communities)
    worths = [community.get("value", community["size"]) for community in counting]
    return fmean(list(map(phrases.coverage, counting)), worths) if counting else 0
