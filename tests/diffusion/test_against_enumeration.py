import numpy as np
import pytest
from enumeration import (
    MODELS,
    Exact,
    assert_distribution,
    assert_frequencies,
    graph_of,
    random_arcs,
)

from imcb.diffusion.custom import CustomTriggering
from imcb.diffusion.models import prepare
from imcb.diffusion.scoring import score

NODES = 6
SEEDS = np.array([0, 3])


def weighted_cascade(arcs):
    return {(u, v): 1 / sum(w == v for _, w in arcs) for u, v in arcs}


SHAPES = {
    "own weights": lambda arcs: arcs,
    "1/in-degree": weighted_cascade,
    "constant": lambda arcs: dict.fromkeys(arcs, 0.19),
    "acyclic": lambda arcs: {(u, v): w for (u, v), w in arcs.items() if u < v},
}
CASES = [(model, shape, seed) for model in ("ic", "lt") for shape in SHAPES for seed in (1, 2, 3)]
CASES += [("python", "constant", 1), ("compiled", "constant", 1)]


@pytest.fixture(scope="module", params=CASES, ids=str)
def case(request):
    model, shape, seed = request.param
    count = 18 if shape == "acyclic" else 11
    arcs = SHAPES[shape](random_arcs(np.random.default_rng(seed), NODES, count, model))
    return prepare(graph_of(NODES, arcs), MODELS[model]), Exact(NODES, arcs, model)


def mask(nodes):
    return sum(1 << v for v in nodes)


def roots_and_masks(sets):
    """Each set's root, and its members as the bits of a number."""
    masks = np.add.reduceat(1 << sets.members, sets.start[:-1])
    assert (np.bitwise_count(masks) == np.diff(sets.start)).all(), "a member is listed twice"
    return list(zip(sets.members[sets.start[:-1]].tolist(), masks.tolist(), strict=True))


def test_rr_sets_have_the_exact_distribution(case):
    diffusion, exact = case
    drawn = roots_and_masks(diffusion.sample(30_000, 5, 2))
    assert_distribution(drawn, {(root, mask(s)): p for (root, s), p in exact.rr_sets.items()})


def test_cascades_have_the_exact_distribution(case):
    diffusion, exact = case
    sizes, activations = diffusion.cascades(SEEDS, 20_000, 5, 2)
    assert_distribution(sizes.tolist(), exact.sizes(SEEDS.tolist()))
    assert_frequencies(activations, exact.activation(SEEDS.tolist()), len(sizes))


def test_sets_stopped_at_the_first_seed_count_the_spread(case):
    diffusion, exact = case
    covered = diffusion.count_covered(SEEDS, range(400), 5, 2)
    assert_frequencies([covered], [exact.spread(SEEDS.tolist()) / NODES], 400 * 64)


def test_a_set_is_cut_exactly_when_it_would_hold_enough_seeds(case):
    diffusion, exact = case
    marked = {0, 1, 3}
    sets, stopped = diffusion.sample_cut(10_000, 5, 2, diffusion.cut_at(sorted(marked), 2))
    drawn = roots_and_masks(sets)
    assert stopped.tolist() == [(bits & mask(marked)).bit_count() >= 2 for _, bits in drawn]
    law = {"cut": sum(p for (_, s), p in exact.rr_sets.items() if len(marked & s) >= 2)}
    law |= {(root, mask(s)): p for (root, s), p in exact.rr_sets.items() if len(marked & s) < 2}
    pairs = zip(drawn, stopped, strict=True)
    assert_distribution(["cut" if cut else key for key, cut in pairs], law)


def test_score_gives_each_community_its_coverage(case):
    diffusion, exact = case
    result = score(diffusion, SEEDS, np.array([0, 0, 0, 1, 1, 2]), 10_000, 5, 2)
    chances = exact.activation(SEEDS.tolist())
    expected = [chances[:3].mean(), chances[3:5].mean(), chances[5]]
    assert result.coverage == pytest.approx(expected, abs=5 * 0.5 / 100)
    assert result.coverage @ [3, 2, 1] == pytest.approx(result.spread)
    law = exact.sizes(SEEDS.tolist())
    variance = sum(p * (size - chances.sum()) ** 2 for size, p in law.items())
    assert result.spread_se == pytest.approx(np.sqrt(variance / 10_000), rel=0.15, abs=1e-6)


def test_each_candidate_gets_cascades_of_its_own(case):
    diffusion, exact = case
    if isinstance(diffusion, CustomTriggering):
        runs, candidates = 4000, np.array([1, 2])
        totals = diffusion.totals_with_each(SEEDS[:1], candidates, runs, 5, 2)
        expected = [exact.spread([0, v]) for v in candidates]
        assert totals / runs == pytest.approx(expected, abs=5 * 2 / np.sqrt(runs))
        return
    # Listing a candidate many times shows the whole distribution, across bits and across words.
    single = diffusion.totals_with_each(SEEDS[:1], np.tile([1, 4], 10_000), 1, 5, 2)
    assert_distribution(single[::2].tolist(), exact.sizes([0, 1]))
    assert_distribution(single[1::2].tolist(), exact.sizes([0, 4]))
    totals = diffusion.totals_with_each(SEEDS[:1], np.full(2000, 1), 300, 5, 2)
    assert totals.mean() / 300 == pytest.approx(exact.spread([0, 1]), abs=5 * 2 / np.sqrt(6e5))
    assert totals.var() / 300 == pytest.approx(single[::2].var(), rel=0.25, abs=1e-3)
