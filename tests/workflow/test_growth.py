"""A grid that grows, shrinks and grows back pays for each run once."""

import json
import shutil
from collections import Counter

import pytest
from study_runner import RUNS, jobs, result_bytes, rows, snakemake, write_config

# An algorithm that notes each seed set that it chooses.
WITNESS = """
from pathlib import Path

def choose(problem):
    if Path("broken").exists():
        raise RuntimeError("broken on purpose")
    with open("chosen.txt", "a") as file:
        print(problem.seed, problem.settings.greedy_runs, file=file)
    return [int(problem.rr_sets[0][0])]
"""
SMALL = {"algorithms": ["witness:choose"], "sweep_beta": 0.1, "dt_sweep": []}


class Study:
    def __init__(self, folder):
        self.folder = folder
        folder.mkdir(exist_ok=True)
        (folder / "witness.py").write_text(WITNESS)
        (folder / "chosen.txt").touch()

    def run(self, *flags, expect=0, **keys):
        """Return how many seed sets the witness chose."""
        write_config(self.folder, **{**SMALL, **keys})
        before = self.chosen().total()
        self.jobs = jobs(snakemake(self.folder, RUNS, *flags, expect=expect))
        return self.chosen().total() - before

    def chosen(self):
        return Counter((self.folder / "chosen.txt").read_text().splitlines())


def test_a_new_beta_and_replicate_cost_only_their_own_runs(tmp_path):
    study = Study(tmp_path)
    assert study.run() == 2
    before = rows(tmp_path / RUNS)
    assert study.run(beta=[0.2, 0.1], replicates=3) == 4
    after = rows(tmp_path / RUNS)
    assert len(after) == 6 and after[:2] == before


@pytest.mark.slow
def test_a_grown_study_is_the_same_as_a_fresh_one_and_dry_runs_tell_the_truth(tmp_path):
    grown, fresh, keys = Study(tmp_path / "grown"), Study(tmp_path / "fresh"), {}
    algorithms = ["witness:choose", "imcb", "greedy-total"]
    for change, new_runs in [
        ({}, 2),
        ({"algorithms": algorithms}, 0),
        ({"beta": [0.2, 0.05, 0.1], "dt_sweep": [0.5]}, 4),
        ({"replicates": 3}, 3),
        ({"sweeps": {"greedy_runs": [10, 100]}}, 3),
        ({"beta": [0.2], "replicates": 1, "algorithms": ["imcb"], "sweeps": {}}, 0),
    ]:
        largest = dict(keys)
        keys |= change
        assert grown.run("--dry-run", **keys) == 0
        foretold = grown.jobs
        assert grown.run(**keys) == new_runs
        assert grown.jobs == foretold
    assert grown.run(**largest) == 0
    assert grown.jobs == ["Collecting the results", "Scoring seeds on karate-club, ic"]
    assert set(grown.chosen().values()) == {1}

    assert fresh.run(**largest) == grown.chosen().total()
    assert result_bytes(grown.folder) == result_bytes(fresh.folder)
    small, middle, large = (
        json.loads(row["seeds"])
        for row in rows(grown.folder / RUNS)
        if (row["algorithm"], row["replicate"]) == ("greedy-total", "1")
    )
    assert small == middle[: len(small)] and middle == large[: len(middle)] != large

    assert grown.run("--forceall", **largest) == fresh.chosen().total()
    assert result_bytes(grown.folder) == result_bytes(fresh.folder)


@pytest.mark.slow
def test_runs_that_were_off_the_grid_during_a_change_are_not_taken_for_current(tmp_path):
    study = Study(tmp_path)
    study.run()
    study.run(beta=[0.1, 0.2])
    assert study.run(weights=0.3) == 2
    assert study.run(weights=0.3, beta=[0.1, 0.2]) == 2


@pytest.mark.slow
def test_a_job_that_fails_after_an_edit_leaves_no_old_result_standing(tmp_path):
    study = Study(tmp_path)
    study.run()
    (tmp_path / "witness.py").write_text(WITNESS.replace("int(problem.rr_sets[0][0])", "0"))
    (tmp_path / "broken").touch()
    study.run(expect=1)
    (tmp_path / "broken").unlink()
    assert study.run() == 2
    assert {row["seeds"] for row in rows(tmp_path / RUNS)} == {'["0"]'}


@pytest.mark.slow
def test_a_copy_of_an_older_releases_folder_is_brought_up_to_date(tmp_path):
    """Such a folder has scores in another form, no batches, and none of Snakemake's records."""
    study = Study(tmp_path)
    study.run()
    expected, results = result_bytes(tmp_path), tmp_path / "results/tiny"
    cell = results / "jobs/karate-club/ic"
    for folder in (tmp_path / ".snakemake", cell / "seeds", cell / "rr-sets"):
        shutil.rmtree(folder)
    (cell / "score-archive.json").unlink()
    (cell / "scores.json").write_text('[{"run": ["karate-club", "ic", "imcb", 0.1, 0.1, 1]}]')
    (results / "sweeps.csv").unlink()
    write_config(tmp_path, **SMALL)
    snakemake(tmp_path, "results/tiny/sweeps.csv")
    assert result_bytes(tmp_path) == expected
