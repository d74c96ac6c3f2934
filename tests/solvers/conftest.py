import pytest


@pytest.fixture
def plug_in(tmp_path, monkeypatch):
    """Return a function that saves an algorithm with this body, and returns its name."""

    def saved(body):
        (tmp_path / f"{tmp_path.name}.py").write_text(f"def choose(problem):\n    {body}\n")
        monkeypatch.syspath_prepend(tmp_path)
        return f"{tmp_path.name}:choose"

    return saved
