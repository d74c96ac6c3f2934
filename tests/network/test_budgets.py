from decimal import ROUND_FLOOR, ROUND_HALF_UP, Decimal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from imcb.errors import InputError
from imcb.network.budgets import budgets_from_beta, budgets_from_mapping
from imcb.network.communities import partition_from_names
from imcb.study.report.results import published

REGIONS = partition_from_names(["north", "north", "north", "south", "south", "7"])


@pytest.mark.parametrize("dataset", [1, 2])
def test_rounding_gives_table_3_and_flooring_does_not(dataset):
    sizes = published.community_sizes(dataset)
    for beta, total in published.table3(dataset).items():
        assert budgets_from_beta(sizes, beta).sum() == total
        assert budgets_from_beta(sizes, beta, "floor").sum() < total


@given(st.lists(st.integers(1, 10**8), min_size=1), st.integers(1, 10_000))
def test_budgets_agree_with_decimal_arithmetic(sizes, basis_points):
    beta = Decimal(basis_points) / 10_000
    for rounding, mode in (("round", ROUND_HALF_UP), ("floor", ROUND_FLOOR)):
        expected = [max(1, int((beta * size).to_integral_value(mode))) for size in sizes]
        assert budgets_from_beta(sizes, float(beta), rounding).tolist() == expected


@pytest.mark.parametrize(
    ("size", "beta", "rounding", "budget"),
    [
        (100, 0.29, "floor", 29),  # 28.999… in floats
        (100, 0.145, "round", 15),  # 14.499… in floats
        (25, 0.1, "round", 3),
        (9, 1 / 3, "floor", 3),
        (100, 0.7 - 0.4, "floor", 30),
        (100, np.float32(0.29), "floor", 29),
        (5, 1, "round", 5),
        (5, 1e-300, "round", 1),
    ],
)
def test_float_error_never_decides(size, beta, rounding, budget):
    assert budgets_from_beta([size], beta, rounding).tolist() == [budget]


@pytest.mark.parametrize("beta", [0, -0.1, 1.01, float("nan"), True, "0.1", None])
def test_bad_beta_is_refused(beta):
    with pytest.raises(InputError, match="beta must be"):
        budgets_from_beta([10], beta)


def test_mapping_follows_the_partition_and_allows_zero():
    given = {7: 1.0, "south": 0, "north": np.int8(3)}
    assert budgets_from_mapping(REGIONS, given, "b").tolist() == [3, 0, 1]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"east": 1}, "no community is called 'east'"),
        ({"south": ...}, "no budget for community 'south'"),
        ({"south": 3}, "'south' has a budget of 3 but only 2 nodes"),
        ({7: 1}, "'7' is listed twice"),
        *(
            ({"south": bad}, "'south' must be a whole number")
            for bad in (-1, 0.5, True, "1", None, float("nan"), float("inf"))
        ),
    ],
)
def test_mapping_faults_are_named(change, message):
    budgets = {"north": 1, "south": 1, "7": 1} | change
    with pytest.raises(InputError, match=f"^b.csv: .*{message}"):
        budgets_from_mapping(REGIONS, {k: v for k, v in budgets.items() if v is not ...}, "b.csv")
