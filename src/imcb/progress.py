"""Progress bars, shown only to a person at a terminal and only once work has become long."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_wanted = ContextVar("progress_wanted", default=False)


@contextmanager
def showing_progress(wanted: bool = True) -> Iterator[None]:
    """Let the library draw bars on stderr inside this block, or not. It is silent by default."""
    token = _wanted.set(wanted)
    try:
        yield
    finally:
        _wanted.reset(token)


@contextmanager
def progress(what: str, total: int | None, unit: str) -> Iterator[Callable[[int], object]]:
    """Yield a function to call with each amount of finished work."""
    if not _wanted.get():
        yield lambda amount: None
        return
    from tqdm import tqdm

    with tqdm(
        desc=what, total=total, unit=f" {unit}", unit_scale=True, delay=1, leave=False, disable=None
    ) as bar:
        yield bar.update
