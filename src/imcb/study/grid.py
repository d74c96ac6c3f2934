"""The runs that a config asks for, and the part of the config that each job reads."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import Any

from imcb.study.batches import slug
from imcb.study.config import READER_KEYS, Config
from imcb.study.datasets.sources import KNOWN
from imcb.study.jobs.runs import DEFAULTS, Run, Value, keys_read_by
from imcb.study.sweeps import replicates_of, sweeps_of


@dataclass(frozen=True)
class Grid:
    """A study's config. A cell of the grid is one dataset under one model."""

    config: Config

    @property
    def datasets(self) -> dict[str, Config]:
        return {dataset["name"]: dataset for dataset in self.config["datasets"]}

    def model(self, in_path: str) -> str:
        """Return the model that is spelt like this in paths."""
        return {slug(name): name for name in self.config["models"]}[in_path]

    def reading(self, dataset: str) -> dict[str, Any]:
        """Return the arguments of `read_dataset`."""
        entry = self.datasets[dataset]
        declared = None if "network" in entry else "undirected"
        return {
            "direction": entry["direction"] or declared,
            "weights": entry["weights"],
            "options": {key: entry[key] for key in READER_KEYS if key in entry},
            **{key: entry[key] for key in ("nodes", "node_column") if key in entry},
        }

    def grouping(self, dataset: str) -> dict[str, Any]:
        """Return the arguments of `find_communities`."""
        entry = self.datasets[dataset]
        how = entry.get("group_by") or entry["communities"]
        seed = self.config["seed"] if how == "leiden" else 0
        return {"communities": how, "seed": seed, "encoding": entry.get("encoding")}

    def credited_datasets(self) -> list[Config]:
        return [
            entry if "network" in entry else {"credit": KNOWN[name].credit, **entry}
            for name, entry in self.datasets.items()
        ]

    def cells(self) -> list[tuple[str, str]]:
        return list(product(self.datasets, self.config["models"]))

    def swept_keys(self) -> list[str]:
        every = (sweeps_of(self.config, entry) for entry in self.datasets.values())
        return sorted({sweep.key for sweeps in every for sweep in sweeps})

    def runs(self, dataset: str, model: str) -> set[Run]:
        """Return every run of a cell. One that several sweeps ask for is made once."""
        return {*self.main_runs(dataset, model), *(r for _, r in self.swept_runs(dataset, model))}

    def main_runs(self, dataset: str, model: str) -> list[Run]:
        """Return the rows of runs.csv: each algorithm at each β, and IMCB-Framework at each Δt."""
        entry = self.datasets[dataset]
        runs = {
            run
            for algorithm, beta in product(self.config["algorithms"], entry["beta"])
            for run in self._runs(dataset, model, algorithm, beta, replicates_of(entry, algorithm))
        }
        runs.update(run for key, run in self.swept_runs(dataset, model) if key == "dt" and run.dt)
        return sorted(runs, key=lambda run: (run.beta, run.algorithm, run.dt, run.replicate))

    def swept_runs(self, dataset: str, model: str) -> list[tuple[str, Run]]:
        """Return the rows of sweeps.csv, each with the key that it varies."""
        return [
            (sweep.key, run)
            for sweep in sweeps_of(self.config, self.datasets[dataset])
            if model in sweep.models
            for beta, (name, count) in product(
                sorted(sweep.betas), sorted(sweep.replicates.items())
            )
            for value in sweep.values
            for run in self._runs(dataset, model, name, beta, count, **{sweep.key: value})
        ]

    def _runs(
        self, dataset: str, model: str, algorithm: str, beta: float, count: int, **change: Value
    ) -> Iterator[Run]:
        values = DEFAULTS | self.config | change
        settings = tuple((key, values[key]) for key in keys_read_by(algorithm))
        for replicate in range(1, count + 1):
            yield Run(dataset, model, algorithm, float(beta), replicate, settings)
