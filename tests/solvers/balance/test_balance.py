import itertools
import math
import time

import numpy as np
import pytest
from campaign_cases import NODES, RULES, Case
from enumeration import feasible_sets, graph_of
from planted import planted_graph

from imcb.diffusion.base import Diffusion
from imcb.diffusion.campaign import Campaign
from imcb.diffusion.models import prepare
from imcb.errors import InputError
from imcb.network.graph import Graph
from imcb.solvers.balance import annealing, cutting_planes, proof
from imcb.solvers.balance.cutting_planes import Demand, upper_bound
from imcb.solvers.balance.frontier import _tracing_sample, frontier
from imcb.solvers.balance.highs import Program
from imcb.solvers.balance.objectives import above_floor, worst_off
from imcb.solvers.balance.reachability import reach_all
from imcb.solvers.balance.search import POLISHING, Search
from imcb.solvers.certified import binomial
from imcb.solvers.certified.groups import Group
from imcb.solvers.certified.proof import Ledger
from imcb.solvers.matroid import Matroid
from imcb.solvers.problem import Problem
from imcb.solvers.registry import solve
from imcb.solvers.settings import Settings

GROUPS, EVERYONE = np.array([0, 0, 0, 1, 1, 2], np.int32), np.zeros(NODES, np.int32)
QUICK = Settings(ratio=0.85, confidence=0.8)
KINDS = [("ic", ()), ("lt", ()), ("ic", RULES), ("lt", RULES)]


def posed(diffusion, community, budgets, groups=GROUPS, seed=0, settings=QUICK):
    return Problem(diffusion, community, np.array(budgets), settings, seed, groups=groups)


def with_total(arcs, groups, total, seed=0, settings=QUICK, **rules):
    nodes = len(groups)
    diffusion = prepare(graph_of(nodes, arcs), "ic").under(Campaign(nodes, **rules))
    return posed(diffusion, np.zeros(nodes, np.int32), [total], np.array(groups), seed, settings)


def search_for(problem):
    return Search.for_communities(problem, Ledger(problem.settings))


def parts(solution):
    return solution.seeds, solution.certificate, solution.floor_met


def lowest(case, seeds):
    return case.lowest(seeds, GROUPS)


def budget_of(instance):
    return (EVERYONE, [2 + instance % 4 // 2]) if instance % 2 else (GROUPS // 2, [2, 1])


@pytest.mark.parametrize(("model", "rules"), KINDS)
def test_the_worst_off_certificate_holds_as_often_as_promised(model, rules):
    misses = []
    for instance in range(10):
        case, budget = Case(instance, model, rules), budget_of(instance)
        plans = list(case.plans(*budget))
        optimum = max(lowest(case, plan) for plan in plans)
        seeds, bounds, _ = parts(worst_off(posed(case.diffusion, *budget, seed=instance)))
        ours = lowest(case, seeds)
        assert seeds.tolist() in plans and ours >= 0.93 * optimum
        assert (bounds.upper == 0) == (optimum == 0) and bounds.ratio > 0.8
        misses.append(bounds.lower > ours + 1e-9 or bounds.upper < optimum - 1e-9)
    assert np.mean(misses) <= 0.2


@pytest.mark.parametrize(("model", "rules"), KINDS)
def test_a_floor_is_met_or_rightly_refused(model, rules):
    misses = []
    for instance in range(8):
        case, budget = Case(instance, model, rules), budget_of(instance)
        plans = list(case.plans(*budget))
        best = max(lowest(case, plan) for plan in plans)
        if best < 0.8:
            _, bounds, met = parts(above_floor(posed(case.diffusion, *budget), best + 0.2))
            assert not met and bounds.upper < best + 0.2
        if best:
            floor = 0.77 * best
            seeds, bounds, met = parts(above_floor(posed(case.diffusion, *budget), floor))
            optimum = max(case.value(plan) for plan in plans if lowest(case, plan) >= floor)
            assert met and seeds.tolist() in plans and lowest(case, seeds) >= floor
            assert case.value(seeds) >= 0.9 * optimum
            misses.append(bounds.lower > case.value(seeds) + 1e-9 or bounds.upper < optimum - 1e-9)
    assert misses and np.mean(misses) <= 0.2


@pytest.mark.parametrize("whole", [0, 10**6], ids=["column by column", "with branching"])
@pytest.mark.parametrize("instance", range(8))
def test_the_bound_on_a_sample_is_never_below_its_optimum(instance, whole, monkeypatch):
    monkeypatch.setattr(cutting_planes, "_INTEGER_NODES", whole)
    monkeypatch.setattr(cutting_planes, "_ALL_COLUMNS", whole)
    graph, groups = Graph.from_arcs(14, *planted_graph(14, 30, instance)[:2]), np.arange(14) % 3
    community = np.arange(14) % 2
    search = search_for(posed(prepare(graph, "ic"), community, [2, 1], groups))
    sample, plans = search.draw(np.full(4, 256)), np.array(feasible_sets(community, [2, 1]))
    shares = np.array([sample.coverage(plan) for plan in plans])
    limits = {"enough": 0, "work": 1e9, "deadline": math.inf}
    loosest = 1.01 if whole else 1.25

    best, goal = shares[:, 1:].min(axis=1).max(), Demand(np.zeros(4), np.array([0.0, 1, 1, 1]))
    assert best <= upper_bound(sample, search.matroid, plans[0], goal, **limits) <= loosest * best
    goal = Demand(np.array([0, 0.9, 0.9, 0.9]) * best, np.array([1.0, 0, 0, 0]))
    kept = (shares >= goal.need).all(axis=1)
    top = upper_bound(sample, search.matroid, plans[kept][0], goal, **limits)
    assert shares[kept, 0].max() <= top <= loosest * shares[kept, 0].max()


def test_sets_that_were_cut_short_count_as_covered_in_the_bound():
    """Every node of a sure cycle reaches all, but the sets are cut at three seeds of the first."""
    arcs = {(v, (v + 1) % 100): 1.0 for v in range(100)}
    search = search_for(with_total(arcs, [0] * 100 + [1] * 3, 4))
    search.seeds = np.arange(4)
    sample = search.draw(np.full(3, 256))
    assert sample.stopped.any() and sample.coverage(np.array([50]))[1] == 0
    matroid = Matroid.of(np.arange(103) >= 4, np.array([0, 4]))  # Those seeds are ruled out.
    goal, seeds = Demand(np.zeros(3), np.array([0.0, 1, 1])), np.array([50, 100, 101, 102])
    assert upper_bound(sample, matroid, seeds, goal, enough=0, work=1e9, deadline=math.inf) >= 1


@pytest.mark.parametrize("chance", [0.02, 0.9], ids=["lone roots skipped", "all sets drawn"])
def test_a_groups_bounds_fail_no_more_often_than_their_risk(chance):
    arcs = {(v, v + 10): chance for v in range(10)} | {(v + 10, v): chance for v in range(10)}
    search, seeds = search_for(with_total(arcs, [0] * 20, 3)), np.arange(3)
    group, truth, failures = search.groups[1], 3 * (1 + chance) / 20, []
    assert (len(group.lone) > 0) == (chance < 0.5)
    least = group.least_shown(truth, 128, 0.1)
    for stream in range(200):
        shown = search.draw(np.array([64, 128])).coverage(seeds)[1]
        lower = group.measure(seeds, 128, 0.1, stream)[1]
        failures.append([lower > truth, group.upper_bound(shown, 128, 0.1) < truth, shown < least])
    assert np.min(np.mean(failures, axis=0)) > 0.02 and np.max(np.mean(failures, axis=0)) < 0.15


def test_seeds_are_not_checked_on_the_sets_that_chose_them(monkeypatch):
    """All seeds are alike, in 300 pairs, so whatever lead they have on their sample is luck."""
    problem = with_total({(v, v ^ 1): 1 - 1e-6 for v in range(600)}, [0] * 600, 10)
    search = search_for(problem)
    search.advance(np.full(2, 256), math.inf, POLISHING)
    assert search.lowest(search.seeds) > 3 * 10 / 300
    assert proof.lower_bounds(search, search.seeds, 0.05, math.inf).max() <= 10 / 300

    streams = {"sample_cut": [], "count_covered": []}
    for name, place in (("sample_cut", 2), ("count_covered", 3)):
        real, record = getattr(Diffusion, name), streams[name].append
        monkeypatch.setattr(Diffusion, name, lambda *a, f=real, r=record, i=place: r(a[i]) or f(*a))
    assert above_floor(problem, 0.02).floor_met and worst_off(problem).certificate.lower
    assert all(streams.values()) and not set(streams["sample_cut"]) & set(streams["count_covered"])


def test_the_bound_above_a_floor_allows_for_seeds_that_only_just_meet_it():
    """Hub 0 gives the last node exactly the floor, which no sample can prove. Hub 8 gives more."""
    arcs = {(0, v): 1.0 for v in range(1, 8)} | {(0, 11): 0.6, (8, 11): 0.9}
    arcs |= {(8, v): 1.0 for v in (1, 2, 3, 4, 9, 10)}
    tight = Settings(ratio=0.95, max_memory=0.01)
    found = above_floor(with_total(arcs, [0] * 11 + [1], 1, settings=tight), 0.6)
    assert found.floor_met and found.seeds.tolist() == [8]
    assert found.certificate.lower <= 7.9 and found.certificate.upper >= 8.6
    assert found.certificate.stop == "memory"  # It is sampling error that keeps hub 0 in play.


def test_seeds_that_meet_a_floor_exactly_and_for_certain_are_taken():
    """One seed in the pair gives it a half. A second one there would cost hub 6 its place."""
    arcs = {(0, 1): 0.0, (2, 3): 1.0, (2, 4): 1.0, (2, 5): 1.0, (6, 7): 1.0, (6, 8): 1.0}
    arcs |= {(3, 0): 1e-9}
    found = above_floor(with_total(arcs, [0, 0] + [1] * 7, 3), 0.5)
    assert found.seeds[1:].tolist() == [2, 6] and found.certificate.stop == "reached"


@pytest.mark.parametrize(("chance", "floor"), [(0.3, 0.297), (0.6, 0.598), (0.6, 0.6)])
def test_a_floor_is_never_refused_after_it_was_proved(chance, floor):
    for seed in range(6):
        found = above_floor(with_total({(0, 1): chance}, [0, 1], 1, seed), floor)
        assert found.seeds.tolist() == [0]
        assert found.floor_met or found.certificate.lower < floor
        assert found.floor_met or chance > 0.5


@pytest.mark.parametrize("chance", [0.1, 0.01, 1e-9])
def test_no_group_is_left_at_zero_if_some_seeds_reach_all(chance):
    """Node 5 serves its own group in full, but only node 0 has a path to both."""
    settings = Settings(ratio=0.85, max_memory=0.02)
    for seed in range(3):
        problem = with_total({(0, 5): chance, (5, 6): 1.0}, [0] * 5 + [1] * 2, 1, seed, settings)
        found = worst_off(problem)
        assert found.seeds.tolist() == [0] and not found.left_out
        assert found.certificate.lower <= chance <= found.certificate.upper
        assert found.certificate.stop in (("reached",) if chance > 1e-6 else ("memory", "sampling"))


def test_a_node_in_no_group_counts_for_the_spread_alone():
    """Nodes 4 to 7 are in no group, and the spare seed goes to the one of them with most reach."""
    arcs = {(0, 1): 1.0, (2, 3): 1.0, (4, 5): 1.0}
    found = worst_off(with_total(arcs, [0, 0, 2, 2, -1, -1, -1, -1], 3))
    assert found.seeds.tolist() == [0, 2, 4] and found.certificate.lower == 1
    assert worst_off(with_total(arcs, [0, 0, 2, 2, -1, -1], 1)).left_out in ((0,), (2,))
    with pytest.raises(InputError, match="nothing to balance"):
        worst_off(with_total(arcs, [-1] * 6, 1))


@pytest.mark.parametrize(
    ("limits", "stop"),
    [
        ({"ratio": 0.99}, "reached"),
        ({"ratio": 0.99, "max_memory": 1e-3}, "memory"),
        ({"ratio": 0.99, "max_seconds": 1e-6}, "time"),
        ({"ratio": 1, "max_memory": 0.02}, "sampling"),
    ],
)
def test_the_obstacle_is_the_one_whose_removal_helps(limits, stop):
    problem = with_total({(0, 1): 0.6, (0, 2): 0.7}, [0, 1, 2], 1, settings=Settings(**limits))
    found = worst_off(problem)
    assert found.seeds.tolist() == [0] and found.certificate.stop == stop


def test_a_first_sample_that_is_too_small_is_followed_by_a_larger_one(monkeypatch):
    monkeypatch.setattr("imcb.solvers.balance.search._BOUNDS_APART", 0.5)
    found = worst_off(with_total({(0, 1): 0.6}, [0, 1], 1, settings=Settings(ratio=0.99)))
    assert found.certificate.stop == "reached" and found.certificate.ratio >= 0.99


def test_the_risks_add_up_and_each_bound_has_its_own_count(monkeypatch):
    risks = {"upper_bound": [], "measure": [], "least_shown": []}
    for name, real in [(name, getattr(Group, name)) for name in risks]:
        record = risks[name].append
        monkeypatch.setattr(Group, name, lambda *a, f=real, r=record: r(a[3]) or f(*a))
    rounds, next_round = [], Ledger.next_round
    monkeypatch.setattr(Ledger, "next_round", lambda a: rounds.append(next_round(a)) or rounds[-1])
    case = Case(3, "ic", ())
    worst_off(posed(case.diffusion, EVERYONE, [2]))
    # Every community's upper bound must hold, but only one lower bound.
    assert 3 * max(risks["upper_bound"]) == pytest.approx(rounds[0]) == max(risks["measure"])
    for recorded in (rounds, *risks.values()):
        recorded.clear()
    assert above_floor(posed(case.diffusion, EVERYONE, [3]), 0.1).floor_met
    # The first round's two risks are split among three upper bounds, before the seeds are checked.
    assert max(risks["measure"]) == rounds[1]
    assert max(risks["upper_bound"]) == pytest.approx(2 * rounds[0] / 3)
    assert 3 * max(risks["least_shown"]) == pytest.approx(2 * rounds[0] / 3)


def test_the_least_count_is_undercut_no_more_often_than_its_risk():
    from scipy.stats import binom

    least = binomial.least_count(0.3, 1000, 0.01)
    assert binom.cdf(least - 1, 1000, 0.3) <= 0.01 < binom.cdf(least, 1000, 0.3)


def test_whether_every_group_can_be_reached_agrees_with_enumeration():
    answers = []
    for instance, total in itertools.product(range(20), (1, 2)):
        case = Case(instance, "ic", ("steps", "eligible"))
        search = search_for(posed(case.diffusion, EVERYONE, [total]))
        answers.append(any(lowest(case, plan) for plan in case.plans(EVERYONE, [total])))
        seeds, impossible = reach_all(search.groups[1:], search.matroid, math.inf)
        assert impossible != answers[-1] and (impossible or lowest(case, seeds.tolist()) > 0)
    assert 0 < sum(answers) < len(answers)


@pytest.mark.parametrize(("total", "impossible"), [(30, True), (31, False)])
def test_too_few_seeds_for_the_separate_sites_need_no_branching(monkeypatch, total, impossible):
    """Thirty pairs are a community each, and one hub serves five more communities."""
    arcs = {(2 * site, 2 * site + 1): 0.5 for site in range(30)}
    arcs |= {(60, v): 0.5 for v in range(61, 65)}
    search = search_for(with_total(arcs, [*np.arange(60) // 2, *range(30, 35)], total))
    if impossible:
        monkeypatch.delattr(Program, "branch")
    assert search.reaching.impossible == impossible == (search.reaching.seeds is None)


def test_with_a_group_out_of_reach_the_next_worst_is_raised():
    """Hub 0 has the most fans, but hubs 5 and 8 both serve the second group."""
    arcs = {(0, v): 1.0 for v in (1, 2, 3)} | {(4, 1): 1.0, (5, 6): 1.0, (5, 7): 1.0, (8, 9): 1.0}
    groups = np.array([0] * 5 + [1] * 5 + [2], np.int32)
    found = worst_off(posed(prepare(graph_of(11, arcs), "ic"), groups // 2, [2, 0], groups))
    seeds, bounds, _ = parts(found)
    assert seeds.tolist() == [0, 5] and (bounds.upper, bounds.stop) == (0, "reached")
    assert found.left_out == (2,)


def test_among_equals_for_the_worst_off_more_spread_wins():
    """The pair {0, 1} is held to a half by its budget; hub 2 and hub 6 both do better than that."""
    arcs = {(2, v): 1.0 for v in (3, 4, 5, 7, 8)} | {(6, v): 1.0 for v in (3, 4, 5, 7)}
    groups = np.array([0, 0] + [1] * 7, np.int32)
    for seed in range(5):
        problem = posed(prepare(graph_of(9, arcs), "ic"), groups, [1, 1], groups, seed)
        assert worst_off(problem).seeds[1] == 2


def test_a_floor_that_is_reached_for_certain_is_met():
    diffusion = prepare(graph_of(6, {(0, 1): 1.0, (0, 2): 1.0, (3, 4): 1.0}), "ic")
    seeds, _, met = parts(above_floor(posed(diffusion, EVERYONE, [3]), 1))
    assert met and seeds.tolist() == [0, 3, 5]


def test_the_frontier_has_both_ends_and_nothing_beaten():
    for instance in range(4):
        case = Case(instance, "ic", ("values",))
        points = frontier(Problem(case.diffusion, EVERYONE, np.array([2]), QUICK, groups=GROUPS))
        every = np.array([(case.value(p), lowest(case, p)) for p in case.plans(EVERYONE, [2])])
        ours = np.array([(case.value(p), lowest(case, p)) for p in points])
        assert ours[[0, -1], [0, 1]] == pytest.approx(every.max(axis=0), rel=0.03)
        assert not any((every > 1.03 * point + 1e-9).all(axis=1).any() for point in ours)


def test_the_frontier_judges_spread_on_more_sets_than_each_of_many_communities_has():
    search = search_for(
        with_total({(v, v + 1): 0.5 for v in range(0, 40, 2)}, np.arange(40) // 2, 9)
    )
    search.advance(np.full(21, 128), math.inf, POLISHING._replace(work=1e4))
    assert _tracing_sample(search).drawn.tolist() == [1280, *[128] * 20]


@pytest.mark.parametrize("candidates", [1500, 20])
def test_neither_threads_nor_the_clock_change_anything(candidates, monkeypatch):
    monkeypatch.setattr(annealing, "_ALL_CANDIDATES", candidates)
    sources, targets, _ = planted_graph(300, 1500, seed=2)
    diffusion, groups = prepare(Graph.from_arcs(300, sources, targets), "ic"), np.arange(300) // 70

    def solved(threads):
        budgets, settings = np.full(5, 2), Settings(ratio=0.75)
        return solve("certified-worst", Problem(diffusion, groups, budgets, settings, 1, threads))

    one = solved(1)
    monkeypatch.setattr(time, "monotonic", itertools.count(step=math.pi * 1e4).__next__)
    three = solved(3)
    assert np.array_equal(one.seeds, three.seeds) and one.certificate == three.certificate
    assert len(one.seeds) == 10 and one.certificate.stop == "reached"
