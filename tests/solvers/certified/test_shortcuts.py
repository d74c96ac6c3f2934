"""The paths for very small and very large cascades, against exact answers."""

import itertools
import math
from collections import Counter
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from campaign_cases import NODES, RULES, Case
from enumeration import Exact, assert_distribution, assert_frequencies, graph_of, random_arcs
from scipy import stats

from imcb.diffusion.campaign import Campaign, Roots
from imcb.diffusion.models import prepare
from imcb.diffusion.rr_sets import RRSets
from imcb.solvers.certified import betting, binomial, groups, rounds, shortcuts
from imcb.solvers.certified.groups import Group
from imcb.solvers.certified.proof import Proof
from imcb.solvers.certified.sample import Sample
from imcb.solvers.coverage import Cover
from imcb.solvers.problem import Problem
from imcb.solvers.registry import solve
from imcb.solvers.settings import Settings

COMMUNITY, BUDGETS = np.array([0, 0, 0, 1, 1, 1], np.int32), np.array([1, 2])
MIXES = pytest.mark.parametrize("rules", [(), *zip(RULES), RULES], ids="+".join)


@MIXES
@pytest.mark.parametrize("model", ["ic", "lt"])
def test_the_exact_and_the_sampled_part_add_up_to_the_worth(model, rules, monkeypatch):
    monkeypatch.setattr(groups, "_WORTHWHILE", 2)
    hits, chances = [], []
    for instance in range(4):
        case = Case(instance, model, rules)
        split = Group.of_network(Problem(case.diffusion, COMMUNITY, BUDGETS))
        for seeds in itertools.islice(case.plans(COMMUNITY, BUDGETS), 1, None, 3):
            chances.append((case.value(seeds) - split.known(seeds)) / split.mass)
            hits.append(split.sampled.diffusion.count_covered(seeds, range(500), instance, 1))
    assert min(chances) > -1e-7 and max(chances) < 1 + 1e-7
    assert_frequencies(hits, chances, 32_000)


def test_skipping_lone_roots_leaves_the_other_sets_as_likely_as_they_were():
    """Node 0 has enough arcs to throw more than three darts."""
    arcs = {(u, 0): 0.45 for u in range(1, 6)} | {(0, 1): 0.02, (2, 1): 0.1, (3, 2): 0.2}
    plain = prepare(graph_of(6, arcs), "ic")
    skipped, expected = plain.lone_chances(np.arange(6)), Counter()
    model = plain.beyond_the_root(Roots.of(np.arange(6), 1 - skipped))
    for (root, members), chance in Exact(6, arcs, "ic").rr_sets.items():
        expected[members] += (6 * chance - skipped[root] * (len(members) == 1)) / sum(1 - skipped)
    assert expected[frozenset([0])] < 1e-8
    assert_distribution(map(frozenset, model.sample(100_000, 1, 2)), expected)


@MIXES
@pytest.mark.parametrize("path", ["lone roots", "size limit"])
def test_certificates_hold_as_often_as_promised(path, rules, checked_by, monkeypatch):
    for name in ("_CUT_FROM_SIZE", "_LIMIT_FROM_SIZE", "_SUGGEST_FROM_SIZE"):
        monkeypatch.setattr(shortcuts, name, 0 if path == "size limit" else np.inf)
    monkeypatch.setattr(shortcuts, "_LIMIT_FACTOR", 2)
    monkeypatch.setattr(shortcuts, "_LOWEST_LIMIT", 2)
    monkeypatch.setattr(shortcuts, "_COMPONENT_WORK", 600)
    monkeypatch.setattr(rounds, "_FIRST_SETS", 256)
    settings, misses = Settings(ratio=0.96, confidence=0.8), []
    for instance, model in enumerate(["ic", "lt", "ic"]):
        arcs = random_arcs(np.random.default_rng(instance), NODES, 5, "lt")
        if path == "lone roots":
            arcs = {ends: chance / 4 for ends, chance in arcs.items()}
        elif model == "ic":
            arcs = {ends: 0.6 for pair in arcs for ends in (pair, pair[::-1])}
        case = Case(instance, model, rules, arcs)
        optimum = max(map(case.value, case.plans(COMMUNITY, BUDGETS)))
        for seed in range(3):
            found = solve("certified", Problem(case.diffusion, COMMUNITY, BUDGETS, settings, seed))
            proof, value = found.certificate, case.value(found.seeds)
            assert proof.stop in ("reached", "dual-gap")
            misses.append(proof.lower > value + 1e-9 or proof.upper < optimum - 1e-9)
    assert np.mean(misses) <= 0.2


@pytest.mark.parametrize("chance", [0.004, 0.3, 0.5, 0.9])
@pytest.mark.parametrize("known", [0, 0.7, 333.3])
def test_the_upper_bound_holds_however_the_worth_is_split(chance, known):
    """The bound sees only the sum of the exact part and the count."""
    split = Group(None, None, None, np.array([known]), 200.0)
    [lone], counts = split.lone_sets(200), np.arange(201)
    assert lone >= known
    bounds = np.array([split.upper_bound(lone + count, 200, 0.05) for count in counts])
    assert stats.binom.pmf(counts, 200, chance) @ (bounds < known + 200 * chance) <= 0.05


@pytest.mark.parametrize("risk", [0.25, 0.002, 1e-9])
@pytest.mark.parametrize("trials", [1, 2, 64, 2000])
def test_the_largest_margin_holds_for_every_count_and_is_close(trials, risk):
    counts = range(trials + 3)  # with the lone sets, the weight may exceed the trials
    margins = np.maximum.accumulate(
        [binomial.upper_bound(k, trials, risk) - k / trials for k in counts]
    )
    bounds = np.array([binomial.largest_margin(k, trials, risk) for k in counts])
    assert (margins <= bounds).all() and (bounds <= 1.05 * margins)[500:].all()


@pytest.mark.parametrize("scatter", [0, 1, 5])
@pytest.mark.parametrize(("low", "high", "chance"), [(0, 1, 0.5), (0, 9, 0.98), (2, 500, 0.03)])
def test_the_betting_bound_misses_no_more_often_than_its_risk(low, high, chance, scatter):
    counts, stakes = np.arange(101), betting.stakes_for(100, 0.1, scatter)
    bounds = [
        betting.lower_bound(np.repeat([high, low], [count, 100 - count]), stakes, 0.1)
        for count in counts
    ]
    mean = low + (high - low) * chance
    assert stats.binom.pmf(counts, 100, chance) @ (np.array(bounds) > mean) <= 0.1


@pytest.mark.parametrize("chance", [0.05, 0.5, 0.9])
def test_the_betting_bound_holds_for_someone_who_stops_at_the_first_miss(chance):
    """Follow the chance of each count of ones, and take out whatever the bound gets wrong."""
    stakes, alive = betting.stakes_for(12, 0.2, math.sqrt(1 / chance - 1)), np.ones(1)
    for runs in range(1, 41):
        alive = np.convolve(alive, [1 - chance, chance])
        for count in np.flatnonzero(alive * (np.arange(runs + 1) > chance * runs)):
            values = np.repeat([1, 0], [count, runs - count])
            alive[count] *= betting.lower_bound(values, stakes, 0.2) <= chance
    assert 0.01 < 1 - alive.sum() <= 0.2


def test_the_betting_bound_is_as_close_as_the_number_of_runs_promises():
    values = np.random.default_rng(1).gamma(4, 25, betting.runs_for(0.02, 0.001, 0.5))
    stakes = betting.stakes_for(len(values), 0.001, 0.5)
    assert 0.97 < betting.lower_bound(values, stakes, 0.001) / values.mean() < 0.99


def test_components_are_the_rr_sets_of_all_roots():
    edges = {(0, 1): 0.5, (1, 2): 0.2, (0, 2): 0.7, (2, 3): 0.7, (4, 5): 0.0, (3, 4): 0.1}
    arcs = edges | {ends[::-1]: chance for ends, chance in edges.items()}
    diffusion, exact = prepare(graph_of(6, arcs), "ic"), Exact(6, arcs, "ic")
    found, again = (diffusion.live_components(4000, 1, threads) for threads in (1, 3))
    assert np.array_equal(found.sets.members, again.sets.members)
    sets = list(map(frozenset, found.sets))
    for root in range(6):
        seen = Counter()
        for members, weight in zip(sets, found.weight, strict=True):
            seen[members] += weight // len(members) * (root in members)
        chances = {members: 6 * p for (own, members), p in exact.rr_sets.items() if own == root}
        assert_distribution(list(seen.elements()), chances)


def test_with_sure_edges_the_components_are_those_of_the_graph():
    peer = nx.gnm_random_graph(300, 200, seed=1)
    diffusion = prepare(graph_of(300, dict.fromkeys(peer.to_directed().edges, 1.0)), "ic")
    found = diffusion.live_components(1, 1, 1).sets
    assert set(map(frozenset, found)) == set(map(frozenset, nx.connected_components(peer)))


def test_components_are_not_offered_where_they_are_not_rr_sets():
    both = {(0, 1): 0.5, (1, 0): 0.5}
    for diffusion in [
        prepare(graph_of(2, {(0, 1): 0.5}), "ic"),
        prepare(graph_of(2, both | {(1, 0): 0.4}), "ic"),
        prepare(graph_of(3, {(0, 1): 0.5, (1, 2): 0.5, (2, 0): 0.5}), "ic"),
        prepare(graph_of(2, both), "lt"),
        prepare(graph_of(2, both), "ic").under(Campaign(2, steps=1)),
    ]:
        assert diffusion.live_components(4, 1, 1) is None


def dense_problem(chance, directed=False, **settings):
    """A random core in which cascades take off, and small cliques that each need a seed."""
    peer = nx.gnm_random_graph(300, 3000, seed=1)
    peer = nx.disjoint_union_all([peer, *[nx.complete_graph(12)] * 3]).to_directed()
    arcs = {(u, v): 0.9 if u >= 300 else chance for u, v in peer.edges}
    if directed:
        del arcs[next(iter(arcs))]
    diffusion, everyone = prepare(graph_of(336, arcs), "ic"), np.zeros(336, np.int32)
    return Problem(diffusion, everyone, np.array([4]), Settings(**settings))


@pytest.mark.parametrize("directed", [False, True])
def test_the_size_limit_falls_only_as_far_as_spares_the_sets_that_matter(directed, monkeypatch):
    limits, play = [], Proof.play

    def recording(*arguments, **keywords):
        limits.append(keywords["largest"])
        return play(*arguments, **keywords)

    monkeypatch.setattr(Proof, "play", recording)
    found = solve("certified", dense_problem(0.2, directed, ratio=0.985))
    assert found.certificate.stop == "reached"
    assert [(seed - 300) // 12 for seed in found.seeds[1:]] == [0, 1, 2]
    if directed:  # no seeds are suggested, so the first round has none to cut at
        assert limits[0] == 0 and limits[1] > 50
    else:
        assert limits[0] > 50 and 12 < limits[-1] < 20


def test_a_cut_that_spoils_the_bound_is_given_up(monkeypatch):
    """With a size limit of 8, the sets of all three cliques would count as covered."""
    monkeypatch.setattr(shortcuts, "_LIMIT_FACTOR", 0.5)
    problem = replace(dense_problem(0.2), budgets=np.array([1]))
    assert solve("certified", problem).certificate.stop == "reached"


def test_the_loosening_by_size_is_what_the_first_prices_give():
    sets = RRSets(6, [0, 1, 3, 5, 8, 11], [0, 0, 1, 2, 3, 3, 4, 5, 3, 4, 5])
    cover = Cover.of(sets, 1, np.array([2, 100, 4, 7, 1000], np.int32))
    assert Sample(cover, 4, 0, 0, 0).loosening([0, 1]).tolist() == [12, 12, 11, 7]
