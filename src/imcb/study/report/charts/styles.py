"""One colour and marker for each algorithm, which stay the same when the grid changes.

Those of the built-in algorithms are from the colour-blind-safe sets of Okabe–Ito and Tol.
"""

import colorsys
import hashlib
import math
from collections.abc import Iterable, Mapping
from itertools import product

from matplotlib.colors import to_hex, to_rgb

from imcb.output.kit.colours import Look
from imcb.study.report.results import Results

# A total-budget algorithm takes its sibling's shape, hollow.
_BUILT_IN = {
    "imcb": Look("#0072B2", "o"),
    "imcb-simulated": Look("#332288", "h"),
    "greedy": Look("#D55E00", "s"),
    "greedy-total": Look("#E69F00", "s", hollow=True),
    "rr-greedy": Look("#009E73", "^"),
    "rr-greedy-total": Look("#56B4E9", "^", hollow=True),
    "degree": Look("#CC79A7", "v"),
    "degree-discount": Look("#882255", "<"),
    "pagerank": Look("#999933", ">"),
    "friend": Look("#663300", "p"),
    "random": Look("#999999", "X"),
    "certified": Look("#111111", "D"),
    "certified-total": Look("#666666", "D", hollow=True),
    "certified-worst": Look("#44AA99", "d", hollow=True),
}
BETTER_ROUNDING = Look("#56B4E9", "o")  # IMCB-Framework under `pipage: better`
_MARKERS, _ROUNDISH = "P*os^vD<>X", "dph"  # the latter only if all others are taken
_ALIKE = 0.3  # the distance in RGB below which thin lines are hard to tell apart


def algorithm_styles(
    algorithms: Iterable[str], methods: Mapping[str, str] | None = None
) -> dict[str, Look]:
    """Give every algorithm a look. `methods` names the entry of each that is one of its variants.

    A colour follows from names alone: its hue from the entry's, and its shade from the variant's.
    Such colours can be alike by chance, so a marker gives way to one that is taken, and it is
    hollow, with a dashed line, if that sets it apart from those of a like colour.
    """
    names, looks = set(algorithms), dict(_BUILT_IN)
    taken = {(look.marker, look.hollow) for name, look in looks.items() if name in names}
    for name in sorted(names - looks.keys()):
        first = int(_chances(name)[2] * len(_MARKERS))
        markers = _MARKERS[first:] + _MARKERS[:first]
        colour = _colour((methods or {}).get(name, name), name)
        others = [look for other, look in looks.items() if other in names]
        alike = [look for look in others if _distance(look.colour, colour) < _ALIKE]
        hollow = 2 * sum(look.hollow for look in alike) < len(alike)
        shapes = [(marker, kind) for kind, marker in product((hollow, not hollow), markers)]
        shapes += [(marker, kind) for kind, marker in product((False, True), _ROUNDISH)]
        shape = next((shape for shape in shapes if shape not in taken), shapes[0])
        taken.add(shape)
        looks[name] = Look(colour, *shape)
    return looks


def results_styles(results: Results) -> dict[str, Look]:
    methods = {name: variant.method for name, variant in results.variants.items()}
    return algorithm_styles(methods, methods)


def _colour(method: str, variant: str) -> str:
    hue = _chances(method)[0]
    if method in _BUILT_IN:
        hue = colorsys.rgb_to_hls(*to_rgb(_BUILT_IN[method].colour))[0]
    # Dark enough to show on white, even in yellow.
    return to_hex(colorsys.hls_to_rgb(hue, 0.25 + 0.33 * _chances(variant)[1], 0.65))


def _distance(one: str, other: str) -> float:
    return math.dist(to_rgb(one), to_rgb(other))


def _chances(name: str) -> list[float]:
    """Return three numbers from 0 to below 1 that depend on nothing but the name."""
    return [byte / 256 for byte in hashlib.sha256(name.encode(errors="replace")).digest()[:3]]
