"""RR sets drawn separately for each group, and joined into one sample.

Roots drawn from the whole network would leave a small community with too few sets to measure its
coverage.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from imcb.diffusion.base import Cut
from imcb.diffusion.rr_sets import RRSets
from imcb.solvers.certified.groups import Group
from imcb.solvers.certified.sample import draw_sets
from imcb.solvers.coverage import Cover
from imcb.solvers.problem import Problem
from imcb.support.progress import progress, showing_progress
from imcb.support.streams import derive_seed

# A set's worth is rounded up to a multiple of this. Sums of worths are then exact in any order,
# and a bound on them is also a bound on the sums before rounding.
GRAIN = 2.0**-44


class GroupSample(NamedTuple):
    """The sets of all groups in one `Cover`.

    The members of `cover` are not nodes but pairs of a node and a group, so that a node's gain is
    kept apart for each group.
    """

    cover: Cover
    worth: np.ndarray  # What each stored set adds to its group's coverage if it holds a seed.
    stopped: np.ndarray  # Whether each set was cut short, and so may lack members.
    set_start: np.ndarray  # Group g has the stored sets from `set_start[g]` to `set_start[g + 1]`.
    pair_start: np.ndarray  # Node v has the pairs from `pair_start[v]` to `pair_start[v + 1]`.
    pair_node: np.ndarray
    pair_group: np.ndarray
    drawn: np.ndarray  # How many sets were drawn for each group. Equal ones are stored once.
    mean_size: np.ndarray  # Of each group's drawn sets.

    @property
    def groups(self) -> int:
        return len(self.drawn)

    def hits(self, seeds: np.ndarray) -> np.ndarray:
        """Return how many of the seeds each set holds."""
        return self.cover.hits(np.flatnonzero(np.isin(self.pair_node, seeds, kind="table")))

    def coverage(self, seeds: np.ndarray) -> np.ndarray:
        """Return the coverage that the seeds show in each group."""
        return self.worth_of(self.hits(seeds) > 0)

    def worth_of(self, chosen: np.ndarray) -> np.ndarray:
        """Return the summed worth of the `chosen` sets in each group."""
        return np.add.reduceat(self.worth * chosen, self.set_start[:-1])


class _GroupSets(NamedTuple):
    """One group's share of a sample."""

    sets: RRSets
    worth: np.ndarray
    stopped: np.ndarray
    nodes: np.ndarray  # Those that are in any set.
    mean_size: float


def draw_groups(
    problem: Problem,
    groups: list[Group],
    counts: np.ndarray,
    cuts: list[Cut],
    seed: int,
    deadline: float = math.inf,
) -> GroupSample:
    """Draw `counts[g]` sets for each group g, or raise OverLimit. They stop at `cuts[g]`."""
    parts, nodes = [], problem.graph.nodes
    with progress("Sampling", len(groups), "groups") as advance, showing_progress(False):
        for g, group in enumerate(groups):
            stream = derive_seed(seed, g)
            parts.append(_draw(problem, group, int(counts[g]), cuts[g], stream, deadline))
            advance(1)

    # Number the pairs by node, and put their numbers in the place of the sets' members.
    pair_node = np.concatenate([part.nodes for part in parts])
    pair_group = np.repeat(np.arange(len(parts), dtype=np.uint32), [len(p.nodes) for p in parts])
    order = np.argsort(pair_node, kind="stable")
    numbers, pair_of, first = np.argsort(order), np.zeros(nodes, np.int32), 0
    for part in parts:
        pair_of[part.nodes] = numbers[first : (first := first + len(part.nodes))]
        part.sets.members = pair_of[part.sets.members]
    sets, worth, stopped, _, mean_size = zip(*parts, strict=True)
    set_start = np.cumsum([0, *map(len, sets)])
    joined = RRSets.concatenate(list(sets))
    joined.nodes = len(order)
    del parts, part, sets  # The index needs their memory.
    return GroupSample(
        cover=Cover.of(joined, problem.threads),
        worth=np.concatenate(worth),
        stopped=np.concatenate(stopped),
        set_start=set_start,
        pair_start=np.searchsorted(pair_node[order], np.arange(nodes + 1)).astype(np.uint64),
        pair_node=pair_node[order],
        pair_group=pair_group[order],
        drawn=counts,
        mean_size=np.array(mean_size),
    )


def _draw(
    problem: Problem, group: Group, count: int, cut: Cut, stream: int, deadline: float
) -> _GroupSets:
    own, nodes = replace(problem, diffusion=group.model), problem.graph.nodes
    drawn = draw_sets(own, count, stream, cut, deadline, math.inf)
    sets, worth = drawn.sets, drawn.weight * (group.mass / count)
    stopped = np.arange(len(sets)) >= drawn.whole
    if len(lone := np.flatnonzero(group.lone)):
        alone = RRSets(nodes, np.arange(len(lone) + 1), group.nodes[lone])
        sets, worth = RRSets.concatenate([sets, alone]), np.append(worth, group.lone[lone])
        stopped = np.append(stopped, np.zeros(len(lone), bool))
    met = np.zeros(nodes, bool)
    met[sets.members] = True
    worth = np.ceil(worth / GRAIN) * GRAIN
    return _GroupSets(
        sets, worth, stopped, np.flatnonzero(met).astype(np.int32), drawn.entries / count
    )
