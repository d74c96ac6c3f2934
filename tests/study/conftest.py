import sys

import pytest


@pytest.fixture
def work(tmp_path, monkeypatch):
    """An empty working folder. What lies beside it does not count as a program's input."""
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")
    # A job has a process of its own, and so is free to change these.
    monkeypatch.setenv("NUMBA_NUM_THREADS", "1")
    monkeypatch.setattr(sys, "path", list(sys.path))
    return tmp_path / "work"
