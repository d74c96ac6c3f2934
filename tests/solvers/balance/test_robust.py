"""How robust seeds share their risk, and name the limit on their work."""

from dataclasses import replace

import numpy as np
import pytest
from enumeration import graph_of

from imcb.diffusion.models import prepare
from imcb.solvers.balance import optima
from imcb.solvers.balance.robust import proved_shares, robust_seeds
from imcb.solvers.certified.groups import Group
from imcb.solvers.certified.proof import Ledger, Proof
from imcb.solvers.problem import Problem
from imcb.solvers.settings import Settings

RISK = 0.1


def scenarios(**settings):
    settings = Settings(confidence=1 - RISK, **{"ratio": 0.85} | settings)
    problem = Problem(None, np.zeros(4, np.int32), np.array([1]), settings)
    graphs = [graph_of(4, {(0, 1): p, (0, 2): p, (3, 2): 0.5}) for p in (0.3, 0.6, 0.9)]
    return [replace(problem, diffusion=prepare(graph, "ic")) for graph in graphs]


def test_the_optima_and_the_rounds_after_them_share_the_risk():
    every, ledger = optima.bound_optima(scenarios(), 0.85)
    risks = [1 - own.problem.settings.confidence for own in every]
    # The first round's two bounds have 0.9 / 2 of a ledger's risk.
    assert sum(risks) + 2 * ledger.next_risk / 0.45 == pytest.approx(RISK)


@pytest.fixture
def risks(monkeypatch):
    """For the latest round of the ledger that began one last, its risk and what was spent of it."""
    rounds, next_round = [], Ledger.next_round

    def begun(ledger, **options):
        rounds.append([next_round(ledger, **options)])
        return rounds[-1][0]

    def spending(real, place):
        def spend(*given):
            before, result = list(rounds[-1]), real(*given)
            rounds[-1][:] = [*before, given[place]]  # A check's own measures share its risk.
            return result

        return spend

    def play_unrecorded(*given, real=Proof.play, **options):
        result = real(*given, **options)
        rounds.pop()  # A scenario's own proof has a ledger of its own.
        return result

    monkeypatch.setattr(Proof, "play", play_unrecorded)
    monkeypatch.setattr(Ledger, "next_round", begun)
    monkeypatch.setattr(optima, "check", spending(optima.check, 3))
    monkeypatch.setattr(optima, "_PILOT_RISK", 0.0)  # A pilot's bound is not part of the proof.
    monkeypatch.setattr(Group, "measure", spending(Group.measure, 3))
    return rounds


def lower_bounds_in(rounds):
    """Return what each round's lower bounds spent, in units of the risk for one of its sides."""
    return [sum(spent) / risk for risk, *spent in rounds if spent]


def test_the_shares_of_given_seeds_split_one_round(risks):
    proved_shares(scenarios(), np.array([0]))
    assert lower_bounds_in(risks) == pytest.approx([2])


def test_the_shares_of_robust_seeds_split_the_lower_side_of_each_round(risks):
    robust_seeds(scenarios())
    measuring, *playing = lower_bounds_in(risks)
    assert (
        measuring == pytest.approx(2) and playing and playing == pytest.approx([1] * len(playing))
    )


def test_the_limit_on_work_is_not_taken_for_one_on_memory(monkeypatch):
    monkeypatch.setattr(optima, "_WORK", 2e4)
    certificate = robust_seeds(scenarios(ratio=0.98)).certificate
    assert certificate.stop == "work" and "the work allowed" in certificate.reason
    monkeypatch.undo()
    every, _ = optima.bound_optima(scenarios(max_memory=1e-4), 0.999)
    assert {own.stop for own in every} == {"memory"}
