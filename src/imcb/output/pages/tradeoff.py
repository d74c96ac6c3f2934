"""The stand-alone page of `tradeoff --report`."""

from collections.abc import Callable
from importlib.metadata import version

from imcb.output.kit.html import templates
from imcb.output.phrases import Fields
from imcb.output.points import UNPROVED, given_up, named_points


def tradeoff_page(result: Fields, home: Callable[[str], str]) -> str:
    """Return the page's HTML. `home` gives each seed's community."""
    template = templates("imcb.output.pages").get_template("tradeoff.html.j2")
    points = named_points(result)
    return template.render(
        result=result,
        points=points,
        bars=list(map(_error_bars, points.values())),
        seed_groups={name: _seed_groups(point, home) for name, point in points.items()},
        given_up=given_up,
        unproved=UNPROVED,
        version=version("imcb"),
    )


def _error_bars(point: Fields) -> dict[str, tuple[float, float]]:
    """Return the ends of a point's bar on each axis, which are two standard errors away."""
    reach = {axis: 2 * point[f"{axis}_se"] for axis in ("worst", "value")}
    return {axis: (max(point[axis] - r, 0), point[axis] + r) for axis, r in reach.items()}


def _seed_groups(point: Fields, home: Callable[[str], str]) -> list[tuple[str, list[str]]]:
    groups: dict[str, list[str]] = {name: [] for name, count in point["budgets"].items() if count}
    for seed in point["seeds"]:
        groups[home(seed)].append(seed)
    return list(groups.items())
