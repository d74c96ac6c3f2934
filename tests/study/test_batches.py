"""However a grid grows and shrinks, each of its runs is in exactly one batch."""

import re
from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from imcb.study.batches import JOB_SECONDS, Batch, plan_batches
from imcb.study.config import load_config
from imcb.study.datasets.sources import PUBLISHED
from imcb.study.grid import Grid
from imcb.study.running.resources import Size

CELL = "club", "ic"
BASE = load_config([], {"datasets": ["karate-club"]})


def some(*values):
    return st.lists(st.sampled_from(values), min_size=1, unique=True)


def runs_of(algorithms, beta, replicates, sweeps=(), **keys):
    sweeps = {key: {"values": values} for key, values in dict(sweeps).items()}
    entry = {"name": "club", "beta": beta, "sweep_beta": beta[0], "sweeps": sweeps}
    entry["replicates"] = {"default": replicates}
    return Grid(BASE | {"algorithms": algorithms, "datasets": [entry], **keys}).runs(*CELL)


GRIDS = st.builds(
    runs_of,
    algorithms=some("imcb", "greedy", "greedy-total", "rr-greedy", "degree", "random", "my.own:f"),
    beta=some(1e-05, 0.1, 0.25, 1.0),
    replicates=st.integers(1, 5),
    dt_sweep=some(0.5, 0.1, 1.0),
    sweeps=st.fixed_dictionaries(
        {},
        optional={
            "gradient_samples": some(None, 1, 10),
            "epsilon": some(0.01, 0.5),
            "greedy_runs": some(10, 100),
            "failure_odds": some(10.0, 1e16),
        },
    ),
)


@settings(max_examples=30)
@given(st.lists(GRIDS, min_size=1, max_size=3), st.sampled_from([0.01, 1, 50]))
def test_no_run_is_ever_planned_twice_and_no_other_is_planned(history, each):
    finished, made = set(), Counter()
    for runs in [*history, history[0]]:
        plan = plan_batches(runs, finished, lambda some: each * len(some), 200_000)
        # A job knows its batch by the name alone.
        held = {batch.name: Batch.named(batch.name).runs(*CELL) for batch in plan}
        new = [run for name in held.keys() - finished for run in held[name]]
        assert set(new) == runs - set(made)
        assert all(runs.intersection(some) for some in held.values())
        assert runs <= {run for some in held.values() for run in some}
        assert all(re.fullmatch(r"[\w.+~/-]+", name) for name in held)
        made.update(new)
        finished.update(held)
        assert plan_batches(runs, finished, len, 1) == plan
    assert set(made.values()) == {1}


def names(runs, seconds=0.01, most_sets=10**9, finished=()):
    plan = plan_batches(runs, finished, lambda some: seconds * len(some), most_sets)
    return [batch.name for batch in plan]


def test_cheap_runs_share_a_job_if_they_share_their_code():
    assert names(runs_of(["degree", "random", "rr-greedy"], [0.2, 0.1], 30)) == [
        "degree+random/beta~0.1+0.2/replicate~1-30",
        "rr-greedy/beta~0.1+0.2/replicate~1-30",
    ]


def test_slow_runs_get_jobs_of_their_own_but_one_pass_of_greedy_is_never_cut():
    assert names(runs_of(["greedy", "greedy-total"], [0.1, 0.2], 1), seconds=JOB_SECONDS) == [
        "greedy-total/beta~0.1+0.2/replicate~1-1",
        "greedy/beta~0.1/replicate~1-1",
        "greedy/beta~0.2/replicate~1-1",
    ]


def test_a_batch_reads_its_replicates_sets_and_no_more_than_a_shard_of_them():
    found = [Batch.named(n).rr_sets for n in names(runs_of(["rr-greedy"], [0.1], 4), 0.01, 130_000)]
    assert found == [range(2 * 60_215), range(2 * 60_215, 4 * 60_215)]


def test_a_long_list_of_betas_makes_no_name_that_a_file_system_refuses():
    found = names(runs_of(["degree"], [n / 300 for n in range(1, 200)], 1))
    assert max(len(part) for name in found for part in name.split("/")) < 255


@pytest.mark.parametrize(
    "stray", [".partial-1a2b", "degree/beta~0.1/replicate~1-2 copy", "gone/beta~0.1/replicate~1-2"]
)
def test_other_files_among_the_batches_are_passed_over(stray):
    runs = runs_of(["degree"], [0.1], 2)
    assert names(runs, finished=[stray]) == names(runs)


def test_no_job_of_the_papers_study_is_expected_to_take_a_twentieth_of_it():
    grid, seconds = Grid(load_config()), []
    for cell in grid.cells():
        likely = Size(*PUBLISHED[cell[0]].size).likely_seconds
        plan = plan_batches(grid.runs(*cell), [], likely, grid.config["shard_size"])
        seconds += [likely(batch.runs(*cell)) for batch in plan]
    assert max(seconds) < sum(seconds) / 20
