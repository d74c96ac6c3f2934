"""A lower confidence bound on the mean of any numbers that cannot be negative.

If their mean is m or less, staking a fixed share s of one's wealth on each of them, to get back
x / m times the stake, is no better than a fair game. So the wealth Π (1 − s + s x / m) has a mean
of 1 at most, and by Markov's inequality it reaches 1 / risk with chance `risk` at most.
"""

import math

import numpy as np

_STAKES = np.array([[0.99], [0.5], [0.2]])  # times the best guess; each gets a third of the wealth


def lower_bound(values: np.ndarray, risk: float, scatter: float) -> float:
    """Exceeds the true mean with chance `risk` at most, if `scatter` was fixed beforehand.

    It is tightest if `scatter` is the values' standard deviation over their mean.

    >>> 9.9 < lower_bound(np.full(1000, 10), 0.01, 0) < 10
    True
    """
    distinct, counts = np.unique(values, return_counts=True)
    stakes = _STAKES / max(1, scatter * math.sqrt(len(values) / (2 * _odds(risk))))
    refuted, open_ = 0.0, float(values.mean())
    for _ in range(24 if open_ else 0):
        mean = (refuted + open_) / 2
        wealth = (np.log1p(stakes * (distinct / mean - 1)) * counts).sum(axis=1)
        if np.logaddexp.reduce(wealth) >= _odds(risk):
            refuted = mean
        else:
            open_ = mean
    return refuted


def runs_for(error: float, risk: float, scatter: float) -> int:
    """About how many values bring the bound within this share of their mean."""
    return math.ceil(_odds(risk) * (1 / error + 2 * (scatter / error) ** 2))


def _odds(risk: float) -> float:
    return math.log(len(_STAKES) / risk)
