"""The user's files as the study sees them: their digests, and which of them are merely output.

A program's whole folder counts as its input. But the folder also holds files that runs write, such
as a solver's log, and these must not make the runs out of date. So such a file is noted in a
register, together with what the run left in it. It counts as output for as long as it still holds
that, and as an input again once somebody edits it.
"""

import os
import re
import stat
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from imcb.errors import InputError
from imcb.study.locations import PACKAGE
from imcb.study.store import Store, file_digest, key_of

State = tuple[int, ...]

SCRATCH_PREFIX = "imcb-scratch-"
MOST_FILES, MOST_BYTES = 10_000, 2**30
# The roles that a file can have in the register.
OUTPUT = "output"  # a run wrote it, and nobody has edited it since
LOG = "log"  # it is output whatever it holds, since a run that is killed leaves it half written
CONFIG = "config"  # it counts only for code that names it, so that a grid can grow freely
DATASET = "dataset"  # it counts, but not for the runs that were made before it came
_NEVER_READ = re.compile(
    r"\.git|\.hg|\.svn|\.snakemake|\.ipynb_checkpoints|\.hypothesis|\.(mypy|pytest|ruff)_cache"
    rf"|__pycache__|\.DS_Store|\..*\.sw.|\.partial-.*|\.written|{SCRATCH_PREFIX}.*"
)
_OF_A_STUDY = re.compile(
    r"(?P<top>.*?/)??((results|logs)/(?P<name>[^/]+)(/.*)?|reports/[^/]+\.(html|ipynb))"
)
_SYSTEM = ("/bin", "/dev", "/etc", "/lib", "/lib64", "/proc", "/run", "/sys", "/usr", "/System")
_ENVIRONMENT = [os.path.join(top, "") for top in (*_SYSTEM, sys.prefix, sys.base_prefix, PACKAGE)]


class Entry(NamedTuple):
    """What the register says of a file."""

    role: str | None = None
    digest: str | None = None  # of an output, as the last run left it
    writers: Sequence[str] = ()  # the names of the user's code that has written it


class TooLarge(InputError):
    """A folder holds too much to be digested before each run."""


def state_of(path: str) -> State | None:
    """Return what changes whenever a regular file does, or None if there is no such file."""
    with suppress(OSError, ValueError):
        found = os.stat(path)
        if stat.S_ISREG(found.st_mode):
            return found.st_ino, found.st_size, found.st_mtime_ns, found.st_ctime_ns
    return None


def is_environment(path: str, working_folder: str = os.curdir) -> bool:
    """Tell whether a path belongs to the system, to an installed library or to imcb."""
    full, here = (os.path.join(os.path.abspath(given), "") for given in (path, working_folder))
    if full == os.sep or re.search(r"[/\\](site|dist)-packages[/\\]", full):
        return True
    # The working folder may itself lie in one of these, as /usr/src/app does.
    own = full.startswith(here)
    return any(full.startswith(top) and not (own and here.startswith(top)) for top in _ENVIRONMENT)


class Files:
    """Looks at files, and remembers what it has seen. Paths are relative to the working folder.

    `results` is the folder that holds the results of all studies.
    """

    def __init__(self, results: Path) -> None:
        self.results, self._register = results, Store(results / ".written")
        self._digests: dict[tuple[str, State], str | None] = {}
        self._entries: dict[tuple[str, State | None], Entry] = {}

    def digest(self, path: str) -> str | None:
        """Return a file's digest, or None if it is missing or cannot be read."""
        if (state := state_of(path)) is None:
            return None
        if (path, state) not in self._digests:
            self._digests[path, state] = None
            with suppress(OSError):
                self._digests[path, state] = file_digest(path)
        return self._digests[path, state]

    def entry(self, path: str) -> Entry:
        """Look a file up in the register. An output that has been edited has no role any more."""
        if (seen := (path, state_of(path))) not in self._entries:
            entry = Entry(*self._register.get(key_of(path)) or ())
            edited = entry.role == OUTPUT and entry.digest != self.digest(path)
            self._entries[seen] = entry._replace(role=None) if edited else entry
        return self._entries[seen]

    def note(self, path: str, role: str, writers: Iterable[str] = ()) -> None:
        """Enter a file in the register. A study's own inputs never become a run's output."""
        known = Entry(*self._register.get(key_of(path)) or ())
        digest = self.digest(path) if role == OUTPUT else None
        entry = Entry(role, digest, sorted({*known.writers, *writers}))
        if entry != known and not (writers and known.role in (CONFIG, DATASET)):
            self._register.put(key_of(path), entry)
        self._entries.pop((path, state_of(path)), None)

    def under(self, folder: str, deep: bool = True, limited: bool = True) -> dict[str, State]:
        """List a folder's files, but for those of studies, environments and version control."""
        found = {}
        for path in self._walk(folder, deep, set()):
            if state := state_of(path):
                found[path] = state
            if limited and len(found) > MOST_FILES:
                raise TooLarge(f"{_called(folder)} has over {MOST_FILES:,} files")
        inputs = (path for path in found if self.entry(path).role not in (OUTPUT, LOG))
        if limited and sum(found[path][1] for path in inputs) > MOST_BYTES:
            raise TooLarge(f"{_called(folder)} holds over {MOST_BYTES >> 30} GiB")
        return found

    def _walk(self, folder: str, deep: bool, visited: set[str]) -> Iterator[str]:
        if (real := os.path.realpath(folder)) in visited:  # a link may lead back up
            return
        visited.add(real)
        with suppress(OSError):
            for entry in sorted(os.scandir(folder), key=lambda entry: entry.name):
                path = os.path.normpath(entry.path)
                if _NEVER_READ.fullmatch(entry.name) or belongs_to_a_study(path):
                    continue
                if not entry.is_dir():
                    yield path
                elif deep and not is_virtual_environment(path):
                    yield from self._walk(path, deep, visited)


def belongs_to_a_study(path: str) -> bool:
    """Tell whether a path is a page or its notebook, or among a study's results or logs."""
    if not (found := _OF_A_STUDY.fullmatch(path.replace(os.sep, "/"))) or not found["name"]:
        return bool(found)
    study = Path(found["top"] or "", "results", found["name"])
    return any((study / part).exists() for part in ("store", "jobs", "provenance.json"))


def is_virtual_environment(folder: str) -> bool:
    return any(os.path.exists(os.path.join(folder, mark)) for mark in ("pyvenv.cfg", "conda-meta"))


def _called(folder: str) -> str:
    return "the working folder" if folder == os.curdir else f"the folder {folder}"
