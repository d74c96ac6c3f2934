"""Time `certified` in a process of its own.

Arguments: a file of arcs, the model, the number of seeds, the ratio, threads and repeats. It prints
each run's seconds, seeds and proved ratio.
"""

import json
import sys
import time

import numpy as np

from imcb.diffusion.models import prepare
from imcb.network.graph import Adjacency, Graph
from imcb.solvers.problem import Problem
from imcb.solvers.registry import solve
from imcb.solvers.settings import Settings

_ENOUGH = 10  # seconds; no further run starts after these
_WARM_UP, _LARGE = 5, 1_000_000  # seconds, and arcs


def main(path: str, model: str, total: str, ratio: str, threads: str, repeats: str) -> None:
    arcs = Adjacency(**np.load(path))
    one, budget = np.zeros(len(arcs.degree), np.int32), np.array([int(total)])

    def run(settings: Settings, seed: int) -> tuple[float, list[int], float]:
        began = time.perf_counter()
        problem = Problem(prepare(Graph(arcs), model), one, budget, settings, seed, int(threads))
        found = solve("certified", problem)
        assert found.certificate is not None
        return time.perf_counter() - began, found.seeds.tolist(), found.certificate.ratio

    # This run loads or compiles the kernels. A time limit could end it before it has met them all,
    # so only a large graph gets one.
    limit = _WARM_UP if len(arcs.weight) > _LARGE else None
    run(Settings(ratio=float(ratio), max_seconds=limit), 0)
    runs: list[tuple[float, list[int], float]] = []
    while len(runs) < int(repeats) and sum(each[0] for each in runs) < _ENOUGH:
        runs.append(run(Settings(ratio=float(ratio)), len(runs) + 1))
    print(json.dumps(runs))


if __name__ == "__main__":
    main(*sys.argv[1:])
