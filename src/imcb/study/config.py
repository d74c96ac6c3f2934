"""A study's config: config.yaml, overlaid by each --configfile and then by --config."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from imcb.errors import InputError
from imcb.solvers.registry import ALGORITHMS
from imcb.solvers.settings import MAX_RR_SETS
from imcb.study import sweeps
from imcb.study.datasets.sources import KNOWN, PUBLISHED, Planted
from imcb.study.entries import (
    DATASET_AXES,
    count_crossed,
    dataset_variants,
    name_after,
    name_of,
    slug,
)
from imcb.study.grid import Grid
from imcb.study.jobs.gathering import check_total
from imcb.study.jobs.runs import Series, settings_of
from imcb.study.jobs.solving.isolation import CAN_ISOLATE
from imcb.study.layer import Config, check_choice, checked_layer, refuse_repeats
from imcb.study.locations import PAPER_CONFIG
from imcb.study.schema import check_config, dataset_keys, read_config, schema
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
    for dataset in config["datasets"]:
        if not dataset.pop(_ASKED, False) and not dataset["beta"]:
            dataset["communities"] = None  # a total needs none, and detecting them can take hours
    if layers[1:] and not any("name" in layer for layer, _, _ in layers[1:]):
        config["name"] = name_after(files[-1]) if files else "custom"
    if missing := [key for key in rules if key not in config]:
        raise InputError(f"{PAPER_CONFIG}: key {missing[0]!r} is missing")
    grid = _checked_grid(config)
    # The paper's sweeps are exempt, so that a config may drop the algorithms that they are for.
    for origin, given in own_sweeps:
        if problem := sweeps.why_idle(config, grid.variants, given):
            raise InputError(f"{origin}: {problem}")
    return {key: config[key] for key in rules}


def _overlay(config: Config, layer: Config) -> Config:
    inherited = [key for key in (*dataset_keys(), _ASKED) if key != "name"]
    defaults = {key: config[key] for key in inherited if key in config}
    before = {dataset["name"]: dataset for dataset in config["datasets"]}
    datasets = []
    for entry in layer.get("datasets", [{"name": name} for name in before]):
        dataset = before.get(entry["name"], defaults)
        shared = {key: layer[key] for key in inherited if key in layer}
        source = None if "network" in {**dataset, **entry} else _known(entry["name"])
        if isinstance(source, Planted):  # it poses a problem of its own
            shared = {k: v for k, v in shared.items() if k not in {*source.settings, *_BUDGETS}}
            dataset = dataset if entry["name"] in before else _updated(dataset, source.settings)
        datasets.append(_updated(_updated(dataset, shared), entry))
    return {**_updated(config, layer), "datasets": datasets}


def _known(name: str) -> object:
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
    if not _BUDGETS.isdisjoint(new):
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


def _checked_grid(config: Config) -> Grid:
    """Check what shows only when the layers are merged."""
    entries = [entry for entry in config["algorithms"] if isinstance(entry, dict)]
    variants = sum(count_crossed(entry["parameters"]) for entry in entries) or 1
    datasets = sum(count_crossed({k: d[k] for k in DATASET_AXES}) for d in config["datasets"])
    _check_size(variants * datasets, config, "at least ")  # before the lists are crossed
    grid = Grid(config)
    for name, dataset in grid.datasets.items():
        _check_dataset(name, dataset, grid)
    _check_size(len(grid), config)
    for cell in grid.cells:
        for series in grid.series(cell):
            _check_sample(series)
    names = [*map(name_of, config["algorithms"]), *(variant.name for variant in grid.variants)]
    if (reference := config["reference"]) and reference not in names:
        advice = did_you_mean(reference, names)
        raise InputError(f"reference: {reference!r} is not one of the study's algorithms{advice}")
    if not CAN_ISOLATE and any(variant.timeout or variant.command for variant in grid.variants):
        raise InputError("timeout and command need a system that can fork, which Windows cannot")
    made = (variant for entry in config["datasets"] for variant in dataset_variants(entry))
    refuse_repeats([slug(dataset["name"]).lower() for dataset in made], "datasets")
    return grid


def _check_size(runs: int, config: Config, bound: str = "") -> None:
    if runs > config["max_runs"]:
        raise InputError(
            f"max_runs: the grid has {bound}{runs:,} runs, over the limit of "
            f"{config['max_runs']:,}; shrink it, or raise that key"
        )


def _check_dataset(name: str, dataset: Config, grid: Grid) -> None:
    if not any(sweeps.replicates_of(dataset, variant) for variant in grid.variants):
        raise InputError(f"replicates: every algorithm has 0 on {name}, so nothing would run")
    if dataset["weights"] == "column" and "network" not in dataset:
        raise InputError(f"weights: {name} has no column of probabilities")
    if "node_column" in dataset and "nodes" not in dataset:
        raise InputError(f"node_column: {name} has no table of `nodes`")
    if "network" not in dataset and (source := PUBLISHED.get(dataset["entry"])):
        check_total(name, max(dataset["total"], default=0), source.size[0])


def _check_sample(series: Series) -> None:
    theta = settings_of(series.settings).theta
    drawn = series.rr_sets or series.variant.is_bare_function
    if drawn and series.replicates[-1] * theta > MAX_RR_SETS:
        raise InputError(f"replicates and epsilon ask for over {MAX_RR_SETS:,} RR sets")
