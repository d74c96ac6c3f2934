"""An upper bound on what any seeds achieve for several groups at once, on one sample.

A cut is a linear function of the seeds that is never below a group's coverage. A linear program
maximises the objective under the cuts found so far, and new cuts are added near its solution.
docs/method.md has the argument.
"""

import time
from typing import NamedTuple

import numpy as np
from scipy import sparse

from imcb.solvers.balance.highs import Program
from imcb.solvers.balance.sample import GroupSample
from imcb.solvers.matroid import Matroid

_MOST_ROUNDS = 40
_IDLE_ROUNDS = 4  # A cut is dropped once its multiplier has been 0 for this many rounds.
# The rounds end when the bound falls by less than `_STALLED` of itself in `_STALL_ROUNDS`.
_FEWEST_ROUNDS, _STALL_ROUNDS, _STALLED = 9, 5, 0.002
_ROUNDING = 1e-9  # Outweighs the rounding errors of a sum of floats.
# With more pairs of a node and a group than this, a program has only the promising nodes.
_ALL_COLUMNS = 15_000
_KEPT_COLUMN = 0.01  # Such a node stays while its averaged x, or favour, is above this.

_FEW_SEEDS = 100  # With more, keeping the nodes of earlier rounds makes a program too large.

_INTEGER_NODES, _INTEGER_ENTRIES = 1200, 60_000  # The largest integer program that is tried.
# With very few nodes, branching is always cheap enough, and is repeated with cuts at its solution.
_TINY_NODES, _TINY_ROUNDS = 100, 8
_BRANCHING_WORK = 2_000_000  # The nodes of the branch-and-bound tree, times the entries.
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


class _Cutter:
    """Makes cuts on one sample. From one call to the next, it reads only the sets that change."""

    def __init__(self, sample: GroupSample) -> None:
        self._sample, self._priced = sample, np.zeros(len(sample.worth), bool)
        self._gains = np.zeros(len(sample.pair_node))

    def at(self, x: np.ndarray, covered_from: float = 1 - _ROUNDING) -> _Cuts:
        """Return a cut for each group that is tight at the fractional seeds x.

        A set counts as covered, whatever the seeds, if its members' x add up to `covered_from` or
        if it was cut short. Every other set counts once for each seed in it.
        """
        sample, groups = self._sample, self._sample.groups
        priced = (sample.cover.set_sums(x[sample.pair_node]) < covered_from) & ~sample.stopped
        change = priced.view(np.int8) - self._priced.view(np.int8)
        self._gains += sample.cover.node_sums(sample.worth * change)
        self._priced = priced
        by_node = self._gains, sample.pair_group, sample.pair_start.view(np.int64)
        rows = sparse.csc_array(by_node, (groups, len(x))).tocsr()
        rows.eliminate_zeros()
        return _Cuts(rows, sample.worth_of(~priced), np.arange(groups), np.zeros(groups))


class Demand(NamedTuple):
    """Find the highest t for which seeds cover `need + slope · t` of every group."""

    need: np.ndarray
    slope: np.ndarray

    def achieved(self, coverage: np.ndarray) -> float:
        """Return the t of seeds with this coverage, if they meet the needs that have no slope."""
        rising = self.slope > 0
        return float(((coverage - self.need)[rising] / self.slope[rising]).min())


def upper_bound(
    sample: GroupSample,
    matroid: Matroid,
    seeds: np.ndarray,
    demand: Demand,
    *,
    enough: float,
    work: float,
    deadline: float,
) -> float:
    """Bound the t of any feasible seeds. The given `seeds` must meet the demand at some t ≥ 0.

    The bound is lowered until it is `enough`, stops falling, or the programs have had `work`
    matrix cells in all.
    """
    (need, slope), cutter, nodes = demand, _Cutter(sample), np.arange(len(matroid.community))
    allowed = np.flatnonzero(matroid.usable)
    bound = demand.achieved(sample.worth_of((sample.hits(allowed) > 0) | sample.stopped))
    if bound <= enough:
        return bound
    centre = np.isin(nodes, seeds) * 1.0
    # The first cuts take for granted the sets that the seeds meet once, those that they meet
    # twice, and none.
    cuts = cutter.at(centre).joined(cutter.at(centre, covered_from=2)).joined(cutter.at(0 * centre))
    cuts = cuts.where((need + slope)[cuts.group] > 0)
    small = len(allowed) * sample.groups <= _ALL_COLUMNS
    columns, favour = allowed if small else seeds, centre.copy()
    history: list[float] = []

    def program() -> Program:
        """Cap each coefficient at what its group needs, which whole seeds cannot tell apart."""
        spare, rows = cuts.base - need[cuts.group], cuts.rows.copy()
        most = np.maximum(slope[cuts.group] * bound - spare, 0)
        np.minimum(rows.data, np.repeat(most, np.diff(rows.indptr)), out=rows.data)
        return Program(rows, spare, slope[cuts.group], matroid, bound)

    def violated(new: _Cuts, x: np.ndarray) -> _Cuts:
        return new.where(new.base + new.rows @ x < (need + slope * bound)[new.group])

    for _ in range(_MOST_ROUNDS):
        posed = program()
        if (solved := posed.solve_relaxation(columns, deadline)) is None:
            break
        # The bound is worked out anew from the multipliers. It therefore holds for the nodes that
        # the program left out too, and does not rest on the solver's tolerances.
        x, multipliers = solved
        multipliers /= multipliers @ posed.slope
        worth = multipliers @ posed.rows
        favoured = matroid.heaviest(worth)
        latest = (multipliers @ posed.spare + worth[favoured].sum()) * (1 + _ROUNDING)
        if latest < bound or history:  # The first programs may lack too many nodes to gain.
            history.append(bound := min(bound, latest))
        work -= len(columns) * len(multipliers)
        stalled = (
            len(history) >= _FEWEST_ROUNDS
            and history[-1 - _STALL_ROUNDS] - bound < _STALLED * bound
        )
        if bound <= enough or stalled or work < 0 or time.monotonic() > deadline:
            break
        cuts = cuts._replace(idle=(cuts.idle + 1) * (multipliers == 0))
        cuts = cuts.where(cuts.idle < _IDLE_ROUNDS)
        centre = (centre + x) / 2  # Cuts at the solutions themselves would swing to and fro.
        cuts = cuts.joined(violated(cutter.at(centre), x))
        if not small:
            favour *= 0.5 if matroid.rank <= _FEW_SEEDS else 0
            favour[favoured] = favour[seeds] = 1
            columns = np.flatnonzero(np.maximum(centre, favour) > _KEPT_COLUMN)

    achieved, tiny = demand.achieved(sample.coverage(seeds)), len(allowed) < _TINY_NODES
    for _ in range(_TINY_ROUNDS if tiny else 1):
        if len(allowed) > _INTEGER_NODES or bound <= enough or time.monotonic() > deadline:
            break
        # Branching is slow. It pays where the gap is wide and one seed can all but serve a group.
        posed = program()
        levels = np.repeat((need + slope * bound)[cuts.group], np.diff(posed.rows.indptr))
        lumpy = (posed.rows.data > _LUMPY_SHARE * levels).any() and bound * achieved > enough**2
        if not (lumpy or tiny) or posed.rows.nnz > min(_INTEGER_ENTRIES, work):
            break
        bound, found = posed.branch(allowed, _BRANCHING_WORK // (posed.rows.nnz + 1), deadline)
        if found is None:
            break
        x = np.isin(nodes, found) * 1.0
        if not len((new := violated(cutter.at(x), x)).base):
            break
        cuts = cuts.joined(new)
    return bound
