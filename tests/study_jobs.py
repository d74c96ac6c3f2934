"""Running a study's jobs in this process, as Snakemake would, up to the records of its runs."""

import os
from pathlib import Path

from imcb.study.config.loading import load_config
from imcb.study.jobs.batch import Worker
from imcb.study.jobs.preparing import find_communities, read_dataset
from imcb.study.plan.files import Files
from imcb.study.plan.jobs import Plan
from imcb.study.plan.stored import StoredRuns
from imcb.study.store import Store

RESULTS = Path("results/custom")
STUDY = {"datasets": ["karate-club"], "models": ["ic"], "total": [2], "replicates": 1}
STUDY |= {"score_runs": 50, "epsilon": 0.1, "on_error": "record"}


def plan_of(*algorithms, files=(), **keys):
    config = {**STUDY, "algorithms": list(algorithms) or ["degree"], **keys}
    if "beta" in keys:
        del config["total"]
    return Plan(load_config(files, config), RESULTS)


def prepared(plan):
    """Return the first dataset's network, its facts, its partition and its grouping."""
    name = next(iter(plan.datasets))
    network, facts = read_dataset(
        plan.network(name).task, RESULTS.parent, Path("logs/custom/j.log")
    )
    return network, facts, *find_communities(plan.partition(name).task, network, [])


def workers(*algorithms, **keys):
    plan = plan_of(*algorithms, **keys)
    network, _, partition, grouping = prepared(plan)
    stores = [Store(RESULTS / "store" / name) for name in ("runs", "failures")]
    (RESULTS / "store").mkdir(parents=True, exist_ok=True)
    for job in plan.all_batches:
        stored = StoredRuns(job.task, grouping, *stores, Files(RESULTS.parent))
        missing = plan.shard_files(job.task)  # so they are drawn
        yield Worker(
            stored, network, partition, missing, lambda: None, Path("logs/custom/j.log"), 1
        )


def records(*algorithms, **keys):
    return [record for worker in workers(*algorithms, **keys) for record in worker.work()["runs"]]


def changes(*algorithms, **keys):
    """Say why runs are missing from the store: by the file that changed, or by "new"."""
    found = set()
    for stored in (worker.stored for worker in workers(*algorithms, **keys)):
        for chain in stored.batch.chains():
            if run := stored.settled(chain)[1]:
                found.add(stored.outdated.get(run.variant, "new"))
    return found


def write(files):
    """Write files that all have the same old date, so that only their content can tell an edit."""
    for name, text in files.items():
        path = Path(name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
        path.chmod(0o755 if text.startswith("#!") else 0o644)
        os.utime(path, (10**9, 10**9))
