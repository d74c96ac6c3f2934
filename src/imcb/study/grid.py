"""Which jobs a config asks for, and the part of the config that each of them reads.

A cell is one (dataset, model). Its runs at every β are solved in a few batches and scored in one
job, since starting a job takes longer than most runs do.
"""

from dataclasses import dataclass
from itertools import product
from typing import Any

from imcb.solvers.registry import ALGORITHMS, find_algorithm
from imcb.study.config import READER_KEYS, Config, replicates_of, settings_of
from imcb.study.datasets.sources import KNOWN
from imcb.study.jobs.runs import Run

_SLOW_BATCHES = {
    "greedy": "greedy",
    "greedy-total": "greedy",
    "certified": "certified",
    "certified-total": "certified",
    "certified-worst": "certified",
}


def slug(name: str) -> str:
    """A model or an algorithm as part of a path.

    >>> slug("ic"), slug("my.module:function")
    ('ic', 'my.module-function')
    """
    return name.replace(":", "-")


def batch_of(algorithm: str) -> str:
    return _SLOW_BATCHES.get(algorithm, "quick") if algorithm in ALGORITHMS else slug(algorithm)


@dataclass(frozen=True)
class Grid:
    """Methods take datasets and models as they are spelt in paths."""

    config: Config

    @property
    def datasets(self) -> dict[str, Config]:
        return {dataset["name"]: dataset for dataset in self.config["datasets"]}

    def model(self, model: str) -> str:
        return {slug(name): name for name in self.config["models"]}[model]

    def reading(self, dataset: str) -> dict[str, Any]:
        """The arguments of `read_dataset`."""
        entry = self.datasets[dataset]
        declared = None if "network" in entry else "undirected"
        return {
            "direction": entry["direction"] or declared,
            "weights": entry["weights"],
            "options": {key: entry[key] for key in READER_KEYS if key in entry},
            **{key: entry[key] for key in ("nodes", "node_column") if key in entry},
        }

    def grouping(self, dataset: str) -> dict[str, Any]:
        """The arguments of `find_communities`."""
        entry = self.datasets[dataset]
        how = entry.get("group_by") or entry["communities"]
        seed = self.config["seed"] if how == "leiden" else 0
        return {"communities": how, "seed": seed, "encoding": entry.get("encoding")}

    def credited_datasets(self) -> list[Config]:
        return [
            entry if "network" in entry else {"credit": KNOWN[name].credit, **entry}
            for name, entry in self.datasets.items()
        ]

    def cells(self) -> list[dict[str, str]]:
        return [
            {"dataset": name, "model": slug(model)}
            for name, model in product(self.datasets, self.config["models"])
        ]

    def batches(self, dataset: str, model: str) -> dict[str, list[Run]]:
        entry, batches = self.datasets[dataset], dict[str, list[Run]]()
        betas, model = {*entry["beta"], entry["sweep_beta"]} - {None}, self.model(model)
        for algorithm, beta in product(self.config["algorithms"], betas):
            replicates = range(1, replicates_of(entry, algorithm) + 1)
            for dt, replicate in product(self._dts(entry, algorithm, beta), replicates):
                run = Run(dataset, model, algorithm, float(beta), dt, replicate)
                batches.setdefault(batch_of(algorithm), []).append(run)
        # In an order of their own, so that reordering the config's lists reruns nothing.
        return {batch: sorted(runs) for batch, runs in sorted(batches.items())}

    def _dts(self, entry: Config, algorithm: str, beta: float) -> set[float | None]:
        compared = beta in entry["beta"]
        if algorithm != "imcb":
            return {None} if compared else set()
        swept = self.config["dt_sweep"] if beta == entry["sweep_beta"] else []
        return {*swept, *([self.config["dt"]] if compared else [])}

    def settings(self, runs: list[Run]) -> dict[str, Any]:
        """The settings that these runs read."""
        keys: set[str] = set()
        for name in {run.algorithm for run in runs}:
            algorithm = find_algorithm(name)
            keys.update(algorithm.settings, ["epsilon", "failure_odds"] * algorithm.rr_sets)
        keys.update("worst_ratio" for run in runs if run.algorithm == "certified-worst")
        return {key: self.config[key] for key in sorted(keys)}

    def rr_set_count(self, dataset: str) -> int:
        """θ sets for each replicate of the algorithms that are handed their sets."""
        readers = [name for name in self.config["algorithms"] if find_algorithm(name).rr_sets]
        replicates = [replicates_of(self.datasets[dataset], name) for name in readers]
        return settings_of(self.config).theta * max(replicates, default=0)

    def shards(self, dataset: str) -> list[range]:
        every, size = range(self.rr_set_count(dataset)), self.config["shard_size"]
        return [every[first : first + size] for first in every[::size]]
