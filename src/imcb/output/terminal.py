"""How a command behaves at a terminal: its notes, its errors, Ctrl-C and its exit code."""

import errno
import io
import logging
import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from types import FrameType
from typing import NoReturn, TextIO

from imcb.errors import InputError
from imcb.output.phrases import printable
from imcb.readers.questions import OpenQuestions, flags
from imcb.support.progress import showing_progress

BAD_INPUT = 2
FAILURE = 1
BROKEN_PIPE = 141  # what a shell reports for a program that SIGPIPE ended
SECONDS_TO_UNWIND = 1.0


def tell(text: str) -> None:
    """Write one line to stderr. Work goes on even if nobody is listening there."""
    if sys.stderr is None:
        return
    try:
        # A progress bar may be on the line.
        print("\r\x1b[K" * _draws_bars() + printable(text), file=sys.stderr, flush=True)
    except OSError:
        _discard(sys.stderr)


def show(text: str) -> None:
    """Write a result to stdout."""
    try:
        print(text, flush=True)
    except OSError as error:
        _discard(sys.stdout)
        if error.errno == errno.EPIPE:
            sys.exit(BROKEN_PIPE)
        _fail([f"cannot write the result: {error.strerror or error}"], FAILURE)


@contextmanager
def at_the_terminal() -> Iterator[None]:
    """Show notes and progress, stop promptly on Ctrl-C, and report errors."""
    with reporting_errors(), _stopping_promptly(), _showing_notes(), showing_progress():
        yield


@contextmanager
def reporting_errors() -> Iterator[None]:
    """End each foreseeable failure with one message and an exit code."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        yield
    except OpenQuestions as error:
        _fail(error.lines(flags), BAD_INPUT)
    except InputError as error:
        _fail([str(error)], BAD_INPUT)
    except MemoryError:
        _fail(["out of memory; when choosing seeds, a lower --max-memory may help"], FAILURE)
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)


def _fail(lines: list[str], code: int) -> NoReturn:
    for line in [f"Error: {lines[0]}", *lines[1:]]:
        tell(line)
    sys.exit(code)


def _draws_bars() -> bool:
    return "tqdm" in sys.modules and sys.stderr.isatty() and os.environ.get("TERM") != "dumb"


def _discard(stream: TextIO) -> None:
    """Point a dead stream at nothing, or Python reports it again when it exits."""
    with suppress(OSError), open(os.devnull, "w") as nothing:
        os.dup2(nothing.fileno(), stream.fileno())


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        tell(f"Note: {record.getMessage()}")


@contextmanager
def _showing_notes() -> Iterator[None]:
    log, handler = logging.getLogger("imcb"), _Notes()
    level, propagate = log.level, log.propagate
    log.setLevel(logging.INFO)
    log.addHandler(handler)
    log.propagate = False
    try:
        yield
    finally:
        log.removeHandler(handler)
        log.setLevel(level)
        log.propagate = propagate


@contextmanager
def _stopping_promptly() -> Iterator[None]:
    """On Ctrl-C or SIGTERM, unwind, which removes unfinished files, and exit as shells expect."""
    received: list[int] = []

    def stop(number: int, frame: FrameType | None) -> None:
        if received:
            return  # a second Ctrl-C must not cut the clean-up short
        received.append(number)
        sys.unraisablehook = lambda unraisable: None
        # The compiler's callbacks can swallow the exception, and busy threads can hold it up.
        backstop = threading.Timer(SECONDS_TO_UNWIND, _exit_after, [number])
        backstop.daemon = True
        backstop.start()
        raise KeyboardInterrupt

    in_main_thread = threading.current_thread() is threading.main_thread()
    numbers = [signal.SIGINT, signal.SIGTERM] if in_main_thread else []
    before = {number: signal.signal(number, stop) for number in numbers}
    try:
        yield
    finally:
        # Whatever is being raised by now: native code turns an interrupt into other errors.
        if received:
            _exit_after(received[0])
        for number, handler in before.items():
            signal.signal(number, handler)


def _exit_after(signal_number: int) -> NoReturn:
    """Exit without waiting for threads that are still in native code."""
    try:
        tell("Interrupted.")
    finally:
        os._exit(128 + signal_number)
