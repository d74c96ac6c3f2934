import pytest

from imcb.solvers.certified import checking


@pytest.fixture(params=["sets", "cascades"])
def checked_by(request, monkeypatch):
    """Make one kind of check the cheaper."""
    monkeypatch.setattr(checking, "_SET_OVERHEAD", -1e9 if request.param == "sets" else 1e9)
