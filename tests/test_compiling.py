"""A kernel cache in any state costs at most a compilation, and so does a change inside numba."""

import gc
import importlib.util
import os
import shutil
import subprocess
import sys
from contextlib import nullcontext
from functools import cache
from types import ModuleType

import pytest
from numba.core import caching, cpu, dispatcher, event

from imcb.compiling import announcing_compilation, hurrying_compilation
from imcb.support import numba_internals

SOURCE = "from imcb.compiling import kernel\n@kernel\ndef double(x):\n    return 2 * x\n"


@pytest.fixture
def was_cached(tmp_path, monkeypatch):
    """Call the kernel as a new process would, and say whether it came from the cache."""
    monkeypatch.setattr(caching.config, "CACHE_DIR", "")
    (tmp_path / "doubling.py").write_text(SOURCE)

    def call(expected=42):
        spec = importlib.util.spec_from_file_location("doubling", tmp_path / "doubling.py")
        module = importlib.util.module_from_spec(spec)
        monkeypatch.setitem(sys.modules, "doubling", module)
        spec.loader.exec_module(module)
        assert module.double(21) == expected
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


def test_old_machine_code_never_runs_after_a_failed_write(was_cached, tmp_path, monkeypatch):
    def disk_full(*arguments):
        raise OSError("no space left")

    (tmp_path / "doubling.py").write_text(SOURCE.replace("2 * x", "30 * x"))
    with monkeypatch.context() as patch:
        patch.setattr(caching.IndexDataCacheFile, "_save_data", disk_full)
        assert not was_cached(630)
    assert [was_cached(630), was_cached(630)] == [False, True]


def test_numba_still_has_every_private_name_that_we_use(was_cached, tmp_path):
    """If this fails, imcb still works, but starts more slowly or less safely than it should."""
    assert set(numba_internals.lean_options(allocates=False)) == {"no_cfunc_wrapper", "_nrt"}
    assert type(sys.modules["doubling"].double._cache).__name__ == "ForgivingCache"
    said = []
    with announcing_compilation(said.append):
        assert was_cached() and not said
        shutil.rmtree(tmp_path / "__pycache__")
        assert not was_cached() and len(said) == 1


def renamed_loader(monkeypatch):
    load = caching.Cache._load_overload

    def load_overload(cache, signature, context):
        context.refresh()
        return load(cache, signature, context)

    monkeypatch.delattr(caching.Cache, "_load_overload")
    monkeypatch.setattr(caching.Cache, "load_overload", load_overload)


CHANGES = {
    "loader": renamed_loader,
    "cache class": lambda patch: patch.delattr(caching, "FunctionCache"),
    "runtime": lambda patch: patch.setitem(sys.modules, "numba.core.runtime", ModuleType("moved")),
    "hashing": lambda patch: patch.setattr(numba_internals, "find_spec", lambda name: None),
}


@pytest.mark.parametrize("change", CHANGES)
def test_without_a_private_name_the_public_cache_takes_over(
    was_cached, tmp_path, monkeypatch, change
):
    CHANGES[change](monkeypatch)
    fresh = cache(numba_internals._forgiving_cache.__wrapped__)
    monkeypatch.setattr(numba_internals, "_forgiving_cache", fresh)
    shutil.rmtree(tmp_path / "__pycache__")
    assert [was_cached(), was_cached()] == [False, True]
    assert type(sys.modules["doubling"].double._cache) is dispatcher.FunctionCache


def test_without_the_private_options_and_events_kernels_still_compile(
    was_cached, tmp_path, monkeypatch
):
    monkeypatch.delattr(cpu.CPUTargetOptions.__base__, "_nrt")
    monkeypatch.delattr(event, "install_listener")
    monkeypatch.setattr(event, "install_timer", lambda *arguments: nullcontext())
    monkeypatch.setattr(event, "install_recorder", lambda *arguments: nullcontext())
    shutil.rmtree(tmp_path / "__pycache__")
    with announcing_compilation(pytest.fail):
        assert [was_cached(), was_cached()] == [False, True]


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
