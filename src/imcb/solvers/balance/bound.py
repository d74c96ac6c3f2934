"""Upper bounds on what any seeds can do for several groups at once. See docs/method.md."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import sparse

from imcb.diffusion.base import Diffusion
from imcb.solvers.balance.highs import Program
from imcb.solvers.balance.sample import GroupSample
from imcb.solvers.paper.matroid import Matroid

_ROUNDS, _IDLE = 40, 4  # of cuts at most; a cut that was of no use for so many rounds goes
_WHOLE_NODES, _WHOLE_ENTRIES = 1200, 60_000  # the largest integer program that is tried
_BRANCHES, _LUMP, _TINY = 30, 2 / 3, 100
_ANCESTORS = 2000  # a group that more nodes can reach is taken to be easy to reach


class _Cuts(NamedTuple):
    """Seeds x cover no more of `group[i]` than `base[i] + rows[i] @ x`."""

    rows: sparse.csr_array
    base: np.ndarray
    group: np.ndarray
    idle: np.ndarray

    def where(self, keep: np.ndarray) -> "_Cuts":
        return _Cuts(*(part[np.flatnonzero(keep)] for part in self))

    def joined(self, other: "_Cuts") -> "_Cuts":
        rest = (np.concatenate(parts) for parts in zip(self[1:], other[1:], strict=True))
        return _Cuts(sparse.vstack([self.rows, other.rows], format="csr"), *rest)


def _cuts_at(sample: GroupSample, x: np.ndarray, full: float = 1 - 1e-9) -> _Cuts:
    """A cut per group, tight at x: sets that x covers in full are free, and the rest are priced."""
    cover = sample.cover
    priced = cover.set_sums(x[sample.pair_node]) < full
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
    """No feasible seeds cover `need + slope · t` of every group for a t above this.

    `seeds` do so for some t. The search for a lower bound ends at `enough`.
    """
    nodes, top = len(matroid.community), 1.0
    allowed = matroid.budgets[matroid.community] > 0
    centre = np.isin(np.arange(nodes), seeds) * 1.0
    achieved = ((sample.coverage(seeds) - need)[slope > 0] / slope[slope > 0]).min()
    cuts = _cuts_at(sample, centre).joined(_cuts_at(sample, centre, 1.5))
    cuts = cuts.joined(_cuts_at(sample, 0 * centre))
    cuts = cuts.where((need + slope)[cuts.group] > 0)
    small = np.count_nonzero(allowed) <= _WHOLE_NODES
    columns, history = np.flatnonzero(allowed) if small else seeds, []

    def program() -> Program:
        """A whole seed cannot give a group more than it needs, though the relaxation would."""
        spare, rows = cuts.base - need[cuts.group], cuts.rows.copy()
        most = np.maximum(slope[cuts.group] * top - spare, 0)
        np.minimum(rows.data, np.repeat(most, np.diff(rows.indptr)), out=rows.data)
        return Program(rows, spare, slope[cuts.group], matroid)

    for _ in range(_ROUNDS):
        posed = program()
        if (solved := posed.relaxed(columns)) is None:
            break
        # The bound is worked out anew from the multipliers, so it holds for all nodes.
        x, price = solved
        price /= price @ posed.slope
        worth = price @ posed.rows
        favoured = matroid.heaviest(worth)
        top = min(top, (price @ posed.spare + worth[favoured].sum()) * (1 + 1e-9))
        history.append(top)
        work -= len(columns) * len(price)
        settled = len(history) > 8 and history[-6] - top < 0.002 * top
        if top <= enough or settled or work < 0 or out_of_time():
            break
        cuts = cuts._replace(idle=(cuts.idle + 1) * (price == 0))
        cuts = cuts.where(cuts.idle < _IDLE)
        centre = (centre + x) / 2  # cuts at the solutions themselves would swing to and fro
        new = _cuts_at(sample, centre)
        cuts = cuts.joined(new.where(new.base + new.rows @ x < (need + slope * top)[new.group]))
        if not small:
            columns = np.union1d(np.flatnonzero(centre > 0.01), np.append(favoured, seeds))

    if not small or top <= enough or out_of_time():
        return top
    # Branching is slow. It pays where the gap is wide and one seed can all but serve a group.
    posed = program()
    levels = np.repeat((need + slope * top)[cuts.group], np.diff(posed.rows.indptr))
    lumpy = (posed.rows.data > _LUMP * levels).any() and top * achieved > enough**2
    if (lumpy or len(columns) < _TINY) and posed.rows.nnz <= min(_WHOLE_ENTRIES, work):
        return posed.whole(columns, top, _BRANCHES)
    return top


def all_can_be_reached(models: list[Diffusion], matroid: Matroid) -> bool:
    """False only if every feasible seed set leaves some group with no chance of being reached."""
    usable = matroid.budgets[matroid.community] * models[0].campaign.chance > 0
    sources = [
        model.within_reach(model.roots.nodes.astype(np.int64), back=True) for model in models
    ]
    sources = [own[usable[own]] for own in sources]
    if not all(map(len, sources)):
        return False
    if not (sources := [own for own in sources if len(own) <= _ANCESTORS]):
        return True
    ends, members = np.cumsum([0, *map(len, sources)]), np.concatenate(sources)
    rows = sparse.csr_array((np.ones(len(members)), members, ends), (len(sources), len(usable)))
    hitting = Program(rows, np.zeros(len(sources)), np.ones(len(sources)), matroid)
    return hitting.whole(np.unique(members), 1, 10 * _BRANCHES) > 0.999
