"""The check of a model against a real outcome finds what was planted, and no more than chance."""

import networkx as nx
import numpy as np
import pytest
from scipy.stats import binom

import imcb
from imcb.diffusion.models import prepare
from imcb.solvers.analysis import adoption
from imcb.solvers.problem import Problem

GRAPH = nx.powerlaw_cluster_graph(1500, 2, 0.3, seed=1)
MODELS = [prepare(imcb.read_network(GRAPH, weights=p), "ic") for p in (0.02, 0.15, 0.3)]
DEGREE = MODELS[0].graph.out_degree
LEVEL = 0.05


def p_values(seeds, adopted, stream):
    outcome = adopted.astype(float)
    outcome[seeds] = np.nan
    problem = Problem(
        MODELS[0], np.zeros(len(GRAPH), np.int32), np.array([len(seeds)]), seed=stream
    )
    chances = np.array([model.cascades(seeds, 1000, stream, 1)[1] / 1000 for model in MODELS])
    tests = adoption.randomization_tests(problem, MODELS, chances, outcome)
    return [test.p_value for test in tests]


@pytest.fixture
def fewer_draws(monkeypatch):
    monkeypatch.setattr(adoption, "DRAWS", 39)
    monkeypatch.setattr(adoption, "_USUAL_PLANS", 10)
    monkeypatch.setattr(adoption, "_MOST_BATCHES", 1)


def test_the_fit_is_the_best_on_a_grid():
    rng = np.random.default_rng(0)
    for low, high in [(0.1, 0.8), (0, 0.5), (0.3, 1), (0.6, 0.2)]:
        chances = rng.random(300)
        adopted = 1.0 * (rng.random(300) < low + (high - low) * chances)

        def likelihood(b, a, chances=chances, adopted=adopted):
            chance = b + (a - b) * chances
            return np.log(np.where(adopted, chance, 1 - chance)).sum()

        grid = np.linspace(0.001, 0.999, 60)
        best = max(likelihood(b, a) for b in grid for a in grid[grid >= b])
        b, a, gain = adoption.fit_curve(chances, adopted)
        assert a >= b and likelihood(b, a) >= best - 1e-6
        assert gain == pytest.approx(likelihood(b, a) - likelihood(*[adopted.mean()] * 2), abs=1e-6)


def test_a_planted_contagion_is_recognised(fewer_draws):
    found = 0
    for trial in range(5):
        rng = np.random.default_rng(trial)
        seeds = rng.choice(len(GRAPH), 150, replace=False)
        reached = MODELS[1].cascades(seeds, 1, trial, 1)[1] > 0
        adopted = rng.random(len(GRAPH)) < np.where(reached, 0.9, 0.03)
        found += min(p_values(seeds, adopted, trial)) <= LEVEL
    assert found >= 4


@pytest.mark.slow
@pytest.mark.parametrize("placed", ["at random", "on hubs"])
@pytest.mark.parametrize("follows", ["degree", "nothing"])
def test_other_outcomes_pass_no_more_often_than_the_level(fewer_draws, placed, follows):
    trials, passed = 40, 0
    for trial in range(trials):
        rng = np.random.default_rng(trial)
        seeds = np.argsort(-DEGREE if placed == "on hubs" else rng.random(len(GRAPH)))[:75]
        chance = np.minimum(DEGREE / 8, 0.95) if follows == "degree" else 0.3
        passed += min(p_values(seeds, rng.random(len(GRAPH)) < chance, trial)) <= LEVEL
    assert passed <= binom.ppf(0.99, trials, LEVEL)


def test_p_values_allow_for_the_number_of_models():
    rng = np.random.default_rng(0)
    tables = rng.normal(size=(2000, 40, 6)) * [1, 2, 5, 10, 0.1, 0]
    smallest = np.array([adoption._adjusted_p_values(table).min() for table in tables])
    assert np.mean(smallest <= LEVEL) == pytest.approx(LEVEL, abs=0.015)
