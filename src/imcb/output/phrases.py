"""Words and numbers that the terminal and the page share."""

import math
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal
from typing import Any

from imcb.support.messages import counted, listed

Fields = Mapping[str, Any]  # a result or a part of one, as `--json` has it

ROUNDING_ERROR = 1e-9  # Estimates that differ by no more than this count as equal.
_ERRORS_TO_CALL_A_TARGET = 3

# Persian and emoji need the joiners. Other format characters hide text or reorder the line.
_JOINERS = "\u200c\u200d"
_UNSAFE = {"Cc", "Cf", "Cs", "Zl", "Zp"}
_FORMATS = {
    **{"edges": "edge list", "adjacency": "adjacency list", "nominations": "nomination table"},
    **{"mtx": "Matrix Market", "dl": "UCINET DL", "pajek": "Pajek", "json": "node-link JSON"},
    **{"gexf": "GEXF", "graphml": "GraphML", "gml": "GML", "networkx": "NetworkX graph"},
}
_DIRECTIONS = {
    "as-listed": "directed",
    "reversed": "directed, reversed",
    "mixed": "partly undirected",
    "lower-triangle": "directed from the larger id",
}
_AIMS = {"mean": "mean coverage", "worst": "lowest coverage", "robust": "lowest share"}
_WEIGHTS = {
    "wc": "1/in-degree",
    "trivalency": "trivalency",
    "column": "your probabilities",
    "counts": "your tie strengths",
    None: "the network's probabilities",
}
_REMEDIES = {
    "memory": "Raise --max-memory, or ask for a lower --ratio.",
    "time": "Raise --max-seconds, or ask for a lower --ratio.",
}


def printable(text: str) -> str:
    r"""Spell out the characters that a terminal would act on.

    >>> print(printable("red\x1b[31m\n東京"))
    red\x1b[31m\n東京
    """
    if text.isprintable():
        return text
    return "".join(
        ascii(char)[1:-1]
        if unicodedata.category(char) in _UNSAFE and char not in _JOINERS
        else char
        for char in text
    )


def amount(value: float, result: Fields, rounding: str = ROUND_HALF_EVEN) -> str:
    """Write a number of nodes to a tenth, or a summed value as finely for its total.

    >>> [amount(0.1234, {"nodes": 50, "total_value": total}) for total in (50, 1)]
    ['0.1', '0.123']
    """
    places = 1 + math.ceil(math.log10(result["nodes"] / result["total_value"]))
    rounded = _decimal(value).quantize(Decimal(10) ** -max(places, 0), rounding, Context(prec=400))
    return f"{rounded or abs(rounded):,f}"


def what_was_read(read: Fields, nodes: int, arcs: int) -> str:
    """
    >>> what_was_read({"format": "dl", "direction": "undirected"}, 34, 156)
    'UCINET DL: 34 nodes, 156 arcs, undirected'
    """
    counts = f"{counted(nodes, 'node')}, {counted(arcs, 'arc')}"
    return f"{_FORMATS.get(read['format'], read['format'])}: {counts}, {direction(read)}"


def direction(read: Fields) -> str:
    return _DIRECTIONS.get(read["direction"], "undirected")


def measure(value: float, result: Fields, rounding: str = ROUND_HALF_EVEN) -> str:
    """Write a number in the objective's unit: nodes, summed value or a coverage."""
    if result["objective"] == "spread":
        return amount(value, result, rounding)
    rounded = (100 * _decimal(value)).quantize(Decimal("0.1"), rounding)
    return f"{rounded or abs(rounded)}%"


def aim(result: Fields) -> str:
    """Name what was maximised."""
    spread = "value" if "values" in result["settings"] else "spread"
    return _AIMS.get(result["objective"], spread)


def as_searched(result: Fields) -> Fields:
    """Return the result with the objective that its certificate and its analysis measure.

    For robust seeds that is their lowest share, whereas `objective_value` is the main assumption's.
    """
    return {**result, "objective": "robust"} if result["settings"].get("robust") else result


def scenario_name(settings: Fields) -> str:
    """Name an assumption in a few words.

    >>> scenario_name({"model": "ic", "weights": 0.05, "scale": 2, "steps": 3})
    'IC, p = 0.05, times 2, 3 steps'
    """
    model, weights = settings["model"], settings["weights"]
    words = [model.upper() if model in ("ic", "lt") else model]
    words.append(_WEIGHTS.get(weights) or f"p = {weights:g}")
    if settings["scale"] != 1:
        words.append(f"times {settings['scale']:g}")
    if settings["steps"] is not None:
        words.append(counted(settings["steps"], "step"))
    return ", ".join(words)


def coverage(community: Fields) -> float:
    """Return a community's coverage in the result's unit: by value if nodes were given values."""
    return community.get("value_coverage", community["coverage"])


def coverage_name(result: Fields) -> str:
    """Name the coverage that a result shows, so that one by value never reads as one by nodes."""
    by_value = any("value_coverage" in community for community in result["communities"])
    return "coverage by value" if by_value else "coverage"


def counting(communities: Sequence[Fields]) -> list[Fields]:
    """Return the communities that count for the mean and the lowest coverage."""
    return [community for community in communities if community.get("counts", True)]


def unreached(result: Fields) -> list[str]:
    """Return the communities that hold the lowest coverage at 0, if that was to be maximised."""
    groups = counting(result["communities"]) if result["objective"] == "worst" else []
    return [group["id"] for group in groups if not coverage(group)]


def headline(result: Fields) -> str:
    """Say in a sentence what the seeds achieve: a real outcome, or else what was maximised."""
    count = len(result["seeds"])
    seeds = counted(count, "robust seed" if result["settings"].get("robust") else "seed")
    if observed := result.get("observed"):
        others = counted(observed["nodes"], "other node")
        return f"After {seeds}, {observed['adopted']:,} of {others} adopted"
    opening = f"{seeds} {'reaches' if count == 1 else 'reach'}"
    if missed := unreached(result):
        groups = len(counting(result["communities"]))
        return f"{opening} only {groups - len(missed):,} of the {groups:,} communities"
    if aim(result) == "spread":
        return f"{opening} {result['spread']:,.1f} of {counted(result['nodes'], 'node')}"
    if aim(result) == "value":
        reached, whole = (amount(result[key], result) for key in ("objective_value", "total_value"))
        return f"{opening} a value of {reached} out of {whole}"
    share = percent(result["objective_value"]) + " of the value" * ("values" in result["settings"])
    whose = (
        "the worst-off community" if aim(result) == "lowest coverage" else "a community on average"
    )
    return f"{opening} {share} of {whose}"


def why_unreached(result: Fields) -> str | None:
    """Explain a lowest coverage of 0, which makes every figure about that objective 0 too."""
    if not (missed := unreached(result)):
        return None
    text = f"Nobody in community {listed(missed)} is reached, so the lowest coverage is 0."
    if not (proof := result.get("certificate")):
        return text
    why = "were found that reach" if proof["upper"] else "within these budgets reach"
    return (
        f"{text} No seeds {why} every community, so these do the best for the worst-off of the "
        "others. A larger budget may reach them all."
    )


def measure_error(error: float, result: Fields) -> str:
    """Write a standard error in the objective's unit."""
    if result["objective"] == "spread":
        return standard_error(error)
    return f"{standard_error(100 * error)} percentage points"


def among(result: Fields) -> str:
    """Say what limits the seeds that a proof compares with, beyond the budgets."""
    floor = " above the floor" if result["settings"].get("floor") else ""
    floor += " within the limits" * bool(limits(result))
    return floor + " for as many seeds" * ("fewest_possible" in result)


def proved(result: Fields) -> tuple[str, str]:
    """Write a certificate's two bounds, rounded outward so as not to claim too much."""
    lower, upper = result["certificate"]["lower"], result["certificate"]["upper"]
    return measure(lower, result, ROUND_FLOOR), measure(upper, result, ROUND_CEILING)


def robust_claim(result: Fields) -> str:
    """Say what the certificate of robust seeds proves."""
    lower, upper = proved(as_searched(result))
    return (
        f"under each of the {len(result['scenarios'])} scenarios, these seeds reach at least "
        f"{lower} of the best possible {aim(result)}, and no seeds reach more than {upper} under "
        f"all of them, with {exact_percent(result['certificate']['confidence'])} confidence"
    )


def targets(result: Fields) -> Iterator[str]:
    """Say whether the seeds meet the floor, and the share that they were to reach."""
    settings = result["settings"]
    if settings.get("floor") and "certificate" in result:
        floor = exact_percent(settings["floor"])
        yield f"every community's {coverage_name(result)} is {floor} or more"
    if (share := settings.get("reach")) is None:
        return
    whole = {"spread": "the nodes", "value": "the value", "lowest coverage": "every community"}
    goal = f"{exact_percent(share)} of {whole.get(aim(result), 'a community on average')}"
    scale = result["total_value"] if result["objective"] == "spread" else 1
    surplus = result["objective_value"] - share * scale
    if fewest := result.get("fewest_possible"):
        yield f"these seeds reach {goal} or more, which takes at least {counted(fewest, 'seed')}"
    elif abs(surplus) < _ERRORS_TO_CALL_A_TARGET * result["objective_se"]:
        yield f"too close to {goal} to call; raise --runs"
    else:
        yield f"these seeds {'fall short of' if surplus < -ROUNDING_ERROR else 'reach'} {goal}"


def incomplete_survey(result: Fields) -> str | None:
    """Repeat the caution on people who did not answer, beside a share that is to be reached."""
    cautions = (result.get("read") or {}).get("cautions")
    if not cautions or "reach" not in result["settings"]:
        return None
    return f"The number of seeds that this share takes is in doubt, since {cautions[0]}."


def limits(result: Fields) -> str | None:
    """Say how many of a total's seeds each community may get, if that was limited."""
    settings = result["settings"]
    if "total" in settings and "budgets" in settings:
        return "each community has its own limits"
    ends = [
        f"{end.replace('_', ' ')} {settings[end]:,}"
        for end in ("at_least", "at_most")
        if end in settings
    ]
    return f"each community gets {' and '.join(ends)} of the seeds" if ends else None


def allowed(communities: Sequence[Fields]) -> str:
    """Write the range of seeds that these communities may get in all."""
    least, most = (sum(c[end] for c in communities) for end in ("min_seeds", "max_seeds"))
    return f"{least:,}" if least == most else f"{least:,}-{most:,}"


def shown_columns(result: Fields) -> list[str]:
    """Return the names of the columns of `--show`."""
    return list(next(iter((result.get("shown") or {}).values()), ()))


def shown_row(result: Fields, label: str) -> Mapping[str, str]:
    """Return a node's cells in those columns, by name."""
    return (result.get("shown") or {}).get(label, {})


def proved_percent(share: float) -> str:
    """Write a proved ratio, rounded down.

    >>> proved_percent(0.94999), proved_percent(0.57)
    ('94.9%', '57.0%')
    """
    return f"{(_decimal(share) * 100).quantize(Decimal('0.1'), ROUND_FLOOR)}%"


def exact_percent(share: float) -> str:
    """Write a share with all the digits that the user gave it.

    >>> exact_percent(0.99), exact_percent(0.99999), exact_percent(1)
    ('99%', '99.999%', '100%')
    """
    return f"{(_decimal(share) * 100).normalize():f}%"


def percent(share: float) -> str:
    """Write an estimated share, so that it reads as none or all only if it is.

    >>> [percent(share) for share in (0, 0.0002, 0.25, 0.9999, 1)]
    ['0.0%', '<0.1%', '25.0%', '>99.9%', '100.0%']
    """
    if 0 < share < 0.001:
        return "<0.1%"
    return ">99.9%" if 0.999 < share < 1 else f"{share:.1%}"


def standard_error(value: float) -> str:
    return f"{value:.2f}" if value < 1 else f"{value:,.1f}"


def shortfall(certificate: Fields | None) -> str | None:
    """Say why the ratio that was asked for was not proved, or return None if it was."""
    if certificate is None or certificate["stop"] == "reached":
        return None
    return " ".join([certificate["reason"], _REMEDIES.get(certificate["stop"], "")]).rstrip()


def _decimal(value: float) -> Decimal:
    return Decimal(repr(float(value)))
