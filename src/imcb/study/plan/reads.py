"""The files on which a run of the user's code depends.

For a Python function, a trace tells what it opened and imported. What a program opens cannot be
seen, and neither can what a function's subprocesses and compiled libraries open. Their whole folder
counts instead, unless the entry's `files` says what they read.

A run is stored with its `Reads`. It is current while the same trace leads to the same digests.
"""

import ast
import glob
import json
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cache, lru_cache
from importlib import metadata
from importlib.util import find_spec
from itertools import pairwise
from typing import NamedTuple, TypedDict

from imcb.errors import InputError
from imcb.study.plan.code import version_of
from imcb.study.plan.files import (
    CONFIG,
    DATASET,
    Files,
    State,
    TooLarge,
    is_environment,
    is_virtual_environment,
    state_of,
)

_SOURCE = re.compile(r".*\.(py|sh|bash|R|r|jl|pl|rb|js|m|c|cc|cpp|h|hpp|rs|go|java|jar|so|dylib)")


class UserCode(NamedTuple):
    """A function, a program, a model or a dataset's loader, as the config gives it."""

    name: str
    words: Sequence[str] = ()  # its command and its parameters' values, which may name files
    files: Sequence[str] | None = None


class Trace(TypedDict):
    """What a run was seen to do."""

    opened: list[str]  # the files that it read, or looked for in vain
    listed: list[str]  # the folders that it listed
    opaque: bool  # whether it may have read more, unseen
    libraries: dict[str, str | None]  # the versions of those that it imported, by module


UNSEEN = Trace(opened=[], listed=[], opaque=True, libraries={})  # the trace of a program


class Reads(Trace):
    digests: dict[str, str]


class Sources:
    """Tells which files some of the user's code depends on, and whether they have changed."""

    def __init__(self, code: Sequence[UserCode], files: Files) -> None:
        self.code, self.files = code, files
        self.narrowed = all(part.files is not None for part in code)

    def record(self, trace: Trace) -> Reads:
        digests = {path: self.files.digest(path) for path in self.inputs(trace)}
        return {**trace, "digests": {path: found for path, found in digests.items() if found}}

    def change_since(self, reads: Reads) -> str | None:
        """Name a file or a library that differs from what a run had, if one does."""
        then = reads["digests"]
        for path in [*self.inputs(reads), *(path for path in then if state_of(path) is None)]:
            if self.files.digest(path) != then.get(path) and (
                path in then or self.files.role(path) != DATASET or path in self.surely_read(reads)
            ):
                return path
        changed = (
            top for top, known in reads["libraries"].items() if library_version(top) != known
        )
        return next((f"the library {top}" for top in changed), None)

    def changed_meanwhile(self, cause: str) -> InputError:
        return InputError(f"{cause} changed while the study ran; run it again.{self.advice(cause)}")

    def advice(self, cause: str) -> str:
        if self.narrowed or cause.startswith("the library "):
            return ""
        name = next(part.name for part in self.code if part.files is None)
        return f" If {name} does not read that, list what it does read under `files` in its entry."

    def inputs(self, trace: Trace) -> list[str]:
        """List the files that count, with those first that were surely read."""
        sure = self.surely_read(trace)
        guessed = [] if self.narrowed else self._guessed(trace, sure)
        return [*sure, *(path for path in guessed if not self.files.is_output(path))]

    def surely_read(self, trace: Trace) -> list[str]:
        """List the files under `files`, and those that the code opens or names."""
        named = filter(state_of, self._named())
        opened = with_mentioned([*named, *trace["opened"], *self.listed_files()])
        seen = [
            path
            for path in opened
            if not self.files.is_output(path) or self.files.role(path) == CONFIG
        ]
        return list(dict.fromkeys([*seen, *self.listed_files()]))

    def listed_files(self) -> list[str]:
        patterns = [pattern for part in self.code for pattern in part.files or ()]
        found: list[str] = []
        for pattern in patterns:
            matches = [pattern] if os.path.exists(pattern) else glob.glob(pattern, recursive=True)
            for path in map(os.path.relpath, sorted(matches)):
                if os.path.isdir(path):
                    inside = self.files.under(path, limited=False)
                    found += (file for file in inside if not self.files.is_output(file))
                elif path == os.path.relpath(pattern) or not self.files.is_output(path):
                    found.append(path)
        return found

    def states(self) -> dict[str, State]:
        """Look at the files before or after a run, in order to see what the run has written."""
        found: dict[str, State] = {}
        sure = self.surely_read(UNSEEN)
        for folder in {os.curdir, *_code_folders(sure), *filter(os.path.isdir, self._named())}:
            with suppress(TooLarge):  # which `inputs` reports, if the folder turns out to count
                found |= self.files.under(folder)
        return found | {path: state for path in sure if (state := state_of(path))}

    def _guessed(self, trace: Trace, sure: list[str]) -> list[str]:
        words = [*self._named(), *(word for path in sure for word in _mentioned(path))]
        # A full stop in a string is far more often punctuation than the working folder.
        whole = [word for word in words if os.path.isdir(word) and word.strip("./")]
        whole += [os.curdir, *_code_folders(sure)] if trace["opaque"] else []
        try:
            found = [self.files.under(folder) for folder in dict.fromkeys(whole)]
            found += [self.files.under(folder, deep=False) for folder in trace["listed"]]
        except TooLarge as error:
            name = next(part.name for part in self.code if part.files is None)
            raise InputError(
                f"{name} may read any file in a folder that is too large to check for changes: "
                f"{error}. List the files and folders that it reads under `files` in its entry"
            ) from None
        return sorted({path for files in found for path in files})

    def _named(self) -> list[str]:
        """Split the command and the parameters into everything that might be a path."""
        found = []
        for before, word in (pair for part in self.code for pair in pairwise(["", *part.words])):
            found += [word, *re.split(r"""[\s=,;:|&<>()'"@]+""", word)]
            found += _module_files(word, [os.curdir]) if before == "-m" else []
        return _as_paths(found)


def is_source(path: str) -> bool:
    """Tell whether a file is code, and so is never taken for a run's output."""
    return bool(_SOURCE.fullmatch(path))


@cache
def library_version(top: str) -> str | None:
    """Return the version of the installed library that has this top-level module."""
    with suppress(ValueError, ImportError):
        spec = find_spec(top)
        if spec and any(
            map(is_environment, spec.submodule_search_locations or [spec.origin or "."])
        ):
            return version_of(top) or " ".join(map(str, map(version_of, _libraries().get(top, ()))))
    return None


_libraries = cache(metadata.packages_distributions)  # slow, and so the last resort


def _as_paths(words: Iterable[str]) -> list[str]:
    paths = (os.path.expanduser(word) for word in words if 0 < len(word) < 256 and "\0" not in word)
    existing = filter(os.path.exists, paths)
    return [os.path.relpath(path) for path in existing if not is_environment(path)]


def _code_folders(paths: Iterable[str]) -> list[str]:
    """List the folders of the programs and scripts that lie outside the working folder."""
    programs = (path for path in paths if is_source(path) or os.access(path, os.X_OK))
    folders = {os.path.dirname(path) for path in programs if path.startswith(os.pardir)}
    return sorted(f for f in folders if not is_virtual_environment(os.path.dirname(f)))


def with_mentioned(paths: Iterable[str]) -> list[str]:
    """Add the files that Python code imports or has in quotes, and those that these do in turn.

    This finds the modules of a program, and the files that a function hands to a compiled library.
    """
    found = list(dict.fromkeys(paths))
    for path in found:  # the list grows meanwhile
        found += (word for word in _mentioned(path) if state_of(word) and word not in found)
    return found


def _mentioned(path: str) -> list[str]:
    return _as_paths(_words_in(path, state)) if (state := state_of(path)) else []


@lru_cache(maxsize=4096)
def _words_in(path: str, state: State) -> list[str]:
    """List all that may be a path in Python code. `state` only tells its editions apart."""
    pieces: list[str | bytes] = []
    with suppress(OSError, ValueError, KeyError, TypeError), open(path, "rb") as file:
        if path.endswith(".py") or re.match(rb"#!.*python", file.peek(200)):
            pieces = [file.read()]
        elif path.endswith(".ipynb"):
            cells = [cell for cell in json.load(file)["cells"] if cell["cell_type"] == "code"]
            pieces = [re.sub(r"(?m)^\s*[%!].*", "", "".join(cell["source"])) for cell in cells]
    words: list[str] = []
    for code in pieces:
        with suppress(SyntaxError, ValueError):  # the job that runs it will say what is wrong
            words += _words_of(ast.parse(code), os.path.dirname(path))
    return list(dict.fromkeys(words))


def _words_of(tree: ast.AST, folder: str) -> Iterator[str]:
    for node in ast.walk(tree):
        if (
            isinstance(node, ast.Constant)
            and isinstance(node.value, str)
            and node.value.strip("./")
        ):
            yield from (node.value, os.path.join(folder, node.value))
        elif isinstance(node, ast.Import | ast.ImportFrom):
            level, module = getattr(node, "level", 0), getattr(node, "module", None)
            ups = range(level - 1, level) if level else range(folder.count(os.sep) + 2)
            places = [os.path.join(folder, *[os.pardir] * up) for up in ups]
            for alias in node.names:
                yield from _module_files(f"{module}.{alias.name}" if module else alias.name, places)


def _module_files(module: str, places: Iterable[str]) -> list[str]:
    """List the files that importing a module may run, which include those of its packages."""
    parts = module.split(".")
    stems = [os.path.join(place, *parts[: i + 1]) for place in places for i in range(len(parts))]
    return [stem + end for stem in stems for end in (".py", "/__init__.py", "/__main__.py")]
