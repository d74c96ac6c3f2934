"""The parts of the workflow that need no Snakemake."""

import ast
import subprocess
import sys

import pytest
from imcb.study.grid import Grid

from imcb.study import resources
from imcb.study.config import load_config
from imcb.study.jobs.provenance import command_line, input_name, without_local_paths
from imcb.study.jobs.summary import certified_cells
from imcb.study.locations import ROOT


@pytest.mark.parametrize("script", ["sample_rr_sets", "choose_seeds"])
def test_solving_jobs_import_nothing_that_is_slow_to_start(script):
    tree = ast.parse((ROOT / f"scripts/{script}.py").read_text(encoding="utf-8"))
    lines = [ast.unparse(node) for node in tree.body if isinstance(node, ast.ImportFrom)]
    lines.append("import imcb.study.jobs.solving.solver, imcb.study.jobs.scoring")
    lines.append("import sys; print(*sys.modules)")
    loaded = subprocess.check_output([sys.executable, "-c", "\n".join(lines)], text=True).split()
    assert "numba" in loaded
    assert not {"matplotlib", "networkx", "pandas"} & set(loaded)


def test_rounding_never_strengthens_a_certificate():
    proof = {"ratio": 0.9899999, "lower": 9.99999, "upper": 10.10001, "confidence": 1, "stop": ""}
    assert certified_cells(proof)[:3] == [0.989999, 9.9999, 10.1001]


def test_the_recorded_command_and_config_have_no_local_path_or_secret():
    words = [
        "/home/me/.venv/lib/imcb/__main__.py",
        "reproduce",
        "--configfile",
        "/home/me/a b/c.yaml",
    ]
    words += ["--directory=/home/me/work", "-C", "datasets=[/home/me/x.csv, data/y.csv]", "dt=1/3"]
    assert command_line(words) == (
        "imcb reproduce --configfile '…/c.yaml' '--directory=…/work' -C "
        "'datasets=[…/x.csv, data/y.csv]' dt=1/3"
    )
    private = ["C:\\Users\\me\\a.csv", "../me/a.csv", "https://me:secret@example.org/a?token=1"]
    assert without_local_paths(private) == ["…/a.csv", "…/a.csv", "https://example.org/a"]


def runs_named(algorithm):
    grid = Grid(load_config([], {"datasets": "karate-club", "algorithms": algorithm}))
    return grid.series(grid.cells[0])


@pytest.mark.parametrize(
    "need",
    [
        lambda size: size.communities("leiden"),
        lambda size: size.sampling(60_215),
        lambda size: size.solving(runs_named("imcb"), 10**6, 100),
        lambda size: size.solving(runs_named("greedy"), 0, 100),
        lambda size: size.solving(runs_named("certified"), 0, 100),
        lambda size: size.solving(runs_named("json:dumps"), 0, 100),
    ],
)
def test_resources_grow_with_the_network_and_with_each_attempt(need):
    small, large = need(resources.Size(10**3, 10**4)), need(resources.Size(10**7, 10**8))
    assert small.mem_mb(1) < large.mem_mb(1) == large.mem_mb(2) / 2
    assert small.minutes(1) < large.minutes(1) == large.minutes(2) / 2
    assert 1 <= small.threads <= large.threads


def test_an_input_from_elsewhere_is_named_from_the_top_of_its_package(tmp_path, monkeypatch):
    inner = tmp_path / "elsewhere/theirs/solvers"
    inner.mkdir(parents=True)
    for package in (inner, inner.parent):
        (package / "__init__.py").touch()
    (work := tmp_path / "work").mkdir()
    monkeypatch.chdir(work)
    paths = inner / "__init__.py", tmp_path / "elsewhere/a.csv", work / "data/b.csv"
    assert list(map(input_name, paths)) == ["…/theirs/solvers/__init__.py", "…/a.csv", "data/b.csv"]
