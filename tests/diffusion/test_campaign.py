import numpy as np
import pytest
from campaign_cases import NODES, RULES, Case
from enumeration import assert_frequencies
from planted import planted_graph

from imcb.diffusion.campaign import Campaign
from imcb.diffusion.models import prepare
from imcb.network.graph import Graph

MIXES = [*((rule,) for rule in RULES), RULES]


@pytest.mark.parametrize("rules", MIXES, ids="+".join)
@pytest.mark.parametrize("model", ["ic", "lt", "python", "compiled"])
def test_sets_and_cascades_agree_with_enumeration(model, rules):
    count = 64 * (300 if model in ("ic", "lt") else 20)
    for instance in range(4):
        case = Case(instance, model, rules)
        seeds = max(case.plans(np.zeros(NODES, int), [2 + len(case.fixed)]), key=len)
        chances, diffusion = case.chances(seeds), case.diffusion
        sizes, worth, activations = diffusion.simulate(seeds, count, 1, 2)
        assert_frequencies(activations, chances, count)
        assert sizes.sum() == activations.sum()
        assert worth.sum() == pytest.approx(activations @ case.values)

        sets = diffusion.sample(count, 2, 2)
        met = round(sets.spread(seeds) / NODES * count)
        checked = diffusion.count_covered(seeds, range(count // 64), 3, 2)
        assert_frequencies([met, checked], [case.value(seeds) / case.values.sum()] * 2, count)
        allowed = case.rules.get("eligible", np.ones(NODES))
        assert all(allowed[v] or v in case.fixed for v in np.unique(sets.members))


@pytest.mark.parametrize("model", ["ic", "lt"])
def test_possible_and_certain_reach_agree_with_enumeration(model):
    for instance in range(20):
        case = Case(instance, model, ("steps",) * (instance % 2))
        chances, reach = case.chances([0, 1]), case.diffusion.within_reach
        assert sorted(reach(np.arange(2))) == np.flatnonzero(chances).tolist()
        assert (chances[reach(np.arange(2), surely=True)] > 1 - 1e-9).all()
        sources = [v for v in range(NODES) if case.chances([v])[5]]
        assert sorted(reach(np.array([5]), back=True)) == sources


@pytest.mark.parametrize(
    ("weights", "steps", "certain"),
    [
        ((1 / 2, 1 / 2, 0), None, [0, 1, 3, 4]),
        ((1 / 2, 1 / 2, 0), 1, [0, 1, 3]),
        ((1 / 2, 0.499999, 0), None, [0, 1]),
        ((1 / 2, 1 / 2, 1e-7), None, [0, 1]),  # within the rounding that weights may have
        ((1 / 3, 1 / 3, 1 / 3), None, [0, 1]),
        ((1, 0, 0), None, [0, 1, 3, 4]),
    ],
)
def test_under_lt_in_weights_that_sum_to_one_reach_for_certain(weights, steps, certain):
    """Node 4 hears a seed and node 3, which joins a step later."""
    arcs = {(u, 3): weight for u, weight in enumerate(weights)} | {(0, 4): 0.7, (3, 4): 0.3}
    case = Case(0, "lt", (), arcs)
    diffusion = case.diffusion.under(Campaign(NODES, steps=steps))
    assert sorted(diffusion.within_reach(np.arange(2), surely=True)) == certain
    assert (case.chances([0, 1])[certain] > 1 - 1e-12).all()
    if weights[0] < 1:
        independent = Case(0, "ic", (), arcs).diffusion
        assert sorted(independent.within_reach(np.arange(2), surely=True)) == [0, 1]


@pytest.mark.parametrize("degree", [3, 10, 49, 10_000])
def test_under_lt_weights_of_one_over_the_degree_sum_to_one(degree):
    star = Graph.from_arcs(degree + 1, np.arange(degree), np.full(degree, degree))
    reach = prepare(star, "lt").within_reach
    assert degree in reach(np.arange(degree), surely=True)
    assert degree not in reach(np.arange(degree - 1), surely=True)


@pytest.mark.parametrize("steps", [None, 3])
@pytest.mark.parametrize("model", ["ic", "lt"])
def test_threads_change_nothing_and_both_directions_agree(model, steps):
    rng, graph = np.random.default_rng(1), Graph.from_arcs(2000, *planted_graph(2000, 16000, 1)[:2])
    rules = Campaign(2000, rng.random(2000) < 0.5, np.arange(5), *rng.random((2, 2000)), steps)
    diffusion, seeds = prepare(graph, model).under(rules), np.flatnonzero(rules.chance)[:150]
    one, three = (diffusion.simulate(seeds, 2000, 1, threads) for threads in (1, 3))
    assert all(map(np.array_equal, one, three))
    few, many = (diffusion.sample(100_000, 1, threads) for threads in (1, 3))
    assert np.array_equal(few.members, many.members) and np.array_equal(few.start, many.start)
    assert few.spread(seeds) / 2000 * rules.values.sum() == pytest.approx(
        one.worth.mean(), rel=0.03
    )
