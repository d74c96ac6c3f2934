"""How numba kernels are declared, cached and compiled ahead of use."""

import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, partial
from importlib import import_module
from pathlib import Path
from typing import Any

# numba notices edits only in a kernel's own file. Kernels call across files into `primitives`
# alone, so its checksum goes into every cache name.
_PRIMITIVES = zlib.crc32((Path(__file__).parent / "support" / "primitives.py").read_bytes())


def kernel(function: Callable[..., Any] | None = None, *, allocates: bool = True) -> Any:
    """Declare a numba function that is compiled on first use, cached on disk, and frees the GIL.

    Pass `allocates=False` if it creates no array. It then runs without reference counting, which
    makes slicing rows faster.
    """
    if function is None:
        return partial(kernel, allocates=allocates)
    from numba import njit

    function.__qualname__ += f"_{_PRIMITIVES:08x}"
    leaner: dict[str, Any] = {"no_cfunc_wrapper": True, "_nrt": allocates}
    compiled = njit(nogil=True, error_model="numpy", **leaner)(function)
    # Raised if neither the install folder nor the user's cache folder is writable.
    with suppress(RuntimeError):
        compiled._cache = _forgiving_cache()(function)
    return compiled


@cache
def _forgiving_cache() -> type:
    """Return a variant of numba's cache in which a fault costs a compilation and nothing more."""
    from numba.core.caching import FunctionCache
    from numba.core.runtime import rtsys

    class ForgivingCache(FunctionCache):
        def load_overload(self, signature: Any, context: Any) -> Any:
            try:
                # numba would first import all that compiling needs, SciPy included, which takes
                # a third of a short job. Finished code needs only the symbols that these define.
                import_module("numba.cpython.hashing")
                rtsys.initialize(context)
                return self._load_overload(signature, context)
            except Exception:  # unpickling a damaged file can raise anything
                with suppress(OSError):
                    self.flush()  # or saving would trip over the same index
                return None

        def save_overload(self, signature: Any, compiled: Any) -> None:
            with suppress(Exception):
                super().save_overload(signature, compiled)

    return ForgivingCache


@contextmanager
def announcing_compilation(announce: Callable[[str], object]) -> Iterator[None]:
    """Call `announce` once if a kernel has to be compiled, not merely loaded, in this block."""
    from numba.core import event

    class Announcer(event.Listener):
        announced = False

        def on_start(self, started: Any) -> None:
            if not self.announced and started.data["dispatcher"].stats.cache_path:
                self.announced = True
                announce("Compiling kernels for this machine; later runs start at once.")

        def on_end(self, ended: Any) -> None:
            pass

    with event.install_listener("numba:compile", Announcer()):
        yield
