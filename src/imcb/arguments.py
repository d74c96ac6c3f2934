"""Checks of the API's arguments. They are cheap, so they all come before any long work."""

import math
import os
import reprlib
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from difflib import get_close_matches
from numbers import Integral
from pathlib import Path
from typing import Any, TypedDict, TypeGuard

from imcb.diffusion.triggering import TriggeringModel
from imcb.errors import InputError
from imcb.files import PathLike
from imcb.plugins import load_function
from imcb.solvers.registry import find_algorithm

MAX_THREADS = 1024
MAX_RUNS = 10**12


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


def refusal(name: str, wanted: str, value: object) -> InputError:
    return InputError(f"{name} must be {wanted}, not {reprlib.repr(value)}")


def is_path(value: object) -> TypeGuard[PathLike]:
    return isinstance(value, str | os.PathLike)


def whole_number(name: str, value: object, least: int, most: float = math.inf) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise refusal(name, f"a whole number from {least}", value)
    if int(value) > most:
        raise refusal(name, f"at most {most:,}", value)
    return int(value)


def thread_count(threads: object) -> int:
    return (
        available_cores() if threads is None else whole_number("threads", threads, 1, MAX_THREADS)
    )


def available_cores(quota_file: PathLike = "/sys/fs/cgroup/cpu.max") -> int:
    """The cores that this process may use, which in a job or a container are not all there are."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    with suppress(OSError, ValueError):  # no such file, or a quota of "max"
        quota, period = map(int, Path(quota_file).read_text().split())
        cores = min(cores or 1, math.ceil(quota / period))
    return cores or 1


def check_reading(reading: Mapping[str, Any], other_keywords: Iterable[str] = ()) -> None:
    for name, value in reading.items():
        if name not in Reading.__annotations__:
            close = get_close_matches(name, [*Reading.__annotations__, *other_keywords], n=1)
            hint = f"; did you mean {close[0]!r}?" if close else ""
            raise InputError(f"there is no keyword {name!r}{hint}")
        if value is not None and name in _READING_TYPES:
            types, wanted = _READING_TYPES[name]
            if not isinstance(value, types) or (isinstance(value, bool) and types is not bool):
                raise refusal(name, wanted, value)


def checked_model(model: object) -> str | TriggeringModel:
    if isinstance(model, TriggeringModel):
        return model
    if isinstance(model, str) and model.lower() in ("ic", "lt"):
        return model.lower()
    if isinstance(model, str) and ":" in model:
        load_function(model)
        return model
    raise refusal("model", "ic, lt, a module:function or a TriggeringModel", model)


def algorithm_name(algorithm: object) -> str:
    """The registry's name for an algorithm, which may be given as the function itself."""
    if callable(algorithm):
        return _reference_to(algorithm)
    if not isinstance(algorithm, str):
        raise refusal("algorithm", "a name or a module:function", algorithm)
    if ":" in algorithm:
        load_function(algorithm)
        return algorithm
    find_algorithm(algorithm.lower())
    return algorithm.lower()


def _reference_to(function: Callable[..., Any]) -> str:
    reference = f"{getattr(function, '__module__', '')}:{getattr(function, '__qualname__', '')}"
    with suppress(InputError):
        if load_function(reference) is function:
            return reference
    raise refusal("algorithm", "a function defined at the top level of a module", function)


def check_exists(what: str, value: object, otherwise: str = "") -> None:
    """Refuse a missing file now, not after a large network has been read."""
    if is_path(value) and not os.path.exists(value):
        raise InputError(f"{what}: there is no file {os.fspath(value)!r}{otherwise}")
