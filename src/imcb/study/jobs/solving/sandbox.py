"""Running the user's code in a process of its own, and working out which files it depended on."""

import os
import re
import shutil
import sys
import tempfile
import types
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, NamedTuple

from imcb.compiling import separate_cache
from imcb.study.jobs.solving.isolation import (
    CAN_ISOLATE,
    NO_LIMIT,
    Ended,
    RunFailed,
    Watch,
    isolated,
)
from imcb.study.jobs.solving.tracing import Journal, Tracer, read_journal
from imcb.study.plan.files import LOG, OUTPUT, State, state_of
from imcb.study.plan.reads import UNSEEN, Reads, Sources, is_source

# The work gets an empty folder, and the tracer if there is one.
Work = Callable[[Path, Tracer | None], Any]

STDOUT = "stdout.txt"  # where a program's work leaves what it printed, if that is not in the log
_MOST_ATTEMPTS = 3
_KEPT_BYTES = 2**19  # of each end of a run's output


class Outcome(NamedTuple):
    ended: Ended
    reads: Reads | None  # None if no code of the user's ran
    settings: set[str]  # those that a function has read


class Sandbox:
    """What the isolated runs of one job share.

    `references` are the user's functions that may be called, and `folders` are where their modules
    are looked for after the working folder.
    """

    def __init__(self, scratch: Path, folders: Iterable[str], references: Iterable[str]) -> None:
        self._scratch, self._folders = scratch, [os.path.abspath(f) for f in (".", *folders)]
        self._packages = {re.split("[.:]", reference)[0] for reference in references}
        self._digests: dict[str, str] = {}  # of every file that a run of this job has read

    def run(
        self,
        work: Work,
        sources: Sources,
        log: Path,
        watch: Watch = NO_LIMIT,
        program: bool = False,
    ) -> Outcome:
        """Do the work, and again if it is unclear who changed one of its files meanwhile.

        A file that changes in two attempts is the run's own output. One that changes once was
        edited, and the second attempt has seen the new text.
        """
        if not sources.code:
            return Outcome(self._attempt(work, log, watch, traced=False)[0], None, set())
        files, unclear = sources.files, set[str]()
        for path, known in self._digests.items():
            if files.digest(path) not in (known, None) and sources.counts(path, guessed=True):
                raise sources.changed_meanwhile(path)
        if program and not self._digests:
            sources.inputs(UNSEEN)  # which refuses a folder that is too large, before any work
        for _ in range(_MOST_ATTEMPTS):
            before: dict[str, State | None] = {**sources.states()}
            try:
                ended, journal = self._attempt(work, log, watch, traced=not program)
            except KeyboardInterrupt:
                _changed_by_whom(sources, before, set(), set(), opaque=program)
                raise
            trace = journal.trace
            trace["opaque"] |= program
            before |= journal.states
            changed = _changed_by_whom(sources, before, journal.written, unclear, trace["opaque"])
            if not (unclear := changed.intersection(sources.inputs(trace))):
                reads = sources.record(trace)
                self._digests |= reads["digests"]
                return Outcome(ended, reads, journal.settings)
            shutil.rmtree(self._scratch / "numba", ignore_errors=True)
        raise sources.changed_meanwhile(min(unclear))

    def untraced(self, work: Callable[[], Any], log: Path) -> Any:
        """Do work whose result is not stored, and return that result or a `RunFailed`."""
        return self._attempt(lambda *given: work(), log, NO_LIMIT, traced=False)[0].answer

    def _attempt(self, work: Work, log: Path, watch: Watch, traced: bool) -> tuple[Ended, Journal]:
        with tempfile.TemporaryDirectory(dir=self._scratch, ignore_cleanup_errors=True) as folder:
            own, notes = Path(folder, "run"), Path(folder, "notes")
            own.mkdir()

            def prepared() -> Any:
                tracer = Tracer(notes, self._packages) if traced else None
                self._prepare_process(tracer)
                return work(own, tracer)

            ended = isolated(prepared, log, Path(folder), watch)
            said = _excerpt(own / STDOUT) + _excerpt(log)
            failure = ended.answer if isinstance(ended.answer, RunFailed) else None
            if failure and failure.code is not None and (words := said.strip()):
                failure.reason += f": {words.splitlines()[-1].decode(errors='replace').strip()}"
            if said or failure:
                log.write_bytes(said)
            else:
                log.unlink()
            return ended, read_journal(notes)

    def _prepare_process(self, tracer: Tracer | None) -> None:
        """Make this process fit for the user's code. It has been forked for that alone."""
        sys.path += (folder for folder in self._folders if folder not in sys.path)
        # numba's cache misses an edit to a function that a cached one calls. So the user's code
        # gets an empty cache in every job, and neither it nor a program leaves bytecode behind.
        os.environ |= separate_cache(self._scratch / "numba")
        os.environ["PYTHONDONTWRITEBYTECODE"], sys.dont_write_bytecode = "1", True
        if numba := sys.modules.get("numba"):
            numba.config.CACHE_DIR = os.environ["NUMBA_CACHE_DIR"]
        if CAN_ISOLATE:  # a worker that multiprocessing spawns would run the job's script again
            sys.modules["__main__"] = types.ModuleType("__main__")
        if tracer:
            tracer.start()


def _changed_by_whom(
    sources: Sources, before: dict[str, Any], written: set[str], unclear: set[str], opaque: bool
) -> set[str]:
    """Register the files that a run has surely written, and return the others that changed.

    `unclear` are the files that changed during the run's last attempt too.
    """
    after: dict[str, State | None] = {**sources.states(), **{p: state_of(p) for p in before}}
    changed = {path for path in after if after[path] and after[path] != before.get(path)}
    again = {path for path in changed if path in unclear or sources.files.entry(path).writers}
    created = changed - before.keys() if opaque else set()
    outputs = written | {path for path in again | created if not is_source(path)}
    for path in (outputs := outputs - sources.listed_by_name):
        if state_of(path):
            sources.files.note(path, LOG if path.endswith(".log") else OUTPUT, sources.names)
    return changed - outputs


def _excerpt(path: Path) -> bytes:
    """Return a file, or its two ends if it is long."""
    if not path.exists():
        return b""
    with path.open("rb") as file:
        head, left_out = file.read(_KEPT_BYTES), path.stat().st_size - 2 * _KEPT_BYTES
        if left_out > 0:
            file.seek(left_out, os.SEEK_CUR)
            head += f"\n[{left_out:,} bytes are left out here]\n".encode()
        text = head + file.read(_KEPT_BYTES)
    return text + b"\n" * (bool(text) and not text.endswith(b"\n"))
