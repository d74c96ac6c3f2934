"""How numba kernels are declared, cached and compiled ahead of use."""

import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

# numba notices edits only in a kernel's own file. Kernels call across files into `primitives`
# alone, so its checksum goes into every cache name.
_PRIMITIVES = zlib.crc32((Path(__file__).parent / "support" / "primitives.py").read_bytes())


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile on first call, keep the machine code on disk, and release the GIL while running."""
    from numba import njit

    function.__qualname__ += f"_{_PRIMITIVES:08x}"
    try:
        return njit(cache=True, nogil=True, error_model="numpy")(function)
    except RuntimeError:  # neither the install folder nor the user's cache folder is writable
        return njit(nogil=True, error_model="numpy")(function)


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
