"""The points of a trade-off, as its text, its page and its files all name and compare them."""

from imcb.output.phrases import Fields, standard_error

UNPROVED = "These are the best plans that a search found, and better ones may exist."


def named_points(result: Fields) -> dict[str, Fields]:
    """Return the points by name: "1", "2"… along the curve, and then "proportional"."""
    points = {str(number): point for number, point in enumerate(result["points"], 1)}
    return points | ({"proportional": result["proportional"]} if result["proportional"] else {})


def given_up(result: Fields, point: Fields) -> float:
    """Return the share of the highest value among the points that this one gives up."""
    widest = max(other["value"] for other in named_points(result).values())
    return 1 - point["value"] / widest if widest else 0.0


def largest_errors(result: Fields) -> str:
    """Give the largest standard errors among the points."""
    points = named_points(result).values()
    value, worst = (max(point[key] for point in points) for key in ("value_se", "worst_se"))
    return (
        f"the standard error is at most {standard_error(value)} for the "
        f"{'value' if 'values' in result['settings'] else 'spread'}, and "
        f"{standard_error(100 * worst)} percentage points for the worst-off"
    )
