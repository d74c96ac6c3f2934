"""The keywords that say how to read a network."""

from collections.abc import Iterable, Mapping
from numbers import Integral
from typing import Any, TypedDict

from imcb.errors import InputError
from imcb.support.checks import refusal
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


_COLUMN = ((str, Integral), "a column's name or its number from 1")
_READING_TYPES: dict[str, tuple[Any, str]] = {
    "direction": (str, "a name such as 'undirected'"),
    "source": _COLUMN,
    "target": _COLUMN,
    "weight_column": _COLUMN,
    "header": (bool, "True or False"),
    "encoding": (str, "a name such as 'cp1252'"),
    "member": (str, "the name of a file or a sheet"),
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
