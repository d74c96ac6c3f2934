"""Whatever has happened in a folder, a study that ends well has the bytes of a fresh one."""

import json
import os
import random
import shutil
import signal
import subprocess
import time
from contextlib import suppress

import pytest
from study_runner import RUNS, environment, jobs, snakemake, snakemake_command, write_config

from imcb.study.report.results import Results

PLUG_IN = "from helper import NODE\n\ndef choose(problem, shift):\n    return [NODE + shift]\n"
OWN = {"name": "mine", "use": "mine:choose", "parameters": {"shift": [0, 1]}}
PROGRAM = {"name": "theirs", "command": "cat answer.txt"}
CHOICES = {
    "seed": [1, 2],
    "beta": [[0.2], [0.2, 0.4], [0.4]],
    "replicates": [1, 2],
    "weights": ["wc", 0.3, ["wc", 0.3]],
    "score_runs": [50, 60],
    "epsilon": [0.1, 0.2],
    "algorithms": [["rr-greedy", OWN], [OWN, PROGRAM], ["greedy-total", "imcb", OWN]],
}


class Folder:
    def __init__(self, path, seed):
        self.path, self.rng = path, random.Random(seed)
        self.config = {key: values[0] for key, values in CHOICES.items()}
        self.edit_config()
        (path / "mine.py").write_text(PLUG_IN)
        self.edit_data()
        self.edit_plug_ins()

    def edit_config(self):
        for key in self.rng.sample(list(CHOICES), 2):
            self.config[key] = self.rng.choice(CHOICES[key])
        dataset = {"network": "ties.txt", "communities": "sides.csv", "direction": "undirected"}
        write_config(self.path, datasets=[dataset], **self.config)

    def edit_data(self):
        chord = f"0 {self.rng.randrange(2, 9)}\n"
        self.rewrite("ties.txt", "".join(f"{v} {(v + 1) % 10}\n" for v in range(10)) + chord)
        cut = self.rng.randrange(3, 7)
        sides = "".join(f"{v},{'ab'[v < cut]}\n" for v in range(10))
        self.rewrite("sides.csv", f"node,community\n{sides}")

    def edit_plug_ins(self):
        self.rewrite("helper.py", f"NODE = {self.rng.randrange(9)}\n")
        self.rewrite("answer.txt", f"{self.rng.randrange(9)}\n")

    def rewrite(self, name, text):
        """Edit a file, and leave its size and date as they were."""
        (self.path / name).write_text(text)
        os.utime(self.path / name, (10**9, 10**9))

    def outputs(self):
        files = sorted([*self.path.glob("results/**/*"), *self.path.glob("resources/**/*")])
        return [path for path in files if path.is_file()]

    def delete_records(self):
        parts = [".snakemake", *(f"results/tiny/{part}" for part in ("jobs", "receipts", "store"))]
        for part in [parts[0], self.rng.choice(parts)]:
            shutil.rmtree(self.path / part, ignore_errors=True)

    def damage_files(self):
        for path in self.outputs():
            content, at = path.read_bytes(), self.rng.randrange(path.stat().st_size + 1)
            if self.rng.random() < 0.3:
                path.write_bytes(
                    self.rng.choice([content[:at], content[:at] + b"7" + content[at + 1 :]])
                )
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

    def copy_of_the_inputs(self, path):
        ignored = shutil.ignore_patterns(
            "results", "logs", "resources", ".snakemake", "__pycache__"
        )
        return shutil.copytree(self.path, path, ignore=ignored)


def results(folder):
    found = Results(folder / "results/tiny")
    files = [*found.folder.glob("*.csv"), *found.folder.glob("networks/*")]
    files += found.folder.glob("communities/*")
    provenance = json.loads((found.folder / "provenance.json").read_text())
    del provenance["date"], provenance["files"]["timings.csv"]
    return provenance, {path.name: path.read_bytes() for path in files if path.stem != "timings"}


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
    snakemake(folder.path, RUNS)
    events = folder.rng.sample(EVENTS, len(EVENTS)) + folder.rng.choices(EVENTS, k=2)
    for step in range(3):
        for event in events[3 * step : 3 * step + 3]:
            event(folder)
        foretold = jobs(snakemake(folder.path, RUNS, "--dry-run"))
        assert jobs(snakemake(folder.path, RUNS)) == foretold
        fresh = folder.copy_of_the_inputs(tmp_path / f"fresh-{step}")
        snakemake(fresh, RUNS)
        assert results(folder.path) == results(fresh), [event.__name__ for event in events]
