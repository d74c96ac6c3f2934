import itertools
import time

import numpy as np
import pytest
from enumeration import MODELS, Exact, feasible_sets, graph_of, random_arcs
from planted import planted_graph
from scipy import stats

from imcb import read_network
from imcb.diffusion.models import prepare
from imcb.diffusion.scoring import score
from imcb.network.budgets import budgets_from_beta
from imcb.network.communities import detect_communities
from imcb.network.graph import Graph
from imcb.solvers.certified import binomial, shortcuts
from imcb.solvers.problem import Problem
from imcb.solvers.registry import solve
from imcb.solvers.settings import Settings

COMMUNITY = np.array([0, 0, 0, 1, 1, 2], np.int32)


def planted_problem(weight=None, threads=2, **settings):
    sources, targets, community = planted_graph(600, 3600, seed=2)
    weights = weight and np.full(3600, weight)
    diffusion = prepare(Graph.from_arcs(600, sources, targets, weights), "ic")
    return Problem(diffusion, community, np.array([6, 4]), Settings(**settings), 1, threads)


@pytest.mark.parametrize("chance", [0.003, 0.2, 0.5, 0.97])
def test_binomial_bounds_miss_no_more_often_than_their_risk(chance):
    mass = stats.binom.pmf(np.arange(301), 300, chance)
    assert mass @ [binomial.lower_bound(k, 300, 0.05) > chance for k in range(301)] <= 0.05
    assert mass @ [binomial.upper_bound(k, 300, 0.05) < chance for k in range(301)] <= 0.05
    peer = stats.binomtest(round(300 * chance), 300).proportion_ci(0.9)
    assert binomial.lower_bound(round(300 * chance), 300, 0.05) == pytest.approx(peer.low)
    assert binomial.upper_bound(round(300 * chance), 300, 0.05) == pytest.approx(peer.high)


@pytest.mark.parametrize(
    ("model", "cutting"),
    [
        ("ic", False),
        ("lt", False),
        ("ic", True),
        pytest.param("compiled", False, marks=pytest.mark.slow),
    ],
)
def test_intervals_hold_as_often_as_promised(model, cutting, monkeypatch):
    """A low confidence makes misses common enough to count."""
    if cutting:
        monkeypatch.setattr(shortcuts, "_CUT_FROM_SIZE", 0)
        monkeypatch.setattr(shortcuts, "_CUT_AT_SEEDS", 2)
    settings = Settings(
        ratio=0.99 if cutting else 0.95 if model == "compiled" else 0.975, confidence=0.7
    )
    misses = trials = 0
    for instance in range(10):
        rng = np.random.default_rng(instance)
        arcs = random_arcs(rng, 6, 8, model)
        exact, diffusion = Exact(6, arcs, model), prepare(graph_of(6, arcs), MODELS[model])
        budgets = np.array([1, instance % 2, instance % 3 == 0], np.int64)
        optimum = max(map(exact.spread, feasible_sets(COMMUNITY, budgets)))
        for seed in range(8):
            problem = Problem(diffusion, COMMUNITY, budgets, settings, 100 * instance + seed)
            solution = solve("certified", problem)
            proof, spread = solution.certificate, exact.spread(solution.seeds.tolist())
            assert proof.stop == "reached" and proof.ratio >= settings.ratio
            misses += proof.lower > spread + 1e-9 or proof.upper < optimum - 1e-9
            trials += 1
    assert misses <= 0.3 * trials


@pytest.mark.parametrize("model", ["ic", "lt"])
@pytest.mark.parametrize("copies", [1, 5])
def test_the_optimum_where_greedy_gets_half(model, copies):
    """Greedy spends community 0 on a hub whose audience community 1 would have reached anyway."""
    arcs, community, fans = {}, [], 40
    for copy in range(copies):
        bait, rival, only, relay = range(len(community), len(community) + 4)
        first = relay + 1
        community += [2 * copy + 1, 2 * copy + 1, 2 * copy + 2] + [0] * (1 + 2 * fans)
        arcs |= {(bait, only): 1.0, (only, relay): 1.0}
        arcs |= {(relay, first + fan): 1.0 for fan in range(fans)}
        arcs |= {(rival, first + fans + fan): 1.0 for fan in range(fans)}
    diffusion = prepare(graph_of(len(community), arcs), model)
    budgets = np.array([0] + [1, 1] * copies)
    problem = Problem(diffusion, np.array(community, np.int32), budgets, Settings(epsilon=0.003))

    def spread(name):
        return diffusion.cascades(solve(name, problem).seeds, 1, 0, 1)[0][0]

    assert spread("rr-greedy") == copies * (fans + 3)
    assert spread("certified") == copies * (2 * fans + 3)


def test_a_plain_python_model_and_a_total_budget():
    arcs = random_arcs(np.random.default_rng(1), 6, 9, "python")
    exact, diffusion = Exact(6, arcs, "python"), prepare(graph_of(6, arcs), MODELS["python"])
    solution = solve("certified-total", Problem(diffusion, COMMUNITY, np.array([0, 1, 1])))
    optimum = max(map(exact.spread, itertools.combinations(range(6), 2)))
    proof = solution.certificate
    assert 0.95 * proof.upper <= proof.lower <= exact.spread(solution.seeds.tolist())
    assert optimum <= proof.upper


@pytest.mark.parametrize(("budgets", "spread"), [([0, 0, 0], 0), ([3, 2, 1], 6)])
def test_no_budget_and_every_node_are_proved_exactly(budgets, spread):
    diffusion = prepare(graph_of(6, {(0, 1): 0.5}), "ic")
    problem = Problem(diffusion, COMMUNITY, np.array(budgets), Settings(ratio=1))
    proof = solve("certified", problem).certificate
    assert (proof.lower, proof.upper, proof.ratio, proof.stop) == (spread, spread, 1, "reached")


def test_a_dual_gap_ends_the_run_and_is_named():
    """Two of four hubs reach 5 of their 6 pairs' audiences, while halves of all four reach 6."""
    pairs = list(itertools.combinations(range(4), 2)) * 10
    arcs = {(hub, fan): 1.0 for fan, pair in enumerate(pairs, 4) for hub in pair}
    problem = Problem(prepare(graph_of(64, arcs), "ic"), np.zeros(64, np.int32), np.array([2]))
    proof = solve("certified", problem).certificate
    assert proof.stop == "dual-gap" and "dual bound" in proof.reason
    assert proof.lower <= 52 and proof.upper >= 62 and proof.ratio > 0.78


@pytest.mark.parametrize("gib", [1e-9, 0.002])
def test_the_memory_limit_ends_the_run_and_is_named(gib):
    solution = solve("certified", planted_problem(ratio=0.99, max_memory=gib))
    proof = solution.certificate
    assert proof.stop == "memory" and f"{gib:g} GiB" in proof.reason
    assert len(solution.seeds) == 10 and 0 < proof.ratio < 0.99
    assert proof.rr_sets <= max(64, gib * 2**30 / 80)


def test_a_ratio_of_one_is_given_up_long_before_memory_runs_out():
    diffusion = prepare(graph_of(6, {(0, 1): 0.5, (0, 4): 0.5}), "ic")
    problem = Problem(diffusion, COMMUNITY, np.array([1, 0, 0]), Settings(ratio=1))
    proof = solve("certified", problem).certificate
    assert proof.stop == "sampling" and proof.ratio > 0.99 and proof.rr_sets < 2e7


@pytest.mark.parametrize("ticks", [1, 5, 30])
def test_the_time_limit_ends_the_run_and_is_named(monkeypatch, ticks):
    monkeypatch.setattr(time, "monotonic", itertools.count().__next__)
    solution = solve("certified", planted_problem(ratio=0.999, max_seconds=ticks))
    assert solution.certificate.stop == "time" and f"{ticks} s" in solution.certificate.reason
    assert len(solution.seeds) == 10


@pytest.mark.parametrize("weight", [None, 0.01, 0.3])
def test_threads_change_nothing(weight):
    one, three = (solve("certified", planted_problem(weight, threads)) for threads in (1, 3))
    assert np.array_equal(one.seeds, three.seeds) and one.certificate == three.certificate


def test_cutting_huge_sets_costs_no_spread(monkeypatch):
    problem = planted_problem(weight=0.3, ratio=0.98)
    with_cut = solve("certified", problem)
    monkeypatch.setattr(shortcuts, "_CUT_FROM_SIZE", np.inf)
    monkeypatch.setattr(shortcuts, "_LIMIT_FROM_SIZE", np.inf)
    without = solve("certified", problem)
    assert with_cut.certificate != without.certificate
    spreads = [
        score(problem.diffusion, solution.seeds, problem.community, 10_000, 1, 2).spread
        for solution in (with_cut, without)
    ]
    assert with_cut.certificate.lower <= spreads[0] <= with_cut.certificate.upper
    assert spreads[0] == pytest.approx(spreads[1], rel=0.01)


def test_dataset_2_where_greedy_falls_furthest_short(data_dir):
    network = read_network(data_dir / "soc-wiki-Vote.mtx", "lower-triangle")
    partition = detect_communities(network, "cnm", 0)
    budgets = budgets_from_beta(partition.sizes, 0.1)
    problem = Problem(prepare(network, "lt"), partition.community, budgets, Settings(ratio=0.99))
    solution = solve("certified", problem)
    result = score(problem.diffusion, solution.seeds, problem.community, 20_000, 1, 2)
    assert solution.certificate.ratio >= 0.99
    assert result.spread >= 0.995 * 551.8  # the bound that an independent prototype found


def test_a_low_ratio_on_a_large_graph_still_does_no_worse_than_degree():
    sources, targets, community = planted_graph(30_000, 300_000, seed=1)
    diffusion = prepare(Graph.from_arcs(30_000, sources, targets), "ic")
    budgets = budgets_from_beta(np.bincount(community), 0.002)
    problem = Problem(diffusion, community, budgets, Settings(ratio=0.6), threads=2)
    ours, hubs = (
        score(diffusion, solve(name, problem).seeds, community, 500, 1, 2)
        for name in ("certified", "degree")
    )
    assert ours.spread >= hubs.spread - 3 * hubs.spread_se
