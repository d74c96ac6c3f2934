"""A seed set's spread and each community's coverage, from fresh forward cascades."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from imcb.diffusion.base import Cascades, Diffusion
from imcb.support.streams import derive_seed

USUAL_RUNS, FEWEST_RUNS = 10_000, 256
# By default, stop after reaching about this many nodes in all. That takes a few seconds, and
# cascades that are large enough for it to matter vary little.
_ACTIVATIONS = 100_000_000
_PILOT_RUNS = 16  # the cascades that estimate how large one is


@dataclass(frozen=True, eq=False)
class Score:
    """Estimates for one seed set, with their standard errors."""

    spread: float  # the expected number of nodes reached
    spread_se: float
    runs: int
    coverage: np.ndarray  # γ_i of Section 6.2: the expected share of each community reached
    value: float  # the expected summed value, which is the spread unless a campaign sets values
    value_se: float
    chances: np.ndarray  # each node's probability of being reached

    @property
    def coverage_ratio(self) -> float:
        """γ of Section 6.2: the mean over communities, whatever their sizes."""
        return float(self.coverage.mean())

    @property
    def min_coverage(self) -> float:
        return float(self.coverage.min())


def score(
    diffusion: Diffusion,
    seeds: np.ndarray,
    community: np.ndarray,
    runs: int | None,
    seed: int,
    threads: int,
) -> Score:
    """Score seeds on `runs` cascades, but at least two. None means 10,000, or fewer if huge.

    The score depends on the set of seeds and on `seed`, and not on their order or on `threads`.
    Under IC and LT, `seed` fixes which arcs are live in each cascade, whatever the seeds are. The
    difference between two seed sets is therefore far more precise than either score.
    """
    return score_prefixes(diffusion, seeds, [len(seeds)], community, runs, seed, threads)[0]


def score_prefixes(
    diffusion: Diffusion,
    seeds: np.ndarray,
    lengths: Sequence[int],
    community: np.ndarray,
    runs: int | None,
    seed: int,
    threads: int,
) -> list[Score]:
    """Return exactly what `score` gives for `seeds[:length]`, for each of `lengths`.

    Under IC and LT, each prefix only adds to the cascades of the one before it.
    """
    if not (ascending := sorted(set(lengths))):
        return []
    wanted = [max(runs or 0, 2)] * len(ascending)
    if runs is None:
        stream = derive_seed(seed, "pilot")
        pilots = diffusion.simulate_prefixes(seeds, ascending, _PILOT_RUNS, stream, threads)
        affordable = [_ACTIVATIONS / max(pilot.sizes.mean(), 1) for pilot in pilots]
        # With only halvings of the usual number, most prefixes can share their cascades.
        halvings = np.round(np.log2(USUAL_RUNS / np.minimum(affordable, USUAL_RUNS)))
        wanted = np.maximum(USUAL_RUNS / 2**halvings, FEWEST_RUNS).astype(int).tolist()
    scores, members = {}, np.bincount(community)
    for count in set(wanted):
        alike = [length for length, own in zip(ascending, wanted, strict=True) if own == count]
        outcomes = diffusion.simulate_prefixes(seeds, alike, count, seed, threads)
        for length, cascades in zip(alike, outcomes, strict=True):
            scores[length] = _summary(cascades, community, members)
    return [scores[length] for length in lengths]


def _summary(cascades: Cascades, community: np.ndarray, members: np.ndarray) -> Score:
    sizes, worth, activations = cascades
    spread = _mean_and_error(sizes)
    value = spread if worth is sizes else _mean_and_error(worth)
    coverage = np.bincount(community, activations) / len(sizes) / members
    return Score(*spread, len(sizes), coverage, *value, activations / len(sizes))


def _mean_and_error(draws: np.ndarray) -> tuple[float, float]:
    return float(draws.mean()), float(draws.std(ddof=1) / np.sqrt(len(draws)))
