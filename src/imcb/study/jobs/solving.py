"""Choosing the seed sets of one job."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, replace
from time import perf_counter
from typing import Any

import numpy as np

from imcb.diffusion.models import prepare
from imcb.diffusion.rr_sets import RRSets
from imcb.network.budgets import budgets_from_beta
from imcb.network.communities import Partition
from imcb.network.graph import Graph, Network
from imcb.solvers.problem import Problem
from imcb.solvers.registry import ALGORITHMS, find_algorithm, solve
from imcb.solvers.settings import Settings
from imcb.study.jobs.runs import Run


def choose_seeds(
    runs: Sequence[Run],
    network: Network,
    partition: Partition,
    sets: RRSets | None,
    *,
    sampling_seconds: float,
    settings: Mapping[str, Any],
    rounding: str,
    seed: int,
    threads: int,
) -> Iterator[dict[str, Any]]:
    """One record for each of the runs, which share their dataset, model and β.

    `sets` holds θ RR-T-sets for each replicate, and took `sampling_seconds` to draw.
    """
    budgets = budgets_from_beta(partition.sizes, runs[0].beta, rounding)
    diffusion = prepare(network, runs[0].model)
    common = Problem(diffusion, partition.community, budgets, Settings(**settings), 0, threads)
    theta = common.settings.theta
    for algorithm in dict.fromkeys(run.algorithm for run in runs):
        _warm_up(algorithm, runs[0].model, common)
    for run in runs:
        problem = replace(common, seed=run.solving_seed(seed))
        if run.dt is not None:
            problem = replace(problem, settings=replace(problem.settings, dt=run.dt))
        start = perf_counter()
        if sets is not None and find_algorithm(run.algorithm).rr_sets:
            problem = replace(problem, sampled=sets.part((run.replicate - 1) * theta, theta))
            start -= sampling_seconds * theta / len(sets)
        solution = solve(run.algorithm, problem)
        yield {
            "run": run,
            "seconds": perf_counter() - start,
            "budget": int(budgets.sum()),
            "nodes": solution.seeds.tolist(),
            "path": [] if solution.path is None or run.dt is None else solution.path.tolist(),
            "certificate": solution.certificate and asdict(solution.certificate),
        }


def _warm_up(algorithm: str, model: str, problem: Problem) -> None:
    """Load a built-in algorithm's kernels on a ring of a few nodes, so that no timing has to."""
    if algorithm not in ALGORITHMS:
        return
    ring = np.arange(8, dtype=np.int32)
    graph = Graph.from_arcs(8, np.tile(ring, 2), np.append(np.roll(ring, 1), np.roll(ring, -1)))
    diffusion = prepare(graph, "ic" if ":" in model else model)
    settings = replace(problem.settings, dt=0.5, epsilon=0.2, ratio=0.9, greedy_runs=8)
    solve(algorithm, Problem(diffusion, ring % 2, np.ones(2, dtype=np.int64), settings))
