"""A lower confidence bound on the mean of any numbers that cannot be negative.

If their mean is m or less, staking a fixed share s of one's wealth on each of them, to get back
x / m times the stake, is no better than a fair game. So the wealth Π (1 − s + s x / m) has a mean
of 1 at most, and by Markov's inequality it reaches 1 / risk with chance `risk` at most.
"""

import math

import numpy as np

# The wealth is split evenly among three stakes, which are these multiples of the best guess.
_STAKES = np.array([[0.99], [0.5], [0.2]])
_BISECTIONS = 24


def lower_bound(values: np.ndarray, risk: float, scatter: float) -> float:
    """Return a bound that exceeds the true mean with chance `risk` at most.

    `scatter` sets the stakes, and must be fixed before the values are seen. The bound is tightest
    if it is their standard deviation over their mean.

    >>> 9.9 < lower_bound(np.full(1000, 10), 0.01, 0) < 10
    True
    """
    distinct, counts = np.unique(values, return_counts=True)
    stakes = _STAKES / max(1, scatter * math.sqrt(len(values) / (2 * _log_wealth_needed(risk))))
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
