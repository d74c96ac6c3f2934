"""Compile kernels ahead of use.

A study compiles all of them once, so that jobs that run side by side do not each do it. The first
`imcb select` runs this module in a second process, which compiles the kernels of the search while
the first process compiles those that draw sets.
"""

import numpy as np

from imcb.diffusion.arc_table import arc_table
from imcb.diffusion.bitwise import plan_sweep
from imcb.diffusion.models import prepare
from imcb.diffusion.rr_sets import RRSets
from imcb.network.graph import Graph
from imcb.solvers.certified.dual import Dual
from imcb.solvers.certified.improving import improve_by_swaps, round_without_loss
from imcb.solvers.certified.sample import merge_equal
from imcb.solvers.coverage import Cover
from imcb.solvers.lazy_greedy import lazy_greedy
from imcb.solvers.matroid import Matroid
from imcb.solvers.problem import Problem
from imcb.solvers.registry import ALGORITHMS, solve
from imcb.solvers.settings import Settings


def compile_kernels() -> None:
    """Run the algorithms on a toy problem, under both models.

    Those that simulate cascades are left out. Each kind of graph has its own kernels for that, and
    a study needs few of them.
    """
    sources, targets = np.array([0, 0, 1, 2, 3]), np.array([1, 2, 2, 3, 0])
    graph = Graph.from_arcs(4, sources, targets, np.array([0.2, 0.3, 0.4, 0.5, 0.6]))
    community, budgets = np.array([0, 0, 1, 1], np.int32), np.array([1, 1])
    for model in ("ic", "lt"):
        problem = Problem(prepare(graph, model), community, budgets, Settings(epsilon=0.5))
        for name, algorithm in ALGORITHMS.items():
            if not {"greedy_runs", "celf_runs"} & set(algorithm.settings):
                solve(name, problem)
    compile_later_kernels()


def compile_later_kernels() -> None:
    """Compile what `certified` needs after its first sets are drawn, roughly the last needed first.

    A process that compiles them in their order of use thus meets this one halfway.
    """
    graph = Graph.from_arcs(3, np.array([0, 1, 2]), np.array([1, 2, 1]), np.array([0.2, 0.3, 0.4]))
    sets = RRSets(3, np.array([0, 2, 3, 4]), np.array([0, 1, 2, 2]))
    matroid, seeds = Matroid.of(np.zeros(3, np.int32), np.array([1])), np.array([0])
    merge_equal(sets)
    arc_table(graph.incoming, at_most_one=False)
    plan_sweep(graph, exclusive=False)
    cover = Cover.of(sets, 1)
    Dual(cover, matroid, improve_by_swaps(cover, matroid, seeds), len(sets)).step(0)
    lazy_greedy(cover, matroid)
    # Not every run needs these.
    round_without_loss(cover, matroid, np.ones(3, np.int64), 3)
    undirected = Graph.from_arcs(2, np.array([0, 1]), np.array([1, 0]))
    prepare(undirected, "ic").live_components(1, 0, 1)


if __name__ == "__main__":
    compile_later_kernels()
