"""The published baselines, against plain versions, their guarantees and published spreads."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from enumeration import feasible_sets
from planted import planted_graph

import imcb
from imcb.diffusion.campaign import Campaign
from imcb.diffusion.models import prepare
from imcb.diffusion.rr_sets import RRSets
from imcb.errors import InputError
from imcb.network.graph import Graph
from imcb.solvers.baselines.opim_c import most_coverable
from imcb.solvers.baselines.ramp import amp
from imcb.solvers.coverage import Cover
from imcb.solvers.lazy_greedy import lazy_greedy
from imcb.solvers.matroid import Matroid
from imcb.solvers.problem import Problem
from imcb.solvers.registry import solve
from imcb.solvers.settings import Settings

ON_SETS = ["imm", "opim-c", "ramp"]


def with_total(graph, total, model="ic", **settings):
    everyone = np.zeros(graph.nodes, np.int32)
    return Problem(prepare(graph, model), everyone, np.array([total]), Settings(**settings))


def planted(nodes):
    return Graph.from_arcs(nodes, *planted_graph(nodes, 4 * nodes, seed=1)[:2])


def random_cover(instance):
    rng = np.random.default_rng(instance)
    sets = [rng.choice(9, rng.integers(4), replace=False) for _ in range(40)]
    return Cover.of(RRSets(9, np.cumsum([0, *map(len, sets)]), np.concatenate(sets)), 1)


@pytest.mark.parametrize("model", ["ic", "lt"])
def test_celf_picks_what_plain_greedy_picks_on_the_same_cascades(model, monkeypatch):
    monkeypatch.setattr("imcb.solvers.baselines.celf.derive_seed", lambda *identity: 7)
    community, left = np.arange(30, dtype=np.int32) % 3, np.array([4, 0, 2])
    problem = Problem(prepare(planted(30), model), community, left.copy(), Settings(celf_runs=20))
    seeds = []
    while left.any():
        free = [v for v in range(30) if left[community[v]] and v not in seeds]
        totals = [problem.diffusion.cascades([*seeds, v], 20, 7, 1)[0].sum() for v in free]
        seeds.append(free[np.argmax(totals)])
        left[community[seeds[-1]]] -= 1
    assert solve("celf", problem).seeds.tolist() == seeds


def test_opim_cs_bound_is_the_lowest_over_greedys_prefixes():
    matroid = Matroid.of(np.zeros(9, np.int32), np.array([3]))
    for cover in map(random_cover, range(30)):
        seeds, bounds = lazy_greedy(cover, matroid).tolist(), []
        for prefix in (seeds[:length] for length in range(4)):
            gains = sorted(cover.value([*prefix, v]) - cover.value(prefix) for v in range(9))
            bounds.append(cover.value(prefix) + sum(gains[-3:]))
        optimum = max(map(cover.value, combinations(range(9), 3)))
        assert optimum <= most_coverable(cover, matroid, np.array(seeds)) == min(40, *bounds)


def test_amp_brackets_the_optimum_within_its_guarantee():
    community, budgets = np.arange(9, dtype=np.int32) % 3, np.array([2, 1, 1])
    for cover in map(random_cover, range(30)):
        seeds, bound = amp(cover, Matroid.of(community, budgets), 4)
        optimum = max(map(cover.value, feasible_sets(community, budgets)))
        assert (1 - 1.25**-4) * optimum <= cover.value(seeds) <= optimum <= bound + 1e-9


def test_imm_draws_the_sets_of_its_formulas_and_chooses_on_fresh_ones():
    """A star with certain arcs: its hub covers every set, so the first guess, n / 2, holds."""
    n, e, wide = 64, np.e, 0.1 * np.sqrt(2)
    star = Graph.from_arcs(n, np.zeros(n - 1, int), np.arange(1, n))
    logs = np.log(n) * (1 + np.log(2) / np.log(n))
    first = (2 + 2 / 3 * wide) * (np.log(n) + logs + np.log(np.log2(n))) * n / wide**2 / (n / 2)
    alpha, beta = np.sqrt(logs + np.log(2)), np.sqrt((1 - 1 / e) * (np.log(n) + logs + np.log(2)))
    final = 2 * n * ((1 - 1 / e) * alpha + beta) ** 2 / 0.1**2 / (n / (1 + wide))
    found = solve("imm", with_total(star, 1))
    assert found.seeds.tolist() == [0] and found.in_sample.tolist() == [0, n]
    assert found.sets_drawn == np.ceil(first) + np.ceil(final)


@pytest.mark.parametrize("name", ON_SETS)
def test_a_smaller_error_takes_more_sets_and_too_many_are_refused(name):
    rough, fine = (with_total(planted(500), 10, relative_error=error) for error in (0.5, 0.02))
    assert solve(name, fine).sets_drawn > 3 * solve(name, rough).sets_drawn
    with pytest.raises(InputError, match="raise relative_error or max_memory"):
        solve(name, replace(fine, settings=replace(fine.settings, max_memory=1e-5)))


@pytest.mark.parametrize("name", [*ON_SETS, "celf", "rr-greedy"])
def test_a_problem_with_nothing_to_decide_ends_at_once(name):
    pair = Graph.from_arcs(2, np.array([0]), np.array([1]))
    single = Graph.from_arcs(1, np.zeros(0, int), np.zeros(0, int))
    for graph, total in ((pair, 0), (pair, 2), (single, 1)):
        assert sorted(solve(name, with_total(graph, total)).seeds) == list(range(total))
    futile = Campaign(2, eligible=np.array([False, True]), values=np.array([1, 0]))
    problem = with_total(pair, 1)
    assert solve(name, replace(problem, diffusion=problem.diffusion.under(futile))).seeds == [1]


# NetHEPT: CELF, in Table 3 of the report of github.com/lengyyy/Influence-Maximization-Problem.
# wiki-Vote: Table II of ToupleGDD (Chen et al.), as github.com/Zeesh-an/GraphWorldModel quotes it.
@pytest.mark.parametrize(
    ("file", "model", "published"),
    [
        ("hep.txt", "ic", {1: 91, 5: 323, 10: 510, 20: 773, 50: 1295}),
        ("hep.txt", "lt", {1: 101, 5: 395, 10: 634, 20: 986, 50: 1689}),
        ("wiki-Vote.txt.gz", "ic", {10: 290.5, 50: 669.4}),
    ],
)
def test_the_published_spreads_are_met(data_dir, file, model, published):
    graph = imcb.read_network(data_dir / file, "as-listed").graph
    for total, spread in published.items():
        problem = with_total(graph, total, model, relative_error=0.1 if total > 5 else 0.05)
        seeds = solve("imm", problem).seeds
        reached = problem.diffusion.cascades(seeds, 100_000 // (total + 4), 1, 1)[0].mean()
        assert reached == pytest.approx(spread, rel=0.015)
