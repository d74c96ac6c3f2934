"""A user's function as an algorithm: what it takes, what it is given, and what it returns."""

import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import asdict
from inspect import Parameter, signature
from numbers import Real
from typing import Any

from imcb.errors import InputError
from imcb.solvers.settings import SETTING_OPTIONS, Settings
from imcb.study.jobs.solving.isolation import RunFailed
from imcb.support.messages import did_you_mean, shown
from imcb.support.plugins import load_function


def check_call(reference: str, positional: int, keywords: Collection[str]) -> None:
    """Import a function, and check that it takes so many arguments and just these keywords."""
    try:
        function = load_function(reference)
    except InputError:
        raise
    except Exception as error:  # importing runs the user's code, which can raise anything
        raise InputError(f"importing {reference} fails: {error!r}") from None
    try:
        takes = signature(function)
        takes.bind(*[None] * positional, **dict.fromkeys(keywords))
    except ValueError:
        pass  # a compiled function may not tell what it takes
    except TypeError as error:
        every = list(takes.parameters.values())[positional:]
        named = [p.name for p in every if p.kind != Parameter.VAR_KEYWORD]
        unknown = [name for name in keywords if name not in named]
        if unknown and len(named) == len(every):
            advice = did_you_mean(unknown[0], named) or f"; it has {', '.join(named) or 'none'}"
            raise InputError(f"{reference} has no parameter {unknown[0]!r}{advice}") from None
        raise InputError(f"{reference} cannot be called with its parameters: {error}") from None


def watched(settings: Settings, note: Callable[[str], object]) -> Settings:
    """Return settings that tell `note` the name of each one that is read."""
    values = asdict(settings)

    class Watched(Settings):
        def __getattribute__(self, name: str) -> Any:
            for read in values if name == "__dict__" else {name} & SETTING_OPTIONS.keys():
                note(read)
            return super().__getattribute__(name)

        def __reduce__(self) -> Any:
            """Send plain settings to another process, where all of them may be read."""
            return object.__new__, (Settings,), dict(self.__dict__)

    copy = object.__new__(Watched)  # without the checks, which would read every setting
    object.__getattribute__(copy, "__dict__").update(values)
    return copy


def split_answer(answer: Any) -> tuple[Any, dict[str, float]]:
    """Return a function's seeds and its metrics, from `(seeds, metrics)` or the seeds alone."""
    if isinstance(answer, tuple) and len(answer) == 2 and isinstance(answer[1], Mapping):
        return answer[0], checked_metrics(answer[1])
    return answer, {}


def checked_metrics(metrics: Any) -> dict[str, float]:
    if not isinstance(metrics, Mapping):
        raise RunFailed("invalid", "its metrics are not an object of names and numbers")
    for name, value in metrics.items():
        if not (value is None or isinstance(value, Real)):
            raise RunFailed("invalid", f"its metric {shown(str(name))} is not a number")
    known = {str(n): float(v) for n, v in metrics.items() if v is not None and math.isfinite(v)}
    if known.get("seconds", 0) < 0:
        raise RunFailed("invalid", "its metric 'seconds' is negative")
    return known
