"""The parts of the workflow that need no Snakemake."""

import ast
import subprocess
import sys

import networkx as nx
import pytest
from study_runner import rows, run

from imcb.diffusion.models import prepare
from imcb.network.budgets import budgets_from_beta
from imcb.network.communities import detect_communities
from imcb.readers.networks import as_network
from imcb.solvers.problem import Problem
from imcb.solvers.registry import solve
from imcb.study.batches import Batch
from imcb.study.jobs import solving
from imcb.study.jobs.logs import failures, logging_to
from imcb.study.jobs.runs import Run, write_record
from imcb.study.jobs.scoring import score_batches
from imcb.study.jobs.summary import write_runs
from imcb.study.locations import ROOT
from imcb.study.running import resources


@pytest.mark.parametrize("script", ["sample_rr_sets", "choose_seeds", "score_seeds"])
def test_solving_jobs_import_nothing_that_is_slow_to_start(script):
    tree = ast.parse((ROOT / f"scripts/{script}.py").read_text(encoding="utf-8"))
    lines = [ast.unparse(node) for node in tree.body if isinstance(node, ast.ImportFrom)]
    lines.append("import sys; print(*sys.modules)")
    loaded = subprocess.check_output([sys.executable, "-c", "\n".join(lines)], text=True).split()
    assert "numba" in loaded
    assert not {"matplotlib", "networkx", "pandas"} & set(loaded)


def test_code_digests_follow_a_plug_ins_own_imports(tmp_path):
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine/solver.py").write_text("def f():\n    from . import sibling\n")
    (tmp_path / "mine/sibling.py").write_text("import helper\n")
    (tmp_path / "job.py").touch()
    program = (
        "from pathlib import Path; from imcb.study.running.digests import code_digest;"
        "print(code_digest(Path('job.py'), 'mine.solver:f'))"
    )

    def digest_after_editing(name):
        (tmp_path / name).write_text(f"# {len(list(tmp_path.iterdir()))} files\n")
        return run([sys.executable, "-c", program], tmp_path)

    first = digest_after_editing("helper.py")
    assert digest_after_editing("unrelated.py") == first != digest_after_editing("helper.py")


def test_greedy_total_runs_once_for_every_beta_and_as_it_would_alone(monkeypatch):
    network = as_network(nx.karate_club_graph())
    partition = detect_communities(network, "cnm")
    runs = Batch.named("greedy-total/beta~0.1+0.3/replicate~1-2").runs("club", "ic")
    diffusion, rounds = prepare(network, "ic"), []
    alone = [
        solve(run.algorithm, Problem(diffusion, partition.community, budgets, seed=stream)).seeds
        for run in runs
        for budgets, stream in [(budgets_from_beta(partition.sizes, run.beta), run.solving_seed(7))]
    ]

    # A clock that ticks once a round.
    simulate = type(diffusion).totals_with_each
    monkeypatch.setattr(solving, "perf_counter", lambda: len(rounds))
    monkeypatch.setattr(
        type(diffusion), "totals_with_each", lambda *given: rounds.append(1) or simulate(*given)
    )
    options = {"sampling_seconds": 0, "rounding": "round", "seed": 7, "threads": 1}
    records = list(solving.choose_seeds(runs, network, partition, None, **options))
    assert [record["nodes"] for record in records] == [seeds.tolist() for seeds in alone]
    assert [record["seconds"] for record in records] == list(map(len, alone))
    assert len(rounds) == 1 + 2 * len(alone[-1])  # with the warm-up


def test_a_crash_is_named_and_its_traceback_kept(tmp_path):
    with pytest.raises(SystemExit), logging_to(tmp_path / "job.log"):
        raise KeyError("colour")
    assert failures(tmp_path, 0) == [f"KeyError: 'colour'\n(from {tmp_path / 'job.log'})"]
    assert "Traceback" in (tmp_path / "job.log").read_text()
    assert failures(tmp_path, float("inf")) == []


def test_rounding_never_strengthens_a_certificate(tmp_path):
    proof = {
        "ratio": 0.9899999,
        "lower": 9.99999,
        "upper": 10.10001,
        "confidence": 0.99,
        "stop": "",
    }
    scores = dict.fromkeys(("budget", "spread", "spread_se", "coverage_ratio", "min_coverage"), 1)
    record = {"run": Run("d", "ic", "certified", 0.1, 1), "seeds": [], "certificate": proof}
    write_runs(tmp_path / "runs.csv", [record | scores | {"in_sample": None}])
    (row,) = rows(tmp_path / "runs.csv")
    written = [row[f"certified_{name}"] for name in ("ratio", "lower", "upper")]
    assert written == ["0.989999", "9.9999", "10.1001"]


def test_only_batches_that_are_new_or_changed_are_scored(tmp_path):
    def scored(*batches, method="first"):
        done, files = [], [str(tmp_path / batch) for batch in batches]
        records = score_batches(files, tmp_path / "archive", method, lambda r: done.extend(r) or r)
        assert [record["batch"] for record in records] == list(batches)
        return "".join(record["batch"] for record in done)

    for batch in "abc":
        write_record(tmp_path / batch, [{"batch": batch, "seconds": 1}])
    assert [scored(*batches) for batches in ("ab", "abc", "a", "abc")] == ["ab", "c", "", ""]
    write_record(tmp_path / "b", [{"batch": "b", "seconds": 2}])
    assert scored(*"abc") == "b"
    assert scored(*"abc") == "abc"  # Only a forced job runs with nothing new.
    assert scored("a", method="second") + scored(*"abc", method="second") == "abc"


def runs_named(algorithm):
    return Batch.named(f"{algorithm}/beta~0.1/replicate~1-3").runs("club", "ic")


@pytest.mark.parametrize(
    "need",
    [
        lambda size: size.communities("leiden"),
        lambda size: size.sampling(60_215),
        lambda size: size.solving(runs_named("imcb"), 10**6),
        lambda size: size.solving(runs_named("greedy"), 0),
        lambda size: size.solving(runs_named("certified"), 0),
        lambda size: size.scoring(10_000, 50),
    ],
)
def test_resources_grow_with_the_network_and_with_each_attempt(need):
    small, large = need(resources.Size(10**3, 10**4)), need(resources.Size(10**7, 10**8))
    assert small.mem_mb(1) < large.mem_mb(1) == large.mem_mb(2) / 2
    assert small.minutes(1) < large.minutes(1) == large.minutes(2) / 2
    assert 1 <= small.threads <= large.threads
