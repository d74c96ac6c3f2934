"""Running the workflow as a user does, on studies small enough for a test."""

import csv
import os
import re
import subprocess
import sys
from pathlib import Path

import yaml

ROOT = Path(__file__).parents[1]
TINY = {
    "name": "tiny",
    "datasets": ["karate-club"],
    "beta": [0.1],
    "models": ["ic"],
    "algorithms": ["imcb", "greedy", "greedy-total", "random"],
    "replicates": 2,
    "epsilon": 0.05,
    "score_runs": 500,
}
RUNS = "results/tiny/runs.csv"
SAME_BYTES = (
    *("runs.csv", "coverage.csv", "paths.csv", "budgets.csv"),
    *("datasets.csv", "sweeps.csv", "failures.csv"),
)


def environment(**extra):
    """Offline, so that no test can reach the datasets' real addresses."""
    return {**os.environ, "IMCB_OFFLINE": "1", **{key: str(value) for key, value in extra.items()}}


def write_config(folder, **changes):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "study.yaml").write_text(yaml.safe_dump({**TINY, **changes}), encoding="utf-8")


def run(command, folder, expect=0, **variables):
    """Return all that the command printed."""
    done = subprocess.run(
        list(map(str, command)),
        cwd=folder,
        env=environment(**variables),
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    assert done.returncode == expect, done.stdout
    return done.stdout


def snakemake_command(*arguments, root=ROOT, cores=2):
    return [
        *(sys.executable, "-m", "snakemake", *arguments),
        *("--snakefile", root / "Snakefile", "--cores", str(cores), "--configfile", "study.yaml"),
    ]


def snakemake(folder, *arguments, root=ROOT, cores=2, expect=0):
    command = snakemake_command(*arguments, root=root, cores=cores)
    return run(command, folder, expect, PYTHONPATH=root / "src")


def reproduce(folder, *arguments, root=ROOT, expect=0):
    command = [sys.executable, "-m", "imcb", "reproduce", *arguments, "--configfile", "study.yaml"]
    return run(command, folder, expect, PYTHONPATH=root / "src")


def jobs(output):
    """The messages of the jobs that ran, or that a dry run would run."""
    return sorted(re.findall(r"^Job \d+: (.*)$", output, re.MULTILINE))


def to_compute(output):
    """The number of runs that a study has announced."""
    (line,) = re.findall(r"^The grid has .*", output, re.MULTILINE)
    return int("".join(re.findall(r"(\d+) to compute", line)) or 0)


def rows(path):
    with open(path, encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def result_bytes(folder):
    return {name: (folder / "results/tiny" / name).read_bytes() for name in SAME_BYTES}
