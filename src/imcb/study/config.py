"""A study's config: config.yaml, overlaid by each --configfile and then by --config."""

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from imcb.errors import InputError
from imcb.network.communities import METHODS
from imcb.options.reading import NETWORK
from imcb.solvers.registry import ALGORITHMS
from imcb.solvers.settings import MAX_RR_SETS, steps_of
from imcb.study import sweeps
from imcb.study.datasets.sources import KNOWN
from imcb.study.jobs.runs import SOLVER_KEYS, THETA_KEYS, solver_settings
from imcb.study.locations import PAPER_CONFIG
from imcb.study.schema import (
    check_config,
    check_value,
    dataset_keys,
    meant_key,
    read_config,
    schema,
)
from imcb.support.files import PathLike
from imcb.support.messages import did_you_mean
from imcb.support.plugins import load_function

Config = dict[str, Any]

MODELS = ("ic", "lt")
# The options that say how to read a user's file. Known datasets take `direction` and `weights` too.
READER_KEYS = tuple(o.name for o in NETWORK if o.name not in ("direction", "weights"))
_FROM_COLUMN = ("column", "counts")
_FUNCTION = re.compile(r"\w+(\.\w+)*:\w+", re.ASCII)


def load_config(
    files: Sequence[PathLike] = (), overrides: Mapping[str, Any] = {}, given_as: str = "--config"
) -> Config:
    """Check and merge the configs. Every dataset of the result holds all of its own settings.

    A later config wins over an earlier one, and within one a dataset's entry wins over the top
    level. A study that no config of the user's names is called after the last file, so that it
    does not overwrite the paper's results.
    """
    layers = [(read_config(path), str(path), Path(path).parent) for path in [PAPER_CONFIG, *files]]
    if overrides:
        layers.append((check_config(overrides, given_as), given_as, Path()))
    rules = schema()["properties"]
    config: Config = {key: rule["default"] for key, rule in rules.items() if "default" in rule}
    config["datasets"] = []
    own_sweeps: list[tuple[str, Config]] = []
    for layer, origin, folder in layers:
        try:
            checked = _checked(layer, folder)
            config = _overlay(config, checked)
        except InputError as error:
            raise InputError(f"{origin}: {error}") from None
        if Path(origin).resolve() != PAPER_CONFIG:
            entries = [checked, *checked.get("datasets", ())]
            own_sweeps += [(origin, entry["sweeps"]) for entry in entries if "sweeps" in entry]
    if layers[1:] and not any("name" in layer for layer, _, _ in layers[1:]):
        config["name"] = _name_after(files[-1]) if files else "custom"
    _check_whole(config)
    # The paper's sweeps are exempt, so that a config may drop the algorithms that they are for.
    for origin, given in own_sweeps:
        if problem := sweeps.why_idle(config, given):
            raise InputError(f"{origin}: {problem}")
    return {key: config[key] for key in rules}


def _overlay(config: Config, layer: Config) -> Config:
    shared = {key: layer[key] for key in dataset_keys() if key in layer and key != "name"}
    defaults = {key: config[key] for key in dataset_keys() if key in config and key != "name"}
    before = {dataset["name"]: dataset for dataset in config["datasets"]}
    datasets = [
        _updated(_updated(before.get(entry["name"], defaults), shared), entry)
        for entry in layer.get("datasets", [{"name": name} for name in before])
    ]
    for dataset in datasets:
        if "network" not in dataset and dataset["name"] not in KNOWN:
            advice = did_you_mean(dataset["name"], KNOWN) or (
                f"; give its file as `network`, or choose from {', '.join(KNOWN)}"
            )
            raise InputError(f"datasets: unknown dataset {dataset['name']!r}{advice}")
    return {**_updated(config, layer), "datasets": datasets}


def _updated(old: Config, new: Config) -> Config:
    """Lay `new` over `old`. Replicates that are given by algorithm change only those algorithms."""
    merged = {**old, **new}
    if "communities" in new:
        merged.pop("group_by", None)
    if isinstance(new.get("replicates"), int):
        merged["replicates"] = {"default": new["replicates"]}
    elif "replicates" in new:
        merged["replicates"] = {"default": 1, **old.get("replicates", {}), **new["replicates"]}
    return merged


def _checked(layer: Config, folder: Path) -> Config:
    """Check what a schema cannot, and put paths, Δt and datasets into one form."""
    layer = _checked_shared(layer, folder, "")
    if "dt" in layer:
        layer["dt"] = _canonical_dt(layer["dt"], "dt")
    if "dt_sweep" in layer:
        layer["dt_sweep"] = [_canonical_dt(dt, "dt_sweep") for dt in layer["dt_sweep"]]
    for key, known in (("models", MODELS), ("algorithms", ALGORITHMS)):
        for name in layer.get(key, ()):
            _check_choice(name, known, key)
    for key in ("models", "algorithms", "dt_sweep"):
        _refuse_repeats(layer.get(key, ()), key)
    if "datasets" in layer:
        layer["datasets"] = [
            _checked_dataset(entry, folder, f"datasets[{index}]")
            for index, entry in enumerate(layer["datasets"])
        ]
        # Names are file names, and some file systems ignore letter case.
        _refuse_repeats([entry["name"].lower() for entry in layer["datasets"]], "datasets")
    return layer


def _checked_dataset(entry: str | Config, folder: Path, key: str) -> Config:
    if isinstance(entry, str):
        is_file = entry not in KNOWN and re.search(r"[./\\]", entry)
        entry = {"network" if is_file else "name": entry}
    entry = _checked_shared(entry, folder, f"{key}.")
    if "network" in entry:
        entry["network"] = _find_file(entry["network"], folder, f"{key}.network")
        entry.setdefault("name", _name_after(entry["network"]))
    elif "name" not in entry:
        raise InputError(f"{key} needs a `name`, or a file as `network`")
    elif entry["name"] in KNOWN and (misplaced := [k for k in READER_KEYS if k in entry]):
        raise InputError(f"{key}.{misplaced[0]} applies only to a file given as `network`")
    if "weight_column" in entry and entry.setdefault("weights", "column") not in _FROM_COLUMN:
        given = entry["weights"]
        raise InputError(f"{key}.weight_column needs `weights: column` or `counts`, not {given!r}")
    if "nodes" in entry:
        entry["nodes"] = _find_file(entry["nodes"], folder, f"{key}.nodes")
    if "group_by" in entry and "communities" in entry:
        raise InputError(f"{key} takes `communities` or `group_by`, not both")
    return entry


def _checked_shared(values: Config, folder: Path, prefix: str) -> Config:
    """Check the keys that may stand at the top level and in a dataset alike."""
    values = dict(values)
    _refuse_repeats(values.get("beta", ()), f"{prefix}beta")
    if isinstance(values.get("sweep_beta"), list):
        _refuse_repeats(values["sweep_beta"], f"{prefix}sweep_beta")
    if "sweeps" in values:
        values["sweeps"] = {
            key: _checked_sweep(key, sweep, f"{prefix}sweeps.{key}")
            for key, sweep in (values["sweeps"] or {}).items()
        }
    if (given := values.get("communities", "cnm")) not in METHODS:
        advice = did_you_mean(given, METHODS)
        values["communities"] = _find_file(given, folder, f"{prefix}communities", advice)
    if isinstance(values.get("replicates"), dict):
        for name in values["replicates"]:
            _check_choice(name, ["default", *ALGORITHMS], f"{prefix}replicates")
    return values


def _checked_sweep(key: str, sweep: list[str] | Config, name: str) -> Config:
    """Return the sweep in its long form, with values that `key` itself would accept."""
    keys = [known for known in schema()["properties"] if known in SOLVER_KEYS]
    if key not in keys:
        advice = "" if key in schema()["properties"] else did_you_mean(meant_key(key), keys)
        advice = advice or f"; the keys that can are {', '.join(keys)}"
        raise InputError(f"{name}: {key!r} cannot be swept{advice}")
    sweep = {"values": sweep} if isinstance(sweep, list) else sweep
    rule = {"type": "array", "items": schema()["properties"][key]}
    values = check_value(sweep["values"], rule, name)
    if key == "dt":
        values = [_canonical_dt(dt, name) for dt in values]
    _refuse_repeats(values, name)
    for part, known in (("models", MODELS), ("algorithms", ALGORITHMS)):
        for choice in sweep.get(part, ()):
            _check_choice(choice, known, f"{name}.{part}")
    return {**sweep, "values": values}


def _check_choice(name: str, known: Iterable[str], key: str) -> None:
    if name in known:
        return
    if not _FUNCTION.fullmatch(name):
        advice = did_you_mean(name, known) or f"; use {', '.join(known)} or a module:function"
        raise InputError(f"{key}: unknown name {name!r}{advice}")
    try:
        load_function(name)
    except InputError as error:
        raise InputError(f"{key}: {error}") from None


def _check_whole(config: Config) -> None:
    if missing := [key for key in schema()["properties"] if key not in config]:
        raise InputError(f"{PAPER_CONFIG}: key {missing[0]!r} is missing")
    settings = {key: config[key] for key in THETA_KEYS}
    for dataset in config["datasets"]:
        name = dataset["name"]
        swept = [{key: v} for key, sweep in dataset["sweeps"].items() for v in sweep["values"]]
        theta = max(solver_settings(settings | change).theta for change in [{}, *swept])
        most = max(sweeps.replicates_of(dataset, algorithm) for algorithm in config["algorithms"])
        if most == 0:
            raise InputError(f"replicates: every algorithm has 0 on {name}, so nothing would run")
        if most * theta > MAX_RR_SETS:
            raise InputError(f"replicates and epsilon ask for over {MAX_RR_SETS:,} RR sets")
        if dataset["weights"] == "column" and "network" not in dataset:
            raise InputError(f"weights: {name} has no column of probabilities")
        if "node_column" in dataset and "nodes" not in dataset:
            raise InputError(f"node_column: {name} has no table of `nodes`")


def _canonical_dt(dt: float, key: str) -> float:
    """Give each Δt one spelling, so that 0.3333 and 1/3 are the same run."""
    try:
        return float(f"{1 / steps_of(dt):.6g}")
    except InputError as error:
        raise InputError(key + str(error).removeprefix("dt")) from None


def _refuse_repeats(values: Sequence[Any], key: str) -> None:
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


def _name_after(path: PathLike) -> str:
    """Make a name for a study or a dataset out of a file's name.

    >>> _name_after("data/My contacts (2).csv.gz"), _name_after("grid-0.05.yaml")
    ('My-contacts-2', 'grid-0.05')
    """
    stem = re.sub(r"(\.[A-Za-z][A-Za-z0-9]*)+$", "", Path(path).name)
    return re.sub(r"[^A-Za-z0-9._-]+", "-", stem)[:64].strip("._-") or "custom"
