"""A seeded benchmark graph: heavy-tailed degrees around planted communities."""

import numpy as np

_DEGREE_EXPONENT = 2.5  # P(degree = d) falls like d to the minus this
_INSIDE = 0.8  # share of arcs drawn within a community


def planted_graph(
    nodes: int, arcs: int, seed: int, groups: int = 0
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the sources and targets of exactly `arcs` distinct arcs, and each node's community.

    A degree-corrected block model with `groups` communities of unequal size, or about √nodes / 10.
    A node's in- and out-degree follow one Pareto weight, every node has an arc, and node numbers
    are shuffled, so that no locality in memory flatters a benchmark.

    >>> sources, targets, community = planted_graph(100, 500, seed=1)
    >>> len(set(zip(sources, targets))), bool((sources != targets).all())
    (500, True)
    """
    if not 1 < nodes <= arcs <= nodes * (nodes - 1) // 4:
        raise ValueError("a planted graph needs an arc per node, and must be sparse")
    rng = np.random.default_rng(seed)
    groups = groups or max(2, round(nodes**0.5 / 10))
    shares = 1 / np.sqrt(np.arange(1, groups + 1))
    community = np.sort(rng.choice(groups, nodes, p=shares / shares.sum()))
    weight = np.minimum(1 + rng.pareto(_DEGREE_EXPONENT - 1, nodes), np.sqrt(nodes))
    line = np.concatenate([[0], np.cumsum(weight)])
    borders = line[np.searchsorted(community, np.arange(groups + 1))]

    def node_at(position: np.ndarray) -> np.ndarray:
        return np.minimum(np.searchsorted(line, position, side="right") - 1, nodes - 1)

    def arcs_into(targets: np.ndarray) -> np.ndarray:
        inside = rng.random(len(targets)) < _INSIDE
        low = np.where(inside, borders[community[targets]], 0)
        high = np.where(inside, borders[community[targets] + 1], line[-1])
        sources = node_at(rng.uniform(low, high))
        sources = np.where(sources == targets, (sources + 1) % nodes, sources)
        return targets * nodes + sources

    keys = arcs_into(np.arange(nodes))
    while len(keys) < arcs:
        targets = node_at(np.sort(rng.uniform(0, line[-1], arcs - len(keys))))
        keys = np.sort(np.concatenate([keys, arcs_into(targets)]))
        keys = keys[np.append(True, keys[1:] != keys[:-1])]
    number = rng.permutation(nodes).astype(np.int32)
    targets, sources = np.divmod(rng.permutation(keys), nodes)
    return number[sources], number[targets], community[np.argsort(number)].astype(np.int32)
