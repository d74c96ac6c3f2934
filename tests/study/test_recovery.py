"""Only the locks that a dead run recorded as its own are removed."""

import subprocess
import sys
from pathlib import Path

import pytest

from imcb.study.running import recovery

RUN = """
import sys
from pathlib import Path
from imcb.study.running.recovery import register_run

Path(sys.argv[1]).write_text("results/mine/runs.csv")
register_run([sys.argv[1]], ["results"])
print(flush=True)
sys.stdin.read()
"""
LOCK, FOREIGN, SCRATCH = map(Path, ("0.output.lock", "1.output.lock", "results/.partial-1.csv"))


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    SCRATCH.parent.mkdir()
    SCRATCH.touch()
    FOREIGN.write_text("another workflow's file")
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", RUN, LOCK], **pipes) as process:
        process.stdout.readline()
        yield process


def left_after_clearing():
    recovery.clear_dead_runs()
    return [path for path in (LOCK, FOREIGN, SCRATCH) if path.exists()]


def kill(process):
    process.kill()
    process.wait()


def test_a_run_keeps_all_while_it_lives_and_another_workflow_keeps_its_lock(run):
    assert left_after_clearing() == [LOCK, FOREIGN, SCRATCH]
    kill(run)
    assert left_after_clearing() == [FOREIGN]


def test_a_later_lock_of_the_same_name_stays(run):
    kill(run)
    LOCK.unlink()
    LOCK.write_text("another workflow's file")
    assert left_after_clearing() == [LOCK, FOREIGN]


def test_a_run_on_another_host_may_be_alive(run, monkeypatch):
    kill(run)
    monkeypatch.setattr(recovery.socket, "gethostname", lambda: "elsewhere")
    assert left_after_clearing() == [LOCK, FOREIGN, SCRATCH]
