"""CELF: Leskovec et al., "Cost-effective Outbreak Detection in Networks", KDD 2007.

It is greedy, but a node's gain can only fall as seeds are added. An old gain is therefore an upper
bound, and only the node at the top of the queue needs to be simulated again. Under IC and LT all
estimates share the live arcs of one set of cascades, so this holds exactly, and CELF picks what
plain greedy would pick on them. All nodes cost the same, so the paper's second pass is not needed.
"""

from heapq import heappop, heapreplace

import numpy as np

from imcb.solvers.matroid import Matroid
from imcb.solvers.problem import Problem
from imcb.support.primitives import has_room, take_place
from imcb.support.progress import progress, showing_progress
from imcb.support.streams import derive_seed


def celf(problem: Problem) -> list[int]:
    """Fill every place, best gain first. Ties go to the lower node number."""
    matroid, seeds = Matroid.for_problem(problem), problem.campaign.fixed.tolist()
    cascades = problem.settings.celf_runs, derive_seed(problem.seed, "cascades"), problem.threads

    def worth(nodes: list[int]) -> float:
        return float(problem.diffusion.simulate(np.array(nodes), *cascades).worth.sum())

    # An entry has minus the node's gain, the node, and how many seeds there were at that time.
    queue = [(-np.inf, v, -1) for v in np.setdiff1d(np.flatnonzero(matroid.usable), seeds).tolist()]
    room, so_far = matroid.room(seeds), worth(seeds)
    with progress("CELF", None, "estimates") as advance, showing_progress(False):
        while len(seeds) < matroid.rank:
            _, v, rated_at = queue[0]
            if not has_room(room, matroid.community[v]):
                heappop(queue)
            elif rated_at < len(seeds):
                heapreplace(queue, (so_far - worth([*seeds, v]), v, len(seeds)))
                advance(1)
            else:
                so_far -= heappop(queue)[0]
                seeds.append(v)
                take_place(room, matroid.community[v], 1)
    return seeds
