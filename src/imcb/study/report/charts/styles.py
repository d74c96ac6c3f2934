"""A colour and a marker for each algorithm, so that no two in one figure look alike.

Most colours are from the colour-blind-safe sets of Okabe–Ito and Tol.
"""

import math
import zlib
from collections.abc import Iterable, Sequence
from typing import Any

from matplotlib import colormaps
from matplotlib.colors import to_hex, to_rgb

from imcb.output.kit.colours import Look
from imcb.study.report.results import BETTER

# A total-budget algorithm takes its sibling's shape, hollow.
_BUILT_IN = {
    "imcb": Look("#0072B2", "o"),
    BETTER: Look("#56B4E9", "o"),
    "imcb-simulated": Look("#332288", "h"),
    "greedy": Look("#D55E00", "s"),
    "greedy-total": Look("#E69F00", "s", hollow=True),
    "rr-greedy": Look("#009E73", "^"),
    "rr-greedy-total": Look("#7FC9F2", "^", hollow=True),
    "degree": Look("#CC79A7", "v"),
    "degree-discount": Look("#882255", "<"),
    "pagerank": Look("#999933", ">"),
    "friend": Look("#663300", "p"),
    "random": Look("#999999", "X"),
    "certified": Look("#111111", "D"),
    "certified-total": Look("#666666", "D", hollow=True),
    "certified-worst": Look("#44AA99", "d", hollow=True),
    "imm": Look("#EE3344", "o", hollow=True),
    "opim-c": Look("#4455DD", "v", hollow=True),
    "celf": Look("#DDBB22", "P"),
    "ramp": Look("#AA33DD", "*"),
}
_COLOURS = (
    *("#0072B2", "#D55E00", "#009E73", "#AA33DD", "#E69F00", "#56B4E9", "#882255", "#999933"),
    *("#332288", "#EE3377", "#663300", "#55CC33", "#CC79A7", "#225522", "#4455DD", "#BB0000"),
)
_MARKERS = "oPs*^Dv<>Xph"
_ALIKE = 0.3  # the distance in RGB below which thin lines are hard to tell apart
_PALEST = 0.88  # the end of viridis is too pale on white


def algorithm_styles(algorithms: Iterable[str]) -> dict[str, Look]:
    """Give every algorithm a look. Those that come first get the looks that differ most.

    An algorithm's name decides where its search through the colours and markers starts. So it
    keeps its look when the grid changes, unless a newcomer takes one that is much like it.
    """
    names, looks = list(dict.fromkeys(algorithms)), dict(_BUILT_IN)
    taken = [looks[name] for name in names if name in looks]
    for name in (name for name in names if name not in _BUILT_IN):
        start = zlib.crc32(name.encode(errors="replace"))
        used, shapes = {look.colour for look in taken}, {(k.marker, k.hollow) for k in taken}
        colour = max(_rotated(_COLOURS, start), key=lambda colour: _clearance(colour, used))
        choices = [(m, hollow) for hollow in (False, True) for m in _rotated(_MARKERS, start)]
        looks[name] = Look(colour, *next((s for s in choices if s not in shapes), choices[0]))
        taken.append(looks[name])
    return looks


def _rotated(choices: Sequence[str], start: int) -> list[str]:
    return [choices[(start + step) % len(choices)] for step in range(len(choices))]


def _clearance(colour: str, others: set[str]) -> float:
    if colour in others:
        return 0
    return min([_ALIKE, *(math.dist(to_rgb(colour), to_rgb(other)) for other in others)])


def ordered_looks(count: int) -> list[Look]:
    """Return looks that run from pale to dark, for the values of a setting."""
    shades = (_PALEST * (1 - place / max(count - 1, 1)) for place in range(count))
    return [
        Look(to_hex(colormaps["viridis"](shade)), _MARKERS[place % len(_MARKERS)])
        for place, shade in enumerate(shades)
    ]


def line_style(look: Look, label: str) -> dict[str, Any]:
    size = {"D": 3.9, "s": 4.3, "*": 8, "o": 4.8}.get(look.marker, 5.4)
    return {
        "label": " " + label,  # matplotlib would hide a label that starts with an underscore
        "color": look.colour,
        "marker": look.marker,
        "markersize": size * (1.1 if look.hollow else 0.85),  # to show around a filled one
        "markerfacecolor": look.fill,
        "markeredgewidth": 1.0 if look.hollow else 0.4,
        "linewidth": 1.1,
        "linestyle": (0, (3, 2)) if look.hollow else "-",
    }
