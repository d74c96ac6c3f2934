"""Run numbered pieces of work on threads. Callers give each piece its own random stream."""

import math
import os
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

from imcb.support.checks import whole_number
from imcb.support.files import PathLike

Result = TypeVar("Result")

MAX_THREADS = 1024
_TASK_SECONDS = 0.02  # long enough to hide Python's overhead, short enough for Ctrl-C
_TASK_GROWTH = 4  # a thread whose task was too short claims this many times the pieces next


def map_ranges(
    make_worker: Callable[[], Callable[[int, int], Result]],
    pieces: range,
    threads: int,
    advance: Callable[[int], object] = lambda pieces: None,
) -> list[Result]:
    """Cover `pieces` with calls `worker(first, stop)`, and return their results in order.

    Each thread makes one worker, which can therefore own scratch space. Where the ranges are cut
    depends on timing, so the results must add up to the same thing for any cut.
    """
    threads = max(1, min(threads, len(pieces)))
    results: dict[int, Result] = {}
    lock = threading.Lock()
    upcoming = pieces.start

    def claim(wanted: int) -> range:
        nonlocal upcoming
        with lock:
            fair_share = -(-(pieces.stop - upcoming) // threads)
            claimed = range(upcoming, upcoming + min(wanted, fair_share))
            upcoming = claimed.stop
        return claimed

    def work() -> None:
        nonlocal upcoming
        try:
            worker, wanted = make_worker(), 1
            while claimed := claim(wanted):
                began = time.perf_counter()
                results[claimed.start] = worker(claimed.start, claimed.stop)
                if time.perf_counter() - began < _TASK_SECONDS / 2:
                    wanted = _TASK_GROWTH * len(claimed)
                with lock:
                    advance(len(claimed))
        finally:
            with lock:
                upcoming = pieces.stop  # after an error or Ctrl-C, the others stop too

    run_together([work] * threads)
    return [results[first] for first in sorted(results)]


def run_together(tasks: list[Callable[[], Result]]) -> list[Result]:
    """Run each task on a thread of its own, the first on this one."""
    if len(tasks) == 1:
        return [tasks[0]()]
    with ThreadPoolExecutor(len(tasks) - 1) as pool:
        others = [pool.submit(task) for task in tasks[1:]]
        return [tasks[0](), *(other.result() for other in others)]


def thread_count(threads: object) -> int:
    """Check a user's `threads` argument. None means all available cores."""
    return (
        available_cores() if threads is None else whole_number("threads", threads, 1, MAX_THREADS)
    )


def available_cores(quota_file: PathLike = "/sys/fs/cgroup/cpu.max") -> int:
    """Count the cores that this process may use, which in a job or a container may be few."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    with suppress(OSError, ValueError):  # no such file, or a quota of "max"
        quota, period = map(int, Path(quota_file).read_text().split())
        cores = min(cores or 1, math.ceil(quota / period))
    return cores or 1
