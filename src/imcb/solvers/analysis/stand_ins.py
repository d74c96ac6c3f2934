"""What is lost if a seed drops out, and who could best take its place.

Without a seed, the RR sets that held no other seed are lost. A stand-in wins back those of them
that it is in, and also gains the sets around it that no seed met. One sample chooses the stand-ins
and another measures them. Nobody stands in for two seeds, since both may drop out.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from imcb.solvers.analysis.parts import Part, Sampler
from imcb.solvers.coverage import Cover
from imcb.solvers.matroid import Matroid
from imcb.solvers.problem import Problem

# A stand-in has to help the part that suffers most from the drop-out. This many of the nodes that
# help it most are then tried on all parts.
_SHORTLIST = 100


class DropOut(NamedTuple):
    """What the objective loses without one seed, and with a stand-in in its place."""

    loss: float
    loss_se: float
    stand_in: int | None  # None if nobody is left who keeps the limits and the floor
    net_loss: float


class _Margins(NamedTuple):
    """How one part changes with one seed more or fewer, in the part's own unit."""

    without: np.ndarray  # for each seed, the part's value if that seed drops out
    error: np.ndarray  # for each seed, the standard error of that loss
    fresh: csr_array  # one row: what each node adds to all the seeds
    shared: csr_array  # a row for each seed: how much of its loss each node wins back

    @classmethod
    def of(cls, part: Part, cover: Cover, seeds: np.ndarray) -> "_Margins":
        hits, sets = cover.hits(seeds), int(cover.weight.sum())
        members, start = cover.members.view(np.int32), cover.start.view(np.int64)
        holds = csr_array((np.ones(len(members)), members, start), (len(hits), cover.nodes))
        met_once = holds[hits == 1]
        alone = csr_array(met_once[:, seeds].T * cover.weight[hits == 1])
        lost, unit = alone.sum(axis=1), part.scale / sets
        return cls(
            without=np.maximum(part.value - unit * lost, 0),
            error=unit * np.sqrt(lost * (1 - lost / sets)),
            fresh=csr_array(unit * cover.node_sums(cover.weight * (hits == 0))[None]),
            shared=(unit * (alone @ met_once)).sorted_indices(),
        )

    def won_back(self, place: int) -> tuple[np.ndarray, np.ndarray]:
        """Return the nodes that win back some loss of `seeds[place]`, ascending, and how much."""
        row = slice(*self.shared.indptr[place : place + 2])
        return self.shared.indices[row], self.shared.data[row]

    def with_stand_in(self, place: int, nodes: np.ndarray) -> np.ndarray:
        """Return the part's value when each of `nodes` replaces `seeds[place]`."""
        fresh = _looked_up(self.fresh.indices, self.fresh.data, nodes)
        return self.without[place] + fresh + _looked_up(*self.won_back(place), nodes)


def drop_outs(
    problem: Problem,
    seeds: np.ndarray,
    homes: np.ndarray,
    maximised: Sequence[Part],
    floored: Sequence[Part] = (),
    floor: float = 0,
) -> list[DropOut]:
    """Work out each seed's loss, and give it a stand-in of its own.

    The seeds choose in order of falling loss, each the best eligible node that is left in its
    community by `homes`. Those that find none then choose from any community that the problem's
    budgets or limits allow.

    The objective is the lowest of the `maximised` parts. A stand-in must keep each of the `floored`
    parts at `floor` or more, or match the seeds if they are below it already.
    """
    parts, count = [*maximised, *floored], len(maximised)
    sampler = Sampler(problem, seeds, len(parts))
    choosing, measuring = (
        [_Margins.of(part, sampler.draw(part, use, at), seeds) for at, part in enumerate(parts)]
        for use in ("choosing", "measuring")
    )
    floor = min([floor, *(part.value for part in floored)])
    reserve = _Reserve(problem, seeds, homes, choosing[:count], choosing[count:], floor)
    order = np.argsort(np.min([m.without for m in choosing[:count]], axis=0), kind="stable")
    chosen = {place: reserve.take(place, (homes[seeds[place]],)) for place in order.tolist()}
    for place in [place for place, node in chosen.items() if node is None]:
        chosen[place] = reserve.take(place, reserve.communities_open_to(place))

    value, found = min(part.value for part in maximised), []
    for place, node in sorted(chosen.items()):
        weakest = min(measuring[:count], key=lambda margins: margins.without[place])
        loss = float(value - weakest.without[place])
        drop = DropOut(loss, float(weakest.error[place]), None, loss)
        # A choice that only seemed to keep the floor, on the sample that made it, is withdrawn.
        if node is not None and _lowest(measuring[count:], place, np.array([node])) >= floor:
            left = _lowest(measuring[:count], place, np.array([node])).item()
            drop = drop._replace(stand_in=node, net_loss=value - left)
        found.append(drop)
    return found


class _Reserve:
    """The eligible nodes that are neither seeds nor stand-ins yet."""

    def __init__(
        self,
        problem: Problem,
        seeds: np.ndarray,
        homes: np.ndarray,
        maximised: list[_Margins],
        floored: list[_Margins],
        floor: float,
    ) -> None:
        self._seeds, self._homes = seeds, homes
        self._maximised, self._floored, self._floor = maximised, floored, floor
        self._is_spare = problem.campaign.chance > 0
        self._is_spare[seeds] = False
        spare = np.flatnonzero(self._is_spare)
        spare = spare[np.lexsort((-problem.graph.out_degree[spare], homes[spare]))]
        communities, first = np.unique(homes[spare], return_index=True)
        self._members = dict(zip(communities.tolist(), np.split(spare, first)[1:], strict=True))
        self._one_of_each = spare[first]
        # This matroid does not know the fixed seeds, which can drop out like any other.
        self._matroid = Matroid.limited(*problem.community_limits(), int(problem.budgets.sum()))
        self._rankings: dict[tuple[int, tuple[int, ...]], np.ndarray] = {}

    def communities_open_to(self, place: int) -> tuple[int, ...]:
        """Return the communities from which `seeds[place]` can be replaced in a valid plan."""
        valid = self._matroid.may_swap(self._seeds, self._seeds[place], self._one_of_each)
        return tuple(self._homes[self._one_of_each[valid]].tolist())

    def take(self, place: int, communities: tuple[int, ...]) -> int | None:
        """Take the best stand-in for `seeds[place]` from these communities, if they have one."""
        if not self._members.keys() & communities:
            return None
        kinds = filter(None, (self._maximised, self._floored))
        nodes = np.concatenate([self._shortlist(place, communities, parts) for parts in kinds])
        nodes = nodes[_lowest(self._floored, place, nodes) >= self._floor]
        if not len(nodes):
            return None
        # Of equally good nodes the first is taken, which helps the weakest part most.
        best = int(nodes[_lowest(self._maximised, place, nodes).argmax()])
        self._is_spare[best] = False
        return best

    def _shortlist(
        self, place: int, communities: tuple[int, ...], parts: list[_Margins]
    ) -> np.ndarray:
        """List the spare nodes of these communities that most help the seed's weakest part."""
        part = min(parts, key=lambda margins: margins.without[place])
        if (key := (id(part), communities)) not in self._rankings:
            nodes = np.concatenate([self._members[community] for community in communities])
            gains = _looked_up(part.fresh.indices, part.fresh.data, nodes)
            self._rankings[key] = nodes[np.argsort(-gains, kind="stable")]
        # Each other seed may have taken one of the nodes that add most.
        adding = self._rankings[key][: _SHORTLIST + len(self._seeds)]
        adding, (sharing, _) = adding[self._is_spare[adding]][:_SHORTLIST], part.won_back(place)
        sharing = sharing[self._is_spare[sharing] & np.isin(self._homes[sharing], communities)]
        nodes = np.concatenate([adding, np.setdiff1d(sharing, adding)])
        return nodes[np.argsort(-part.with_stand_in(place, nodes), kind="stable")[:_SHORTLIST]]


def _lowest(parts: list[_Margins], place: int, nodes: np.ndarray) -> np.ndarray:
    """Return the value of the lowest part when each of `nodes` replaces `seeds[place]`."""
    lowest = np.full(len(nodes), np.inf)
    for margins in sorted(parts, key=lambda margins: margins.without[place]):
        if margins.without[place] >= lowest.max(initial=0):
            break  # A stand-in only adds, so no further part can be lower.
        lowest = np.minimum(lowest, margins.with_stand_in(place, nodes))
    return lowest


def _looked_up(indices: np.ndarray, data: np.ndarray, nodes: np.ndarray) -> np.ndarray:
    """Return these entries of a sparse row. SciPy's own look-up would scan the row for each."""
    if not len(indices):
        return np.zeros(len(nodes))
    at = np.minimum(np.searchsorted(indices, nodes), len(indices) - 1)
    return np.where(indices[at] == nodes, data[at], 0)
