import numpy as np
import pytest
from campaign_cases import NODES, Case
from enumeration import graph_of

from imcb.diffusion.models import prepare
from imcb.solvers.balance.objectives import BalancedSolution
from imcb.solvers.certified.proof import Ledger
from imcb.solvers.certified.rounds import certify
from imcb.solvers.fewest import fewest_seeds
from imcb.solvers.problem import Problem
from imcb.solvers.settings import Settings

QUICK = Settings(ratio=0.85, confidence=0.9, max_memory=0.02)


def posed(diffusion, groups):
    nodes = len(groups)
    everyone = np.zeros(nodes, np.int32)
    return Problem(diffusion, everyone, np.array([nodes]), QUICK, groups=np.array(groups))


@pytest.mark.parametrize("floor", [0, 0.25])
def test_the_fewest_seeds_for_every_community(floor):
    groups = np.array([0, 0, 0, 1, 1, 2])
    for instance in range(3):
        case = Case(instance, "ic", ())
        found = fewest_seeds(posed(case.diffusion, groups), 0.61, worst=not floor, floor=floor)
        enough = [
            plan
            for plan in case.plans(0 * groups, [NODES])
            if case.lowest(plan, groups) >= (floor or 0.61) and case.value(plan) >= NODES * 0.61
        ]
        assert found.seeds.tolist() in enough
        assert found.fewest_possible <= len(enough[0]) <= len(found.seeds) <= len(enough[0]) + 1


@pytest.mark.parametrize(
    "goal",
    [
        {"share": 0.8},
        {"share": 0.6, "worst": True},
        {"share": 0.8, "floor": 0.1},
        {"share": 0.1, "floor": 0.6},
    ],
    ids=["spread", "worst", "spread above a floor", "floor"],
)
def test_a_count_that_is_not_proved_enough_is_not_called_too_few(goal):
    """One seed meets each goal exactly, which no sample can prove or refute."""
    found = fewest_seeds(posed(prepare(graph_of(2, {(0, 1): 0.6}), "ic"), [0, 1]), **goal)
    assert (found.fewest_possible, len(found.seeds)) == (1, 2)


@pytest.mark.parametrize("goal", [{}, {"worst": True}, {"floor": 0.3}])
def test_all_probes_together_spend_no_more_than_the_risk(goal, monkeypatch):
    risks, next_round = [], Ledger.next_round

    def recording(ledger, **kind):
        risks.append(next_round(ledger, **kind))
        return risks[-1]

    monkeypatch.setattr(Ledger, "next_round", recording)
    arcs = {(v, v + 4): 0.6 for v in range(4)} | {(v, (v + 1) % 4): 0.05 for v in range(4)}
    fewest_seeds(posed(prepare(graph_of(8, arcs), "ic"), [0, 1] * 4), 0.7, **goal)
    assert len(risks) >= 3 and 2 * sum(risks) <= 1 - QUICK.confidence


def test_rough_seeds_that_alone_are_proved_enough_get_the_finer_upper_bound(monkeypatch):
    def unlucky_when_thorough(problem, *, ledger, effort):
        bounds = (0.49, 0.61) if effort == 1 else (0.55, 0.9)
        certificate = certify(*bounds, "memory", QUICK, 64, 0)
        return BalancedSolution(np.array([int(effort)]), certificate=certificate)

    monkeypatch.setattr("imcb.solvers.fewest.worst_off", unlucky_when_thorough)
    found = fewest_seeds(posed(prepare(graph_of(2, {(0, 1): 0.6}), "ic"), [0, 1]), 0.5, worst=True)
    proved = found.certificate
    assert (found.seeds[0], proved.lower, proved.upper, proved.stop) == (0, 0.55, 0.61, "reached")
