"""Every kind of algorithm is charged alike, and gets the same threads and the same time."""

import sys
from pathlib import Path

import pytest
from study_jobs import records, write

from imcb.study.jobs.solving import costs

pytestmark = pytest.mark.usefixtures("work")

OWN = """
import multiprocessing, os, time
import numpy

def hold(mib, barrier=None):
    held, began = numpy.ones(mib << 17), time.process_time()
    while barrier and time.process_time() < began + 0.1:
        pass
    barrier and (barrier.wait(), time.sleep(1))
    return held.size

def hungry(problem, mib):
    return [int(hold(mib) > 0)]

def team(problem=None, method="fork"):
    context = multiprocessing.get_context(method)
    barrier = context.Barrier(3)
    workers = [context.Process(target=hold, args=(50, barrier)) for _ in range(3)]
    [worker.start() for worker in workers], [worker.join() for worker in workers]
    return [sum(worker.exitcode for worker in workers)]

def reporting(problem):
    return [0], {"seconds": 7.5, "rr_sets": numpy.int64(12), "gap": numpy.nan}

def like_rr_greedy(problem):
    from imcb.solvers.paper.rr_greedy import rr_greedy
    return rr_greedy(problem)

if __name__ == "__main__":
    print(*team())
"""
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells a run's memory")


@pytest.fixture(autouse=True)
def _own_module(work):
    write({"own.py": OWN})


def function(name, **parameters):
    return {"name": name, "use": f"own:{name}", "parameters": parameters}


def program(code, *words, **more):
    return {"name": "theirs", "command": [sys.executable, "-S", "-c", code, *words], **more}


@on_linux
def test_peak_memory_is_the_runs_own():
    code = "import sys; b'x' * (int(sys.argv[1]) << 20); print(0)"
    found = records(
        function("hungry", mib=[0, 64]), program(code, "{mib}", parameters={"mib": [0, 64]})
    )
    mib = [record["peak_bytes"] / 2**20 for record in found]
    assert mib[0] < 20 and 60 < mib[1] < 84 and mib[2] < 30 and 64 < mib[3] < 94


@on_linux
def test_memory_and_cpu_time_cover_all_processes():
    theirs = {"name": "theirs", "command": [sys.executable, "own.py"]}
    for record in records(function("team", method=["fork", "spawn"]), theirs):
        assert record["nodes"] == [0] and record["cpu_seconds"] >= 0.3
        assert 150 <= record["peak_bytes"] / 2**20 < 300


def test_a_method_may_report_its_own_time_and_other_numbers():
    reporting = (
        """import sys; open(sys.argv[1], "w").write('{{"seconds": 0, "sets": 3}}'); print(0)"""
    )
    silent = {**program("print(0)"), "name": "silent"}
    found = records(function("reporting"), program(reporting, "{metrics}"), silent, "degree")
    assert [record["timed"] for record in found] == ["solving", "solving", "process", "solving"]
    assert [record["metrics"] for record in found] == [{"rr_sets": 12}, {"sets": 3}, {}, {}]
    assert [record["seconds"] for record in found[:3]] == [7.5, 0, found[2]["process_seconds"]]
    assert found[1]["process_seconds"] > 0


def test_a_timeout_is_on_the_seconds_that_are_charged():
    slow_start = (
        "import sys, time; time.sleep(0.6); open(sys.argv[1], 'w').write(sys.argv[2]); print(0)"
    )
    reported = {"parameters": {"m": ['{"seconds": 0.1}', '{"seconds": 9}', "{}"]}}
    write({"late.py": "import time\ntime.sleep(0.6)\ndef choose(problem):\n    return [0]\n"})
    found = records(program(slow_start, "{metrics}", "{m}", **reported), "late:choose", timeout=0.5)
    assert [record.get("status") for record in found] == [None, "timeout", "timeout", None]


def test_a_built_ins_sampling_is_on_the_clock_as_a_functions_is():
    found = records("rr-greedy", function("like_rr_greedy"), epsilon=3e-4, timeout=0.05)
    assert [record["status"] for record in found] == ["timeout", "timeout"]


def test_importing_and_compiling_are_not_charged(monkeypatch):
    import numba

    ticks = []
    monkeypatch.setattr(costs, "perf_counter", lambda: len(ticks))
    monkeypatch.setattr(sys, "ticks", ticks, raising=False)
    monkeypatch.syspath_prepend(".")
    Path("slow_start.py").write_text("import sys\nsys.ticks += [1] * 100")

    def slow_to_compile():
        pass

    @numba.extending.overload(slow_to_compile)
    def _compiled():
        ticks.extend([1] * 1000)
        return lambda: None

    with costs.measuring(clock := costs.Clock()) as cost:
        ticks.append(1)
        import slow_start  # noqa: F401

        numba.njit(lambda: slow_to_compile())()
        ticks.append(1)
    assert cost.seconds == clock.seconds == 2 and len(ticks) > 1100
