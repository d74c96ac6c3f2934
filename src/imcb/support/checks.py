"""Checks of a caller's arguments. They are cheap, so they all come before any long work."""

import math
import os
import reprlib
from collections.abc import Iterable
from numbers import Integral
from typing import TypeGuard

from imcb.errors import InputError

PathLike = str | os.PathLike[str]


def refusal(name: str, wanted: str, value: object) -> InputError:
    """Return the error that says what the argument `name` should have been."""
    return InputError(f"{name} must be {wanted}, not {reprlib.repr(value)}")


def is_path(value: object) -> TypeGuard[PathLike]:
    return isinstance(value, str | os.PathLike)


def is_collection(value: object) -> bool:
    """Tell whether iterating gives the items. A data frame would give its column names."""
    flat = getattr(value, "ndim", 1) == 1
    return isinstance(value, Iterable) and not isinstance(value, str | bytes) and flat


def described(given: object) -> str:
    """Name a file without its folder, since results get passed around, or an object by its type."""
    return os.path.basename(given) if is_path(given) else f"Python {type(given).__name__}"


def whole_number(name: str, value: object, least: int, most: float = math.inf) -> int:
    """Return the argument as an int, or refuse it."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise refusal(name, f"a whole number from {least}", value)
    if int(value) > most:
        raise refusal(name, f"at most {most:,}", value)
    return int(value)


def check_exists(what: str, value: object, otherwise: str = "") -> None:
    """Refuse a missing file now, not after a large network has been read."""
    if is_path(value) and not os.path.exists(value):
        raise InputError(f"{what}: there is no file {os.fspath(value)!r}{otherwise}")
