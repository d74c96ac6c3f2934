"""Noticing the files that a user's function reads.

A key covers the modules that a function imports and the `files` of its entry. Any other file that
it reads could change and leave its runs stale, so the user is told of it. Python reports the files
that it opens and the libraries that ctypes loads, but not what compiled code opens by itself.
"""

import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib.util import source_from_cache
from typing import Any

from imcb.study.locations import PACKAGE

_SYSTEM = (sys.prefix, sys.base_prefix, PACKAGE, "/proc", "/sys", "/etc", "/usr")
# Hidden folders, installed libraries and their descriptions, and numba's cache.
_NOT_THE_USERS = re.compile(r"/\.|/(site|dist)-packages/|\.(egg|dist)-info/|\.nb[ic]$")

_watchers: list[dict[str, bool]] = []  # for each file, whether it was read before being written


@contextmanager
def noting_reads(found: set[str]) -> Iterator[None]:
    """Add to `found` the user's files that the block reads and has not written itself."""
    _install()
    opened: dict[str, bool] = {}
    _watchers.append(opened)
    try:
        yield
    finally:
        _watchers.pop()
    system = tuple(os.path.join(folder, "") for folder in _SYSTEM)
    for path in (path for path, read in opened.items() if read):
        with suppress(ValueError):  # raised unless it is a module's bytecode
            path = source_from_cache(path)
        ordinary = not (path.startswith(system) or _NOT_THE_USERS.search(path.replace(os.sep, "/")))
        if ordinary and os.path.isfile(path):
            found.add(path)


@cache  # a hook cannot be removed, so there is only ever one
def _install() -> None:
    sys.addaudithook(_note)


def _note(event: str, arguments: tuple[Any, ...]) -> None:
    if _watchers and event in ("open", "ctypes.dlopen"):
        writing = event == "open" and arguments[2] & (os.O_WRONLY | os.O_TRUNC | os.O_EXCL)
        with suppress(TypeError):  # raised for a file that is given by its descriptor
            _watchers[-1].setdefault(os.path.abspath(os.fsdecode(arguments[0])), not writing)
