"""What every algorithm is given, and what it returns."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from imcb.errors import InputError
from imcb.network.graph import Graph
from imcb.solvers.settings import Settings
from imcb.support.messages import counted, shown
from imcb.support.streams import derive_seed

if TYPE_CHECKING:
    from imcb.diffusion.campaign import Campaign
    from imcb.diffusion.models import Diffusion
    from imcb.diffusion.rr_sets import RRSets


class Names(NamedTuple):
    """What a refusal calls the nodes and the communities. Without names, it gives their numbers."""

    nodes: Sequence[str] = ()
    communities: Sequence[str] = ()


BY_NUMBER = Names()


class Limits(NamedTuple):
    """The fewest and the most of a total's seeds in each community. Fixed seeds count.

    Attributes
    ----------
    community : ndarray of int32
        Each node's community.
    least, most : ndarray of int64
        Community c must get from `least[c]` to `most[c]` seeds.
    """

    community: np.ndarray
    least: np.ndarray
    most: np.ndarray

    def counts(self, nodes: np.ndarray) -> np.ndarray:
        """Count the nodes, given by number or by a mask, in each community."""
        return np.bincount(self.community[nodes], minlength=len(self.most))

    def under(self, campaign: "Campaign") -> tuple[np.ndarray, np.ndarray]:
        """Return how many seeds each community must and can get, given who may be chosen."""
        fixed, choosable = self.counts(campaign.fixed), self.counts(campaign.choosable)
        return np.maximum(self.least, fixed), np.minimum(self.most, choosable)


@dataclass(frozen=True, eq=False)
class Problem:
    """What an algorithm is given: choose at most `budgets[c]` nodes of each community c.

    Nodes and communities are numbers from 0. An algorithm returns a list of node numbers, or a
    `Solution`.

    Attributes
    ----------
    diffusion : Diffusion
        The model on the graph. `diffusion.sample(count, seed, threads)` draws `RRSets`, and
        `diffusion.cascades(seeds, runs, seed, threads)` returns each simulated cascade's size and
        how often each node was reached.
    community : ndarray of int32
        Each node's community.
    budgets : ndarray of int64
        Each community's budget, which is never above its size.
    settings : Settings
        The solver's options, such as `ratio`, `dt` and `epsilon`, at their defaults unless given.
    seed : int, default 0
        The random seed of this run. `rng` makes generators from it.
    threads : int, default 1
        How many threads the algorithm may use.
    sampled : RRSets or None, default None
        RR sets that were drawn beforehand, as the study does. Read them through `rr_sets`.
    groups : ndarray or None, default None
        Each node's community for the purpose of balance, whatever the budgets apply to. A node
        with -1 is in none.
    limits : Limits or None, default None
        With one total in `budgets`: community c of `limits.community` must also get from
        `limits.least[c]` to `limits.most[c]` of the seeds, fixed ones included.
    graph : Graph
        The arcs. `graph.incoming` and `graph.outgoing` each have `start`, `neighbour`, `weight`
        and `degree`.
    campaign : Campaign
        The campaign's rules as arrays, such as each node's `worth` and `chance` of taking part.
    rr_sets : RRSets
        Reverse-reachable sets, drawn on first use. With `epsilon` they are the paper's θ sets.
        Without it there are enough for a small error relative to the optimum.

    Examples
    --------
    `select` takes a function like this as its `algorithm`, if it is defined at the top level of a
    module:

    >>> import numpy
    >>> def most_followed(problem):
    ...     return numpy.argsort(-problem.graph.incoming.degree)[: problem.budgets[0]]
    """

    diffusion: "Diffusion"
    community: np.ndarray
    budgets: np.ndarray
    settings: Settings = field(default_factory=Settings)
    seed: int = 0
    threads: int = 1
    sampled: "RRSets | None" = None
    groups: np.ndarray | None = None
    limits: Limits | None = None

    @property
    def graph(self) -> Graph:
        """The nodes and the weighted arcs."""
        return self.diffusion.graph

    @property
    def campaign(self) -> "Campaign":
        """Who may be chosen, who takes part, what each node is worth, and for how long."""
        return self.diffusion.campaign

    @cached_property
    def rr_sets(self) -> "RRSets":
        """The RR sets of `imcb` and `rr-greedy`."""
        if self.sampled is not None:
            return self.sampled
        if self.settings.epsilon is None:
            from imcb.solvers.sampling import sized_by_optimum

            return sized_by_optimum(self)
        seed = derive_seed(self.seed, "rr-sets")
        return self.diffusion.sample(self.settings.theta, seed, self.threads)

    def rng(self, *purpose: str | int) -> np.random.Generator:
        """Return a random generator that depends only on `seed` and on `purpose`."""
        return np.random.default_rng(derive_seed(self.seed, *purpose))

    def community_limits(self) -> Limits:
        """Return `limits`, or without any the budgets as limits whose minimums are 0."""
        return self.limits or Limits(self.community, 0 * self.budgets, self.budgets)

    def pooled(self) -> "Problem":
        """Return the same problem with its budgets added up into one. Any `limits` stay."""
        return self.with_total(int(self.budgets.sum()))

    def with_total(self, total: int) -> "Problem":
        """Return the same problem with one budget of `total` seeds for the whole network."""
        everyone = np.zeros_like(self.community)
        return replace(self, community=everyone, budgets=np.array([total])).narrowed()

    def narrowed(self) -> "Problem":
        """Express the campaign's rules on who is chosen as budgets, which any algorithm keeps.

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

    def check(self, seeds: object, algorithm: str, names: Names = BY_NUMBER) -> np.ndarray:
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
            node = int(nodes[~eligible[nodes]][0])
            label = shown(names.nodes[node]) if names.nodes else node
            raise InputError(f"{fault} node {label}, which is not eligible")
        nodes = np.concatenate([fixed.astype(np.int32), nodes])
        if len(nodes) > (total := self.budgets.sum()) and (self.limits or len(self.budgets) == 1):
            raise InputError(f"{fault} {counted(len(nodes), 'seed')}, but the budget is {total:,}")
        limits, cap = self.community_limits(), "maximum" if self.limits else "budget"
        used, (_, least, most) = limits.counts(nodes), limits
        for c in np.flatnonzero((used < least) | (used > most)).tolist():
            name = shown(names.communities[c]) if names.communities else c + 1
            rule = f"minimum is {least[c]}" if used[c] < least[c] else f"{cap} is {most[c]}"
            raise InputError(
                f"{fault} {counted(used[c], 'seed')} in community {name}, whose {rule}"
            )
        return nodes


@dataclass(frozen=True)
class Certificate:
    """A proof of how close to optimal the seeds are, under the model and probabilities used.

    Attributes
    ----------
    lower : float
        The seeds' objective is at least this. With `robust`, the objective is their lowest share of
        a scenario's own optimum.
    upper : float
        No seeds within the same budgets and rules have a higher objective than this.
    ratio : float
        `lower / upper`: the share of the optimum that the seeds are proved to reach.
    confidence : float
        The probability that both bounds hold.
    stop : {"reached", "dual-gap", "memory", "time", "sampling", "work"}
        "reached" if the ratio that was asked for was proved, and otherwise what prevented it.
        Only robust seeds can end in "work".
    reason : str
        The same in a sentence.
    rr_sets : int
        How many reverse-reachable sets the bounds rest on.

    Examples
    --------
    >>> import imcb, networkx
    >>> proof = imcb.select(networkx.karate_club_graph(), total=2).certificate
    >>> proof.stop, proof.ratio >= 0.95, proof.confidence
    ('reached', True, 0.99)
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
    """What an algorithm returns when it has more to report than its seeds.

    Attributes
    ----------
    seeds : ndarray of int
        The chosen node numbers, best first if the algorithm chooses them one by one.
    path : ndarray or None, default None
        From continuous greedy: the expected spread F(x(t)) at t = 0, Δt, …, 1.
    certificate : Certificate or None, default None
        The proof, if the algorithm gives one.
    fewest_possible : int or None, default None
        When the fewest seeds that reach a share were asked for: no smaller set reaches it.
    in_sample : ndarray or None, default None
        Entry i is the spread of the first i seeds on the RR sets that they were chosen on, which
        overrates them. The last entry is that of all seeds.
    sets_drawn : int or None, default None
        How many RR sets the algorithm drew or was given, if it gives no certificate.

    Examples
    --------
    >>> import imcb, numpy
    >>> imcb.Solution(numpy.array([0, 33])).certificate is None
    True
    """

    seeds: np.ndarray
    path: np.ndarray | None = None
    certificate: Certificate | None = None
    fewest_possible: int | None = None
    in_sample: np.ndarray | None = None
    sets_drawn: int | None = None

    @classmethod
    def chosen_on(
        cls, sets: "RRSets", problem: Problem, seeds: np.ndarray, other_sets: int = 0
    ) -> "Solution":
        """Describe seeds that were chosen on `sets`. The fixed ones come first."""
        fixed = problem.campaign.fixed
        seeds = np.concatenate([fixed, seeds[~np.isin(seeds, fixed)]])
        start, sets_of = sets.index
        missed, gains = np.ones(len(sets), bool), [0]
        for v in seeds:
            own = sets_of[start[v] : start[v + 1]]
            gains.append(int(np.count_nonzero(missed[own])))
            missed[own] = False
        in_sample = np.cumsum(gains) * problem.campaign.worth.sum() / len(sets)
        return cls(seeds, in_sample=in_sample, sets_drawn=len(sets) + other_sets)
