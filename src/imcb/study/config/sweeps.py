"""Sweeps: one solver key varied on its own, while the other keys keep the study's values."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from imcb.study.config.variants import Budget, Value, Variant, as_list, keys_read_by
from imcb.support.messages import listing

Config = Mapping[str, Any]


@dataclass(frozen=True)
class Sweep:
    """One key's values on one dataset, and where they are tried."""

    key: str
    values: list[Value]
    budgets: list[Budget]
    models: list[str]
    replicates: dict[Variant, int]  # for each algorithm that takes part

    @property
    def has_runs(self) -> bool:
        return bool(self.values and self.budgets and self.models and self.replicates)


def budgets_of(dataset: Config) -> list[Budget]:
    if "budgets" in dataset:
        return [Budget()]
    betas = (Budget(beta=float(beta)) for beta in dataset["beta"])
    return [*betas, *(Budget(total=total) for total in dataset["total"])]


def replicates_of(dataset: Config, variant: Variant) -> int:
    """Look the count up by the entry's name, else by the algorithm that it uses."""
    counts = dataset["replicates"]
    return counts.get(variant.method, counts.get(variant.use) or counts["default"])


def sweeps_of(config: Config, variants: Sequence[Variant], dataset: Config) -> list[Sweep]:
    """Return a dataset's sweeps. `dt_sweep` is one of them, unless `sweeps` has its own `dt`."""
    given = {"dt": {"values": config["dt_sweep"], "algorithms": ["imcb"]}, **dataset["sweeps"]}
    every = (_resolved(variants, dataset, key, sweep) for key, sweep in given.items())
    return [sweep for sweep in every if sweep.has_runs]


def why_idle(config: Config, variants: Sequence[Variant], sweeps: Config) -> str:
    """Say why one of these sweeps would run on none of the datasets that have it, if one would."""
    datasets = [dataset for dataset in config["datasets"] if dataset["sweeps"] is sweeps]
    for key, given in sweeps.items():
        found = [_resolved(variants, dataset, key, given) for dataset in datasets]
        if not found or any(sweep.has_runs for sweep in found):
            continue
        if not any(sweep.replicates for sweep in found):
            among = f" among {listing(given['algorithms'])}" if "algorithms" in given else ""
            return f"sweeps.{key}: no listed algorithm{among} reads {key} from the study"
        if not found[0].models:
            return f"sweeps.{key}: the study has none of its models"
        return f"sweeps.{key} has no β to run at; set sweep_beta to a number, a list or all"
    return ""


def _resolved(variants: Sequence[Variant], dataset: Config, key: str, given: Config) -> Sweep:
    where = given.get("beta", dataset["sweep_beta"]) or []
    budgets = budgets_of(dataset if where == "all" else {"beta": as_list(where), "total": []})
    models = [model for model in dataset["models"] if model in given.get("models", [model])]
    replicates = {
        variant: min(count, given.get("replicates", count))
        for variant in variants
        if _takes_part(variant, key, given) and (count := replicates_of(dataset, variant))
    }
    return Sweep(key, given["values"], budgets, models, replicates)


def _takes_part(variant: Variant, key: str, given: Config) -> bool:
    if not variant.use or key not in keys_read_by(variant.use) or key in variant.parameters:
        return False
    if "algorithms" in given:
        return variant.method in given["algorithms"]
    # Nobody knows which keys a user's function reads, so its entry waits to be named.
    return bool(variant.built_in or variant.is_bare_function)
