"""The files on which a run of the user's code depends.

For a Python function, a trace tells what it opened and imported. What a program opens cannot be
seen, and neither can what a function's subprocesses and compiled libraries open. Their whole folder
counts instead, unless the entry's `files` says what they read.

A run is stored with its `Reads`. It is current while the same trace leads to the same digests.
"""

import glob
import os
import re
import shutil
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import cache
from importlib import metadata
from importlib.util import find_spec
from typing import NamedTuple, TypedDict

from imcb.errors import InputError
from imcb.study.plan import mentions
from imcb.study.plan.code import version_of
from imcb.study.plan.files import (
    CONFIG,
    DATASET,
    LOG,
    OUTPUT,
    Files,
    State,
    TooLarge,
    is_environment,
    is_virtual_environment,
    state_of,
)

LOADER = "the loader of "  # how the name of a dataset's function begins
_SOURCE = re.compile(r".*\.(py|sh|bash|R|r|jl|pl|rb|js|m|c|cc|cpp|h|hpp|rs|go|java|jar)")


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
        self.code, self.files, self.names = code, files, {part.name for part in code}
        self._without_files = next((part.name for part in code if part.files is None), None)
        self._patterns = [pattern for part in code for pattern in part.files or ()]
        self.listed_by_name = {os.path.relpath(pattern) for pattern in self._patterns}

    def record(self, trace: Trace) -> Reads:
        digests = {path: self.files.digest(path) for path in self.inputs(trace)}
        return {**trace, "digests": {path: found for path, found in digests.items() if found}}

    def change_since(self, reads: Reads, deleted_too: bool = True) -> str | None:
        """Name a file or a library that differs from what a run had, if one does.

        While a study runs, a deleted file may merely be a temporary one of another job's.
        """
        then = reads["digests"]
        deleted = [path for path in then if deleted_too and state_of(path) is None]
        for path in [*self.inputs(reads), *deleted]:
            if self.files.digest(path) != then.get(path):
                new_dataset = path not in then and self.files.entry(path).role == DATASET
                if not new_dataset or path in self.surely_read(reads):
                    return path
        for top, known in reads["libraries"].items():
            if library_version(top) != known:
                return f"the library {top}"
        return None

    def changed_meanwhile(self, cause: str) -> InputError:
        return InputError(f"{cause} changed while the study ran; run it again.{self.advice(cause)}")

    def advice(self, cause: str) -> str:
        """Say how to keep a file from counting, unless it is plain that the code uses it."""
        name = self._without_files
        if not name or cause.startswith("the library ") or cause in self.surely_read(UNSEEN):
            return ""
        return f" If {name} does not read that, list what it does read under `files` in its entry."

    def inputs(self, trace: Trace) -> list[str]:
        """List the files that count, with those first that were surely read."""
        sure = self.surely_read(trace)
        guessed = self._guessed(trace, sure) if self._without_files else []
        return [*sure, *(path for path in guessed if self.counts(path, guessed=True))]

    def surely_read(self, trace: Trace) -> list[str]:
        """List the files under `files`, and those that the code opens or names."""
        found = [*filter(state_of, self._named()), *trace["opened"], *self._under_files()]
        return list(filter(self.counts, mentions.with_mentioned(found)))

    def counts(self, path: str, guessed: bool = False) -> bool:
        """Tell whether a file that the code may have read is an input, by its role."""
        role, _, writers = self.files.entry(path)
        if path in self.listed_by_name or role not in (OUTPUT, LOG, CONFIG):
            return True
        if role == OUTPUT and self.names.isdisjoint(writers):
            # What another algorithm writes changes all the time, but a loader is done beforehand.
            return not guessed or all(name.startswith(LOADER) for name in writers)
        return role == CONFIG and not guessed

    def states(self) -> dict[str, State]:
        """Look at the files before or after a run, in order to see what the run has written."""
        found: dict[str, State] = {}
        sure = self.surely_read(UNSEEN)
        named = filter(os.path.isdir, [*self._named(), *self._patterns])
        for folder in {os.curdir, *_code_folders(sure), *map(os.path.relpath, named)}:
            with suppress(TooLarge):  # which `inputs` reports, if the folder turns out to count
                found |= self.files.under(folder)
        return found | {path: state for path in sure if (state := state_of(path))}

    def _under_files(self) -> list[str]:
        found: list[str] = []
        for pattern in self._patterns:
            matches = [pattern] if os.path.exists(pattern) else glob.glob(pattern, recursive=True)
            for path in map(os.path.relpath, sorted(matches)):
                found += self.files.under(path, limited=False) if os.path.isdir(path) else [path]
        # A folder or a glob is not meant to take in a config, or the output of other code.
        return [path for path in found if self.counts(path, guessed=True)]

    def _guessed(self, trace: Trace, sure: list[str]) -> list[str]:
        whole = [word for word in self._named() if os.path.isdir(word) and word.strip("./")]
        whole += [os.curdir, *_code_folders(sure)] if trace["opaque"] else []
        try:
            found = [self.files.under(folder) for folder in dict.fromkeys(whole)]
            found += [self.files.under(folder, deep=False) for folder in trace["listed"]]
        except TooLarge as error:
            raise InputError(
                f"{self._without_files} may read any file in a folder that is too large to check "
                f"for changes: {error}. List what it reads under `files` in its entry"
            ) from None
        return sorted(
            {path for files in found for path in files} | folders_in_quotes(sure, self.files)
        )

    def _named(self) -> list[str]:
        """List the paths in the command and the parameters, with a program on the PATH."""
        words = [word for part in self.code for word in part.words]
        # Hidden folders on the PATH, such as those of pyenv and cargo, are part of the environment.
        program = shutil.which(words[0]) if words else None
        return mentions.in_command([*words, program] if program and "/." not in program else words)


def folders_in_quotes(code: Iterable[str], files: Files) -> set[str]:
    """List the files in those folders under the working folder that some code has in quotes.

    Any word in quotes may name a folder by chance, so one that is too large is passed over.
    """
    found: set[str] = set()
    for word in {word for path in code for word in mentions.in_code(path)}:
        if os.path.isdir(word) and not word.startswith(os.pardir) and word != os.curdir:
            with suppress(TooLarge):
                found.update(files.under(word))
    return found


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


def _code_folders(paths: Iterable[str]) -> list[str]:
    """List the folders of the programs and scripts that lie outside the working folder."""
    programs = (path for path in paths if is_source(path) or os.access(path, os.X_OK))
    folders = {os.path.dirname(path) for path in programs if path.startswith(os.pardir)}
    return sorted(f for f in folders if not is_virtual_environment(os.path.dirname(f)))
