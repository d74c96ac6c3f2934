"""The layout of the workflow's rule graph, which the page draws as SVG."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import networkx as nx

# In pixels.
_ROW, _BOX_HEIGHT, _GAP = 58, 26, 16  # from row to row, of a box, and between boxes
_LETTER, _PADDING = 7.4, 20  # a box is as wide as its letters and its padding
_BORDER, _ARROWHEAD = 2, 6


@dataclass(frozen=True)
class Box:
    name: str
    x: float  # of its centre
    y: float  # of its top
    width: float
    height: float = _BOX_HEIGHT


@dataclass(frozen=True)
class RuleGraph:
    boxes: Sequence[Box]
    arrows: Sequence[str]  # SVG paths
    width: float
    height: float


def lay_out_rules(arcs: Sequence[Sequence[str]]) -> RuleGraph:
    """Put each rule in a row below those that it reads from, and leave out implied arcs."""
    graph = nx.DiGraph(sorted((source, target) for source, target in arcs if source != target))
    while not nx.is_directed_acyclic_graph(graph):  # two rules can feed each other's other jobs
        graph.remove_edge(*nx.find_cycle(graph)[-1])
    graph = nx.transitive_reduction(graph)
    row_of = {
        rule: n for n, rules in enumerate(nx.topological_generations(graph)) for rule in rules
    }
    for rule in reversed(list(nx.topological_sort(graph))):  # the lowest row shortens its arrows
        row_of[rule] = min((row_of[after] - 1 for after in graph[rule]), default=row_of[rule])
    # An arrow that passes a row gets a lane of its own there, so that it crosses no box.
    routes = [
        [source, *((source, target, n) for n in range(row_of[source] + 1, row_of[target])), target]
        for source, target in sorted(graph.edges)
    ]
    lanes = nx.DiGraph()
    for route in routes:
        nx.add_path(lanes, route)
    boxes: dict[Any, Box] = {}
    for row in range(max(row_of.values(), default=-1) + 1):
        here = [stop for stop in lanes if row_of.get(stop, stop[-1]) == row]
        above = {stop: [boxes[b].x for b in lanes.predecessors(stop)] or [0] for stop in here}
        here.sort(key=lambda stop: sum(above[stop]) / len(above[stop]))
        widths = [len(stop) * _LETTER + _PADDING if stop in row_of else 0 for stop in here]
        x = -(sum(widths) + _GAP * (len(here) - 1)) / 2
        for stop, width in zip(here, widths, strict=True):
            boxes[stop] = Box(stop if width else "", x + width / 2, _BORDER + row * _ROW, width)
            x += width + _GAP
    return RuleGraph(
        [box for box in boxes.values() if box.name],
        [_arrow([boxes[stop] for stop in route]) for route in routes],
        max((2 * abs(box.x) + box.width for box in boxes.values()), default=0) + 2 * _BORDER,
        max((box.y for box in boxes.values()), default=0) + _BOX_HEIGHT + _BORDER,
    )


def _arrow(stops: list[Box]) -> str:
    x, y = stops[0].x, stops[0].y + _BOX_HEIGHT
    steps = [f"M{x:.0f} {y:.0f}"]
    for stop in stops[1:]:
        middle, end = (y + stop.y) / 2, stop.y - _ARROWHEAD
        steps.append(f"C{x:.0f} {middle:.0f} {stop.x:.0f} {middle - 4:.0f} {stop.x:.0f} {end:.0f}")
        x, y = stop.x, stop.y + (0 if stop.name else _BOX_HEIGHT)
        steps.append(f"V{y:.0f}")
    return " ".join(steps)
