"""What a reader needs in order to check a study: its code, command, machines and libraries."""

import json
import os
import platform
import re
import shlex
import subprocess
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import UTC, datetime
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import psutil

from imcb.study.config.privacy import secrets_in, shareable
from imcb.study.locations import ROOT
from imcb.study.plan.code import STAGES, version_of
from imcb.study.plan.grid import Grid, solver_values
from imcb.study.plan.runs import is_nested
from imcb.support.threads import available_cores

_HEADLINE_KEYS = (
    *("name", "seed", "dt", "rounding", "epsilon", "failure_odds"),
    *("gradient_samples", "pipage", "greedy_runs", "score_runs"),
)


def input_name(given: str) -> str:
    """Name a file from the working folder, or else by itself or from the top of its package."""
    if (path := Path(os.path.abspath(given))).is_relative_to(Path.cwd()):
        return path.relative_to(Path.cwd()).as_posix()
    folders = (folder for folder in path.parents if not (folder / "__init__.py").exists())
    return f"…/{path.relative_to(next(folders, path.parent)).as_posix()}"


def _command_line(arguments: Sequence[str], secrets: set[str]) -> str:
    """Write `sys.argv` as a command that names no local path and no secret."""
    program = Path(arguments[0])
    name = program.parent.name if program.name == "__main__.py" else program.name
    return shlex.join([name, *shareable(arguments[1:], secrets)])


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


def _secrets_of(entry: Mapping[str, Any]) -> set[str]:
    return secrets_in(entry.get("command", ()), entry.get("parameters", {}))


def _without_secrets(entry: Any) -> Any:
    """Hide an entry's secrets within that entry. Elsewhere the same text means something else."""
    if not isinstance(entry, dict):
        return entry
    own = entry.keys() & {"command", "parameters"}
    return entry | {key: shareable(entry[key], _secrets_of(entry)) for key in own}


def provenance(
    grid: Grid,
    planned: Mapping[str, Any],
    inputs: Mapping[str, Any],
    runs: Sequence[Mapping[str, Any]],
) -> dict[str, Any]:
    """Gather the provenance from what the planner knew, the inputs' digests and the runs."""
    config, counted = grid.config, Counter(tuple(run["machine"]) for run in runs)
    machines = [machine for machine, _ in counted.most_common()] or [tuple(this_machine())]
    usual, *others = (dict(zip(("cpu", "cores", "memory_gib"), m, strict=True)) for m in machines)
    # The versions are looked up here, since a job may run in another environment than the planner.
    libraries = sorted({name for _, libraries in STAGES.values() for name in libraries})
    versions = {name: version_of(name) for name in ("imcb", "snakemake", *libraries)}
    entries = [one for one in (*config["algorithms"], *config["datasets"]) if isinstance(one, dict)]
    secrets = {secret for entry in entries for secret in _secrets_of(entry)}
    shown = {key: value for key, value in config.items() if key != "config_folders"}
    shown |= {key: list(map(_without_secrets, config[key])) for key in ("algorithms", "datasets")}
    every_series = (series for cell in grid.cells for series in grid.series(cell))
    nested = {
        s.variant.name for s in every_series if is_nested(s.variant, s.settings, s.budgets[0])
    }
    named: dict[str, str] = {}
    for path, digest in sorted(inputs.items()):
        name = input_name(path)
        named[f"{name} ({len(named)})" if name in named else name] = digest
    # A key that is null has one value for each dataset. It is given here if they all agree.
    every = [solver_values(config, dataset) for dataset in grid.datasets.values()]
    agreed = {k: every[0][k] for k in _HEADLINE_KEYS if all(v[k] == every[0][k] for v in every)}
    return {
        **{key: agreed.get(key) for key in _HEADLINE_KEYS},
        **planned,
        "command": _command_line(planned["command"], secrets),
        "inputs": named,
        "date": datetime.now(UTC).isoformat(timespec="seconds"),
        "machine": usual,
        "other_machines": others,
        "common_cascades": True,
        "shared_cores": any(run["shared_cores"] for run in runs),
        "versions": {
            "python": platform.python_version(),
            **{n: v for n, v in versions.items() if v},
        },
        "config": shareable(shown),
        "algorithms": {
            variant.name: {
                "method": variant.method,
                "use": variant.use,
                "parameters": shareable(variant.parameters, variant.secrets),
                "label": variant.label,
                "pooled": variant.pooled,
                "nested": variant.name in nested,
            }
            for variant in grid.variants
        },
    }
