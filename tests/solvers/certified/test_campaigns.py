from dataclasses import replace

import numpy as np
import pytest
from campaign_cases import NODES, RULES, Case
from enumeration import graph_of

from imcb.diffusion.campaign import Campaign
from imcb.diffusion.models import prepare
from imcb.errors import InputError
from imcb.solvers.certified import shortcuts
from imcb.solvers.fewest import fewest_seeds
from imcb.solvers.problem import Problem
from imcb.solvers.registry import ALGORITHMS, solve
from imcb.solvers.settings import Settings

COMMUNITY, BUDGETS = np.array([0, 0, 0, 1, 1, 1], np.int32), np.array([1, 2])
EVERYONE = np.zeros(NODES, np.int32)


@pytest.mark.parametrize("rules", [*((rule,) for rule in RULES), RULES], ids="+".join)
@pytest.mark.parametrize("model", ["ic", "lt"])
def test_certificates_hold_as_often_as_promised(model, rules, monkeypatch):
    monkeypatch.setattr(shortcuts, "_CUT_FROM_SIZE", 0)
    monkeypatch.setattr(shortcuts, "_CUT_AT_SEEDS", 2)
    settings, misses = Settings(ratio=0.98, confidence=0.8), []
    for instance in range(5):
        case = Case(instance, model, rules)
        plans = list(case.plans(COMMUNITY, BUDGETS))
        optimum = max(map(case.value, plans))
        for seed in range(4):
            problem = Problem(case.diffusion, COMMUNITY, BUDGETS, settings, 10 * instance + seed)
            solution = solve("certified", problem)
            proof, value = solution.certificate, case.value(solution.seeds)
            assert sorted(solution.seeds) in plans and proof.stop in ("reached", "dual-gap")
            misses.append(proof.lower > value + 1e-9 or proof.upper < optimum - 1e-9)
    assert np.mean(misses) <= 0.2


@pytest.mark.parametrize("name", [name for name in ALGORITHMS if "worst" not in name])
def test_every_algorithm_keeps_the_rules(name):
    shares = []
    for instance in range(6):
        case, pooled = Case(instance, "ic"), ALGORITHMS[name].pooled
        samples = 2 if name == "imcb-simulated" else None
        settings = Settings(greedy_runs=3000, gradient_samples=samples)
        problem = Problem(case.diffusion, COMMUNITY, BUDGETS, settings)
        seeds = sorted(solve(name, problem).seeds)
        plans = list(case.plans(*((EVERYONE, [3]) if pooled else (COMMUNITY, BUDGETS))))
        assert seeds in plans and len(seeds) == max(map(len, plans))
        shares.append(case.value(seeds) / max(map(case.value, plans)))
    is_blind = not (ALGORITHMS[name].settings or ALGORITHMS[name].rr_sets)
    assert is_blind or np.mean(shares) > 0.97


@pytest.mark.parametrize("rules", [(), ("accept", "steps"), RULES], ids="+".join)
@pytest.mark.parametrize("model", ["ic", "lt"])
def test_the_fewest_seeds_agree_with_enumeration(model, rules):
    exact = []
    for instance in range(6):
        case = Case(instance, model, rules)
        plans, total = list(case.plans(EVERYONE, [NODES])), case.values.sum()
        problem = Problem(case.diffusion, EVERYONE, np.array([NODES]), Settings(ratio=0.8))
        most = max(map(case.value, plans))
        for target in (0.43 * most, 0.83 * most):
            found = fewest_seeds(problem, target / total)
            fewest = min(len(plan) for plan in plans if case.value(plan) >= target)
            assert found.fewest_possible <= fewest <= len(found.seeds)
            assert case.value(found.seeds) >= target and found.seeds.tolist() in plans
            assert found.certificate.lower >= target - 1e-9
            exact.append(found.fewest_possible == len(found.seeds))
        if most < 0.9 * total:
            with pytest.raises(InputError, match="out of reach"):
                fewest_seeds(problem, 1.1 * most / total)
    assert np.mean(exact) > 0.8


@pytest.mark.parametrize(("share", "count"), [(1, 3), (0.5, 1), (5 / 6, 2)])
def test_a_share_that_is_reached_for_certain_is_met_exactly(share, count):
    diffusion = prepare(graph_of(6, {(0, 1): 1.0, (1, 2): 1.0, (3, 4): 1.0}), "ic")
    found = fewest_seeds(Problem(diffusion, EVERYONE, np.array([6])), share)
    assert len(found.seeds) == found.fewest_possible == count


def test_an_optimum_of_zero_is_seen_at_once():
    rules = Campaign(6, eligible=np.arange(6) < 2, values=np.arange(6) // 3)
    diffusion = prepare(graph_of(6, {(0, 1): 1.0, (1, 3): 0.0}), "ic").under(rules)
    proof = solve("certified", Problem(diffusion, COMMUNITY, BUDGETS)).certificate
    assert (proof.upper, proof.ratio, proof.rr_sets) == (0, 1, 0)


def test_pooling_keeps_the_rules():
    case = Case(1, "ic")
    pooled = Problem(case.diffusion, COMMUNITY, BUDGETS).narrowed().pooled()
    assert sorted(solve("degree", replace(pooled)).seeds) in list(case.plans(EVERYONE, [3]))
