"""The plan covers the grid, and its keys change with just what a job depends on."""

from collections import Counter
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from imcb.study.config.loading import load_config
from imcb.study.locations import PACKAGE
from imcb.study.plan import code, jobs
from imcb.study.plan.batching import JOB_SECONDS, divided
from imcb.study.plan.grid import Grid
from imcb.study.plan.jobs import Plan

STUDY = {"datasets": ["karate-club"], "models": ["ic"], "beta": [0.1], "replicates": 2}
CONFIG = load_config([], STUDY)
(DATASET,) = CONFIG["datasets"]
PROVING = {"certified", "certified-total", "certified-worst"}
HEURISTIC = {"imcb", "greedy", "greedy-total", "rr-greedy", "rr-greedy-total", "degree", "random"}


@pytest.fixture(autouse=True)
def _in_a_fresh_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    yield
    forget()


def forget():
    code.code_of.cache_clear()
    jobs._code_key.cache_clear()


def keys():
    """The key of the code behind each algorithm's stored runs, and of the other stages."""
    forget()
    plan = Plan(CONFIG, Path("results/custom"))
    found = {"partition": plan.partition("karate-club").key, "report": plan.report("").key}
    for batch in (job.task for job in plan.all_batches):
        found |= {name: ours.key() for name, (ours, _) in batch.solvers.items()}
        found["scores"] = batch.scorer.key()
    return found


def changed(before, after):
    return {name for name in before if before[name] != after[name]}


@given(
    st.lists(st.sampled_from([0.1, 0.2, 0.3, 0.4]), min_size=1, unique=True),
    st.integers(1, 60),
    st.lists(st.floats(1e-3, 3000), min_size=1, max_size=4),
)
def test_batches_hold_each_run_once_and_share_the_work(betas, replicates, costs):
    grid = Grid(
        {**CONFIG, "datasets": [{**DATASET, "beta": betas, "replicates": {"default": replicates}}]}
    )
    (cell,) = grid.cells
    every = grid.series(cell)

    def seconds(series):
        return costs[len(series.variant.name) % len(costs)]

    batches = list(divided(every, seconds))
    planned = Counter(run for _, batch in batches for series in batch for run in series.runs(cell))
    assert planned == Counter(run for series in every for run in series.runs(cell))
    assert len(planned) == len(grid) and len(dict(batches)) == len(batches)
    for _, batch in batches:
        work = sum(seconds(series) * len(series.replicates) for series in batch)
        assert work <= max(JOB_SECONDS, 900) + max(costs)
        assert all(len(s.budgets) == len(betas) for s in batch if s.variant.use == "greedy-total")


def test_a_job_gets_every_shard_that_its_runs_read():
    plan = Plan(load_config([], {"shard_size": 100_000}), Path("results/custom"))
    for batch in (job.task for job in plan.all_batches):
        shards = plan.shards_of(batch)
        for sets in (series.rr_sets for series in batch.series):
            held = (range(max(sets.start, s.start), min(sets.stop, s.stop)) for s in shards)
            assert sum(map(len, held)) == len(sets)


@pytest.mark.parametrize(
    ("module", "affected"),
    [
        ("solvers/balance/annealing.py", {*PROVING, "report"}),
        ("solvers/paper/greedy.py", {*PROVING, *HEURISTIC, "report"}),
        ("readers/edges.py", {"partition"}),
        ("study/jobs/scoring.py", {"scores"}),
        ("study/launch/command.py", set()),
        ("study/report/build.py", {"report"}),
    ],
)
def test_an_edit_touches_only_the_stages_that_may_run_it(monkeypatch, module, affected):
    before, real = keys(), code._digest
    assert (PACKAGE / module).is_file()
    monkeypatch.setattr(code, "_digest", lambda path: real(path) + "!" * (path == PACKAGE / module))
    assert changed(before, keys()) == affected


@pytest.mark.parametrize(
    ("library", "affected"),
    [("highspy", PROVING), ("graspologic-native", {"partition"}), ("matplotlib", {"report"})],
)
def test_an_upgrade_touches_what_the_library_computes(monkeypatch, library, affected):
    before, real = keys(), code.version_of
    monkeypatch.setattr(code, "version_of", lambda name: "99" if name == library else real(name))
    assert changed(before, keys()) == affected


def test_no_key_depends_on_where_the_study_lies(tmp_path, monkeypatch):
    found = []
    for folder in (tmp_path / "a", tmp_path / "b"):
        folder.mkdir()
        monkeypatch.chdir(folder)
        Path("ties.csv").write_text("a,b\n")
        config = load_config([], {**STUDY, "datasets": ["ties.csv"]})
        found.append(Plan(config, Path("results/custom")).summaries({}, []).key)
    assert found[0] == found[1]
