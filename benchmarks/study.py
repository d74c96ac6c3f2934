"""The paper's study, a small one and some large grids, beside the same work in the last release.

Run it alone with `python -m benchmarks.study`. It measures what is committed, and takes about ten
minutes on 2 cores.
"""

import csv
import io
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import click
import networkx
import numpy as np
import yaml

from benchmarks.table import Row, figure, line
from benchmarks.timing import run_python
from imcb.study.datasets.download import data_folder

Config = dict[str, Any]

ROOT = Path(__file__).parents[1]
BASELINE = "af41f86"  # the last release
ONE_MORE_BETA: Config = {
    "name": "paper",
    "datasets": [
        "ca-netscience",
        {"name": "soc-wiki-Vote", "beta": [0.02, 0.04, 0.06, 0.08, 0.10, 0.12]},
        "ca-GrQc",
    ],
}
WIDE_GRID: Config = {
    "name": "wide",
    "datasets": [f"network-{number}.txt" for number in range(30)],
    "beta": [step / 100 for step in range(1, 21)],
    "replicates": {"default": 100},
}
SMALL_STUDY: Config = {"datasets": ["karate-club"], "algorithms": ["degree", "random"]}
TURNS = 5  # of the small study, after one that may compile
CURVE: Config = {"datasets": ["nethept"], "models": ["ic"], "algorithms": ["rr-greedy"]}
CURVE |= {"epsilon": 0.005, "replicates": 3}
TRIVIAL_RUNS = {
    "name": "trivial",
    "datasets": ["karate-club"],
    "models": ["ic"],
    "total": [1, 2, 3, 4],
    "algorithms": [{"name": "first", "use": "trivial:first"}],
    "replicates": 250,
}
_GRAPHS = "Datasets 1–3"


class Study(NamedTuple):
    """A Python that has imcb, and the folder in which it runs, which also holds its kernels."""

    python: str
    folder: Path

    def seconds(self, *arguments: str, config: Config | None = None) -> float:
        """Run `imcb reproduce`, and return its wall-clock time."""
        self.folder.mkdir(exist_ok=True)
        if config:
            (self.folder / "study.yaml").write_text(yaml.safe_dump(config), encoding="utf-8")
            arguments += ("--configfile", "study.yaml")
        variables = {
            "NUMBA_CACHE_DIR": str(self.folder / "kernels"),
            "IMCB_DATA_DIR": str(data_folder()),
        }
        command = ["-m", "imcb", "reproduce", "--no-fallback", "--cores", "2", *arguments]
        return run_python(command, self.folder, variables, self.python).seconds

    def reporting_seconds(self) -> float:
        """Return the time from the summary files to the page."""
        ends = ("results/paper/provenance.json", "reports/paper.html")
        began, ended = ((self.folder / path).stat().st_mtime for path in ends)
        return ended - began

    def planning_seconds(self) -> float:
        for seed, name in enumerate(WIDE_GRID["datasets"]):
            graph = networkx.barabasi_albert_graph(1000, 3, seed)
            networkx.write_edgelist(graph, self.folder / name, data=False)
        return self.seconds("--dry-run", config=WIDE_GRID)

    def small_study_seconds(self, repeat: int) -> tuple[float, float]:
        """Return the times of a small study from nothing, and of the same command again."""
        config = {**SMALL_STUDY, "name": f"small-{repeat}"}
        return self.seconds(config=config), self.seconds(config=config)

    def trivial_seconds(self) -> float:
        """Return a time that is nearly all the cost of giving each run a process of its own."""
        (self.folder / "trivial.py").write_text("def first(p):\n    return range(p.budgets[0])\n")
        return self.seconds("results/trivial/runs.csv", config=TRIVIAL_RUNS)

    def solving_seconds(self, name: str, total: int | str) -> float:
        """Return the time, on one core, of the jobs that choose and score a curve's seeds."""
        config = {**CURVE, "name": name, "total": total}
        self.seconds(f"results/{name}/runs.csv", "--cores", "1", config=config)
        spent = 0.0
        for path in self.folder.glob(f"logs/{name}/*/ic/*.tsv"):
            with path.open(encoding="utf-8") as file:
                (measured,) = csv.DictReader(file, delimiter="\t")
            spent += float(measured["s"])
        return spent


def installed(commit: str, folder: Path) -> Study:
    """Install a commit as a user would, since the test tools slow down the start of Snakemake."""
    archive, code = subprocess.check_output(["git", "archive", commit], cwd=ROOT), folder / commit
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(code, filter="data")
    subprocess.run(["make", ".venv/.run"], cwd=code, stdout=sys.stderr, check=True)
    return Study(str(code / ".venv/bin/python"), folder / f"{commit}-study")


def beside(work: str, graphs: str, ours: float, theirs: float) -> Row:
    peer = f"{BASELINE}: {figure(theirs)} s"
    return Row(work, graphs, f"{figure(ours)} s", peer=peer, ratio=f"{figure(theirs / ours)}×")


def small_study_rows(now: Study, before: Study) -> Iterator[Row]:
    """Time the two in turns, so that a busy spell of the machine slows both alike."""
    turns = [[one.small_study_seconds(turn) for one in (now, before)] for turn in range(1 + TURNS)]
    works = "`degree` and `random`, from nothing to the page", "The same again, with nothing to do"
    for work, ours, theirs in zip(works, *np.median(turns[1:], axis=0), strict=True):
        yield beside(work, "Karate club", ours, theirs)


def rows(folder: Path) -> Iterator[Row]:
    before, now = installed(BASELINE, folder), installed("HEAD", folder)
    earlier, whole = before.seconds(), now.seconds()
    yield beside("The paper's study from nothing, compiling included", _GRAPHS, whole, earlier)
    reporting = now.reporting_seconds(), before.reporting_seconds()
    yield beside("Its figures, tables, verdicts and page", _GRAPHS, *reporting)
    added = now.seconds(config=ONE_MORE_BETA)
    work = "One more β, 0.12, up to the new report"
    yield Row(work, "Dataset-2", f"{figure(added)} s")

    yield from small_study_rows(now, before)

    now.solving_seconds("compiling", 1)
    largest, curve = (now.solving_seconds(*run) for run in (("one", 50), ("curve", "1..50")))
    work = "Three curves of 50 totals by `rr-greedy` with scoring, on one core"
    yield Row(
        work, "NetHEPT", f"{figure(curve)} s", peer=f"the total 50 alone: {figure(largest)} s"
    )

    planning = now.planning_seconds(), before.planning_seconds()
    work = "Planning 30 datasets × 20 β × 100 replicates"
    yield beside(work, "1,000 nodes each", *planning)

    trivial = now.trivial_seconds(), before.trivial_seconds()
    yield beside("1,000 runs of a trivial function, up to `runs.csv`", "Karate club", *trivial)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for measured_row in rows(Path(scratch)):
            click.echo(line(measured_row.cells))
