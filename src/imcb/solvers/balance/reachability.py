"""Whether any feasible seed set has a chance of reaching every community."""

import numpy as np
from scipy import sparse

from imcb.diffusion.base import Diffusion
from imcb.solvers.balance.highs import Program
from imcb.solvers.paper.matroid import Matroid

_MOST_SOURCES = 2000  # A group that more nodes can reach is taken to be easy to reach.
_BRANCHES = 300  # The most nodes of the branch-and-bound tree that are visited.


def all_can_be_reached(models: list[Diffusion], matroid: Matroid) -> bool:
    """Return False only if every feasible seed set leaves some group with no chance at all.

    Seeds must hit, for each group, the set of nodes that have a path to it. An integer program
    decides whether they can.
    """
    usable = matroid.budgets[matroid.community] * models[0].campaign.chance > 0
    sources = [
        model.within_reach(model.roots.nodes.astype(np.int64), back=True) for model in models
    ]
    sources = [own[usable[own]] for own in sources]
    if not all(map(len, sources)):
        return False
    if not (sources := [own for own in sources if len(own) <= _MOST_SOURCES]):
        return True
    ends, members = np.cumsum([0, *map(len, sources)]), np.concatenate(sources)
    rows = sparse.csr_array((np.ones(len(members)), members, ends), (len(sources), len(usable)))
    hitting = Program(rows, np.zeros(len(sources)), np.ones(len(sources)), matroid)
    return hitting.integer_bound(np.unique(members), 1, _BRANCHES) > 0.999
