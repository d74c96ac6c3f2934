# The config, the paths, and the functions that the rules share.
#
# One thing decides what runs. The plan gives every job a key, and the job's receipt records that key
# and a digest of each output. A job runs unless its receipt is there, and true. Snakemake may start
# one for reasons of its own too, such as a file's date, and that job then finds its runs in the store.

import os
import re
import sys
import time
from pathlib import Path

from imcb.errors import InputError
from imcb.study.datasets.sources import KNOWN
from imcb.study.entries import slug
from imcb.study.jobs.job import SCHEDULER, reasons_for_failure, warnings_given
from imcb.study.jobs.provenance import command_line
from imcb.study.plan import Plan
from imcb.study.running import internals
from imcb.study.running.arguments import config_of
from imcb.study.running.locking import lock_study
from imcb.study.running.prerequisites import announce, conda_file, require_data
from imcb.study.store import is_intact

try:
    config = config_of(workflow, config)
    if internals.starts_jobs(workflow):
        lock_study(Path("results", config["name"]).absolute())
except InputError as error:
    print(f"Error: {error}", file=sys.stderr)
    sys.exit(2)

PLAN = Plan(config, pinned=internals.uses_conda(workflow))
DATASETS = {slug(name): name for name in PLAN.grid.datasets}
CELLS = {(slug(cell.dataset), slug(cell.model)): cell for cell in PLAN.grid.cells}

# Rules name each other's files by these patterns, to which a module's `prefix` is added just once.
RESULTS = f"results/{config['name']}"
REPORT = f"reports/{config['name']}.html"
RECEIPTS = f"{RESULTS}/receipts"
JOBS = f"{RESULTS}/jobs"
LOGS = f"logs/{config['name']}"
STARTED = time.time()

os.environ[SCHEDULER] = str(os.getpid())
internals.quote_interpreter()


wildcard_constraints:
    source="|".join(map(re.escape, KNOWN)),
    dataset=r"[\w.~-]+",
    model=r"[\w.-]+",
    batch=r"[\w.-]+",
    first=r"\d+",
    stop=r"\d+",
    key="[0-9a-f]{12}",


onstart:
    internals.allow_any_dates(workflow)
    require_data(w.source for w in internals.pending_wildcards(workflow, "retrieve_dataset"))
    announce(PLAN, bool(internals.pending_wildcards(workflow, "choose_seeds")))


onsuccess:
    for warning in warnings_given(Path("logs"), STARTED):
        print(f"Warning: {warning}", file=sys.stderr)


onerror:
    for reason in reasons_for_failure(Path("logs"), STARTED):
        print(f"Error: {reason}", file=sys.stderr)


def conda_env(wildcards):
    """Name an environment only under --sdm conda, since naming one makes conda a requirement."""
    return conda_file() if internals.uses_conda(workflow) else None


def receipt_of(rule, wildcards):
    return getattr(rules, rule).output.receipt.format(**wildcards)


def unless_current(rule, key_of):
    """Return an input function that adds no file, but makes a job run if its receipt is not true."""

    def check(wildcards):
        outputs = [path.format(**wildcards) for path in getattr(rules, rule).output]
        # If all are missing, Snakemake makes them anyway, and only if a later job needs them.
        if internals.plans_the_study(workflow) and any(map(os.path.exists, outputs)):
            if not is_intact(receipt_of(rule, wildcards), key_of(wildcards).digest):
                internals.force(workflow, receipt_of(rule, wildcards))
        return []

    return check


def own_files(paths):
    """Declare the user's files. Their content is in the key, so their dates need not count.

    Snakemake takes braces for a wildcard, so a script gets a path with braces from the plan alone.
    """
    return [ancient(path) for path in map(os.path.abspath, paths) if "{" not in path]


def cell_of(wildcards):
    return CELLS[wildcards.dataset, wildcards.model]
