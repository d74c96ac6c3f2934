"""What RR sets save against simulation, and how exact θ of them are, on a network of the paper."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from imcb.diffusion.models import prepare
from imcb.network.graph import Graph
from imcb.solvers.coverage import Cover
from imcb.solvers.matroid import Matroid
from imcb.solvers.paper.continuous_greedy import continuous_greedy, multilinear, sampled_gradient
from imcb.solvers.paper.simulated import SimulatedSpread, discretized_cg
from imcb.solvers.problem import Problem
from imcb.solvers.settings import PAPER_EPSILON, Settings
from imcb.study.argument.rows import Row
from imcb.support.streams import derive_seed

GRADIENT_SAMPLES = 10  # λ, for both algorithms. The paper never states it.
SCORING_SETS = 500_000
TRIALS = 50  # samples of θ sets. Fewer than 36 could not show that under a tenth of them miss.
TRUE_SPREAD_CASCADES = 100_000
SEEDED = 0.25  # This share of the nodes, by out-degree, reaches about half of each network.


class Setting(NamedTuple):
    """A network with its community budgets."""

    dataset: str
    graph: Graph
    community: np.ndarray
    budgets: np.ndarray


def sampling_saves(setting: Setting, replicates: int, seed: int, threads: int) -> Iterator[Row]:
    diffusion = prepare(setting.graph, "ic")
    settings = Settings(epsilon=PAPER_EPSILON, gradient_samples=GRADIENT_SAMPLES)
    problem = Problem(diffusion, setting.community, setting.budgets, settings, threads=threads)
    row = partial(Row, "sampling-saves", setting.dataset, model="ic")
    yield row("gradient samples", GRADIENT_SAMPLES)
    for replicate in range(1, replicates + 1):
        stream = partial(derive_seed, seed, "sampling-saves", setting.dataset, replicate)
        fresh = Cover.of(diffusion.sample(SCORING_SETS, stream("score"), threads), threads)
        for algorithm, climb in (("imcb", _on_rr_sets), ("imcb-simulated", _by_simulation)):
            counts, work = climb(replace(problem, seed=stream(algorithm)))
            covered = multilinear(fresh, counts / settings.steps) / SCORING_SETS
            yield row("fractional", covered * setting.graph.nodes, algorithm, replicate)
            yield row("work", work, algorithm, replicate)


def _on_rr_sets(problem: Problem) -> tuple[np.ndarray, int]:
    """Run S-Discretized-CG. Return x(1) in whole steps, and an upper bound on its visits."""
    cover, rng = Cover.of(problem.rr_sets, problem.threads), problem.rng("gradient")
    sets_of = np.diff(cover.node_start)
    work = 2 * len(cover.members)  # to draw the sets, and to index them

    def gradient(x: np.ndarray) -> np.ndarray:
        nonlocal work
        # Each draw of X reads the sets of its own nodes, which have x > 0, and then every member.
        work += GRADIENT_SAMPLES * (int(sets_of[x > 0].sum()) + len(cover.members))
        return sampled_gradient(cover, x, GRADIENT_SAMPLES, rng)

    *_, counts = continuous_greedy(Matroid.for_problem(problem), problem.settings.steps, gradient)
    return counts, work


class _CountedSpread(SimulatedSpread):
    """Adds up its estimates, each of which is the mean number of nodes that a cascade reached."""

    total = 0.0

    def of(self, seeds: np.ndarray) -> float:
        spread = super().of(seeds)
        self.total += spread
        return spread

    def with_each(self, seeds: np.ndarray, candidates: np.ndarray) -> np.ndarray:
        spreads = super().with_each(seeds, candidates)
        self.total += spreads.sum()
        return spreads


def _by_simulation(problem: Problem) -> tuple[np.ndarray, int]:
    """Run Discretized-CG. Return x(1) in whole steps, and the nodes that its cascades reached."""
    spread = _CountedSpread(problem)
    counts = discretized_cg(problem, spread)
    return counts, round(spread.total * problem.settings.greedy_runs)


def sample_size(setting: Setting, settings: Settings, seed: int, threads: int) -> Iterator[Row]:
    """Yield the error of each estimate from θ sets, as a multiple of ε."""
    graph = setting.graph
    seeds = np.argsort(-graph.out_degree, kind="stable")[: round(SEEDED * graph.nodes)]
    for model in ("ic", "lt"):
        row = partial(Row, "sample-size", setting.dataset, model=model)
        stream = partial(derive_seed, seed, "sample-size", setting.dataset, model)
        diffusion = prepare(graph, model)
        sizes, _ = diffusion.cascades(seeds, TRUE_SPREAD_CASCADES, stream("truth"), threads)
        reached = float(sizes.mean()) / graph.nodes
        yield row("reached", reached)
        at_a_seed = diffusion.cut_at(seeds, 1)
        for trial in range(1, TRIALS + 1):
            _, covered = diffusion.sample_cut(settings.theta, stream(trial), threads, at_a_seed)
            yield row("error", (covered.mean() - reached) / settings.epsilon, replicate=trial)
