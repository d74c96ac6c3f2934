"""One layer of a config, checked for what a schema cannot express, and put into one form."""

import os
import re
import shlex
import shutil
from collections.abc import Iterable, Sequence
from inspect import Parameter, signature
from pathlib import Path
from typing import Any

from imcb.errors import InputError
from imcb.network.communities import METHODS
from imcb.options.reading import NETWORK
from imcb.solvers.registry import ALGORITHMS
from imcb.solvers.settings import steps_of
from imcb.study.datasets.sources import KNOWN
from imcb.study.entries import as_list, name_after, name_of, text_of
from imcb.study.jobs.runs import SOLVER_KEYS, keys_read_by
from imcb.study.jobs.solving.programs import PLACEHOLDERS, placeholders_in
from imcb.study.schema import check_value, meant_key, parameter_value, schema
from imcb.support.messages import did_you_mean
from imcb.support.plugins import load_function

Config = dict[str, Any]

MODELS = ("ic", "lt")
# The options that say how to read a user's file. Known datasets take `direction` and `weights` too.
READER_KEYS = tuple(o.name for o in NETWORK if o.name not in ("direction", "weights"))
_FROM_COLUMN = frozenset({"column", "counts"})
_FUNCTION = re.compile(r"\w+(\.\w+)*:\w+", re.ASCII)
_SHELL_OPERATORS = frozenset({"|", "||", "&&", "<", ">", ">>", "2>", "2>&1"})


def checked_layer(layer: Config, folder: Path) -> Config:
    """Check a layer that has passed the schema. Its files are looked for also in `folder`."""
    layer = _checked_shared(layer, folder, "")
    if "dt" in layer:
        layer["dt"] = _canonical_dt(layer["dt"], "dt")
    if "dt_sweep" in layer:
        layer["dt_sweep"] = [_canonical_dt(dt, "dt_sweep") for dt in layer["dt_sweep"]]
        refuse_repeats(layer["dt_sweep"], "dt_sweep")
    if layer.get("report"):
        layer["report"] = _find_file(layer["report"], folder, "report")
    for key, check in (("algorithms", _checked_algorithm), ("datasets", _checked_dataset)):
        if key in layer:
            layer[key] = [check(one, folder, f"{key}[{i}]") for i, one in enumerate(layer[key])]
            # Names go into file names, and some file systems ignore letter case.
            refuse_repeats([name_of(entry).lower() for entry in layer[key]], key)
    return layer


def _checked_algorithm(entry: str | Config, folder: Path, key: str) -> str | Config:
    if isinstance(entry, str):
        check_choice(entry, ALGORITHMS, "algorithms")
        return entry
    name = entry.get("name")
    if name is None or name == "default":
        raise InputError(f"{key} needs a `name`{', other than default' * bool(name)}")
    if name in ALGORITHMS:
        entry = {"use": name, **entry}
        if entry["use"] != name or "command" in entry:
            raise InputError(f"{key}.name: {name!r} is a built-in algorithm; choose another name")
    if ("use" in entry) == ("command" in entry):
        raise InputError(f"{key} needs either `use` or `command`")
    given = entry.get("parameters") or {}
    if "command" in entry:
        parameters = {name: parameter_value(value) for name, value in given.items()}
        entry = {**entry, "command": _checked_command(entry["command"], given, folder, key)}
    else:
        check_choice(entry["use"], ALGORITHMS, f"{key}.use")
        check = _solver_parameters if entry["use"] in ALGORITHMS else _function_parameters
        parameters = check(entry["use"], given, f"{key}.parameters")
    for name, values in parameters.items():
        refuse_repeats(list(map(text_of, as_list(values))), f"{key}.parameters.{name}")
    files = [_find_file(file, folder, f"{key}.files") for file in entry.get("files", ())]
    if "command" in entry and (program := shutil.which(entry["command"][0])):
        files.append(program)
    return {**entry, "parameters": parameters, "files": files}


def _solver_parameters(algorithm: str, given: Config, key: str) -> Config:
    """Check the parameters of a built-in algorithm, each by the rule of that key of the config."""
    known, checked = keys_read_by(algorithm), {}
    for name, value in given.items():
        if name not in known:
            advice = did_you_mean(meant_key(name), known)
            advice = advice or f"; it has {', '.join(known) or 'none'}"
            raise InputError(f"{key}: {algorithm} has no parameter {name!r}{advice}")
        values = _solver_values(name, as_list(value), f"{key}.{name}")
        checked[name] = values if isinstance(value, list) else values[0]
    return checked


def _function_parameters(reference: str, given: Config, key: str) -> Config:
    """Check that a function takes a problem and just these keywords."""
    try:
        takes = signature(load_function(reference))
        takes.bind(None, **given)
    except ValueError:
        pass  # a compiled function may not tell what it takes
    except TypeError as error:
        named = [p.name for p in takes.parameters.values() if p.kind != Parameter.VAR_KEYWORD][1:]
        unknown = [name for name in given if name not in named]
        if unknown and len(named) + 1 == len(takes.parameters):
            advice = did_you_mean(unknown[0], named) or f"; it has {', '.join(named) or 'none'}"
            raise InputError(
                f"{key}: {reference} has no parameter {unknown[0]!r}{advice}"
            ) from None
        raise InputError(f"{key}: {reference} cannot be called with these: {error}") from None
    return {name: parameter_value(value) for name, value in given.items()}


def _checked_command(
    given: str | list[str], parameters: Config, folder: Path, key: str
) -> list[str]:
    """Return a command's words, with the files that they name found."""
    try:
        program, *arguments = (shlex.split(given) if isinstance(given, str) else given) or [""]
    except ValueError as error:
        raise InputError(f"{key}.command: {str(error).lower()}") from None
    unquoted = given.split() if isinstance(given, str) else ()
    if operators := _SHELL_OPERATORS.intersection(unquoted, arguments):
        raise InputError(f"{key}.command: no shell runs it, so {min(operators)!r} cannot work")
    asked = [name for word in arguments for name in placeholders_in(word)]
    known = [*PLACEHOLDERS, *parameters]
    for name in asked:
        if name not in known:
            advice = did_you_mean(name, known) or f"; use {', '.join(known)}, or double the braces"
            raise InputError(f"{key}.command: unknown placeholder {{{name}}}{advice}")
    for name in parameters:
        if name in PLACEHOLDERS:
            raise InputError(f"{key}.parameters: {name!r} is a placeholder that the study fills")
        if name not in asked:
            raise InputError(f"{key}.parameters: the command has no {{{name}}}")
    program = _find_program(program, folder, f"{key}.command")
    # The program runs in the working folder, so it needs the way to a script beside the config.
    return [program] + [
        _find_file(word, folder, key) if "." in word and os.path.isfile(folder / word) else word
        for word in arguments
    ]


def _find_program(given: str, folder: Path, key: str) -> str:
    """Look for a bare name on the PATH, as a shell does, and for a path as for any other file."""
    if not os.path.dirname(given):
        if shutil.which(given):
            return given
        here = any((place / given).is_file() for place in (Path(), folder))
        advice = f"; write ./{given}" if here else ""
        raise InputError(f"{key}: no program {given!r} is on the PATH{advice}")
    path = os.path.join(os.curdir, os.path.normpath(_find_file(given, folder, key)))
    if not os.access(path, os.X_OK):
        raise InputError(f"{key}: {given!r} is not executable; run `chmod +x` on it")
    return path


def _checked_dataset(entry: str | Config, folder: Path, key: str) -> Config:
    if isinstance(entry, str):
        is_file = entry not in KNOWN and re.search(r"[./\\]", entry)
        entry = {"network" if is_file else "name": entry}
    entry = _checked_shared(entry, folder, f"{key}.")
    if "network" in entry:
        entry["network"] = _find_file(entry["network"], folder, f"{key}.network")
        entry.setdefault("name", name_after(entry["network"]))
    elif "name" not in entry:
        raise InputError(f"{key} needs a `name`, or a file as `network`")
    elif entry["name"] in KNOWN and (misplaced := [k for k in READER_KEYS if k in entry]):
        raise InputError(f"{key}.{misplaced[0]} applies only to a file given as `network`")
    if "weight_column" in entry:
        given = entry.setdefault("weights", "column")
        if _FROM_COLUMN.isdisjoint(as_list(given)):
            raise InputError(
                f"{key}.weight_column needs `weights: column` or `counts`, not {given!r}"
            )
    if "nodes" in entry:
        entry["nodes"] = _find_file(entry["nodes"], folder, f"{key}.nodes")
    if "group_by" in entry and "communities" in entry:
        raise InputError(f"{key} takes `communities` or `group_by`, not both")
    return entry


def _checked_shared(values: Config, folder: Path, prefix: str) -> Config:
    """Check the keys that may stand at the top level and in a dataset alike."""
    values = dict(values)
    for key in ("beta", "total", "sweep_beta", "models", "weights", "direction", "communities"):
        refuse_repeats(as_list(values.get(key)), prefix + key)
    for model in values.get("models", ()):
        check_choice(model, MODELS, f"{prefix}models")
    if "sweeps" in values:
        values["sweeps"] = {
            key: _checked_sweep(key, sweep, f"{prefix}sweeps.{key}")
            for key, sweep in (values["sweeps"] or {}).items()
        }
    if given := values.get("communities"):
        found = [
            how
            if how is None or how in METHODS
            else _find_file(how, folder, f"{prefix}communities", did_you_mean(how, METHODS))
            for how in as_list(given)
        ]
        values["communities"] = found if isinstance(given, list) else found[0]
    return values


def _checked_sweep(key: str, sweep: list[str] | Config, name: str) -> Config:
    """Return the sweep in its long form, with values that `key` itself would accept."""
    keys = [known for known in schema()["properties"] if known in SOLVER_KEYS]
    if key not in keys:
        advice = "" if key in schema()["properties"] else did_you_mean(meant_key(key), keys)
        advice = advice or f"; the keys that can are {', '.join(keys)}"
        raise InputError(f"{name}: {key!r} cannot be swept{advice}")
    sweep = {"values": sweep} if isinstance(sweep, list) else sweep
    values = _solver_values(key, sweep["values"], name)
    refuse_repeats(values, name)
    for model in sweep.get("models", ()):
        check_choice(model, MODELS, f"{name}.models")
    return {**sweep, "values": values}


def _solver_values(key: str, given: list[Any], name: str) -> list[Any]:
    """Check values by the rule of one of the `SOLVER_KEYS`. Messages call them `name`."""
    values = check_value(given, {"type": "array", "items": schema()["properties"][key]}, name)
    return [_canonical_dt(dt, name) for dt in values] if key == "dt" else values


def check_choice(name: str, known: Iterable[str], key: str) -> None:
    """Refuse a name that is neither known nor a `module:function` that can be imported."""
    if name in known:
        return
    if not _FUNCTION.fullmatch(name):
        advice = did_you_mean(name, known) or f"; use {', '.join(known)} or a module:function"
        raise InputError(f"{key}: unknown name {name!r}{advice}")
    try:
        load_function(name)
    except InputError as error:
        raise InputError(f"{key}: {error}") from None
    except Exception as error:  # importing runs the user's code, which can raise anything
        raise InputError(f"{key}: importing {name} fails: {error!r}") from None


def _canonical_dt(dt: float, key: str) -> float:
    """Give each Δt one spelling, so that 0.3333 and 1/3 are the same run."""
    try:
        return float(f"{1 / steps_of(dt):.6g}")
    except InputError as error:
        raise InputError(key + str(error).removeprefix("dt")) from None


def refuse_repeats(values: Sequence[Any], key: str) -> None:
    for index, value in enumerate(values):
        if value in values[:index]:
            raise InputError(f"{key} lists {value!r} twice")


def _find_file(given: str, folder: Path, key: str, advice: str = "") -> str:
    """Look from the working folder, as Snakemake does, and then beside the config."""
    for path in (Path(given).expanduser(), folder / given):
        if path.is_file():
            here = Path.cwd()
            return str(path.relative_to(here) if path.is_relative_to(here) else path)
    raise InputError(f"{key}: no file {given!r}{advice}")
