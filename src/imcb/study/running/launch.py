"""`imcb reproduce`, which `make` runs too: Snakemake, with the fall-back to built-in networks."""

import sys
from argparse import Namespace
from contextlib import chdir
from pathlib import Path

from snakemake import cli

from imcb.errors import InputError
from imcb.study.config import Config, load_config
from imcb.study.datasets import download
from imcb.study.datasets.sources import PUBLISHED
from imcb.study.locations import BUILTIN_CONFIG, SNAKEFILE
from imcb.support.progress import showing_progress

# With one of these options Snakemake runs no job, so it needs no data and leaves no report.
_ONLY_ASKING = (
    *("dryrun", "dag", "rulegraph", "filegraph", "d3dag", "lint", "summary", "detailed_summary"),
    *("list_rules", "list_target_rules", "list_changes", "unlock", "touch", "cleanup_metadata"),
    *("delete_all_output", "delete_temp_output", "report"),
)


def reproduce(arguments: list[str]) -> int:
    """Run the study in the working folder, and return the exit code."""
    arguments = ["--snakefile", str(SNAKEFILE), *arguments]
    options = cli.get_argument_parser().parse_args(arguments)
    running = not any(getattr(options, name, None) for name in _ONLY_ASKING)
    files = [Path(path).absolute() for path in options.configfile or ()]
    folder = Path(options.directory or "")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with chdir(folder):
            config = load_config(files, _overrides(options))
            if running and not _has_data(config, fall_back=not (files or options.config)):
                config = load_config([BUILTIN_CONFIG])
                arguments = ["--configfile", str(BUILTIN_CONFIG), *arguments]
    except (InputError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        return 2
    if not (options.cores or options.jobs or options.profile or options.workflow_profile):
        arguments = ["--cores", "all", *arguments]
    try:
        cli.main(arguments)
    except SystemExit as stop:
        if stop.code:
            return int(stop.code)
    if running and not (options.targets or options.until or options.omit_from):
        print(f"The report is {folder / 'reports' / config['name']}.html")
    return 0


def _overrides(options: Namespace) -> Config:
    try:
        return cli.parse_config(options.config)
    except ValueError as error:
        raise InputError(f"--config takes KEY=VALUE pairs. {error}") from None


def _has_data(config: Config, fall_back: bool) -> bool:
    """Get the published datasets before any job, so that one message covers them all."""
    names = [dataset["name"] for dataset in config["datasets"] if "network" not in dataset]
    wanted = [
        PUBLISHED[name]
        for name in names
        if name in PUBLISHED and not Path("resources", "datasets", f"{name}.csv").exists()
    ]
    try:
        with showing_progress():
            download.obtain(wanted)
    except download.DataUnavailable as error:
        if not fall_back:
            raise
        print(f"Note: {error}\nRunning the study on built-in networks instead.\n", file=sys.stderr)
        return False
    return True
