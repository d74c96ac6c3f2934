"""Test whether a model's chance of being reached explains who really adopted.

A node that was not a seed is taken to adopt with the chance b + (a − b)·c, where c is its chance of
being reached under the model. So b allows for adoption with no contact, and a < 1 for contact with
no adoption. Both are fitted by maximum likelihood, and nothing else is fitted.

A good fit alone shows little, since well-connected nodes are reached from any seeds and may adopt
more for other reasons. What counts is the part of c that is due to these very seeds. The test
statistic is therefore the partial correlation of c and adoption, given each node's usual chance of
being reached from random seeds. It has to pass two randomization tests:

1. It must beat the correlation for seeds that are placed at random in the same communities.
2. It must beat the correlation with outcomes that are shuffled among nodes of equal degree. The
   first test alone would be misled by seeds that were picked for their degree.

Each test compares a model with the best of all models in every draw, on a common scale, which
allows for the number of models tried (Westfall and Young, "Resampling-Based Multiple Testing",
1993). The larger of the two p-values is reported, so it is valid if either null hypothesis is true.
"""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import xlogy

from imcb.diffusion.base import BATCH, Diffusion
from imcb.solvers.analysis.alternatives import plans_at_random
from imcb.solvers.problem import Problem
from imcb.support.progress import progress, showing_progress
from imcb.support.streams import derive_seed

DRAWS = 499  # With the real seeds that makes 500, so a p-value is a multiple of 0.002.
# A random placement gets few cascades, and on a large network fewer, so as to visit about this many
# arcs. Its correlation is corrected for the noise that this leaves.
_ARCS_PER_PLACEMENT, _MOST_BATCHES = 3e6, 4
_LEAST_SIGNAL = 0.1  # That correction leaves at least this share of the variance.
_USUAL_PLANS = 40  # These estimate how likely each node is to be reached from any seeds.
_NOTHING = 1e-7  # A sum or a length below this is rounding error.
_EDGE = 1e-9  # The fitted chances keep this far from 0 and 1, where the likelihood has no slope.
_TIE = 1e-9  # Statistics that differ by less than this are equal but for rounding.


class Curve(NamedTuple):
    """The fitted chances of adopting, and the log-likelihood that they gain over one constant."""

    without_contact: float
    with_contact: float
    gain: float


class Test(NamedTuple):
    """One model's partial correlation with the outcome, and how often chance gives as much."""

    correlation: float
    p_value: float


def fit_curve(chances: np.ndarray, adopted: np.ndarray) -> Curve:
    """Fit b and a, with a ≥ b, to each node's chance of being reached and whether it adopted.

    >>> curve = fit_curve(np.repeat([0.0, 1.0], 4), np.array([0, 0, 0, 1, 0, 1, 1, 1]))
    >>> round(curve.without_contact, 3), round(curve.with_contact, 3)
    (0.25, 0.75)
    """
    rate = float(adopted.mean())
    # The likelihood is concave, and at a = b its slope in a − b has the sign of the covariance.
    if (chances - chances.mean()) @ (adopted - rate) <= _NOTHING:
        return Curve(rate, rate, 0.0)
    mixture = np.column_stack([1 - chances, chances])

    def cost(ends: np.ndarray) -> tuple[float, np.ndarray]:
        chance = mixture @ ends
        slope = (chance - adopted) / (chance * (1 - chance))
        likelihood = xlogy(adopted, chance) + xlogy(1 - adopted, 1 - chance)
        return -float(likelihood.sum()), slope @ mixture

    constant, bounds = np.full(2, rate), [(_EDGE, 1 - _EDGE)] * 2
    found = minimize(cost, constant, jac=True, method="L-BFGS-B", bounds=bounds)
    without_contact, with_contact = found.x.tolist()
    return Curve(without_contact, with_contact, max(cost(constant)[0] - float(found.fun), 0))


def randomization_tests(
    problem: Problem, models: Sequence[Diffusion], chances: np.ndarray, outcome: np.ndarray
) -> list[Test]:
    """Test each model against random seeds and against shuffled outcomes.

    Parameters
    ----------
    problem : Problem
        Its budgets are the numbers of real seeds in each community. Random ones keep its campaign.
    models : sequence of Diffusion
        The models to test.
    chances : ndarray
        A row for each model, with each node's chance of being reached from the real seeds.
    outcome : ndarray
        For each node 1 if it adopted, 0 if not, and NaN if that is unknown or it was a seed.
    """
    batches = _ARCS_PER_PLACEMENT / (BATCH * max(problem.graph.arcs, 1))
    runs, known = BATCH * int(np.clip(batches, 1, _MOST_BATCHES)), np.isfinite(outcome)
    placements = _placements(problem, models, runs)

    # The usual chances come from placements of their own, so they favour none that is tested.
    usual, times = np.zeros(chances.shape), np.zeros(len(known))
    for unseeded, reached in islice(placements, _USUAL_PLANS):
        usual, times = usual + reached * unseeded, times + unseeded
    usual /= np.maximum(times, 1)

    shuffled = [
        _partial_correlations(chances[:, known], draw, usual[:, known])
        for draw in _shuffles(problem, outcome)
    ]
    placed = shuffled[:1]  # Both tests begin with the real seeds and the real outcome.
    for unseeded, reached in placements:
        others = known & unseeded  # Seeds are left out, whether they are real or random.
        reached = reached[:, others]
        noise = (reached * (1 - reached)).sum(axis=1) / (runs - 1)
        placed.append(_partial_correlations(reached, outcome[others], usual[:, others], noise))
    p_values = np.maximum(*(_adjusted_p_values(np.array(rows)) for rows in (placed, shuffled)))
    return list(map(Test, placed[0].tolist(), p_values.tolist()))


def _placements(
    problem: Problem, models: Sequence[Diffusion], runs: int
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """For each random plan, yield a mask of the other nodes, and their chances under each model."""
    plans = plans_at_random(problem, _USUAL_PLANS + DRAWS)
    with progress("Placing seeds", len(plans), "plans") as advance:
        for number, plan in enumerate(plans):
            stream = derive_seed(problem.seed, "placement", number)
            with showing_progress(False):
                counts = [
                    model.cascades(plan, runs, stream, problem.threads)[1] for model in models
                ]
            yield ~np.isin(np.arange(problem.graph.nodes), plan), np.array(counts) / runs
            advance(1)


def _shuffles(problem: Problem, outcome: np.ndarray) -> Iterator[np.ndarray]:
    """Yield the known outcomes, and then shuffles among nodes of equal in- and out-degree."""
    known, graph, rng = np.isfinite(outcome), problem.graph, problem.rng("shuffles")
    degrees = (graph.incoming.degree * graph.nodes + graph.out_degree)[known]
    adopted, by_degree = outcome[known], np.argsort(degrees, kind="stable")
    yield adopted
    for _ in range(DRAWS):
        draw = np.empty_like(adopted)
        draw[by_degree] = adopted[np.lexsort((rng.random(len(degrees)), degrees))]
        yield draw


def _adjusted_p_values(statistics: np.ndarray) -> np.ndarray:
    """Take a row for each draw, the real one first, and a column for each model.

    A model's p-value is the share of draws in which some model stands out as far as it really does.
    """
    spread = np.maximum(statistics.std(axis=0), _TIE)
    standardised = (statistics - statistics.mean(axis=0)) / spread
    standardised[:, spread == _TIE] = 0
    return (standardised.max(axis=1)[:, None] >= standardised[0] - _TIE).mean(axis=0)


def _partial_correlations(
    chances: np.ndarray, adopted: np.ndarray, usual: np.ndarray, noise: np.ndarray | float = 0
) -> np.ndarray:
    """Correlate each row of `chances` with `adopted`, once that row of `usual` is regressed out.

    `noise` is the part of each row's sum of squares that is due to simulation error.
    """
    if not len(adopted):
        return np.zeros(len(chances))
    usual = usual - usual.mean(axis=1, keepdims=True)

    def residual(rows: np.ndarray) -> np.ndarray:
        centred = rows - rows.mean(axis=-1, keepdims=True)
        return centred - usual * _ratio((centred * usual).sum(1), (usual**2).sum(1))[:, None]

    chance, outcome = residual(chances), residual(adopted)
    squares = (chance**2).sum(axis=1)
    squares = np.maximum(squares - noise, _LEAST_SIGNAL * squares) * (outcome**2).sum(axis=1)
    return _ratio((chance * outcome).sum(axis=1), np.sqrt(squares))


def _ratio(above: np.ndarray, below: np.ndarray) -> np.ndarray:
    """Divide, but give 0 where the divisor is only rounding error."""
    return above / np.where(below > _NOTHING, below, np.inf)
