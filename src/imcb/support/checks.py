"""Checks of a caller's arguments. They are cheap, so they all come before any long work."""

import math
import os
import reprlib
from numbers import Integral
from typing import TypeGuard

from imcb.errors import InputError

PathLike = str | os.PathLike[str]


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


def check_exists(what: str, value: object, otherwise: str = "") -> None:
    """Refuse a missing file now, not after a large network has been read."""
    if is_path(value) and not os.path.exists(value):
        raise InputError(f"{what}: there is no file {os.fspath(value)!r}{otherwise}")
