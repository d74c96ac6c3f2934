"""How many seeds each community may have."""

import math
from collections.abc import Mapping
from fractions import Fraction
from numbers import Real
from typing import Any

import numpy as np

from imcb.errors import InputError
from imcb.network.communities import Partition, by_text
from imcb.support.messages import counted, listed, shown
from imcb.support.option import SHARE

_LARGEST_DENOMINATOR = 10**9


def budgets_from_beta(sizes: Any, beta: float, rounding: str = "round") -> np.ndarray:
    """Return max(1, β·size) for each community, as a whole number.

    "round" gives the paper's Table 3, and "floor" follows its text. β counts as the decimal that
    was typed, so float error never decides. Halves go up, as in a spreadsheet; Table 3 comes out
    the same either way.

    >>> budgets_from_beta([100, 10, 1], 0.29).tolist(), budgets_from_beta([100], 0.29, "floor")
    ([29, 3, 1], array([29]))
    """
    SHARE.check("beta", beta)
    # The nearest simple fraction also undoes the error of a computed β, such as 3 * 0.1 or 1 / 3.
    share = Fraction(str(beta)).limit_denominator(_LARGEST_DENOMINATOR)
    lift = Fraction(1, 2) if rounding == "round" else 0
    distinct, position = np.unique(np.asarray(sizes, dtype=np.int64), return_inverse=True)
    budgets = [min(size, max(1, math.floor(share * size + lift))) for size in distinct.tolist()]
    return np.array(budgets, dtype=np.int64)[position]


def by_community(partition: Partition, entries: Mapping[Any, Any], origin: str) -> dict[str, Any]:
    """Turn the keys into text, and refuse any that is no community's name."""
    given = by_text(entries, "community", origin)
    if unknown := sorted(given.keys() - set(partition.names)):
        raise InputError(
            f"{origin}: no community is called {listed(unknown)}; "
            f"the communities are {listed(partition.names, 8)}"
        )
    return given


def budgets_from_mapping(
    partition: Partition, budgets: Mapping[Any, Any], origin: str
) -> np.ndarray:
    """Put {name: budget} in the communities' order. `origin` opens every error message."""
    given = by_community(partition, budgets, origin)
    if missing := [name for name in partition.names if name not in given]:
        raise InputError(
            f"{origin}: no budget for community {listed(missing)}; give 0 for no seeds there"
        )
    for name, size in zip(partition.names, partition.sizes.tolist(), strict=True):
        budget = given[name]
        if not _is_whole(budget) or budget < 0:
            raise InputError(
                f"{origin}: the budget of community {shown(name)} must be a whole number from 0, "
                f"not {budget!r}"
            )
        if budget > size:
            raise InputError(
                f"{origin}: community {shown(name)} has a budget of {int(budget)} "
                f"but only {counted(size, 'node')}"
            )
    return np.array([int(given[name]) for name in partition.names], dtype=np.int64)


def _is_whole(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and value % 1 == 0


def proportional_budgets(sizes: np.ndarray, total: int) -> np.ndarray:
    """Return the budgets max(1, β·size), rounded, at a β for which they add up to `total`.

    Each community's n-th seed is granted from some β on, and the `total` seeds with the lowest such
    β are taken. Ties go to the earlier community.

    >>> proportional_budgets(np.array([100, 40, 2]), 8).tolist()
    [5, 2, 1]
    """
    owner = np.repeat(np.arange(len(sizes)), sizes)
    nth = np.arange(len(owner)) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    needs_beta = np.where(nth, (nth + 0.5) / sizes[owner], 0)
    return np.bincount(owner[np.argsort(needs_beta, kind="stable")[:total]], minlength=len(sizes))
