"""The time and memory that a run in Python takes, without what a process pays only once."""

import builtins
import ctypes
import mmap
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from time import perf_counter, process_time
from typing import Any

from imcb.compiling import around_compilation

_WORTH_RELEASING_BYTES = 4 << 20


@dataclass
class Cost:
    """What a run is charged."""

    seconds: float = 0.0
    cpu_seconds: float = 0.0
    peak_bytes: int | None = None  # None where the system does not tell
    process_seconds: float | None = None  # with its start and its loading, if it has a process
    timed: str = "solving"  # or "process", if `seconds` are those too
    metrics: dict[str, float] = field(default_factory=dict)

    def reporting(self, metrics: dict[str, float]) -> "Cost":
        """Add a method's own metrics, whose `seconds` is then the time that is charged."""
        others = {name: value for name, value in metrics.items() if name != "seconds"}
        if "seconds" in metrics:
            return replace(self, seconds=metrics["seconds"], timed="solving", metrics=others)
        return replace(self, metrics=others)


class Clock:
    """The seconds that a run has been solving, in memory that its guard can read as well."""

    def __init__(self) -> None:
        # While it runs, this is the moment from which to count. Otherwise it is minus the seconds.
        self._shared = memoryview(mmap.mmap(-1, 8)).cast("d")

    @property
    def seconds(self) -> float:
        return perf_counter() - origin if (origin := self._shared[0]) > 0 else -origin

    def set(self, seconds: float, running: bool) -> None:
        self._shared[0] = perf_counter() - seconds if running else -seconds

    @contextmanager
    def running(self) -> Iterator[None]:
        self.set(0, True)
        try:
            yield
        finally:
            self.set(self.seconds, False)


@contextmanager
def measuring(clock: Clock, children: bool = False) -> Iterator[Cost]:
    """Yield the cost of the block, which is complete when the block ends.

    It leaves out importing modules, and compiling or loading numba's functions. Its memory is how
    far the process rose above what it held at the start, which only Linux tells. `children`
    adds the CPU time of the processes that this one has waited for.
    """
    meter = _Meter(clock)
    with around_compilation(meter.pause, meter.resume), _pausing_for_imports(meter):
        meter.resume()
        yield meter.cost
        meter.pause()
    if children:
        meter.cost.cpu_seconds += os.times().children_user + os.times().children_system
    if (meter.cost.peak_bytes or 0) > _WORTH_RELEASING_BYTES:
        release_free_memory()


def release_free_memory() -> None:
    """Hand freed memory back to the system, or the next run could use it and not be charged."""
    with suppress(OSError, AttributeError, TypeError):
        ctypes.CDLL(None).malloc_trim(0)


class _Meter:
    """Adds up a cost while it is not paused. It begins paused, and pauses may nest or overlap."""

    def __init__(self, clock: Clock) -> None:
        self.cost, self._clock = Cost(), clock
        self._lock, self._pauses = threading.RLock(), 1
        self._began = self._cpu_began = 0.0
        self._risen = self._floor = 0  # the memory that the run holds, and that it is counted from

    def resume(self) -> None:
        with self._lock:
            self._pauses -= 1
            if not self._pauses:
                with suppress(OSError, ValueError):
                    with open("/proc/self/clear_refs", "wb", buffering=0) as file:
                        file.write(b"5")  # makes the peak equal to what is held now
                    self._floor = _held_and_peak()[0] - self._risen
                self._clock.set(self.cost.seconds, running=True)
                self._began, self._cpu_began = perf_counter(), process_time()

    def pause(self) -> None:
        with self._lock:
            self._pauses += 1
            if self._pauses == 1:
                self.cost.seconds += perf_counter() - self._began
                self.cost.cpu_seconds += process_time() - self._cpu_began
                self._clock.set(self.cost.seconds, running=False)
                if self._floor:
                    self._risen, peak = (memory - self._floor for memory in _held_and_peak())
                    self.cost.peak_bytes = max(self.cost.peak_bytes or 0, peak)


def _held_and_peak() -> list[int]:
    with open("/proc/self/status", "rb", buffering=0) as file:
        status = file.read(8192)
    fields = b"VmRSS:", b"VmHWM:"
    return [1024 * int(status.partition(field)[2].partition(b"kB")[0]) for field in fields]


@contextmanager
def _pausing_for_imports(meter: _Meter) -> Iterator[None]:
    original = builtins.__import__

    def paused(name: str, *arguments: Any, **keywords: Any) -> Any:
        if name in sys.modules:
            return original(name, *arguments, **keywords)
        meter.pause()
        try:
            return original(name, *arguments, **keywords)
        finally:
            meter.resume()

    builtins.__import__ = paused
    try:
        yield
    finally:
        builtins.__import__ = original
