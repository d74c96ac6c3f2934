"""What every job does around its work: keep a log, and report to the person who is waiting."""

import gc
import json
import os
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import psutil

from imcb.errors import InputError
from imcb.study.plan.files import State, state_of
from imcb.study.plan.jobs import Job
from imcb.study.store import file_digest
from imcb.support.files import PathLike

SCHEDULER = "IMCB_SCHEDULER_PID"  # the variable in which Snakemake's process names itself
EVENTS = "IMCB_EVENTS"  # the variable that names the file which `imcb reproduce` follows
BAD_INPUT, FAILURE = 2, 1
_MARKS = {BAD_INPUT: "imcb refused: ", FAILURE: "imcb failed: "}
_LOOK_EVERY_SECONDS = 0.2


class JobFailed(Exception):
    """A job cannot go on, through no fault of its input. `log` has the details."""

    def __init__(self, reason: str, log: Path) -> None:
        super().__init__(reason)
        self.log = log


def report(**event: Any) -> bool:
    """Pass an event on to `imcb reproduce`, and return whether that is listening."""
    with suppress(KeyError, OSError), open(os.environ[EVENTS], "r+b", 0, opener=_appending) as file:
        file.write(f"{json.dumps(event)}\n".encode())
        return True
    return False


def _appending(path: str, flags: int) -> int:
    return os.open(path, flags | os.O_APPEND)


def tell(text: str) -> None:
    """Show a line to the person who started the study."""
    if not report(say=text):
        print(text, file=sys.__stderr__, flush=True)


@contextmanager
def running(job: Job, log: PathLike, output: str, doing: str) -> Iterator[Callable[[], None]]:
    """Do a job's work, with what Python prints sent to the log.

    This yields a function to call before a result is written. It raises an error if a file that
    went into the job's key has been edited since the study was planned.
    """
    if scheduler := os.environ.get(SCHEDULER):
        end_with(int(scheduler), lambda: os._exit(FAILURE))
    report(doing=doing)
    with open(log, "w", encoding="utf-8", errors="backslashreplace", buffering=1) as file:
        sys.stdout = sys.stderr = file
        try:
            # A cluster's job plans for itself, and would not notice an edit made while it waited.
            if job.key not in output:
                raise InputError("the study changed while this job waited; run the study again")
            unchanged = _Watch(job)
            unchanged()
            yield unchanged
        except KeyboardInterrupt:
            sys.exit(130)
        except InputError as error:
            print(f"{_MARKS[BAD_INPUT]}{error} (see {log})")
            sys.exit(BAD_INPUT)
        except JobFailed as error:
            print(f"{_MARKS[FAILURE]}{error} (see {error.log})")
            sys.exit(FAILURE)
        except Exception as error:
            traceback.print_exc()
            print(f"{_MARKS[FAILURE]}{type(error).__name__}: {error} (see {log})")
            sys.exit(FAILURE)
        finally:
            sys.stdout, sys.stderr = sys.__stdout__, sys.__stderr__
            gc.freeze()  # or the exit spends a fifth of a short job collecting numba's objects


class _Watch:
    def __init__(self, job: Job) -> None:
        self._job, self._seen = job, dict[str, State | None]()
        self._last_look = (0, 0.0)

    def __call__(self) -> None:
        # Our own modules count only until they are imported. They are too many to look at after
        # each of a thousand tiny runs, none of which can have imported one.
        moment = len(sys.modules), time.monotonic() // _LOOK_EVERY_SECONDS
        files = self._job.own_files if moment == self._last_look else self._job.watched
        self._last_look = moment
        for path, planned in files.items():
            state = state_of(path)
            if not state or (state != self._seen.get(path) and file_digest(path) != planned):
                raise InputError(f"{path} changed while the study ran; run the study again")
            self._seen[path] = state


def end_with(pid: int, end: Callable[[], object]) -> None:
    """Call `end` once another process has ended. After a kill, nobody waits for our results."""

    def watch() -> None:
        with suppress(psutil.Error):
            other = psutil.Process(pid)
            while other.status() != psutil.STATUS_ZOMBIE:
                time.sleep(_LOOK_EVERY_SECONDS)
        end()

    threading.Thread(target=watch, daemon=True).start()


def other_job_is_running() -> bool:
    """Tell whether Snakemake is running another job on this machine at the moment."""
    with suppress(KeyError, psutil.Error):
        return len(psutil.Process(int(os.environ[SCHEDULER])).children()) > 1
    return False


def reasons_for_failure(logs: Path, since: float) -> dict[str, int]:
    """Return the distinct reasons in the logs written since then, each with its exit code."""
    found: dict[str, tuple[str, int]] = {}
    for path in sorted(logs.rglob("*.log")):
        if path.stat().st_mtime >= since:
            text = path.read_text(encoding="utf-8", errors="replace")
            for code, mark in _MARKS.items():
                if mark in text:
                    reason = text.rpartition(mark)[2].strip()
                    found.setdefault(reason.rpartition(" (see ")[0], (reason, code))
    return dict(found.values())
