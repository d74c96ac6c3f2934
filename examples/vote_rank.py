"""An algorithm in Python: NetworkX's VoteRank (Zhang et al., Scientific Reports 2016)."""

import networkx

from imcb import Problem


def vote_rank(problem: Problem, directed: bool) -> list[int]:
    """Return the nodes that VoteRank elects. The keyword comes from the entry's `parameters`."""
    graph = networkx.DiGraph() if directed else networkx.Graph()
    graph.add_nodes_from(range(problem.graph.nodes))
    arcs = problem.graph.outgoing
    graph.add_edges_from(zip(arcs.owner.tolist(), arcs.neighbour.tolist(), strict=True))
    return networkx.voterank(graph, int(problem.budgets.sum()))
