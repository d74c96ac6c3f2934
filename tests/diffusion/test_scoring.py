"""A score depends on the set of seeds alone, whether it is found by itself or with its prefixes."""

from dataclasses import astuple

import numpy as np
import pytest
from enumeration import MODELS
from planted import planted_graph

from imcb.diffusion import scoring
from imcb.diffusion.campaign import Campaign
from imcb.diffusion.models import prepare
from imcb.diffusion.scoring import score, score_prefixes
from imcb.network.graph import Graph

NODES = 300
SOURCES, TARGETS, COMMUNITY = planted_graph(NODES, 1500, seed=2)
RNG = np.random.default_rng(0)
SEEDS = RNG.permutation(NODES)[:120]
CAMPAIGNS = {
    "plain": Campaign(NODES),
    "fixed": Campaign(NODES, eligible=np.arange(NODES) > 20, fixed=SEEDS[[5, 100]]),
    "shaped": Campaign(NODES, accept=RNG.random(NODES), values=RNG.random(NODES), steps=2),
    "valued": Campaign(NODES, values=RNG.random(NODES)),
}


def model_on(model, *, acyclic):
    kept = (SOURCES < TARGETS) | (not acyclic)
    return prepare(Graph.from_arcs(NODES, SOURCES[kept], TARGETS[kept]), MODELS[model])


def assert_same(one, other):
    np.testing.assert_equal(astuple(one), astuple(other))


@pytest.mark.parametrize("campaign", CAMPAIGNS)
@pytest.mark.parametrize("acyclic", [False, True])
@pytest.mark.parametrize("model", ["ic", "lt", "python"])
def test_each_prefix_gets_the_score_of_its_seeds_in_any_order(model, acyclic, campaign):
    diffusion = model_on(model, acyclic=acyclic).under(CAMPAIGNS[campaign])
    lengths, runs = [7, 0, 1, 120, 7, 40], 6 if model == "python" else 2100
    together = score_prefixes(diffusion, SEEDS, lengths, COMMUNITY, runs, 3, threads=2)
    for length, shared in zip(lengths, together, strict=True):
        assert_same(shared, score(diffusion, SEEDS[:length][::-1], COMMUNITY, runs, 3, threads=1))


def test_prefixes_with_huge_cascades_get_fewer_runs_as_they_would_alone(monkeypatch):
    monkeypatch.setattr(scoring, "_ACTIVATIONS", 100_000)
    diffusion, lengths = model_on("ic", acyclic=False), [0, 5, 120]
    together = score_prefixes(diffusion, SEEDS, lengths, COMMUNITY, None, 3, 1)
    assert together[0].runs == 10_000 > together[2].runs
    for length, shared in zip(lengths, together, strict=True):
        assert_same(shared, score(diffusion, SEEDS[:length], COMMUNITY, None, 3, 1))


@pytest.mark.parametrize("acyclic", [False, True])
@pytest.mark.parametrize("model", ["ic", "lt"])
def test_all_seed_sets_meet_the_same_live_arcs(model, acyclic):
    """Then each single cascade is monotone and subadditive in its seeds."""
    diffusion = model_on(model, acyclic=acyclic)
    one, other, both = (
        diffusion.cascades(seeds, 3000, 3, 1)[0] for seeds in (SEEDS[:2], SEEDS[2:5], SEEDS[:5])
    )
    assert (np.maximum(one, other) <= both).all() and (both <= one + other).all()
