"""The algorithms' parameters.

Each field of `Settings` is also the declaration of the option of that name.
"""

import math
from dataclasses import dataclass, field, fields
from typing import Any

from imcb.errors import InputError
from imcb.support.option import SHARE, Kind, Option, choice, is_number, number, whole

PAPER_EPSILON = 0.01
MAX_STEPS = 100_000
MAX_RR_SETS = 2**31 - 1  # Sets are numbered in 32 bits.
_DT_TOLERANCE = 5e-4  # This lets 0.3333 stand for a third.
_SMALLEST_EPSILON = 1e-6  # Far below this, computing θ would itself overflow.


def steps_of(dt: float) -> int:
    """Return the number of continuous-greedy steps. Δt must be 1 over a whole number.

    >>> steps_of(0.05), steps_of(0.3333)
    (20, 3)
    """
    if is_number(dt) and 1 / MAX_STEPS <= dt <= 1 and abs(round(1 / dt) * dt - 1) < _DT_TOLERANCE:
        return round(1 / dt)
    raise InputError(
        f"dt must be 1 divided by a whole number up to {MAX_STEPS}, such as 0.1 or 0.25, not {dt!r}"
    )


def _checked_dt(name: str, dt: float) -> float:
    steps_of(dt)
    return dt


def _declared(default: Any, metavar: str, kind: Kind, text: str, **more: Any) -> Any:
    """Make a field that carries the arguments of its `Option`."""
    return field(default=default, metadata={"metavar": metavar, "kind": kind, "help": text, **more})


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The parameters of the algorithms. Each algorithm reads only some of them."""

    ratio: float = _declared(0.95, "R", SHARE, "The share of the optimum to prove.")
    confidence: float = _declared(
        0.99,
        "P",
        number("between 0 and 1", lambda confidence: 0 < confidence < 1),
        "The probability with which the proof must hold.",
    )
    max_memory: float = _declared(
        4.0,
        "GIB",
        number("a positive number of GiB", lambda gib: gib > 0),
        "The memory that the samples of RR sets may take, in GiB.",
    )
    max_seconds: float | None = _declared(
        None,
        "S",
        number("positive", lambda seconds: seconds > 0),
        "A time limit on a proof's search. It makes the result depend on the machine.",
        otherwise="no limit",
    )
    dt: float = _declared(
        0.1,
        "DT",
        Kind("float", _checked_dt, float),
        "The step of continuous greedy in imcb and imcb-simulated: 1 over a whole number.",
    )
    pipage: str = _declared(
        "random",
        "HOW",
        choice("random", "better"),
        "How the algorithm imcb rounds each pair of fractional seeds: random, as in the paper's "
        "text, or better, to whichever end has the higher expected spread.",
    )
    epsilon: float | None = _declared(
        None,
        "E",
        SHARE,
        "The sampling error that imcb and rr-greedy allow, as a share of the nodes. Halving it "
        "draws four times as many RR sets. The paper has 0.01.",
        otherwise="enough sets for a small error relative to the optimum",
    )
    relative_error: float = _declared(
        0.1,
        "E",
        number("from 0.001 to 0.6", lambda error: 0.001 <= error <= 0.6),
        "The error in the guarantee of imm, opim-c and ramp, whose seeds reach at least "
        "1 - 1/e - E of the optimum.",
    )
    failure_odds: float = _declared(
        10,
        "N",
        number("above 1", lambda odds: odds > 1),
        "N of the paper's Equation 17: an estimate misses by over epsilon with probability 1/N.",
    )
    gradient_samples: int | None = _declared(
        None,
        "N",
        whole(1),
        "The paper's lambda: how many random seed sets estimate each gradient.",
        otherwise="the exact gradient, or 30 for imcb-simulated",
    )
    greedy_runs: int = _declared(
        100,
        "N",
        whole(1),
        "How many cascades the paper's Greedy and imcb-simulated run for each candidate.",
    )
    celf_runs: int = _declared(
        10_000, "N", whole(1), "How many cascades celf shares among all its candidates."
    )

    def __post_init__(self) -> None:
        for name, option in SETTING_OPTIONS.items():
            value = getattr(self, name)
            if value is not None or option.default is not None:
                option.kind.check(name, value)
        if (self.epsilon or PAPER_EPSILON) < _SMALLEST_EPSILON or self.theta > MAX_RR_SETS:
            raise InputError(f"epsilon {self.epsilon} needs more than {MAX_RR_SETS:,} RR sets")

    @property
    def steps(self) -> int:
        """The number of steps of continuous greedy."""
        return steps_of(self.dt)

    @property
    def theta(self) -> int:
        """The number of RR sets, by Equation 17. With ε as a share of n, it is the same for any n.

        Without `epsilon` this is the paper's number, from which a sample starts to grow.

        >>> Settings().theta
        60215
        """
        epsilon = self.epsilon or PAPER_EPSILON
        return math.ceil((2 + epsilon) * math.log(2 * self.failure_odds) / epsilon**2)


SETTING_OPTIONS = {
    setting.name: Option(setting.name, default=setting.default, **setting.metadata)
    for setting in fields(Settings)
}
