"""The field's usual baselines beyond the paper's. They look at arcs, and simulate nothing.

An arc u → v means that u can influence v. Each rule follows arcs in the direction in which it
favours nodes that influence others, not nodes that are easily influenced.
"""

import numpy as np

from imcb.network.graph import Graph, even_weights
from imcb.solvers.matroid import Matroid
from imcb.solvers.problem import Problem
from imcb.support.primitives import has_room, take_place

_DAMPING = 0.85
_SETTLED = 1e-10  # PageRank's iteration ends once a step moves less than this share of all rank.
_TIE = 1e-9  # A random amount below this breaks ties, so that the order of a file favours nobody.


def degree_discount(problem: Problem) -> np.ndarray:
    """Take nodes by out-degree, less what the seeds so far already do in their place.

    This is DegreeDiscountIC of Chen, Wang and Yang (KDD 2009), whose score on an undirected graph
    is d − 2t − (d − t)·t·p for a node with d neighbours, t of them seeds. Here d − t counts its
    arcs to nodes that are no seeds, the other t its arcs from seeds, and t·p their probabilities.
    """
    graph, matroid = problem.graph, Matroid.for_problem(problem)
    audience, from_seeds, exposure = graph.out_degree, np.zeros(graph.nodes), np.zeros(graph.nodes)
    # Besides breaking ties, this puts the fixed seeds first and rules nodes out, by being infinite.
    offset = _TIE * problem.rng("ties").random(graph.nodes)
    offset[problem.campaign.fixed] = np.inf
    score, seeds = audience + offset, np.empty(matroid.rank, np.int64)
    room = matroid.room()
    for place in range(len(seeds)):
        if not has_room(room, matroid.community[score.argmax()]):
            full = ~has_room(room, matroid.community)
            offset[full] = score[full] = -np.inf
        seeds[place] = seed = score.argmax()
        take_place(room, matroid.community[seed], 1)
        offset[seed] = -np.inf

        sources = graph.incoming.neighbour[slice(*graph.incoming.start[seed : seed + 2])]
        arcs = slice(*graph.outgoing.start[seed : seed + 2])
        targets = graph.outgoing.neighbour[arcs]
        audience[sources] -= 1
        from_seeds[targets] += 1
        exposure[targets] += graph.outgoing.weight[arcs]
        near = np.concatenate([sources, targets, [seed]])
        score[near] = audience[near] * (1 - exposure[near]) - from_seeds[near] + offset[near]
    return seeds


def highest_pagerank(problem: Problem) -> np.ndarray:
    """Take the nodes of highest PageRank on the reversed arcs."""
    ties = 1 + _TIE * problem.rng("ties").random(problem.graph.nodes)
    return Matroid.for_problem(problem).heaviest_first(reverse_pagerank(problem.graph) * ties)


def reverse_pagerank(graph: Graph) -> np.ndarray:
    """Return the PageRank of a walk from each node to one that can influence it.

    The walk picks an in-arc in proportion to its probability. It starts anew at a random node with
    the chance 0.15, and wherever it has no arc to take.
    """
    from scipy import sparse

    start, source, weight = graph.incoming
    arcs_back = sparse.csc_array((weight, source, start), (graph.nodes, graph.nodes))
    into = arcs_back.sum(axis=0)
    rank, moved = np.full(graph.nodes, 1 / graph.nodes), 1.0
    while moved > _SETTLED:
        walked = _DAMPING * (arcs_back @ (rank / np.where(into > 0, into, 1)))
        walked += (1 - walked.sum()) / graph.nodes
        rank, moved = walked, np.abs(walked - rank).sum()
    return rank


def random_friends(problem: Problem) -> np.ndarray:
    """Ask random nodes to name a random in-neighbour, and take those named until no place is left.

    A name that is repeated or does not fit is passed over. Places that nobody named could take go
    to random nodes.
    """
    graph, rng = problem.graph, problem.rng("friends")
    named = np.bincount(graph.incoming.neighbour, even_weights(graph.incoming.degree), graph.nodes)
    # If names arrive at these rates, the wait for each node's first mention is exponential.
    wait = rng.exponential(size=graph.nodes)
    return Matroid.for_problem(problem).heaviest_first(np.where(named > 0, named / wait, -wait))
