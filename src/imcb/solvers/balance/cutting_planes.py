"""An upper bound on what any seeds achieve for several groups at once, on one sample.

A cut is a linear function of the seeds that is never below a group's coverage. A linear program
maximises the objective under the cuts found so far, and new cuts are added near its solution.
docs/method.md has the argument.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import sparse

from imcb.solvers.balance.highs import Program
from imcb.solvers.balance.sample import GroupSample
from imcb.solvers.paper.matroid import Matroid

_MOST_ROUNDS = 40
_IDLE_ROUNDS = 4  # A cut is dropped once its multiplier has been 0 for this many rounds.
# The rounds end when the bound falls by less than `_STALLED` of itself in `_STALL_ROUNDS`.
_FEWEST_ROUNDS, _STALL_ROUNDS, _STALLED = 9, 5, 0.002
_ROUNDING = 1e-9  # Outweighs the rounding errors of a sum of floats.
_KEPT_COLUMN = 0.01  # In a large program, a node stays while its averaged x is above this.

_INTEGER_NODES, _INTEGER_ENTRIES = 1200, 60_000  # The largest integer program that is tried.
_ALWAYS_INTEGER = 100  # With fewer nodes than this, branching is always cheap enough.
_BRANCHES = 30  # The most nodes of the branch-and-bound tree that are visited.
_LUMPY_SHARE = 2 / 3  # Branching pays if one seed gives a group this share of what it needs.


class _Cuts(NamedTuple):
    """Seeds x cover no more of `group[i]` than `base[i] + rows[i] @ x`."""

    rows: sparse.csr_array
    base: np.ndarray
    group: np.ndarray
    idle: np.ndarray  # For how many rounds each cut's multiplier has been 0.

    def where(self, keep: np.ndarray) -> "_Cuts":
        return _Cuts(*(part[np.flatnonzero(keep)] for part in self))

    def joined(self, other: "_Cuts") -> "_Cuts":
        rest = (np.concatenate(parts) for parts in zip(self[1:], other[1:], strict=True))
        return _Cuts(sparse.vstack([self.rows, other.rows], format="csr"), *rest)


def _cuts_at(sample: GroupSample, x: np.ndarray, covered_from: float = 1 - _ROUNDING) -> _Cuts:
    """Return a cut for each group that is tight at the fractional seeds x.

    A set whose members' x add up to `covered_from` counts as covered, whatever the seeds. Every
    other set counts once for each seed in it.
    """
    cover = sample.cover
    priced = cover.set_sums(x[sample.pair_node]) < covered_from
    gains = cover.node_sums(cover.weight * priced) / sample.sets
    ends = np.searchsorted(sample.pair_group, np.arange(sample.groups + 1))
    rows = sparse.csr_array((gains, sample.pair_node.copy(), ends), (sample.groups, len(x)))
    rows.eliminate_zeros()
    return _Cuts(rows, sample.shares(~priced), np.arange(sample.groups), np.zeros(sample.groups))


def upper_bound(
    sample: GroupSample,
    matroid: Matroid,
    seeds: np.ndarray,
    need: np.ndarray,
    slope: np.ndarray,
    *,
    enough: float,
    work: float,
    out_of_time: Callable[[], bool],
) -> float:
    """Bound the highest t for which feasible seeds cover `need + slope · t` of every group.

    `seeds` must do so for some t. The bound is lowered until it is `enough`, stops falling, or
    the programs have had `work` matrix cells in all.
    """
    nodes, bound = len(matroid.community), 1.0
    allowed = matroid.budgets[matroid.community] > 0
    centre = np.isin(np.arange(nodes), seeds) * 1.0
    achieved = ((sample.coverage(seeds) - need)[slope > 0] / slope[slope > 0]).min()
    # The first cuts take for granted the sets that the seeds meet once, those that they meet
    # twice, and none.
    cuts = _cuts_at(sample, centre).joined(_cuts_at(sample, centre, covered_from=2))
    cuts = cuts.joined(_cuts_at(sample, 0 * centre))
    cuts = cuts.where((need + slope)[cuts.group] > 0)
    small = np.count_nonzero(allowed) <= _INTEGER_NODES
    columns, history = np.flatnonzero(allowed) if small else seeds, []

    def program() -> Program:
        """Cap each coefficient at what its group needs, which whole seeds cannot tell apart."""
        spare, rows = cuts.base - need[cuts.group], cuts.rows.copy()
        most = np.maximum(slope[cuts.group] * bound - spare, 0)
        np.minimum(rows.data, np.repeat(most, np.diff(rows.indptr)), out=rows.data)
        return Program(rows, spare, slope[cuts.group], matroid)

    for _ in range(_MOST_ROUNDS):
        posed = program()
        if (solved := posed.solve_relaxation(columns)) is None:
            break
        # The bound is worked out anew from the multipliers. It therefore holds for the nodes that
        # the program left out too, and does not rest on the solver's tolerances.
        x, multipliers = solved
        multipliers /= multipliers @ posed.slope
        worth = multipliers @ posed.rows
        favoured = matroid.heaviest(worth)
        bound = min(bound, (multipliers @ posed.spare + worth[favoured].sum()) * (1 + _ROUNDING))
        history.append(bound)
        work -= len(columns) * len(multipliers)
        stalled = (
            len(history) >= _FEWEST_ROUNDS
            and history[-1 - _STALL_ROUNDS] - bound < _STALLED * bound
        )
        if bound <= enough or stalled or work < 0 or out_of_time():
            break
        cuts = cuts._replace(idle=(cuts.idle + 1) * (multipliers == 0))
        cuts = cuts.where(cuts.idle < _IDLE_ROUNDS)
        centre = (centre + x) / 2  # Cuts at the solutions themselves would swing to and fro.
        new = _cuts_at(sample, centre)
        cuts = cuts.joined(new.where(new.base + new.rows @ x < (need + slope * bound)[new.group]))
        if not small:
            columns = np.union1d(np.flatnonzero(centre > _KEPT_COLUMN), np.append(favoured, seeds))

    if not small or bound <= enough or out_of_time():
        return bound
    # Branching is slow. It pays where the gap is wide and one seed can all but serve a group.
    posed = program()
    levels = np.repeat((need + slope * bound)[cuts.group], np.diff(posed.rows.indptr))
    lumpy = (posed.rows.data > _LUMPY_SHARE * levels).any() and bound * achieved > enough**2
    if (lumpy or len(columns) < _ALWAYS_INTEGER) and posed.rows.nnz <= min(_INTEGER_ENTRIES, work):
        return posed.integer_bound(columns, bound, _BRANCHES)
    return bound
