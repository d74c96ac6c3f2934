"""A seed set's spread and each community's coverage, from fresh forward cascades."""

from dataclasses import dataclass

import numpy as np

from imcb.diffusion.base import Diffusion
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
    """Score seeds on `runs` cascades, but at least two. None means 10,000, or fewer if huge."""
    if runs is None:
        pilot, _ = diffusion.cascades(seeds, _PILOT_RUNS, derive_seed(seed, "pilot"), threads)
        runs = int(np.clip(_ACTIVATIONS / max(pilot.mean(), 1), FEWEST_RUNS, USUAL_RUNS))
    sizes, worth, activations = diffusion.simulate(seeds, max(runs, 2), seed, threads)
    reached = np.bincount(community, activations) / len(sizes)
    return Score(
        spread=float(sizes.mean()),
        spread_se=float(sizes.std(ddof=1) / np.sqrt(len(sizes))),
        runs=len(sizes),
        coverage=reached / np.bincount(community),
        value=float(worth.mean()),
        value_se=float(worth.std(ddof=1) / np.sqrt(len(sizes))),
        chances=activations / len(sizes),
    )
