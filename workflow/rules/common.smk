# The config, the paths, and the functions that the rules share.

import re
import shlex
import sys
import time
from pathlib import Path

from snakemake.settings.types import DeploymentMethod

from imcb.errors import InputError
from imcb.network.communities import METHODS
from imcb.solvers.registry import ALGORITHMS, find_algorithm
from imcb.study.config import load_config
from imcb.study.datasets.sources import PUBLISHED
from imcb.study.jobs.logs import failures
from imcb.study.jobs.runs import read_record
from imcb.study.locations import NOTEBOOK, PACKAGE, ROOT
from imcb.study.grid import Grid
from imcb.study.running import recovery
from imcb.study.running import resources as needs
from imcb.study.running.arguments import config_of
from imcb.study.running.digests import code_digest, file_digest, folder_digest
from imcb.study.running.prerequisites import conda_file, require_data

try:
    if workflow.modifier.is_main_snakefile():
        config = config_of(workflow)
    else:
        config = load_config([], config, "the module's config")
except InputError as error:
    print(f"Error: {error}", file=sys.stderr)
    sys.exit(2)

GRID = Grid(config)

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
SEEDS = f"{JOBS}/{CELL}/seeds-{{batch}}.json"
SCORES = f"{JOBS}/{CELL}/scores.json"
KERNELS = f"{JOBS}/kernels.done"
STARTED = time.time()

if workflow.is_main_process and not workflow.output_settings.dryrun:
    recovery.clear_dead_runs()

# Snakemake puts the interpreter's path into shell commands as it is, spaces and all.
if Path(sys.executable).exists():
    sys.executable = shlex.quote(sys.executable)


wildcard_constraints:
    dataset="|".join(map(re.escape, GRID.datasets)),
    model=r"[\w.-]+",
    batch=r"[\w.-]+",
    shard=r"\d+",


onstart:
    recovery.register_run(workflow.persistence, [RESULTS, "resources", "reports"])
    if not workflow.touch:
        jobs = workflow.dag.needrun_jobs()
        require_data(job.wildcards.dataset for job in jobs if job.name == "retrieve_dataset")


onerror:
    for reason in failures(Path("logs"), STARTED):
        print(f"Error: {reason}", file=sys.stderr)


def conda_env(wildcards):
    """Merely naming an environment would make conda a requirement."""
    wanted = DeploymentMethod.CONDA in workflow.deployment_settings.deployment_method
    return conda_file() if wanted else None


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
    """A user's file is no rule's input: its content counts, not its date, and it may be named {x}."""
    path = dataset_of(wildcards).get(key)
    return None if path is None or path in METHODS else file_digest(path)


def batches_of(wildcards):
    return GRID.batches(wildcards.dataset, wildcards.model)


def runs_of(wildcards):
    return batches_of(wildcards)[wildcards.batch]


def sets_to_draw(wildcards):
    if "shard" in wildcards.keys():
        return GRID.shards(wildcards.dataset)[int(wildcards.shard)]
    return range(GRID.rr_set_count(wildcards.dataset))


def sets_named(stem):
    return {"sets": f"{JOBS}/{CELL}/{stem}.npz", "seconds": f"{JOBS}/{CELL}/{stem}.seconds"}


def shard_files(wildcards, name):
    shards = range(len(GRID.shards(wildcards.dataset)))
    return expand(sets_named("shard-{shard}")[name], shard=shards, **wildcards)


def sampled_sets(wildcards):
    """The RR-T-sets of a batch that reads any, merged from shards if there are several."""
    if not any(find_algorithm(run.algorithm).rr_sets for run in runs_of(wildcards)):
        return {}
    stem = "merged" if len(GRID.shards(wildcards.dataset)) > 1 else "rr-sets"
    return {name: path.format(**wildcards) for name, path in sets_named(stem).items()}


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
    size, runs = size_of(wildcards), len(runs_of(wildcards))
    if wildcards.batch == "greedy":
        return size.greedy(max(dataset_of(wildcards)["beta"]), config["greedy_runs"], runs)
    if wildcards.batch == "certified":
        return size.certified(config["max_memory"], runs)
    return size.solving_on_sets(bytes_of([input.sets] if "sets" in input.keys() else []), runs)


def scoring_need(wildcards, input):
    runs = sum(map(len, batches_of(wildcards).values()))
    return size_of(wildcards).scoring(config["score_runs"], runs)


def summary_need(wildcards, input):
    return needs.summarising(bytes_of(input))


def threads_for(need):
    return lambda wildcards, input: need(wildcards, input).threads


def memory_for(need):
    return lambda wildcards, input, attempt: need(wildcards, input).mem_mb(attempt)


def minutes_for(need):
    return lambda wildcards, input, attempt: need(wildcards, input).minutes(attempt)


def rule_graph():
    """Pairs of rules where the first feeds the second, whatever this run's targets are."""
    pairs, seen = set(), set()
    waiting = [(path, None) for path in rules.all.input]
    while waiting:
        path, reader = waiting.pop()
        for maker in workflow.rules:
            if maker.is_producer(path):
                pairs.add((maker.name, reader))
                if path not in seen:
                    seen.add(path)
                    inputs = maker.expand_input(maker.get_wildcards(path))[0]
                    waiting.extend((needed, maker.name) for needed in inputs)
    return sorted([maker, reader] for maker, reader in pairs if reader)
