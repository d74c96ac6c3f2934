# The config, the paths, and the functions that the rules share.

import re
import sys
import time
from functools import cache
from pathlib import Path

from imcb.errors import InputError
from imcb.network.communities import METHODS
from imcb.solvers.registry import ALGORITHMS
from imcb.study.batches import Batch, plan_batches, slug
from imcb.study.datasets.sources import PUBLISHED
from imcb.study.grid import Grid
from imcb.study.jobs.logs import failures
from imcb.study.jobs.runs import read_record
from imcb.study.locations import NOTEBOOK, PACKAGE, ROOT
from imcb.study.running import internals, recovery
from imcb.study.running import resources as needs
from imcb.study.running.arguments import config_of
from imcb.study.running.digests import code_digest, file_digest, folder_digest
from imcb.study.running.prerequisites import conda_file, require_data

try:
    config = config_of(workflow, config)
except InputError as error:
    print(f"Error: {error}", file=sys.stderr)
    sys.exit(2)

GRID = Grid(config)
CELLS = [{"dataset": dataset, "model": slug(model)} for dataset, model in GRID.cells()]

# Rules name each other's files by these patterns, to which a module's `prefix` is added just once.
RESULTS = f"results/{config['name']}"
REPORT = f"reports/{config['name']}.html"
JOBS = f"{RESULTS}/jobs"
LOGS = f"logs/{config['name']}"
CELL = "{dataset}/{model}"
EDGES = "resources/datasets/{dataset}.csv"
NETWORK = f"{RESULTS}/networks/{{dataset}}.npz"
COMMUNITIES = f"{RESULTS}/communities/{{dataset}}.csv"
FACTS = f"{JOBS}/{{dataset}}/facts.json"
PARTITION = f"{JOBS}/{{dataset}}/partition.npz"
SEEDS = f"{JOBS}/{CELL}/seeds/{{batch}}.json"
SCORES = f"{JOBS}/{CELL}/scores.json"
KERNELS = f"{JOBS}/kernels.done"
STARTED = time.time()

if internals.starts_jobs(workflow):
    recovery.clear_dead_runs()
internals.quote_interpreter()


wildcard_constraints:
    dataset="|".join(map(re.escape, GRID.datasets)),
    model=r"[\w.-]+",
    batch=r"[\w.+~/-]+",
    first=r"\d+",
    stop=r"\d+",
    size=r"\d+",


onstart:
    recovery.register_run(internals.lock_files(workflow), [RESULTS, "resources", "reports"])
    require_data(w.dataset for w in internals.pending_wildcards(workflow, "retrieve_dataset"))


onerror:
    for reason in failures(Path("logs"), STARTED):
        print(f"Error: {reason}", file=sys.stderr)


def conda_env(wildcards):
    """Name an environment only under --sdm conda, since naming one makes conda a requirement."""
    return conda_file() if internals.uses_conda(workflow) else None


def code(script, *names):
    """Digest a script, what it imports, and the named models and algorithms."""
    functions = [ALGORITHMS[name].function if name in ALGORITHMS else name for name in names]
    functions = sorted({function for function in functions if ":" in function})
    return code_digest(ROOT / "scripts" / f"{script}.py", *functions)


def report_code(script):
    return code(script), folder_digest(PACKAGE / "study" / "report")


def dataset_of(wildcards):
    return GRID.datasets[wildcards.dataset]


def retrieved_edges(wildcards):
    return [] if "network" in dataset_of(wildcards) else EDGES.format(**wildcards)


def own_digest(wildcards, key):
    """Digest a user's file. As an input, its date would count, and braces in its name would fail."""
    path = dataset_of(wildcards).get(key)
    return None if path is None or path in METHODS else file_digest(path)


@cache
def batches_of(dataset, model):
    """List the batches that hold the runs of a dataset and model: finished ones, and new ones."""
    seeds = rules.choose_seeds.output.seeds.format(dataset=dataset, model=model, batch="{batch}")
    return plan_batches(
        GRID.runs(dataset, GRID.model(model)),
        glob_wildcards(seeds).batch,
        likely_size(dataset).likely_seconds,
        config["shard_size"],
    )


def seed_files(wildcards):
    return [SEEDS.format(**wildcards, batch=batch.name) for batch in batches_of(**wildcards)]


def likely_size(dataset):
    """Guess a network's size before it has been read. Only the batching depends on the guess."""
    entry = GRID.datasets[dataset]
    if "network" in entry:
        return needs.Size.of_file(bytes_of([entry["network"]]))
    return needs.Size(*PUBLISHED[dataset].size) if dataset in PUBLISHED else needs.Size()


def runs_of(wildcards):
    return Batch.named(wildcards.batch).runs(wildcards.dataset, GRID.model(wildcards.model))


def is_greedy(wildcards):
    return Batch.named(wildcards.batch).algorithms[0] in ("greedy", "greedy-total")


def solving_code(model, batch):
    return code("choose_seeds", GRID.model(model), *batch.algorithms)


def code_of_runs():
    """Digest the code behind every run of the study."""
    names = [*config["models"], *config["algorithms"]]
    return code("choose_seeds", *names), code("score_seeds", *config["models"])


def sets_named(stem):
    """Name a file of the RR sets from `first` up to `stop`, and one for the time they took."""
    stem = f"{JOBS}/{CELL}/rr-sets/{{first}}-{{stop}}{stem}"
    return {"sets": f"{stem}.npz", "seconds": f"{stem}.seconds"}


def sets_to_draw(wildcards):
    return range(int(wildcards.first), int(wildcards.stop))


def shard_files(wildcards, name):
    every, size = sets_to_draw(wildcards), int(wildcards.size)
    cell = {"dataset": wildcards.dataset, "model": wildcards.model}
    return [
        sets_named("-shard")[name].format(**cell, first=first, stop=min(first + size, every.stop))
        for first in every[::size]
    ]


def sampled_sets(wildcards):
    """Name the RR sets of a batch that reads any. A file on disk serves at any `shard_size`."""
    wanted = Batch.named(wildcards.batch).rr_sets
    if not wanted:
        return {}
    place = {**wildcards, "first": wanted.start, "stop": wanted.stop}
    merged = glob_wildcards(rules.merge_rr_sets.output.sets.format(**place, size="{size}")).size
    whole = Path(rules.sample_rr_sets.output.sets.format(**place)).exists()
    if whole or (not merged and len(wanted) <= config["shard_size"]):
        files = sets_named("")
    else:
        files = sets_named(f"-by-{min(merged, default=config['shard_size'])}")
    return {name: path.format(**place) for name, path in files.items()}


def bytes_of(paths):
    return sum(Path(path).stat().st_size for path in paths if Path(path).exists())


def size_of(wildcards):
    path = Path(rules.build_network.output.facts.format(dataset=wildcards.dataset))
    facts = read_record(path) if path.exists() else {}
    return needs.Size(facts.get("nodes", 0), facts.get("arcs", 0))


def reading_need(wildcards, input):
    path = Path(dataset_of(wildcards).get("network") or input.edges)
    packed = path.suffix.lower() in (".gz", ".tgz", ".bz2", ".xz", ".zip", ".xlsx")
    return needs.reading(bytes_of([path]), packed)


def detecting_need(wildcards, input):
    return size_of(wildcards).communities(GRID.grouping(wildcards.dataset)["communities"])


def sampling_need(wildcards, input):
    return size_of(wildcards).sampling(len(sets_to_draw(wildcards)))


def merging_need(wildcards, input):
    return needs.copying(bytes_of(input))


def solving_need(wildcards, input):
    sets = [input.sets] if "sets" in input.keys() else []
    return size_of(wildcards).solving(runs_of(wildcards), bytes_of(sets))


def scoring_need(wildcards, input):
    runs = GRID.runs(wildcards.dataset, GRID.model(wildcards.model))
    return size_of(wildcards).scoring(config["score_runs"], len(runs))


def summary_need(wildcards, input):
    return needs.summarising(bytes_of(input))


def threads_for(need):
    return lambda wildcards, input: need(wildcards, input).threads


def memory_for(need):
    return lambda wildcards, input, attempt: need(wildcards, input).mem_mb(attempt)


def minutes_for(need):
    return lambda wildcards, input, attempt: need(wildcards, input).minutes(attempt)


def rule_graph():
    """List the pairs of rules where the first feeds the second, whatever this run's targets are."""
    pairs, makers = set(), {}
    waiting = [(path, None) for path in rules.all.input]
    while waiting:
        path, reader = waiting.pop()
        if path not in makers:
            makers[path] = dict(internals.producers(workflow, path))
            waiting += [(file, rule) for rule, files in makers[path].items() for file in files]
        pairs.update((maker, reader) for maker in makers[path])
    return sorted([maker, reader] for maker, reader in pairs if reader)
