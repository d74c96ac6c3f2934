"""The keywords that say how to read a network."""

from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral
from typing import Any, TypedDict

from imcb.errors import InputError
from imcb.support.checks import check_exists, is_path, refusal
from imcb.support.messages import did_you_mean


class Reading(TypedDict, total=False):
    """How to read a network; see `read_network`."""

    direction: str | None
    weights: str | float | None
    source: str | int | None
    target: str | int | None
    weight_column: str | int | None
    header: bool | None
    encoding: str | None
    member: str | None
    format: str | None
    nodes: Any
    node_column: str | int | None
    group_by: str | Sequence[str] | None


_COLUMN = ((str, Integral), "a column's name or its number from 1")
_READING_TYPES: dict[str, tuple[Any, str]] = {
    "direction": (str, "a name such as 'undirected'"),
    "source": _COLUMN,
    "target": _COLUMN,
    "weight_column": _COLUMN,
    "header": (bool, "True or False"),
    "encoding": (str, "a name such as 'cp1252'"),
    "member": (str, "the name of a file or a sheet"),
    "format": (str, "a name such as 'matrix'"),
    "node_column": _COLUMN,
    "group_by": ((str, list, tuple), "an attribute's name or a list of them"),
}


def check_reading(reading: Mapping[str, Any], other_keywords: Iterable[str] = ()) -> None:
    for name, value in reading.items():
        if name not in Reading.__annotations__:
            hint = did_you_mean(name, [*Reading.__annotations__, *other_keywords])
            raise InputError(f"there is no keyword {name!r}{hint}")
        if value is not None and name in _READING_TYPES:
            types, wanted = _READING_TYPES[name]
            if not isinstance(value, types) or (isinstance(value, bool) and types is not bool):
                raise refusal(name, wanted, value)
    check_exists("nodes", nodes := reading.get("nodes"))
    if nodes is None and reading.get("node_column") is not None:
        raise InputError("--node-column is a column of the node table, so it needs --nodes")
    if not (nodes is None or is_path(nodes) or hasattr(nodes, "columns")):
        raise refusal("nodes", "a file or a data frame", nodes)
