"""How far one algorithm is ahead of another: the difference of their shares, in points.

Swapping the two algorithms only changes the sign. There are two kinds of interval. That of `lead`
covers replicates and scoring, and says what would happen on these same networks again. That of
`lead_across_networks` takes the network as the unit, as Demšar advises (JMLR 7, 2006), since a
network's other weights and budgets are no fresh evidence about other networks.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import count

import numpy as np

from imcb.study.report.analysis.scores import Part, Scores, Share
from imcb.study.report.results.estimates import NEGLIGIBLE
from imcb.support.messages import number

OUTCOMES = ("better", "worse", "negligible", "unclear")
TOO_FEW = "too few networks"
_ENUMERATED = 16  # networks, up to which every subset of them is looked at


@dataclass(frozen=True)
class Lead:
    """A lead with its interval, which is unbounded if the runs cannot give one."""

    value: float = math.nan  # if the two were tried on no instance in common
    low: float = -math.inf
    high: float = math.inf
    instances: int = 0
    failures: int = 0  # of either
    other_budgets: bool = False  # whether one had a total where the other had community budgets
    too_few_networks: bool = False

    @property
    def outcome(self) -> str:
        if self.too_few_networks:
            return TOO_FEW
        if self.low > NEGLIGIBLE:
            return "better"
        if self.high < -NEGLIGIBLE:
            return "worse"
        return "negligible" if max(-self.low, self.high) <= NEGLIGIBLE else "unclear"

    @property
    def bounded(self) -> bool:
        return math.isfinite(self.high - self.low)

    def text(self) -> str:
        value, low, high = (number(x, "+.1f") for x in (self.value, self.low, self.high))
        return value + f" [{low}, {high}]" * self.bounded if self.instances else "–"


def lead(
    scores: Scores, parts: Sequence[Part], pair: tuple[str, str], risk: float, single: bool = False
) -> Lead:
    """Return the first algorithm's lead on those parts on which both were tried.

    The parts are whole datasets, or else `single` instances.
    """
    pooled = [scores.results.variants[name].pooled for name in pair]
    ours, theirs = (scores.shares(name, any(pooled), single) for name in pair)
    if not (parts := [part for part in parts if part in ours and part in theirs]):
        return Lead()
    instances = [instance for part in parts for instance in part]
    failures = [sum(scores.on[instance][name].failures for instance in instances) for name in pair]
    first, second = scores.overall(ours, parts), scores.overall(theirs, parts)
    value, low, high = _interval(first, second, risk)

    # A failure scatters the shares, and must not thereby hide that its algorithm is behind. An
    # algorithm's share is at most that of its finished runs, which limits the interval too.
    def finished(name: str) -> Share:
        return scores.overall(scores.shares(name, any(pooled), single, finished_only=True), parts)

    if failures[0]:
        high = min(high, _interval(finished(pair[0]), second, risk)[2])
    if failures[1]:
        low = max(low, _interval(first, finished(pair[1]), risk)[1])
    # Where both always choose the same seeds and are scored alike, no error can part them.
    common = scores.results.provenance["common_cascades"] and {*pair} <= scores.deterministic
    if common and all(ours[part].mean.value == theirs[part].mean.value for part in parts):
        low = high = 0.0
    other_budgets = pooled[0] != pooled[1] and any(map(scores.binds, instances))
    return Lead(value, low, high, len(instances), sum(failures), other_budgets)


def _interval(first: Share, second: Share, risk: float) -> tuple[float, float, float]:
    difference = replace(first.mean - second.mean, risk=risk)
    margin = difference.margin + first.leeway + second.leeway
    return difference.value, difference.value - margin, difference.value + margin


def lead_across_networks(
    scores: Scores, cells: Sequence[Part], pair: tuple[str, str], here: Lead, risk: float
) -> Lead:
    """Widen `here`, the `lead` on these datasets, so that it speaks of other networks too."""
    pooled = any(scores.results.variants[name].pooled for name in pair)
    ours, theirs = (scores.shares(name, pooled) for name in pair)
    networks = scores.by_network([cell for cell in cells if cell in ours and cell in theirs])
    if len(networks) < fewest_networks(risk):
        return replace(here, low=-math.inf, high=math.inf, too_few_networks=True)
    leads = [
        np.mean([ours[cell].mean.value - theirs[cell].mean.value for cell in own])
        for own in networks
    ]
    low, high = sign_flip_interval(np.array(leads), risk)
    if here.bounded:  # What is open on these very networks is not settled for others.
        low, high = min(low, here.low), max(high, here.high)
    return replace(here, low=low, high=high)


def sign_flip_interval(values: np.ndarray, risk: float) -> tuple[float, float]:
    """Return the means that Fisher's test of flipped signs does not reject.

    The means of all subsets of the values cut the line into pieces, each of which holds the centre
    of a symmetric distribution with the same chance (Hartigan, JASA 64, 1969).
    """
    means = np.sort(_subsets(len(values)) @ values)
    beyond = int(risk / 2 * (len(means) + 1))
    return (float(means[beyond - 1]), float(means[-beyond])) if beyond else (-math.inf, math.inf)


@cache
def _subsets(size: int) -> np.ndarray:
    """Return a row of weights for the mean of each subset, or of a fixed sample of them."""
    if size <= _ENUMERATED:
        members = np.arange(2**size)[:, None] >> np.arange(size) & 1
    else:
        members = np.random.default_rng(0).integers(2, size=(2**_ENUMERATED, size))
    members = members[members.any(axis=1)]
    return members / members.sum(axis=1, keepdims=True)


def fewest_networks(risk: float) -> int:
    """Return how many networks must all agree before that is more than chance.

    >>> fewest_networks(0.05), fewest_networks(0.05 / 11)
    (6, 9)
    """
    return next(n for n in count(1) if 2**-n <= risk / 2)
