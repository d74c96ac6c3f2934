"""A lower confidence bound on the mean of any numbers that cannot be negative.

If their mean is m or less, staking a fixed share s of one's wealth on each of them, to get back x /
m times the stake, is no better than a fair game. So the wealth Π (1 − s + s x / m) is a
supermartingale that starts at 1, and by Ville's inequality the chance that it ever reaches 1 / risk
is `risk` at most. The bound therefore holds even if the values decide when to stop drawing them.
Only the stakes must be fixed beforehand.
"""

import math

import numpy as np

# The wealth is split evenly among three stakes, which are these multiples of the best guess.
_STAKES = np.array([[0.99], [0.5], [0.2]])
_BISECTIONS = 24


def stakes_for(runs: int, risk: float, scatter: float) -> np.ndarray:
    """Return the stakes that suit `runs` values whose coefficient of variation is `scatter`."""
    return _STAKES / max(1, scatter * math.sqrt(runs / (2 * _log_wealth_needed(risk))))


def lower_bound(values: np.ndarray, stakes: np.ndarray, risk: float) -> float:
    """Return a bound that exceeds the true mean with chance `risk` at most.

    >>> 9.9 < lower_bound(np.full(1000, 10), stakes_for(1000, 0.01, 0), 0.01) < 10
    True
    """
    distinct, counts = np.unique(values, return_counts=True)
    refuted, plausible = 0.0, float(values.mean())
    for _ in range(_BISECTIONS if plausible else 0):
        mean = (refuted + plausible) / 2
        log_wealth = (np.log1p(stakes * (distinct / mean - 1)) * counts).sum(axis=1)
        if np.logaddexp.reduce(log_wealth) >= _log_wealth_needed(risk):
            refuted = mean
        else:
            plausible = mean
    return refuted


def runs_for(error: float, risk: float, scatter: float) -> int:
    """Estimate how many values bring the bound within the share `error` of their mean."""
    return math.ceil(_log_wealth_needed(risk) * (1 / error + 2 * (scatter / error) ** 2))


def _log_wealth_needed(risk: float) -> float:
    """Return the logarithm of the summed wealth at which the stakes' average is 1 / risk."""
    return math.log(len(_STAKES) / risk)
