"""A batch of runs of every kind of algorithm, without Snakemake."""

import json
import py_compile
import sys
import time
from pathlib import Path

import networkx as nx
import numpy as np
import psutil
import pytest

from imcb.diffusion.models import prepare
from imcb.network.budgets import budgets_from_beta
from imcb.network.communities import detect_communities
from imcb.readers.networks import as_network
from imcb.solvers.problem import Problem
from imcb.solvers.registry import solve
from imcb.study.config import load_config
from imcb.study.jobs.batch import RunStopped, Worker
from imcb.study.jobs.solving import costs
from imcb.study.plan import Plan
from imcb.study.store import Store
from imcb.support.messages import listed

NETWORK = as_network(nx.karate_club_graph())
PARTITION = detect_communities(NETWORK, "cnm")
STUDY = {"datasets": ["karate-club"], "models": ["ic"], "total": [2], "replicates": 1}
STUDY |= {"score_runs": 50, "epsilon": 0.1, "on_error": "record"}
OWN = """
import os, random, signal, subprocess, time
import numpy

calls = []

def act(problem, how="well"):
    with open("calls.txt", "a") as file:
        print(how, file=file)
    print("a line of output")
    if how == "raise":
        raise KeyError("colour")
    if how == "exit":
        raise SystemExit(3)
    if how == "crash":
        os.kill(os.getpid(), signal.SIGKILL)
    if how == "hang":
        helpers = [subprocess.Popen(["sleep", "99"], start_new_session=new) for new in (0, 1)]
        with open("pids.txt", "w") as file:
            print(*(helper.pid for helper in helpers), file=file)
        time.sleep(99)
    return {"many": [0, 1, 2], "twice": [0, 0], "text": "01", "none": None}.get(how, [0, 33])

def stateful(problem):
    calls.append(1)
    return [len(calls), 10 + random.randrange(10) + numpy.random.randint(10)]

def first_roots(problem):
    return {int(problem.rr_sets[0][0])}

def hungry(problem, mib):
    return [int(numpy.ones(mib << 17).sum() > 0)]
"""
ECHO = """
import json, sys
named = dict(word.split("=", 1) for word in sys.argv[1:])
files = {key: open(named[key]).read() for key in ("arcs", "communities", "budgets")}
json.dump({**named, **files, "path": named["arcs"]}, open(f"seen-{named['seed']}.json", "w"))
open(named["arcs"], "w").close()
print("chatter")
open(named["output"], "w").write("0,\\r\\n33\\r\\n")
"""


@pytest.fixture(autouse=True)
def _in_a_fresh_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    Path("own.py").write_text(OWN)
    Path("calls.txt").touch()
    yield
    sys.modules.pop("own", None)


def workers(*algorithms, **keys):
    config = {**STUDY, "algorithms": list(algorithms), **keys}
    if "beta" in keys:
        del config["total"]
    plan = Plan(load_config([], config))
    stores = Store("runs"), Store("failures")
    for job in plan.solving(plan.grid.cells[0]).values():
        missing = dict.fromkeys(job.shards, ("no.npz", "no.jsonl"))  # so they are drawn
        given = job.batch, NETWORK, PARTITION, missing, *stores, lambda: None
        yield job, Worker(*given, Path("logs/job.log"), 1)


def records(*algorithms, **keys):
    return [record for _, worker in workers(*algorithms, **keys) for record in worker.records()]


def acting(*hows, **more):
    return {"name": "actor", "use": "own:act", "parameters": {"how": list(hows)}, **more}


def program(code, *words):
    return {"name": "theirs", "command": [sys.executable, "-S", "-c", code, *words]}


def calls():
    return Path("calls.txt").read_text().split()


def test_every_way_to_fail_is_recorded_once_and_the_others_go_on():
    expected = {
        "raise": ("error", "KeyError: 'colour'"),
        "exit": ("error", "SystemExit: 3"),
        "crash": ("error", "its process was killed by SIGKILL"),
        "many": ("invalid", "returned 3 seeds"),
        "twice": ("invalid", "node 0 more than once"),
        "text": ("invalid", "other than a list of whole node numbers"),
        "none": ("invalid", "not a list of nodes"),
    }
    *failed, well = found = records(acting(*expected, "well"))
    for record, (status, words) in zip(failed, expected.values(), strict=True):
        assert record["status"] == status and words in record["reason"]
    assert well["seeds"] == ["0", "33"] and well["spread"] > 2
    assert records(acting(*expected, "well")) == found and len(calls()) == len(found)
    assert "Traceback" in next(Path("logs").glob("actor~raise.*/*.log")).read_text()


def test_a_study_that_stops_names_the_run_and_its_log_and_keeps_what_is_finished():
    for _ in range(2):
        with pytest.raises(RunStopped) as stop:
            records(acting("well", "raise"), on_error="stop")
    run = "actor[how=raise] on karate-club (ic, total=2, replicate 1)"
    assert str(stop.value) == f"{run} failed: KeyError: 'colour'"
    assert stop.value.log.read_text().startswith("a line of output")
    assert calls() == ["well", "raise", "raise"]


def test_a_timeout_ends_the_runs_children_and_counts_again_when_it_changes():
    (record,) = records(acting("hang"), timeout=1.5)
    assert record["status"] == "timeout" and "1.5 s" in record["reason"]
    pids = list(map(int, Path("pids.txt").read_text().split()))
    for _ in range(500):
        statuses = [p.info["status"] for p in psutil.process_iter(["status"]) if p.pid in pids]
        if not (alive := set(statuses) - {psutil.STATUS_ZOMBIE}):
            break
        time.sleep(0.01)
    assert len(pids) == 2 and not alive
    records(acting("hang"), timeout=1.5)
    records(acting("hang", timeout=0.5), timeout=1.5)
    assert calls() == ["hang", "hang"]


def test_a_stored_run_that_a_shorter_timeout_would_have_ended_counts_as_timed_out():
    assert "seeds" in records(acting("well"))[0]
    assert records(acting("well"), timeout=1e-6)[0]["status"] == "timeout"
    assert "seeds" in records(acting("well"), timeout=600)[0] and calls() == ["well"]


def test_a_run_sees_nothing_of_earlier_ones_and_global_generators_are_seeded(tmp_path):
    entry = {"name": "mine", "use": "own:stateful"}
    seeds = [record["seeds"] for record in records(entry, replicates=6)]
    assert {first for first, _ in seeds} == {NETWORK.labels[1]} and len(set(map(tuple, seeds))) > 1
    Path("runs").rename("earlier")
    assert [record["seeds"] for record in records(entry, replicates=6)] == seeds


READER = """
import ctypes, json, os, sys
import networkx

early = open("early.txt").read()

def read(problem, named):
    sys.path.append("lib")
    import hidden
    json.load(open("data/late.json")), open("listed.txt"), open(named), os.fdopen(os.dup(0))
    open("own-cache.txt", "w").close(), open("own-cache.txt"), open("calls.txt", "a")
    ctypes.CDLL(None), networkx.pagerank(networkx.path_graph(3)), problem.rr_sets[0]
    return [0]
"""


def test_the_user_is_told_of_files_that_a_function_reads_and_no_key_covers():
    for name in ("early.txt", "data/late.json", "listed.txt", "named.txt", "lib/hidden.py"):
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text("0")
    py_compile.compile("lib/hidden.py")  # so that Python reads its bytecode alone
    Path("reader.py").write_text(READER)
    entry = {"name": "reader", "use": "reader:read", "parameters": {"named": "named.txt"}}

    def note(files):
        ((job, worker),) = workers({**entry, "files": files})
        del sys.modules["reader"]  # a job has a process of its own
        assert "seeds" in worker.records()[0]
        return job.warning_on_unlisted(worker.files_read)

    unlisted = ["data/late.json", "early.txt", "lib/hidden.py"]
    assert note(["listed.txt"]).startswith(f"reader reads {listed(unlisted)}. Name")
    assert note(["listed.txt", *unlisted]) is None


def test_a_function_gets_the_replicates_rr_sets_and_draws_none_unless_it_reads_them(monkeypatch):
    found = records({"name": "mine", "use": "own:first_roots"}, acting("well"), replicates=3)
    plan = Plan(load_config([], STUDY))
    sets = prepare(NETWORK, "ic").sample(3 * 630, plan.grid.cells[0].sampling_seed(2020), 1)
    assert [r["seeds"] for r in found[:3]] == [[NETWORK.labels[sets[630 * i][0]]] for i in range(3)]
    assert [record["in_sample"] is None for record in found] == [False] * 3 + [True] * 3
    # So many sets would not fit into memory.
    assert "seeds" in records(acting("well"), epsilon=1e-4)[0]


def test_a_program_gets_its_files_and_whole_arguments_and_its_seeds_are_scored():
    Path("echo.py").write_text(ECHO)
    names = [
        "arcs",
        "communities",
        "budgets",
        "output",
        "seed",
        "total",
        "model",
        "threads",
        "note",
    ]
    command = f"{sys.executable} -S echo.py " + " ".join(f"{name}={{{name}}}" for name in names)
    note = "a b; touch hacked $(id) {seed} 'x'"
    entry = {
        "name": "echo",
        "command": f"{command} 'fixed={{{{a b}}}}'",
        "parameters": {"note": note},
    }
    found = records(entry, beta=[0.1], replicates=2)
    assert [record["seeds"] for record in found] == [[NETWORK.labels[0], NETWORK.labels[33]]] * 2
    first, second = (json.loads(path.read_text()) for path in Path().glob("seen-*.json"))
    assert first["path"] != second["path"] and first["arcs"] == second["arcs"]
    assert (first["note"], first["fixed"], first["model"]) == (note, "{a b}", "ic")
    assert 0 <= int(first["seed"]) < 2**31 and not Path("hacked").exists()

    size, *lines = first["arcs"].splitlines()
    club, label = nx.karate_club_graph().to_directed(), list(map(int, NETWORK.labels))
    arcs = {(label[int(u)], label[int(v)]): float(p) for u, v, p in map(str.split, lines)}
    assert size == "34 156" and arcs == {(u, v): 1 / club.in_degree[v] for u, v in club.edges}
    assert list(map(int, first["communities"].split())) == PARTITION.community.tolist()
    assert (first["budgets"].split(), first["total"]) == (["2", "1", "1"], "4")
    assert [path.read_text() for path in Path("logs").rglob("*.log")] == ["chatter\n"] * 2


@pytest.mark.parametrize(
    ("code", "words", "status", "reason"),
    [
        ("print(1, 2)", [], None, ""),
        ("print(1, 2); raise SystemExit(4)", [], "error", "ended with exit code 4"),
        ("import os; os.abort()", [], "error", "killed by SIGABRT"),
        ("print('seeds: 1 2')", [], "invalid", "wrote 'seeds:' to stdout"),
        ("print(1, 2.5)", [], "invalid", "wrote '2.5'"),
        ("print(1, 2)", ["{output}"], "invalid", "no seeds to {output}"),
        ("print(1, 34)", [], "invalid", "node 34; nodes are 0 to 33"),
    ],
)
def test_a_programs_answer_is_checked(code, words, status, reason):
    (record,) = records(program(code, *words))
    assert record.get("status") == status and reason in record.get("reason", "")


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells a run's peak memory")
def test_peak_memory_is_the_runs_own():
    function = {"name": "mine", "use": "own:hungry", "parameters": {"mib": [0, 64]}}
    theirs = program("import sys; b'x' * (int(sys.argv[1]) << 20); print(0)", "{mib}")
    found = records(function, {**theirs, "parameters": {"mib": [0, 64]}})
    mib = [record["peak_bytes"] / 2**20 for record in found]
    assert mib[0] < 20 and 60 < mib[1] < 84 and mib[2] < 30 and 64 < mib[3] < 94


def test_importing_and_compiling_are_not_charged(monkeypatch):
    import numba

    ticks = []
    monkeypatch.setattr(costs, "perf_counter", lambda: len(ticks))
    monkeypatch.setattr(sys, "ticks", ticks, raising=False)
    Path("slow_start.py").write_text("import sys\nsys.ticks += [1] * 100")

    def slow_to_compile():
        pass

    @numba.extending.overload(slow_to_compile)
    def _compiled():
        ticks.extend([1] * 1000)
        return lambda: None

    with costs.measuring() as cost:
        ticks.append(1)
        import slow_start  # noqa: F401

        numba.njit(lambda: slow_to_compile())()
        ticks.append(1)
    assert cost.seconds == 2 and len(ticks) > 1100


def test_greedy_total_goes_on_from_a_stored_run_and_ends_as_it_would_alone(monkeypatch):
    diffusion, rounds, keys = prepare(NETWORK, "ic"), [], {"on_error": "stop"}
    plan = Plan(load_config([], {**STUDY, "beta": [0.3], "algorithms": ["greedy-total"]}))
    run = plan.grid.main_runs(plan.grid.cells[0])[0]
    budgets = budgets_from_beta(PARTITION.sizes, 0.3)
    problem = Problem(diffusion, PARTITION.community, budgets, seed=run.solving_seed(2020))
    alone = [NETWORK.labels[node] for node in solve("greedy-total", problem).seeds]

    simulate = type(diffusion).totals_with_each
    monkeypatch.setattr(costs, "perf_counter", lambda: len(rounds))  # it ticks once a round
    monkeypatch.setattr(
        type(diffusion), "totals_with_each", lambda *given: rounds.append(1) or simulate(*given)
    )
    records("greedy-total", beta=[0.1], **keys)
    small, large = records("greedy-total", beta=[0.3, 0.1], **keys)
    assert large["seeds"] == alone and small["seeds"] == alone[:4]
    assert [small["seconds"], large["seconds"]] == [4, len(alone)]
    assert len(rounds) == len(alone) + 2  # with two warm-ups


def test_a_variant_makes_the_runs_that_its_value_alone_would_whatever_else_is_stored():
    def spreads(found):
        return [(record["seeds"], record["spread"]) for record in found]

    entry = {"name": "fine", "use": "imcb", "parameters": {"dt": [0.5, 0.25]}}
    both = records(entry, on_error="stop")
    Path("runs").rename("earlier")
    alone = records({"name": "fine", "use": "imcb"}, dt=0.25, shard_size=100, timeout=600)
    assert spreads(alone) == spreads(both[1:]) and np.isfinite(alone[0]["in_sample"])
