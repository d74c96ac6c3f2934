"""The options that say how a network is read."""

from collections.abc import Sequence
from numbers import Real
from typing import Any, TypedDict

from imcb.readers.questions import KINDS
from imcb.support.checks import check_exists, is_path, refusal
from imcb.support.messages import listing
from imcb.support.option import COLUMN, SWITCH, Kind, Option, choice, satisfying, text


class Reading(TypedDict, total=False):
    """The reading keywords with their types, for the functions that take them as `**reading`."""

    direction: str | None
    weights: str | float | None
    source: str | int | None
    target: str | int | None
    weight_column: str | int | None
    within: str | int | None
    where: str | Sequence[str] | None
    missing: str | float | Sequence[str | float] | None
    header: bool | None
    encoding: str | None
    member: str | None
    format: str | None
    nodes: Any
    node_column: str | int | None
    confirm: str | Sequence[str] | None
    group_by: str | Sequence[str] | None


def _checked_weights(name: str, weights: Any) -> str | float:
    from imcb.readers.building import parse_weights

    return parse_weights(weights)


def _checked_node_table(name: str, table: Any) -> Any:
    check_exists(name, table)
    if not (is_path(table) or hasattr(table, "columns")):
        raise refusal(name, "a file or a data frame", table)
    return table


def _checked_kinds(name: str, kinds: Any) -> list[str]:
    several = kinds if isinstance(kinds, list | tuple) else [kinds]
    return [choice(*KINDS).check(name, kind) for kind in several]


def _one_or_several(python: str, wanted: str, *types: type) -> Kind:
    def holds(value: Any) -> bool:
        items = value if isinstance(value, list | tuple) else [value]
        return all(isinstance(item, types) and not isinstance(item, bool) for item in items)

    return satisfying(python, f"{wanted}, or a list of them", holds)


# These options go to `readers.networks.as_network`, which checks the names of formats and
# directions.
NETWORK = (
    Option(
        "format",
        "NAME",
        text("a name such as 'matrix'"),
        "One of edges, matrix, adjacency, nominations, mtx, dl, pajek, gexf, graphml, gml and "
        "json.",
        otherwise="told by the content",
    ),
    Option(
        "direction",
        "HOW",
        text("a name such as 'undirected'"),
        "Which way influence runs: as-listed, undirected, reversed or lower-triangle.",
        otherwise="as the input declares, else as-listed, with a question if that is in doubt",
    ),
    Option(
        "weights",
        "HOW",
        Kind("str or float", _checked_weights),
        "The arcs' probabilities: wc for 1/in-degree, trivalency for a fixed draw from 0.1, 0.01 "
        "and 0.001, column for those in the input, counts for shares of its tie strengths, or one "
        "number for all arcs.",
        otherwise="column if one is named as a probability, else wc",
    ),
    Option("source", "COLUMN", COLUMN, "The column of sources, by name or by number from 1."),
    Option(
        "target",
        "COLUMN",
        COLUMN,
        "The column of targets. In a survey, a list or a pattern such as 'net1_*' names several. "
        "Columns of ticks name the people in their headings.",
    ),
    Option(
        "weight_column",
        "COLUMN",
        COLUMN,
        "The column of probabilities, or of counts. In a list such as AB,BA the second column is "
        "for the opposite direction.",
    ),
    Option(
        "within",
        "COLUMN",
        COLUMN,
        "Ids count within each value of this column, such as a village, and a node is called "
        "VALUE/ID. An empty name says that ids hold throughout.",
    ),
    Option(
        "where",
        "CONDITION",
        _one_or_several("str or list of str", "a condition such as 'tie>0'", str),
        "Only rows that meet this are ties: COLUMN=a,b or COLUMN!=a,b, or <, <=, > or >= with a "
        "number. An empty condition says that all rows are.",
        repeats=True,
    ),
    Option(
        "missing",
        "CODE",
        _one_or_several("str, float or list of them", "a code such as -99", str, Real),
        "This value means nobody. An empty code says that no further ones do.",
        repeats=True,
    ),
    Option(
        "header",
        "",
        SWITCH,
        "Whether the network's first row names its columns.",
        otherwise="told by the content",
    ),
    Option(
        "encoding",
        "NAME",
        text("a name such as 'cp1252'"),
        "The text encoding of the input files that have no byte-order mark.",
        otherwise="UTF-8",
    ),
    Option(
        "member",
        "NAME",
        text("the name of a file or a sheet"),
        "The file in an archive, the sheet of a workbook, or one of a file's several networks.",
    ),
)
NODE_TABLE = (
    Option(
        "nodes",
        "FILE",
        Kind("path or DataFrame", _checked_node_table),
        "A table with a row for each node. Its columns become the nodes' attributes.",
        names_input=True,
    ),
    Option(
        "node_column",
        "COLUMN",
        COLUMN,
        "The column of that table which holds the nodes' labels.",
        otherwise="the one that matches",
    ),
)
CONFIRM = Option(
    "confirm",
    "KIND",
    Kind("str or list of str", _checked_kinds),
    "Answer a question about the input with: yes, read it as it stands. The question names its "
    f"kind, which is one of {listing(KINDS)}.",
    repeats=True,
)
READING = (*NETWORK, *NODE_TABLE, CONFIRM)
GROUP_BY = Option(
    "group_by",
    "ATTR",
    satisfying(
        "str or list of str",
        "an attribute's name or a list of them",
        lambda value: isinstance(value, str | list | tuple),
    ),
    "Take the communities from a node attribute. Several give their intersections.",
    repeats=True,
)
