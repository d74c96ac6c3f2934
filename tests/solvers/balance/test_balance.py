import itertools
import math
import time

import numpy as np
import pytest
from campaign_cases import NODES, RULES, Case
from enumeration import feasible_sets, graph_of

from imcb.diffusion.models import prepare
from imcb.network.generate import planted_graph
from imcb.network.graph import Graph
from imcb.solvers.balance import annealing, cutting_planes
from imcb.solvers.balance.cutting_planes import upper_bound
from imcb.solvers.balance.frontier import frontier
from imcb.solvers.balance.objectives import above_floor, worst_off
from imcb.solvers.balance.reachability import all_can_be_reached
from imcb.solvers.balance.search import Search
from imcb.solvers.certified import binomial
from imcb.solvers.certified.proof import Ledger
from imcb.solvers.fewest import fewest_seeds
from imcb.solvers.problem import Problem
from imcb.solvers.registry import solve
from imcb.solvers.settings import Settings

GROUPS, EVERYONE = np.array([0, 0, 0, 1, 1, 2], np.int32), np.zeros(NODES, np.int32)
QUICK = Settings(ratio=0.85, confidence=0.8)
KINDS = [("ic", ()), ("lt", ()), ("ic", RULES), ("lt", RULES)]


def posed(diffusion, community, budgets, groups=GROUPS, seed=0):
    return Problem(diffusion, community, np.array(budgets), QUICK, seed, groups=groups)


def parts(solution):
    return solution.seeds, solution.certificate, solution.floor_met


def lowest(case, seeds):
    worth = np.bincount(GROUPS, case.values)
    return (
        np.bincount(GROUPS, case.chances(seeds) * case.values)[worth > 0] / worth[worth > 0]
    ).min()


def budget_of(instance):
    return (EVERYONE, [2 + instance % 4 // 2]) if instance % 2 else (GROUPS // 2, [2, 1])


@pytest.mark.parametrize(("model", "rules"), KINDS)
def test_the_worst_off_certificate_holds_as_often_as_promised(model, rules):
    misses = []
    for instance in range(20):
        case, budget = Case(instance, model, rules), budget_of(instance)
        plans = list(case.plans(*budget))
        optimum = max(lowest(case, plan) for plan in plans)
        seeds, proof, _ = parts(worst_off(posed(case.diffusion, *budget, seed=instance)))
        ours = lowest(case, seeds)
        assert seeds.tolist() in plans and ours >= 0.93 * optimum
        assert (proof.upper == 0) == (optimum == 0) and proof.ratio > 0.8
        misses.append(proof.lower > ours + 1e-9 or proof.upper < optimum - 1e-9)
    assert np.mean(misses) <= 0.2


@pytest.mark.parametrize(("model", "rules"), KINDS)
def test_a_floor_is_met_or_rightly_refused(model, rules):
    misses = []
    for instance in range(12):
        case, budget = Case(instance, model, rules), budget_of(instance)
        plans = list(case.plans(*budget))
        best = max(lowest(case, plan) for plan in plans)
        if best < 0.8:
            _, proof, met = parts(above_floor(posed(case.diffusion, *budget), best + 0.2))
            assert not met and proof.upper < best + 0.2
        if best:
            floor = 0.77 * best
            seeds, proof, met = parts(above_floor(posed(case.diffusion, *budget), floor))
            optimum = max(case.value(plan) for plan in plans if lowest(case, plan) >= floor)
            assert met and seeds.tolist() in plans and lowest(case, seeds) >= floor
            assert case.value(seeds) >= 0.9 * optimum
            misses.append(proof.lower > case.value(seeds) + 1e-9 or proof.upper < optimum - 1e-9)
    assert misses and np.mean(misses) <= 0.2


@pytest.mark.parametrize("whole", [0, 1200], ids=["column by column", "with branching"])
@pytest.mark.parametrize("instance", range(8))
def test_the_bound_on_a_sample_is_never_below_its_optimum(instance, whole, monkeypatch):
    monkeypatch.setattr(cutting_planes, "_INTEGER_NODES", whole)
    graph, groups = Graph.from_arcs(14, *planted_graph(14, 30, instance)[:2]), np.arange(14) % 3
    community = np.arange(14) % 2
    solver = Search(posed(prepare(graph, "ic"), community, [2, 1], groups), Ledger(QUICK))
    sample, plans = solver.draw(256, 0), np.array(feasible_sets(community, [2, 1]))
    shares = np.array([sample.coverage(plan) for plan in plans])
    limits = {"enough": 0, "work": 1e9, "out_of_time": lambda: False}

    best = shares[:, :3].min(axis=1).max()
    top = upper_bound(
        sample, solver.matroid, plans[0], np.zeros(4), np.array([1, 1, 1, 0.0]), **limits
    )
    assert best <= top <= 1.25 * best
    need = np.array([0.9, 0.9, 0.9, 0]) * best
    kept = (shares >= need).all(axis=1)
    top = upper_bound(
        sample, solver.matroid, plans[kept][0], need, np.array([0, 0, 0, 1.0]), **limits
    )
    assert shares[kept, 3].max() <= top <= 1.25 * shares[kept, 3].max()


def test_the_risks_add_up_and_each_bound_has_its_own_count(monkeypatch):
    calls = {"upper_bound": [], "lower_bound": [], "least_count": []}
    for name, real in [(name, getattr(binomial, name)) for name in calls]:
        record = calls[name].append
        monkeypatch.setattr(binomial, name, lambda *a, f=real, r=record: (r(a), f(*a))[1])
    case = Case(3, "ic", ())
    worst_off(posed(case.diffusion, EVERYONE, [2]))
    # Every community's upper bound must hold, but only one lower bound.
    assert 3 * calls["upper_bound"][0][2] + calls["lower_bound"][0][2] == pytest.approx(0.2 / 2)
    for recorded in calls.values():
        recorded.clear()
    assert above_floor(posed(case.diffusion, EVERYONE, [3]), 0.1).floor_met
    spent = (
        2 * calls["lower_bound"][0][2]
        + 3 * calls["least_count"][0][2]
        + calls["upper_bound"][-1][2]
    )
    assert spent == pytest.approx(0.2 * (1 / 2 + 1 / 6))


def test_the_least_count_is_undercut_no_more_often_than_its_risk():
    from scipy.stats import binom

    least = binomial.least_count(0.3, 1000, 0.01)
    assert binom.cdf(least - 1, 1000, 0.3) <= 0.01 < binom.cdf(least, 1000, 0.3)


def test_whether_every_group_can_be_reached_agrees_with_enumeration():
    answers = []
    for instance, total in itertools.product(range(20), (1, 2)):
        case = Case(instance, "ic", ("steps", "eligible"))
        solver = Search(posed(case.diffusion, EVERYONE, [total]), Ledger(QUICK))
        answers.append(any(lowest(case, plan) for plan in case.plans(EVERYONE, [total])))
        assert all_can_be_reached(solver.models[:-1], solver.matroid) == answers[-1]
    assert 0 < sum(answers) < len(answers)


def test_with_a_group_out_of_reach_the_next_worst_is_raised():
    """Hub 0 has the most fans, but hubs 5 and 8 both serve the second group."""
    arcs = {(0, v): 1.0 for v in (1, 2, 3)} | {(4, 1): 1.0, (5, 6): 1.0, (5, 7): 1.0, (8, 9): 1.0}
    groups = np.array([0] * 5 + [1] * 5 + [2], np.int32)
    found = worst_off(posed(prepare(graph_of(11, arcs), "ic"), groups // 2, [2, 0], groups))
    seeds, proof, _ = parts(found)
    assert seeds.tolist() == [0, 5] and (proof.upper, proof.stop) == (0, "reached")
    assert found.left_out == (2,)


def test_among_equals_for_the_worst_off_more_spread_wins():
    """The pair {0, 1} is held to a half by its budget; hub 2 and hub 6 both do better than that."""
    arcs = {(2, v): 1.0 for v in (3, 4, 5, 7, 8)} | {(6, v): 1.0 for v in (3, 4, 5, 7)}
    groups = np.array([0, 0] + [1] * 7, np.int32)
    for seed in range(5):
        problem = posed(prepare(graph_of(9, arcs), "ic"), groups, [1, 1], groups, seed)
        assert worst_off(problem).seeds[1] == 2


def test_a_floor_that_is_reached_for_certain_is_met():
    diffusion = prepare(graph_of(6, {(0, 1): 1.0, (0, 2): 1.0, (3, 4): 1.0}), "ic")
    seeds, _, met = parts(above_floor(posed(diffusion, EVERYONE, [3]), 1))
    assert met and seeds.tolist() == [0, 3, 5]


@pytest.mark.parametrize("floor", [0, 0.25])
def test_the_fewest_seeds_for_every_community(floor):
    for instance in range(3):
        case = Case(instance, "ic", ())
        problem = Problem(case.diffusion, EVERYONE, np.array([6]), QUICK, groups=GROUPS)
        found = fewest_seeds(problem, 0.61, worst=not floor, floor=floor)
        enough = [
            plan
            for plan in case.plans(EVERYONE, [6])
            if lowest(case, plan) >= (floor or 0.61) and case.value(plan) >= 6 * 0.61
        ]
        assert found.seeds.tolist() in enough
        assert found.fewest_possible <= len(enough[0]) <= len(found.seeds) <= len(enough[0]) + 1


def test_the_frontier_has_both_ends_and_nothing_beaten():
    for instance in range(4):
        case = Case(instance, "ic", ("values",))
        points = frontier(Problem(case.diffusion, EVERYONE, np.array([2]), QUICK, groups=GROUPS))
        every = np.array([(case.value(p), lowest(case, p)) for p in case.plans(EVERYONE, [2])])
        ours = np.array([(case.value(p), lowest(case, p)) for p in points])
        assert ours[[0, -1], [0, 1]] == pytest.approx(every.max(axis=0), rel=0.03)
        assert not any((every > 1.03 * point + 1e-9).all(axis=1).any() for point in ours)


@pytest.mark.parametrize("candidates", [1500, 20])
def test_neither_threads_nor_the_clock_change_anything(candidates, monkeypatch):
    monkeypatch.setattr(annealing, "_ALL_CANDIDATES", candidates)
    sources, targets, _ = planted_graph(300, 1500, seed=2)
    diffusion, groups = prepare(Graph.from_arcs(300, sources, targets), "ic"), np.arange(300) // 70

    def solved(threads):
        budgets, settings = np.full(5, 2), Settings(ratio=0.75)
        return solve("certified-worst", Problem(diffusion, groups, budgets, settings, 1, threads))

    one = solved(1)
    monkeypatch.setattr(time, "monotonic", itertools.count(step=math.pi * 1e4).__next__)
    three = solved(3)
    assert np.array_equal(one.seeds, three.seeds) and one.certificate == three.certificate
    assert len(one.seeds) == 10 and one.certificate.stop == "reached"
