"""Exact answers on tiny graphs, by listing every live-arc graph. No kernel is used."""

import itertools
import math
from collections import Counter

import numba
import numpy as np
from scipy import stats

from imcb.diffusion.triggering import TriggeringModel
from imcb.network.graph import Graph


def all_or_first(node, sources, weights, rng):
    """A triggering model that is neither IC nor LT: the arcs into a node are correlated."""
    draw = rng.random()
    return sources[: len(sources) if draw < 0.25 else 1 if draw < 0.6 else 0]


MODELS = {
    "ic": "ic",
    "lt": "lt",
    "python": TriggeringModel(all_or_first),
    "compiled": TriggeringModel(numba.njit(all_or_first)),
}


def graph_of(nodes, arcs):
    """`arcs` is {(source, target): weight}."""
    ends = np.array(list(arcs), np.int64).reshape(-1, 2)
    return Graph.from_arcs(nodes, ends[:, 0], ends[:, 1], np.array(list(arcs.values())))


def random_arcs(rng, nodes, count, model):
    pairs = list(itertools.permutations(range(nodes), 2))
    arcs = {
        pairs[i]: rng.choice([0.0, 1.0, *rng.random(6)])
        for i in rng.choice(len(pairs), count, replace=False)
    }
    if model == "lt":
        into = [sum(w for (_, v), w in arcs.items() if v == node) for node in range(nodes)]
        arcs = {(u, v): w / max(1, into[v]) for (u, v), w in arcs.items()}
    return arcs


def _triggering_sets(weights, model):
    """[(set, probability)] for a node whose in-arcs are {source: weight}."""
    sources = sorted(weights)
    if model == "ic":
        return [
            (chosen, math.prod(w if u in chosen else 1 - w for u, w in weights.items()))
            for size in range(len(sources) + 1)
            for chosen in itertools.combinations(sources, size)
        ]
    if model == "lt":
        return [((u,), w) for u, w in weights.items()] + [((), 1 - sum(weights.values()))]
    return [(sources, 0.25), (sources[:1], 0.35), ((), 0.4)]


class Exact:
    def __init__(self, nodes, arcs, model):
        self.nodes = nodes
        choices = []
        for node in range(nodes):
            weights = {u: w for (u, v), w in arcs.items() if v == node}
            options = _triggering_sets(weights, model) if weights else [((), 1.0)]
            choices.append([option for option in options if option[1] > 1e-14])
        # Each world is the set of nodes that reach each node, with its probability.
        self.worlds = Counter()
        for world in itertools.product(*choices):
            reaching = [{node} for node in range(nodes)]
            for _ in range(nodes):
                for node, (chosen, _) in enumerate(world):
                    reaching[node].update(*(reaching[u] for u in chosen))
            self.worlds[tuple(map(frozenset, reaching))] += math.prod(p for _, p in world)
        self.rr_sets = Counter()
        for reaching, chance in self.worlds.items():
            for root, members in enumerate(reaching):
                self.rr_sets[root, members] += chance / nodes

    def activation(self, seeds):
        chances = np.zeros(self.nodes)
        for (root, members), chance in self.rr_sets.items():
            chances[root] += self.nodes * chance * (not members.isdisjoint(seeds))
        return chances

    def spread(self, seeds):
        return self.activation(seeds).sum()

    def sizes(self, seeds):
        """The distribution of a cascade's size."""
        sizes = Counter()
        for reaching, chance in self.worlds.items():
            sizes[sum(not members.isdisjoint(seeds) for members in reaching)] += chance
        return sizes


def feasible_sets(community, budgets):
    """Every seed set that fills the budgets."""
    groups = [
        itertools.combinations(np.flatnonzero(community == c).tolist(), k)
        for c, k in enumerate(budgets)
    ]
    return [sum(parts, ()) for parts in itertools.product(*groups)]


def random_limits(rng, community):
    """The fewest and most seeds of each community, and a total that they allow."""
    sizes = np.bincount(community)
    least = rng.integers(np.minimum(sizes, 1 + len(community) // 8) + 1)
    most = np.minimum(least + rng.integers(4, size=len(sizes)), sizes)
    return least, most, int(least.sum() + rng.binomial((most - least).sum(), 0.5))


def assert_frequencies(counts, chances, trials):
    """Exact two-sided binomial tests that a correct sampler fails once in a million calls."""
    counts, chances = np.asarray(counts), np.clip(chances, 0, 1)
    tail = np.minimum(
        stats.binom.cdf(counts, trials, chances), stats.binom.sf(counts - 1, trials, chances)
    )
    assert tail.min() > 5e-7 / len(counts), (counts / trials, chances)


def assert_distribution(outcomes, distribution):
    seen = Counter(outcomes)
    assert set(seen) <= set(distribution)
    chances = list(distribution.values())
    assert_frequencies([seen[outcome] for outcome in distribution], chances, seen.total())
