"""A total with limits for each community, against a list of all valid plans."""

import itertools
import math
from dataclasses import replace
from functools import cache, partial

import numpy as np
import pytest
from campaign_cases import NODES, RULES, Case
from coverage_cases import cases, random_case
from hypothesis import given, settings
from scipy import sparse

from imcb.errors import InputError
from imcb.solvers.balance.frontier import frontier
from imcb.solvers.balance.highs import Program
from imcb.solvers.matroid import Matroid
from imcb.solvers.paper.general_pipage import general_pipage_round
from imcb.solvers.paper.pipage import every_outcome, pipage_round, pipage_round_better
from imcb.solvers.problem import Limits, Problem
from imcb.solvers.registry import ALGORITHMS, solve
from imcb.solvers.settings import Settings
from imcb.support.primitives import has_room, take_place

EVERYONE = np.zeros(NODES, np.int32)
COMMUNITY = np.array([0, 0, 0, 1, 1, 2], np.int32)


def limited(instance):
    """A random problem with limits, its case, and its valid plans of the largest size."""
    rng = np.random.default_rng([instance, 2])
    case = Case(instance, "ic", [rule for rule in RULES if rng.random() < 0.5])
    limits, total = case.random_limits(rng)
    plans = list(case.plans(EVERYONE, [total], limits))
    quick = Settings(epsilon=0.05, ratio=0.8, dt=0.25, gradient_samples=2)
    problem = Problem(case.diffusion, EVERYONE, np.array([total]), quick, limits=limits)
    return problem, case, [plan for plan in plans if len(plan) == len(plans[-1])]


@pytest.mark.parametrize("instance", range(40))
def test_the_matroid_holds_the_sets_that_can_be_completed_to_a_plan(instance):
    problem, _, plans = limited(instance)
    matroid = Matroid.for_problem(problem)
    assert matroid.rank == len(plans[0])
    assert set(np.flatnonzero(matroid.usable)) == set().union(*plans)
    for size in range(NODES + 1):
        for nodes in map(set, itertools.combinations(range(NODES), size)):
            assert matroid.rank_of(nodes) == max(len(nodes & set(plan)) for plan in plans)
    for plan in plans:
        others = np.setdiff1d(np.arange(NODES), plan)
        valid = [[sorted({*plan, v} - {u}) in plans for v in others] for u in plan]
        assert matroid.may_swap(np.array(plan), np.array(plan)[:, None], others).tolist() == valid


@pytest.mark.parametrize("seed", range(1, 60, 2))
def test_the_room_follows_seeds_as_they_come_and_go(seed):
    case, rng, seeds = random_case(seed), np.random.default_rng(seed), set()
    room, bases = case.matroid.room(), list(map(set, case.bases()))
    for v in rng.integers(7, size=40):
        fits = any(base >= seeds | {v} for base in bases)
        assert v in seeds or has_room(room, case.community[v]) == fits
        if fits:
            take_place(room, case.community[v], -1 if v in seeds else 1)
            seeds ^= {v}
    held = case.matroid.holding(np.array(list(seeds), int))
    full = [base for base in bases if held.rank_of(base) == held.rank == case.total]
    assert full == [base for base in bases if base >= seeds]


@settings(max_examples=25)
@given(cases)
def test_every_rounding_ends_at_a_valid_plan_and_keeps_each_chance(case):
    bases, rng = case.bases(), np.random.default_rng(0)
    x = np.bincount(np.array(bases, int)[rng.integers(len(bases), size=5)].ravel(), minlength=7)
    for rounding in (
        partial(pipage_round, x, 5, case.community),
        partial(general_pipage_round, x, 5, cache(case.matroid.rank_of)),
    ):
        law = every_outcome(rounding)
        assert all(list(seeds) in bases for seeds in law)
        assert [5 * sum(p for seeds, p in law.items() if v in seeds) for v in range(7)] == list(x)
    better = pipage_round_better(x, 5, case.community, case.cover)
    assert case.is_base(better) and case.value(better) >= case.multilinear(x / 5) - 1e-9


@pytest.mark.parametrize("seed", range(1, 40, 2))
def test_the_programs_allow_the_feasible_sets_and_no_others(seed):
    case, rng = random_case(seed), np.random.default_rng(seed)
    gains, nodes = rng.random((3, 7)), np.sort(rng.permutation(7)[:5])
    plans = [np.intersect1d(base, nodes).astype(int) for base in case.bases()]

    def program(rows):
        zeros = np.zeros(len(rows))
        return Program(sparse.csr_array(rows), zeros, zeros + 1, case.matroid, highest=7)

    bound, seeds = program(gains).branch(nodes, 1000, math.inf)
    best = max(gains[:, plan].sum(axis=1).min() for plan in plans)
    assert best <= bound <= 1.01 * best + 1e-3
    assert any(set(seeds) <= set(plan) for plan in plans)
    relaxed = program(gains[:1]).solve_relaxation(nodes, math.inf).x
    assert gains[0] @ relaxed == pytest.approx(max(gains[0, plan].sum() for plan in plans))


@pytest.mark.parametrize("name", [name for name in ALGORITHMS if name != "certified-worst"])
def test_every_algorithm_fills_the_total_within_the_limits(name):
    shares = []
    for problem, case, plans in map(cache(limited), range(8)):
        seeds = sorted(solve(name, problem).seeds)
        assert seeds in plans
        shares.append(case.value(seeds) / (max(map(case.value, plans)) or math.nan))
    is_blind = not (ALGORITHMS[name].settings or ALGORITHMS[name].rr_sets)
    assert is_blind or np.nanmean(shares) > 0.95


def test_the_worst_off_and_every_point_of_the_frontier_keep_the_limits():
    for problem, _, plans in map(limited, range(2)):
        problem = replace(problem, groups=np.array([0, 1, 0, 1, 0, 1]))
        found = [solve("certified-worst", problem).seeds, *frontier(problem)]
        assert all(sorted(seeds) in plans for seeds in found)


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("return [0, 1, 5]", "0 seeds in community 2, whose minimum is 1"),
        ("return [0, 3, 4]", "2 seeds in community 2, whose maximum is 1"),
        ("problem.limits.least[:] = 0; return [3]", "0 seeds in community 1, whose minimum is 1"),
    ],
)
def test_a_plugin_is_held_to_the_limits(plug_in, body, message):
    limits = Limits(COMMUNITY, np.array([1, 1, 0]), np.array([2, 1, 1]))
    problem = Problem(Case(0, "ic", {}).diffusion, EVERYONE, np.array([3]), limits=limits)
    with pytest.raises(InputError, match=message):
        solve(plug_in(body), problem)
