"""The proof's bookkeeping. Its bounds miss so rarely that counting misses cannot see a slip."""

import itertools

import numpy as np
import pytest
from enumeration import graph_of

from imcb.diffusion.base import UNCUT, Diffusion
from imcb.diffusion.models import prepare
from imcb.solvers.certified import betting, binomial, checking, proof
from imcb.solvers.certified.checking import Need
from imcb.solvers.certified.groups import Group
from imcb.solvers.certified.proof import Ledger, Proof
from imcb.solvers.fewest import fewest_seeds
from imcb.solvers.problem import Problem
from imcb.solvers.registry import solve
from imcb.solvers.settings import Settings


def ring_problem(chance=0.3, **settings):
    arcs = {(v, (v + step) % 40): chance for v in range(40) for step in (1, 2, 5)}
    diffusion = prepare(graph_of(40, arcs), "ic")
    return Problem(diffusion, np.zeros(40, np.int32), np.array([3]), Settings(**settings))


def star(budget):
    """Node 0 has the spread 28, and no other node reaches anyone."""
    diffusion = prepare(graph_of(40, {(0, v): 0.9 for v in range(1, 31)}), "ic")
    return Group.of_network(Problem(diffusion, np.zeros(40, np.int32), np.array([budget])))


def spy(monkeypatch, owner, name):
    """Record each call's arguments, with its result last."""
    calls, real = [], getattr(owner, name)

    def recording(*arguments, **keywords):
        calls.append((*arguments, real(*arguments, **keywords)))
        return calls[-1][-1]

    monkeypatch.setattr(owner, name, recording)
    return calls


def risks_spent(monkeypatch):
    """A function that lists the risks of all bounds taken since."""
    uppers, lowers = (spy(monkeypatch, Group, name) for name in ("upper_bound", "measure"))
    bets = spy(monkeypatch, betting, "lower_bound")

    def spent():
        # All looks at one sequence of cascades have the same stakes, and spend their risk once.
        sequences = {id(stakes): risk for _, stakes, risk, _ in bets}
        return [call[3] for call in uppers + lowers if call[3] != checking._AUDIT_RISK] + list(
            sequences.values()
        )

    return spent


@pytest.mark.parametrize("confidence", [0.5, 0.99, 0.999999])
def test_the_risks_of_any_number_of_rounds_stay_within_the_confidence(
    confidence, checked_by, monkeypatch
):
    spent, problem = risks_spent(monkeypatch), ring_problem(confidence=confidence)
    playing = Proof(problem, Ledger(problem.settings))
    for number in range(60):
        playing.play(64, UNCUT, 1.0, scouting=number % 3 == 0)
    assert sum(spent()) == pytest.approx((1 - confidence) * (0.1 * 20 / 21 + 0.9 * 40 / 41))


def test_a_search_over_the_number_of_seeds_shares_one_risk(monkeypatch):
    spent = risks_spent(monkeypatch)
    fewest_seeds(ring_problem(confidence=0.9, ratio=0.8), 0.6)
    assert len(spent()) > 10 and sum(spent()) < 0.1


@pytest.mark.parametrize("checked_by", ["sets"], indirect=True)
def test_each_bound_is_taken_at_its_own_count_of_fresh_sets(checked_by, monkeypatch):
    uppers, lowers = (spy(monkeypatch, binomial, name) for name in ("upper_bound", "lower_bound"))
    samples, searches = (spy(monkeypatch, proof, name) for name in ("draw_sample", "search"))
    checks = spy(monkeypatch, Diffusion, "count_covered")
    solution = solve("certified", ring_problem(ratio=0.97))
    assert len(samples) > 1 and any(found.bound > found.value for *_, found in searches)

    assert len({call[2] for call in samples} | {call[3] for call in checks}) == 2 * len(samples)
    assert [call[:2] for call in lowers] == [(call[-1], 64 * len(call[2])) for call in checks]
    assert [call[:2] for call in uppers] == [
        (found.bound, sample.cover.weight.sum())
        for (*_, found), (*_, sample) in zip(searches, samples, strict=True)
    ]
    best = np.argmax([call[-1] for call in lowers])
    assert solution.seeds.tolist() == sorted(checks[best][1])
    assert solution.certificate.lower == 40 * lowers[best][-1]
    assert solution.certificate.upper == 40 * min(call[-1] for call in uppers)


@pytest.mark.parametrize("checked_by", ["cascades"], indirect=True)
def test_the_cascades_behind_a_bound_serve_nothing_else(checked_by, monkeypatch):
    runs, bets = spy(monkeypatch, Diffusion, "simulate"), spy(monkeypatch, betting, "lower_bound")
    monkeypatch.setattr(checking, "_ERROR_SHARE", 3)  # so that the first look falls short
    solution = solve("certified", ring_problem(ratio=0.9))
    streams, last_looks = [call[3] for call in runs], {id(bet[1]): bet for bet in bets}.values()
    assert 1 < len(last_looks) < len(bets), "some sequence must be looked at twice"
    seeds_behind = {}
    for values, _, _, lower in last_looks:
        # The values are exactly those of some consecutive calls, each on a stream of its own.
        [calls] = [
            runs[first:stop]
            for first, stop in itertools.combinations(range(len(runs) + 1), 2)
            if sum(call[2] for call in runs[first:stop]) == len(values)
            and np.array_equal(
                np.concatenate([call[-1].worth for call in runs[first:stop]]), values
            )
        ]
        assert all(streams.count(call[3]) == 1 for call in calls)
        [seeds_behind[lower]] = {tuple(sorted(call[1])) for call in calls}
    assert solution.certificate.lower == max(seeds_behind)
    assert tuple(solution.seeds) == seeds_behind[max(seeds_behind)]


@pytest.mark.parametrize("checked_by", ["cascades"], indirect=True)
def test_the_stakes_are_set_before_the_cascades_that_they_bet_on(checked_by, monkeypatch):
    events, simulate, stakes_for = [], Diffusion.simulate, betting.stakes_for
    monkeypatch.setattr(Diffusion, "simulate", lambda *a: events.append(a[2]) or simulate(*a))
    monkeypatch.setattr(betting, "stakes_for", lambda *a: events.append("set") or stakes_for(*a))
    bets = spy(monkeypatch, betting, "lower_bound")
    checking.check(star(1), [np.array([0])], Need(6400, 2, 10**6, 0.05, 28, 27.8), 1e-3, 1)
    assert len(bets) > 1 and events.count("set") == 1
    assert sum(events[events.index("set") + 1 :]) == len(bets[-1][0])


def test_the_better_entrant_wins_and_gets_its_own_bound(checked_by):
    entrants = [np.array([1, 2]), np.array([0, 39]), np.array([3, 4])]
    checked = checking.check(star(2), entrants, Need(6400, 2, 0, 0.02, 2), 1e-6, 1)
    assert checked.winner == 1 and checked.unbeaten == [1] and 27 < checked.lower < 29
    assert checked.estimate == pytest.approx(29, rel=0.02)


@pytest.mark.parametrize("checked_by", ["cascades"], indirect=True)
def test_a_check_is_no_more_precise_than_the_ratio_calls_for(checked_by, monkeypatch):
    bets = spy(monkeypatch, betting, "lower_bound")
    last_looks = []
    for wanted in (29, 26):
        checking.check(star(1), [np.array([0])], Need(6400, 2, 0, 0.02, 28, wanted), 1e-3, 1)
        last_looks.append(bets[-1])
    (close, *_, tight), (roomy, *_, loose) = last_looks
    assert 3 * len(roomy) < len(close) and 26 < loose < tight < 28


def test_a_round_returns_the_rival_whose_bound_it_reports(checked_by):
    """So few sets fail to find the hubs, whose degrees give them away."""
    arcs = {(hub, 10 + 20 * hub + i): 1.0 for hub in range(10) for i in range(20)}
    problem = Problem(prepare(graph_of(2000, arcs), "ic"), np.zeros(2000, np.int32), np.array([10]))
    playing = Proof(problem, Ledger(problem.settings))
    playing.network = Group(problem, np.arange(2000), np.ones(2000), np.empty(0), 2000)
    played = playing.play(128, UNCUT, 1.0)
    assert sorted(played.seeds) == list(range(10)) and played.lower <= 210


def test_counting_lone_roots_cuts_nothing():
    playing = Proof(ring_problem(0.05), Ledger(Settings()))
    assert playing.network.mass < 0.2 * 40 and not playing.play(640, UNCUT, 1.0).was_cut


@pytest.mark.parametrize("by_size", [False, True])
def test_sets_that_were_cut_short_count_as_covered(by_size):
    """Walks stop at relays, one step before the hub that reaches them all."""
    relays = range(1, 11)
    arcs = {(0, r): 1.0 for r in relays} | {
        (r, 10 * r + i): 1.0 for r in relays for i in range(1, 11)
    }
    diffusion = prepare(graph_of(111, arcs), "ic")
    problem = Problem(diffusion, np.zeros(111, np.int32), np.array([1]))
    playing = Proof(problem, Ledger(problem.settings))
    played = playing.play(4096, diffusion.cut_at(relays, 1), 0.0, largest=2 * by_size)
    assert played.was_cut and played.upper == 111
