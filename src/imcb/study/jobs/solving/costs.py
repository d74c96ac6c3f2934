"""The time and memory that a run in Python takes, without what a process pays only once."""

import builtins
import ctypes
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from time import perf_counter
from typing import Any

from imcb.compiling import around_compilation

_WORTH_RELEASING_BYTES = 4 << 20


@dataclass
class Cost:
    seconds: float = 0.0
    peak_bytes: int | None = None  # None where the system does not tell


@contextmanager
def measuring() -> Iterator[Cost]:
    """Yield the cost of the block, which is complete when the block ends.

    It leaves out importing modules, and compiling or loading numba's functions. Its memory is how
    far the process rose above what it held at the start, which only Linux tells.
    """
    meter = _Meter()
    with around_compilation(meter.pause, meter.resume), _pausing_for_imports(meter):
        meter.resume()
        yield meter.cost
        meter.pause()
    if (meter.cost.peak_bytes or 0) > _WORTH_RELEASING_BYTES:
        release_free_memory()


def release_free_memory() -> None:
    """Hand freed memory back to the system, or the next run could use it and not be charged."""
    with suppress(OSError, AttributeError, TypeError):
        ctypes.CDLL(None).malloc_trim(0)


class _Meter:
    """Adds up a cost while it is not paused. It begins paused, and pauses may nest or overlap."""

    def __init__(self) -> None:
        self.cost = Cost()
        self._lock, self._pauses = threading.RLock(), 1
        self._began = 0.0
        self._risen = self._floor = 0  # the memory that the run holds, and that it is counted from

    def resume(self) -> None:
        with self._lock:
            self._pauses -= 1
            if not self._pauses:
                with suppress(OSError, ValueError):
                    with open("/proc/self/clear_refs", "wb", buffering=0) as file:
                        file.write(b"5")  # makes the peak equal to what is held now
                    self._floor = _held_and_peak()[0] - self._risen
                self._began = perf_counter()

    def pause(self) -> None:
        with self._lock:
            self._pauses += 1
            if self._pauses == 1:
                self.cost.seconds += perf_counter() - self._began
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
