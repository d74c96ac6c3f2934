# The config, and the paths and functions that the rules share.

import os
import sys
import time
from pathlib import Path

from imcb.study.config.loading import load_config
from imcb.study.launch.arguments import REQUEST, request_of
from imcb.study.launch.study import REPORT_FILES, refusing
from imcb.study.plan.jobs import KEY_PATTERN

# As a module of another workflow, the study gets its config from there and not from the command.
TOP = Path(str(workflow.current_basedir)).parents[1]
IS_MODULE = Path(workflow.main_snakefile) not in (TOP / "Snakefile", TOP / "workflow/Snakefile")

with refusing():
    START = None if IS_MODULE else Path(workflow.rundir)
    ASKED = request_of(sys.argv[1:], config, workflow.configfiles, START)
    config = load_config(
        ASKED.files, ASKED.overrides, "the module's config" if IS_MODULE else "--config"
    )

RESULTS = f"results/{config['name']}"
PAGE = f"reports/{config['name']}.html"
JOBS = f"{RESULTS}/jobs"
LOGS = f"logs/{config['name']}"
ENVIRONMENT = "../envs/imcb.yaml"  # used under --sdm conda


envvars:
    REQUEST,


wildcard_constraints:
    dataset=r"[\w.~-]+",
    model=r"[\w.-]+",
    batch=r"[\w.-]+",
    first=r"\d+",
    stop=r"\d+",
    key=KEY_PATTERN,
    summaries=KEY_PATTERN,


# It defines STUDY and PLAN, which the functions below use.
include: "store.smk"


def file_of(job, ending):
    """Return the path of a file that one of the plan's jobs writes."""
    return f"{JOBS}/{PLAN.stem(job)}.{ending}"


def of_each_dataset(part, ending, datasets=PLAN.datasets):
    return lambda wildcards: [file_of(part(name), ending) for name in datasets]


def own_files(job):
    """Declare the user's files that a job reads. Their content is in its key, so no date counts.

    Snakemake refuses a file that is dated in the future, and takes braces for a wildcard. Those
    are left out here, since a script gets its paths from the plan.
    """
    paths = map(os.path.abspath, job.own_files)
    return [ancient(p) for p in paths if "{" not in p and os.path.getmtime(p) <= time.time()]


def downloads(dataset):
    return [PLAN.download(dataset)] if dataset in PLAN.published else []


def batch(wildcards):
    return PLAN.batches(PLAN.cells[wildcards.dataset, wildcards.model])[wildcards.batch]


def shard(wildcards):
    numbers = range(int(wildcards.first), int(wildcards.stop))
    return PLAN.shards(PLAN.cells[wildcards.dataset, wildcards.model])[numbers]


def awaited(job, earlier_jobs, ending):
    """Return the files that a job waits for, though they have no bearing on its result.

    Snakemake would run a finished job again if it had to make one of them for another job.
    """
    finished = PLAN.path(job, "jsonl").exists()
    needed = (one for one in earlier_jobs if not finished or PLAN.path(one, ending).exists())
    return [ancient(file_of(one, ending)) for one in needed]


def targets_within(*folders):
    """Return the command's targets among the figures and tables, which no rule can list ahead."""
    starts = tuple(f"{RESULTS}/{folder}/" for folder in folders)
    return sorted({word for word in sys.argv if word.startswith(starts)})
