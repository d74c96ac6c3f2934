"""One layer of a config, checked for what a schema cannot express, and put into one form."""

import re
from pathlib import Path

from imcb.errors import InputError
from imcb.network.communities import METHODS
from imcb.options.reading import NETWORK
from imcb.readers.questions import KINDS
from imcb.study.config.algorithms import (
    Config,
    canonical_dt,
    check_choice,
    checked_algorithm,
    found_files,
    solver_values,
    with_parameters,
)
from imcb.study.config.catalogue import KNOWN, PLANTED, PUBLISHED_GROUPS
from imcb.study.config.naming import dataset_name
from imcb.study.config.schema import find_file, meant_key, refuse_repeats, schema
from imcb.study.config.variants import SOLVER_KEYS, as_list, name_of
from imcb.support.messages import did_you_mean

MODELS = ("ic", "lt")
# The options that say how to read a user's file. Known datasets take `direction` and `weights` too.
READER_KEYS = tuple(o.name for o in NETWORK if o.name not in ("direction", "weights"))
WITHOUT_A_FILE = (*METHODS, PLANTED, PUBLISHED_GROUPS)  # the words that `communities` takes
_FROM_COLUMN = frozenset({"column", "counts"})


def checked_layer(layer: Config, folder: Path) -> Config:
    """Check a layer that has passed the schema. Its files are looked for also in `folder`."""
    layer = _checked_shared(layer, folder, "")
    if "dt" in layer:
        layer["dt"] = canonical_dt(layer["dt"], "dt")
    if "dt_sweep" in layer:
        layer["dt_sweep"] = [canonical_dt(dt, "dt_sweep") for dt in layer["dt_sweep"]]
        refuse_repeats(layer["dt_sweep"], "dt_sweep")
    if layer.get("report"):
        layer["report"] = find_file(layer["report"], folder, "report")
    for key, check in (("algorithms", checked_algorithm), ("datasets", _checked_dataset)):
        if key in layer:
            layer[key] = [check(one, folder, f"{key}[{i}]") for i, one in enumerate(layer[key])]
            # Names go into file names, and some file systems ignore letter case.
            refuse_repeats([name_of(entry).lower() for entry in layer[key]], key)
    return layer


def _checked_dataset(entry: str | Config, folder: Path, key: str) -> Config:
    if isinstance(entry, str):
        is_file = entry not in KNOWN and re.search(r"[./\\]", entry)
        entry = {"network" if is_file else "name": entry}
    entry = _checked_shared(entry, folder, f"{key}.")
    if "use" in entry:
        if "network" in entry:
            raise InputError(f"{key} takes `network` or `use`, not both")
        check_choice(entry["use"], (), f"{key}.use")
        entry = with_parameters(entry, folder, key)
        entry.setdefault("name", entry["use"].partition(":")[2])
    elif misplaced := sorted(entry.keys() & {"parameters", "files"}):
        raise InputError(f"{key}.{misplaced[0]} applies only to a function given as `use`")
    elif "network" in entry:
        entry["network"] = find_file(entry["network"], folder, f"{key}.network")
        entry.setdefault("name", dataset_name(entry["network"]))
    elif "name" not in entry:
        raise InputError(f"{key} needs a `name`, or a file as `network`")
    elif entry["name"] in KNOWN and (misplaced := [k for k in READER_KEYS if k in entry]):
        raise InputError(f"{key}.{misplaced[0]} applies only to a file given as `network`")
    for kind in entry.get("confirm", ()):
        if kind not in KINDS:
            advice = did_you_mean(kind, KINDS) or f"; the kinds are {', '.join(KINDS)}"
            raise InputError(f"{key}.confirm: unknown kind {kind!r}{advice}")
    if "weight_column" in entry:
        given = entry["weights"] = entry.get("weights") or "column"
        if _FROM_COLUMN.isdisjoint(as_list(given)):
            raise InputError(
                f"{key}.weight_column needs `weights: column` or `counts`, not {given!r}"
            )
    for name in entry.keys() & {"nodes", "budgets"}:
        entry[name] = find_file(entry[name], folder, f"{key}.{name}")
    if "budgets" in entry and entry.keys() & {"beta", "total"}:
        raise InputError(f"{key} takes `budgets` in place of `beta` and `total`, not beside them")
    if "group_by" in entry and "communities" in entry:
        raise InputError(f"{key} takes `communities` or `group_by`, not both")
    return entry


def _checked_shared(values: Config, folder: Path, prefix: str) -> Config:
    """Check the keys that may stand at the top level and in a dataset alike."""
    values = dict(values)
    if "models" in values:
        values |= _checked_models(values["models"], folder, f"{prefix}models")
    for key in ("beta", "total", "sweep_beta", "models", "weights", "direction", "communities"):
        refuse_repeats(as_list(values.get(key)), prefix + key)
    if "sweeps" in values:
        values["sweeps"] = {
            key: _checked_sweep(key, sweep, f"{prefix}sweeps.{key}")
            for key, sweep in (values["sweeps"] or {}).items()
        }
    if given := values.get("communities"):
        found = [
            how
            if how is None or how in WITHOUT_A_FILE
            else find_file(how, folder, f"{prefix}communities", did_you_mean(how, METHODS))
            for how in as_list(given)
        ]
        values["communities"] = found if isinstance(given, list) else found[0]
    return values


def _checked_models(given: list[str | Config], folder: Path, key: str) -> Config:
    """Return the models by name, and beside them the `files` of those that have any."""
    entries: list[Config] = [{"use": model} if isinstance(model, str) else model for model in given]
    for entry in entries:
        check_choice(entry["use"], MODELS, key)
    files = {e["use"]: found_files(e["files"], folder, key) for e in entries if "files" in e}
    return {"models": [entry["use"] for entry in entries], "model_files": files}


def _checked_sweep(key: str, sweep: list[str] | Config, name: str) -> Config:
    """Return the sweep in its long form, with values that `key` itself would accept."""
    keys = [known for known in schema()["properties"] if known in SOLVER_KEYS]
    if key not in keys:
        advice = "" if key in schema()["properties"] else did_you_mean(meant_key(key), keys)
        advice = advice or f"; the keys that can are {', '.join(keys)}"
        raise InputError(f"{name}: {key!r} cannot be swept{advice}")
    sweep = {"values": sweep} if isinstance(sweep, list) else sweep
    values = solver_values(key, sweep["values"], name)
    refuse_repeats(values, name)
    for model in sweep.get("models", ()):
        check_choice(model, MODELS, f"{name}.models")
    return {**sweep, "values": values}
