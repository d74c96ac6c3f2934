"""The text of `tradeoff`."""

from imcb.output import phrases
from imcb.output.phrases import Fields, percent
from imcb.output.points import given_up, named_points
from imcb.output.text.layout import aligned, labelled_lines, line_width, reading_rows
from imcb.support.messages import counted


def tradeoff_text(result: Fields) -> str:
    groups = len(result["points"][0]["budgets"])
    title = (
        f"{counted(result['budget'], 'seed')} in {counted(result['nodes'], 'node')} and "
        f"{groups:,} communities, from the most spread to the most balance:"
    )
    ending = "--output FOLDER writes each point's seeds and budgets; --json lists them."
    read = labelled_lines(reading_rows(result), line_width())
    return "\n".join([*read, "", title, "", *aligned(point_cells(result)), "", ending]).lstrip()


def point_cells(result: Fields) -> list[list[str]]:
    """Return the table of points, with its heading first."""
    valued = "values" in result["settings"]
    rows = [["Point", "Value" if valued else "Spread", "Given up", "Worst-off", "Mean coverage"]]
    for name, point in named_points(result).items():
        shares = given_up(result, point), point["worst"], point["coverage_ratio"]
        rows.append([name, phrases.amount(point["value"], result), *map(percent, shares)])
    return rows
