"""How numba functions are declared, and how their machine code is made and cached."""

import gc
import os
import re
import subprocess
import sys
import zlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from functools import cache, wraps
from importlib import import_module
from pathlib import Path
from typing import Any

_IMPORT = re.compile(r"^from (imcb[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
# Compiling makes millions of small objects. Looking for cycles among them only after this many, and
# not after Python's few hundred, saves about a tenth of its time.
_OBJECTS_PER_COLLECTION = 200_000

_kernels: set[Callable[..., Any]] = set()


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Declare a numba function that is compiled on first use, cached on disk, and frees the GIL.

    If its cache is damaged or cannot be written, the kernel clears it and is compiled again.
    """
    from numba import njit, typeof
    from numba.extending import overload

    options: Any = {"nogil": True, "error_model": "numpy"}
    _kernels.add(function)
    try:
        # The cache's files are named after the function. With a checksum of the source in that
        # name, an edited kernel never meets its old machine code, even after a write that failed.
        function.__qualname__ += f"_{_checksum(function.__code__.co_filename)}"
        with _caching_in(os.environ.get("IMCB_KERNEL_CACHE")):
            compiled = njit(cache=True, **options)(function)
    except (OSError, RuntimeError):  # there is no source file, or no folder can be written to
        return njit(**options)(function)
    folder = Path(compiled.stats.cache_path)

    @wraps(function)
    def run(*arguments: Any) -> Any:
        nonlocal compiled
        tried = compiled
        try:
            return tried(*arguments)
        except Exception as error:  # reading a damaged file can raise anything
            if tuple(map(typeof, arguments)) in tried.signatures and not isinstance(error, OSError):
                raise  # the kernel itself raised it
        for file in folder.glob(f"*.{function.__qualname__}-*"):
            with suppress(OSError):
                file.unlink()
        compiled = njit(**options)(function)
        return compiled(*arguments)

    # This lets other kernels call it.
    overload(run, jit_options=options, strict=False)(lambda *arguments: function)
    return run


@cache
def _checksum(source: str) -> str:
    """Sum up a file and all of ours that it imports, whose code and constants numba builds in."""
    files, checksum = [Path(source)], 0
    for file in files:
        code, imported = _read(file)
        checksum = zlib.crc32(code, checksum)
        files += [other for other in imported if other not in files]
    return f"{checksum:08x}"


@cache
def _read(file: Path) -> tuple[bytes, list[Path]]:
    """Return a module's source, and the files of ours that it imports at its top level."""
    code, imported = file.read_bytes(), []
    for module, names in _IMPORT.findall(code.decode()):
        place = Path(__file__).parents[1].joinpath(*module.split("."))
        imported.append(place.with_suffix(".py"))
        imported += [place / f"{name}.py" for name in re.findall(r"\w+", names) if place.is_dir()]
    return code, [other for other in imported if other.is_file()]


@contextmanager
def _caching_in(folder: str | None) -> Iterator[None]:
    """Override NUMBA_CACHE_DIR, unless `folder` is None. An empty name means beside the source."""
    config: Any = import_module("numba").config
    usual = config.CACHE_DIR
    config.CACHE_DIR = usual if folder is None else folder
    try:
        yield
    finally:
        config.CACHE_DIR = usual


def separate_cache(folder: str | os.PathLike[str]) -> dict[str, str]:
    """Return environment variables with which a process caches a user's numba code in `folder`.

    Our own kernels stay in the cache that this process uses, and so are not compiled again.
    """
    ours = os.environ.get("IMCB_KERNEL_CACHE", os.environ.get("NUMBA_CACHE_DIR", ""))
    return {"NUMBA_CACHE_DIR": os.fspath(folder), "IMCB_KERNEL_CACHE": ours}


def around_compilation(
    before: Callable[[], object], after: Callable[[], object]
) -> AbstractContextManager[Any]:
    """Return a context that makes these calls whenever any function is compiled or loaded."""
    return _listening("numba:compiler_lock", lambda event: before(), lambda event: after())


def _on_first_compilation(call: Callable[[], object]) -> AbstractContextManager[Any]:
    """Return a context that makes this call once if a kernel is compiled, and not merely loaded."""
    once = cache(call)
    return _listening(
        "numba:compile",
        lambda event: event.data["dispatcher"].py_func in _kernels and once(),
        lambda event: None,
    )


def _listening(
    kind: str, started: Callable[[Any], object], ended: Callable[[Any], object]
) -> AbstractContextManager[Any]:
    from numba.core import event

    class Listener(event.Listener):
        def on_start(self, event: Any) -> None:
            started(event)

        def on_end(self, event: Any) -> None:
            ended(event)

    return event.install_listener(kind, Listener())


def announcing_compilation(announce: Callable[[str], object]) -> AbstractContextManager[Any]:
    """Return a context that calls `announce` once if a kernel has to be compiled."""
    message = "Compiling kernels for this machine; later runs start at once."
    return _on_first_compilation(lambda: announce(message))


@contextmanager
def hurrying_compilation(helper: str | None) -> Iterator[None]:
    """Speed up any compiling in this block, by means that suit a command but not a library.

    numba compiles on one thread. So the first compilation also starts the module `helper` in a
    second process, to compile kernels that are needed later. The two share nothing but the cache
    on disk. Nothing waits for the helper, and it is ended with the block.
    """
    with ExitStack() as cleanup:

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

        with _on_first_compilation(hurry):
            yield
