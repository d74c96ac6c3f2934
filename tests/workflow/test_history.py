"""A folder's history: each change costs only its own runs, and the end is as in a fresh folder."""

import json
import os
import random
import shutil
import signal
import subprocess
import time
from contextlib import suppress

import pytest
from study_runner import (
    RUNS,
    environment,
    jobs,
    reproduce,
    rows,
    snakemake,
    snakemake_command,
    to_compute,
    write_config,
)

import imcb
from imcb.study.report import OUTPUT_PATTERNS

# It notes each of its runs outside the working folder.
PLUG_IN = """
from helper import NODE

def choose(problem, shift, api_token=None):
    with open("../calls.txt", "a") as file:
        print(problem.seed, file=file)
    return [NODE + shift], {"depth": 3}
"""
OWN = {"name": "mine", "use": "mine:choose", "parameters": {"shift": [0, 1]}}
PROGRAM = {"name": "theirs", "command": "cat answer.txt"}
CHOICES = {
    "seed": [1, 2],
    "beta": [[0.2], [0.2, 0.4], [0.4]],
    "replicates": [1, 2],
    "weights": ["wc", 0.3, ["wc", 0.3]],
    "score_runs": [50, 60],
    "epsilon": [0.1, 0.2],
    "shard_size": [100_000, 400],
    "algorithms": [["rr-greedy", OWN], [OWN, PROGRAM], ["greedy-total", "imcb", OWN]],
}


class Folder:
    def __init__(self, path, seed):
        self.path, self.rng = path, random.Random(seed)
        self.config = {key: values[0] for key, values in CHOICES.items()}
        self.set()
        (path / "mine.py").write_text(PLUG_IN)
        self.edit_data()
        self.edit_plug_ins()

    def set(self, **keys):
        self.config |= keys
        dataset = {"network": "ties.txt", "communities": "sides.csv", "direction": "undirected"}
        write_config(self.path, datasets=[dataset], **self.config)

    def edit_config(self):
        self.set(
            **{key: self.rng.choice(CHOICES[key]) for key in self.rng.sample(list(CHOICES), 2)}
        )

    def edit_data(self):
        chord = f"0 {self.rng.randrange(2, 9)}\n"
        self.rewrite("ties.txt", "".join(f"{v} {(v + 1) % 10}\n" for v in range(10)) + chord)
        cut = self.rng.randrange(3, 7)
        sides = "".join(f"{v},{'ab'[v < cut]}\n" for v in range(10))
        self.rewrite("sides.csv", f"node,community\n{sides}")

    def edit_plug_ins(self):
        self.rewrite("helper.py", f"NODE = {self.rng.randrange(8)}\n")
        self.rewrite("answer.txt", f"{self.rng.randrange(9)}\n")

    def rewrite(self, name, text):
        """Edit a file, and leave its size and date as they were."""
        (self.path / name).write_text(text)
        os.utime(self.path / name, (10**9, 10**9))

    def outputs(self):
        return [path for path in sorted(self.path.glob("results/**/*")) if path.is_file()]

    def delete_records(self):
        parts = [".snakemake", "results/.written", "results/tiny/jobs", "results/tiny/store"]
        for part in [parts[0], self.rng.choice(parts)]:
            shutil.rmtree(self.path / part, ignore_errors=True)

    def damage_files(self):
        for path in self.outputs():
            content, at = path.read_bytes(), self.rng.randrange(path.stat().st_size + 1)
            if path.name == "published.json":  # without it, nothing shows whose the others are
                continue
            if self.rng.random() < 0.3:
                altered = content[:at] + b"7" + content[at + 1 :]
                path.write_bytes(self.rng.choice([content[:at], altered]))
            elif self.rng.random() < 0.1:
                path.unlink()

    def change_dates(self):
        for path in [*self.outputs(), self.path / "ties.txt"]:
            date = time.time() + self.rng.uniform(-1e6, 1e6)
            os.utime(path, (date, date))

    def kill_a_study(self):
        self.edit_config()
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        command = snakemake_command(RUNS)
        with subprocess.Popen(
            command, cwd=self.path, env=environment(), start_new_session=True, **quiet
        ) as study:
            with suppress(subprocess.TimeoutExpired):
                study.wait(self.rng.uniform(2, 4))
            with suppress(ProcessLookupError):
                self.rng.choice([os.kill, os.killpg])(study.pid, signal.SIGKILL)

    def assert_as_if_fresh(self, name, cores=2):
        ignored = shutil.ignore_patterns("results", "logs", "reports", ".snakemake", "__pycache__")
        fresh = shutil.copytree(self.path, self.path.with_name(name), ignore=ignored)
        snakemake(fresh, RUNS, cores=cores)
        assert results(self.path) == results(fresh)

    def calls(self):
        """Return how often the plug-in has run since the last time."""
        (path := self.path.with_name("calls.txt")).touch()
        count = len(path.read_text().splitlines())
        path.unlink()
        return count


def results(folder):
    """Return the summaries, but for what depends on the moment and on the machine."""
    folder /= "results/tiny"
    provenance = json.loads((folder / "provenance.json").read_text())
    names = [*provenance.pop("files"), *folder.glob("networks/*"), *folder.glob("communities/*")]
    for key in ("date", "key", "command", "shared_cores"):
        del provenance[key]
    paths = (folder / name for name in names if name != "timings.csv")
    return provenance, {path.name: path.read_bytes() for path in paths}


def test_a_study_grows_is_edited_and_shrinks(tmp_path):
    study = Folder(tmp_path / "used", 0)
    path, found = study.path, study.path / "results/tiny"
    own = {**OWN, "parameters": {"shift": 0, "api_token": "T0KEN"}, "label": "Mine & ours"}
    study.set(algorithms=["imcb", "greedy-total", own], shard_size=400)
    lines = reproduce(path).splitlines()
    assert "The grid has 3 runs: 0 stored, and 3 to compute." in lines and study.calls() == 1
    assert lines[-2:] == ["3 of 3 runs done", "The report is reports/tiny.html"]
    first, shared = rows(path / RUNS), [path / "reports/tiny.html", *found.glob("*.*")]
    assert not [f for f in shared for text in ("T0KEN", str(tmp_path)) if text in f.read_text()]
    reserved = {path for pattern in OUTPUT_PATTERNS for path in found.glob(pattern)}
    assert reserved == {*found.glob("figures/**/*.*"), *found.glob("tables/*")}
    provenance = json.loads((found / "provenance.json").read_text())
    assert list(provenance["inputs"]) == ["helper.py", "mine.py", "sides.csv", "ties.txt"]
    assert [row["depth"] for row in rows(found / "timings.csv")] == ["", "", "3.0"]
    assert reproduce(path).splitlines() == [
        "The grid has 3 runs, and all are stored.",
        "Nothing to be done: every result is up to date.",
        "The report is reports/tiny.html",
    ]

    study.set(beta=[0.2, 0.4], replicates=2)
    (found / "figures/mine.pdf").write_text("mine")
    foretold = snakemake(path, RUNS, "--dry-run")
    assert to_compute(foretold) == 9 and jobs(snakemake(path, RUNS)) == jobs(foretold)
    assert study.calls() == 3 and all(row in rows(path / RUNS) for row in first)
    study.assert_as_if_fresh("fresh", cores=1)

    study.calls(), study.rewrite("helper.py", "NODE = 9\n")
    output = reproduce(path, RUNS)
    assert to_compute(output) == study.calls() == 4 and "as helper.py has changed" in output
    assert "The report" not in output

    study.set(algorithms=[*study.config["algorithms"], {**own, "name": "more"}])
    pending = [job for job in jobs(snakemake(path, RUNS, "--dry-run")) if " on ties" in job]
    assert pending == ["Choosing seeds on ties, ic: own-more"]

    study.set(algorithms=study.config["algorithms"][:-1])
    study.set(beta=[0.2], replicates=1, score_runs=60)
    study.rewrite("ties.txt", "# a comment\n" + (path / "ties.txt").read_text())
    (path / RUNS).write_text("cut short")
    with pytest.raises(imcb.InputError, match=r"runs\.csv is not as the study wrote it"):
        imcb.load_study(found)
    reproduce(path, RUNS)
    assert study.calls() == 0 and len(rows(path / RUNS)) == 3
    assert (found / "figures/mine.pdf").exists()
    assert len(list(found.glob("jobs/*/ic/own-mine*"))) == 1


@pytest.mark.slow
def test_forcing_computes_again_what_it_names(tmp_path):
    study = Folder(tmp_path / "used", 0)
    study.set(algorithms=[OWN], on_error="record")
    study.rewrite("helper.py", "NODE = 9\n")  # so that the second variant fails
    assert reproduce(study.path).splitlines()[-2].startswith("1 run failed (1 invalid).")
    for flag, runs in ((RUNS, 2), ("--retry-failures", 1), ("--forceall", 2)):
        announced = to_compute(reproduce(study.path, RUNS, flag))
        assert study.calls() == runs and announced == runs * (flag != RUNS)


EVENTS = [
    *(Folder.edit_config, Folder.edit_data, Folder.edit_plug_ins),
    *(Folder.delete_records, Folder.damage_files, Folder.change_dates, Folder.kill_a_study),
]
# IMCB_HISTORIES=50 tries more of them.
SEEDS = range(int(os.environ.get("IMCB_HISTORIES", 2)))


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
def test_any_history_ends_as_a_fresh_folder_does(tmp_path, seed):
    folder = Folder(tmp_path / "used", seed)
    folder.edit_config()
    snakemake(folder.path, RUNS)
    events = folder.rng.sample(EVENTS, len(EVENTS)) + folder.rng.choices(EVENTS, k=2)
    for step in range(3):
        for event in events[3 * step : 3 * step + 3]:
            print(event.__name__)
            event(folder)
        foretold = jobs(snakemake(folder.path, RUNS, "--dry-run"))
        assert jobs(snakemake(folder.path, RUNS)) == foretold
        folder.assert_as_if_fresh(f"fresh-{step}")
