"""What Snakemake's command line asks of a study, read as the user typed it.

Snakemake keeps only the last of a repeated flag, and reads name=2024.10 as a number.
"""

import base64
import json
import os
import re
from argparse import ArgumentParser, Namespace
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from imcb.errors import InputError

REQUEST = "IMCB_REQUEST"  # the variable in which a cluster's jobs learn the whole command line
_PROFILES_RETRIES = 2  # as in our SLURM profile


def parse_flags(arguments: Sequence[str]) -> Namespace:
    """Pick out the few of Snakemake's flags that the study needs to know about."""
    parser = ArgumentParser(add_help=False, allow_abbrev=False)
    for flags in (("--configfile", "--configfiles"), ("--config", "-C"), ("--forcerun", "-R")):
        parser.add_argument(*flags, nargs="*", action="extend", default=[])
    for flags in (("--directory", "-d"), ("--retries", "-T")):
        parser.add_argument(*flags, nargs="?")
    parser.add_argument("--attempt")
    found = parser.parse_known_args(arguments)[0]
    short = "".join(word for word in arguments if re.fullmatch(r"-[nFfkpq]+", word))
    found.names = {word.partition("=")[0] for word in arguments} | {f"-{one}" for one in short}
    return found


def overrides_of(entries: Sequence[str]) -> dict[str, Any]:
    """Parse the entries of --config. Values stay text, for the schema to say what they mean."""
    found: dict[str, Any] = {}
    for key, _, text in (entry.partition("=") for entry in entries):
        try:
            value = yaml.load(text, yaml.BaseLoader)
        except yaml.YAMLError:
            value = text
        both = isinstance(value, dict) and isinstance(found.get(key), dict)
        found[key] = found[key] | value if both else value
    return found


@dataclass(frozen=True)
class Request:
    """The study that a running Snakemake is asked for, and how."""

    files: list[str]
    overrides: dict[str, Any]
    afresh: bool = False  # whether the store is to be emptied
    retrying_failures: bool = False
    is_cluster_job: bool = False
    may_retry: bool = False  # whether a cluster's job that fails is started again


def request_of(
    arguments: Sequence[str], merged: Mapping[str, Any], files: Sequence[Any], start: Path | None
) -> Request:
    """Read the command line of a running Snakemake.

    `merged` and `files` are the config and its files as Snakemake has them, perhaps from a profile.
    `start` is the folder where the command was given, or None if the study is a module.
    """
    flags = parse_flags(arguments)
    if "--default-storage-provider" in flags.names:
        raise InputError(
            "--default-storage-provider cannot be used, since all jobs share one store of runs, "
            "which must be a folder that every one of them can reach"
        )
    is_job = "--target-jobs" in flags.names
    if is_job and REQUEST in os.environ:
        paths, overrides, retries = json.loads(base64.b64decode(os.environ[REQUEST]))
    else:
        paths = [str((start or Path()) / path) for path in flags.configfile or files]
        overrides = overrides_of(flags.config) if flags.config else _beyond(merged, paths)
        retries = int(flags.retries or _PROFILES_RETRIES)
    os.environ[REQUEST] = base64.b64encode(
        json.dumps([paths, overrides, retries]).encode()
    ).decode()
    forced = " ".join(flags.forcerun)
    return Request(
        paths if start else [],
        overrides if start else dict(merged),
        afresh=bool(flags.names & {"--forceall", "-F"}) or "empty_store" in forced,
        retrying_failures="forget_failures" in forced,
        is_cluster_job=is_job,
        may_retry=is_job and int(flags.attempt or 1) <= retries,
    )


def _beyond(merged: Mapping[str, Any], paths: Sequence[str]) -> dict[str, Any]:
    """Return the keys of Snakemake's config that its files do not explain, as a profile's."""
    from snakemake.utils import update_config

    explained: dict[str, Any] = {}
    for text in (Path(path).read_bytes() for path in paths):
        try:
            update_config(explained, json.loads(text))
        except ValueError:
            update_config(explained, yaml.safe_load(text) or {})
    beyond = {
        k: v for k, v in merged.items() if k not in explained or repr(explained[k]) != repr(v)
    }
    return json.loads(json.dumps(beyond, default=str))
