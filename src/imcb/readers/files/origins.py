"""Turn failures into refusals that name the file. Readers say only what is wrong, and where."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from imcb.errors import InputError


@contextmanager
def naming(origin: str) -> Iterator[None]:
    """Open the message of any `InputError` with `origin`, the name of a file or an object."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{origin}: {error}") from None


@contextmanager
def refusing(message: str) -> Iterator[None]:
    """Refuse a file that a library fails on. A damaged file can make it raise nearly anything."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (InputError, ImportError, MemoryError):
        raise
    except Exception:
        raise InputError(message) from None
