"""Compile every kernel ahead of use, so that jobs running side by side do not each do it."""

import numpy as np

from imcb.diffusion.models import prepare
from imcb.diffusion.scoring import score
from imcb.network.graph import Graph
from imcb.solvers.certified.dual import Dual
from imcb.solvers.certified.improving import improve_by_swaps, round_without_loss
from imcb.solvers.coverage import Cover
from imcb.solvers.paper.matroid import Matroid
from imcb.solvers.problem import Problem
from imcb.solvers.registry import ALGORITHMS, solve
from imcb.solvers.settings import Settings


def compile_kernels(*, cascades: bool = False) -> None:
    """Run every model and algorithm on a toy problem.

    The kernels for forward cascades are compiled only with `cascades`. There are some for each kind
    of graph, and a study needs few of them.
    """
    sources, targets = np.array([0, 0, 1, 2, 3]), np.array([1, 2, 2, 3, 0])
    graph = Graph.from_arcs(4, sources, targets, np.array([0.2, 0.3, 0.4, 0.5, 0.6]))
    community, budgets = np.array([0, 0, 1, 1], np.int32), np.array([1, 1])
    for model in ("ic", "lt"):
        problem = Problem(prepare(graph, model), community, budgets, Settings(epsilon=0.5))
        for name, algorithm in ALGORITHMS.items():
            if cascades:
                score(problem.diffusion, solve(name, problem).seeds, community, 2, 0, 1)
            elif "greedy_runs" not in algorithm.settings:
                solve(name, problem)
    if cascades:  # an acyclic graph and an undirected one have kernels of their own
        prepare(Graph.from_arcs(4, sources[:3], targets[:3]), "ic").cascades(sources[:1], 1, 0, 1)
        prepare(Graph.from_arcs(2, sources[1:3], targets[::4]), "ic").live_components(1, 0, 1)
    # A problem this easy is certified before the search needs these.
    cover, matroid = Cover.of(problem.rr_sets, 1), Matroid.of(community, budgets)
    seeds = round_without_loss(cover, matroid, np.ones(4, np.int64), 2)
    Dual(cover, matroid, improve_by_swaps(cover, matroid, seeds), len(cover.weight)).step(0)
