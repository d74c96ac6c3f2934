"""Time `certified` in a process of its own, which may import an earlier release of imcb."""

import json
import os
import resource
import statistics
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np

from imcb.diffusion.models import prepare
from imcb.network.graph import Adjacency, Graph
from imcb.solvers.problem import Problem
from imcb.solvers.registry import solve
from imcb.solvers.settings import Settings

_LONG = 20  # seconds, after which a run is not repeated


class Solved(NamedTuple):
    seconds: float  # the median
    seeds: list[list[int]]  # of each repeat
    ratio: float  # the least that was proved
    peak_gib: float


def timed(graph: Graph, folder: Path, *, source: str = "", **request: str | float) -> Solved:
    """`request` has the arguments of `_measure`. `source` is the `src` folder of another imcb."""
    np.savez(folder / "arcs.npz", **graph.incoming._asdict())
    done = subprocess.run(
        [sys.executable, "-P", __file__, str(folder / "arcs.npz"), json.dumps(request)],
        env={**os.environ, "PYTHONPATH": source},
        check=True,
        stdout=subprocess.PIPE,
    )
    return Solved(*json.loads(done.stdout))


def _measure(
    arcs: Adjacency, model: str, total: int, ratio: float, threads: int, repeats: int
) -> Solved:
    """Each run starts from the bare arcs. The first only warms the kernels, unless it is long."""
    runs = []
    for seed in range(repeats + 1):
        began = time.perf_counter()
        one, budget = np.zeros(len(arcs.degree), np.int32), np.array([total])
        diffusion = prepare(Graph(arcs), model)
        found = solve(
            "certified", Problem(diffusion, one, budget, Settings(ratio=ratio), seed, threads)
        )
        assert found.certificate is not None
        runs.append((time.perf_counter() - began, found.seeds.tolist(), found.certificate.ratio))
        if runs[-1][0] > _LONG and (seed or runs[-1][0] > 3 * _LONG):
            break
    took, seeds, ratios = zip(*(runs[1:] or runs), strict=True)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    peak_gib = peak / (2**30 if sys.platform == "darwin" else 2**20)
    return Solved(statistics.median(took), list(seeds), min(ratios), peak_gib)


if __name__ == "__main__":
    print(json.dumps(_measure(Adjacency(**np.load(sys.argv[1])), **json.loads(sys.argv[2]))))
