from collections import Counter

import numpy as np
import pytest
from coverage_cases import cases, random_case
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import Bounds, LinearConstraint, milp

from imcb.solvers.certified.dual import Dual
from imcb.solvers.certified.improving import improve_by_swaps, round_without_loss
from imcb.solvers.certified.sample import merge_equal
from imcb.solvers.certified.search import search
from imcb.solvers.lazy_greedy import lazy_greedy, stepwise_continuous_greedy


def highs_optimum(case, integral):
    """Variables are the nodes, then the sets; a set is covered no more than its members are."""
    nodes, sets = len(case.community), len(case.lists)
    holds = np.array([[v in members for v in range(nodes)] for members in case.lists], float)
    within = np.arange(len(case.most))[:, None] == case.community
    within = np.hstack([within, np.zeros((len(within), sets))])
    result = milp(
        np.concatenate([np.zeros(nodes), -case.weights]),
        constraints=[
            LinearConstraint(np.hstack([-holds, np.eye(sets)]), ub=0),
            LinearConstraint(within, case.least, case.most),
            LinearConstraint(within.sum(axis=0), ub=case.total),
        ],
        integrality=[integral] * nodes + [0] * sets,
        bounds=Bounds(0, 1),
        options={"mip_rel_gap": 0},
    )
    return -result.fun


@given(cases)
def test_lazy_greedy_picks_what_plain_greedy_picks(case):
    seeds, bases = [], list(map(set, case.bases()))
    while free := {v for base in bases if base >= set(seeds) for v in base} - set(seeds):
        seeds.append(max(sorted(free), key=lambda v: case.value([*seeds, v])))
    assert lazy_greedy(case.cover, case.matroid).tolist() == seeds


@given(cases, st.sampled_from([1, 2, 10]))
def test_continuous_greedy_and_rounding_keep_their_guarantee(case, steps):
    counts = stepwise_continuous_greedy(case.cover, case.matroid, steps)
    fractional = case.multilinear(counts / steps)
    assert fractional >= (1 - (1 + 1 / steps) ** -steps) * case.optimum() - 1e-9
    seeds = round_without_loss(case.cover, case.matroid, counts, steps)
    assert case.is_base(seeds) and case.value(seeds) >= fractional - 1e-9


@given(cases, st.integers(0, 2**32))
def test_rounding_any_point_loses_nothing(case, seed):
    rng, counts = np.random.default_rng(seed), np.zeros(7, np.int64)
    for _ in range(5):
        counts[case.matroid.heaviest(rng.random(7))] += 1
    seeds = round_without_loss(case.cover, case.matroid, counts, 5)
    assert case.is_base(seeds) and case.value(seeds) >= case.multilinear(counts / 5) - 1e-9


@settings(max_examples=40)
@given(st.integers(0, 2**32))
def test_swaps_end_where_no_swap_gains(seed):
    case = random_case(seed, nodes=20, sets=60)
    start = case.matroid.heaviest(np.random.default_rng(seed).random(20))
    seeds = improve_by_swaps(case.cover, case.matroid, start)
    assert case.is_base(seeds) and case.value(seeds) >= case.value(start)
    swapped = [list({*seeds, v} - {u}) for u in seeds for v in range(20)]
    assert all(case.value(other) <= case.value(seeds) for other in filter(case.is_base, swapped))


@given(cases)
def test_merging_counts_equal_sets(case):
    merged, weight = merge_equal(case.sets)
    assert len(merged) == len(set(map(frozenset, case.lists)))
    counted = dict(zip(map(frozenset, merged), weight, strict=True))
    assert counted == Counter(map(frozenset, case.lists))


@pytest.mark.parametrize("seed", range(30))
def test_the_dual_closes_in_on_highs_and_never_passes_it(seed):
    case = random_case(seed, nodes=30, sets=150)
    optimum, relaxed = highs_optimum(case, integral=1), highs_optimum(case, integral=0)
    found = search(case.cover, case.matroid, 0.0)
    assert case.is_base(found.seeds) and found.value == case.value(found.seeds)
    assert 0.98 * optimum <= found.value <= round(optimum) <= found.bound
    assert np.floor(relaxed + 1e-6) <= found.bound <= 1.02 * relaxed


@given(cases, st.integers(0, 14), st.integers(0, 100))
def test_the_bound_holds_whatever_the_steps_aim_at_and_whatever_was_cut(case, priced, aim):
    dual = Dual(case.cover, case.matroid, np.array([0]), priced)
    for _ in range(20):
        assert case.is_base(dual.step(aim))
    # A cut set might have held any node.
    worst = case._replace(lists=case.lists[:priced], weights=case.weights[:priced])
    assert dual.bound >= worst.optimum() + case.weights[priced:].sum()
