"""A kernel cache in any state costs at most a compilation, and never runs outdated code."""

import gc
import importlib.util
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import pytest
from numba.core import caching, event

from imcb import compiling
from imcb.compiling import announcing_compilation, around_compilation, hurrying_compilation

SOURCE = (
    "from imcb.compiling import kernel\n@kernel\ndef double(x):\n    assert x\n    return 2 * x\n"
)


@pytest.fixture
def was_cached(tmp_path, monkeypatch):
    """Call the kernel as a new process would, and say whether it came from the cache."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.delenv("IMCB_KERNEL_CACHE", raising=False)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    (tmp_path / "doubling.py").write_text(SOURCE)

    def call(expected=42):
        compiling._checksum.cache_clear()
        compiling._read.cache_clear()
        spec = importlib.util.spec_from_file_location("doubling", tmp_path / "doubling.py")
        module = importlib.util.module_from_spec(spec)
        monkeypatch.setitem(sys.modules, "doubling", module)
        spec.loader.exec_module(module)
        with event.install_recorder("numba:compile") as recorder:
            assert module.double(21) == expected
        return not recorder.buffer

    assert [call(), call()] == [False, True]
    return call


def test_an_edit_to_a_callee_or_a_constant_in_another_file_is_noticed(
    was_cached, tmp_path, monkeypatch
):
    """The kernel calls `imcb.callee`, which uses a constant of `imcb.inner.factor`."""
    package = tmp_path / "imcb"
    (package / "inner").mkdir(parents=True)
    monkeypatch.setattr(compiling, "__file__", str(package / "compiling.py"))
    monkeypatch.setattr("imcb.__path__", [*sys.modules["imcb"].__path__, str(package)])
    (tmp_path / "doubling.py").write_text(
        "from imcb.callee import times\n" + SOURCE.replace("2 * x", "times(x)")
    )
    for sign, factor, expected in [("*", 2, 42), ("*", 3, 63), ("+", 3, 24)]:
        (package / "inner/factor.py").write_text(f"BY = {factor}\n")
        (package / "callee.py").write_text(
            "from imcb.inner import (\n factor,\n)\n"
            "from imcb.support.primitives import subroutine\n"
            f"@subroutine\ndef times(x):\n    return x {sign} factor.BY\n"
        )
        assert [was_cached(expected), was_cached(expected)] == [False, True]
        for name in ("imcb.callee", "imcb.inner.factor", "imcb.inner"):
            del sys.modules[name]


def test_an_error_of_the_kernel_itself_is_raised_and_leaves_the_cache(was_cached):
    with pytest.raises(AssertionError):
        sys.modules["doubling"].double(0)
    assert was_cached()


def test_a_separate_cache_for_a_users_code_leaves_ours_in_use(was_cached, tmp_path, monkeypatch):
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    for name, value in compiling.separate_cache(tmp_path / "theirs").items():
        monkeypatch.setenv(name, value)
    monkeypatch.setattr(numba.config, "CACHE_DIR", os.environ["NUMBA_CACHE_DIR"])
    assert was_cached()
    theirs = numba.njit(cache=True)(sys.modules["doubling"].double.__wrapped__)
    assert Path(theirs.stats.cache_path).is_relative_to(tmp_path / "theirs")


def test_loading_is_bracketed_and_only_compiling_is_announced(was_cached, tmp_path):
    said, depths = [], [0]
    before, after = (lambda step=step: depths.append(depths[-1] + step) for step in (1, -1))
    with announcing_compilation(said.append), around_compilation(before, after):
        assert was_cached() and not said
        assert max(depths) > 0 == depths[-1]
        shutil.rmtree(tmp_path / "__pycache__")
        assert not was_cached() and len(said) == 1


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("kept", [0, 0.5])
def test_a_damaged_file_is_replaced(was_cached, tmp_path, suffix, kept):
    (path,) = tmp_path.glob(f"__pycache__/*.{suffix}")
    path.write_bytes(path.read_bytes()[: int(kept * path.stat().st_size)])
    assert [was_cached(), was_cached(), was_cached()] == [False, False, True]


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_file_that_can_be_neither_read_nor_written_is_done_without(was_cached, tmp_path, suffix):
    (path,) = tmp_path.glob(f"__pycache__/*.{suffix}")
    path.unlink()
    path.mkdir()  # stops even the superuser
    assert not was_cached()


def test_old_machine_code_never_runs_after_a_failed_write(was_cached, tmp_path, monkeypatch):
    def disk_full(*arguments):
        raise OSError("no space left")

    (tmp_path / "doubling.py").write_text(SOURCE.replace("2 * x", "30 * x"))
    with monkeypatch.context() as patch:
        patch.setattr(caching.IndexDataCacheFile, "_save_data", disk_full)
        assert not was_cached(630)
    assert [was_cached(630), was_cached(630)] == [False, True]


def test_only_a_compilation_starts_the_helper_and_it_ends_with_the_block(
    was_cached, tmp_path, monkeypatch
):
    started, popen, thresholds = [], subprocess.Popen, gc.get_threshold()
    monkeypatch.setattr(
        subprocess, "Popen", lambda *a, **k: started.append(popen(*a, **k)) or started[-1]
    )
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    (tmp_path / "sleeping.py").write_text("import time\ntime.sleep(60)")
    with hurrying_compilation("sleeping"):
        assert was_cached() and not started
        for _ in range(2):
            shutil.rmtree(tmp_path / "__pycache__")
            assert not was_cached()
        [helper] = started
        assert helper.poll() is None
    assert helper.returncode and gc.get_threshold() == thresholds


def test_a_helper_that_cannot_start_is_done_without(was_cached, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "missing"))
    shutil.rmtree(tmp_path / "__pycache__")
    with hurrying_compilation("imcb.solvers.warm_up"):
        assert [was_cached(), was_cached()] == [False, True]


@pytest.mark.slow
def test_the_helper_compiles_kernels_with_the_types_that_a_search_uses(tmp_path):
    variables = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path)}
    subprocess.run([sys.executable, "-m", "imcb.solvers.warm_up"], env=variables, check=True)
    kernels = {index.stem for index in tmp_path.rglob("*.nbi")}
    search = "import imcb, networkx as x; imcb.select(x.les_miserables_graph(), total=9, ratio=.99)"
    subprocess.run([sys.executable, "-c", search], env=variables, check=True)
    assert len(kernels) > 10
    assert all(len(list(tmp_path.rglob(f"{kernel}.*.nbc"))) == 1 for kernel in kernels)
