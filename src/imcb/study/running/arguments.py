"""Reading --configfile and --config as the user typed them.

Snakemake keeps only the last of a repeated flag, and reads name=2024.10 as a number.
"""

import sys
from argparse import ArgumentParser
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from imcb.errors import InputError
from imcb.study.config import Config, load_config
from imcb.study.running import internals


def restore_repeats(
    arguments: Sequence[str], files: Sequence[Path], entries: Sequence[str], start: Path
) -> tuple[list[Path], list[str]]:
    """Return the config files and KEY=VALUE entries of every repeat of the two flags.

    `files` and `entries` are those that Snakemake kept. They stay as they are if they came from
    elsewhere, such as a profile. Files are relative to `start`.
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
    """Parse the entries of --config. Numbers stay text, for the schema to say what they mean."""
    try:
        parsed = internals.parse_config_entries(entries)
    except ValueError as error:
        raise InputError(f"--config takes KEY=VALUE pairs. {error}") from None
    texts = dict(entry.split("=", 1) for entry in entries)
    return {
        key: texts[key].strip("'\"") if isinstance(value, int | float) else value
        for key, value in parsed.items()
    }


def config_of(workflow: Any, module_config: Config) -> Config:
    """Return the study's config in a running Snakemake, or that of a module if it is one."""
    if internals.uses_storage(workflow):
        raise InputError(
            "--default-storage-provider cannot be used, since all jobs share one store of runs, "
            "which must be a folder that every one of them can reach"
        )
    if internals.is_module(workflow):
        return load_config([], module_config, "the module's config")
    files, entries = restore_repeats(sys.argv[1:], *internals.given_config(workflow))
    internals.replace_config(workflow, files, entries)
    return load_config(files, overrides_of(entries))
