"""Which groups seeds have any chance of reaching, judged by paths and not by a sample."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from imcb.solvers.balance.highs import Program
from imcb.solvers.certified.groups import Group
from imcb.solvers.matroid import Matroid

_MOST_SOURCES = 2000  # Of the nodes with a path to a group, only so many nearest ones are tried.
_BRANCHES = 100  # The most nodes of the branch-and-bound tree that are visited.
_ROUNDING = 1e-9  # Outweighs the rounding errors of a sum of floats.


class Reaching(NamedTuple):
    """Whether feasible seeds can give every group a chance. The answer may remain open."""

    seeds: np.ndarray | None = None  # Such seeds, if found. They need not fill the budgets.
    impossible: bool = False


def coverage_by_paths(groups: list[Group], seeds: np.ndarray, *, surely: bool) -> np.ndarray:
    """Return the coverage of each group that the seeds `surely` achieve, or else possibly do."""
    reached: dict[tuple[int, int], np.ndarray] = {}
    for group in groups:
        if group.cascade_key not in reached:
            model, chance = group.model, group.model.campaign.chance[seeds]
            starters = seeds[chance == 1 if surely else chance > 0]
            reached[group.cascade_key] = np.zeros(model.graph.nodes, bool)
            reached[group.cascade_key][model.within_reach(starters, surely=surely)] = True
    return np.array(
        [group.worth[reached[group.cascade_key][group.nodes]].sum() for group in groups]
    )


def reach_all(groups: list[Group], matroid: Matroid, deadline: float) -> Reaching:
    """Look for seeds that include, for each group, a node with a path to it.

    That is a hitting-set problem, which an integer program tries to decide.
    """
    usable = matroid.usable & (groups[0].model.campaign.chance > 0)
    sources = []
    for group in groups:
        found = group.model.within_reach(group.nodes.astype(np.int64), back=True)
        sources.append(found[usable[found]][:_MOST_SOURCES].copy())
        if not len(sources[-1]):
            return Reaching(impossible=True)
    reaching = _hit_all(sources, matroid, deadline)
    complete = [own for own in sources if len(own) < _MOST_SOURCES]
    if reaching.impossible and len(complete) < len(sources):
        # A list that was cut short proves nothing, but the others may be enough for a proof.
        return Reaching(None, bool(complete) and _hit_all(complete, matroid, deadline).impossible)
    return reaching


def _hit_all(sources: list[np.ndarray], matroid: Matroid, deadline: float) -> Reaching:
    ends, members = np.cumsum([0, *map(len, sources)]), np.concatenate(sources)
    shape = len(sources), len(matroid.community)
    rows = sparse.csr_array((np.ones(len(members)), members, ends), shape)
    # Seeds that serve every group collect every group's prize, whatever the prizes are. With these,
    # no node collects more than 1. That settles at once the case of more separate sites than seeds,
    # on which HiGHS would spend minutes.
    prizes = 1 / np.maximum.reduceat(np.bincount(members)[members], ends[:-1])
    collected = prizes @ rows
    if collected[matroid.heaviest(collected)].sum() < prizes.sum() * (1 - _ROUNDING):
        return Reaching(impossible=True)
    program = Program(rows, np.zeros(len(sources)), np.ones(len(sources)), matroid, highest=1)
    bound, seeds = program.branch(np.unique(members), _BRANCHES, deadline)
    if seeds is not None and all(np.isin(own, seeds).any() for own in sources):
        return Reaching(seeds)
    return Reaching(impossible=bound < 1)
