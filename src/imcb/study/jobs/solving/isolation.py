"""Doing one run in a process of its own, so that it can crash or hang and harm nothing else.

The process is a fork of the job's, so it starts at once with the network loaded, and every run
starts from the same state whatever earlier runs did to their modules.
"""

import gc
import math
import multiprocessing
import os
import signal
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection, wait
from pathlib import Path
from time import monotonic
from typing import Any, TypeVar

import psutil

from imcb.errors import InputError
from imcb.study.jobs.runs import RunFailed

Result = TypeVar("Result")

CAN_ISOLATE = hasattr(os, "fork")
# A process that the run has forked keeps its pipes open, so waiting on them can miss its death.
_LOOK_EVERY_SECONDS = 0.5


def attempted(work: Callable[[], Result]) -> Result:
    """Do the work here, and turn any way in which it fails into `RunFailed`."""
    try:
        return work()
    except RunFailed:
        raise
    except InputError as error:
        raise RunFailed("error", str(error)) from None
    except (Exception, SystemExit) as error:
        traceback.print_exc()
        raise RunFailed("error", f"{type(error).__name__}: {error}".removesuffix(": ")) from None


def isolated(work: Callable[[], Result], log: Path, seconds: float | None) -> Result:
    """Do the work in a child process whose output goes to `log`, or raise `RunFailed`.

    If it takes over `seconds`, raise TimeoutError. However it ends, all that it started ends too.
    """
    context = multiprocessing.get_context("fork")
    answers, answering = context.Pipe(duplex=False)
    log.parent.mkdir(parents=True, exist_ok=True)
    gc.freeze()  # or a collection in the child would touch, and so copy, most of our memory
    child = context.Process(target=_serve, args=(work, log, answering))
    child.start()
    deadline = monotonic() + (math.inf if seconds is None else seconds)
    try:
        while child.is_alive() and not answers.poll():
            if (left := deadline - monotonic()) <= 0:
                end_descendants(child.pid)
                raise TimeoutError
            wait([answers, child.sentinel], min(left, _LOOK_EVERY_SECONDS))
        if not answers.poll():
            raise RunFailed("error", f"its process {how_it_ended(child.exitcode or 0)}")
        answer = answers.recv()
    finally:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(child.pid or 0, signal.SIGKILL)
        child.kill()
        child.join()
        for handle in (child, answers, answering):
            handle.close()
    if isinstance(answer, RunFailed):
        raise answer
    if not log.stat().st_size:
        log.unlink()
    return answer


def _serve(work: Callable[[], Any], log: Path, answering: Connection) -> None:
    os.setsid()  # so that one signal reaches the run and all that it starts
    threading.Thread(target=_end_with_parent, daemon=True).start()
    with log.open("w", encoding="utf-8", errors="backslashreplace", buffering=1) as file:
        for descriptor in (1, 2):
            os.dup2(file.fileno(), descriptor)
        sys.stdout = sys.stderr = file
        try:
            answer = attempted(work)
        except RunFailed as failure:
            answer = failure
    answering.send(answer)
    os._exit(0)  # without waiting for threads that the run has left behind


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        end_descendants(os.getpid())
        os.killpg(0, signal.SIGKILL)


def end_descendants(pid: int | None) -> None:
    """Kill the processes that descend from this one, even those in a process group of their own."""
    with suppress(psutil.Error):
        for process in psutil.Process(pid).children(recursive=True):
            with suppress(psutil.Error):
                process.kill()


def how_it_ended(code: int) -> str:
    """
    >>> how_it_ended(3), how_it_ended(-11)
    ('ended with exit code 3', 'was killed by SIGSEGV')
    """
    with suppress(ValueError):
        return f"was killed by {signal.Signals(-code).name}"
    return f"ended with exit code {code}"
