"""Every use of an interface that numba does not promise to keep.

Each function here only makes things faster or friendlier. If a name that it needs has gone, it
returns an empty answer, and `imcb.compiling` goes on with numba's public interface.
"""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext, suppress
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from typing import Any

_GONE = (ImportError, AttributeError, TypeError)  # what the use of a changed name may raise


def lean_options(*, allocates: bool) -> dict[str, bool]:
    """Return the options that spare a kernel a C wrapper and, unless it allocates, refcounts."""
    wanted = {"no_cfunc_wrapper": True, "_nrt": allocates}
    try:
        from numba.core.cpu import CPUTargetOptions
    except _GONE:
        return {}
    return {name: value for name, value in wanted.items() if hasattr(CPUTargetOptions, name)}


def install_forgiving_cache(dispatcher: Any, version: str) -> bool:
    """Give a kernel a cache in which a fault costs only a compilation. Return whether that worked.

    `version` stands for the source and the compiler. Like numba's own cache, this raises
    RuntimeError if there is no folder to write to.
    """
    if not hasattr(dispatcher, "_cache"):
        return False
    try:
        forgiving = _forgiving_cache()(dispatcher.py_func)
        forgiving._cache_file = _LabelledFiles(forgiving._cache_file, version)
    except _GONE:
        return False
    dispatcher._cache = forgiving
    return True


class _LabelledFiles:
    """Stores machine code with a label that says what it was compiled from.

    numba writes its index before the code, and reuses the names of old files. If the second write
    fails or is cut short, the new index points at the old code, which only the label gives away.
    """

    def __init__(self, files: Any, version: str) -> None:
        self._save, self._load, self.flush = files.save, files.load, files.flush
        self._version = version

    def save(self, key: Any, code: Any) -> None:
        self._save(key, ((self._version, key), code))

    def load(self, key: Any) -> Any:
        label, code = self._load(key) or (None, None)
        return code if label == (self._version, key) else None


@cache
def _forgiving_cache() -> type:
    from numba.core.caching import FunctionCache
    from numba.core.runtime import rtsys

    # Look up all names now, while a missing one can still be told from a damaged file.
    start_runtime, load, flush = rtsys.initialize, FunctionCache._load_overload, FunctionCache.flush
    save, hashing = FunctionCache.save_overload, "numba.cpython.hashing"
    if not find_spec(hashing):
        raise ImportError(hashing)

    class ForgivingCache(FunctionCache):
        def load_overload(self, signature: Any, context: Any) -> Any:
            try:
                # numba would first import all that compiling needs, SciPy included, which takes
                # a third of a short job. Finished code needs only the symbols that these define.
                import_module(hashing)
                start_runtime(context)
                return load(self, signature, context)
            except Exception:  # unpickling a damaged file can raise anything
                with suppress(OSError):
                    flush(self)  # or saving would trip over the same index
                return None

        def save_overload(self, signature: Any, compiled: Any) -> None:
            with suppress(Exception):
                save(self, signature, compiled)

    return ForgivingCache


def around_compilation(
    before: Callable[[], object], after: Callable[[], object]
) -> AbstractContextManager[Any]:
    """Return a context that makes these calls whenever any function is compiled or loaded."""
    return _listening("numba:compiler_lock", lambda event: before(), lambda event: after())


def watching_compilation(on_compile: Callable[[], object]) -> AbstractContextManager[Any]:
    """Return a context that calls `on_compile` whenever a cached function has to be compiled."""

    def on_start(started: Any) -> None:
        with suppress(*_GONE, KeyError):
            if started.data["dispatcher"].stats.cache_path:
                on_compile()

    return _listening("numba:compile", on_start, lambda ended: None)


def _listening(
    kind: str, on_start: Callable[[Any], object], on_end: Callable[[Any], object]
) -> AbstractContextManager[Any]:
    try:
        return import_module("numba.core.event").install_listener(
            kind, _listener_class()(on_start, on_end)
        )
    except _GONE:
        return nullcontext()


@cache
def _listener_class() -> type:
    from numba.core import event

    class Listener(event.Listener):
        def __init__(self, *calls: Callable[[Any], object]) -> None:
            self._started, self._ended = calls

        def on_start(self, started: Any) -> None:
            self._started(started)

        def on_end(self, ended: Any) -> None:
            self._ended(ended)

    return Listener
