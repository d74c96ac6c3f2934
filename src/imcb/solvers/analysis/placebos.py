"""Placebo seeds: sets that the team might as well have chosen, and that are as central as theirs.

Teams choose central people, and central people may adopt more with no contagion at all. Seeds
placed uniformly at random are therefore too easy to beat. We imitate the team instead. Each node
gets a score, which is a weighted sum of its centralities plus logistic noise, and a placebo takes
the highest scores of each community, as many as it had real seeds.

The weights w are set so that placebos have, on average, the real seeds' sum t of each centrality.
They minimise E[sum of the scores taken] − w·t, which is convex and whose gradient is just the
difference of those sums. For seeds that were chosen at random, w is near 0. For the most central
nodes it grows until the placebos are mostly the real seeds again, and then nothing can be tested.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.special import ndtri
from scipy.stats import rankdata

from imcb.network.graph import Graph
from imcb.solvers.matroid import Matroid
from imcb.solvers.problem import Problem

_SHORT_WALK, _LONG_WALK = 3, 256  # Counts of long walks rank the nodes as the eigenvector does.
_DAMPING = 0.85  # PageRank's usual one
_PIVOTS = 100  # Closeness is estimated from the distances to this many nodes.
_FITTING_DRAWS, _FITTING_STEPS = 32, 60


class Placebos(NamedTuple):
    """The rule by which placebo seeds are drawn."""

    matroid: Matroid
    score: np.ndarray  # each node's score before the noise
    # How many real seeds a placebo replaces, as a share of what a uniform draw would replace.
    freedom: float | None  # It is None if the budgets and rules leave no choice at all.

    @classmethod
    def like(cls, seeds: np.ndarray, problem: Problem, ranks: np.ndarray) -> "Placebos":
        """Fit the rule to the real seeds. Placebos keep the problem's budgets and campaign."""
        matroid = Matroid.for_problem(problem)
        noise = problem.rng("matching").logistic(size=(_FITTING_DRAWS, len(ranks)))
        centrality = ndtri(ranks)  # On a normal scale, the top few stand apart from the next few.
        real = centrality[seeds].sum(axis=0)

        def plans(score: np.ndarray | float) -> np.ndarray:
            return np.array([matroid.heaviest(score + row) for row in noise])

        def cost(weights: np.ndarray) -> tuple[float, np.ndarray]:
            taken = plans(centrality @ weights)
            excess = centrality[taken].sum(axis=1).mean(axis=0) - real
            luck = np.take_along_axis(noise, taken, axis=1).sum(axis=1).mean()
            # The last term is a standard normal prior. Without it, a handful of random seeds would
            # often look as if they had been picked for some mix of centralities.
            return luck + weights @ excess + weights @ weights / 2, excess + weights

        weights = np.zeros(ranks.shape[1])
        if len(weights):
            limit = {"maxfun": _FITTING_STEPS}
            weights = minimize(cost, weights, jac=True, method="L-BFGS-B", options=limit).x
        score = centrality @ weights
        fitted, uniform = (np.isin(plans(each), seeds, invert=True).sum() for each in (score, 0))
        return cls(matroid, score, fitted / uniform if uniform else None)

    def draw(self, rng: np.random.Generator) -> np.ndarray:
        return self.matroid.heaviest(self.score + rng.logistic(size=len(self.score)))


def centrality_ranks(graph: Graph, community: np.ndarray) -> np.ndarray:
    """Rank each community's nodes, between 0 and 1, with a column for each distinct centrality.

    Those are degree, short walks, long walks and PageRank, each along the arcs and against them,
    and closeness. Core numbers and betweenness follow these closely enough to need no column.
    """
    columns = []
    for arcs in (graph.incoming, graph.outgoing):
        ties = csr_array((np.ones(graph.arcs), arcs.neighbour, arcs.start), (graph.nodes,) * 2)
        walks = pagerank = np.ones(graph.nodes)
        shares = 1 / np.maximum(ties.sum(axis=0), 1)
        for length in range(1, _LONG_WALK + 1):
            walks = (walks + ties @ walks) / walks.max()
            pagerank = 1 + _DAMPING * (ties @ (shares * pagerank))
            if length == _SHORT_WALK:
                columns.append(walks)
        columns += [walks, pagerank, arcs.degree]
    columns.append(_closeness(ties))
    # Ranking by community first gives each community a run of ranks, which we move to start at 1.
    sizes, ranks = np.bincount(community), rankdata(columns, axis=1)
    ranks = rankdata(ranks + community * float(graph.nodes), axis=1)
    ranks -= (np.cumsum(sizes) - sizes)[community]
    distinct = {row.tobytes(): row for row in ranks / (sizes[community] + 1)}
    return np.column_stack(list(distinct.values()))


def _closeness(ties: csr_array) -> np.ndarray:
    """Estimate the size of each node's component over its mean distance, ignoring direction."""
    _, component = connected_components(ties, directed=False)
    sizes, members = np.bincount(component), np.argsort(component, kind="stable")
    distance = np.ones(len(component))
    for share in np.arange(_PIVOTS) / _PIVOTS:  # One search serves a pivot in every component.
        pivots = members[np.cumsum(sizes) - sizes + (share * sizes).astype(int)]
        distance += dijkstra(ties, False, pivots, unweighted=True, min_only=True)
    return sizes[component] / distance
