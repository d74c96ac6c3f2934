"""A study's config: config.yaml, overlaid by each --configfile and then by --config."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from imcb.errors import InputError
from imcb.solvers.registry import ALGORITHMS
from imcb.study.config import sweeps
from imcb.study.config.algorithms import Config, check_choice, module_origin
from imcb.study.config.catalogue import (
    KNOWN,
    PLANTED,
    PUBLISHED_GROUPS,
    Generated,
    Published,
    source_of,
)
from imcb.study.config.layer import checked_layer
from imcb.study.config.naming import origin_of, study_name
from imcb.study.config.schema import check_config, dataset_keys, read_config, schema
from imcb.study.config.variants import (
    DATASET_AXES,
    algorithm_variants,
    as_list,
    count_crossed,
    name_of,
)
from imcb.study.locations import PAPER_CONFIG
from imcb.support.files import PathLike
from imcb.support.messages import did_you_mean

_BUDGETS = frozenset({"beta", "total"})
_ASKED = "asked for communities"  # a mark on a dataset while the layers are merged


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
    entries = (entry for layer, *_ in layers for entry in layer.get("algorithms", ()))
    names = [*ALGORITHMS, *(entry.get("name", "") for entry in entries if isinstance(entry, dict))]
    own_sweeps: list[tuple[str, Config]] = []
    for layer, origin, folder in layers:
        own = Path(origin).resolve() != PAPER_CONFIG
        try:
            checked = checked_layer(layer, folder)
            _check_names(checked, names)
            config = _overlay(config, checked)
        except InputError as error:
            raise InputError(f"{origin}: {error}") from None
        if own:
            parts = [checked, *checked.get("datasets", ())]
            own_sweeps += [(origin, part["sweeps"]) for part in parts if "sweeps" in part]
        else:
            for part in (config, *config["datasets"]):
                part.pop(_ASKED, None)
    if missing := [key for key in rules if key not in config]:
        raise InputError(f"{PAPER_CONFIG}: key {missing[0]!r} is missing")
    if layers[1:] and not any("name" in layer for layer, _, _ in layers[1:]):
        config["name"] = study_name(files)
    for dataset in config["datasets"]:
        _settle_communities(dataset)
        if source_of(dataset) and dataset["weights"] is None:  # it has no probabilities of its own
            dataset["weights"] = "wc"
    config = {key: config[key] for key in rules}
    config["config_origin"] = origin_of(files)
    config["config_folders"] = sorted({os.path.relpath(Path(path).parent) for path in files})
    _check_whole(config, own_sweeps)
    return config


def functions_of(config: Mapping[str, Any]) -> dict[str, str]:
    """List the `module:function`s that a study calls, each with the key under which it stands."""
    uses = [(e if isinstance(e, str) else e.get("use"), "algorithms") for e in config["algorithms"]]
    for dataset in config["datasets"]:
        uses += [(dataset.get("use"), "datasets"), *((m, "models") for m in dataset["models"])]
    return {use: key for use, key in uses if use and ":" in use}


def check_size(runs: int, config: Mapping[str, Any], bound: str = "") -> None:
    if runs > config["max_runs"]:
        raise InputError(
            f"max_runs: the grid has {bound}{runs:,} runs, over the limit of "
            f"{config['max_runs']:,}; shrink it, or raise that key"
        )


def _settle_communities(dataset: Config) -> None:
    """Give a dataset for which the user has chosen no communities those that suit it."""
    source = source_of(dataset)
    has_own = isinstance(source, Published) and source.groups is not None
    if not dataset.pop(_ASKED, False):
        if not dataset["beta"] and "budgets" not in dataset:
            dataset["communities"] = None  # a total needs none, and detecting them can take hours
        elif has_own:
            dataset["communities"] = PUBLISHED_GROUPS
    planted = isinstance(source, Generated) and source.settings.get("communities") == PLANTED
    for word, brought in ((PUBLISHED_GROUPS, has_own), (PLANTED, planted)):
        if word in as_list(dataset["communities"]) and not brought:
            raise InputError(f"communities: {dataset['name']} has no {word} communities")


def _overlay(config: Config, layer: Config) -> Config:
    inherited = [key for key in (*dataset_keys(), "model_files", _ASKED) if key != "name"]
    defaults = {key: config[key] for key in inherited if key in config}
    before = {dataset["name"]: dataset for dataset in config["datasets"]}
    datasets = []
    for entry in layer.get("datasets", [{"name": name} for name in before]):
        dataset = before.get(entry["name"], defaults)
        shared = {key: layer[key] for key in inherited if key in layer}
        own = {**dataset, **entry}.keys() & {"network", "use"}
        source = None if own else _known(entry["name"])
        if isinstance(source, Generated) and source.settings:  # it poses a problem of its own
            shared = {k: v for k, v in shared.items() if k not in {*source.settings, *_BUDGETS}}
            dataset = dataset if entry["name"] in before else _updated(dataset, source.settings)
        datasets.append(_updated(_updated(dataset, shared), entry))
    return {**_updated(config, layer), "datasets": datasets}


def _known(name: str) -> Published | Generated:
    if name not in KNOWN:
        advice = did_you_mean(name, KNOWN) or (
            f"; give its file as `network`, or choose from {', '.join(KNOWN)}"
        )
        raise InputError(f"datasets: unknown dataset {name!r}{advice}")
    return KNOWN[name]


def _updated(old: Config, new: Mapping[str, Any]) -> Config:
    """Lay `new` over `old`. Replicates that are given by algorithm change only those algorithms."""
    merged = {**old, **new}
    if "communities" in new:
        merged.pop("group_by", None)
        merged[_ASKED] = True
    if "network" in new or "use" in new:
        merged.pop("use" if "network" in new else "network", None)
    if not _BUDGETS.isdisjoint(new) or "budgets" in new:
        if "budgets" not in new:
            merged.pop("budgets", None)
        merged |= {key: new.get(key, []) for key in _BUDGETS}
        if "beta" not in new and "sweep_beta" not in new and merged.get("sweep_beta") != "all":
            merged["sweep_beta"] = None
    if isinstance(new.get("replicates"), int):
        merged["replicates"] = {"default": new["replicates"]}
    elif "replicates" in new:
        merged["replicates"] = {"default": 1, **old.get("replicates", {}), **new["replicates"]}
    return merged


def _check_names(layer: Config, names: list[str]) -> None:
    """Check the places that name an algorithm, which may be an entry of any layer."""
    datasets = {f"datasets[{i}].": entry for i, entry in enumerate(layer.get("datasets", ()))}
    for prefix, part in {"": layer, **datasets}.items():
        if isinstance(part.get("replicates"), dict):
            for name in part["replicates"]:
                check_choice(name, ["default", *names], f"{prefix}replicates")
        for key, sweep in part.get("sweeps", {}).items():
            for name in sweep.get("algorithms", ()):
                check_choice(name, names, f"{prefix}sweeps.{key}.algorithms")


def _check_whole(config: Config, own_sweeps: list[tuple[str, Config]]) -> None:
    """Check what shows only when the layers are merged."""
    entries = [entry for entry in config["algorithms"] if isinstance(entry, dict)]
    algorithms = sum(count_crossed(entry["parameters"]) for entry in entries) or 1
    datasets = sum(
        count_crossed({k: d[k] for k in DATASET_AXES}) * count_crossed(d.get("parameters", {}))
        for d in config["datasets"]
    )
    check_size(algorithms * datasets, config, "at least ")  # before the lists are crossed
    variants = [v for entry in config["algorithms"] for v in algorithm_variants(entry, None)]
    names = [*map(name_of, config["algorithms"]), *(variant.name for variant in variants)]
    if (reference := config["reference"]) and reference not in names:
        advice = did_you_mean(reference, names)
        raise InputError(f"reference: {reference!r} is not one of the study's algorithms{advice}")
    for reference, key in functions_of(config).items():
        try:
            module_origin(reference, config["config_folders"])
        except InputError as error:
            raise InputError(f"{key}: {error}") from None
    for dataset in config["datasets"]:
        name = dataset["name"]
        if not any(sweeps.replicates_of(dataset, variant) for variant in variants):
            raise InputError(f"replicates: every algorithm has 0 on {name}, so nothing would run")
        if "column" in as_list(dataset["weights"]) and source_of(dataset):
            raise InputError(f"weights: {name} has no column of probabilities")
        if "node_column" in dataset and "nodes" not in dataset:
            raise InputError(f"node_column: {name} has no table of `nodes`")
    # The paper's sweeps are exempt, so that a config may drop the algorithms that they are for.
    for origin, given in own_sweeps:
        if problem := sweeps.why_idle(config, variants, given):
            raise InputError(f"{origin}: {problem}")
