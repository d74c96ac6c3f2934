"""A study's jobs. Each file of a job has a key in its path, so one that exists is current.

A key is a function of the config, the user's files and our code. The user's own code is the one
exception, since what it reads is known only afterwards. The key of such a job ends in a random
token, and the token of an existing file is used again only while all that it read is unchanged.
"""

import json
import os
import secrets
import shutil
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from pathlib import Path
from typing import Any, NamedTuple

from imcb.study.config.algorithms import Config, module_origin
from imcb.study.config.catalogue import PAPERS, PUBLISHED, PUBLISHED_GROUPS, Published, source_of
from imcb.study.config.layer import READER_KEYS, WITHOUT_A_FILE
from imcb.study.config.loading import load_config
from imcb.study.config.naming import slug
from imcb.study.config.variants import DATASET_AXES, Variant, text_of
from imcb.study.plan import mentions
from imcb.study.plan.batching import divided
from imcb.study.plan.code import Code, code_of, workflow_digest
from imcb.study.plan.files import Files, is_environment
from imcb.study.plan.grid import Grid
from imcb.study.plan.reads import LOADER, Sources, UserCode, folders_in_quotes, is_source
from imcb.study.plan.resources import Size
from imcb.study.plan.runs import Cell, Series
from imcb.study.plan.stored import Batch
from imcb.study.store import intact_body, key_of

KEY_PATTERN = r"[0-9a-f]{16}(-[0-9a-f]{8})?"
_MOST_SHARD_ENTRIES = 10**8  # a job loads a whole shard, even to read a few of its sets
_ARGUMENTS_OF_A_MODEL = 4
_DRAWINGS = (".pdf", ".png", ".svg", ".eps", ".html")
_HEURISTICS = ("imcb.solvers.paper.", "imcb.solvers.heuristics:")


@dataclass(frozen=True)
class Job:
    """What a rule's script is told of the plan."""

    key: str
    name: str  # the path of its files under jobs/, up to the key
    task: Any = None  # what it is to do, in the form that its script takes
    own_files: Mapping[str, str | None] = field(default_factory=dict)  # the user's, with digests
    code: tuple[Code, ...] = ()
    runs_user_code: bool = False

    @property
    def watched(self) -> dict[str, str | None]:
        """The digests of the files that must not change while it runs, or its key would lie."""
        ours = {path: known for code in self.code for path, known in code.files.items()}
        return {**ours, **self.own_files}


class Checks(NamedTuple):
    """What can be checked only by reading the networks, or by importing the user's code."""

    demands: dict[str, tuple[int, bool]]  # each dataset's largest total, and whether it needs LT
    calls: list[tuple[str, str, int, list[str]]]  # the config's key, and what `check_call` takes
    folders: list[str]


def _job(name: str, stages: list[str], parts: Any, task: Any = None, **more: Any) -> Job:
    code = tuple(map(code_of, dict.fromkeys(stages)))
    # A file's name counts beside its content, since its ending can decide how it is read.
    own = [(Path(path).name, known) for path, known in more.get("own_files", {}).items()]
    key = key_of(name, [_code_key(stage) for stage in stages], parts, own)
    return Job(key[:16], name, task, code=code, **more)


@cache
def _code_key(stage: str) -> str:
    return key_of(code_of(stage).key(), workflow_digest("scripts/*.py"))


class Plan:
    """The jobs of a study whose results go to the folder `results`."""

    def __init__(self, config: Config, results: Path) -> None:
        self.config, self.grid, self.results = config, Grid(config), results
        self.files = Files(results.parent)
        self.datasets = {slug(name): dataset for name, dataset in self.grid.datasets.items()}
        self.cells = {(slug(cell.dataset), slug(cell.model)): cell for cell in self.grid.cells}
        self.published = [
            n for n, d in self.datasets.items() if isinstance(source_of(d), Published)
        ]
        self._stems: dict[tuple[str, str], str] = {}
        # A job on a cluster asks for a small part of the plan, so the parts are made on demand.
        for name in ("network", "partition", "shards", "batches", "_solver", "_size"):
            setattr(self, name, cache(getattr(self, name)))

    def stem(self, job: Job) -> str:
        """Return the path of a job's files under jobs/, without their endings."""
        stem = f"{job.name}.{job.key}"
        if job.runs_user_code and (job.name, job.key) not in self._stems:
            folder, name = os.path.split(stem)
            written = sorted((self.results / "jobs" / folder).glob(f"{name}-*.jsonl"))
            tokens = (path.stem.rpartition("-")[2] for path in written if self._is_current(path))
            self._stems[job.name, job.key] = f"{stem}-{next(tokens, secrets.token_hex(4))}"
        return self._stems.get((job.name, job.key), stem)

    def path(self, job: Job, ending: str) -> Path:
        return self.results / "jobs" / f"{self.stem(job)}.{ending}"

    def download(self, name: str) -> Job:
        """Plan the job that obtains the files of a published dataset."""
        dataset = self.datasets[name]
        source = PUBLISHED[dataset["entry"]]
        sources = [source, *([source.groups] if dataset["communities"] == PUBLISHED_GROUPS else [])]
        return _job(f"{name}/source", [], repr(sources), sources)

    def network(self, name: str) -> Job:
        """Plan the job that reads a dataset, which is named here as in paths."""
        dataset = self.datasets[name]
        keys = ("entry", "direction", "weights", "node_column", "confirm", "use", "parameters")
        task = {key: dataset[key] for key in (*keys, *READER_KEYS) if key in dataset}
        if dataset["weights"] not in ("column", "counts"):  # another of its variants reads that
            task.pop("weight_column", None)
        files: Config = {key: dataset[key] for key in ("network", "nodes") if key in dataset}
        if use := dataset.get("use"):
            words = list(map(text_of, dataset["parameters"].values()))
            task["code"] = UserCode(LOADER + dataset["entry"], words, dataset.get("files"))
            task |= {"seed": self.config["seed"], "origin": self._origin(use)}
        parts = task, list(files), repr(source_of(dataset))
        task = {**task, **files, "folders": self.config["config_folders"]}
        own = self._digests(*files.values())
        return _job(
            f"{name}/network", ["reading"], parts, task, own_files=own, runs_user_code=bool(use)
        )

    def partition(self, name: str) -> Job:
        """Plan the job that finds a dataset's communities, and reads its budgets."""
        dataset = self.datasets[name]
        how = dataset.get("group_by") or dataset["communities"]
        task: Config = {
            key: dataset[key] for key in ("entry", "encoding", "confirm") if key in dataset
        }
        task["seed"] = self.config["seed"] if how == "leiden" else 0
        files = {"budgets": dataset["budgets"]} if "budgets" in dataset else {}
        if isinstance(how, str) and how not in WITHOUT_A_FILE:
            files["communities"] = how
        else:
            task["communities"] = how
        parts, own = (
            (self.stem(self.network(name)), task, list(files)),
            self._digests(*files.values()),
        )
        return _job(f"{name}/partition", ["reading"], parts, task | files, own_files=own)

    @cached_property
    def check(self) -> Job:
        """Plan the job that checks the grid against the networks and the user's functions."""
        demands = {
            dataset["name"]: (max(dataset["total"], default=0), (name, "lt") in self.cells)
            for name, dataset in self.datasets.items()
        }
        own = {v.method: v for v in self.grid.variants if v.use and not v.built_in}
        calls = [("algorithms", str(v.use), 1, list(v.parameters)) for v in own.values()]
        models = {cell.model for cell in self.grid.cells if ":" in cell.model}
        calls += [("models", model, _ARGUMENTS_OF_A_MODEL, []) for model in sorted(models)]
        task = Checks(demands, calls, self.config["config_folders"])
        partitions = [self.partition(name).key for name in self.datasets]
        return _job("checked", ["gathering"], (task, partitions), task)

    @cached_property
    def kernels(self) -> Job:
        return _job("kernels", ["proving"], None)

    def shards(self, cell: Cell) -> dict[range, Job]:
        """Divide the RR sets that the cell's built-in algorithms share among files."""
        if ":" in cell.model:  # the user's code runs only where its reads are traced
            return {}
        needed = max((series.rr_sets.stop for series in self.grid.series(cell)), default=0)
        fitting = max(1, int(_MOST_SHARD_ENTRIES / self._size(cell.dataset).set_size))
        size, stream = (
            min(self.config["shard_size"], fitting),
            cell.sampling_seed(self.config["seed"]),
        )
        network, jobs = self.stem(self.network(slug(cell.dataset))), {}
        for first in range(0, needed, size):
            numbers = range(first, min(first + size, needed))
            name = f"{_folder(cell)}/rr-sets/{numbers.start}-{numbers.stop}"
            jobs[numbers] = _job(
                name, ["simulating"], (network, stream), (cell.model, numbers, stream)
            )
        return jobs

    def batches(self, cell: Cell) -> dict[str, Job]:
        """Plan the jobs that choose and score the cell's seeds, by their labels."""
        files = self.grid.datasets[cell.dataset].get("model_files", {}).get(cell.model)
        model = UserCode(cell.model, (), files) if ":" in cell.model else None
        settings = [self.config[key] for key in ("seed", "rounding", "score_runs", "on_error")]
        partition, folders = self.partition(slug(cell.dataset)).key, self.config["config_folders"]
        shared, jobs = (partition, cell, model, model and self._origin(cell.model), settings), {}
        for label, every in divided(
            self.grid.series(cell), self._size(cell.dataset).likely_seconds
        ):
            variants = list(dict.fromkeys(series.variant for series in every))
            solvers = {v.name: (code_of(_stage(v)), self._solver(v)) for v in variants}
            scorer = code_of("simulating")
            batch = Batch(cell, every, solvers, scorer, model, partition, folders, *settings)
            stages = ["gathering", "simulating", *sorted(set(map(_stage, variants)))]
            entries = [
                (v.name, self._solver(v), v.files, v.timeout, v.memory, v.nested) for v in variants
            ]
            parts = shared, entries, list(map(_described, every))
            own = bool(model) or not all(variant.built_in for variant in variants)
            jobs[label] = _job(f"{_folder(cell)}/{label}", stages, parts, batch, runs_user_code=own)
        return jobs

    def shards_of(self, batch: Batch) -> dict[range, Job]:
        read = {series.rr_sets for series in batch.series}
        return {
            shard: job
            for shard, job in self.shards(batch.cell).items()
            if any(shard.start < sets.stop and sets.start < shard.stop for sets in read)
        }

    def shard_files(self, batch: Batch) -> dict[range, Path]:
        return {numbers: self.path(job, "npz") for numbers, job in self.shards_of(batch).items()}

    @cached_property
    def all_batches(self) -> list[Job]:
        return [job for cell in self.grid.cells for job in self.batches(cell).values()]

    @cached_property
    def argued_on(self) -> list[str]:
        """The datasets for the experiments on the paper's argument, or none if they do not run.

        They run in a study that includes the whole default grid, and so add at most a tenth to it.
        """
        names = [name for name, source in PAPERS.items() if source.number < 3]
        if any(name not in self.grid.datasets for name in names):
            return []
        default = load_config()
        whole = all(entry in self.config["algorithms"] for entry in default["algorithms"]) and all(
            _includes(self.grid.datasets.get(entry["name"]), entry) for entry in default["datasets"]
        )
        return names if whole else []

    @cached_property
    def argument(self) -> Job:
        partitions = [self.partition(name).key for name in self.argued_on]
        task = self.argued_on, self.config["seed"]
        return _job("argument", ["argument"], (partitions, task), task)

    def summaries(self, commits: Mapping[str, Any], command: Sequence[str]) -> Job:
        """Plan the job that gathers the whole grid. The arguments go into its provenance."""
        read = [part(name) for name in self.datasets for part in (self.network, self.partition)]
        jobs = [*read, *self.all_batches, *([self.argument] if self.argued_on else [])]
        own = {path: known for job in read for path, known in job.own_files.items()}
        parts = self.config, commits, list(map(self.stem, jobs))
        task = self.grid, {**commits, "command": command}
        return _job("summaries", ["gathering"], parts, task, own_files=own)

    def report(self, summaries: str) -> Job:
        """Plan the job that renders the summaries with this key."""
        notebook = self.config["report"]
        # A user's notebook may import modules, and read files and other studies. It may also write
        # files, so only its code must stay unchanged while it runs.
        named = mentions.with_mentioned([os.path.relpath(notebook)]) if notebook else []
        studies = (
            os.path.join(word, "provenance.json") for p in named for word in mentions.in_code(p)
        )
        read = {*named, *folders_in_quotes(named, self.files), *filter(os.path.isfile, studies)}
        own_results = os.path.join(os.path.relpath(self.results), "")
        read = {p for p in read if not (p.startswith(own_results) or p.endswith(_DRAWINGS))}
        own = self._digests(*filter(None, [notebook]), *filter(is_source, named))
        parts = summaries, workflow_digest("reports/*.ipynb"), self._digests(*read)
        return _job(f"report.{summaries}", ["report"], parts, notebook, own_files=own)

    def _is_current(self, path: Path) -> bool:
        """Tell whether all that the user's code read for this file of a job is unchanged."""
        body = intact_body(path)
        return bool(body) and not any(
            Sources([UserCode(*part) for part in code], self.files).change_since(reads)
            for code, reads in json.loads(body or "")["reads"]
        )

    def _solver(self, variant: Variant) -> str:
        """Digest a variant's entry. A built-in algorithm's parameters count as a run's settings."""
        if variant.built_in:
            return key_of(variant.use)
        # A program on the PATH lies outside the user's folders, where a run's reads are recorded.
        where = shutil.which(variant.command[0]) if variant.command else None
        origin = self.files.digest(where) if where else self._origin(str(variant.use))
        return key_of(variant.use, variant.command, variant.parameters, variant.pooled, origin)

    def _origin(self, reference: str) -> str:
        """Say which of the modules of this name is meant, in the same words on every machine."""
        path = module_origin(reference, self.config["config_folders"])
        return "installed" if is_environment(path) else os.path.relpath(path)

    def _digests(self, *paths: str) -> dict[str, str | None]:
        return {path: self.files.digest(path) for path in paths}

    def _size(self, name: str) -> Size:
        """Guess a network's size before it has been read. No result depends on the guess."""
        dataset = self.grid.datasets[name]
        if "network" in dataset:
            return Size.of_file(os.path.getsize(dataset["network"]))
        return Size(*source.size) if isinstance(source := source_of(dataset), Published) else Size()


def _stage(variant: Variant) -> str:
    if algorithm := variant.built_in:
        return "heuristic" if algorithm.function.startswith(_HEURISTICS) else "proving"
    return "program" if variant.command else "function"


def _folder(cell: Cell) -> str:
    return f"{slug(cell.dataset)}/{slug(cell.model)}"


def _includes(dataset: Config | None, default: Config) -> bool:
    """Tell whether a dataset is read and divided as by default, and has all of the default's β."""
    if dataset is None or not set(dataset["beta"]) >= set(default["beta"]):
        return False
    keys = ("network", "use", "group_by", *DATASET_AXES)
    return all(dataset.get(key) == default.get(key) for key in keys)


def _described(series: Series) -> list[Any]:
    replicates = series.replicates.start, series.replicates.stop
    return [series.variant.name, series.settings, series.budgets, replicates]
