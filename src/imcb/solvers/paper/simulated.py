"""Discretized-CG (Section 4.2): continuous greedy with every spread estimated by cascades.

The paper gives it only to reject it as too costly. It is here so that this cost can be measured.
"""

import numpy as np

from imcb.solvers.matroid import Matroid
from imcb.solvers.paper.continuous_greedy import continuous_greedy
from imcb.solvers.paper.pipage import coin_from, pipage_round
from imcb.solvers.problem import Problem
from imcb.support.progress import progress, showing_progress

DEFAULT_SAMPLES = 30  # λ, unless `gradient_samples` sets it. A thousand nodes then take seconds.


class SimulatedSpread:
    """Estimates σ by the mean of `greedy_runs` cascades, which are fresh for every estimate."""

    def __init__(self, problem: Problem) -> None:
        self._diffusion, self._threads = problem.diffusion, problem.threads
        self._runs, self._rng = problem.settings.greedy_runs, problem.rng("cascades")

    def of(self, seeds: np.ndarray) -> float:
        """Estimate σ(seeds)."""
        return float(self._diffusion.simulate(seeds, self._runs, self._stream(), 1).worth.mean())

    def with_each(self, seeds: np.ndarray, candidates: np.ndarray) -> np.ndarray:
        """Estimate σ(seeds ∪ {v}) for each candidate v."""
        effort = self._runs, self._stream(), self._threads
        return self._diffusion.totals_with_each(seeds, candidates, *effort) / self._runs

    def _stream(self) -> int:
        return int(self._rng.integers(2**63))


def imcb_simulated(problem: Problem) -> np.ndarray:
    """Run Discretized-CG, and round its result as IMCB-Framework does."""
    counts = discretized_cg(problem, SimulatedSpread(problem))
    community, coin = Matroid.for_problem(problem).community, coin_from(problem.rng("rounding"))
    return pipage_round(counts, problem.settings.steps, community, coin)


def discretized_cg(problem: Problem, spread: SimulatedSpread) -> np.ndarray:
    """Return x(1) in whole steps. All that it knows of the model comes from `spread`."""
    matroid = Matroid.for_problem(problem)
    steps, samples = problem.settings.steps, problem.settings.gradient_samples or DEFAULT_SAMPLES
    rng, fixed = problem.rng("gradient"), problem.campaign.fixed
    candidates = np.setdiff1d(np.flatnonzero(matroid.usable), fixed)

    def gradient(x: np.ndarray) -> np.ndarray:
        """Return w(t) of step 2: the mean gain of each node over λ draws of X from x."""
        total = np.zeros(len(x))
        for _ in range(samples):
            drawn = candidates[rng.random(len(candidates)) < x[candidates]]
            total[candidates] += gains(spread, np.union1d(drawn, fixed), candidates)
            advance(1)
        return total / samples

    with progress("Climbing", steps * samples, "samples") as advance, showing_progress(False):
        *_, counts = continuous_greedy(matroid, steps, gradient)
    return counts


def gains(spread: SimulatedSpread, seeds: np.ndarray, nodes: np.ndarray) -> np.ndarray:
    """Estimate σ(X ∪ {v}) − σ(X ∖ {v}) for each of `nodes`, where X is `seeds`."""
    gain, inside, own = np.empty(len(nodes)), np.isin(nodes, seeds), spread.of(seeds)
    gain[~inside] = spread.with_each(seeds, nodes[~inside]) - own
    gain[inside] = [own - spread.of(seeds[seeds != v]) for v in nodes[inside]]
    return gain
