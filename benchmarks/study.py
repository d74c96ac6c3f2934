"""The paper's study, a small one and some large grids, beside the same work in the last release.

Run it alone with `python -m benchmarks.study`. It takes about ten minutes on 2 cores.
"""

import csv
import io
import statistics
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import click
import networkx
import yaml

from benchmarks.table import Row, figure, line
from benchmarks.timing import REPEATS, run_python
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
CURVE: Config = {"datasets": ["nethept"], "models": ["ic"], "algorithms": ["rr-greedy"]}
CURVE |= {"epsilon": 0.005, "replicates": 3}
TRIVIAL_RUNS = {
    "name": "trivial",
    "datasets": ["karate-club"],
    "models": ["ic"],
    "total": [1, 2, 3, 4],
    "algorithms": [{"name": "first", "use": "trivial:first"}],
    "replicates": 2500,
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

    def small_study_seconds(self) -> tuple[float, float]:
        """Return the medians of a small study from nothing, and of the same command again."""
        fresh, again = [], []
        for repeat in range(REPEATS + 1):  # the first one may compile
            config = {**SMALL_STUDY, "name": f"small-{repeat}"}
            fresh.append(self.seconds(config=config))
            again.append(self.seconds(config=config))
        return statistics.median(fresh[1:]), statistics.median(again[1:])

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


def baseline_study(folder: Path) -> Study | None:
    """Install the BASELINE with its own pins, if this is a clone that has that commit."""
    archive = subprocess.run(["git", "archive", BASELINE], cwd=ROOT, capture_output=True)
    if archive.returncode:
        return None
    code = folder / "baseline-code"
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(code, filter="data")
    subprocess.run(["make", ".venv/.run"], cwd=code, stdout=sys.stderr, check=True)
    return Study(str(code / ".venv/bin/python"), folder / "baseline-study")


def beside(work: str, graphs: str, ours: float, theirs: float | None) -> Row:
    row = Row(work, graphs, f"{figure(ours)} s")
    if theirs is None:
        return row
    peer = f"{BASELINE}: {figure(theirs)} s"
    return row._replace(peer=peer, ratio=f"{figure(theirs / ours)}×")


def rows(folder: Path) -> Iterator[Row]:
    before, now = baseline_study(folder), Study(sys.executable, folder / "study")
    earlier, whole = before.seconds() if before else None, now.seconds()
    yield beside("The paper's study from nothing, compiling included", _GRAPHS, whole, earlier)
    reporting = now.reporting_seconds(), before.reporting_seconds() if before else None
    yield beside("Its figures, tables, verdicts and page", _GRAPHS, *reporting)
    added = now.seconds(config=ONE_MORE_BETA)
    work = "One more β, 0.12, up to the new report"
    yield Row(work, "Dataset-2", f"{figure(added)} s")

    ours, theirs = now.small_study_seconds(), before and before.small_study_seconds()
    works = "`degree` and `random`, from nothing to the page", "The same again, with nothing to do"
    for place, work in enumerate(works):
        yield beside(work, "Karate club", ours[place], theirs[place] if theirs else None)

    now.solving_seconds("compiling", 1)
    largest, curve = (now.solving_seconds(*run) for run in (("one", 50), ("curve", "1..50")))
    work = "Three curves of 50 totals by `rr-greedy` with scoring, on one core"
    yield Row(
        work, "NetHEPT", f"{figure(curve)} s", peer=f"the total 50 alone: {figure(largest)} s"
    )

    planning = now.planning_seconds(), before.planning_seconds() if before else None
    work = "Planning 30 datasets × 20 β × 100 replicates"
    yield beside(work, "1,000 nodes each", *planning)

    fresh = Study(sys.executable, folder / "trivial")
    fresh.folder.mkdir()
    (fresh.folder / "trivial.py").write_text("def first(p):\n    return range(p.budgets[0])\n")
    took = fresh.seconds("results/trivial/runs.csv", config=TRIVIAL_RUNS)
    work = "10,000 runs of a trivial function, from nothing"
    yield Row(work, "Karate club", f"{figure(took)} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for measured_row in rows(Path(scratch)):
            click.echo(line(measured_row.cells))
