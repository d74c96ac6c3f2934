"""--configfile and --config, without Snakemake's losses.

Snakemake keeps only the last of a repeated flag, and reads name=2024.10 as a number.
"""

import sys
from argparse import ArgumentParser
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from snakemake.cli import parse_config

from imcb.errors import InputError
from imcb.study.config import Config, load_config


def restore_repeats(
    arguments: Sequence[str], files: Sequence[Path], entries: Sequence[str], start: Path
) -> tuple[list[Path], list[str]]:
    """The config files and KEY=VALUE entries that Snakemake kept, after those that it dropped.

    Files are relative to `start`. What Snakemake has from elsewhere, such as a profile, stays.
    """
    parser = ArgumentParser(add_help=False, allow_abbrev=False)
    parser.add_argument("--configfile", "--configfiles", nargs="*", action="append", default=[])
    parser.add_argument("--config", "-C", nargs="*", action="append", default=[])
    given = parser.parse_known_args(arguments)[0]

    def restored(groups: list[list[Any]], kept: list[Any]) -> list[Any]:
        return [item for group in groups for item in group] if groups[-1:] == [kept] else kept

    paths = [[start / path for path in group] for group in given.configfile]
    return restored(paths, [start / path for path in files]), restored(given.config, list(entries))


def overrides_of(entries: Sequence[str]) -> Config:
    """The entries of --config. Numbers stay text, for the schema to say what they mean."""
    try:
        parsed = parse_config(entries)
    except ValueError as error:
        raise InputError(f"--config takes KEY=VALUE pairs. {error}") from None
    texts = dict(entry.split("=", 1) for entry in entries)
    return {
        key: texts[key].strip("'\"") if isinstance(value, int | float) else value
        for key, value in parsed.items()
    }


def config_of(workflow: Any) -> Config:
    """The config of a running Snakemake. Its settings are mended, for a cluster's jobs to get."""
    given = workflow.config_settings
    given.configfiles, given.config_args = restore_repeats(
        sys.argv[1:], given.configfiles, given.config_args or [], Path(workflow.rundir)
    )
    return load_config(given.configfiles, overrides_of(given.config_args))
