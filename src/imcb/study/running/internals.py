"""Every use of Snakemake that its documented interface does not cover.

Any release of Snakemake may rename these. tests/workflow/test_internals.py then fails, and this is
the only module to mend. `workflow` is the object of that name in a Snakefile.
"""

import re
import shlex
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from snakemake import cli
from snakemake.common import NOTHING_TO_BE_DONE_MSG
from snakemake.exceptions import print_exception
from snakemake.logging import logger
from snakemake.settings.types import DeploymentMethod

__all__ = ["NOTHING_TO_BE_DONE_MSG", "logger", "print_exception"]

SCREEN_HANDLER = "DefaultStreamHandler"  # the name of the logger's handler that writes to stderr


def parse_arguments(arguments: list[str]) -> tuple[ArgumentParser, Namespace]:
    """Parse a command line as Snakemake does, profiles included."""
    return cli.parse_args(arguments)


def parse_config_entries(entries: Sequence[str]) -> dict[str, Any]:
    return cli.parse_config(entries)


def all_cores() -> int:
    return cli.parse_cores("all")


def execute(parser: ArgumentParser, options: Namespace) -> bool:
    """Do what the parsed command line asks for, and return whether it succeeded."""
    return cli.args_to_api(options, parser)


def is_module(workflow: Any) -> bool:
    """Tell whether another Snakefile has imported this one."""
    return not workflow.modifier.is_main_snakefile()


def given_config(workflow: Any) -> tuple[Sequence[Path], Sequence[str], Path]:
    """Return the config files and KEY=VALUE entries, and the folder where Snakemake was started."""
    given = workflow.config_settings
    return given.configfiles, given.config_args or [], Path(workflow.rundir)


def replace_config(workflow: Any, files: list[Path], entries: list[str]) -> None:
    """Set the config files and entries that Snakemake passes on to a cluster's jobs."""
    workflow.config_settings.configfiles, workflow.config_settings.config_args = files, entries


def starts_jobs(workflow: Any) -> bool:
    """Tell whether this process schedules jobs, unlike a dry run or a cluster's job."""
    return workflow.is_main_process and not workflow.output_settings.dryrun


def uses_conda(workflow: Any) -> bool:
    return DeploymentMethod.CONDA in workflow.deployment_settings.deployment_method


def pending_wildcards(workflow: Any, rule: str) -> list[Any]:
    """Return the wildcards of a rule's jobs that are about to run. Under --touch, none is."""
    jobs = [] if workflow.touch else workflow.dag.needrun_jobs()
    return [job.wildcards for job in jobs if job.name == rule]


def lock_files(workflow: Any) -> list[str]:
    """Return the lock files that this run holds. There are none if the locks are in a database."""
    return list(getattr(workflow.persistence, "_lockfile", {}).values())


def producers(workflow: Any, path: str) -> Iterator[tuple[str, Sequence[str]]]:
    """Yield the name of each rule that can make this file, and the files that it would read."""
    for rule in workflow.rules:
        if rule.is_producer(path):
            yield rule.name, rule.expand_input(rule.get_wildcards(path))[0]


def quote_interpreter() -> None:
    """Quote `sys.executable`, which Snakemake puts into its shell commands as it is.

    A path that needs no quotes stays as it is, and so does one that has been quoted already.
    """
    if Path(sys.executable).exists():
        sys.executable = shell_quoted(sys.executable, sys.platform)


def shell_quoted(path: str, platform: str) -> str:
    r"""Quote a path for the platform's shell. cmd.exe takes single quotes for part of the name.

    >>> print(shell_quoted("/my env/python", "linux"), shell_quoted(r"C:\my env\python", "win32"))
    '/my env/python' "C:\my env\python"
    """
    if platform != "win32":
        return shlex.quote(path)
    # A path on Windows cannot hold a double quote, so nothing inside the quotes needs escaping.
    return path if re.fullmatch(r"[\w.:\\/-]+", path) else f'"{path}"'
