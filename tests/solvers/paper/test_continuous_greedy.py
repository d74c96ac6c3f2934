from functools import partial

import numpy as np
import pytest
from coverage_cases import cases, random_case
from hypothesis import given, settings
from hypothesis import strategies as st

from imcb.solvers.paper.continuous_greedy import (
    continuous_greedy,
    exact_gradient,
    multilinear,
    sampled_gradient,
)

points = st.lists(st.sampled_from([0, 0.1, 0.35, 0.9, 1]), min_size=7, max_size=7).map(
    lambda x: np.array(x, float)
)


@settings(max_examples=25)
@given(cases, points)
def test_value_and_gradient_follow_the_definition(case, x):
    assert multilinear(case.cover, x) == pytest.approx(case.multilinear(x))
    equation_11 = [
        case.multilinear(np.where(own, 1, x)) - case.multilinear(np.where(own, 0, x))
        for own in np.eye(7, dtype=bool)
    ]
    assert exact_gradient(case.cover, x) == pytest.approx(equation_11, abs=1e-9)


def test_the_sampled_gradient_is_noisy_around_the_exact_one():
    cover, x = random_case(1).cover, np.array([0, 0.2, 0.5, 1, 0.3, 0.7, 0.1])
    rng = np.random.default_rng(1)
    estimates = np.array([sampled_gradient(cover, x, 20, rng) for _ in range(200)])
    error = estimates.std(axis=0) / np.sqrt(200)
    assert error.max() > 0
    assert (abs(estimates.mean(axis=0) - exact_gradient(cover, x)) <= 5 * error + 1e-9).all()


@given(cases, st.lists(st.integers(0, 4), min_size=7, max_size=7).map(np.array))
def test_algorithm_2_finds_the_heaviest_base(case, weight):
    chosen = case.matroid.heaviest(weight)
    assert sorted(chosen) == min(case.bases(), key=lambda base: (-weight[base].sum(), sum(base)))


@settings(max_examples=30)
@given(cases)
def test_the_path_climbs_to_a_point_of_the_base_polytope(case):
    cover = case.cover
    points = [x.copy() for x in continuous_greedy(case.matroid, 50, partial(exact_gradient, cover))]
    counts, path = points[-1], [0, *(multilinear(cover, x / 50) for x in points)]
    assert counts.max() <= 50
    sums = np.bincount(case.community, counts) / 50
    assert (case.least <= sums).all() and (sums <= case.most).all()
    assert counts.sum() == 50 * case.total
    assert len(points) == 50 and (np.diff(path) >= -1e-9).all()
    assert path[-1] == pytest.approx(case.multilinear(counts / 50))
    assert path[-1] >= (1 - 1 / np.e - 0.02) * case.optimum()
