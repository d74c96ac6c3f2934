"""Choosing the seed sets of one batch."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from itertools import islice
from time import perf_counter
from typing import Any

import numpy as np

from imcb.diffusion.base import Diffusion
from imcb.diffusion.models import prepare
from imcb.diffusion.rr_sets import RRSets
from imcb.network.budgets import budgets_from_beta
from imcb.network.communities import Partition
from imcb.network.graph import Graph, Network
from imcb.solvers.problem import Problem, Solution
from imcb.solvers.registry import ALGORITHMS, solve
from imcb.solvers.settings import Settings
from imcb.study.jobs.runs import NESTED, Run, solver_settings
from imcb.support.plugins import load_function

_RING = 8  # nodes of the graph on which kernels are loaded


def choose_seeds(
    runs: Sequence[Run],
    network: Network,
    partition: Partition,
    sets: RRSets | None,
    *,
    sampling_seconds: float,
    rounding: str,
    seed: int,
    threads: int,
) -> Iterator[dict[str, Any]]:
    """Yield a record for each run of a batch, in the order of `Batch.runs`.

    `sets` holds θ RR sets for each of the batch's replicates, if its algorithms read any. Each
    run is charged its share of the `sampling_seconds` that they took to draw.
    """
    diffusion = prepare(network, runs[0].model)
    settings = {run.settings: solver_settings(dict(run.settings)) for run in runs}
    for algorithm, values in dict.fromkeys((run.algorithm, run.settings) for run in runs):
        _warm_up(algorithm, runs[0].model, diffusion, settings[values])
    nested: dict[Run, _NestedGreedy] = {}
    for run in runs:
        budgets = budgets_from_beta(partition.sizes, run.beta, rounding)
        own, stream = settings[run.settings], run.solving_seed(seed)
        problem = Problem(diffusion, partition.community, budgets, own, stream, threads)
        start = perf_counter()
        if sets is not None:
            part = sets.part((run.replicate - runs[0].replicate) * own.theta, own.theta)
            problem = replace(problem, sampled=part)
            start -= sampling_seconds * own.theta / len(sets)
        if run.algorithm == NESTED:
            so_far = nested.setdefault(run._replace(beta=0), _NestedGreedy(problem))
            start -= so_far.seconds
            solution = so_far.continued_to(int(budgets.sum()))
        else:
            solution = solve(run.algorithm, problem)
        yield {
            "run": run,
            "seconds": perf_counter() - start,
            "budget": int(budgets.sum()),
            "nodes": solution.seeds.tolist(),
            "in_sample": problem.sampled and problem.sampled.spread(solution.seeds),
            "path": [] if solution.path is None or run.dt is None else solution.path.tolist(),
            "certificate": solution.certificate and asdict(solution.certificate),
        }


class _NestedGreedy:
    """One pass of Greedy with no budget. Each β takes its first seeds, and the time they took."""

    def __init__(self, problem: Problem) -> None:
        # Loaded by name, since an import would make an edit to Greedy rerun every other batch too.
        rounds = load_function("imcb.solvers.paper.greedy:greedy_rounds")
        self._rounds = rounds(problem.with_total(problem.graph.nodes))
        self._seeds: list[int] = []
        self.seconds = 0.0

    def continued_to(self, budget: int) -> Solution:
        start = perf_counter()
        self._seeds += islice(self._rounds, budget - len(self._seeds))
        self.seconds += perf_counter() - start
        return Solution(np.array(self._seeds))


def _warm_up(algorithm: str, model: str, diffusion: Diffusion, settings: Settings) -> None:
    """Load a built-in algorithm's kernels on a small ring, so that no run's time includes that."""
    if algorithm not in ALGORITHMS:
        return
    if "greedy_runs" in ALGORITHMS[algorithm].settings:  # its kernels depend on the real graph
        diffusion.totals_with_each(np.arange(0), np.arange(1), settings.greedy_runs, 0, 1)
        return
    ring = np.arange(_RING, dtype=np.int32)
    graph = Graph.from_arcs(_RING, np.tile(ring, 2), np.append(np.roll(ring, 1), np.roll(ring, -1)))
    diffusion = prepare(graph, "ic" if ":" in model else model)
    quick = replace(settings, dt=0.5, epsilon=0.2, ratio=0.6)
    solve(algorithm, Problem(diffusion, ring % 2, np.ones(2, dtype=np.int64), quick))
