"""Greedy modularity maximization: Clauset, Newman and Moore, Phys. Rev. E 70, 066111 (2004)."""

import heapq

import numpy as np

from imcb.network.graph import Graph


def cnm(graph: Graph) -> np.ndarray:
    """Return a number for each node, which the nodes of one community share.

    The paper's tables depend on how NetworkX breaks ties, so this rounds every gain as it does and
    merges the lowest-numbered of equal pairs. It differs in keeping one heap, updated lazily.
    """
    pairs = graph.pairs()
    unit = 1 / len(pairs)
    share = (np.bincount(pairs.ravel(), minlength=graph.nodes) * unit * 0.5).tolist()
    gain: list[dict[int, float]] = [{} for _ in share]
    heap = []  # for each pair of neighbours, at least one entry that does not understate its gain
    for u, v in pairs.tolist():
        gain[u][v] = gain[v][u] = unit - 2 * (share[u] * share[v])
        heap.append((-gain[u][v], u, v))
    heapq.heapify(heap)

    merges = []
    while heap and heap[0][0] <= 0:
        loss, u, v = heapq.heappop(heap)
        if v not in gain[u]:
            continue
        if gain[u][v] != -loss:
            heapq.heappush(heap, (-gain[u][v], u, v))
            continue
        of_u, of_v, gain[u] = gain[u], gain[v], {}
        del of_u[v], of_v[u]
        for w in of_v.keys() - of_u.keys():
            of_v[w] = gain[w][v] = of_v[w] - 2 * (share[u] * share[w])
        for w, with_u in of_u.items():
            of_v[w] = gain[w][v] = with_u + of_v.get(w, -2 * (share[v] * share[w]))
            del gain[w][u]
            if of_v[w] >= 0:
                heapq.heappush(heap, (-of_v[w], min(v, w), max(v, w)))
        share[v] += share[u]
        merges.append((u, v))

    groups = np.arange(graph.nodes)
    for u, v in reversed(merges):
        groups[u] = groups[v]
    return groups
