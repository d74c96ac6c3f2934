"""Doing one run in a process of its own, so that it can crash or hang and harm nothing else.

The job forks a guard, and the guard forks the run. The run thus starts at once with the network
loaded, has no threads, and sees nothing of what earlier runs did to their modules. The guard keeps
the time, measures the processes that the run starts, and ends them all, even if the job is killed.
"""

import ctypes
import gc
import os
import pickle
import select
import signal
import sys
import traceback
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from time import monotonic, process_time
from typing import Any, NamedTuple, TypeVar

import psutil

from imcb.errors import InputError

Result = TypeVar("Result")

CAN_ISOLATE = hasattr(os, "fork")
_LOOK_EVERY_SECONDS = 0.02
_SHARE_FOR_MEASURING = 0.05  # of one core, at most
_ADOPT_ORPHANS = 36  # Linux's PR_SET_CHILD_SUBREAPER


class RunFailed(Exception):
    """A run gave no usable seeds. Its `status` is "error", "timeout" or "invalid".

    `code` is the exit code, if the run's process or program ended without giving a reason.
    """

    def __init__(self, status: str, reason: str, code: int | None = None) -> None:
        super().__init__(status, reason, code)
        self.status, self.reason, self.code = status, reason, code


class Watch(NamedTuple):
    """What the guard looks at."""

    is_late: Callable[[float], bool] = lambda seconds: False  # given the seconds since the start
    memory: str = "uss"  # how psutil is to count the memory of each process that the run starts


NO_LIMIT = Watch()


@dataclass
class Ended:
    """How a process of its own ended."""

    answer: Any = None  # what the work returned, or a `RunFailed`
    seconds: float = 0.0
    children_bytes: int = 0  # the most that the processes which it started held at once
    orphans_cpu_seconds: float = 0.0  # of those among them for which nobody waited


def attempted(work: Callable[[], Result]) -> Result | RunFailed:
    """Do the work here, and turn any way in which it fails into a `RunFailed`."""
    try:
        return work()
    except RunFailed as failure:
        return failure
    except InputError as error:
        return RunFailed("error", str(error))
    except (Exception, SystemExit) as error:
        traceback.print_exc()
        return RunFailed("error", f"{type(error).__name__}: {error}".removesuffix(": "))


def isolated(work: Callable[[], Any], log: Path, scratch: Path, watch: Watch) -> Ended:
    """Do the work in a process whose output goes to `log`. `scratch` is an empty folder."""
    log.parent.mkdir(parents=True, exist_ok=True)
    log.write_bytes(b"")
    if not CAN_ISOLATE:
        began = monotonic()
        return Ended(attempted(work), monotonic() - began)
    gc.freeze()  # or a collection in the run would touch, and so copy, most of our memory
    lifeline, holding = os.pipe()  # it closes when this process ends, in whatever way
    guard = _forked(lambda: _guard(work, log, scratch, watch, lifeline), close=holding)
    try:
        os.close(lifeline)
        os.waitpid(guard, 0)
    finally:
        os.close(holding)
        with suppress(ChildProcessError):
            os.waitpid(guard, 0)  # after Ctrl-C, until it has ended the run
    return _loaded(scratch / "ended") or Ended(RunFailed("error", "it was killed", -signal.SIGKILL))


def _forked(task: Callable[[], object], close: int) -> int:
    if pid := os.fork():
        return pid
    try:
        os.close(close)
        task()
    finally:
        os._exit(0)  # without the job's clean-up, and without waiting for any threads


def _guard(work: Callable[[], Any], log: Path, scratch: Path, watch: Watch, lifeline: int) -> None:
    os.setsid()  # so that a signal to the study's process group does not end the guard first
    with suppress(AttributeError):
        ctypes.CDLL(None).prctl(_ADOPT_ORPHANS, 1, 0, 0, 0)
    finished, running = os.pipe()
    ended, began = Ended(), monotonic()
    run = _forked(lambda: _run(work, log, scratch), close=lifeline)
    os.close(running)
    next_measuring, pipes = began + _LOOK_EVERY_SECONDS, [lifeline, finished]
    while not (waited := os.waitpid(run, os.WNOHANG))[0]:
        ready = select.select(pipes, [], [], _LOOK_EVERY_SECONDS if finished in pipes else 1e-3)[0]
        if lifeline in ready or watch.is_late(monotonic() - began):
            ended.answer = RunFailed("timeout", "")
            break
        if finished in ready:
            pipes.remove(finished)
        elif monotonic() >= next_measuring:
            spent = process_time()
            ended.children_bytes = max(ended.children_bytes, _held_by_children(run, watch.memory))
            next_measuring = monotonic() + (process_time() - spent) / _SHARE_FOR_MEASURING
    ended.seconds = monotonic() - began
    ended.orphans_cpu_seconds = _end_everything(run)
    if ended.answer is None:
        code = os.waitstatus_to_exitcode(waited[1])
        crash = RunFailed("error", f"its process {how_it_ended(code)}", code)
        (ended.answer,) = _loaded(scratch / "answer") or [crash]
    (scratch / "ended").write_bytes(pickle.dumps(ended))


def _run(work: Callable[[], Any], log: Path, scratch: Path) -> None:
    os.setpgid(0, 0)
    file = log.open("a", encoding="utf-8", errors="backslashreplace", buffering=1)
    for descriptor in (1, 2):
        os.dup2(file.fileno(), descriptor)
    sys.stdout = sys.stderr = file
    libc = ctypes.CDLL(None)
    with suppress(ValueError):  # C would hold back what it prints to a file, and lose it in a crash
        stream = ctypes.c_void_p.in_dll(libc, "__stdoutp" if sys.platform == "darwin" else "stdout")
        libc.setbuf(stream, None)
    own, answer = os.getpid(), attempted(work)
    file.flush()
    if os.getpid() == own:  # and not a fork that the user's code has let run on
        (scratch / "answer").write_bytes(pickle.dumps([answer]))


def _loaded(path: Path) -> Any:
    with suppress(OSError, EOFError, pickle.UnpicklingError):
        return pickle.loads(path.read_bytes())
    return None


def _held_by_children(run: int, measure: str) -> int:
    held = 0
    for process in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            memory = process.memory_full_info() if process.pid != run else None
            held += getattr(memory, measure, getattr(memory, "uss", 0))
    return held


def _end_everything(run: int) -> float:
    """Kill all that is left of a run, and return the CPU time of the processes that it left."""
    seconds, options = 0.0, os.WNOHANG
    with suppress(ChildProcessError):
        while True:
            pid, _, used = os.wait4(-1, options)
            seconds += (used.ru_utime + used.ru_stime) * (pid not in (0, run))
            options = os.WNOHANG if pid else 0
            if not pid:
                end_descendants(os.getpid())
    with suppress(OSError):  # for systems on which the guard cannot adopt orphans
        os.killpg(run, signal.SIGKILL)
    return seconds


def end_descendants(pid: int) -> None:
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
