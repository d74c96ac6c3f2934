"""An entry of `algorithms`, checked for what a schema cannot express, and put into one form."""

import glob
import os
import re
from collections.abc import Iterable
from importlib.machinery import PathFinder
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from imcb.errors import InputError
from imcb.solvers.registry import ALGORITHMS
from imcb.solvers.settings import Settings, steps_of
from imcb.study.config.commands import checked_command
from imcb.study.config.schema import (
    check_value,
    meant_key,
    parameter_value,
    refuse_repeats,
    schema,
)
from imcb.study.config.variants import as_list, keys_read_by, text_of
from imcb.support.messages import did_you_mean

Config = dict[str, Any]

_FUNCTION = re.compile(r"\w+(\.\w+)*:\w+", re.ASCII)
# Researchers bring their own code for these, so an entry of theirs may take one of the names.
_BASELINES = ("imm", "opim-c", "celf", "ramp")


def checked_algorithm(entry: str | Config, folder: Path, key: str) -> str | Config:
    """Check one entry, which messages call `key`. Its files are looked for also in `folder`."""
    if isinstance(entry, str):
        check_choice(entry, ALGORITHMS, "algorithms")
        return entry
    name = entry.get("name")
    if name is None or name == "default":
        raise InputError(f"{key} needs a `name`{', other than default' * bool(name)}")
    if name in ALGORITHMS and not {"use", "command"} & entry.keys():
        entry = {"use": name, **entry}
    if name in ALGORITHMS and entry.get("use") != name and name not in _BASELINES:
        raise InputError(f"{key}.name: {name!r} is a built-in algorithm; choose another name")
    if ("use" in entry) == ("command" in entry):
        raise InputError(f"{key} needs either `use` or `command`")
    given = entry.get("parameters") or {}
    if "command" in entry:
        entry = {**entry, "command": checked_command(entry["command"], given, folder, key)}
    else:
        check_choice(entry["use"], ALGORITHMS, f"{key}.use")
    if built_in := ALGORITHMS.get(entry.get("use", "")):
        if entry.get("pooled", built_in.pooled) != built_in.pooled:
            raise InputError(f"{key}.pooled cannot be changed for a built-in algorithm")
        if entry.get("nested") and not built_in.is_nested(Settings(epsilon=1)):
            raise InputError(f"{key}.nested: the seeds of {entry['use']} are not nested")
        given = _solver_parameters(entry["use"], given, f"{key}.parameters")
    return with_parameters({**entry, "parameters": given}, folder, key, typed=bool(built_in))


def with_parameters(entry: Config, folder: Path, key: str, typed: bool = False) -> Config:
    """Give types to the `parameters` of an entry that runs a user's code, and find its `files`."""
    given = entry.get("parameters") or {}
    parameters = given if typed else {name: parameter_value(given[name]) for name in given}
    for name, values in parameters.items():
        refuse_repeats(list(map(text_of, as_list(values))), f"{key}.parameters.{name}")
    if "files" in entry:
        entry = {**entry, "files": found_files(entry["files"], folder, f"{key}.files")}
    return {**entry, "parameters": parameters}


def found_files(patterns: list[str], folder: Path, key: str) -> list[str]:
    """Look for files, folders and globs from the working folder, and then beside the config."""
    found = []
    for pattern in patterns:
        for path in (os.path.expanduser(pattern), os.path.relpath(folder / pattern)):
            if os.path.exists(path) or any(glob.iglob(path, recursive=True)):
                found.append(path)
                break
        else:
            raise InputError(f"{key}: no file {pattern!r}")
    return found


def _solver_parameters(algorithm: str, given: Config, key: str) -> Config:
    """Check the parameters of a built-in algorithm, each by the rule of that key of the config."""
    known, checked = keys_read_by(algorithm), {}
    for name, value in given.items():
        if name not in known:
            advice = did_you_mean(meant_key(name), known)
            advice = advice or f"; it has {', '.join(known) or 'none'}"
            raise InputError(f"{key}: {algorithm} has no parameter {name!r}{advice}")
        values = solver_values(name, as_list(value), f"{key}.{name}")
        checked[name] = values if isinstance(value, list) else values[0]
    return checked


def solver_values(key: str, given: list[Any], name: str) -> list[Any]:
    """Check values by the rule of one of the solver's keys. Messages call them `name`."""
    values = check_value(given, {"type": "array", "items": schema()["properties"][key]}, name)
    return [canonical_dt(dt, name) for dt in values] if key == "dt" else values


def canonical_dt(dt: float, key: str) -> float:
    """Give each Δt one spelling, so that 0.3333 and 1/3 are the same run."""
    try:
        return float(f"{1 / steps_of(dt):.6g}")
    except InputError as error:
        raise InputError(key + str(error).removeprefix("dt")) from None


def check_choice(name: str, known: Iterable[str], key: str) -> None:
    """Refuse a name that is neither known nor of the form `module:function`."""
    if name not in known and not _FUNCTION.fullmatch(name):
        choices = f"{', '.join(known)} or a module:function".removeprefix(" or ")
        advice = did_you_mean(name, known) or f"; use {choices}"
        raise InputError(f"{key}: unknown name {name!r}{advice}")


def module_origin(reference: str, folders: Iterable[str]) -> str:
    """Say where the module of a `module:function` lies, without importing it.

    It is looked for among the installed packages, then in the working folder, then in `folders`.
    """
    top = re.split("[.:]", reference)[0]
    spec = find_spec(top) or PathFinder.find_spec(
        top, [os.getcwd(), *map(os.path.abspath, folders)]
    )
    if spec is None:
        raise InputError(
            f"{reference}: cannot import {top}, which is neither installed, nor in the working "
            "folder, nor beside the config"
        )
    return next(iter(spec.submodule_search_locations or ()), spec.origin or top)
