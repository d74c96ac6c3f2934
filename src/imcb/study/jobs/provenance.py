"""What a reader needs in order to check a study: its code, command, machines and libraries."""

import json
import platform
import re
import shlex
import subprocess
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from datetime import UTC, datetime
from functools import cache
from importlib import metadata
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import Any

import psutil

from imcb.study.locations import ROOT
from imcb.support.threads import available_cores

_HEADLINE_KEYS = (
    *("name", "seed", "dt", "rounding", "epsilon", "failure_odds"),
    *("gradient_samples", "pipage", "greedy_runs", "score_runs"),
)
_URL = re.compile(r"(https?://)(?:[^/@\s]*@)?([^\s?#]*)\S*")
_FOLDERS = re.compile(r"(?<![\w.:/…~-])(~|\.\.)?/[^\s,'\"\[\]{}]*/")


def without_local_paths(value: Any) -> Any:
    """Cut paths that lead out of the working folder down to the file, and secrets out of URLs.

    >>> without_local_paths({"network": "/home/me/my data/a.csv", "error": "no ~/b/c.txt in d/e"})
    {'network': '…/a.csv', 'error': 'no …/c.txt in d/e'}
    """
    if isinstance(value, Mapping):
        return {key: without_local_paths(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [without_local_paths(item) for item in value]
    if not isinstance(value, str):
        return value
    flag, equals, given = value.partition("=") if re.match(r"[\w-]+=", value) else ("", "", value)
    for path in (PurePosixPath(given), PureWindowsPath(given)):
        if path.is_absolute() or given.startswith(("~/", "../")):
            return f"{flag}{equals}…/{path.name}"
    return _FOLDERS.sub("…/", _URL.sub(r"\1\2", value))


def input_name(path: Path) -> str:
    """Name a file from the working folder, or else by itself or from the top of its package."""
    if path.is_relative_to(Path.cwd()):
        return path.relative_to(Path.cwd()).as_posix()
    folders = (folder for folder in path.parents if not (folder / "__init__.py").exists())
    return f"…/{path.relative_to(next(folders, path.parent)).as_posix()}"


def command_line(arguments: Sequence[str]) -> str:
    """Write `sys.argv` as a command that names no local path."""
    program = Path(arguments[0])
    name = program.parent.name if program.name == "__main__.py" else program.name
    return shlex.join([name, *without_local_paths(arguments[1:])])


def commits() -> dict[str, Any]:
    """Return imcb's commit and whether its files differ from it, and likewise the study's own."""
    ours, theirs = _repository(ROOT), _repository(Path.cwd())
    if ours and ours[0] == ROOT:
        found = {"commit": ours[1], "changed": ours[2]}
    else:  # pip notes the commit of a package that it has installed from a git URL
        origin = json.loads(metadata.distribution("imcb").read_text("direct_url.json") or "{}")
        found = {"commit": origin.get("vcs_info", {}).get("commit_id"), "changed": None}
    if theirs and theirs[0] != ROOT:
        found |= {"study_commit": theirs[1], "study_changed": theirs[2]}
    return found


def _repository(folder: Path) -> tuple[Path, str, bool] | None:
    """Return the top of the repository around a folder, its commit, and whether it was edited."""

    def git(*arguments: str) -> list[str]:
        command = ["git", "--no-optional-locks", *arguments]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True)
        return done.stdout.splitlines()

    with suppress(OSError, subprocess.CalledProcessError):
        top, commit = git("rev-parse", "--show-toplevel", "HEAD")
        return Path(top), commit, bool(git("status", "--porcelain", "--untracked-files=no"))
    return None


@cache
def this_machine() -> list[Any]:
    """Return the processor's name, the cores that may be used, and the GiB of memory."""
    names = []
    with suppress(OSError):
        names = re.findall(r"(?m)^model name\s*:\s*(.+)", Path("/proc/cpuinfo").read_text())
    cpu = names[0] if names else platform.processor() or platform.machine()
    return [cpu, available_cores(), round(psutil.virtual_memory().total / 2**30, 1)]


def provenance(
    config: Mapping[str, Any], planned: Mapping[str, Any], machines: Iterable[Sequence[Any]]
) -> dict[str, Any]:
    """Gather the provenance from what the planner knew, and the machine of each run."""
    counted = Counter(map(tuple, machines)).most_common() or [(tuple(this_machine()), 0)]
    usual, *others = (dict(zip(("cpu", "cores", "memory_gib"), m, strict=True)) for m, _ in counted)
    # The versions are looked up here, since a job may run in another environment than the planner.
    versions = {"python": platform.python_version()}
    for name in ("imcb", "snakemake", *sorted(planned["libraries"])):
        with suppress(metadata.PackageNotFoundError):
            versions[name] = metadata.version(name)
    return {
        **{key: config[key] for key in _HEADLINE_KEYS},
        **{key: value for key, value in planned.items() if key != "libraries"},
        "date": datetime.now(UTC).isoformat(timespec="seconds"),
        "machine": usual,
        "other_machines": others,
        "versions": versions,
        "config": without_local_paths(config),
    }
