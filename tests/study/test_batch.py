"""A batch of runs of every kind of algorithm, without Snakemake."""

import json
import shutil
import sys
from pathlib import Path

import networkx as nx
import psutil
import pytest
from study_jobs import RESULTS, changes, plan_of, records, workers, write

import imcb
from imcb.diffusion.models import prepare
from imcb.network.communities import detect_communities
from imcb.study.jobs.job import JobFailed

NETWORK = imcb.load_dataset("karate-club")
PARTITION = detect_communities(NETWORK, "cnm")
OWN = """
import ctypes, os, random, signal, subprocess, time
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
    if how == "printf":
        ctypes.CDLL(None).printf(b"the graph is too dense\\n")
        os._exit(1)
    if how == "hang":
        helpers = [subprocess.Popen(["sleep", "99"], start_new_session=new) for new in (0, 1)]
        daemon = subprocess.check_output("setsid sleep 99 >/dev/null & echo $!", shell=True)
        with open("pids.txt", "w") as file:
            print(*(helper.pid for helper in helpers), int(daemon), file=file)
        time.sleep(99)
    if how in ("vector", "scores"):
        return numpy.arange(34) < 2 if how == "vector" else [(0, 1.5), (33, 0.5)]
    return {"many": [0, 1, 2], "twice": [0, 0], "text": "01", "none": None}.get(how, [0, 33])

def stateful(problem):
    calls.append(1)
    return [len(calls), 10 + random.randrange(10) + numpy.random.randint(10)]

def first_roots(problem):
    return {int(problem.rr_sets[0][0])}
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
def _own_module(work):
    write({"own.py": OWN, "calls.txt": ""})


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
        "printf": ("error", "exit code 1: the graph is too dense"),
        "vector": ("invalid", "a 0 or 1 for each node"),
        "scores": ("invalid", "leave out any scores"),
        "many": ("invalid", "returned 3 seeds"),
        "twice": ("invalid", "node 0 more than once"),
        "text": ("invalid", "other than a list of whole node numbers"),
        "none": ("invalid", "not a list of nodes"),
    }
    *failed, well = found = records(acting(*expected, "well"))
    for record, (status, words) in zip(failed, expected.values(), strict=True):
        assert record["status"] == status and words in record["reason"]
    assert well["seeds"] == [NETWORK.labels[0], NETWORK.labels[33]] and well["spread"] > 2
    assert records(acting(*expected, "well")) == found and len(calls()) == len(found)
    assert "Traceback" in Path(failed[0]["log"]).read_text()


def test_a_study_that_stops_names_the_run_and_its_log_and_keeps_what_is_finished():
    for _ in range(2):
        with pytest.raises(JobFailed) as stop:
            records(acting("well", "raise"), on_error="stop")
    run = "actor[how=raise] on karate-club (ic, total=2, replicate 1)"
    assert str(stop.value) == f"{run} failed: KeyError: 'colour'"
    assert Path(stop.value.log).read_text().startswith("a line of output")
    assert calls() == ["well", "raise", "raise"]


def test_a_timeout_ends_the_runs_children_and_counts_again_when_it_changes():
    (record,) = records(acting("hang"), timeout=1)
    assert record["status"] == "timeout" and "1 s" in record["reason"]
    pids = list(map(int, Path("pids.txt").read_text().split()))
    assert len(pids) == 3 and not any(map(psutil.pid_exists, pids))
    records(acting("hang"), timeout=1)
    records(acting("hang", timeout=0.3), timeout=1)
    assert calls() == ["hang", "hang"]


def test_a_stored_run_that_a_shorter_timeout_would_have_ended_counts_as_timed_out():
    assert "seeds" in records(acting("well"))[0]
    assert records(acting("well"), timeout=1e-6)[0]["status"] == "timeout"
    assert "seeds" in records(acting("well"), timeout=600)[0] and calls() == ["well"]


def test_a_run_sees_nothing_of_earlier_ones_and_global_generators_are_seeded(tmp_path):
    entry = {"name": "mine", "use": "own:stateful"}
    seeds = [record["seeds"] for record in records(entry, replicates=6)]
    assert {first for first, _ in seeds} == {NETWORK.labels[1]} and len(set(map(tuple, seeds))) > 1
    shutil.rmtree(RESULTS)
    assert [record["seeds"] for record in records(entry, replicates=6)] == seeds


def test_a_function_gets_the_replicates_rr_sets_and_draws_none_unless_it_reads_them(monkeypatch):
    found = records({"name": "mine", "use": "own:first_roots"}, acting("well"), replicates=3)
    plan = plan_of()
    sets = prepare(NETWORK, "ic").sample(3 * 630, plan.grid.cells[0].sampling_seed(2020), 1)
    assert [r["seeds"] for r in found[:3]] == [[NETWORK.labels[sets[630 * i][0]]] for i in range(3)]
    assert [not record["in_sample"] for record in found] == [False] * 3 + [True] * 3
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
        ("print('[np.int64(1), np.int64(2)]')", [], None, ""),
        ("print(1, 2); raise SystemExit(4)", [], "error", "ended with exit code 4: 1 2"),
        ("print(1); dict()['k']", [], "error", "code 1: KeyError: 'k'"),
        ("print(*[1] * 2, *[0] * 32)", [], "invalid", "a 0 or 1 for each node"),
        ("print('1 20.5 2 10.0')", [], "invalid", "without their scores"),
        (
            "import sys; print(1); print(1, file=open(sys.argv[1], 'w'))",
            ["{metrics}"],
            "invalid",
            "metrics are not",
        ),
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


def test_a_programs_output_is_kept_within_bounds():
    flood = "import sys\nfor _ in range(300): print('x' * 99_999)\nsys.exit('no licence')"
    (record,) = records(program(flood))
    assert record["reason"] == "the program ended with exit code 1: no licence"
    assert 10**6 < Path(record["log"]).stat().st_size < 2 * 10**6


def test_a_reason_repeats_no_secret():
    echo = "import sys; sys.exit(f'{{sys.argv[2]}} is not valid for db://me:word@host')"
    (record,) = records(program(echo, "--license-key", "ABCD-1234"))
    assert record["reason"].endswith(": … is not valid for db://host")


def test_on_a_cluster_a_run_that_is_killed_is_not_stored_until_the_last_attempt():
    (worker,) = workers(acting("crash"))
    worker.may_retry = True
    with pytest.raises(JobFailed, match="ran out of memory; give its entry more `memory`"):
        worker.work()
    assert changes(acting("crash")) and records(acting("crash")) and not changes(acting("crash"))
    assert changes(acting("crash", memory=8))


def test_the_same_seeds_get_the_same_score_whoever_chose_them():
    others = program("print(33, 0)"), {**program("print(0, 33)"), "name": "again"}
    found = records(acting("well"), *others, total=[2, 3], replicates=2, weights=0.3)
    assert len({(r["run"][-3:], r["spread"], r["spread_se"]) for r in found}) == 2


def test_a_pooled_method_spends_the_budgets_anywhere():
    assert "whose budget is" in records(acting("many"), beta=[0.1])[0]["reason"]
    assert records(acting("many", pooled=True), beta=[0.1])[0]["nodes"] == [0, 1, 2]


def test_a_nested_method_runs_once_and_its_prefixes_have_no_time():
    found = records(acting("many", nested=True), total="1..4")
    assert [(r["total"], r["nodes"]) for r in found] == [(k, [0, 1, 2][:k]) for k in (4, 3, 2, 1)]
    assert [r["seconds"] is None for r in found] == [False, True, True, True] and calls() == [
        "many"
    ]
    assert {r["status"] for r in records(acting("raise", nested=True), total="1..4")} == {"error"}


@pytest.mark.parametrize("name", ["greedy", "rr-greedy-total", "celf", "random", "degree-discount"])
def test_nesting_changes_no_result_of_a_built_in(name):
    def results(**entry):
        study = {"total": [1, 3, 6], "replicates": 2, "celf_runs": 64, "on_error": "stop"}
        shutil.rmtree(RESULTS, ignore_errors=True)
        found = sorted(records({"name": name, **entry}, **study), key=lambda record: record["run"])
        assert not changes({"name": name, **entry}, **{**study, "total": [3]})
        timed = sum(record["seconds"] is not None for record in found)
        return timed, [(r["seeds"], r["spread"], r["in_sample"][-1:]) for r in found]

    nested, alone = results(), results(nested=False)
    assert (nested[0], alone[0]) == (2, 6) and nested[1] == alone[1]


def test_a_variant_makes_the_runs_that_its_value_alone_would_whatever_else_is_stored():
    def spreads(found):
        return [(record["seeds"], record["spread"]) for record in found]

    entry = {"name": "fine", "use": "imcb", "parameters": {"dt": [0.5, 0.25]}}
    both = records(entry, on_error="stop")
    shutil.rmtree(RESULTS)
    alone = records({"name": "fine", "use": "imcb"}, dt=0.25, shard_size=100, timeout=600)
    assert spreads(alone) == spreads(both[1:]) and alone[0]["in_sample"] == both[1]["in_sample"]
