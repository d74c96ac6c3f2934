"""`imcb reproduce`, which `make` runs too: Snakemake, with the fall-back to built-in networks."""

import csv
import json
import os
import signal
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from imcb.errors import InputError
from imcb.study.launch.arguments import parse_flags
from imcb.study.launch.console import Console
from imcb.study.locations import BUILTIN_CONFIG, SNAKEFILE
from imcb.support.messages import counted

LAUNCHER = "IMCB_LAUNCHER_PID"
NO_DATA = 3  # the code of the event that says that a dataset cannot be had
_OWN_FLAGS = ("--full-log", "--no-fallback", "--retry-failures")
_WORDY = {
    "--full-log",
    "--dry-run",
    "--dryrun",
    "-n",
    "--verbose",
    "--printshellcmds",
    "-p",
    "--sdm",
}
_PROFILES = {"--profile", "--workflow-profile", "--executor", "-e"}
_VARIANTS = ("-rr-greedy", "-better")  # how the id of a claim's variant ends
_SECONDS_FOR_JOBS, _SECONDS_FOR_SNAKEMAKE = 3, 60  # to end in, once they are asked to


def reproduce(arguments: list[str]) -> int:
    """Run the study in the working folder, and return the exit code."""
    flags = parse_flags(arguments)
    folder, wordy = Path(flags.directory or ""), bool(flags.names & _WORDY)
    passed = [word for word in arguments if word not in _OWN_FLAGS]
    if "--retry-failures" in flags.names:
        end = passed.index("--") if "--" in passed else len(passed)
        passed[end:end] = ["--forcerun", "forget_failures", *flags.forcerun]
    # A later flag wins, so the user's own --cores does. A profile's must be given its turn first.
    jobs = any(name == "--jobs" or name.startswith("-j") for name in flags.names)
    profile = flags.names & _PROFILES or os.environ.get("SNAKEMAKE_PROFILE")
    ours = [] if jobs or profile else ["--cores", "all"]
    while True:
        code, console, log = _snakemake(
            [*ours, "--snakefile", str(SNAKEFILE), *passed], folder, wordy
        )
        if "cores have to be specified" in log and "--cores" not in ours:
            ours += ["--cores", "all"]
        elif NO_DATA in console.errors.values() and not (
            console.study["asked"] or "--no-fallback" in flags.names
        ):
            instead = "Running the study on built-in networks instead."
            print(f"Note: {next(iter(console.errors))}\n{instead}\n", file=sys.stderr)
            ours += ["--configfile", str(BUILTIN_CONFIG)]
        else:
            break
    if code in (-signal.SIGINT, -signal.SIGTERM):
        print("Interrupted. The finished runs are kept for the next time.", file=sys.stderr)
        return 128 - code
    if code:
        return _explain_failure(console, log, flags.configfile)
    if up_to_date := "Nothing to be done" in log:
        print("Nothing to be done: every result is up to date.", file=sys.stderr)
    if console.started or up_to_date:
        _name_report(console.study, folder)
    else:  # Snakemake was asked a question
        print(log, end="", file=sys.stderr)
    return 0


def _snakemake(arguments: list[str], folder: Path, wordy: bool) -> tuple[int, Console, str]:
    """Run Snakemake, and return what it printed to stderr, unless that is `wordy` and shown."""
    # The jobs of a cluster can reach this folder too.
    with suppress(OSError):
        (shared := folder.absolute() / ".snakemake").mkdir(parents=True, exist_ok=True)
    if not os.access(shared, os.W_OK):
        raise InputError(f"{shared.parent} is not a folder that the study can write to")
    with (
        tempfile.NamedTemporaryFile(prefix="imcb-events-", dir=shared) as events,
        tempfile.TemporaryFile() as log,
    ):
        console = Console(events.file, with_progress=not wordy)  # type: ignore[arg-type]
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", "snakemake", *arguments],
            env={**os.environ, "IMCB_EVENTS": events.name, LAUNCHER: str(os.getpid())},
            stdin=subprocess.DEVNULL,
            stderr=None if wordy else log,
            process_group=0 if os.name == "posix" else None,
        )
        with _catching_signals(process) as caught:
            while process.poll() is None and not caught:
                with suppress(subprocess.TimeoutExpired):
                    process.wait(0.1)
                console.follow()
            console.follow()
            console.close()
            if caught:
                _interrupt(process)
        return -caught[0] if caught else abs(process.returncode), console, _text_of(log)


@contextmanager
def _catching_signals(process: subprocess.Popen[bytes]) -> Iterator[list[int]]:
    """Collect Ctrl-C and SIGTERM, and pass Ctrl-Z on to Snakemake's own process group."""
    caught: list[int] = []

    def suspend(number: int, frame: object) -> None:
        os.killpg(process.pid, signal.SIGSTOP)
        os.kill(os.getpid(), signal.SIGSTOP)
        os.killpg(process.pid, signal.SIGCONT)

    handlers = dict.fromkeys((signal.SIGINT, signal.SIGTERM), lambda n, frame: caught.append(n))
    handlers |= {signal.SIGTSTP: suspend} if os.name == "posix" else {}
    before = {number: signal.signal(number, handler) for number, handler in handlers.items()}
    try:
        yield caught
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def _interrupt(process: subprocess.Popen[bytes]) -> None:
    """Let Snakemake cancel its jobs, and end those that are deaf to that, as a long C call is."""
    from imcb.study.jobs.solving.isolation import end_descendants

    with suppress(OSError, AttributeError):  # on Windows, Ctrl-C has reached it already
        os.killpg(process.pid, signal.SIGINT)
    for seconds in (_SECONDS_FOR_JOBS, _SECONDS_FOR_SNAKEMAKE):
        with suppress(subprocess.TimeoutExpired):
            process.wait(seconds)
            return
        end_descendants(process.pid)
    process.kill()


def _text_of(log: IO[bytes]) -> str:
    log.seek(0)
    return log.read().decode(errors="replace")


def _explain_failure(console: Console, log: str, config_files: list[str]) -> int:
    """Give the reasons that the study has named, or else all that Snakemake has printed."""
    if not console.errors and not console.study:
        from imcb.study.config.schema import read_config

        for path in config_files:  # Snakemake reads them first, and fails on them less clearly
            read_config(path)
    for reason in console.errors:
        print(f"Error: {reason}", file=sys.stderr)
    if not console.errors:
        print(log, end="", file=sys.stderr)
    return min(max(console.errors.values(), default=1), 2)


def _name_report(study: dict[str, str], folder: Path) -> None:
    """End with the verdicts and the page, if those are of this study as it now is."""
    results = folder / study["results"]
    with suppress(OSError, ValueError, KeyError):
        stages = json.loads((results / "published.json").read_bytes())["stages"]
        if stages["report"]["key"] == study["key"]:
            for line in filter(None, (count_verdicts(results), count_failures(results))):
                print(line)
            print(f"The report is {folder / study['page']}")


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
