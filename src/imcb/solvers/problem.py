"""What every algorithm is given, and what it returns."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from imcb.errors import InputError
from imcb.network.graph import Graph
from imcb.solvers.settings import Settings
from imcb.support.streams import derive_seed

if TYPE_CHECKING:
    from imcb.diffusion.campaign import Campaign
    from imcb.diffusion.models import Diffusion
    from imcb.diffusion.rr_sets import RRSets


class NotEligible(InputError):
    """Its `node` is a number, for a caller that knows the labels to name."""

    def __init__(self, fault: str, node: int) -> None:
        super().__init__(f"{fault} node {node}, which is not eligible")
        self.fault, self.node = fault, node


@dataclass(frozen=True, eq=False)
class Problem:
    """Choose at most `budgets[c]` of the nodes v with `community[v] == c`, for every c."""

    diffusion: "Diffusion"
    community: np.ndarray  # int32 per node, from 0
    budgets: np.ndarray  # int64 per community, none above its size
    settings: Settings = field(default_factory=Settings)
    seed: int = 0
    threads: int = 1
    sampled: "RRSets | None" = None  # RR-T-sets drawn beforehand, as the workflow does

    @property
    def graph(self) -> Graph:
        return self.diffusion.graph

    @property
    def campaign(self) -> "Campaign":
        return self.diffusion.campaign

    @cached_property
    def rr_sets(self) -> "RRSets":
        """The θ RR-T-sets of Equation 17."""
        if self.sampled is not None:
            return self.sampled
        seed = derive_seed(self.seed, "rr-sets")
        return self.diffusion.sample(self.settings.theta, seed, self.threads)

    def rng(self, *purpose: str | int) -> np.random.Generator:
        """A generator of its own for each `purpose`, the same on every run."""
        return np.random.default_rng(derive_seed(self.seed, *purpose))

    def pooled(self) -> "Problem":
        """The same problem with the budgets added up into one for the whole network."""
        return self.with_total(int(self.budgets.sum()))

    def with_total(self, total: int) -> "Problem":
        everyone = np.zeros_like(self.community)
        return replace(self, community=everyone, budgets=np.array([total])).narrowed()

    def narrowed(self) -> "Problem":
        """The campaign's rules on who is chosen, as budgets that any algorithm keeps.

        Fixed seeds move to a further community whose budget is its size, and take their share of
        the budgets with them. Nodes that are not eligible move to one whose budget is 0.
        """
        eligible, fixed, count = self.campaign.eligible, self.campaign.fixed, len(self.budgets)
        if eligible is None and not len(fixed):
            return self
        community = self.community.copy()
        budgets = self.budgets - np.bincount(community[fixed], minlength=count)
        if eligible is not None:
            community[~eligible] = count + 1
        community[fixed] = count
        sizes = np.bincount(community, minlength=count + 2)
        budgets = np.minimum(np.append(budgets, [len(fixed), 0]), sizes)
        return replace(self, community=community, budgets=budgets)

    def check(self, seeds: object, algorithm: str) -> np.ndarray:
        """Return `seeds` as an array of node numbers, with the fixed ones, or refuse them."""
        fault = f"algorithm {algorithm!r} returned"
        try:
            nodes = np.array(list(seeds))  # type: ignore[call-overload]
        except (TypeError, ValueError):
            raise InputError(f"{fault} {type(seeds).__name__}, not a list of nodes") from None
        if nodes.ndim != 1 or (nodes.size and nodes.dtype.kind not in "iu"):
            raise InputError(f"{fault} something other than a list of whole node numbers")
        outside = nodes[(nodes < 0) | (nodes >= self.graph.nodes)]
        if outside.size:
            raise InputError(f"{fault} node {outside[0]}; nodes are 0 to {self.graph.nodes - 1}")
        nodes = nodes.astype(np.int32)
        distinct, counts = np.unique(nodes, return_counts=True)
        if (counts > 1).any():
            raise InputError(f"{fault} node {distinct[counts > 1][0]} more than once")
        fixed, eligible = self.campaign.fixed, self.campaign.eligible
        nodes = nodes[~np.isin(nodes, fixed)]
        if eligible is not None and not eligible[nodes].all():
            raise NotEligible(fault, int(nodes[~eligible[nodes]][0]))
        nodes = np.concatenate([fixed.astype(np.int32), nodes])
        used = np.bincount(self.community[nodes], minlength=len(self.budgets))
        for over in np.flatnonzero(used > self.budgets)[:1]:
            raise InputError(
                f"{fault} {used[over]} seeds in community {over + 1}, "
                f"whose budget is {self.budgets[over]}"
            )
        return nodes


@dataclass(frozen=True)
class Certificate:
    """With probability `confidence`, the seeds reach `lower` or more and none reach over `upper`.

    `stop` is "reached" if the requested ratio was proved, else what prevented it: "dual-gap",
    "memory", "time" or "sampling". `reason` says the same in a sentence.
    """

    lower: float
    upper: float
    ratio: float
    confidence: float
    stop: str
    reason: str
    rr_sets: int


@dataclass(frozen=True, eq=False)
class Solution:
    seeds: np.ndarray
    path: np.ndarray | None = None  # F(x(t)) at t = 0, Δt, …, 1, from continuous greedy
    certificate: Certificate | None = None
    fewest_possible: int | None = None  # when the fewest seeds that reach a share were asked for
