"""The stand-alone page of `--report`. Its charts are HTML and SVG, so it needs no script."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

import imcb
from imcb.messages import counted
from imcb.output import phrases
from imcb.results import Community, Evaluation

# Past these a browser slows down, and the JSON or the CSV file serves better.
MAX_COMMUNITIES = 2_000
MAX_SEEDS = 20_000
OPEN_COMMUNITIES = 25
OPEN_SEEDS = 300
LEAST_COVERED = 8
MIN_POINTS = 6

_MODELS = {"ic": "independent cascade", "lt": "linear threshold"}


class _Point(NamedTuple):
    x: float  # percent of the chart's width
    y: float
    communities: list[Community]


def report_page(result: Evaluation) -> str:
    environment = Environment(
        loader=PackageLoader("imcb.output", "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_as_text,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["number"] = "{:,}".format
    communities, certificate = result.communities, getattr(result, "certificate", None)
    folded = len(communities) > OPEN_COMMUNITIES + 5
    shown = OPEN_COMMUNITIES if folded else len(communities)
    by_coverage = sorted(communities, key=lambda community: (community.coverage, -community.size))
    return environment.get_template("page.html.jinja").render(
        result=result,
        certificate=certificate,
        shortfall=phrases.shortfall(certificate),
        model=_MODELS.get(result.settings["model"], "custom triggering"),
        budgeted=communities[0].budget is not None,
        largest=communities[:shown],
        smaller=communities[shown:MAX_COMMUNITIES],
        unlisted=max(0, len(communities) - MAX_COMMUNITIES),
        worst=by_coverage[0],
        least_covered=by_coverage[:LEAST_COVERED] if folded else [],
        scatter=_scatter(communities),
        seed_groups=_seed_groups(communities),
        seeds_open=len(result.seeds) <= OPEN_SEEDS,
        unlisted_seeds=max(0, len(result.seeds) - MAX_SEEDS),
        phrases=phrases,
        counted=counted,
        version=imcb.__version__,
    )


def _as_text(value: object) -> object:
    return (
        phrases.printable(value) if isinstance(value, str) and type(value) is not Markup else value
    )


def _seed_groups(communities: Sequence[Community]) -> list[tuple[str, list[str]]]:
    groups, room = [], MAX_SEEDS
    for community in communities:
        if seeds := community.seeds[:room]:
            groups.append((community.id, seeds))
            room -= len(seeds)
    return groups


def _scatter(communities: Sequence[Community]) -> dict[str, Any] | None:
    """Coverage against the logarithm of size. Communities on the same spot share one point."""
    largest, smallest = communities[0].size, communities[-1].size
    if len(communities) < MIN_POINTS or largest < 2 * smallest:
        return None

    def across(size: int) -> float:
        return round(2 * (3 + 94 * math.log(size / smallest, largest / smallest))) / 2

    spots: dict[tuple[float, float], list[Community]] = {}
    for community in communities:
        spot = across(community.size), round(200 * (1 - community.coverage)) / 2
        spots.setdefault(spot, []).append(community)
    steps = (1, 2, 5) if largest < 200 * smallest else (1,)
    sizes = [step * 10**power for power in range(len(str(largest))) for step in steps]
    marked = [size for size in sizes if smallest <= size <= largest]
    return {
        "points": [_Point(x, y, group) for (x, y), group in spots.items()],
        "ticks": [(across(size), size) for size in (marked if marked[1:] else (smallest, largest))],
    }
