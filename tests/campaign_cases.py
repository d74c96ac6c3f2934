"""Campaigns on tiny graphs, with exact answers from every live-arc graph. No kernel is used."""

import itertools
import math
from functools import cache

import numpy as np
from enumeration import MODELS, _triggering_sets, graph_of, random_arcs, random_limits

from imcb.diffusion.campaign import Campaign
from imcb.diffusion.models import prepare
from imcb.solvers.problem import Limits

NODES = 6
RULES = ("eligible", "fixed", "accept", "values", "steps")


def _extreme(rng, arcs, model):
    arcs = {arc: rng.choice([0.01, 0.03, 0.5, 0.99, 1]) for arc in arcs}
    into = np.bincount([v for _, v in arcs], list(arcs.values()), NODES)
    return {(u, v): w / max(1, into[v] * (model == "lt")) for (u, v), w in arcs.items()}


def _within(seeds, community, least, most):
    used = np.bincount(community[seeds], minlength=len(most))
    return ((least <= used) & (used <= most)).all()


class Case:
    """`rules` names the rules to draw at random, or is a dict of them.

    A `harsh` case has values that differ a thousandfold, and chances near 0 and 1.
    """

    def __init__(self, seed, model, rules=RULES, arcs=None, *, harsh=False):
        rng = np.random.default_rng(seed)
        self.model, self.arcs = model, arcs or random_arcs(rng, NODES, 9, model)
        every = {
            "eligible": rng.permutation(NODES) < 4,
            "fixed": rng.choice(NODES, 1),
            "accept": rng.permutation([0, 0.2, 0.5, 0.7, 0.9, 1]),
            "values": rng.permutation([0, 0.5, 1, 1, 2, 7]),
            "steps": int(rng.choice([0, 1, 1, 1, 2])),
        }
        if harsh:
            every["values"] = rng.permutation([0, 0.01, 1, 1, 30, 1000])
            every["accept"] = rng.permutation([0, 0.02, 0.5, 0.99, 1, 1])
            self.arcs = arcs or _extreme(rng, self.arcs, model)
        self.rules = rules if isinstance(rules, dict) else {name: every[name] for name in rules}
        self.fixed = set(self.rules.get("fixed", ()))
        self.values = self.rules.get("values", np.ones(NODES))
        plain = prepare(graph_of(NODES, self.arcs), MODELS[model])
        self.diffusion = plain.under(Campaign(NODES, **self.rules))
        self._reached = cache(self._reached)

    def _reached(self, starters):
        choices = []
        for node in range(NODES):
            weights = {u: w for (u, v), w in self.arcs.items() if v == node}
            options = _triggering_sets(weights, self.model) if weights else [((), 1.0)]
            choices.append([option for option in options if option[1] > 1e-14])
        chances = np.zeros(NODES)
        for world in itertools.product(*choices):
            active = set(starters)
            for _ in range(self.rules.get("steps", NODES)):
                active |= {v for v, (heard, _) in enumerate(world) if active.intersection(heard)}
            chances[list(active)] += math.prod(p for _, p in world)
        return chances

    def chances(self, seeds):
        """Of each node being reached."""
        asked, accept = sorted(set(seeds) - self.fixed), self.rules.get("accept", np.ones(NODES))
        chances = np.zeros(NODES)
        for answers in itertools.product([False, True], repeat=len(asked)):
            if likelihood := np.where(answers, accept[asked], 1 - accept[asked]).prod():
                takers = self.fixed | set(itertools.compress(asked, answers))
                chances += likelihood * self._reached(frozenset(takers))
        return chances

    def value(self, seeds):
        return self.chances(seeds) @ self.values

    def lowest(self, seeds, groups):
        """The lowest coverage of a group that has any value. A node in group −1 is in none."""
        reached = self.chances(seeds) * self.values
        valued = set(groups[(groups >= 0) & (self.values > 0)])
        return min(reached[groups == g].sum() / self.values[groups == g].sum() for g in valued)

    def plans(self, community, budgets, limits=None):
        """Every seed set that keeps the rules."""
        free = set(np.flatnonzero(self.rules.get("eligible", np.ones(NODES)))) - self.fixed
        for size in range(len(free) + 1):
            for chosen in itertools.combinations(free, size):
                seeds = sorted({*chosen, *self.fixed})
                if _within(seeds, community, 0, budgets) and (
                    not limits or _within(seeds, *limits)
                ):
                    yield seeds

    def random_limits(self, rng):
        """Limits that the rules let some seeds meet, and a total for them."""
        while True:
            community = rng.permutation([0, 0, 0, 1, 1, 2]).astype(np.int32)
            *bounds, total = random_limits(rng, community)
            limits = Limits(community, *bounds)
            if total and any(self.plans(0 * community, [total], limits)):
                return limits, total
