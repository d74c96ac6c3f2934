from collections import Counter
from dataclasses import replace
from importlib import import_module

import networkx
import numpy as np
import pytest
from enumeration import MODELS, Exact, assert_distribution, feasible_sets, graph_of, random_arcs
from planted import planted_graph

from imcb.diffusion.campaign import Campaign
from imcb.diffusion.models import prepare
from imcb.errors import InputError
from imcb.network.graph import Graph
from imcb.solvers.problem import Problem, Solution
from imcb.solvers.registry import ALGORITHMS, Goal, solve
from imcb.solvers.settings import Settings

COMMUNITY, BUDGETS = np.array([0, 0, 0, 1, 1, 1, 2], np.int32), np.array([2, 1, 0])
ARCS = random_arcs(np.random.default_rng(4), 7, 10, "lt")
NOISY = Settings(epsilon=0.2, greedy_runs=3, celf_runs=3)


def problem_for(model="ic", **settings):
    diffusion = prepare(graph_of(7, ARCS), MODELS[model])
    return Problem(
        diffusion, COMMUNITY, BUDGETS, Settings(**{"epsilon": 0.03, "celf_runs": 200, **settings})
    )


@pytest.mark.parametrize("model", ["ic", "lt", "python"])
@pytest.mark.parametrize("name", ALGORITHMS)
def test_every_algorithm_fills_its_budgets_under_every_model(name, model):
    few = {"dt": 0.5, "gradient_samples": 2} if name == "imcb-simulated" else {}
    problem = problem_for(model, ratio=0.7, greedy_runs=40, **few)
    seeds = solve(name, problem).seeds
    if problem.diffusion.threaded:
        assert np.array_equal(seeds, solve(name, replace(problem, threads=3)).seeds)
    assert len(seeds) == 3
    if not ALGORITHMS[name].pooled:
        assert np.bincount(COMMUNITY[seeds], minlength=3).tolist() == [2, 1, 0]
    if ALGORITHMS[name].settings or ALGORITHMS[name].rr_sets:  # the others simulate nothing
        exact = Exact(7, ARCS, model)
        optimum = max(map(exact.spread, feasible_sets(COMMUNITY, BUDGETS)))
        assert exact.spread(seeds.tolist()) >= (1 - 1 / np.e) * optimum


def test_the_path_is_in_nodes_and_both_gradients_climb_alike():
    sources, targets, community = planted_graph(100, 400, seed=1)
    diffusion = prepare(Graph.from_arcs(100, sources, targets), "ic")

    def path(samples):
        settings = Settings(dt=0.05, epsilon=0.03, gradient_samples=samples)
        return solve("imcb", Problem(diffusion, community, np.array([8, 6]), settings)).path

    exact = path(None)
    assert len(exact) == 21 and 14 <= exact[-1] <= 100
    assert path(100) == pytest.approx(exact, rel=0.02)
    assert not np.array_equal(path(1), exact)


def test_greedy_is_as_noisy_as_independent_cascades_make_it():
    """Node 0 reaches 1 + Bin(1, 0.6) and node 2 reaches 1 + Bin(1, 0.5); ties go to node 0."""
    diffusion = prepare(graph_of(4, {(0, 1): 0.6, (2, 3): 0.5}), "ic")
    problem = Problem(diffusion, np.zeros(4, np.int32), np.array([1]), Settings(greedy_runs=1))
    picks = [solve("greedy", replace(problem, seed=seed)).seeds[0] for seed in range(1500)]
    assert_distribution(picks, {0: 1 - 0.4 * 0.5, 2: 0.4 * 0.5})


@pytest.mark.parametrize("name", [n for n in ALGORITHMS if ALGORITHMS[n].is_nested(NOISY)])
@pytest.mark.parametrize("with_rules", [False, True])
def test_the_seeds_of_a_nested_algorithm_are_a_prefix_of_those_for_more(name, with_rules):
    diffusion = prepare(Graph.from_arcs(40, *planted_graph(40, 90, seed=1)[:2]), "ic")
    if with_rules:
        diffusion = diffusion.under(Campaign(40, np.arange(40) % 3 > 0, np.array([30, 7])))
    problem = Problem(diffusion, np.zeros(40, np.int32), np.array([20]), NOISY, seed=5)
    longest = solve(name, problem)
    for total in (2, 3, 11):
        shorter = solve(name, replace(problem, budgets=np.array([total])))
        assert shorter.seeds.tolist() == longest.seeds[:total].tolist()
        if ALGORITHMS[name].rr_sets:
            assert longest.in_sample[total] == pytest.approx(problem.rr_sets.spread(shorter.seeds))


def test_a_sample_that_suits_the_optimum_is_not_taken_for_nested():
    assert not ALGORITHMS["rr-greedy"].is_nested(Settings())


def test_small_cascades_get_enough_sets_by_default():
    """With the paper's fixed number of sets, both reach three quarters of what `degree` does."""
    ends = np.array(networkx.barabasi_albert_graph(15000, 2, seed=1).to_directed().edges).T
    diffusion = prepare(Graph.from_arcs(15000, *ends, np.full(ends.shape[1], 0.01)), "ic")
    problem = Problem(diffusion, np.zeros(15000, np.int32), np.array([50]))
    drawn = replace(problem, sampled=problem.rr_sets, settings=Settings(dt=0.5))
    *ours, hubs = (
        diffusion.cascades(solve(name, drawn).seeds, 4000, 1, 1)[0].mean()
        for name in ("imcb", "rr-greedy", "degree")
    )
    assert min(ours) > 0.985 * hubs
    cramped = solve("rr-greedy", replace(problem, settings=Settings(max_memory=0.02)))
    assert 0.015 < cramped.sets_drawn * 60 / 2**30 <= 0.02


def test_degree_takes_the_highest_out_degrees():
    degree = Counter(u for u, _ in ARCS)
    best = max(sum(degree[v] for v in seeds) for seeds in feasible_sets(COMMUNITY, BUDGETS))
    assert sum(degree[v] for v in solve("degree", problem_for()).seeds) == best


def test_random_is_uniform_over_full_seed_sets():
    problem = problem_for()
    draws = [
        tuple(sorted(solve("random", replace(problem, seed=seed)).seeds)) for seed in range(1500)
    ]
    assert_distribution(draws, dict.fromkeys(feasible_sets(COMMUNITY, BUDGETS), 1 / 9))


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("return [3, 4]", "2 seeds in community 2, whose budget is 1"),
        ("problem.budgets[2] = 1; return [6]", "community 3, whose budget is 0"),
        ("return [0, 0]", "node 0 more than once"),
        ("return [7]", "node 7; nodes are 0 to 6"),
        ("return [-1]", "node -1"),
        ("return ['0']", "whole node numbers"),
        ("return [True]", "whole node numbers"),
        ("pass", "NoneType, not a list"),
    ],
)
def test_a_plugin_that_breaks_the_rules_is_refused(plug_in, body, message):
    with pytest.raises(InputError, match=message):
        solve(plug_in(body), problem_for())


def test_theta_follows_equation_17():
    n, epsilon, odds = 379, 0.02 * 379, 50
    theta = n * (2 * n + epsilon) * (np.log(odds) + np.log(2)) / epsilon**2
    assert Settings(epsilon=0.02, failure_odds=odds).theta == np.ceil(theta)


@pytest.mark.parametrize(
    ("key", "value"),
    [
        *[("dt", dt) for dt in (0.3, 0, 2, "0.1", float("nan"))],
        *[("epsilon", epsilon) for epsilon in (0, 1e-5, 1e-300)],
        *[("relative_error", error) for error in (0, 0.7)],
        ("celf_runs", 0),
        ("failure_odds", 1),
        ("gradient_samples", 2.5),
        ("greedy_runs", True),
        ("ratio", 95),
        ("confidence", 1),
        ("max_memory", 0),
        ("max_seconds", -1),
    ],
)
def test_bad_settings_are_named(key, value):
    with pytest.raises(InputError, match=f"^{key} "):
        Settings(**{key: value})


@pytest.mark.parametrize(
    ("solver", "goal"),
    [
        ("balance.objectives.worst_off", Goal(worst=True)),
        ("balance.objectives.above_floor", Goal(floor=0.1)),
        ("fewest.fewest_seeds", Goal(reach=0.5)),
    ],
)
def test_every_goal_is_checked_against_the_budgets(monkeypatch, solver, goal):
    import_module("imcb.solvers.fewest")  # If it were imported later, it would keep the fake.
    monkeypatch.setattr(f"imcb.solvers.{solver}", lambda *given, **more: Solution(np.array([3, 4])))
    with pytest.raises(InputError, match="2 seeds in community 2, whose budget is 1"):
        solve("certified", problem_for(), goal)
