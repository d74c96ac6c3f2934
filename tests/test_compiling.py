"""A kernel cache in any state costs at most a compilation."""

import importlib.util
import subprocess
import sys

import pytest
from numba.core import caching

SOURCE = "from imcb.compiling import kernel\n@kernel\ndef double(x):\n    return 2 * x\n"


@pytest.fixture
def was_cached(tmp_path, monkeypatch):
    """Call the kernel as a new process would, and say whether it came from the cache."""
    monkeypatch.setattr(caching.config, "CACHE_DIR", "")
    (tmp_path / "doubling.py").write_text(SOURCE)

    def call():
        spec = importlib.util.spec_from_file_location("doubling", tmp_path / "doubling.py")
        module = importlib.util.module_from_spec(spec)
        monkeypatch.setitem(sys.modules, "doubling", module)
        spec.loader.exec_module(module)
        assert module.double(21) == 42
        return bool(module.double.stats.cache_hits)

    assert [call(), call()] == [False, True]
    return call


def test_a_new_process_runs_cached_code_without_loading_the_compiler(tmp_path):
    (tmp_path / "job.py").write_text(
        "import sys, numpy\nfrom imcb.compiling import kernel\n"
        "@kernel\ndef work(x):\n    return len(numpy.empty(3)) + (hash(x) == hash('b'))\n"
        "print(work('b'), 'numba.np.arraymath' in sys.modules)"
    )
    said = [subprocess.check_output([sys.executable, tmp_path / "job.py"]) for _ in range(2)]
    assert [line.split() for line in said] == [[b"4", b"True"], [b"4", b"False"]]


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("kept", [0, 0.5])
def test_a_damaged_file_is_replaced(was_cached, tmp_path, suffix, kept):
    (path,) = tmp_path.glob(f"__pycache__/*.{suffix}")
    path.write_bytes(path.read_bytes()[: int(kept * path.stat().st_size)])
    assert [was_cached(), was_cached()] == [False, True]


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_file_that_can_be_neither_read_nor_written_is_done_without(was_cached, tmp_path, suffix):
    (path,) = tmp_path.glob(f"__pycache__/*.{suffix}")
    path.unlink()
    path.mkdir()  # stops even the superuser
    assert not was_cached()
