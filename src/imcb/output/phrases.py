"""Words and numbers that the terminal and the page share."""

import unicodedata
from collections.abc import Mapping
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from typing import Any

from imcb.support.messages import counted

Fields = Mapping[str, Any]  # a result or a part of one, as `--json` has it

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


def what_was_read(read: Fields, nodes: int, arcs: int) -> str:
    """
    >>> what_was_read({"format": "dl", "direction": "undirected"}, 34, 156)
    'UCINET DL: 34 nodes, 156 arcs, undirected'
    """
    counts = f"{counted(nodes, 'node')}, {counted(arcs, 'arc')}"
    return f"{_FORMATS.get(read['format'], read['format'])}: {counts}, {direction(read)}"


def direction(read: Fields) -> str:
    return _DIRECTIONS.get(read["direction"], "undirected")


def at_least(value: float) -> str:
    """A lower bound. Rounding it up would claim more than was proved."""
    return f"{_decimal(value).quantize(Decimal('0.1'), ROUND_FLOOR):,}"


def at_most(value: float) -> str:
    return f"{_decimal(value).quantize(Decimal('0.1'), ROUND_CEILING):,}"


def proved_percent(share: float) -> str:
    """A proved ratio, rounded down.

    >>> proved_percent(0.94999), proved_percent(0.57)
    ('94.9%', '57.0%')
    """
    return f"{(_decimal(share) * 100).quantize(Decimal('0.1'), ROUND_FLOOR)}%"


def exact_percent(share: float) -> str:
    """A share as it was asked for.

    >>> exact_percent(0.99), exact_percent(0.99999), exact_percent(1)
    ('99%', '99.999%', '100%')
    """
    return f"{(_decimal(share) * 100).normalize():f}%"


def percent(share: float) -> str:
    """An estimated share, which reads as none or all only if it is.

    >>> [percent(share) for share in (0, 0.0002, 0.25, 0.9999, 1)]
    ['0.0%', '<0.1%', '25.0%', '>99.9%', '100.0%']
    """
    if 0 < share < 0.001:
        return "<0.1%"
    return ">99.9%" if 0.999 < share < 1 else f"{share:.1%}"


def standard_error(value: float) -> str:
    return f"{value:.2f}" if value < 1 else f"{value:,.1f}"


def shortfall(certificate: Fields | None) -> str | None:
    """Why the ratio that was asked for was not proved, if it was not."""
    if certificate is None or certificate["stop"] == "reached":
        return None
    return " ".join([certificate["reason"], _REMEDIES.get(certificate["stop"], "")]).rstrip()


def _decimal(value: float) -> Decimal:
    return Decimal(repr(float(value)))
