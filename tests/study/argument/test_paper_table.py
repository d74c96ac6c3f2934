"""docs/paper.md, and those statements of the paper that no solver's test covers."""

import itertools
import math
import pkgutil
import re
from pathlib import Path

import numpy as np
import pytest
from enumeration import MODELS, Exact, graph_of, random_arcs
from made_up_study import claims_of, own_data
from scipy.stats import binom

from imcb.diffusion.models import prepare
from imcb.solvers.coverage import Cover
from imcb.solvers.paper.continuous_greedy import multilinear
from imcb.solvers.settings import Settings

ROOT = Path(__file__).parents[3]
PAGE = (ROOT / "docs/paper.md").read_text("utf-8")
TABLE = [line.split("|")[1:-1] for line in PAGE.splitlines() if line.startswith("| ")][1:]
NODES = 5
SUBSETS = [{*nodes} for k in range(NODES + 1) for nodes in itertools.combinations(range(NODES), k)]


def names(cell):
    found = re.findall(r"`([^`]+)`", cell)
    assert found
    return found


def test_the_table_has_every_numbered_part_of_the_paper_once():
    counts = {"Algorithm": 7, "Theorem": 4, "Lemma": 3, "Example": 2}
    listed = re.findall(r"[A-Z][a-z]+ \d\b", " ".join(part for part, _, _ in TABLE))
    every = [f"{kind} {n + 1}" for kind, count in counts.items() for n in range(count)]
    assert sorted(listed) == sorted(every)


def test_the_tables_code_tests_and_claims_exist(tmp_path):
    sources = "\n".join(path.read_text("utf-8") for path in ROOT.glob("tests/**/test_*.py"))
    checks = {*re.findall(r"^def (test_\w+)", sources, re.MULTILINE)}
    checks |= {*claims_of(tmp_path, [own_data()], algorithms=["degree"])}
    for _, code, checked_by in TABLE:
        for name in names(code):
            pkgutil.resolve_name(name if name.startswith("imcb.") else f"imcb.solvers.paper.{name}")
        assert {*names(checked_by)} <= checks


def small_case(model):
    arcs = random_arcs(np.random.default_rng(3), NODES, 9, model)
    return prepare(graph_of(NODES, arcs), MODELS[model]), Exact(NODES, arcs, model)


@pytest.mark.parametrize("model", ["ic", "lt"])
def test_theorem_1_spread_is_monotone_and_submodular(model):
    """The samplers are tested to draw from the very distribution that is enumerated here."""
    _, exact = small_case(model)
    spread = {frozenset(seeds): exact.spread(seeds) for seeds in SUBSETS}
    falls = []
    for fewer, more, node in itertools.product(spread, spread, range(NODES)):
        if fewer <= more:
            early, late = (spread[seeds | {node}] - spread[seeds] for seeds in (fewer, more))
            assert early + 1e-12 >= late >= -1e-12
            falls.append(node not in more and early > late + 0.01)
    assert any(falls)


@pytest.mark.parametrize("model", ["ic", "lt"])
def test_theorem_3_rr_sets_give_the_mean_spread_of_random_seeds(model):
    (diffusion, exact), x, sets = small_case(model), np.array([0.1, 0.5, 0, 0.3, 0.2]), 200_000
    chances = (math.prod(x[v] if v in s else 1 - x[v] for v in range(NODES)) for s in SUBSETS)
    mean = sum(chance * exact.spread(s) for chance, s in zip(chances, SUBSETS, strict=True))
    estimate = NODES * multilinear(Cover.of(diffusion.sample(sets, 1, 1), 1), x) / sets
    assert estimate == pytest.approx(mean, abs=4 * NODES * 0.5 / math.sqrt(sets))


@pytest.mark.parametrize(("epsilon", "odds"), [(0.01, 10), (0.2, 2), (0.05, 1000)])
def test_lemmas_2_and_3_bound_the_exact_tails(epsilon, odds):
    theta, share = Settings(epsilon=epsilon, failure_odds=odds).theta, np.linspace(0.01, 1, 100)
    below = binom.cdf(np.floor(theta * (share - epsilon)), theta, share)
    above = binom.sf(np.ceil(theta * (share + epsilon)) - 1, theta, share)
    delta = epsilon / share
    chernoff = 2 * np.exp(-(delta**2) / (2 + delta) * share * theta)
    assert (below + above <= chernoff).all()
    # Equation 17 is the least θ for which that bound is 1/N at every share.
    assert 0.97 / odds < chernoff.max() <= 1 / odds
