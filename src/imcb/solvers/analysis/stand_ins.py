"""What is lost if a seed drops out, and who could best take its place.

Without a seed, the RR sets that held no other seed are lost. A stand-in wins back those of them
that it is in, and also gains the sets around it that no seed met. One sample chooses the stand-ins
and another measures them.
"""

from collections.abc import Sequence
from functools import cache, reduce
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from imcb.solvers.analysis.parts import Part, Sampler
from imcb.solvers.coverage import Cover
from imcb.solvers.problem import Problem

# A stand-in has to help the part that suffers most from the drop-out. This many of the nodes that
# help it most are then tried on all parts.
_SHORTLIST = 100
_NOBODY = -1


class DropOut(NamedTuple):
    """What the objective loses without one seed, and with a stand-in in its place."""

    loss: float
    loss_se: float
    stand_in: int | None  # None if no other node of its budget helps, or none keeps the floor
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
            shared=unit * (alone @ met_once),
        )

    def with_stand_ins(self, nodes: np.ndarray) -> np.ndarray:
        """Return the part's value when `nodes[i, j]` takes the place of seed i, for every i, j."""
        rows = np.repeat(np.arange(len(nodes)), nodes.shape[1])
        regained = _looked_up(self.fresh, nodes.ravel()) + self.shared[rows, nodes.ravel()]
        return self.without[:, None] + regained.reshape(nodes.shape) * (nodes != _NOBODY)


def drop_outs(
    problem: Problem,
    seeds: np.ndarray,
    maximised: Sequence[Part],
    floored: Sequence[Part] = (),
    floor: float = 0,
) -> list[DropOut]:
    """Work out each seed's loss and its best stand-in, which comes from the seed's own budget.

    Parameters
    ----------
    problem : Problem
        Its communities, budgets and campaign say who may stand in.
    seeds : ndarray
        The plan.
    maximised : sequence of Part
        The objective is the lowest of these.
    floored : sequence of Part
        A stand-in must keep each of these at `floor` or more.
    floor : float
        Seeds that are already below it need only be matched.
    """
    parts, count = [*maximised, *floored], len(maximised)
    sampler = Sampler(problem, seeds, len(parts))
    choosing, measuring = (
        [_Margins.of(part, sampler.draw(part, use, at), seeds) for at, part in enumerate(parts)]
        for use in ("choosing", "measuring")
    )
    floor = min([floor, *(part.value for part in floored)])
    chosen = _best_stand_ins(problem, seeds, choosing[:count], choosing[count:], floor)
    # A choice that only seemed to keep the floor, on the sample that made it, is withdrawn.
    chosen[_lowest(measuring[count:], chosen) < floor] = _NOBODY

    value, places = min(part.value for part in maximised), np.arange(len(seeds))
    without = np.array([margins.without for margins in measuring[:count]])
    errors = np.array([margins.error for margins in measuring[:count]])
    stand_ins = [None if node == _NOBODY else node for node in chosen[:, 0].tolist()]
    return list(
        map(
            DropOut,
            (value - without.min(axis=0)).tolist(),
            errors[without.argmin(axis=0), places].tolist(),
            stand_ins,
            (value - _lowest(measuring[:count], chosen)[:, 0]).tolist(),
        )
    )


def _best_stand_ins(
    problem: Problem,
    seeds: np.ndarray,
    maximised: list[_Margins],
    floored: list[_Margins],
    floor: float,
) -> np.ndarray:
    """Return a column with the best stand-in for each seed."""
    nodes = np.hstack([_shortlist(problem, seeds, kind) for kind in (maximised, floored) if kind])
    allowed = (nodes != _NOBODY) & (_lowest(floored, nodes) >= floor)
    objective = np.where(allowed, _lowest(maximised, nodes), -np.inf)
    # Of equally good nodes the first is taken, which is the one that helps the weakest part most.
    best = objective.argmax(axis=1, keepdims=True)
    return np.take_along_axis(np.where(allowed, nodes, _NOBODY), best, axis=1)


def _lowest(parts: list[_Margins], nodes: np.ndarray) -> np.ndarray:
    values = (margins.with_stand_ins(nodes) for margins in parts)
    return reduce(np.minimum, values, np.full(nodes.shape, np.inf))


def _shortlist(problem: Problem, seeds: np.ndarray, parts: list[_Margins]) -> np.ndarray:
    """For each seed, list the spare nodes of its budget that most help its weakest part."""
    community, spare = problem.community, problem.campaign.chance > 0
    spare[seeds] = False

    @cache
    def fresh_gains(part: int) -> tuple[np.ndarray, np.ndarray]:
        """Return the spare nodes that add to a part, by community and then by falling gain."""
        fresh = parts[part].fresh
        nodes, gains = fresh.indices[spare[fresh.indices]], fresh.data[spare[fresh.indices]]
        nodes = nodes[np.lexsort((-gains, community[nodes]))]
        return nodes, np.searchsorted(community[nodes], np.arange(len(problem.budgets) + 1))

    shortlist = np.full((len(seeds), _SHORTLIST), _NOBODY)
    weakest = np.argmin([margins.without for margins in parts], axis=0)
    for place, (seed, part) in enumerate(zip(seeds.tolist(), weakest.tolist(), strict=True)):
        own, (ranked, start) = community[seed], fresh_gains(part)
        shared, fresh = parts[part].shared, parts[part].fresh
        row = slice(*shared.indptr[place : place + 2])
        nodes, where = np.unique(
            np.concatenate([shared.indices[row], ranked[start[own] : start[own + 1]][:_SHORTLIST]]),
            return_inverse=True,
        )
        gains = _looked_up(fresh, nodes)
        gains[where[: row.stop - row.start]] += shared.data[row]
        nodes = nodes[np.argsort(-gains, kind="stable")]
        nodes = nodes[spare[nodes] & (community[nodes] == own)][:_SHORTLIST]
        shortlist[place, : len(nodes)] = nodes
    return shortlist


def _looked_up(row: csr_array, nodes: np.ndarray) -> np.ndarray:
    """Return these entries of a sparse row. SciPy's own look-up would scan the row for each."""
    if not row.nnz:
        return np.zeros(len(nodes))
    at = np.minimum(np.searchsorted(row.indices, nodes), row.nnz - 1)
    return np.where(row.indices[at] == nodes, row.data[at], 0)
