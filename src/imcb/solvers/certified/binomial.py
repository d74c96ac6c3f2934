"""One-sided Clopper–Pearson bounds on a probability: exact, with no normal approximation."""

import math
from bisect import bisect_left

from scipy.special import betainccinv, betaincinv

_MARGIN_SLACK = 1.04  # overstating a margin by this factor lets its search skip most counts


def lower_bound(successes: int, trials: int, risk: float) -> float:
    """Return a bound that exceeds the true probability with chance `risk` at most.

    >>> round(lower_bound(10, 10, 0.05), 4) == round(0.05 ** (1 / 10), 4)
    True
    """
    return float(betaincinv(successes, trials - successes + 1, risk)) if successes else 0.0


def upper_bound(successes: int, trials: int, risk: float) -> float:
    """Return a bound that falls short of the true probability with chance `risk` at most.

    It rises with `successes`.
    """
    if successes >= trials:
        return 1.0
    return float(betainccinv(successes + 1, trials - successes, risk))


def least_count(chance: float, trials: int, risk: float) -> int:
    """Return a count that a probability of `chance` or more misses with chance `risk` at most."""
    return bisect_left(range(trials), chance, key=lambda count: upper_bound(count, trials, risk))


def largest_margin(most: int, trials: int, risk: float) -> float:
    """Bound how far `upper_bound` lies above count / trials, for every count up to `most`."""
    margin, count = 0.0, min(most, trials)
    while count >= 0:
        bound = upper_bound(count, trials, risk)
        margin = max(margin, _MARGIN_SLACK * (bound - count / trials))
        # Lower counts have lower bounds, so those down to here are within the margin too.
        count = min(count, math.ceil(trials * (bound - margin))) - 1
    return margin
