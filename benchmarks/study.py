"""The paper's study from nothing and after one more β, beside the same study in an earlier release.

Run it alone with `python -m benchmarks.study`. It takes five to ten minutes on 2 cores.
"""

import csv
import io
import subprocess
import tarfile
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import click

from benchmarks.table import Row, figure, judged, line
from benchmarks.timing import run_imcb
from imcb.study.datasets.download import data_folder

ROOT = Path(__file__).parents[1]
BASELINE = "ccb59ba"  # the last release that solved all the runs of a dataset again for a new β
BASELINE_ADDED_BETA_SECONDS = 133  # on the 2 cores that the targets are set for
ONE_MORE_BETA = """name: paper
datasets:
  - ca-netscience
  - {name: soc-wiki-Vote, beta: [0.02, 0.04, 0.06, 0.08, 0.10, 0.12]}
  - ca-GrQc
"""
_REPORTING = ("tables", "figures", "claims", "report")  # the names of those jobs' logs
_GRAPHS = "Datasets 1–3"


class Study(NamedTuple):
    """One run of a study. Times are wall-clock seconds."""

    seconds: float
    jobs: dict[Path, float]  # by the path of the job's benchmark file below logs/paper

    @property
    def reporting(self) -> float:
        return sum(self.jobs[Path(name)] for name in _REPORTING)

    @property
    def longest_share(self) -> float:
        """The longest job that chooses seeds, as a share of the time of all jobs."""
        solving = (took for job, took in self.jobs.items() if "seeds" in str(job))
        return max(solving) / sum(self.jobs.values())


def run_study(code: Path, folder: Path, *arguments: str) -> Study:
    """Run the study of the checkout `code` in `folder`, which also holds its compiled kernels."""
    folder.mkdir(exist_ok=True)
    variables = {
        "PYTHONPATH": str(code / "src"),
        "NUMBA_CACHE_DIR": str(folder / "kernels"),
        "IMCB_DATA_DIR": str(data_folder()),
    }
    command = ["reproduce", "--no-fallback", "--cores", "2", *arguments]
    seconds, logs, jobs = run_imcb(command, folder, variables).seconds, folder / "logs/paper", {}
    for path in logs.rglob("*.tsv"):
        with path.open(encoding="utf-8") as file:
            (measured,) = csv.DictReader(file, delimiter="\t")
        jobs[path.relative_to(logs).with_suffix("")] = float(measured["s"])
    return Study(seconds, jobs)


def baseline_study(folder: Path) -> Study | None:
    """Run the study of the BASELINE, if this is a clone that has that commit."""
    archive = subprocess.run(["git", "archive", BASELINE], cwd=ROOT, capture_output=True)
    if archive.returncode:
        return None
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder / "baseline-code", filter="data")
    return run_study(folder / "baseline-code", folder / "baseline-study")


def rows(folder: Path) -> Iterator[Row]:
    before, now = baseline_study(folder), run_study(ROOT, folder / "study")

    def beside(work: str, ours: float, theirs: float | None, most: float) -> Row:
        row = Row(work, _GRAPHS, f"{figure(ours)} s")
        if theirs is None:
            return row
        target = judged(f"at most {most:.3g} times {BASELINE}'s", ours <= most * theirs)
        peer = f"{BASELINE}: {figure(theirs)} s"
        return row._replace(peer=peer, ratio=f"{figure(theirs / ours)}×", target=target)

    whole = "The paper's study from nothing, compiling included"
    yield beside(whole, now.seconds, before.seconds if before else None, 1.15)
    reporting = "Its figures, tables, verdicts and page, in job time"
    yield beside(reporting, now.reporting, before.reporting if before else None, 0.5)
    yield Row(
        "Its longest solving job, as a share of all job time",
        _GRAPHS,
        f"{now.longest_share:.1%}",
        peer=f"{BASELINE}: {before.longest_share:.1%}" if before else "",
        target=judged("5%", now.longest_share <= 0.05),
    )
    (folder / "study" / "more.yaml").write_text(ONE_MORE_BETA, encoding="utf-8")
    added = run_study(ROOT, folder / "study", "--configfile", "more.yaml").seconds
    most = BASELINE_ADDED_BETA_SECONDS / 3
    yield Row(
        "One more β, 0.12, up to the new report",
        "Dataset-2",
        f"{figure(added)} s",
        target=judged(f"{most:.0f} s", added <= most),
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for measured_row in rows(Path(scratch)):
            click.echo(line(measured_row.cells))
