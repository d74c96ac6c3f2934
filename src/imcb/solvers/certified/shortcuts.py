"""Decide how the rounds of `certified` save work when RR sets are large.

A large set is nearly always covered by good seeds, so it may be cut short and counted as covered.
That loosens the upper bound by little. A set is cut either once it holds a few of the best seeds so
far, or at a certain size, which is cheaper still. Where the model allows it, whole live-edge graphs
also suggest seeds, and the sets are then needed mostly for the bound.

No choice made here bears on whether the certificate holds.
"""

import math

import numpy as np

from imcb.diffusion.base import UNCUT
from imcb.solvers.certified.improving import improve_by_swaps
from imcb.solvers.certified.proof import Proof, Round
from imcb.solvers.coverage import Cover
from imcb.solvers.lazy_greedy import lazy_greedy
from imcb.support.streams import derive_seed

# Each shortcut begins at a certain mean size of the sets. Lone sets that are skipped count as 0.
_SUGGEST_FROM_SIZE = 8
_CUT_FROM_SIZE = 24
_LIMIT_FROM_SIZE = 100

_COMPONENT_WORK = 2_750_000  # for all live-edge graphs together, in units of one live edge
_NODE_WORK = 0.25  # the work for each node of such a graph
_FEWEST_GRAPHS = 16
_CUT_AT_SEEDS = 3  # a set stops once it holds this many seeds
_LIMIT_FACTOR = 5  # the first size limit is this multiple of the square root of the mean size
_LOWEST_LIMIT = 8
# A lower size limit may loosen the bound by this share of the shortfall that the ratio allows. The
# search sees little of the sets that are cut, so the share is small unless suggested seeds lead.
_LOOSENING, _LOOSENING_WITH_SUGGESTION = 0.03, 0.1
_MOST_ALLOWED = 0.05  # a lower ratio loosens no further, so that the seeds do not suffer
_UNSEEN_SETS = 3  # a sample may have missed this many sets of a kind by chance


class Shortcuts:
    """The `cut` and the size limit `largest` for the next round of a proof.

    `allowed` is the shortfall that the ratio allows. A `largest` of 0 means no limit.
    """

    def __init__(self, proof: Proof, allowed: float) -> None:
        self._proof, self.allowed = proof, allowed
        self.cut, self.largest = UNCUT, 0
        self._first_limit = 0
        self._suggested: list[np.ndarray] | None = None
        self._loosened = 0.0  # the share that lowering the size limit has added to the bound
        self._retreating = False  # whether the cut has been suspected of spoiling the bound

    @property
    def suggestion_leads(self) -> bool:
        """Whether the suggested seeds are unbeaten, so that the sets serve only for the bound."""
        return any(
            seeds is rival for seeds in self._suggested or [] for rival in self._proof.rivals
        )

    def begin(self, mean_size: float) -> None:
        """Take up the shortcuts that suit uncut sets of this size."""
        proof = self._proof
        size = mean_size * proof.network.mass / proof.network.total
        if size > _SUGGEST_FROM_SIZE and self._suggested is None:
            self._suggested = suggest(proof)
            proof.rivals += self._suggested
        # The search favours the seeds that sets were cut at, so those must be good ones already.
        for seeds in [proof.best.seeds] if proof.best else self._suggested or []:
            if size > _LIMIT_FROM_SIZE:
                self.largest = self._first_limit = int(_LIMIT_FACTOR * math.sqrt(size))
            if size > _CUT_FROM_SIZE:
                self._cut_at(seeds)

    def learn_from(self, last: Round) -> None:
        """Cut at the last round's seeds, and at the lowest size that its sample shows is safe."""
        if not (self._retreating or self.cut.limit):
            self.begin(last.mean_size)
        if not self._retreating and (self.largest or self.suggestion_leads):
            self._lower_limit(last)
        if self.cut.limit or self.largest:
            self._cut_at(last.seeds)

    def retreat(self) -> None:
        """Cut less from now on, in case that is what keeps the bound too high."""
        self._retreating = True
        if self.largest < self._first_limit:
            self.largest = self._first_limit
        else:
            self.cut, self.largest, self._first_limit = UNCUT, 0, 0

    def _lower_limit(self, last: Round) -> None:
        """Take the lowest size limit at which all limits so far loosen the bound by little."""
        share = _LOOSENING_WITH_SUGGESTION if self.suggestion_leads else _LOOSENING
        share = share * min(self.allowed, _MOST_ALLOWED) - self._loosened
        loosening = np.append(last.loosening, np.zeros(_LOWEST_LIMIT + 1))  # no set was larger
        harmless = np.flatnonzero(loosening <= share * last.covered - _UNSEEN_SETS)
        harmless = harmless[harmless >= _LOWEST_LIMIT]
        if len(harmless) and harmless[0] < (self.largest or math.inf):
            self.largest = int(harmless[0])
            self._loosened += loosening[self.largest] / last.covered

    def _cut_at(self, seeds: np.ndarray) -> None:
        self.cut = self._proof.problem.diffusion.cut_at(seeds, _CUT_AT_SEEDS)


def suggest(proof: Proof) -> list[np.ndarray]:
    """Return the best seeds on the components of whole live-edge graphs, if the model has any."""
    problem = proof.problem
    each = _NODE_WORK * problem.graph.nodes + problem.graph.incoming.weight.sum() / 2
    graphs = max(_FEWEST_GRAPHS, int(_COMPONENT_WORK / each))
    stream = derive_seed(problem.seed, "components")
    if not (found := problem.diffusion.live_components(graphs, stream, problem.threads)):
        return []
    cover = Cover.of(found.sets, problem.threads, found.weight)
    return [improve_by_swaps(cover, proof.matroid, lazy_greedy(cover, proof.matroid))]
