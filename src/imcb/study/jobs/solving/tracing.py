"""Noting what the user's Python code reads, by Python's audit events.

The notes go to a file as they arise. They thus outlast a crash, and include those of any workers
that the code forks.
"""

import json
import os
import re
import sys
from contextlib import suppress
from importlib.util import source_from_cache
from pathlib import Path
from typing import Any, NamedTuple

from imcb.study.plan.files import SCRATCH_PREFIX, State, is_environment, state_of
from imcb.study.plan.reads import Trace, library_version

# A file that is opened for reading and writing counts as read, unless it starts out empty.
_WRITING = os.O_WRONLY | os.O_TRUNC | os.O_EXCL
_STARTING = ("subprocess.Popen", "os.system", "os.exec", "os.posix_spawn", "os.spawn")
# multiprocessing starts its fresh interpreters without any event, but it imports one of these.
_STARTING_MODULE = re.compile(r"popen_(spawn|forkserver|loky)")
# A folder above the working folder, or a hidden one outside it, such as a library's cache.
_ELSEWHERE = re.compile(r"(\.\./)*\.\.|\.\./(.*/)?\.\w.*")
_LIBRARY = re.compile(r"[/\\](?:site|dist)-packages[/\\](\w+)(?:[/\\.]|$)")


class Journal(NamedTuple):
    """What one run did, as read back from its file."""

    trace: Trace
    states: dict[str, State | None]  # of each file that it read, at the moment when it did
    written: set[str]
    settings: set[str]


class Tracer:
    """Writes the notes. An audit hook cannot be removed, so use it in a process of its own."""

    def __init__(self, path: Path, packages: set[str]) -> None:
        """`packages` are those of the user's functions, which count even if they are installed."""
        self._file, self._packages = path.open("ab", buffering=0), packages
        self._noted: set[tuple[str, str]] = set()
        self._here = os.getcwd()  # the user's code may change the working folder

    def start(self) -> None:
        sys.addaudithook(self._hear)

    def note(self, kind: str, subject: str = "", state: State | None = None) -> None:
        if (kind, subject) not in self._noted:
            self._noted.add((kind, subject))
            self._file.write(f"{json.dumps([kind, subject, state])}\n".encode())

    def _hear(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event in _STARTING:
            self.note("opaque")
        elif event == "import":
            self.note("import", arguments[0].partition(".")[0])
            self._compiled(arguments[1])
        elif event == "ctypes.dlopen":
            self._compiled(arguments[0])
        elif event == "open":
            self._opened(arguments[0], arguments[2])
        elif event == "sqlite3.connect":
            self._opened(arguments[0], os.O_RDONLY)
        elif event == "os.rename" and (path := self._own(arguments[1])):
            self.note("written", path)
        elif event in ("os.listdir", "os.scandir"):
            # Python lists every folder in which it looks for a module.
            importing = "importlib" in sys._getframe(1).f_code.co_filename
            if not importing and (path := self._own(arguments[0] or ".")):
                self.note("listed", path)

    def _opened(self, given: Any, flags: int) -> None:
        if isinstance(given, str) and _STARTING_MODULE.search(given):
            self.note("opaque")
        if not (path := self._own(given)) or path.endswith((".nbi", ".nbc")):
            return
        if path.endswith(".pyc") and "__pycache__" in path and not flags & _WRITING:
            # Python trusts bytecode if its source has the same size and date, to the second. This
            # error makes it read the source instead.
            raise FileNotFoundError(source_from_cache(path))
        if flags & _WRITING:
            self.note("written", path)
        elif ("written", path) not in self._noted:
            self.note("opened", path, state_of(given))

    def _compiled(self, library: Any) -> None:
        """Note a compiled library. One of the user's own may open anything."""
        if (path := self._own(library)) and state_of(library):
            self._opened(library, os.O_RDONLY)
            if not _LIBRARY.search(path):
                self.note("opaque")

    def _own(self, given: Any) -> str | None:
        """Return a path as seen from the working folder, unless it belongs to the environment."""
        if not isinstance(given, str | bytes | os.PathLike):
            return None
        path = os.path.abspath(os.fsdecode(given))
        if library := _LIBRARY.search(path):
            self.note("import", library[1])
        if SCRATCH_PREFIX in path or (
            is_environment(path, self._here) and not (library and library[1] in self._packages)
        ):
            return None
        with suppress(ValueError):  # on Windows, no relative path leads to another drive
            path = os.path.relpath(path, self._here)
        return path


def read_journal(path: Path) -> Journal:
    noted: dict[str, dict[str, Any]] = {}
    for line in path.read_bytes().splitlines() if path.exists() else ():
        with suppress(ValueError):  # a kill may have cut the last line short
            kind, subject, state = json.loads(line)
            noted.setdefault(kind, {}).setdefault(subject, state and tuple(state))
    opened, written = noted.get("opened", {}), set(noted.get("written", ()))
    modules = sorted(noted.get("import", {}).keys() - sys.stdlib_module_names - {"imcb"})
    # A module that was not found may be installed or written later.
    versions = {top: library_version(top) for top in modules}
    sought = [f"{top}.py" for top in modules if versions[top] is None]
    trace = Trace(
        opened=sorted({*opened, *sought}),
        listed=sorted(p for p in noted.get("listed", ()) if not _ELSEWHERE.fullmatch(p)),
        opaque="opaque" in noted,
        libraries=versions,
    )
    return Journal(trace, opened, written, set(noted.get("setting", ())))
