"""Sweeps: one solver key varied on its own, while the other keys keep the study's values."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from imcb.study.jobs.runs import Value, keys_read_by
from imcb.support.messages import listing

Config = Mapping[str, Any]


@dataclass(frozen=True)
class Sweep:
    """One key's values on one dataset, and where they are tried."""

    key: str
    values: list[Value]
    betas: list[float]
    models: list[str]
    replicates: dict[str, int]  # for each algorithm that takes part

    @property
    def has_runs(self) -> bool:
        return bool(self.values and self.betas and self.models and self.replicates)


def replicates_of(dataset: Config, algorithm: str) -> int:
    return dataset["replicates"].get(algorithm, dataset["replicates"]["default"])


def sweeps_of(config: Config, dataset: Config) -> list[Sweep]:
    """Return a dataset's sweeps. `dt_sweep` is one of them, unless `sweeps` has its own `dt`."""
    given = {"dt": {"values": config["dt_sweep"], "algorithms": ["imcb"]}, **dataset["sweeps"]}
    every = (_resolved(config, dataset, key, sweep) for key, sweep in given.items())
    return [sweep for sweep in every if sweep.has_runs]


def why_idle(config: Config, sweeps: Config) -> str:
    """Say why one of these sweeps would run on none of the datasets that have it, if one would."""
    datasets = [dataset for dataset in config["datasets"] if dataset["sweeps"] is sweeps]
    for key, given in sweeps.items():
        found = [_resolved(config, dataset, key, given) for dataset in datasets]
        if not found or any(sweep.has_runs for sweep in found):
            continue
        if not any(sweep.replicates for sweep in found):
            among = f" among {listing(given['algorithms'])}" if "algorithms" in given else ""
            return f"sweeps.{key}: no listed algorithm{among} reads {key}"
        if not found[0].models:
            return f"sweeps.{key}: the study has none of its models"
        return f"sweeps.{key} has no β to run at; set sweep_beta to a number, a list or all"
    return ""


def _resolved(config: Config, dataset: Config, key: str, given: Config) -> Sweep:
    where = given.get("beta", dataset["sweep_beta"]) or []
    betas = dataset["beta"] if where == "all" else where if isinstance(where, list) else [where]
    models = [model for model in config["models"] if model in given.get("models", [model])]
    replicates = {
        algorithm: min(count, given.get("replicates", count))
        for algorithm in config["algorithms"]
        if algorithm in given.get("algorithms", [algorithm]) and key in keys_read_by(algorithm)
        if (count := replicates_of(dataset, algorithm))
    }
    return Sweep(key, given["values"], betas, models, replicates)
