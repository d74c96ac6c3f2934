"""One colour and marker per algorithm, from the colour-blind-safe sets of Okabe–Ito and Tol."""

from collections.abc import Sequence

from imcb.output.kit.colours import Look

# A total-budget algorithm takes its sibling's shape, hollow.
_BUILT_IN = {
    "imcb": Look("#0072B2", "o"),
    "greedy": Look("#D55E00", "s"),
    "greedy-total": Look("#E69F00", "s", hollow=True),
    "rr-greedy": Look("#009E73", "^"),
    "rr-greedy-total": Look("#56B4E9", "^", hollow=True),
    "degree": Look("#CC79A7", "v"),
    "random": Look("#999999", "X"),
    "certified": Look("#111111", "D"),
    "certified-total": Look("#666666", "D", hollow=True),
    "certified-worst": Look("#44AA99", "d", hollow=True),
}
BETTER_ROUNDING = Look("#56B4E9", "o")  # IMCB-Framework under `pipage: better`
_SPARE_COLOURS = ("#882255", "#117733", "#999933", "#332288", "#AA4499", "#663300", "#EE8866")
_SPARE_MARKERS = ("P", "*", "p", "<", ">", "h")


def algorithm_styles(algorithms: Sequence[str]) -> dict[str, Look]:
    """Give built-in algorithms the same style in every study, and the user's own the spare ones."""
    own = sorted(name for name in algorithms if name not in _BUILT_IN)
    return _BUILT_IN | {
        name: Look(_SPARE_COLOURS[n % len(_SPARE_COLOURS)], _SPARE_MARKERS[n % len(_SPARE_MARKERS)])
        for n, name in enumerate(own)
    }
