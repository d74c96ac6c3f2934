"""The options that pose the problem: the budget, the communities and what is maximised."""

from typing import Any

from imcb.support.checks import check_exists, is_collection, is_path, refusal
from imcb.support.messages import listing
from imcb.support.option import SHARE, Kind, Option, choice, number, whole


def _checked_budgets(name: str, budgets: Any) -> Any:
    check_exists(name, budgets)
    if not (is_path(budgets) or (is_collection(budgets) and hasattr(budgets, "items"))):
        raise refusal(name, "a file or a {community: budget} mapping", budgets)
    return budgets


def _checked_communities(name: str, communities: Any) -> Any:
    from imcb.network.communities import METHODS

    if isinstance(communities, str) and communities.lower() in METHODS:
        return communities.lower()
    check_exists(name, communities, f"; give a file, or {listing(METHODS, 'or')}")
    if not (is_path(communities) or is_collection(communities)):
        wanted = "cnm, leiden, a file, a {node: community} mapping or a list of node sets"
        raise refusal(name, wanted, communities)
    return communities


BUDGET = (
    Option("beta", "B", SHARE, "Seed this share of each community, and at least one node of it."),
    Option(
        "budgets",
        "FILE",
        Kind("path, or mapping of community to int or to (min, max)", _checked_budgets),
        "Each community's own budget. A file has the columns community and budget. With --total "
        "it holds limits, in the columns min, max or both.",
        names_input=True,
    ),
    Option("total", "K", whole(1), "Choose this many seeds, anywhere in the network."),
)
COMMUNITY_LIMITS = (
    Option("at_least", "N", whole(0), "With --total, the fewest seeds in each community."),
    Option("at_most", "N", whole(0), "With --total, the most seeds in each community."),
)
ROUNDING = Option(
    "rounding",
    "HOW",
    choice("round", "floor"),
    "How the budgets from --beta become whole numbers: round or floor.",
    default="round",
    recorded=False,  # It is recorded only together with beta.
)
REACH = Option(
    "reach",
    "SHARE",
    SHARE,
    "In place of a budget, choose the fewest seeds that reach this share of the nodes.",
)
COMMUNITIES = Option(
    "communities",
    "HOW",
    Kind("str, path, mapping of node to community, or list of node sets", _checked_communities),
    "The communities: cnm or leiden to detect them, or a file with the columns node and community.",
    otherwise="detected if they are needed, by cnm on small networks and else by leiden",
    names_input=True,
)
OBJECTIVE = Option(
    "objective",
    "AIM",
    choice("spread", "mean", "worst"),
    "What counts: the spread, the mean of the communities' coverages, or the worst of them.",
    otherwise="spread",  # It has no default value, since certified-worst implies another.
    recorded=False,  # A result has a field of this name.
)
FLOOR = Option(
    "floor",
    "C",
    number("a share from 0 to 1, such as 0.3", lambda share: 0 <= share <= 1),
    "Every community's coverage must be at least this share.",
)
