"""Choosing the seed sets of one job."""

from collections.abc import Iterator, Mapping, Sequence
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
from imcb.solvers.registry import ALGORITHMS, find_algorithm, solve
from imcb.solvers.settings import Settings
from imcb.study.jobs.runs import Run
from imcb.support.plugins import load_function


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
    """One record for each of the runs, which share their dataset and model, and rise in β.

    `sets` holds θ RR-T-sets for each replicate, and took `sampling_seconds` to draw.
    """
    diffusion = prepare(network, runs[0].model)
    chosen = Settings(**{key: settings[key] for key in settings if key != "worst_ratio"})
    for algorithm in dict.fromkeys(run.algorithm for run in runs):
        _warm_up(algorithm, runs[0].model, diffusion, chosen)
    total_greedy: dict[int, _TotalGreedy] = {}
    for run in runs:
        budgets = budgets_from_beta(partition.sizes, run.beta, rounding)
        own = chosen if run.dt is None else replace(chosen, dt=run.dt)
        if run.algorithm == "certified-worst":
            own = replace(own, ratio=settings["worst_ratio"])
        stream = run.solving_seed(seed)
        problem = Problem(diffusion, partition.community, budgets, own, stream, threads)
        start = perf_counter()
        if sets is not None and find_algorithm(run.algorithm).rr_sets:
            part = sets.part((run.replicate - 1) * own.theta, own.theta)
            problem = replace(problem, sampled=part)
            start -= sampling_seconds * own.theta / len(sets)
        if run.algorithm == "greedy-total":
            so_far = total_greedy.setdefault(stream, _TotalGreedy(problem))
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


class _TotalGreedy:
    """One run of Greedy with no budget, of which each β takes the first seeds and their time."""

    def __init__(self, problem: Problem) -> None:
        # By name, since an import would make an edit to Greedy rerun every other batch too.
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
    """Load a built-in algorithm's kernels on a ring of a few nodes, so that no timing has to."""
    if algorithm not in ALGORITHMS:
        return
    if "greedy_runs" in ALGORITHMS[algorithm].settings:  # its kernels depend on the real graph
        diffusion.totals_with_each(np.arange(0), np.arange(1), settings.greedy_runs, 0, 1)
        return
    ring = np.arange(8, dtype=np.int32)
    graph = Graph.from_arcs(8, np.tile(ring, 2), np.append(np.roll(ring, 1), np.roll(ring, -1)))
    diffusion = prepare(graph, "ic" if ":" in model else model)
    settings = replace(settings, dt=0.5, epsilon=0.2, ratio=0.6, greedy_runs=8)
    solve(algorithm, Problem(diffusion, ring % 2, np.ones(2, dtype=np.int64), settings))
