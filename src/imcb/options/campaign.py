"""The options that describe a campaign. `readers.campaign` turns their values into arrays."""

from typing import Any

from imcb.support.checks import check_exists, is_collection, is_path, refusal
from imcb.support.option import Kind, Option, satisfying, whole


def _is_nodes(value: Any) -> bool:
    return is_path(value) or is_collection(value) or hasattr(value, "columns")


def _checked_nodes(name: str, nodes: Any) -> Any:
    check_exists(name, nodes)
    if not _is_nodes(nodes):
        raise refusal(name, "a file or a list of nodes", nodes)
    return nodes


def _checked_acceptance(name: str, accept: Any) -> Any:
    """Return one probability as a float, and an attribute's name or a mapping as it is."""
    from imcb.readers.cells.numerals import parse_number

    if hasattr(accept, "items"):
        return accept
    chance = parse_number(str(accept))
    if chance is None and isinstance(accept, str):
        return accept
    if chance is None or not 0 <= chance <= 1:
        raise refusal(name, "a probability from 0 to 1, or an attribute's name", accept)
    return chance


NODE_LIST = Kind("path, list of nodes or data frame", _checked_nodes)

# These limit who is chosen, which every algorithm honours.
WHO_IS_CHOSEN = (
    Option(
        "eligible",
        "WHO",
        satisfying(
            "str, path, list of nodes, or boolean Series or array",
            "a file or a list of nodes",
            _is_nodes,
        ),
        "Only these nodes may be chosen: a file of them, an attribute that says yes or no, or "
        "a condition as for --where. Of several, all must hold.",
        otherwise="everyone",
        repeats=True,
        names_input=True,
    ),
    Option(
        "fixed",
        "FILE",
        NODE_LIST,
        "Seeds that are recruited already. They count toward their budgets. Several lists add up.",
        repeats=True,
        names_input=True,
    ),
)
# These change the cascades, or what a cascade is worth.
WHAT_FOLLOWS = (
    Option(
        "accept",
        "P|ATTR",
        Kind("float, str or mapping of node to float", _checked_acceptance),
        "The chance that a chosen seed takes part: one probability, or an attribute that holds it.",
        otherwise="1",
    ),
    Option(
        "values",
        "ATTR",
        satisfying(
            "str or mapping of node to float",
            "an attribute's name or a {node: value} mapping",
            lambda value: isinstance(value, str) or hasattr(value, "items"),
        ),
        "The attribute that says what reaching each node is worth.",
        otherwise="1 for every node",
    ),
    Option(
        "steps",
        "N",
        whole(0),
        "The cascade stops after this many steps. The seeds are step 0.",
        otherwise="no limit",
    ),
)
CAMPAIGN = (*WHO_IS_CHOSEN, *WHAT_FOLLOWS)
