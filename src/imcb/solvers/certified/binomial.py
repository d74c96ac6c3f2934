"""One-sided Clopper–Pearson bounds on a probability: exact, with no normal approximation."""

import math
from bisect import bisect_left

from scipy.special import betainccinv, betaincinv, ndtri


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
    """Bound how far `upper_bound` lies above count / trials, for every count up to `most`.

    Let p be the upper bound at the count x, and a = (x + 1) / trials. If a < p, the inequality of
    Zubkov and Serov gives risk = P(X ≤ x) ≤ Φ(−√(2 · trials · KL(a, p))). The divergence KL(a, p)
    is at least (p − a)² / (2 v), where v is the largest t (1 − t) for any t up to p. Solving for
    p − a gives the formula. The risk must be below ½.
    """
    chance = min(upper_bound(most, trials, risk), 0.5)
    return 1 / trials - float(ndtri(risk)) * math.sqrt(chance * (1 - chance) / trials)
