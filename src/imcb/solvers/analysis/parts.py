"""An objective as the lowest of some spreads, and samples of RR sets for them.

The spread and the mean coverage each have one such part. The lowest coverage has one for each
community, and the lowest share of an optimum has one for each scenario.
"""

import math
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from imcb.diffusion.base import BATCH, Diffusion
from imcb.diffusion.campaign import Campaign
from imcb.solvers.certified.sample import draw_sample
from imcb.solvers.coverage import Cover
from imcb.solvers.problem import Problem
from imcb.solvers.settings import Settings
from imcb.support.streams import derive_seed

# One sample for each part holds at most this many members and sets in all.
_MOST_ENTRIES, _MOST_SETS = 30_000_000, 1_000_000
_FEWEST_BATCHES = 16
# A set that holds two seeds is lost by neither. Following it a little further helps to rank them.
_CUT_AT_SEEDS = 4


class Part(NamedTuple):
    """A quantity that is `scale` times the chance that the seeds meet an RR set of `diffusion`."""

    diffusion: Diffusion
    scale: float
    value: float  # what the seeds under analysis were scored at


class Sampler:
    """Draws RR sets for parts, under which a fixed seed can drop out like any other."""

    def __init__(self, problem: Problem, seeds: np.ndarray, parts: int) -> None:
        self._problem, self._seeds, self._parts = problem, seeds, parts
        self._unfixed = cache(_without_fixed_seeds)

    def draw(self, part: Part, *purpose: str | int) -> Cover:
        """Return a sample of its own for each `purpose`."""
        problem, model = self._problem, part.diffusion
        model = model.under(self._unfixed(model.campaign), model.roots)
        cut = model.cut_at(self._seeds, _CUT_AT_SEEDS)
        probe, _ = model.sample_cut(BATCH, problem.seed, problem.threads, cut)
        batches = min(_MOST_ENTRIES // max(len(probe.members), 1), _MOST_SETS // BATCH)
        sets = BATCH * max(_FEWEST_BATCHES, batches // self._parts)
        # The limits on a proof's memory and time do not apply here.
        unlimited = replace(problem, diffusion=model, settings=Settings())
        return draw_sample(
            unlimited, sets, derive_seed(problem.seed, *purpose), cut, math.inf
        ).cover


def _without_fixed_seeds(rules: Campaign) -> Campaign:
    return Campaign(rules.nodes, accept=rules.chance, values=rules.values, steps=rules.steps)
