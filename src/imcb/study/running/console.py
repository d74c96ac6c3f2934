"""What a person sees of a run: a progress bar or a few lines, and every warning and error."""

import logging
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from snakemake_interface_logger_plugins.common import LogEvent
from tqdm import tqdm

from imcb.study.jobs.job import reasons_for_failure
from imcb.study.running.internals import NOTHING_TO_BE_DONE_MSG, SCREEN_HANDLER, logger

_LINES = 5  # of progress, where there is no terminal


class Console:
    """Follows Snakemake's log. If `brief`, it shows progress in place of the routine lines."""

    def __init__(self, brief: bool) -> None:
        self.brief = brief
        self.finished_all = False  # whether the default target's job was reached
        self.nothing_to_do = False
        self.interrupted = False  # from then on, Snakemake only reports the jobs that we ended
        self._executing = False  # before jobs start, Snakemake may be printing a listing
        self._began, self._explained = time.time(), False
        self._bar: Any = None
        self._lines = self._done = self._total = 0

    @contextmanager
    def following(self) -> Iterator[None]:
        # A filter, since Snakemake removes the handlers that it finds on its logger.
        logger.addFilter(self._follow)
        try:
            yield
        finally:
            logger.removeFilter(self._follow)
            self._close_bar()

    def _follow(self, record: logging.LogRecord) -> bool:
        if self.interrupted:
            return False
        event, fields = getattr(record, "event", None), vars(record)
        self.finished_all |= event == LogEvent.JOB_INFO and fields["rule_name"] == "all"
        self.nothing_to_do |= record.msg == NOTHING_TO_BE_DONE_MSG
        for handler in logger.handlers:
            # There is no such handler if a logger plug-in writes to the screen.
            if self.brief and handler.name == SCREEN_HANDLER:
                handler.addFilter(self._shown)
                self._executing |= event == LogEvent.WORKFLOW_STARTED
        if not self._executing:
            return True
        if record.levelno >= logging.WARNING:
            self._close_bar()
        elif record.msg == NOTHING_TO_BE_DONE_MSG:
            print("Nothing to be done: every result is up to date.", file=sys.stderr)
        elif event == LogEvent.JOB_INFO:
            self._started(fields["rule_msg"] or fields["rule_name"])
        elif event == LogEvent.RUN_INFO:
            self._done, self._total = 0, fields["stats"]["total"]
        elif event == LogEvent.PROGRESS:
            self._finished(fields["done"], fields["total"])
        return True

    def _shown(self, record: logging.LogRecord) -> bool:
        if record.levelno < logging.WARNING:
            return not (self._executing or str(record.msg).startswith("Assuming unrestricted"))
        # A job that has given its reason gets one line at the end, in place of Snakemake's pages.
        self._explained = self._explained or bool(reasons_for_failure(Path("logs"), self._began))
        return not self._explained

    def _started(self, message: str) -> None:
        if not self._lines:
            self._lines = 1
            files = [h.baseFilename for h in logger.handlers if isinstance(h, logging.FileHandler)]
            log = "".join(f" The full log is {os.path.relpath(path)}" for path in files[:1])
            print(f"Running {self._total} job{'s' * (self._total != 1)}.{log}", file=sys.stderr)
        if sys.stderr.isatty():
            if self._bar is None:
                self._bar = tqdm(
                    total=self._total,
                    initial=self._done,
                    bar_format="{n}/{total} |{bar:20}| {desc}",
                    dynamic_ncols=True,
                    leave=False,
                )
            self._bar.set_description_str(message)

    def _finished(self, done: int, total: int) -> None:
        self._done, self._total = done, total
        if self._bar is not None:
            self._bar.n = done
            self._bar.refresh()
        elif not sys.stderr.isatty() and done * _LINES >= self._lines * total:
            self._lines = done * _LINES // total + 1
            print(f"{done} of {total} jobs done", file=sys.stderr)

    def _close_bar(self) -> None:
        bar, self._bar = self._bar, None
        if bar is not None:
            bar.close()
