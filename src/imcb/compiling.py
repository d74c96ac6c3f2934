"""How numba functions are declared, and how their machine code is made and cached."""

import gc
import subprocess
import sys
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache, partial
from pathlib import Path
from typing import Any

from imcb.support import numba_internals

_PRIMITIVES = str(Path(__file__).parent / "support" / "primitives.py")
# Compiling makes millions of small objects. Looking for cycles among them only after this many, and
# not after Python's few hundred, saves about a tenth of its time.
_OBJECTS_PER_COLLECTION = 200_000


def kernel(function: Callable[..., Any] | None = None, *, allocates: bool = True) -> Any:
    """Declare a numba function that is compiled on first use, cached on disk, and frees the GIL.

    Pass `allocates=False` if it creates no array. It then runs without reference counting, which
    makes it quicker to compile, and makes slicing rows faster.
    """
    if function is None:
        return partial(kernel, allocates=allocates)
    from numba import __version__, njit

    # numba notices edits only in a kernel's own file. Kernels call across files into `primitives`
    # alone, so its checksum goes into every cache name.
    function.__qualname__ += f"_{_checksum(_PRIMITIVES)}"
    lean = numba_internals.lean_options(allocates=allocates)
    declare = partial(njit, nogil=True, error_model="numpy", **lean)
    compiled = declare()(function)
    # There is no cache without a source file, or if no folder for one is writable.
    with suppress(RuntimeError, OSError):
        version = f"{_checksum(function.__code__.co_filename)} {__version__}"
        if not numba_internals.install_forgiving_cache(compiled, version):
            return declare(cache=True)(function)
    return compiled


def _checksum(path: str) -> str:
    return f"{zlib.crc32(Path(path).read_bytes()):08x}"


@contextmanager
def announcing_compilation(announce: Callable[[str], object]) -> Iterator[None]:
    """Call `announce` once if a kernel has to be compiled, not merely loaded, in this block."""

    @cache
    def announce_once() -> None:
        announce("Compiling kernels for this machine; later runs start at once.")

    with numba_internals.watching_compilation(announce_once):
        yield


@contextmanager
def hurrying_compilation(helper: str | None) -> Iterator[None]:
    """Speed up any compiling in this block, by means that suit a command but not a library.

    numba compiles on one thread. So the first compilation also starts the module `helper` in a
    second process, to compile kernels that are needed later. The two share nothing but the cache
    on disk. Nothing waits for the helper, and it is ended with the block.
    """
    with ExitStack() as cleanup:

        @cache
        def hurry() -> None:
            cleanup.callback(gc.set_threshold, *gc.get_threshold())
            gc.set_threshold(_OBJECTS_PER_COLLECTION)
            if helper and sys.executable:
                with suppress(OSError):
                    nowhere = subprocess.DEVNULL
                    command = [sys.executable, "-P", "-m", helper]
                    process = subprocess.Popen(
                        command, stdin=nowhere, stdout=nowhere, stderr=nowhere
                    )
                    cleanup.callback(process.wait)
                    cleanup.callback(process.kill)

        with numba_internals.watching_compilation(hurry):
            yield
