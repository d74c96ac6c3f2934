"""Greedy and IMCB-Framework on greedy-trap, as it tightens and as Δt shrinks."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from imcb.diffusion.models import prepare
from imcb.network.communities import partition_from_names
from imcb.network.graph import Graph
from imcb.solvers.problem import Problem
from imcb.solvers.registry import solve
from imcb.solvers.settings import PAPER_EPSILON, Settings
from imcb.study.argument.rows import Row
from imcb.study.datasets.trap import Trap
from imcb.support.streams import derive_seed

TRAPS = (*map(Trap, (55, 65, 75, 85)), Trap(), *map(Trap, (95, 99)))
STEPS = (1, 0.5, 0.2, 0.1, 0.05, 0.02)  # tried on the trap that is the dataset
# The closest case is Δt = 0.5, which lies 15 points above 1 − 1/e and scatters by 10.
REPLICATES = 25


def worst_case(seed: int) -> Iterator[Row]:
    for trap in TRAPS:
        problem, tightness = _problem(trap), round(trap.leader / trap.bait, 4)
        row = Row("worst-case", "greedy-trap", "share", 0, model="ic", tightness=tightness)
        # Every arc is sure, so one cascade gives Greedy the exact spread.
        exact = replace(problem, settings=Settings(greedy_runs=1))
        yield row._replace(value=_share(trap, "greedy", exact), algorithm="greedy")
        for dt in STEPS if trap == Trap() else [Settings().dt]:
            for replicate in range(1, REPLICATES + 1):
                stream = derive_seed(seed, "worst-case", trap.leader, dt, replicate)
                share = _share(
                    trap,
                    "imcb",
                    replace(problem, settings=Settings(epsilon=PAPER_EPSILON, dt=dt), seed=stream),
                )
                yield row._replace(value=share, algorithm="imcb", replicate=replicate, dt=dt)


def _problem(trap: Trap) -> Problem:
    communities = trap.communities()
    number = {node: place for place, node in enumerate(communities)}
    sources, targets = np.array([(number[u], number[v]) for u, v in trap.arcs()]).T
    graph = Graph.from_arcs(len(number), sources, targets, np.ones(len(sources)))
    partition = partition_from_names(communities.values())
    return Problem(
        prepare(graph, "ic"),
        partition.community,
        np.ones_like(partition.sizes),
        Settings(epsilon=PAPER_EPSILON),
    )


def _share(trap: Trap, algorithm: str, problem: Problem) -> float:
    """Return the exact spread of an algorithm's seeds, in percent of the optimum."""
    reached = problem.diffusion.within_reach(solve(algorithm, problem).seeds)
    return 100 * len(reached) / trap.optimum
