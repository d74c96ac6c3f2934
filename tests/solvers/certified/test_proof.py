"""The proof's bookkeeping. Its bounds miss so rarely that counting misses cannot see a slip."""

import itertools

import numpy as np
import pytest
from enumeration import graph_of

from imcb.diffusion.base import UNCUT, Diffusion
from imcb.diffusion.models import prepare
from imcb.solvers.certified import binomial, proof
from imcb.solvers.certified.fewest import fewest_seeds
from imcb.solvers.certified.proof import Ledger, Proof
from imcb.solvers.problem import Problem
from imcb.solvers.registry import solve
from imcb.solvers.settings import Settings

RING = {(v, (v + step) % 40): 0.3 for v in range(40) for step in (1, 2, 5)}


def ring_problem(**settings):
    diffusion = prepare(graph_of(40, RING), "ic")
    return Problem(diffusion, np.zeros(40, np.int32), np.array([3]), Settings(**settings))


def spy(monkeypatch, owner, name):
    """Record each call's arguments, with its result last."""
    calls, real = [], getattr(owner, name)

    def recording(*arguments, **keywords):
        calls.append((*arguments, real(*arguments, **keywords)))
        return calls[-1][-1]

    monkeypatch.setattr(owner, name, recording)
    return calls


@pytest.mark.parametrize("confidence", [0.5, 0.99, 0.999999])
def test_the_risks_of_any_number_of_rounds_stay_within_the_confidence(confidence, monkeypatch):
    spent = [spy(monkeypatch, binomial, name) for name in ("upper_bound", "lower_bound")]
    problem = ring_problem(confidence=confidence)
    playing = Proof(problem, Ledger(problem.settings))
    for _ in range(60):
        playing.play(64, UNCUT, 1.0)
    total = sum(risk for _, _, risk, _ in itertools.chain(*spent))
    assert 0.7 * (1 - confidence) < total < 1 - confidence


def test_rivals_share_the_risk_of_their_round(monkeypatch):
    uppers, lowers = (spy(monkeypatch, binomial, name) for name in ("upper_bound", "lower_bound"))
    checks = spy(monkeypatch, Diffusion, "count_covered")
    Proof(ring_problem(), Ledger(Settings())).play(64, UNCUT, 1.0)
    assert len(checks) == 2 and 2 * lowers[0][2] == uppers[0][2]


def test_a_search_over_the_number_of_seeds_shares_one_risk(monkeypatch):
    spent = [spy(monkeypatch, binomial, name) for name in ("upper_bound", "lower_bound")]
    fewest_seeds(ring_problem(confidence=0.9, ratio=0.8), 0.6)
    assert len(spent[0]) > 5 and sum(call[2] for call in itertools.chain(*spent)) < 0.1


def test_each_bound_is_taken_at_its_own_count_of_fresh_sets(monkeypatch):
    uppers, lowers = (spy(monkeypatch, binomial, name) for name in ("upper_bound", "lower_bound"))
    samples, searches = (spy(monkeypatch, proof, name) for name in ("draw_sample", "search"))
    checks = spy(monkeypatch, Diffusion, "count_covered")
    solution = solve("certified", ring_problem(ratio=0.97))
    assert len(samples) > 1 and any(found.bound > found.value for *_, found in searches)

    by_stream = {}
    for _, seeds, batches, stream, _, hits in checks:
        by_stream.setdefault(stream, []).append((hits, 64 * len(batches), sorted(seeds)))
    assert len({call[2] for call in samples} | set(by_stream)) == 2 * len(samples)
    winners = [max(entrants, key=lambda entrant: entrant[0]) for entrants in by_stream.values()]
    assert [call[:2] for call in lowers] == [winner[:2] for winner in winners]
    assert [call[:2] for call in uppers] == [
        (found.bound, sample.cover.weight.sum())
        for (*_, found), (*_, sample) in zip(searches, samples, strict=True)
    ]
    best = np.argmax([call[-1] for call in lowers])
    assert solution.seeds.tolist() == winners[best][2]
    assert solution.certificate.lower == 40 * lowers[best][-1]
    assert solution.certificate.upper == 40 * min(call[-1] for call in uppers)


def test_sets_that_were_cut_short_count_as_covered():
    """Walks stop at relays, one step before the hub that reaches them all."""
    relays = range(1, 11)
    arcs = {(0, r): 1.0 for r in relays} | {
        (r, 10 * r + i): 1.0 for r in relays for i in range(1, 11)
    }
    diffusion = prepare(graph_of(111, arcs), "ic")
    problem = Problem(diffusion, np.zeros(111, np.int32), np.array([1]))
    played = Proof(problem, Ledger(problem.settings)).play(4096, diffusion.cut_at(relays, 1), 0.0)
    assert played.was_cut and played.upper == 111
