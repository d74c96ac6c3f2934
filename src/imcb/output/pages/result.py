"""The stand-alone page of `--report`. Its charts are HTML and SVG, so it needs no script."""

from collections.abc import Sequence
from importlib.metadata import version
from statistics import fmean
from typing import Any

import numpy as np

from imcb.network.communities import Partition
from imcb.network.graph import Graph, Network
from imcb.output import baselines, phrases
from imcb.output.kit.axes import linear, logarithmic
from imcb.output.kit.drawing import MOST_LABELS, Drawing
from imcb.output.kit.html import templates
from imcb.output.kit.placement import MOST_EDGES, MOST_NODES, place, place_communities
from imcb.output.phrases import Fields

MAX_COMMUNITIES = 2_000  # Past this many bars a browser slows down, and the JSON serves better.
OPEN_COMMUNITIES = 25
FEWEST_FOLDED = 5  # Folding fewer rows away would save no room.
OPEN_SEEDS = 300
LEAST_COVERED = 8
MIN_POINTS = 6
MOST_DISCS = 200
_COVERAGE_LEVELS = 200  # Closer points would overlap in the chart anyway.


def report_page(result: Fields, network: Network, partition: Partition) -> str:
    """Return the page's HTML. The `network` and its `partition` are for the drawing."""
    seeds = [network.numbers[label] for label in result["seeds"]]
    communities, certificate = phrases.counting(result["communities"]), result.get("certificate")
    folded = len(communities) > OPEN_COMMUNITIES + FEWEST_FOLDED
    shown = OPEN_COMMUNITIES if folded else len(communities)
    by_coverage = sorted(communities, key=lambda group: (phrases.coverage(group), -group["size"]))
    return (
        templates("imcb.output.pages")
        .get_template("result.html.j2")
        .render(
            result=result,
            certificate=certificate,
            shortfall=phrases.shortfall(certificate),
            searched=phrases.as_searched(result),
            budgeted=communities[0]["budget"] is not None,
            limited="min_seeds" in communities[0],
            largest=communities[:shown],
            smaller=communities[shown:MAX_COMMUNITIES],
            unlisted=max(0, len(communities) - MAX_COMMUNITIES),
            uncounted=len(result["communities"]) - len(communities),
            overall=_overall_coverage(result),
            mean=fmean(map(phrases.coverage, communities)),
            counting=len(communities),
            worst=by_coverage[0],
            least_covered=by_coverage[:LEAST_COVERED] if folded else [],
            scatter=_scatter(communities),
            seed_groups=[(c["id"], c["seeds"]) for c in result["communities"] if c["seeds"]],
            seeds_open=len(result["seeds"]) <= OPEN_SEEDS,
            roster=_roster(result) if "analysis" in result else [],
            drawing=_drawing(result, network.graph, partition.community, seeds),
            analysis=result.get("analysis"),
            baselines=baselines,
            version=version("imcb"),
        )
    )


def _overall_coverage(result: Fields) -> float:
    """Return the coverage of the whole network, in the same unit as the communities'."""
    valued = [group for group in result["communities"] if "value_coverage" in group]
    if not valued:
        return result["spread"] / result["nodes"]
    return fmean([group["value_coverage"] for group in valued], [g["value"] for g in valued])


def _drawing(
    result: Fields, graph: Graph, community: np.ndarray, seeds: list[int]
) -> Drawing | None:
    """Draw every node of a small network, and the largest communities of a large one."""
    names = [group["id"] for group in result["communities"]]
    coverage = list(map(phrases.coverage, result["communities"]))
    if graph.nodes <= MOST_NODES and graph.arcs <= 2 * MOST_EDGES and len(names) <= MOST_DISCS:
        chances = list(result["analysis"]["chances"].values()) if "analysis" in result else None
        return Drawing(place(graph, community), names, coverage, seeds, chances=chances)
    if len(names) == 1:
        return None
    count = min(len(names), MOST_LABELS)
    seeded = sorted({c for c in community[seeds].tolist() if c < count})
    return Drawing(place_communities(graph, community, count), names[:count], coverage, seeded)


def _roster(result: Fields) -> list[tuple[str, list[Fields]]]:
    """Group the seeds' rows of the analysis by community, with the greatest loss first."""
    rows = {row["id"]: row for row in result["analysis"]["seeds"]}
    return [
        (community["id"], sorted(map(rows.__getitem__, seeds), key=lambda row: -row["loss"]))
        for community in result["communities"]
        if (seeds := community["seeds"])
    ]


def _scatter(communities: Sequence[Fields]) -> dict[str, Any] | None:
    """Plot coverage against the logarithm of size. Communities on one spot share a point."""
    largest, smallest = communities[0]["size"], communities[-1]["size"]
    if len(communities) < MIN_POINTS or largest < 2 * smallest:
        return None

    x = logarithmic("Nodes in the community (logarithmic)", smallest, largest)
    spots: dict[tuple[float, int], list[Fields]] = {}
    for community in communities:
        spot = x.at(community["size"]), round(_COVERAGE_LEVELS * phrases.coverage(community))
        spots.setdefault(spot, []).append(community)
    y = linear("Coverage", [0, 1], percent=True)
    return {"x": x, "y": y, "spots": list(spots.values()), "smallest": smallest, "largest": largest}
