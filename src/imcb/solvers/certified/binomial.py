"""One-sided Clopper–Pearson bounds on a probability: exact, with no normal approximation."""

from bisect import bisect_left

from scipy.special import betainccinv, betaincinv


def lower_bound(successes: int, trials: int, risk: float) -> float:
    """Exceeds the true probability with chance `risk` at most.

    >>> round(lower_bound(10, 10, 0.05), 4) == round(0.05 ** (1 / 10), 4)
    True
    """
    return float(betaincinv(successes, trials - successes + 1, risk)) if successes else 0.0


def upper_bound(successes: int, trials: int, risk: float) -> float:
    """Falls short of the true probability with chance `risk` at most. Rises with `successes`."""
    if successes >= trials:
        return 1.0
    return float(betainccinv(successes + 1, trials - successes, risk))


def least_count(chance: float, trials: int, risk: float) -> int:
    """A probability of `chance` or more gives fewer successes with chance `risk` at most."""
    return bisect_left(range(trials), chance, key=lambda count: upper_bound(count, trials, risk))
