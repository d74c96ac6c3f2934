"""Every goal, budget, limit and campaign rule, mixed at random and judged by exact enumeration."""

from dataclasses import replace

import numpy as np
import pytest
from campaign_cases import NODES, RULES, Case

from imcb.errors import InputError
from imcb.solvers.balance.robust import proved_shares, robust_seeds
from imcb.solvers.problem import Problem
from imcb.solvers.registry import Goal, solve
from imcb.solvers.settings import Settings

ROUNDING = 1e-6  # The samplers hold probabilities to 22 bits.
GROUPINGS = [(0, 0, 0, 1, 1, 2), (0, 1, 2, 3, 4, 5), (0, 0, 0, 0, 0, 1), (0, 0, 1, 2, 2, -1)]
QUICK, THOROUGH = range(8), [pytest.param(n, marks=pytest.mark.slow) for n in range(8, 48)]
FIRST_LIMITED = 100  # The instances from this one on have a total with limits.
LIMITED = [100, 101, *(pytest.param(n, marks=pytest.mark.slow) for n in range(102, 116))]
INSTANCES = pytest.mark.parametrize("instance", [*QUICK, *THOROUGH, *LIMITED])


class Mixed:
    """A random problem. The risk is so small that no bound of any instance should fail."""

    def __init__(self, instance):
        self.rng = rng = np.random.default_rng([instance, 1])
        rules = [rule for rule in RULES if rng.random() < 0.5]
        self.case = Case(instance, rng.choice(["ic", "lt"]), rules, harsh=instance % 4 > 0)
        self.groups = rng.permutation(GROUPINGS[rng.integers(len(GROUPINGS))])
        community, budgets = np.zeros(NODES, np.int32), rng.integers(1, 5, 1)
        if rng.random() < 0.4:
            community, budgets = rng.permutation(NODES) % 2, rng.integers(1, 3, 2)
        limits = None
        if instance >= FIRST_LIMITED:
            limits, total = self.case.random_limits(rng)
            community, budgets = np.zeros(NODES, np.int32), np.array([total])
        self.settings = Settings(ratio=rng.choice([0.8, 0.9]), confidence=1 - 1e-5, max_memory=0.1)
        problem = Problem(self.case.diffusion, community, budgets, self.settings, instance)
        self.problem = replace(problem, groups=self.groups, limits=limits)
        self.plans = list(self.case.plans(community, budgets, limits))

    def lowest(self, seeds):
        return self.case.lowest(seeds, self.groups)

    def judge(self, found, worth, rivals, *, provable=True):
        """Check the bounds, the seeds and `stop`. `rivals` are the plans that the bound is on."""
        bounds, seeds = found.certificate, sorted(found.seeds.tolist())
        ours, optimum = worth(seeds), max(map(worth, rivals))
        assert seeds in rivals
        assert bounds.lower <= ours * (1 + ROUNDING) and optimum <= bounds.upper * (1 + ROUNDING)
        assert (bounds.upper == 0) == (optimum == 0) == (ours == 0)
        assert (bounds.stop == "reached") == (bounds.ratio >= self.settings.ratio)
        assert bounds.stop != "time"
        if provable:
            assert ours >= (1 + self.settings.ratio) / 2 * optimum


@INSTANCES
def test_the_most_spread(instance):
    mixed = Mixed(instance)
    found = solve("certified", mixed.problem)
    mixed.judge(found, mixed.case.value, mixed.plans)
    assert found.certificate.stop == "reached" or found.certificate.upper < 0.01 * sum(
        mixed.case.values
    )


@INSTANCES
def test_the_worst_off(instance):
    mixed = Mixed(instance)
    found = solve("certified", mixed.problem, Goal(worst=True))
    visible = max(map(mixed.lowest, mixed.plans)) > 0.005  # Less may need more sets than fit.
    mixed.judge(found, mixed.lowest, mixed.plans, provable=visible)
    assert found.certificate.stop in ("reached", *([] if visible else ["memory", "sampling"]))
    assert bool(found.left_out) == (found.certificate.upper == 0)


@INSTANCES
def test_a_floor(instance):
    mixed = Mixed(instance)
    best = max(map(mixed.lowest, mixed.plans))
    floor = min(max(best, 0.01) * mixed.rng.choice([0.35, 0.83, 1.3]), 1)
    found = solve("certified", mixed.problem, Goal(floor=floor))
    assert found.floor_met == (floor <= best) or 0.9 * best < floor <= best
    if found.floor_met:
        meeting = [plan for plan in mixed.plans if mixed.lowest(plan) >= floor * (1 - ROUNDING)]
        # Only a plan very near the floor excuses seeds or a bound that are not good.
        clear = not any(0.9 < mixed.lowest(plan) / floor < 1.1 for plan in mixed.plans)
        mixed.judge(found, mixed.case.value, meeting, provable=clear)
        assert found.certificate.stop in ("reached", *([] if clear else ["memory", "sampling"]))
    else:
        assert found.certificate.lower < floor and best <= found.certificate.upper * (1 + ROUNDING)


@INSTANCES
def test_the_fewest_seeds(instance):
    mixed = Mixed(instance)
    case, share = mixed.case, mixed.rng.choice([0.13, 0.41, 0.77])
    worst, floor = [(False, 0), (True, 0), (False, 0.07)][instance % 3]

    def meets(plan, margin=1 - ROUNDING):
        lowest = mixed.lowest(plan)
        reached = lowest if worst else case.value(plan) / case.values.sum()
        return len(plan) and reached >= margin * share and lowest >= margin * floor

    plans = list(case.plans(np.zeros(NODES, int), [NODES], mixed.problem.limits))
    enough, ample = list(filter(meets, plans)), [plan for plan in plans if meets(plan, 1.1)]
    problem = replace(mixed.problem, community=np.zeros(NODES, np.int32), budgets=np.array([NODES]))
    try:
        found = solve("certified", problem, Goal(worst, floor, share))
    except InputError as refusal:
        assert not (enough if "out of reach" in str(refusal) else ample)
        return
    assert sorted(found.seeds.tolist()) in enough
    assert found.fewest_possible <= len(enough[0])
    assert not ample or len(found.seeds) <= len(ample[0])


def scenarios_of(mixed):
    """The case itself, the other model, far weaker arcs, and a single step."""
    case, cases = mixed.case, [mixed.case]
    light = {arc: weight / 5 for arc, weight in case.arcs.items()}
    weak = {arc: weight / 30 for arc, weight in case.arcs.items()}
    for model, arcs, changes in [
        ("lt" if case.model == "ic" else "ic", light, {}),
        ("ic", weak, {}),
        (case.model, case.arcs, {"steps": int(mixed.rng.integers(2))}),
    ]:
        cases.append(Case(0, model, case.rules | changes, arcs))
    optima = np.array([max(map(own.value, mixed.plans)) for own in cases])

    def shares(seeds):
        values = np.array([own.value(seeds) for own in cases])
        return np.divide(values, optima, np.ones(len(cases)), where=optima > 0)

    return [replace(mixed.problem, diffusion=own.diffusion) for own in cases], shares


@INSTANCES
def test_robust_seeds(instance):
    mixed = Mixed(instance)
    scenarios, shares = scenarios_of(mixed)
    found = robust_seeds(scenarios)
    mixed.judge(found, lambda seeds: shares(seeds).min(), mixed.plans)
    assert (found.shares <= shares(found.seeds.tolist()) * (1 + ROUNDING)).all()
    assert min(found.shares) == found.certificate.lower and found.certificate.upper <= 1
    assert found.certificate.stop in ("reached", "memory", "work")


@INSTANCES
def test_the_shares_of_any_seeds(instance):
    mixed = Mixed(instance)
    scenarios, shares = scenarios_of(mixed)
    plan = mixed.plans[mixed.rng.integers(len(mixed.plans))]
    proved, true = np.array(proved_shares(scenarios, np.array(plan, int))), shares(plan)
    assert (proved <= true * (1 + ROUNDING)).all()
    assert (proved >= true - 2 * (1 - mixed.settings.ratio)).all()
