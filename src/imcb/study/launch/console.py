"""What a person sees of a run: a progress bar, or a few lines where there is no terminal."""

import json
import sys
from contextlib import suppress
from functools import cache
from typing import Any, BinaryIO

from imcb.output.terminal import tell

_LINES = 5  # of progress, where there is no terminal
_LAYOUTS = {"runs": "{n:,.0f}/{total:,} runs |{bar:20}| {desc}", "jobs": "{elapsed} {desc}"}
_tell_once = cache(tell)  # the variants of a dataset have the same notes


class Console:
    """Follows the events that the Snakefile and the jobs append to a file."""

    def __init__(self, events: BinaryIO, with_progress: bool) -> None:
        self.study: dict[str, Any] = {}  # where its results go, once it is planned
        self.started = False  # whether there was any job to run
        self.errors: dict[str, int] = {}  # with their exit codes
        self._events, self._with_progress, self._unread = events, with_progress, b""
        self._bar: Any = None
        self._done, self._total, self._lines = 0.0, 0, 0

    def follow(self) -> None:
        *lines, self._unread = (self._unread + self._events.read()).split(b"\n")
        for line in lines:
            with suppress(ValueError):  # on a network file system, two jobs' lines can collide
                self._handle(json.loads(line))
        if self._bar is not None:
            self._bar.update(0)

    def close(self) -> None:
        bar, self._bar = self._bar, None
        if bar is not None:
            bar.close()

    def _handle(self, event: dict[str, Any]) -> None:
        self.study = event.get("study", self.study)
        if "say" in event:
            _tell_once(event["say"])
        elif "error" in event:
            self.errors[event["error"]] = event["code"]
        elif "bar" in event:
            self.started |= event["unit"] == "runs"
            self._open(event["bar"], event["total"], event["unit"])
        elif "advance" in event:
            self._advance(event["advance"])
        elif "doing" in event and self._bar is not None:
            self._bar.set_description_str(event["doing"])

    def _open(self, what: str, total: int | None, unit: str) -> None:
        self.close()
        self._done, self._total, self._lines = 0, total or 0, 0
        if self._with_progress and sys.stderr.isatty():
            from tqdm import tqdm

            layout = _LAYOUTS.get(unit if total or unit != "runs" else "jobs")
            shown = {"bar_format": layout, "unit": unit, "unit_scale": not layout, "miniters": 0}
            self._bar = tqdm(desc=what, total=total, dynamic_ncols=True, leave=False, **shown)
        elif what:
            tell(what)

    def _advance(self, amount: float) -> None:
        self._done = min(self._done + amount, self._total or float("inf"))
        if self._bar is not None:
            self._bar.n = self._done
        elif (
            self._with_progress
            and self._total
            and self._done * _LINES >= self._total * (self._lines + 1)
        ):
            self._lines = int(self._done * _LINES / self._total)
            tell(f"{int(self._done):,} of {self._total:,} runs done")
