"""A study's jobs, each with the key of its outputs.

The plan is a function of the config, the user's files and the code. It never looks at a result.
"""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any, NamedTuple

from imcb.network.communities import METHODS
from imcb.solvers.registry import ALGORITHMS
from imcb.study.batching import divided
from imcb.study.config import load_config
from imcb.study.datasets.sources import PLANTED, PUBLISHED
from imcb.study.entries import DATASET_AXES
from imcb.study.grid import Grid
from imcb.study.jobs.batch import Batch
from imcb.study.jobs.provenance import commits, input_name
from imcb.study.jobs.runs import Cell, Series, Variant
from imcb.study.keys import Key, code_key, file_key, folder_key, python_key, users_files
from imcb.study.layer import READER_KEYS, Config
from imcb.study.locations import NOTEBOOK, PACKAGE, PINS, ROOT
from imcb.study.resources import Size
from imcb.support.messages import listed

_MOST_SHARD_ENTRIES = 10**8  # a job loads a whole shard, even to read a few of its sets


class Reading(NamedTuple):
    """A job that reads or derives a part of a dataset."""

    key: Key
    files: dict[str, str]  # the user's files, by the name of the rule's input
    arguments: dict[str, Any]

    def path(self, role: str, inputs: Any) -> str | None:
        """Return one of the job's inputs. A user's file is spelt as in the config."""
        return self.files.get(role) or next(iter(inputs.get(role) or ()), None)


class Solving(NamedTuple):
    """A job that does a batch of runs."""

    key: Key
    label: str
    batch: Batch
    shards: list[range]

    @property
    def own_files(self) -> list[str]:
        """The user's programs, modules and other files that the runs depend on."""
        return users_files(self.key)

    def warning_on_unlisted(self, read: set[str]) -> str | None:
        """Point out those of the files that the runs have read which their key does not cover."""
        covered = set(map(os.path.realpath, self.key.files))
        unlisted = sorted(input_name(Path(p)) for p in read if os.path.realpath(p) not in covered)
        if not unlisted:
            return None
        return (
            f"{self.batch.series[0].variant.method} reads {listed(unlisted)}. Name such files "
            "under `files` in its entry, or its results will not change when they do."
        )


@dataclass(frozen=True)
class Collecting:
    """The job that writes the summary files."""

    key: Key
    grid: Grid
    provenance: dict[str, Any]  # the part of it that the planner knows
    keys_in_use: set[str]  # those that stand in the names of the study's files


class Plan:
    """The jobs of a study. `pinned` says that they run in an environment built from our pins."""

    def __init__(self, config: Config, pinned: bool = False) -> None:
        self.config, self.grid = config, Grid(config)
        self._environment = file_key(PINS).digest if pinned else None
        # A job on a cluster asks for a small part of the plan, so the parts are made on demand.
        for name in ("network", "partition", "shards", "solving", "_solver", "_size", "_sampler"):
            setattr(self, name, cache(getattr(self, name)))

    def edges(self, name: str) -> Key:
        """Key the edges of a known dataset."""
        if name in PUBLISHED:
            return Key.of(PUBLISHED[name].checksum)
        return self._script("retrieve_dataset", "networkx")

    def network(self, name: str) -> Reading:
        """Plan the job that calls `read_dataset`."""
        dataset = self.grid.datasets[name]
        known = "network" not in dataset
        files = {key: path for key, path in dataset.items() if key in ("network", "nodes")}
        arguments = {
            "direction": dataset["direction"] or ("undirected" if known else None),
            "weights": dataset["weights"],
            "options": {key: dataset[key] for key in READER_KEYS if key in dataset},
            "node_column": dataset.get("node_column"),
        }
        if dataset["weights"] not in ("column", "counts"):  # another of its variants reads that
            arguments["options"].pop("weight_column", None)
        source = self.edges(dataset["entry"]).digest if known else None
        key = Key.of(self._script("build_network"), source, _named(files), arguments)
        return Reading(key, files, arguments)

    def partition(self, name: str) -> Reading:
        """Plan the job that calls `find_communities`."""
        dataset = self.grid.datasets[name]
        how = dataset.get("group_by") or dataset["communities"]
        files, arguments = {}, {"communities": how}
        if how == "leiden":
            arguments["seed"] = self.config["seed"]
        elif how == PLANTED:
            arguments["planted_in"] = dataset["entry"]
        elif isinstance(how, str) and how not in METHODS:
            files, arguments = {"communities": how}, {"encoding": dataset.get("encoding")}
        network = self.network(name).key.digest
        key = Key.of(self._script("find_communities"), network, _named(files), arguments)
        return Reading(key, files, arguments)

    @cached_property
    def demands(self) -> dict[str, dict[str, Any]]:
        """What the grid asks of each network, and can check only once that has been read."""
        return {
            name: {"total": max(dataset["total"], default=0), "lt": "lt" in dataset["models"]}
            for name, dataset in self.grid.datasets.items()
        }

    @cached_property
    def datasets(self) -> Key:
        partitions = {name: self.partition(name).key.digest for name in self.grid.datasets}
        return Key.of(self._script("gather_datasets"), partitions, self.demands)

    def shards(self, cell: Cell) -> list[range]:
        """Divide the RR sets that the cell's built-in algorithms read among files."""
        needed = max((series.rr_sets.stop for series in self.grid.series(cell)), default=0)
        fitting = max(1, int(_MOST_SHARD_ENTRIES / self._size(cell.dataset).set_size))
        size = min(self.config["shard_size"], fitting)
        return [range(first, min(first + size, needed)) for first in range(0, needed, size)]

    def shard(self, cell: Cell, numbers: range) -> Key:
        return Key.of(self._sampler(cell), numbers.start, numbers.stop)

    def solving(self, cell: Cell) -> dict[str, Solving]:
        """Plan the jobs that choose and score the cell's seeds, by their short keys."""
        seconds, jobs = self._size(cell.dataset).likely_seconds, {}
        model = _functions(cell.model)
        scorer = Key.of(code_key("imcb.study.jobs.scoring", *model), self._environment)
        settings = [self.config[key] for key in ("seed", "rounding", "score_runs", "on_error")]
        partition = self.partition(cell.dataset).key.digest
        shared = Key.of(self._script("choose_seeds"), partition, cell, scorer, settings)
        for label, every in divided(self.grid.series(cell), seconds):
            solvers = {s.variant.name: self._solver(s.variant, cell.model) for s in every}
            digests = {name: key.digest for name, key in solvers.items()}
            batch = Batch(cell, every, digests, scorer.digest, *settings)
            key = Key.of(shared, solvers, list(map(_described, every)))
            read = [series.rr_sets for series in every if series.rr_sets]
            shards = [shard for shard in self.shards(cell) if any(_meet(shard, r) for r in read)]
            jobs[key.short] = Solving(key, label, batch, shards)
        return jobs

    @cached_property
    def summaries(self) -> Key:
        """The key of the whole grid."""
        jobs = [key.digest for key in self._keys]
        argument = self.argument.digest if self.argued_on else None
        known = self.config, self.datasets.digest, jobs, argument, self._commits
        return Key.of(self._script("collect_results"), known)

    @cached_property
    def argued_on(self) -> list[str]:
        """The datasets for the experiments on the paper's argument, or none if they do not run.

        They run in a study that includes the whole default grid, and so add at most a tenth to it.
        """
        names = [name for name, source in PUBLISHED.items() if source.number < 3]
        if any(name not in self.grid.datasets for name in names):
            return []
        default = load_config()
        whole = all(entry in self.config["algorithms"] for entry in default["algorithms"]) and all(
            _includes(self.grid.datasets.get(entry["name"]), entry) for entry in default["datasets"]
        )
        return names if whole else []

    @cached_property
    def argument(self) -> Key:
        """The key of argument.csv."""
        # The experiments call these two by name, so no import leads to them.
        solvers = _functions(*(ALGORITHMS[name].function for name in ("imcb", "greedy")))
        partitions = [self.partition(name).key.digest for name in self.argued_on]
        return Key.of(self._script("measure_argument", *solvers), partitions, self.config["seed"])

    def reporting(self, script: str) -> Key:
        """Key a part of the report."""
        own = [code_key(self.notebook)] if script == "render_report" else []
        look = [folder_key(PACKAGE / "study" / "report"), folder_key(PACKAGE / "output" / "kit")]
        return Key.of(self._script(script), self.summaries.digest, look, own)

    @property
    def notebook(self) -> Path:
        return Path(self.config["report"] or NOTEBOOK).absolute()

    def collecting(self, command: str) -> Collecting:
        shards = (self.shard(cell, part) for cell in self.grid.cells for part in self.shards(cell))
        in_use = {key.short for key in (*self._keys, *shards)}
        return Collecting(self.summaries, self.grid, self._provenance(command), in_use)

    def _provenance(self, command: str) -> dict[str, Any]:
        every = Key.of(self._keys, self.reporting("plot_figures"), self.reporting("render_report"))
        inputs: dict[str, str] = {}
        for path in map(Path, users_files(read := Key.of(self._keys))):
            name = input_name(path)
            inputs[f"{name} ({len(inputs)})" if name in inputs else name] = read.files[str(path)]
        known = {"key": self.summaries.digest, **self._commits, "command": command}
        return {**known, "inputs": inputs, "libraries": list(every.libraries)}

    @cached_property
    def _keys(self) -> list[Key]:
        parts = self.network, self.partition
        keys = [part(name).key for name in self.grid.datasets for part in parts]
        return keys + [job.key for cell in self.grid.cells for job in self.solving(cell).values()]

    @cached_property
    def _commits(self) -> dict[str, Any]:
        return commits()

    def _script(self, name: str, *modules: str) -> Key:
        return Key.of(code_key(ROOT / "scripts" / f"{name}.py", *modules), self._environment)

    def _sampler(self, cell: Cell) -> Key:
        code = self._script("sample_rr_sets", *_functions(cell.model))
        stream = cell.sampling_seed(self.config["seed"])
        return Key.of(code, self.network(cell.dataset).key.digest, cell.model, stream)

    def _solver(self, variant: Variant, model: str) -> Key:
        """Key all that a variant's seeds depend on, but for the problem and the solver's keys."""
        function = variant.built_in.function if variant.built_in else variant.use
        code = code_key("imcb.study.jobs.solving.solver", *_functions(function, model))
        # A built-in algorithm's parameters are solver's keys, and so count with each run.
        own = None if variant.built_in else (variant.command, variant.parameters)
        files = [*map(file_key, variant.files), python_key(variant.command, variant.files)]
        return Key.of(code, self._environment, variant.use, own, files)

    def _size(self, name: str) -> Size:
        """Guess a network's size before it has been read. No result depends on the guess."""
        dataset = self.grid.datasets[name]
        if "network" in dataset:
            return Size.of_file(os.path.getsize(dataset["network"]))
        return Size(*PUBLISHED[dataset["entry"]].size) if dataset["entry"] in PUBLISHED else Size()


def _includes(dataset: Config | None, default: Config) -> bool:
    """Tell whether a dataset is read and divided as by default, and has all of the default's β."""
    if dataset is None or not set(dataset["beta"]) >= set(default["beta"]):
        return False
    return all(
        dataset.get(key) == default.get(key) for key in ("network", "group_by", *DATASET_AXES)
    )


def _functions(*names: str | None) -> Sequence[str]:
    return [name for name in names if name and ":" in name]


def _named(files: dict[str, str]) -> dict[str, Any]:
    """Key files by content and by name, since a name's ending can decide how a file is read."""
    return {role: (Path(path).name, file_key(path)) for role, path in files.items()}


def _described(series: Series) -> list[Any]:
    variant, replicates = series.variant, (series.replicates.start, series.replicates.stop)
    return [variant.name, variant.timeout, series.settings, series.budgets, replicates]


def _meet(first: range, second: range) -> bool:
    return first.start < second.stop and second.start < first.stop
