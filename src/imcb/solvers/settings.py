"""The algorithms' parameters, with the paper's values as defaults."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Integral, Real

from imcb.errors import InputError

MAX_STEPS = 100_000
MAX_RR_SETS = 2**31 - 1  # sets are numbered in 32 bits


def steps_of(dt: float) -> int:
    """The number of continuous-greedy steps. Δt must be 1/integer, to four digits or better.

    >>> steps_of(0.05), steps_of(0.3333)
    (20, 3)
    """
    if _is_number(dt) and 1 / MAX_STEPS <= dt <= 1 and abs(round(1 / dt) * dt - 1) < 5e-4:
        return round(1 / dt)
    raise InputError(
        f"dt must be 1 divided by a whole number up to {MAX_STEPS}, such as 0.1 or 0.25, not {dt!r}"
    )


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)


def _is_count(value: float) -> bool:
    return isinstance(value, Integral) and value >= 1


@dataclass(frozen=True, kw_only=True)
class Settings:
    dt: float = 0.1  # Δt
    epsilon: float = 0.01  # ε of Equation 17, as a share of the nodes
    failure_odds: float = 10  # N of Equation 17: an estimate misses with probability 1/N
    gradient_samples: int | None = None  # λ; None takes the exact gradient
    greedy_runs: int = 100  # cascades per candidate in the paper's Greedy
    ratio: float = 0.95  # share of the optimum that `certified` sets out to prove
    confidence: float = 0.99
    max_memory: float = 4.0  # GiB that `certified` may spend on RR-T-sets
    max_seconds: float | None = None  # a time limit makes the result depend on the machine

    def __post_init__(self) -> None:
        steps_of(self.dt)
        self._require("epsilon", "above 0 and at most 1", lambda x: 0 < x <= 1)
        self._require("failure_odds", "above 1", lambda x: x > 1)
        self._require("greedy_runs", "a whole number from 1", _is_count)
        self._require("ratio", "above 0 and at most 1", lambda x: 0 < x <= 1)
        self._require("confidence", "between 0 and 1", lambda x: 0 < x < 1)
        self._require("max_memory", "a positive number of GiB", lambda x: x > 0)
        if self.gradient_samples is not None:
            self._require("gradient_samples", "a whole number from 1", _is_count)
        if self.max_seconds is not None:
            self._require("max_seconds", "positive", lambda x: x > 0)
        if self.epsilon < 1e-6 or self.theta > MAX_RR_SETS:
            raise InputError(f"epsilon {self.epsilon} needs more than {MAX_RR_SETS:,} RR-T-sets")

    def _require(self, name: str, wanted: str, holds: Callable[[float], bool]) -> None:
        value = getattr(self, name)
        if not (_is_number(value) and holds(value)):
            raise InputError(f"{name} must be {wanted}, not {value!r}")

    @property
    def steps(self) -> int:
        return steps_of(self.dt)

    @property
    def theta(self) -> int:
        """Equation 17. With ε given as a share of n, the count is the same for every n.

        >>> Settings().theta
        60215
        """
        return math.ceil((2 + self.epsilon) * math.log(2 * self.failure_odds) / self.epsilon**2)
