"""The stand-alone page of `--report`. Its charts are HTML and SVG, so it needs no script."""

import math
from collections.abc import Sequence
from importlib.metadata import version
from typing import Any, NamedTuple

import numpy as np

from imcb.network.graph import Graph
from imcb.output import phrases
from imcb.output.kit.drawing import Drawing
from imcb.output.kit.html import templates
from imcb.output.kit.placement import MOST_EDGES, MOST_NODES, place
from imcb.output.phrases import Fields

# Past these a browser slows down, and the JSON or the CSV file serves better.
MAX_COMMUNITIES = 2_000
MAX_SEEDS = 20_000
OPEN_COMMUNITIES = 25
OPEN_SEEDS = 300
LEAST_COVERED = 8
MIN_POINTS = 6
MOST_DISCS = 200

_MODELS = {"ic": "independent cascade", "lt": "linear threshold"}


class _Point(NamedTuple):
    x: float  # percent of the chart's width
    y: float
    communities: list[Fields]


def report_page(result: Fields, graph: Graph, community: np.ndarray, seeds: list[int]) -> str:
    """`community` and `seeds` are by node number, for the drawing."""
    communities, certificate = result["communities"], result.get("certificate")
    folded = len(communities) > OPEN_COMMUNITIES + 5
    shown = OPEN_COMMUNITIES if folded else len(communities)
    by_coverage = sorted(communities, key=lambda group: (group["coverage"], -group["size"]))
    return (
        templates()
        .get_template("result.html.j2")
        .render(
            result=result,
            certificate=certificate,
            shortfall=phrases.shortfall(certificate),
            model=_MODELS.get(result["settings"]["model"], "custom triggering"),
            budgeted=communities[0]["budget"] is not None,
            largest=communities[:shown],
            smaller=communities[shown:MAX_COMMUNITIES],
            unlisted=max(0, len(communities) - MAX_COMMUNITIES),
            worst=by_coverage[0],
            least_covered=by_coverage[:LEAST_COVERED] if folded else [],
            scatter=_scatter(communities),
            seed_groups=_seed_groups(communities),
            seeds_open=len(result["seeds"]) <= OPEN_SEEDS,
            unlisted_seeds=max(0, len(result["seeds"]) - MAX_SEEDS),
            drawing=_drawing(graph, community, communities, seeds),
            version=version("imcb"),
        )
    )


def _drawing(
    graph: Graph, community: np.ndarray, communities: Sequence[Fields], seeds: list[int]
) -> Drawing | None:
    if graph.nodes > MOST_NODES or graph.arcs > 2 * MOST_EDGES or len(communities) > MOST_DISCS:
        return None
    names, coverage = ([group[key] for group in communities] for key in ("id", "coverage"))
    return Drawing(place(graph, community), names, coverage, seeds)


def _seed_groups(communities: Sequence[Fields]) -> list[tuple[str, list[str]]]:
    groups, room = [], MAX_SEEDS
    for community in communities:
        if seeds := community["seeds"][:room]:
            groups.append((community["id"], seeds))
            room -= len(seeds)
    return groups


def _scatter(communities: Sequence[Fields]) -> dict[str, Any] | None:
    """Coverage against the logarithm of size. Communities on the same spot share one point."""
    largest, smallest = communities[0]["size"], communities[-1]["size"]
    if len(communities) < MIN_POINTS or largest < 2 * smallest:
        return None

    def across(size: int) -> float:
        return round(2 * (3 + 94 * math.log(size / smallest, largest / smallest))) / 2

    spots: dict[tuple[float, float], list[Fields]] = {}
    for community in communities:
        spot = across(community["size"]), round(200 * (1 - community["coverage"])) / 2
        spots.setdefault(spot, []).append(community)
    steps = (1, 2, 5) if largest < 200 * smallest else (1,)
    sizes = [step * 10**power for power in range(len(str(largest))) for step in steps]
    marked = [size for size in sizes if smallest <= size <= largest]
    return {
        "points": [_Point(x, y, group) for (x, y), group in spots.items()],
        "ticks": [(across(size), size) for size in (marked if marked[1:] else (smallest, largest))],
    }
