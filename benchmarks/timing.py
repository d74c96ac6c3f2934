"""Clocks and memory gauges."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import psutil

REPEATS = 3


def seconds(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def rate(work: Callable[[int], object], duration: float) -> float:
    """The median of `count` per second, at a count that takes about `duration`."""
    count = 4
    work(count)
    while (took := seconds(partial(work, count))) < duration / 8:
        count *= 4
    count = max(count, int(count * duration / took))
    return statistics.median(count / seconds(lambda: work(count)) for _ in range(REPEATS))


def stolen_and_asked() -> np.ndarray:
    """Seconds that a virtual machine has waited for its host since booting, and has asked for."""
    times = psutil.cpu_times()
    stolen = getattr(times, "steal", 0.0)
    return np.array([stolen, stolen + times.user + times.system])


def peak_bytes(work: Callable[[], object]) -> int:
    """The most memory that `work` holds at once, NumPy's arrays included."""
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


class Finished(NamedTuple):
    stdout: str
    seconds: float
    peak_gib: float


# A child's peak memory starts from its parent's, so a small process in between does the measuring.
_MEASURE = """import resource, subprocess, sys
code = subprocess.call([sys.executable, *sys.argv[2:]])
open(sys.argv[1], "w").write(str(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss))
sys.exit(code)"""


def run_imcb(arguments: list[str], folder: Path, variables: Mapping[str, str]) -> Finished:
    """Run the `imcb` command in a process of its own."""
    return run_python(["-m", "imcb", *arguments], folder, variables)


def run_python(
    arguments: list[str], folder: Path, variables: Mapping[str, str], python: str = sys.executable
) -> Finished:
    with tempfile.NamedTemporaryFile("r") as gauge:
        began = time.perf_counter()
        done = subprocess.run(
            [python, "-c", _MEASURE, gauge.name, *arguments],
            cwd=folder,
            # Containers often forbid bytecode, so that each process would compile our source anew.
            env={**os.environ, "PYTHONDONTWRITEBYTECODE": "", **variables},
            capture_output=True,
            text=True,
        )
        took = time.perf_counter() - began
        if done.returncode:
            raise RuntimeError(f"{' '.join(arguments)} failed:\n{done.stderr[-2000:]}")
        unit = 1 if sys.platform == "darwin" else 1024
        return Finished(done.stdout, took, int(gauge.read()) * unit / 2**30)
