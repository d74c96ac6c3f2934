"""`imcb reproduce`, which `make` runs too: Snakemake, with the fall-back to built-in networks."""

import csv
import io
import os
import signal
import sys
from argparse import ArgumentParser, Namespace
from collections import Counter
from collections.abc import Iterator
from contextlib import chdir, contextmanager, redirect_stderr
from pathlib import Path
from types import FrameType

from imcb.errors import InputError
from imcb.study.config import load_config
from imcb.study.jobs.solving.isolation import end_descendants
from imcb.study.locations import BUILTIN_CONFIG, SNAKEFILE
from imcb.study.running import internals
from imcb.study.running.arguments import overrides_of, restore_repeats
from imcb.study.running.console import Console
from imcb.study.running.prerequisites import NoData
from imcb.support.messages import counted

_OWN_FLAGS = ("--full-log", "--no-fallback", "--retry-failures")
_VARIANTS = ("-rr-greedy", "-better")  # how the id of a claim's variant ends


def reproduce(arguments: list[str]) -> int:
    """Run the study in the working folder, and return the exit code."""
    full_log, no_fallback, retry = (flag in arguments for flag in _OWN_FLAGS)
    arguments = [word for word in arguments if word not in _OWN_FLAGS]
    try:
        parser, options = _parse(arguments)
        if retry:
            options.forcerun = {*options.forcerun, "forget_failures"}
        try:
            return _run(parser, options, full_log)
        except NoData as stop:
            if no_fallback or options.configfile or options.config:
                raise InputError(stop.reason) from None
            instead = "Running the study on built-in networks instead."
            print(f"Note: {stop.reason}\n{instead}\n", file=sys.stderr)
        parser, options = _parse(arguments)
        options.configfile = [BUILTIN_CONFIG]
        return _run(parser, options, full_log)
    except KeyboardInterrupt:
        print("Interrupted. The finished runs are kept for the next time.", file=sys.stderr)
        return 128 + signal.SIGINT
    except (InputError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        return 2
    except Exception as error:
        internals.print_exception(error)
        return 1


def _parse(arguments: list[str]) -> tuple[ArgumentParser, Namespace]:
    """Parse Snakemake's options, with those of its profiles."""
    said = io.StringIO()
    try:
        with redirect_stderr(said):  # it would say which profiles it uses
            parser, options = internals.parse_arguments(["--snakefile", str(SNAKEFILE), *arguments])
    except SystemExit:
        print(said.getvalue(), end="", file=sys.stderr)
        raise
    options.configfile, options.config = restore_repeats(
        arguments, options.configfile, options.config or [], Path.cwd()
    )
    if not (options.cores or options.jobs) and options.executor in (None, "local"):
        options.cores = internals.all_cores()
    return parser, options


def _run(parser: ArgumentParser, options: Namespace, full_log: bool) -> int:
    folder = Path(options.directory or "")
    folder.mkdir(parents=True, exist_ok=True)
    with chdir(folder):  # before Snakemake reads the files, and fails on them less clearly
        name = load_config(options.configfile, overrides_of(options.config))["name"]
    report = folder / "reports" / f"{name}.html"
    before = _written(report)
    silent = {str(level) for level in options.quiet or ()} & {"all", "progress", "rules"}
    wordy = full_log or options.dryrun or options.verbose or options.printshellcmds
    console = Console(brief=not (wordy or silent))
    with console.following(), _ending_jobs_on_ctrl_c(console):
        if not internals.execute(parser, options):
            return 1
    # A report that this run did not write is named only if the run found it up to date.
    whole = not (options.targets or options.until or options.omit_from)
    current = not options.dryrun and (console.finished_all or (console.nothing_to_do and whole))
    if _written(report) and (current or _written(report) != before):
        results = folder / "results" / name
        for line in filter(None, (count_verdicts(results), count_failures(results))):
            print(line)
        print(f"The report is {report}")
    return 0


@contextmanager
def _ending_jobs_on_ctrl_c(console: Console) -> Iterator[None]:
    def interrupt(number: int, frame: FrameType | None) -> None:
        if not console.interrupted:  # a second Ctrl-C must not cut Snakemake's clean-up short
            console.interrupted = True
            end_descendants(os.getpid())
            raise KeyboardInterrupt

    internals.shield_jobs_from_ctrl_c()
    before = signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)
        if console.interrupted:  # Snakemake takes it for a failure like any other
            raise KeyboardInterrupt


def _written(path: Path) -> int | None:
    return path.stat().st_mtime_ns if path.exists() else None


def count_verdicts(results: Path) -> str:
    """Count the verdicts on the claims as the paper makes them, and not on their variants."""
    rows = [row for row in _rows(results / "claims.csv") if not row["id"].endswith(_VARIANTS)]
    lines = []
    for about in dict.fromkeys(row["about"] for row in rows if row["verdict"] != "not tested"):
        some = [row for row in rows if row["about"] == about]
        lines.append(f"Claims about the paper's {about}: {_tally(some, 'verdict')}.")
    return "\n".join(lines)


def count_failures(results: Path) -> str:
    if not (rows := _rows(results / "failures.csv")):
        return ""
    return (
        f"{counted(len(rows), 'run')} failed ({_tally(rows, 'status')}). The reasons are in "
        f"{results / 'failures.csv'}, and --retry-failures tries them again."
    )


def _rows(path: Path) -> list[dict[str, str]]:
    if not path.exists():
        return []
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def _tally(rows: list[dict[str, str]], column: str) -> str:
    counts = Counter(row[column] for row in rows).most_common()
    return ", ".join(f"{count} {word}" for word, count in counts)
