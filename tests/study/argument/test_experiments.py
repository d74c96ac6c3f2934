"""The experiments on a small network, as they are and with the paper's method broken."""

import subprocess
import sys
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from made_up_study import own_data, write_study

import imcb
from imcb.diffusion.models import prepare
from imcb.diffusion.rr_sets import RRSets
from imcb.network.communities import partition_from_names
from imcb.solvers.paper import pipage
from imcb.solvers.problem import Problem
from imcb.solvers.settings import Settings
from imcb.study.argument import experiments, rounding, sampling, worst_case
from imcb.study.argument.rows import Row
from imcb.study.datasets.trap import Trap
from imcb.study.report.claims.on_argument import about_argument
from imcb.study.report.results import Results, published
from imcb.support.safe_csv import write_rows


@pytest.fixture(autouse=True)
def _fewer_runs(monkeypatch):
    monkeypatch.setattr(worst_case, "TRAPS", [Trap(), Trap(99)])
    monkeypatch.setattr(worst_case, "STEPS", [0.1])
    monkeypatch.setattr(worst_case, "REPLICATES", 8)
    monkeypatch.setattr(rounding, "POLYTOPES", [((3, 2), (2, 1), 3)])
    monkeypatch.setattr(sampling, "SCORING_SETS", 20_000)
    monkeypatch.setattr(sampling, "TRUE_SPREAD_CASCADES", 20_000)


@pytest.fixture
def claim(tmp_path):
    write_study(tmp_path, [own_data()], algorithms=["degree"], models=["ic"])

    def judged(rows):
        write_rows(tmp_path / "argument.csv", Row._fields, rows)
        (tested,) = (claim for claim in about_argument(Results(tmp_path)) if claim.cases)
        return tested

    return judged


def stars():
    """Sixty stars of three leaves, in one community. Every tenth is surer than the others."""
    arcs = [
        (f"hub{hub}", f"leaf{hub}.{leaf}", 0.9 if hub % 10 == 0 else 0.3)
        for hub in range(60)
        for leaf in range(3)
    ]
    network = imcb.read_network(arcs, direction="as-listed", weights="column")
    return network, partition_from_names(["all"] * network.nodes)


def setting(budget=6):
    network, partition = stars()
    return sampling.Setting("stars", network.graph, partition.community, np.array([budget]))


def test_the_worst_case_needs_continuous_greedy(claim, monkeypatch):
    rows = list(worst_case.worst_case(1))
    assert claim(rows).verdict == "reproduced"
    assert [row.value for row in rows if row.algorithm == "greedy"] == pytest.approx(
        [100 * 102 / 182, 100 * 102 / 198]
    )
    solve = worst_case.solve
    monkeypatch.setattr(worst_case, "solve", lambda name, problem: solve("degree", problem))
    assert claim(worst_case.worst_case(1)).verdict == "not reproduced"


def test_rounding_with_a_fair_coin_or_a_short_step_is_caught(claim, monkeypatch):
    right = claim(rounding.simplified_rounding())
    assert right.verdict == "reproduced"
    # Ten points in the first community and four in the second, less the six that are whole.
    assert right.cases[0].numbers["points kept by 3 and 4"] == "34 of 34"

    def by_a_fair_coin(counts, steps, community, coin):
        return pipage.pipage_round(counts, steps, community, lambda *_: coin(1, 2))

    for name, broken in (("pipage_round", by_a_fair_coin), ("hit_imcb", lambda i, j, steps: j)):
        with monkeypatch.context() as patch:
            patch.setattr(rounding, name, broken)
            assert claim(rounding.simplified_rounding()).verdict == "not reproduced"


def test_too_few_rr_sets_miss_too_often(claim):
    assert (
        claim(sampling.sample_size(setting(), Settings(epsilon=0.01), 1, 1)).verdict == "reproduced"
    )
    too_few = SimpleNamespace(theta=1000, epsilon=0.01)
    assert claim(sampling.sample_size(setting(), too_few, 1, 1)).verdict == "not reproduced"


def test_work_is_counted_as_by_hand():
    graph = imcb.read_network([("a", "b")], direction="as-listed", weights=1).graph
    settings = Settings(dt=0.5, gradient_samples=1)
    problem = Problem(prepare(graph, "ic"), np.zeros(2, np.int32), np.array([1]), settings)
    # The first step tries {}, {a} and {b}. The second does so again, or tries {a}, {a, b} and {}.
    counts = {sampling._by_simulation(replace(problem, seed=seed))[1] for seed in range(12)}
    assert counts == {100 * (3 + 3), 100 * (3 + 4)}
    # Three members are drawn, indexed and read for each of 2 × 10 draws. Two of them are a.
    sets = RRSets(2, np.array([0, 1, 3]), np.array([0, 1, 0], np.int32))
    assert sampling._on_rr_sets(replace(problem, sampled=sets))[1] == 3 * (2 + 20) + 2 * 10


def test_sampling_saves_nothing_on_a_network_this_small(claim):
    (case,) = claim(sampling.sampling_saves(setting(), 2, 1, 1)).cases
    assert case.outcome == "fails" and float(case.numbers["share of the work"].split("%")[0]) > 10


def test_the_file_depends_on_the_seed_and_not_on_the_threads(monkeypatch):
    monkeypatch.setattr(experiments, "NETWORKS", {"stars": (0.02, 1)})
    monkeypatch.setattr(worst_case, "REPLICATES", 1)
    monkeypatch.setattr(sampling, "TRIALS", 2)
    monkeypatch.setattr(sampling, "GRADIENT_SAMPLES", 2)

    def written(seed, threads):
        return experiments.rounded_rows({"stars": stars()}, seed, threads)

    assert written(1, 1) == written(1, 3) != written(2, 1)


def test_they_run_at_the_papers_beta():
    assert [beta for beta, _ in experiments.NETWORKS.values()] == [*published.STEP_BETAS.values()]


def test_they_import_no_library_of_the_report():
    code = "import sys, imcb.study.argument.experiments; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"matplotlib", "networkx", "pandas"} & set(loaded)
