"""The check of a model against a real outcome finds what was planted, and no more than chance."""

import networkx as nx
import numpy as np
import pytest
from scipy.stats import rankdata

import imcb
from imcb.diffusion.models import prepare
from imcb.solvers.analysis import adoption
from imcb.solvers.analysis.placebos import Placebos, centrality_ranks
from imcb.solvers.problem import Problem

GRAPH = nx.powerlaw_cluster_graph(1500, 2, 0.3, seed=1)
EIGENVECTOR = rankdata(list(nx.eigenvector_centrality(GRAPH, 1000).values())) / len(GRAPH)
LEVEL = 0.05


def models_of(graph, *probabilities):
    return [prepare(imcb.read_network(graph, weights=p), "ic") for p in probabilities]


MODELS = models_of(GRAPH, 0.02, 0.15, 0.3)


def lowest_p_values(seeds, adopted, models=MODELS, stream=0, centralities=True):
    """Test each row of `adopted`. Without `centralities`, the placebos are placed uniformly."""
    outcomes = np.atleast_2d(adopted).astype(float)
    outcomes[:, seeds] = np.nan
    everyone = np.zeros(outcomes.shape[1], np.int32)
    problem = Problem(models[0], everyone, np.array([len(seeds)]), seed=stream)
    ranks = centrality_ranks(problem.graph, everyone)[:, : None if centralities else 0]
    placed = adoption.placements(problem, models, Placebos.like(seeds, problem, ranks), 39)
    chances = np.array([model.cascades(seeds, 1000, stream, 1)[1] / 1000 for model in models])
    return adoption.randomization_tests(problem, placed, ranks, chances, outcomes)[1].min(axis=0)


@pytest.fixture(autouse=True)
def fewer_cascades(monkeypatch):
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


def test_the_correlation_is_that_of_the_residuals_of_plain_regressions():
    rng = np.random.default_rng(0)
    ranks, usual, adopted = rng.random((50, 3)), rng.random((2, 50)), rng.random((4, 50)).round()
    chances, among = usual + ranks[:, 0] + rng.random((2, 50)), rng.random(50) < 0.8
    found = adoption._correlator(chances, usual, ranks, among)(adopted[:, among])
    for model, outcome in np.ndindex(found.shape):
        given = np.column_stack([np.ones(50), ranks, usual[model]])[among]
        both = np.column_stack([chances[model], adopted[outcome]])[among]
        residuals = both - given @ np.linalg.lstsq(given, both)[0]
        assert found[model, outcome] == pytest.approx(np.corrcoef(residuals.T)[0, 1])


def test_a_planted_contagion_is_recognised():
    rng = np.random.default_rng(0)
    seeds = rng.choice(len(GRAPH), 150, replace=False)
    reached = [MODELS[1].cascades(seeds, 1, trial, 1)[1] for trial in range(50)]
    adopted = rng.random((50, len(GRAPH))) < np.where(reached, 0.9, 0.03)
    assert np.mean(lowest_p_values(seeds, adopted) <= LEVEL) >= 0.75


def test_central_seeds_get_no_credit_where_central_nodes_adopt_more():
    rng = np.random.default_rng(0)
    seeds = rng.choice(np.argsort(-EIGENVECTOR)[:150], 50, replace=False)
    adopted = rng.random((200, len(GRAPH))) < 0.1 + 0.5 * EIGENVECTOR
    assert np.mean(lowest_p_values(seeds, adopted) <= LEVEL) <= LEVEL
    assert np.mean(lowest_p_values(seeds, adopted, centralities=False) <= LEVEL) > 0.5


def test_one_lucky_cluster_is_no_contagion():
    """Shuffles alone would find it. But many placebos land in a cluster that adopted, too."""
    cliques = models_of(nx.caveman_graph(4, 25), 0.3)
    assert lowest_p_values(np.array([0]), np.arange(100) < 50, cliques) > 2 * LEVEL


def test_adoption_by_degree_is_no_contagion_even_if_the_placebos_are_too_easy_to_beat():
    stars = nx.disjoint_union_all([nx.wheel_graph(8)] * 5 + [nx.star_graph(7)] * 30)
    degree, hubs = np.array([d for _, d in stars.degree]), np.arange(0, 40, 8)
    assert lowest_p_values(hubs, degree == 3, models_of(stars, 0.5), centralities=False) == 1


@pytest.mark.slow
@pytest.mark.parametrize("blur", [0.1, 100])
@pytest.mark.parametrize("measure", [nx.degree_centrality, nx.core_number, nx.pagerank])
def test_other_outcomes_pass_no_more_often_than_the_level(measure, blur):
    rng, rank = np.random.default_rng(0), rankdata(list(measure(GRAPH).values())) / len(GRAPH)
    chances = np.repeat([rank, rank**4, EIGENVECTOR, 0 * rank], 25, axis=0)
    passed = []
    for trial in range(3):
        seeds = np.argsort(-rank + blur * rng.normal(size=len(rank)))[:75]
        adopted = rng.random(chances.shape) < 0.1 + 0.6 * chances
        passed.append(lowest_p_values(seeds, adopted, stream=trial) <= LEVEL)
    assert np.mean(passed) <= LEVEL


def test_p_values_allow_for_the_number_of_models():
    rng = np.random.default_rng(0)
    tables = rng.normal(size=(2000, 40, 6)) * [1, 2, 5, 10, 0.1, 0]
    smallest = np.array([adoption._adjusted_p_values(table).min() for table in tables])
    assert np.mean(smallest <= LEVEL) == pytest.approx(LEVEL, abs=0.015)
