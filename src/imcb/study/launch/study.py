"""A study as the Snakefile sees it: its plan, and the state of its folder."""

import atexit
import gc
import os
import shlex
import signal
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path

import psutil

from imcb.errors import InputError
from imcb.study.config.loading import Config
from imcb.study.jobs import bundles
from imcb.study.jobs.job import BAD_INPUT, SCHEDULER, end_with, reasons_for_failure, report, tell
from imcb.study.jobs.provenance import commits
from imcb.study.jobs.publishing import PAGE, Published, Publishing
from imcb.study.jobs.summary import TABLES
from imcb.study.launch.arguments import Request
from imcb.study.launch.census import Census, take_census
from imcb.study.launch.command import LAUNCHER, NO_DATA
from imcb.study.locations import NOTEBOOK, PAPER_CONFIG
from imcb.study.plan.files import CONFIG, DATASET, LOG
from imcb.study.plan.jobs import Job, Plan
from imcb.study.report import OUTPUT_PATTERNS
from imcb.study.store import intact_body, key_of
from imcb.support.progress import progress, showing_progress

REPORT_FILES = ("claims.csv", "ranking.csv", "comparisons.csv")


@contextmanager
def refusing() -> Iterator[None]:
    """End Snakemake with one line on bad input. For an exception it would print a traceback."""
    try:
        yield
    except (InputError, OSError) as error:
        if not report(error=str(error), code=BAD_INPUT):
            print(f"Error: {error}", file=sys.stderr)
        sys.exit(BAD_INPUT)


class Study:
    """`results` is the study's folder, which in a module lies under that module's prefix."""

    def __init__(self, config: Config, request: Request, results: Path) -> None:
        self.plan, self.request, self.results = Plan(config, results), request, results
        top = results.parents[1]
        self.page, self._logs = (
            top / "reports" / f"{results.name}.html",
            top / "logs" / results.name,
        )
        self._started, self._to_compute = time.time(), 0
        os.environ[SCHEDULER] = str(os.getpid())
        if launcher := os.environ.pop(LAUNCHER, None):
            end_with(int(launcher), lambda: os.killpg(0, signal.SIGKILL))
            atexit.register(gc.freeze)  # or the command waits while Snakemake collects its garbage
        # Snakemake puts the interpreter's path into its shell commands as it is.
        if " " in sys.executable and Path(sys.executable).exists():
            sys.executable = (
                f'"{sys.executable}"' if os.name == "nt" else shlex.quote(sys.executable)
            )

    @cached_property
    def summaries(self) -> Job:
        return self.plan.summaries(commits(), sys.argv)

    @cached_property
    def report(self) -> Job:
        return self.plan.report(self.summaries.key)

    @cached_property
    def summary_files(self) -> list[str]:
        """The names under which the summaries are published."""
        datasets, argument = self.plan.grid.datasets, ["argument"] * bool(self.plan.argued_on)
        return [
            *(f"{name}.csv" for name in (*TABLES, *argument)),
            *(f"communities/{name}.csv" for name in datasets),
            *(f"networks/{name}.npz" for name in datasets),
            "provenance.json",
        ]

    @cached_property
    def inputs(self) -> list[str]:
        """The user's files that the config names."""
        return [*self.request.files, *self.summaries.own_files, *self.report.own_files]

    @cached_property
    def jobs(self) -> list[Job]:
        plan = self.plan
        return [
            *(part(name) for name in plan.datasets for part in (plan.network, plan.partition)),
            *map(plan.download, plan.published),
            *(shard for cell in plan.grid.cells for shard in plan.shards(cell).values()),
            *(
                plan.check,
                plan.kernels,
                plan.argument,
                *plan.all_batches,
                self.summaries,
                self.report,
            ),
        ]

    def survey(self, config_files: list[str]) -> None:
        """Check the folder before Snakemake looks at it, and say what there is to do."""
        plan = self.plan
        plan.grid.check()
        self._check_folders(os.F_OK)
        self._config_files = config_files
        if any(job.runs_user_code for job in plan.all_batches):
            self._register_own_files()
        for path in self.inputs:
            if Path(path).resolve().is_relative_to((self.results / "store").resolve()):
                raise InputError(f"{path} is an input, and lies in the study's own store; move it")
        published = Published(self.results, self.page, self.inputs)
        published.check_free([*self.summary_files, *REPORT_FILES, PAGE])
        published.check_free([], () if plan.config["report"] else OUTPUT_PATTERNS)
        self._discard_damaged_files()
        current = {
            stage: self._mark(stage, job.key, published)
            for stage, job in (("summaries", self.summaries), ("report", self.report))
        }
        forced = self.request.afresh or self.request.retrying_failures
        done = current["summaries"] and not forced
        census = Census(len(plan.grid)) if done else take_census(plan, self.request)
        self._to_compute = census.missing
        for line in census.lines():
            tell(line)
        asked = bool(self.request.files or self.request.overrides)
        report(
            study={
                "results": str(self.results),
                "page": str(self.page),
                "key": self.report.key,
                "asked": asked,
            }
        )

    def publishing(self, stage: str) -> Job:
        """Plan the job that publishes the "summaries" or the "report"."""
        stems, datasets = set(map(self.plan.stem, self.jobs)), list(self.plan.grid.datasets)
        reserved = [*REPORT_FILES, *OUTPUT_PATTERNS]
        task = Publishing(self.results, self.page, self.inputs, datasets, stems, reserved)
        return Job((self.report if stage == "report" else self.summaries).key, stage, task)

    def marker(self, stage: str, key: str) -> str:
        """Return the file whose date makes a stage be published, as in Make."""
        return os.path.abspath(f".snakemake/imcb/{stage}.{key_of(str(self.results), key)}")

    def start(self) -> None:
        """Do what must precede the first job: take the lock, and see that all is at hand."""
        self._check_folders(os.W_OK)
        self._lock()
        self._obtain_data()
        self._register_own_files()  # for the sake of other studies' programs in this folder
        beside = Path("reports", NOTEBOOK.name)
        if not self.plan.config["report"] and beside.is_file() and not beside.samefile(NOTEBOOK):
            tell(f"Note: {beside} is used only if the config has `report: {beside}`.")
        report(bar="", total=self._to_compute, unit="runs")

    def explain_failure(self) -> None:
        for reason, code in reasons_for_failure(self._logs, self._started).items():
            if not report(error=reason, code=code):
                print(f"Error: {reason}", file=sys.stderr)

    def _check_folders(self, access: int) -> None:
        for folder in (self.results, self._logs, self.page.parent):
            nearest = next(path for path in (folder, *folder.parents) if path.exists())
            if not (nearest.is_dir() and os.access(nearest, access)):
                raise InputError(f"{nearest} is not a folder that the study can write to")

    def _register_own_files(self) -> None:
        """Keep the study's own inputs and log from counting as a change to a program's folder."""
        files, notebook = self.plan.files, self.plan.config["report"]
        configs = [str(PAPER_CONFIG), *self.request.files, *self._config_files, notebook]
        for path in filter(None, configs):
            files.note(os.path.relpath(path), CONFIG)
        for path in self.summaries.own_files:
            files.note(os.path.relpath(path), DATASET)
        for path in _files_that_take_our_output():
            files.note(os.path.relpath(path), LOG)

    def _discard_damaged_files(self) -> None:
        """Delete the jobs' files that are damaged, so that Snakemake makes them again."""
        folder = self.results / "jobs"
        in_use = {str(folder / self.plan.stem(job)) for job in self.jobs}
        for path in folder.rglob("*"):
            if str(path.with_suffix("")) not in in_use or path.suffix == ".done":
                continue
            # RR sets are too large to check at every start. A job draws damaged ones again.
            if path.suffix == ".jsonl":
                intact = bool(intact_body(path))
            else:
                intact = path.parent.name == "rr-sets" or bundles.is_intact(path)
            if not intact:
                path.unlink()
        _backdate(*folder.rglob("*"), *self.results.glob("store/*/.snakemake_timestamp"))

    def _mark(self, stage: str, key: str, published: Published) -> bool:
        """Date a stage's marker so that the stage is published if it is not current."""
        current, marker = published.is_current(stage, key), Path(self.marker(stage, key))
        _backdate(*map(published.path, [*self.summary_files, *REPORT_FILES, PAGE]))
        marker.parent.mkdir(parents=True, exist_ok=True)
        marker.touch()
        if current:
            os.utime(marker, (1, 1))
        return current

    def _lock(self) -> None:
        """Keep a second run of this study out, and clear what a killed one has left.

        Our profiles turn Snakemake's locks off, since those outlive a kill and then block the next
        run. The operating system releases this one however the process ends.
        """
        if sys.platform == "win32":
            return
        import fcntl

        self._lock_file = Path(".snakemake", f"imcb-{self.results.name}.lock").open("w")  # noqa: SIM115
        with suppress(OSError):  # some file systems have no flock
            try:
                fcntl.flock(self._lock_file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                problem = f"the study {self.results.name} is already running in this folder"
                raise InputError(problem) from None
            for scratch in self.results.rglob(".partial-*"):
                scratch.unlink()

    def _obtain_data(self) -> None:
        """Get all published networks that are yet to be read, so that one message covers them."""
        plan = self.plan
        unread = [n for n in plan.published if not plan.path(plan.network(n), "npz").exists()]
        if not unread:
            return
        from imcb.study.datasets.download import DataUnavailable, obtain

        sources = {source.name: source for name in unread for source in plan.download(name).task}
        try:
            with showing_progress():
                obtain(list(sources.values()), _reported_progress)
        except DataUnavailable as error:
            if not report(error=str(error), code=NO_DATA):
                raise
            sys.exit(BAD_INPUT)


@contextmanager
def _reported_progress(
    what: str, total: int | None, unit: str
) -> Iterator[Callable[[int], object]]:
    if report(bar=what, total=total, unit=unit):
        yield lambda amount: report(advance=amount)
    else:
        with progress(what, total, unit) as advance:
            yield advance


def _backdate(*paths: Path) -> None:
    """Mend dates in the future, as a copy can leave them. Snakemake would trust or refuse those."""
    for path in paths:
        with suppress(OSError):
            if path.stat().st_mtime > time.time():
                os.utime(path, (time.time() - 2,) * 2)


def _files_that_take_our_output() -> Iterator[str]:
    """List the files into which the study's own output is redirected, as by `> log` or `| tee`."""
    with suppress(psutil.Error):
        callers = [psutil.Process(), *psutil.Process().parents()]
        tees = [child for one in callers for child in one.children() if child.name() == "tee"]
        for process in (*callers, *tees):
            with suppress(psutil.Error):
                files = process.open_files()
                yield from (file.path for file in files if file.fd in (1, 2) or process in tees)
