import pytest


@pytest.fixture
def work(tmp_path, monkeypatch):
    """An empty working folder. What lies beside it does not count as a program's input."""
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")
    monkeypatch.setenv("NUMBA_NUM_THREADS", "1")  # which a job sets, and which is then restored
    return tmp_path / "work"
