"""What every job does around its work: keep a log, and vouch for its outputs with a receipt."""

import gc
import os
import sys
import threading
import time
import traceback
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from importlib.util import cache_from_source
from pathlib import Path
from typing import Any

import psutil

from imcb.errors import InputError
from imcb.study.keys import Key, short_key_in, users_files
from imcb.study.store import file_digest, write_record
from imcb.support.files import PathLike

SCHEDULER = "IMCB_SCHEDULER_PID"  # the variable in which Snakemake's process names itself
_LOOK_EVERY_SECONDS = 0.2
_TINY_RUN_SECONDS = 0.05
_MARK, _WARNING = "imcb failed: ", "imcb warns: "
_CLEAR_LINE = "\r\033[K"  # of the progress bar


class Job:
    """A job that is under way. What it puts into `content` goes into its receipt."""

    def __init__(self, key: Key) -> None:
        self.content: Any = None
        self._key, self._terminal = key, sys.stderr
        self._users_files = {path: key.files[path] for path in users_files(key)}
        self._seen: dict[str, tuple[int, ...]] = {}
        self._last_look = (0, 0.0)

    def tell(self, note: str) -> None:
        """Show the user a note, and log it."""
        print(note)
        print(_CLEAR_LINE * self._terminal.isatty() + note, file=self._terminal)

    def warn(self, warning: str) -> None:
        """Log a line that is shown when the study ends, and only once however many jobs give it."""
        print(_WARNING + warning)

    def check_unchanged(self) -> None:
        """Refuse to go on if a file has been edited, since the key would then be a lie."""
        # Our own modules count only until they are imported. They are too many to look at after
        # each of a thousand tiny runs, none of which can have imported one.
        moment = len(sys.modules), time.monotonic() // _TINY_RUN_SECONDS
        files = self._users_files if moment == self._last_look else self._key.files
        self._last_look = moment
        for path, planned in files.items():
            with suppress(OSError):
                status = os.stat(path)
                state = status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns
                if self._seen.get(path) == state or file_digest(path) == planned:
                    self._seen[path] = state
                    continue
            raise InputError(f"{path} changed while the study ran; run the study again")


@contextmanager
def running(
    log: PathLike, key: Key, receipt: str, files: Iterable[str] = (), *, keep_stderr: bool = False
) -> Iterator[Job]:
    """Do a job's work, with what Python prints sent to the log, and write its receipt at the end.

    The receipt vouches for `files`, which may include itself. Should one of them change, the next
    run of the study does the job again.
    """
    job, terminal = Job(key), sys.stderr
    if scheduler := os.environ.get(SCHEDULER):
        threading.Thread(target=_end_with, args=[int(scheduler)], daemon=True).start()
    with open(log, "w", encoding="utf-8", errors="backslashreplace", buffering=1) as file:
        sys.stdout, sys.stderr = file, terminal if keep_stderr else file
        try:
            # A cluster's job plans for itself, and would not notice an edit made while it waited.
            if short_key_in(receipt) not in (None, key.short):
                raise InputError("the study changed while this job waited; run the study again")
            job.check_unchanged()
            _forget_bytecode(key)
            yield job
            job.check_unchanged()
            write_record(receipt, key.digest, job.content, set(files) - {receipt})
        except KeyboardInterrupt:
            sys.exit(130)
        except InputError as error:
            print(f"{_MARK}{error} (see {getattr(error, 'log', log)})")
            sys.exit(2)
        except Exception as error:
            traceback.print_exc(file=file)
            print(f"{_MARK}{type(error).__name__}: {error} (see {log})")
            sys.exit(1)
        finally:
            sys.stdout, sys.stderr = sys.__stdout__, terminal
            gc.freeze()  # or the exit spends a fifth of a short job collecting numba's objects


def _end_with(pid: int) -> None:
    """End this job when Snakemake does. After a kill, nobody would be waiting for its results."""
    with suppress(psutil.Error):
        scheduler = psutil.Process(pid)
        while scheduler.status() != psutil.STATUS_ZOMBIE:
            time.sleep(_LOOK_EVERY_SECONDS)
    os._exit(1)


def _forget_bytecode(key: Key) -> None:
    """Make Python compile the user's modules anew. It misses an edit that keeps size and date."""
    for path in users_files(key):
        if path.endswith(".py"):
            with suppress(OSError):
                os.unlink(cache_from_source(path))


def reasons_for_failure(folder: Path, since: float) -> list[str]:
    """List the distinct reasons that jobs have given in the logs written since then."""
    reasons: dict[str, str] = {}
    for reason in _last_words(folder, since, _MARK):
        reasons.setdefault(reason.rpartition(" (see ")[0], reason)
    return list(reasons.values())


def warnings_given(folder: Path, since: float) -> list[str]:
    """List the distinct warnings in the logs written since then."""
    return list(
        dict.fromkeys(text.splitlines()[0] for text in _last_words(folder, since, _WARNING))
    )


def _last_words(folder: Path, since: float, mark: str) -> Iterator[str]:
    for path in sorted(folder.rglob("*.log")):
        if path.stat().st_mtime >= since:
            _, marked, words = path.read_text(encoding="utf-8", errors="replace").rpartition(mark)
            if marked and words.strip():
                yield words.strip()
