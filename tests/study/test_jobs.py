"""The parts of the workflow that need no Snakemake."""

import ast
import subprocess
import sys

import pytest

from imcb.study.config.loading import load_config
from imcb.study.config.privacy import secrets_in, shareable
from imcb.study.jobs.provenance import input_name
from imcb.study.jobs.summary import certified_cells
from imcb.study.locations import ROOT
from imcb.study.plan import resources
from imcb.study.plan.grid import Grid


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


@pytest.mark.parametrize(
    ("given", "shared"),
    [
        (["--configfile", "/home/me/a b/c.yaml"], ["--configfile", "…/c.yaml"]),
        ("--directory=/home/me/work", "--directory=…/work"),
        ("datasets=[/home/me/x.csv, data/y.csv] dt=1/3", "datasets=[…/x.csv, data/y.csv] dt=1/3"),
        (["C:\\Users\\me\\a.csv", "../me/a.csv", "/home/me"], ["…/a.csv", "…/a.csv", "~"]),
        ("cc -I/home/me/include", "cc -I…/include"),
        ("https://me:secret@example.org/a?token=1", "https://example.org/a"),
        ("no postgresql://name:w@rd/1@host/db here", "no postgresql://host/db here"),
        (["./p", "--license-key", "KEY", "-k", "5"], ["./p", "--license-key", "…", "-k", "5"]),
        ("sh -c './p --password hunter2 -v'", "sh -c './p --password … -v'"),
        (
            {"api_token": 123, "nested": {"myKey": "K"}},
            {"api_token": "…", "nested": {"myKey": "…"}},
        ),
        ("bad {'api_token': 'a b', 'n': 1}", "bad {'api_token': …, 'n': 1}"),
        ("env AWS_SECRET_ACCESS_KEY=abc ./p", "env AWS_SECRET_ACCESS_KEY=… ./p"),
        ("KeyError: 'colour'", "KeyError: 'colour'"),
    ],
)
def test_what_is_shared_has_no_local_path_or_secret(given, shared):
    assert shareable(given) == shared


def test_a_secret_is_known_by_its_flag_even_behind_a_placeholder():
    words = ["./p", "--license-key", "{k}", "db://me:word@host"]
    secrets = secrets_in(words, {"k": ["abcd", "efgh"], "eps": 0.125})
    assert shareable("efgh or word is wrong at 0.125", secrets) == "… or … is wrong at 0.125"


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


def test_a_cluster_gives_a_users_run_the_memory_of_its_entry():
    def megabytes(**entry):
        every = runs_named([{"name": "mine", "use": "json:dumps", **entry}])
        return resources.Size(10, 10).solving(every, 0, 100).mem_mb(1)

    assert megabytes(memory=0.1) < 1000 < 2000 < megabytes() < 8000 < megabytes(memory=8)


def test_an_input_from_elsewhere_is_named_from_the_top_of_its_package(tmp_path, monkeypatch):
    inner = tmp_path / "elsewhere/theirs/solvers"
    inner.mkdir(parents=True)
    for package in (inner, inner.parent):
        (package / "__init__.py").touch()
    (work := tmp_path / "work").mkdir()
    monkeypatch.chdir(work)
    paths = inner / "__init__.py", tmp_path / "elsewhere/a.csv", work / "data/b.csv"
    assert list(map(input_name, paths)) == ["…/theirs/solvers/__init__.py", "…/a.csv", "data/b.csv"]
