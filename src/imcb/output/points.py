"""The points of a trade-off, as its text, its page and its files all name and compare them."""

from imcb.output.phrases import Fields


def named_points(result: Fields) -> dict[str, Fields]:
    """Return the points by name: "1", "2"… along the curve, and then "proportional"."""
    points = {str(number): point for number, point in enumerate(result["points"], 1)}
    return points | ({"proportional": result["proportional"]} if result["proportional"] else {})


def given_up(result: Fields, point: Fields) -> float:
    """Return the share of the highest value among the points that this one gives up."""
    widest = max(other["value"] for other in named_points(result).values())
    return 1 - point["value"] / widest if widest else 0.0


def shares_of(result: Fields, point: Fields) -> tuple[float, float, float]:
    """Return what a point gives up, and its lowest and its mean coverage, all by value."""
    mean = point["coverage_ratio"] if point["mean"] is None else point["mean"]
    return given_up(result, point), point["worst"], mean
