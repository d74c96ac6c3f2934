"""RR-T-sets drawn separately for each group.

A group is a community, or the whole network. Roots drawn from the whole network would leave a
small community with too few sets to measure its coverage.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from imcb.diffusion.base import UNCUT, Diffusion
from imcb.diffusion.campaign import Roots
from imcb.diffusion.rr_sets import RRSets
from imcb.solvers.certified.sample import draw_sets
from imcb.solvers.coverage import Cover
from imcb.solvers.problem import Problem
from imcb.support.progress import progress, showing_progress
from imcb.support.streams import derive_seed


class GroupSample(NamedTuple):
    """The sets of all groups in one `Cover`. The last group is the whole network.

    The members of `cover` are not nodes but pairs of a group and a node, so that a node's gain is
    kept apart for each group.
    """

    cover: Cover
    sets: int  # How many sets were drawn for each group.
    set_group: np.ndarray  # The group of each stored set.
    pair_group: np.ndarray
    pair_node: np.ndarray
    node_start: np.ndarray  # Node v is in the pairs `pairs[node_start[v]:node_start[v + 1]]`.
    pairs: np.ndarray

    @property
    def groups(self) -> int:
        return int(self.set_group[-1]) + 1

    def pairs_of(self, nodes: np.ndarray) -> np.ndarray:
        return np.flatnonzero(np.isin(self.pair_node, nodes, kind="table"))

    def coverage(self, seeds: np.ndarray) -> np.ndarray:
        """Return the share of each group's sets that hold a seed."""
        return self.shares(self.cover.hits(self.pairs_of(seeds)) > 0)

    def shares(self, per_set: np.ndarray) -> np.ndarray:
        """Return the mean of `per_set` over each group's sets."""
        return np.bincount(self.set_group, self.cover.weight * per_set) / self.sets


def group_models(problem: Problem) -> list[Diffusion]:
    """Return a model rooted in each community that has any value, and then one rooted anywhere."""
    assert problem.groups is not None
    diffusion, worth = problem.diffusion, problem.campaign.worth
    order = np.argsort(problem.groups, kind="stable")
    members = np.split(order, np.cumsum(np.bincount(problem.groups))[:-1])
    roots = [Roots.of(nodes, worth[nodes]) for nodes in [*members, np.arange(len(worth))]]
    return [diffusion.under(problem.campaign, own) for own in roots if len(own.nodes)]


def draw_groups(problem: Problem, models: list[Diffusion], sets: int, seed: int) -> GroupSample:
    """Draw `sets` sets from each model, and join them into one sample."""
    parts, weights, nodes = [], [], []
    pair, pairs = np.zeros(problem.graph.nodes, np.int32), 0
    with progress("Sampling", len(models), "communities") as advance, showing_progress(False):
        for group, model in enumerate(models):
            own, stream = replace(problem, diffusion=model), derive_seed(seed, group)
            drawn = draw_sets(own, sets, stream, UNCUT, math.inf, math.inf)
            met = np.zeros(len(pair), bool)
            met[drawn.sets.members] = True
            nodes.append(np.flatnonzero(met).astype(np.int32))
            pair[met] = np.arange(pairs, pairs := pairs + len(nodes[-1]))
            parts.append(RRSets(0, drawn.sets.start, pair[drawn.sets.members]))
            weights.append(drawn.weight)
            advance(1)
    joined = RRSets.concatenate(parts)
    parts.clear()
    joined.nodes, pair_node, groups = (
        pairs,
        np.concatenate(nodes),
        np.arange(len(models), dtype=np.int32),
    )
    return GroupSample(
        Cover.of(joined, problem.threads, np.concatenate(weights)),
        sets,
        np.repeat(groups, [len(own) for own in weights]),
        np.repeat(groups, [len(own) for own in nodes]),
        pair_node,
        np.concatenate([[0], np.cumsum(np.bincount(pair_node, minlength=len(pair)))]),
        np.argsort(pair_node, kind="stable").astype(np.uint32),
    )
