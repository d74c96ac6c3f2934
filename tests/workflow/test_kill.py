"""A killed run is finished by the same command, and a live one is left alone."""

import os
import signal
import subprocess
import time

import pytest
from study_runner import (
    RUNS,
    environment,
    result_bytes,
    snakemake,
    snakemake_command,
    write_config,
)

WAITING_PLUG_IN = """
import time
from pathlib import Path

def choose(problem):
    Path("waiting").touch()
    while Path("hold").exists():
        time.sleep(0.1)
    return [0]
"""


def prepare(folder):
    write_config(folder, algorithms=["imcb", "waits:choose"])
    (folder / "waits.py").write_text(WAITING_PLUG_IN)
    return folder


@pytest.mark.slow
def test_the_same_command_finishes_a_killed_run(tmp_path):
    unbroken, killed = prepare(tmp_path / "unbroken"), prepare(tmp_path / "killed")
    snakemake(unbroken, RUNS)

    (killed / "hold").touch()
    first = subprocess.Popen(
        snakemake_command(RUNS), cwd=killed, env=environment(), start_new_session=True
    )
    try:
        while not (killed / "waiting").exists():
            assert first.poll() is None
            time.sleep(0.1)
        assert "cannot be locked" in snakemake(killed, RUNS, expect=1)
        assert any(killed.glob(".snakemake/locks/*"))
    finally:
        os.killpg(first.pid, signal.SIGKILL)
        first.wait()

    # What a job leaves if it is killed just after writing its output, or just before.
    batch = max(killed.glob("results/tiny/jobs/karate-club/ic/seeds/waits-choose/**/"))
    (batch / "replicate~1-2.json").write_text("[]")
    (batch / ".partial-0123abcd.json").write_text("[")
    (killed / "hold").unlink()
    snakemake(killed, RUNS, "--dry-run")
    assert any(killed.glob(".snakemake/locks/*"))
    snakemake(killed, RUNS)
    assert result_bytes(killed) == result_bytes(unbroken)
    assert not any(killed.rglob(".partial-*"))
