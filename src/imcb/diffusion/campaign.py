"""The rules of a campaign, and what they make of an RR-T-set. docs/method.md has the argument."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from imcb.compiling import kernel
from imcb.support.primitives import substream, takes_part

ENDLESS = 2**31  # more steps than a network has nodes


class Terms(NamedTuple):
    """A campaign as kernels read it. An empty array stands for all ones."""

    steps: int
    chance: np.ndarray  # that each node takes part, if it is a seed
    values: np.ndarray


class Roots(NamedTuple):
    """Node `nodes[i]` is a set's root with a chance in proportion to step i of `cumulative`."""

    nodes: np.ndarray  # empty for all nodes alike
    cumulative: np.ndarray

    @classmethod
    def of(cls, nodes: np.ndarray, weights: np.ndarray) -> "Roots":
        kept = weights > 0
        return cls(nodes[kept].astype(np.uint32), np.cumsum(weights[kept], dtype=np.float64))


UNIFORM = Roots(np.empty(0, np.uint32), np.empty(0))


@dataclass(frozen=True, eq=False)
class Campaign:
    """Arrays have an entry per node, except `fixed`. None leaves a rule out."""

    nodes: int
    eligible: np.ndarray | None = None
    fixed: np.ndarray = field(default_factory=lambda: np.empty(0, np.int64))
    accept: np.ndarray | None = None
    values: np.ndarray | None = None
    steps: int | None = None

    @property
    def shapes_cascades(self) -> bool:
        return not (self.accept is None and self.values is None and self.steps is None)

    @cached_property
    def chance(self) -> np.ndarray:
        """That each node, if it were chosen, would be allowed to take part and would."""
        chance = np.ones(self.nodes) if self.accept is None else self.accept.astype(np.float64)
        if self.eligible is not None:
            chance[~self.eligible] = 0
        chance[self.fixed] = 1
        return chance

    @cached_property
    def worth(self) -> np.ndarray:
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
def keep_takers(
    chance: np.ndarray,
    fixed: np.ndarray,
    marked: np.ndarray,
    seed: np.uint64,
    first_set: int,
    sizes: np.ndarray,
    members: np.ndarray,
) -> int:
    """Keep the members that would take part in their set's draw. Return how many are left.

    A set that holds a fixed seed, which is 255 in `marked`, is covered whatever is chosen. It
    shrinks to the first of `fixed`, so that no other node gets credit for it.
    """
    read = written = 0
    for i in range(len(sizes)):
        key, first, covered = substream(seed, first_set + i), written, False
        for v in members[read : read + sizes[i]]:
            members[written] = v
            written += takes_part(chance, key, v)
            covered |= len(fixed) > 0 and marked[v] == 255
        if covered:
            members[first], written = fixed[0], first + 1
        read += sizes[i]
        sizes[i] = written - first
    return written
