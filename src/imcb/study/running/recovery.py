"""Clearing up after a killed run, and never after one that is still alive.

Snakemake's lock is a file that outlives a kill. Every run here therefore also holds a shared
`flock`, which the operating system releases however the process ends.
"""

import os
import shutil
import socket
import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path


def claim_folder(outputs: Iterable[Path]) -> None:
    """Mark the working folder as in use until this process ends.

    If no other run has done so, first remove the stale lock and the scratch files in `outputs`.
    """
    if sys.platform == "win32":
        return
    import fcntl

    state = Path(".snakemake")
    host = socket.gethostname().encode()
    # Where the file system has no flock, `snakemake --unlock` remains.
    with suppress(OSError):
        state.mkdir(exist_ok=True)
        claim = os.open(state / "imcb-claim", os.O_RDWR | os.O_CREAT, 0o666)
        with suppress(BlockingIOError):
            fcntl.flock(claim, fcntl.LOCK_EX | fcntl.LOCK_NB)
            # On some cluster file systems, a host cannot see the flock of another.
            if any(state.glob("locks/*")) and os.read(claim, 1024) == host:
                shutil.rmtree(state / "locks")
                for folder in outputs:
                    for scratch in folder.rglob(".partial-*"):
                        scratch.unlink(missing_ok=True)
            if not any(state.glob("locks/*")):
                os.ftruncate(claim, 0)
                os.pwrite(claim, host, 0)
        fcntl.flock(claim, fcntl.LOCK_SH)
