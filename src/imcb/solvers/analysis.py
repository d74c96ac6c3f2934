"""What a planner asks about a seed set. No number comes from a sample that made the choice."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from imcb.diffusion.base import BATCH
from imcb.diffusion.campaign import Campaign
from imcb.diffusion.scoring import Score, score
from imcb.solvers.certified.sample import draw_sample
from imcb.solvers.coverage import Cover
from imcb.solvers.paper.matroid import Matroid
from imcb.solvers.paper.rr_greedy import lazy_greedy
from imcb.solvers.problem import Problem
from imcb.solvers.registry import solve
from imcb.support.streams import derive_seed

_ENTRIES, _SETS = 30_000_000, 1_000_000  # at most, in each of two samples
_CUT_AT_SEEDS = 4  # a set that holds two seeds is lost by neither; more serve to rank the seeds
_CURVE_POINTS, _RANDOM_PLANS = 16, 40


class DropOut(NamedTuple):
    loss: float
    loss_se: float
    stand_in: int | None  # None if no other node of its budget could help
    net_loss: float  # what is still lost with the stand-in


class Mean(NamedTuple):
    value: float
    se: float


class Analysis:
    """All amounts are nodes, or summed values. `runs` cascades scored the seeds themselves."""

    def __init__(self, problem: Problem, seeds: np.ndarray, runs: int) -> None:
        self._problem, self._seeds, self._runs = problem, seeds, runs
        rules = problem.campaign
        # Here a fixed seed is a seed like any other, which can drop out.
        loose = Campaign(rules.nodes, accept=rules.chance, values=rules.values, steps=rules.steps)
        diffusion = problem.diffusion.under(loose)
        cut = diffusion.cut_at(seeds, _CUT_AT_SEEDS)
        entries = len(diffusion.sample_cut(BATCH, problem.seed, problem.threads, cut)[0].members)
        self._sets = BATCH * max(16, min(_ENTRIES // max(entries, 1), _SETS // BATCH))
        roomy = replace(problem, diffusion=diffusion, settings=type(problem.settings)())
        self._choosing, self._measuring = (
            draw_sample(roomy, self._sets, derive_seed(problem.seed, use), cut, math.inf).cover
            for use in ("choosing", "measuring")
        )
        self._spare = rules.chance > 0
        self._spare[seeds] = False

    def drop_outs(self) -> list[DropOut]:
        """For each seed. A stand-in comes from the seed's own budget."""
        community = self._problem.community
        gain, shared, _ = _without_each(self._choosing, self._seeds)
        gain[~self._spare] = -np.inf
        leaders = Matroid.of(community, np.ones(len(self._problem.budgets))).heaviest(gain)
        leader_of = dict(zip(community[leaders], leaders, strict=True))
        fresh_gain, fresh_shared, losses = _without_each(self._measuring, self._seeds)
        unit, found = self._problem.campaign.worth.sum() / self._sets, []
        for place, (seed, lost) in enumerate(zip(self._seeds, losses, strict=True)):
            row = slice(*shared.indptr[place : place + 2])
            nodes = np.append(shared.indices[row], leader_of[community[seed]])
            gains = gain[nodes] + np.append(shared.data[row], 0)
            gains[community[nodes] != community[seed]] = 0
            best = int(nodes[gains.argmax()]) if gains.max() > 0 else None
            regained = 0 if best is None else fresh_gain[best] + fresh_shared[place, best]
            error = math.sqrt(lost * (1 - lost / self._sets))
            found.append(DropOut(unit * lost, unit * error, best, unit * (lost - regained)))
        return found

    def curve(self) -> dict[int, Mean]:
        """By number of seeds: the strongest of these, and then as many again from anywhere."""
        cover, fixed = self._choosing, self._problem.campaign.fixed
        own = np.isin(np.arange(cover.nodes), np.setdiff1d(self._seeds, fixed))
        order = np.concatenate([fixed, _greedy(cover, fixed, own, len(self._seeds))])
        order = np.concatenate([order, _greedy(cover, order, self._spare, max(len(order), 4))])
        counts = np.linspace(max(len(fixed), 1), len(order), _CURVE_POINTS).round().astype(int)
        return {
            count: Mean(scored.value, scored.value_se)
            for count in np.unique(counts).tolist()
            for scored in [self._scored(order[:count], 5, "curve")]
        }

    def baselines(self) -> dict[str, Mean]:
        """Choosing by degree, and the mean of many choices at random, under the same rules."""
        problem = self._problem
        degree = self._scored(solve("degree", problem).seeds, 1, "degree")
        values = [
            self._scored(solve("random", replace(problem, seed=draw)).seeds, 40, draw).value
            for draw in problem.rng("plans").integers(2**62, size=_RANDOM_PLANS).tolist()
        ]
        error = float(np.std(values, ddof=1)) / math.sqrt(len(values))
        return {
            "degree": Mean(degree.value, degree.value_se),
            "random": Mean(float(np.mean(values)), error),
        }

    def _scored(self, seeds: np.ndarray, fewer: int, purpose: str | int) -> Score:
        problem, runs = self._problem, max(self._runs // fewer, 8)
        everyone, stream = np.zeros_like(problem.community), derive_seed(problem.seed, purpose)
        return score(problem.diffusion, seeds, everyone, runs, stream, problem.threads)


def _without_each(cover: Cover, seeds: np.ndarray) -> tuple[np.ndarray, csr_array, np.ndarray]:
    """Weights: uncovered around each node, shared by a node with one seed alone, and lost."""
    hits = cover.hits(seeds)
    lists = np.ones(len(cover.members)), cover.members.view(np.int32), cover.start.view(np.int64)
    holds = csr_array(lists, (len(hits), cover.nodes))[hits == 1]
    alone = csr_array(holds[:, seeds].T * cover.weight[hits == 1])
    return cover.node_sums(cover.weight * (hits == 0)), alone @ holds, alone.sum(axis=1)


def _greedy(cover: Cover, given: np.ndarray, among: np.ndarray, count: int) -> np.ndarray:
    left = cover._replace(weight=cover.weight * (cover.hits(given) == 0))
    return lazy_greedy(left, Matroid.of(among.astype(np.int32), np.array([0, count])))
