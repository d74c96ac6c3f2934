"""The rules of a campaign, and how they change an RR set.

Values decide how often a node is the root, a limit on steps ends the walk early, and a node that
would decline to be a seed is left out of the set. Seeds then still meet a set with a chance in
proportion to their expected worth. docs/method.md has the argument.
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from imcb.compiling import kernel
from imcb.support.primitives import substream, takes_part

ENDLESS = 2**31  # more steps than a network has nodes
FIXED_MARK = 255  # a fixed seed's entry in `Cut.marked`: the largest, so that it ends a set alone


class Terms(NamedTuple):
    """A campaign as kernels read it. An empty array stands for all ones."""

    steps: int
    chance: np.ndarray  # the probability that each node takes part if it is chosen as a seed
    values: np.ndarray


class Roots(NamedTuple):
    """The distribution of a set's root: `cumulative` is the running sum of the nodes' weights."""

    nodes: np.ndarray  # empty if all nodes of the graph are equally likely
    cumulative: np.ndarray

    @classmethod
    def of(cls, nodes: np.ndarray, weights: np.ndarray) -> "Roots":
        kept = weights > 0
        return cls(nodes[kept].astype(np.uint32), np.cumsum(weights[kept], dtype=np.float64))


UNIFORM = Roots(np.empty(0, np.uint32), np.empty(0))


@dataclass(frozen=True, eq=False)
class Campaign:
    """The rules under which seeds are chosen and judged. A rule that is None does not apply."""

    nodes: int
    eligible: np.ndarray | None = None  # a mask of the nodes that may be chosen
    # The numbers of the nodes that are seeds in any case.
    fixed: np.ndarray = field(default_factory=lambda: np.empty(0, np.int64))
    accept: np.ndarray | None = None  # each node's probability of agreeing to be a seed
    values: np.ndarray | None = None  # what it is worth to reach each node
    steps: int | None = None  # the most steps that a cascade may take

    @property
    def shapes_cascades(self) -> bool:
        """Whether any rule changes how a cascade runs or what it is worth."""
        return not (self.accept is None and self.values is None and self.steps is None)

    @cached_property
    def choosable(self) -> np.ndarray:
        """A mask of the nodes that may be seeds: the eligible ones and the fixed ones."""
        choosable = np.ones(self.nodes, bool) if self.eligible is None else self.eligible.copy()
        choosable[self.fixed] = True
        return choosable

    @cached_property
    def chance(self) -> np.ndarray:
        """Each node's probability of taking part if chosen, which is 0 if it is not eligible."""
        chance = np.ones(self.nodes) if self.accept is None else self.accept.astype(np.float64)
        if self.eligible is not None:
            chance[~self.eligible] = 0
        chance[self.fixed] = 1
        return chance

    @cached_property
    def worth(self) -> np.ndarray:
        """Each node's value, which is 1 if the campaign sets none."""
        return np.ones(self.nodes) if self.values is None else self.values.astype(np.float64)

    @cached_property
    def terms(self) -> Terms:
        certain = self.accept is None and self.eligible is None
        return Terms(
            ENDLESS if self.steps is None else min(self.steps, ENDLESS),
            np.empty(0) if certain else self.chance,
            np.empty(0) if self.values is None else self.worth,
        )

    @cached_property
    def roots(self) -> Roots:
        return UNIFORM if self.values is None else Roots.of(np.arange(self.nodes), self.worth)


@kernel
def drop_decliners(
    chance: np.ndarray,
    fixed: np.ndarray,
    marked: np.ndarray,
    seed: np.uint64,
    first_set: int,
    sizes: np.ndarray,
    members: np.ndarray,
) -> int:
    """Remove from each set the members that would not take part as seeds in that set's draw.

    A set that holds a fixed seed is covered whatever is chosen. It shrinks to the first of `fixed`,
    so that no other node gets credit for it. `sizes` and `members` are changed in place. Return the
    number of members that are left.
    """
    read = written = 0
    for i in range(len(sizes)):
        key, first, covered = substream(seed, first_set + i), written, False
        for v in members[read : read + sizes[i]]:
            members[written] = v
            written += takes_part(chance, key, v)
            covered |= len(fixed) > 0 and marked[v] == FIXED_MARK
        if covered:
            members[first], written = fixed[0], first + 1
        read += sizes[i]
        sizes[i] = written - first
    return written
