"""A killed run is finished by the same command, and a live one is left alone."""

import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import psutil
import pytest
from study_runner import RUNS, environment, result_bytes, snakemake, write_config

WAITING_PLUG_IN = """
import os, time

def choose(problem):
    os.mkdir(f"../waiting-{os.getpid()}") if os.path.isdir("../hold") else None
    while os.path.isdir("../hold"):
        time.sleep(0.1)
    return [0]
"""


def prepare(folder):
    write_config(folder, algorithms=["degree", "waits:choose"])
    (folder / "waits.py").write_text(WAITING_PLUG_IN)
    return folder


@contextmanager
def held_study(folder):
    """Yield a study's process and that of a run, which hangs."""
    (prepare(folder).parent / "hold").mkdir()
    command = [sys.executable, "-m", "imcb", "reproduce", RUNS, "--configfile", "study.yaml"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    with subprocess.Popen(
        command, cwd=folder, env=environment(), start_new_session=True, **pipes
    ) as study:
        try:
            while not (waiting := next(folder.parent.glob("waiting-*"), None)):
                assert study.poll() is None
                time.sleep(0.1)
            yield study, psutil.Process(int(waiting.name.partition("-")[2]))
        finally:
            (folder.parent / "hold").rmdir()
            with suppress(ProcessLookupError):
                os.killpg(study.pid, signal.SIGKILL)


def ends(process):
    with suppress(psutil.NoSuchProcess):
        for _ in range(300):
            if process.status() == psutil.STATUS_ZOMBIE:
                return True
            time.sleep(0.1)
        return False
    return True


@pytest.mark.slow
def test_jobs_end_with_a_killed_study_and_the_same_command_finishes_it(tmp_path):
    unbroken, killed = prepare(tmp_path / "unbroken"), tmp_path / "killed"
    snakemake(unbroken, RUNS)
    with held_study(killed) as (study, run):
        assert "tiny is already running" in snakemake(killed, RUNS, expect=2)
        snakemake(killed, RUNS, "--dry-run")
        study.kill()
        assert ends(run)

    (killed / "results/tiny/store/runs/.partial-0123abcd.jsonl").write_text("[")
    snakemake(killed, RUNS)
    assert result_bytes(killed) == result_bytes(unbroken)
    assert not any(killed.rglob(".partial-*"))


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_the_runs_and_gets_one_line(tmp_path, number):
    with held_study(tmp_path / "study") as (study, run):
        (os.killpg if number == signal.SIGINT else os.kill)(study.pid, number)
        _, *between, last = study.communicate(timeout=120)[0].splitlines()
        assert study.returncode == 128 + number and ends(run)
    assert last == "Interrupted. The finished runs are kept for the next time."
    assert all(line.endswith("runs done") for line in between)
