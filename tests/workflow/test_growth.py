"""A grid that grows, shrinks and grows back pays for each run once."""

import json
import shutil
from collections import Counter

import pytest
from study_runner import ROOT, RUNS, jobs, result_bytes, rows, snakemake, write_config

# An algorithm that notes each seed set that it chooses.
WITNESS = """
def choose(problem):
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
    assert set(grown.chosen().values()) == {1}

    assert fresh.run(**largest) == grown.chosen().total()
    assert result_bytes(grown.folder) == result_bytes(fresh.folder)
    small, middle, large = (
        json.loads(row["seeds"])
        for row in rows(grown.folder / RUNS)
        if (row["algorithm"], row["replicate"]) == ("greedy-total", "1")
    )
    assert small == middle[: len(small)] and middle == large[: len(middle)] != large

    for forcing in (["--forceall"], ["--forcerun", "choose_seeds"]):
        assert grown.run(*forcing, **largest) == fresh.chosen().total()
        assert result_bytes(grown.folder) == result_bytes(fresh.folder)


@pytest.mark.slow
def test_an_edit_that_leaves_the_network_as_it_was_costs_no_run(tmp_path):
    study, keys = Study(tmp_path), {"datasets": ["ties.txt"]}
    (tmp_path / "ties.txt").write_text("1 2\n2 3\n")
    assert study.run(**keys) == 2
    (tmp_path / "ties.txt").write_text("# a comment\n1 2\n2 3\n")
    assert study.run("--forcerun", "compile_kernels", score_runs=20, **keys) == 0
    assert json.loads((tmp_path / "results/tiny/provenance.json").read_text())["score_runs"] == 20


@pytest.mark.slow
def test_a_folder_of_an_earlier_release_is_brought_up_to_date(tmp_path):
    old, fresh = Study(tmp_path / "old"), Study(tmp_path / "fresh")
    shutil.copytree(ROOT / "tests/released/f7240b6/results", old.folder / "results/tiny")
    assert old.run() == fresh.run() == 2
    assert result_bytes(old.folder) == result_bytes(fresh.folder)
    assert [path.name for path in old.folder.glob("results/tiny/networks/*")] == ["karate-club.npz"]
