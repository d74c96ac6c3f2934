"""A job's log, and the one line of it that says why the job failed."""

import gc
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from imcb.errors import InputError
from imcb.support.files import PathLike

_MARK = "imcb failed: "
_CLEAR_LINE = "\r\033[K"  # of the progress bar


@contextmanager
def logging_to(path: PathLike, *, keep_stderr: bool = False) -> Iterator[Callable[[str], None]]:
    """Send what Python prints to the log. Yields a function for notes that the user must see."""
    terminal = sys.stderr

    def tell(note: str) -> None:
        print(note)
        print(_CLEAR_LINE * terminal.isatty() + note, file=terminal)

    with open(path, "w", encoding="utf-8", buffering=1) as log:
        sys.stdout, sys.stderr = log, terminal if keep_stderr else log
        try:
            yield tell
        except InputError as error:
            print(f"{_MARK}{error}")
            sys.exit(2)
        except Exception as error:
            traceback.print_exc(file=log)
            print(f"{_MARK}{type(error).__name__}: {error}")
            sys.exit(1)
        finally:
            sys.stdout, sys.stderr = sys.__stdout__, terminal
            gc.freeze()  # or the exit spends a fifth of a short job collecting numba's objects


def failures(folder: Path, since: float) -> list[str]:
    """List the distinct reasons for failure in the logs written since then, each with one log."""
    reasons: dict[str, Path] = {}
    for path in sorted(folder.rglob("*.log")):
        if path.stat().st_mtime >= since:
            _, marked, reason = path.read_text(encoding="utf-8", errors="replace").rpartition(_MARK)
            if marked:
                reasons.setdefault(reason.strip(), path)
    return [f"{reason}\n(from {path})" for reason, path in reasons.items()]
