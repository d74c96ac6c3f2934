"""The plan covers the grid, and its keys change with just what a job depends on."""

import shlex
import shutil
import sys
from collections import Counter
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from imcb.study.batching import JOB_SECONDS, divided
from imcb.study.grid import Grid

from imcb.study import keys
from imcb.study.config import load_config
from imcb.study.plan import Plan

PYTHON = shlex.quote(sys.executable)
STUDY = {"datasets": ["karate-club"], "models": ["ic"], "beta": [0.1], "replicates": 2}


@pytest.fixture(autouse=True)
def _forget_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    yield
    forget()


def forget():
    """Do what a new process would. Parsing our own modules again would only cost time."""
    for function in (keys.file_key, keys.code_key, keys._places, keys._source, keys._library_key):
        function.cache_clear()


def solvers(**changes):
    """The digest behind each algorithm's stored runs, and behind the partition and the scores."""
    plan = Plan(load_config([], {**STUDY, **changes}))
    (cell,) = plan.grid.cells
    found = {"partition": plan.partition(cell.dataset).key.digest}
    for job in plan.solving(cell).values():
        found |= {**job.batch.solvers, "scores": job.batch.scorer}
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


CONFIG = load_config([], STUDY)
(DATASET,) = CONFIG["datasets"]


def test_a_job_gets_every_shard_that_its_runs_read():
    plan = Plan(load_config([], {"shard_size": 100_000}))
    for cell in plan.grid.cells:
        for job in plan.solving(cell).values():
            for run in job.batch.runs():
                if run.variant.built_in.rr_sets:
                    first, stop = run.rr_sets.start, run.rr_sets.stop
                    held = (range(max(first, s.start), min(stop, s.stop)) for s in job.shards)
                    assert sum(map(len, held)) == stop - first


@pytest.mark.parametrize(
    ("module", "affected"),
    [
        ("solvers/balance/annealing.py", {"certified-worst"}),
        ("solvers/paper/greedy.py", {"greedy", "greedy-total"}),
        ("solvers/paper/framework.py", {"imcb"}),
        ("readers/edges.py", {"partition"}),
        ("diffusion/scoring.py", {"scores", "certified", "certified-total", "certified-worst"}),
        ("cli.py", set()),
        ("study/report/results.py", set()),
    ],
)
def test_an_edit_touches_only_the_keys_of_the_code_that_runs_it(monkeypatch, module, affected):
    before, real = solvers(), keys.file_digest
    edited = keys.PACKAGE / module
    assert edited.is_file()
    monkeypatch.setattr(keys, "file_digest", lambda p: real(p) + "!" * (Path(p) == edited))
    forget()
    found = changed(before, solvers())
    assert found <= affected and bool(found) == bool(affected)


@pytest.mark.parametrize(
    ("library", "affected"),
    [("highspy", {"certified-worst"}), ("graspologic_native", {"partition"})],
)
def test_an_upgrade_touches_what_the_library_computes(monkeypatch, library, affected):
    before, real = solvers(), keys.metadata.version
    monkeypatch.setattr(
        keys.metadata, "version", lambda name: "99" if name == library else real(name)
    )
    forget()
    assert changed(before, solvers()) == affected
    named = Plan(load_config([], STUDY)).collecting("").provenance["libraries"]
    assert library.replace("_", "-") in named


def test_a_plug_ins_key_follows_its_imports_wherever_they_are(tmp_path, monkeypatch):
    sources = {
        "mine/__init__.py": "from . import eager\n",
        "mine/eager.py": "",
        "mine/solver.py": "def f():\n    from . import sibling\n",
        "mine/sibling.py": "import helper, far.inner\n",
        "helper.py": "",
        "elsewhere/far/inner.py": "",
        "unrelated.py": "",
    }
    for name, text in sources.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.syspath_prepend(tmp_path / "elsewhere")

    def digest():
        forget()
        return keys.code_key("mine.solver:f").digest

    for name in sources:
        before = digest()
        (tmp_path / name).write_text(sources[name] + "EDITED = True\n")
        assert (digest() == before) == (name == "unrelated.py"), name


def test_a_program_its_script_and_its_files_are_in_its_key_but_their_dates_are_not():
    shutil.copy(shutil.which("true"), "solver")
    for name in ("script.txt", "table.txt", "other.txt"):
        Path(name).touch()
    entry = {"name": "theirs", "command": "./solver script.txt", "files": ["table.txt"]}
    for name in ("solver", "script.txt", "table.txt", "other.txt"):
        forget()
        before = solvers(algorithms=[entry, "degree"])
        with open(name, "ab") as file:
            file.write(b"\n")
        forget()
        after = solvers(algorithms=[entry, "degree"])
        assert changed(before, after) == (set() if name == "other.txt" else {"theirs"})


@pytest.mark.parametrize(
    "command", [f"{PYTHON} mine/main.py", "mine/main", f"{PYTHON} -m mine", "true mine/main"]
)
def test_a_python_programs_key_follows_its_imports(command):
    main = "#!/usr/bin/env python3\nimport queue, numpy\n"
    sources = {
        "mine/main.py": main,
        "mine/main": main,
        "mine/__init__.py": "",
        "mine/__main__.py": "from . import queue\n",
        "mine/queue.py": "import parts.inner\n",  # it hides Python's own module of that name
        "mine/parts/inner.py": "",
        "parts/inner.py": "",
        "mine/unrelated.py": "",
    }
    for name, text in sources.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)
    Path("mine/main").chmod(0o755)

    def digest():
        forget()
        return solvers(algorithms=[{"name": "theirs", "command": command}])["theirs"]

    if "-m" in command:
        expected = {"mine/__init__.py", "mine/__main__.py", "mine/queue.py", "parts/inner.py"}
    else:
        expected = {command.split()[-1], "mine/queue.py", "mine/parts/inner.py"}
    for name in sources:
        before = digest()
        Path(name).write_text(sources[name] + "EDITED = True\n")
        assert (digest() != before) == (name in expected), name


def test_no_key_depends_on_where_the_study_lies(tmp_path, monkeypatch):
    found = []
    for folder in (tmp_path / "a", tmp_path / "b"):
        folder.mkdir()
        monkeypatch.chdir(folder)
        Path("ties.csv").write_text("a,b\n")
        forget()
        found.append(Plan(load_config([], {**STUDY, "datasets": ["ties.csv"]})).summaries.digest)
    assert found[0] == found[1]
