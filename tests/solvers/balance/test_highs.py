import itertools
import json
import math
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import numpy as np
import pytest
from scipy import sparse

from imcb.solvers.balance.highs import Program
from imcb.solvers.matroid import Matroid

LES_MISERABLES = {"communities": "leiden", "total": 5, "objective": "worst", "ratio": 0.9}


def random_program(seed, rows, nodes, total, unit=1.0):
    rng = np.random.default_rng(seed)
    gains = unit * rng.random((rows, nodes)) * (rng.random((rows, nodes)) < 0.5) / total
    matroid = Matroid.of(np.zeros(nodes, np.int32), np.array([total]))
    return Program(sparse.csr_array(gains), np.zeros(rows), np.ones(rows), matroid, unit)


def endless_program():
    """No machine finishes branching on this within the tests' patience."""
    return random_program(0, 150, 300, 20)


@pytest.mark.parametrize("unit", [1, 1e-7])
def test_branching_never_bounds_below_the_optimum_however_early_it_stops(unit):
    plans, short = np.array(list(itertools.combinations(range(26), 4))), []
    for seed in range(3):
        program = random_program(seed, 60, 26, 4, unit)
        gains = program.rows.toarray()
        optimum = gains[:, plans].sum(axis=2).min(axis=0).max()
        bound, seeds = program.branch(np.arange(26), 1, math.inf)
        assert optimum <= bound < unit
        short.append(seeds is None or gains[:, seeds].sum(axis=1).min() < optimum)
        assert optimum <= program.branch(np.arange(26), 10**6, math.inf).bound <= 1.01 * optimum
    assert any(short)  # Otherwise the seeds' own value would have passed for a bound.


@pytest.mark.parametrize("seconds", [-1, 0.2])
def test_branching_ends_at_the_deadline_with_a_bound_that_holds(seconds):
    program = endless_program()
    bound, _ = program.branch(np.arange(300), 10**9, time.monotonic() + seconds)
    assert bound >= program.rows[:, :20].sum(axis=1).min() > 0


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_ctrl_c_ends_branching_and_leaves_no_thread_behind():
    threads, began = threading.active_count(), time.monotonic()
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer = threading.Timer(0.3, signal.pthread_kill, (threading.get_ident(), signal.SIGINT))
    try:
        with pytest.raises(KeyboardInterrupt):
            timer.start()
            endless_program().branch(np.arange(300), 10**9, began + 120)
    finally:
        timer.join()
        signal.signal(signal.SIGINT, previous)
    assert time.monotonic() < began + 120 and threading.active_count() == threads


def test_threads_that_solve_side_by_side_leave_stdout_alone(capfd, monkeypatch):
    def branch(seed):
        return random_program(seed, 25, 18, 4).branch(np.arange(18), 100, math.inf).bound

    with monkeypatch.context() as patch, ThreadPoolExecutor(4) as pool:
        patch.delattr(os, "dup2")
        assert list(pool.map(branch, range(4))) == list(map(branch, range(4)))
    os.write(1, b"still here")
    assert capfd.readouterr() == ("still here", "")


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="closes stdout through a POSIX shell")
def test_the_command_gives_valid_json_and_survives_a_closed_stdout(tmp_path):
    graph = nx.convert_node_labels_to_integers(nx.les_miserables_graph())
    nx.write_edgelist(graph, tmp_path / "ties.txt", data=False)
    command = [sys.executable, "-m", "imcb", "select", "ties.txt", "--direction", "undirected"]
    command += [f"--{name}={value}" for name, value in LES_MISERABLES.items()] + ["--seed=1"]
    buffered = {name: value for name, value in os.environ.items() if name != "PYTHONUNBUFFERED"}
    where = {"cwd": tmp_path, "env": buffered, "check": True}

    printed = subprocess.run([*command, "--json"], capture_output=True, **where).stdout
    assert json.loads(printed)["certificate"]["stop"] == "reached"
    subprocess.run(["sh", "-c", '"$@" >&-', "sh", *command, "--output", "seeds.csv"], **where)
    assert len((tmp_path / "seeds.csv").read_text().splitlines()) == 1 + LES_MISERABLES["total"]
