"""The short cuts of the bitwise kernels: tosses built from digits, and merged arcs."""

from itertools import combinations

import numpy as np
import pytest
from enumeration import Exact, assert_distribution, assert_frequencies, graph_of
from scipy import stats

from imcb.compiling import kernel
from imcb.diffusion.models import prepare
from imcb.support.bit_rows import BITS, DICE_ROWS, WORDS, seed_dice, store, toss, zero_rows
from imcb.support.primitives import substream


@kernel
def tosses(chance, rows, dice):
    for number in range(len(rows)):
        if number % 2 == 0:  # Half of the rows begin a stream, and the others go on with one.
            seed_dice(dice, substream(np.uint64(1), number))
        store(rows, number, toss(dice, chance))


@pytest.mark.parametrize(
    "chance", [0, 1e-5, 2.4e-4, 0.0039, 1 / 256, 1 / 3, 0.4999, 0.5, 0.7, 0.998, 1]
)
def test_a_toss_sets_bits_independently_with_its_chance(chance):
    tosses(float(chance), rows := zero_rows(3000), zero_rows(DICE_ROWS))
    counts = np.bitwise_count(rows).astype(int)
    assert_frequencies([counts.sum()], [chance], 64 * rows.size)
    assert_frequencies(counts.sum(axis=0), np.full(WORDS, chance), 64 * len(rows))
    assert_frequencies(
        [np.bitwise_count(rows[::2] & rows[1::2]).sum(dtype=int)], [chance**2], 32 * rows.size
    )
    law = stats.binom.pmf(range(BITS + 1), BITS, chance)
    assert_distribution(counts.sum(axis=1).tolist(), dict(enumerate(law)))


@pytest.mark.parametrize("model", ["ic", "lt"])
def test_any_number_of_equal_arcs_merge_into_the_same_chance(model):
    """Node 0 reaches each of 20 relays by chance. Listener k hears the first k, and node 21."""
    relays, listeners = np.linspace(0.95, 0.2, 20), range(1, 21)
    arcs = {(0, relay): chance for relay, chance in enumerate(relays, 1)}
    for k in listeners:
        arcs |= {(u, 21 + k): 1 / (k + 1) for u in [*range(1, k + 1), 21]}
    _, reached = prepare(graph_of(42, arcs), model).cascades([0], 400_000, 1, 2)
    heard = [relays[:k] / (k + 1) for k in listeners]
    expected = [1 - np.prod(1 - p) if model == "ic" else p.sum() for p in heard]
    assert_frequencies(reached[22:], expected, 400_000)


@pytest.mark.parametrize("model", ["ic", "lt"])
def test_merged_arcs_keep_the_distribution_of_each_candidates_cascade(model):
    arcs = {(u, v): 0.2 if v == 5 else 1 / (v + 1) for u, v in combinations(range(6), 2)}
    del arcs[0, 3], arcs[1, 2], arcs[2, 4]
    diffusion, exact = prepare(graph_of(6, arcs), model), Exact(6, arcs, model)
    sizes = diffusion.totals_with_each(np.array([0]), np.tile([1, 2, 0], 150_000), 1, 5, 2)
    for place, candidate in enumerate([1, 2, 0]):
        assert_distribution(sizes[place::3].tolist(), exact.sizes([0, candidate]))
    # Candidates that share a word share no draw.
    assert abs(np.corrcoef(sizes[0::3], sizes[1::3])[0, 1]) < 5 / np.sqrt(150_000)
