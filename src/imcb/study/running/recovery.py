"""Clearing up after a killed run, and never after one that is still alive.

Snakemake's lock files outlive a kill, and do not say whose they are. So each run lists its own in
a record on which it holds an `flock`, which the operating system releases however the process ends.
"""

import atexit
import json
import os
import socket
import sys
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

if sys.platform != "win32":
    import fcntl

_RUNS = Path(".snakemake", "imcb-runs")


def register_run(lock_files: Sequence[str], outputs: Sequence[str]) -> None:
    """Record the locks that this process has just taken, and the folders that it will write to."""
    if sys.platform == "win32":
        return
    # With no flock on the file system, or locks in a database, `snakemake --unlock` remains.
    with suppress(OSError):
        locks = {path: _identity(path) for path in lock_files}
        _RUNS.mkdir(parents=True, exist_ok=True)
        record, path = tempfile.mkstemp(dir=_RUNS.absolute())
        atexit.register(_forget, Path(path), locks)
        fcntl.flock(record, fcntl.LOCK_EX)
        run = {"host": socket.gethostname(), "locks": locks, "outputs": outputs}
        os.write(record, json.dumps(run).encode())


def clear_dead_runs() -> None:
    """Remove the locks of this host's dead runs and, if no run is alive, their partial files."""
    if sys.platform == "win32":
        return
    outputs = []
    for path in _RUNS.glob("*"):
        with suppress(OSError, ValueError), path.open("r+b") as record:
            fcntl.flock(record, fcntl.LOCK_EX | fcntl.LOCK_NB)
            run = json.load(record)
            # On some cluster file systems, a host cannot see the flock of another.
            if run["host"] == socket.gethostname():
                _forget(path, run["locks"])
                outputs += run["outputs"]
    if not any(_RUNS.glob("*")):
        for folder in outputs:
            for scratch in Path(folder).rglob(".partial-*"):
                scratch.unlink(missing_ok=True)


def _forget(record: Path, locks: dict[str, list[int]]) -> None:
    for lock, identity in locks.items():
        with suppress(FileNotFoundError):
            if _identity(lock) == identity:
                os.unlink(lock)
    record.unlink(missing_ok=True)


def _identity(path: str) -> list[int]:
    """Return what tells a lock file from a later one of the same name."""
    status = os.stat(path)
    return [status.st_ino, status.st_mtime_ns, status.st_size]
