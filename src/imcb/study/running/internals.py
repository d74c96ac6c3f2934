"""Every use of Snakemake that its documented interface does not cover.

Any release of Snakemake may rename these. tests/workflow/test_internals.py then fails, and this is
the only module to mend. `workflow` is the object of that name in a Snakefile.
"""

import re
import shlex
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from snakemake import cli
from snakemake.common import NOTHING_TO_BE_DONE_MSG
from snakemake.exceptions import print_exception
from snakemake.logging import logger
from snakemake.settings.types import DeploymentMethod
from snakemake.shell import shell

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
    """Tell whether this process schedules our jobs, unlike a dry run or another workflow."""
    return plans_the_study(workflow) and not (
        workflow.output_settings.dryrun or is_module(workflow)
    )


def plans_the_study(workflow: Any) -> bool:
    """Tell whether this process decides which jobs run, unlike a cluster's job."""
    return workflow.is_main_process


def uses_conda(workflow: Any) -> bool:
    return DeploymentMethod.CONDA in workflow.deployment_settings.deployment_method


def pending_wildcards(workflow: Any, rule: str) -> list[Any]:
    """Return the wildcards of a rule's jobs that are about to run. Under --touch, none is."""
    jobs = [] if workflow.touch else workflow.dag.needrun_jobs()
    return [job.wildcards for job in jobs if job.name == rule]


def uses_storage(workflow: Any) -> bool:
    return workflow.storage_settings.default_storage_provider is not None


def force(workflow: Any, output: str) -> None:
    """Make the job with this output run, if it is needed at all. Call it from an input function.

    Snakemake itself does this for a file that a killed job has left. Deleting the file would serve
    as well, but a dry run could then not tell what a real one would do.
    """
    workflow.dag.forcefiles.add(output)


def is_forced(workflow: Any, rule: Any) -> bool:
    """Tell whether --forcerun names this member of `rules`."""
    return rule.rule in workflow.dag.forcerules


def allow_any_dates(workflow: Any) -> None:
    """Keep Snakemake from failing a job whose input is dated in the future, as copies can be."""

    async def no_check(*arguments: object) -> None:
        pass

    workflow.dag.check_output_mtime = no_check


def shield_jobs_from_ctrl_c() -> None:
    """Leave it to us to end the jobs, since one that is still starting would print a traceback."""
    if sys.platform != "win32":
        shell.prefix("set -euo pipefail; trap '' INT; ")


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
