"""The text of `tradeoff`."""

from imcb.output import assumptions, phrases
from imcb.output.phrases import Fields, percent
from imcb.output.points import UNPROVED, given_up, largest_errors, named_points
from imcb.output.text.layout import aligned, labelled_lines, line_width, reading_rows
from imcb.support.messages import counted


def tradeoff_text(result: Fields) -> str:
    title = (
        f"{counted(result['budget'], 'seed')} in {counted(result['nodes'], 'node')}, "
        "from the most spread to the most balance:"
    )
    ending = "--output FOLDER writes each point's plan, its seeds; --json lists them."
    if "values" in result["settings"]:
        ending = f"Worst-off and mean coverage are shares of a community's value.\n{ending}"
    read = labelled_lines(reading_rows(result), line_width())
    facts = labelled_lines(tradeoff_rows(result), line_width())
    table = aligned(point_cells(result))
    return "\n".join([*read, "", title, "", *table, "", *facts, "", ending]).lstrip()


def tradeoff_rows(result: Fields) -> list[tuple[str, str]]:
    """Return what the points rest on, each as a label and a sentence."""
    rows = {
        "Limits": phrases.limits(result),
        "Errors": largest_errors(result),
        "Proved": f"nothing. {UNPROVED}",
        "Assumed": assumptions.assumed(result),
    }
    return [(label, text) for label, text in rows.items() if text]


def point_cells(result: Fields) -> list[list[str]]:
    """Return the table of points, with its heading first."""
    valued = "values" in result["settings"]
    rows = [["Point", "Value" if valued else "Spread", "Given up", "Worst-off", "Mean coverage"]]
    for name, point in named_points(result).items():
        shares = given_up(result, point), point["worst"], point["mean"]
        rows.append([name, phrases.amount(point["value"], result), *map(percent, shares)])
    return rows
