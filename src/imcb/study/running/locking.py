"""Keeping two runs of one study out of each other's way.

Our profiles turn Snakemake's locks off, since those outlive a kill and then block the next run. An
`flock` is released by the operating system, however the process ends.
"""

import sys
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import IO

from imcb.errors import InputError


@cache  # which also keeps the file open, and so the lock held
def lock_study(results: Path) -> IO[str] | None:
    """Claim a study's results folder for this process, and clear what a killed run left there."""
    if sys.platform == "win32":
        return None
    import fcntl

    path = Path(".snakemake", f"imcb-{results.name}.lock")
    path.parent.mkdir(exist_ok=True)
    lock = path.open("w")
    with suppress(OSError):  # some file systems have no flock
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(
                f"the study {results.name} is already running in this folder"
            ) from None
        for scratch in results.rglob(".partial-*"):
            scratch.unlink()
    return lock
