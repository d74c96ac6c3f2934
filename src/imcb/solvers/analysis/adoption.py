"""Test whether a model's chance of being reached explains who really adopted.

A node that was not a seed is taken to adopt with the chance b + (a − b)·c, where c is its chance of
being reached under the model. So b allows for adoption with no contact, and a < 1 for contact with
no adoption. Both are fitted by maximum likelihood, and nothing else is fitted.

A good fit alone shows little, since central nodes are reached from any seeds and may adopt more for
other reasons. What counts is the part of c that is due to these very seeds. The test statistic is
therefore the partial correlation of c and adoption, given each node's centralities and its usual
chance of being reached from placebo seeds. It has to pass two randomization tests:

1. It must beat the correlation for placebo seeds, which are as central as the real ones and lie in
   the same communities. This guards against neighbours who adopt alike for reasons of their own.
2. It must beat the correlation with outcomes that are shuffled among nodes of equal degree. This
   guards against seeds that were picked in a way that the placebos do not imitate.

Each test compares a model with the best of all models in every draw, on a common scale, which
allows for the number of models tried (Westfall and Young, "Resampling-Based Multiple Testing",
1993). The larger of the two p-values is reported, so it is valid if either null hypothesis is true.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import xlogy

from imcb.diffusion.base import BATCH, Diffusion
from imcb.solvers.analysis.placebos import Placebos
from imcb.solvers.problem import Problem
from imcb.support.progress import progress, showing_progress
from imcb.support.streams import derive_seed

DRAWS = 499  # With the real seeds that makes 500, so a p-value is a multiple of 0.002.
# A placebo gets few cascades, and on a large network fewer, so as to visit about this many
# arcs. Its correlation is corrected for the noise that this leaves.
_ARCS_PER_PLACEMENT, _MOST_BATCHES = 3e6, 4
_LEAST_SIGNAL = 0.1  # That correction leaves at least this share of the variance.
_USUAL_PLANS = 40  # These estimate how likely each node is to be reached from any seeds.
_NOTHING = 1e-7  # A sum or a length below this is rounding error.
_EDGE = 1e-9  # The fitted chances keep this far from 0 and 1, where the likelihood has no slope.
# A draw ties with the real seeds within this many standard deviations. A placebo beside a lone seed
# does all but as well, and must not lose every time for having one more node left out.
_TIE = 0.02


class Curve(NamedTuple):
    """The fitted chances of adopting, and the log-likelihood that they gain over one constant."""

    without_contact: float
    with_contact: float
    gain: float


class Placement(NamedTuple):
    """Where cascades from one set of placebo seeds went."""

    unseeded: np.ndarray  # a mask of the other nodes
    chances: np.ndarray  # a row for each model, with each node's chance of being reached
    runs: int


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


def placements(
    problem: Problem, models: Sequence[Diffusion], placebos: Placebos, draws: int
) -> Iterator[Placement]:
    """Simulate the placebo seeds that a test with this many draws needs."""
    batches = _ARCS_PER_PLACEMENT / (BATCH * max(problem.graph.arcs, 1))
    runs, rng = BATCH * int(np.clip(batches, 1, _MOST_BATCHES)), problem.rng("plans")
    with progress("Placing seeds", _USUAL_PLANS + draws, "plans") as advance:
        for number in range(_USUAL_PLANS + draws):
            plan, stream = placebos.draw(rng), derive_seed(problem.seed, "placement", number)
            with showing_progress(False):
                counts = [
                    model.cascades(plan, runs, stream, problem.threads)[1] for model in models
                ]
            unseeded = ~np.isin(np.arange(problem.graph.nodes), plan)
            yield Placement(unseeded, np.array(counts) / runs, runs)
            advance(1)


def randomization_tests(
    problem: Problem,
    placed: Iterable[Placement],
    ranks: np.ndarray,
    chances: np.ndarray,
    outcomes: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """Test each model against placebo seeds and against shuffled outcomes.

    Parameters
    ----------
    problem : Problem
        It gives the graph and the random seed.
    placed : iterable of Placement
        The placebo seeds, from `placements`. There are as many shuffles as it has draws.
    ranks : ndarray
        A row for each node, with its centralities.
    chances : ndarray
        A row for each model, with each node's chance of being reached from the real seeds.
    outcomes : ndarray
        For each node 1 if it adopted, 0 if not, and NaN if that is unknown or it was a seed. A
        pilot has one such row. Made-up outcomes, which measure the test, can be many rows at once.

    Returns
    -------
    correlations, p_values : ndarray
        Each has a row for each model and a column for each outcome.
    """
    placed, known = iter(placed), np.isfinite(outcomes).all(axis=0)

    # The usual chances come from placements of their own, so they favour none that is tested.
    usual, times = np.zeros(chances.shape), np.zeros(len(known))
    for unseeded, reached, _ in islice(placed, _USUAL_PLANS):
        usual, times = usual + reached * unseeded, times + unseeded
    usual /= np.maximum(times, 1)

    adopted, correlate = outcomes[:, known], _correlator(chances, usual, ranks, known)
    real, by_placebo = correlate(adopted), []
    for unseeded, reached, runs in placed:
        others = known & unseeded  # Seeds are left out, whether they are real or placebos.
        by_placebo.append(_correlator(reached, usual, ranks, others, runs)(outcomes[:, others]))
    orders = islice(_shuffles(problem, known), len(by_placebo))
    by_shuffle = [correlate(adopted[:, order]) for order in orders]
    p_values = [_adjusted_p_values(np.array([real, *draws])) for draws in (by_placebo, by_shuffle)]
    return real, np.maximum(*p_values)


def _shuffles(problem: Problem, known: np.ndarray) -> Iterator[np.ndarray]:
    """Yield orders of the known nodes that exchange only nodes of equal in- and out-degree."""
    graph, rng = problem.graph, problem.rng("shuffles")
    degrees = (graph.incoming.degree * graph.nodes + graph.out_degree)[known]
    place = np.argsort(np.argsort(degrees, kind="stable"))
    while True:
        yield np.lexsort((rng.random(len(degrees)), degrees))[place]


def _adjusted_p_values(statistics: np.ndarray) -> np.ndarray:
    """Take statistics by draw, the real one first, then by model, and then perhaps by outcome.

    A model's p-value is the share of draws in which some model stands out as far as it really does.
    """
    standardised = _ratio(statistics - statistics.mean(axis=0), statistics.std(axis=0))
    return (standardised.max(axis=1)[:, None] >= standardised[0] - _TIE).mean(axis=0)


def _correlator(
    chances: np.ndarray, usual: np.ndarray, ranks: np.ndarray, among: np.ndarray, runs: int = 0
) -> Callable[[np.ndarray], np.ndarray]:
    """Return a function from the outcomes of the nodes `among` to their partial correlations.

    The `ranks` are regressed out of everything, and each row of `usual` out of its own model. If
    the chances rest on few `runs`, the correlations are corrected for the simulation error.
    """
    chances, usual = chances[:, among], usual[:, among]
    given = np.column_stack([np.ones(among.sum()), ranks[among]])
    fitting = np.linalg.pinv(given.T @ given, _NOTHING, hermitian=True) @ given.T

    def residual(rows: np.ndarray) -> np.ndarray:
        return rows - (given @ (fitting @ rows.T)).T

    usual = residual(usual)
    usual = _ratio(usual, np.linalg.norm(usual, axis=1, keepdims=True))
    own = residual(chances)
    own -= usual * (own * usual).sum(axis=1, keepdims=True)
    squares = (own**2).sum(axis=1)
    if runs:
        noise = (chances * (1 - chances)).sum(axis=1) / (runs - 1)
        squares = np.maximum(squares - noise, _LEAST_SIGNAL * squares)

    def correlate(adopted: np.ndarray) -> np.ndarray:
        adopted = residual(adopted)
        unexplained = np.maximum((adopted**2).sum(axis=1) - (usual @ adopted.T) ** 2, 0)
        return _ratio(own @ adopted.T, np.sqrt(squares[:, None] * unexplained))

    return correlate


def _ratio(above: np.ndarray, below: np.ndarray) -> np.ndarray:
    """Divide, but give 0 where the divisor is only rounding error."""
    return above / np.where(below > _NOTHING, below, np.inf)
