"""Inputs whose worth lies in rare events or out of reach, and the obstacles that `stop` names."""

import numpy as np
import pytest
from enumeration import graph_of

from imcb.diffusion.base import Diffusion
from imcb.diffusion.campaign import Campaign
from imcb.diffusion.models import prepare
from imcb.solvers.certified import checking, rounds
from imcb.solvers.certified.checking import Need
from imcb.solvers.certified.groups import Group
from imcb.solvers.certified.proof import Ledger, Proof
from imcb.solvers.problem import Problem
from imcb.solvers.registry import solve
from imcb.solvers.settings import Settings


def posed(arcs, values=None, eligible=(0,), seed=0, model="ic", **settings):
    """One seed is to be chosen from the eligible nodes."""
    nodes = len(values) if values else 1 + max(map(max, arcs))
    values = np.array(values, float) if values else None
    rules = Campaign(nodes, eligible=np.isin(np.arange(nodes), eligible), values=values)
    diffusion = prepare(graph_of(nodes, arcs), model).under(rules)
    return Problem(diffusion, np.zeros(nodes, np.int32), np.array([1]), Settings(**settings), seed)


HUB = {(0, 1): 0.02} | {(1, leaf): 1.0 for leaf in range(2, 102)}
SKEWED = {  # arcs, values, eligible nodes, and the optimum
    "one rich node": ({(0, 1): 0.01}, [1, 1000], [0], 11),
    "a hub behind a weak tie": (HUB, None, [0], 3.02),
    "a tail with a small share": ({(0, 1): 1e-4}, [1, 1500], [0], 1.15),
    "a tail behind a tail": ({(0, 1): 0.1, (0, 2): 0.001}, [1, 10, 5000], [0], 7),
    "a steady rival": ({(0, 1): 0.01, (2, 3): 1.0, (2, 4): 1.0}, [1, 1000, 1, 1, 1], [0, 2], 11),
    "a worthless seed": ({(0, 1): 0.001}, [0, 1000], [0], 1),
    "riches out of reach": ({(0, 1): 0.5}, [1, 1, 1e9], [0], 1.5),
    "huge values": ({(0, 1): 0.5}, [1e200, 1e200], [0], 1.5e200),
    "tiny values": ({(0, 1): 0.5}, [1e-200, 1e-200], [0], 1.5e-200),
}


@pytest.mark.parametrize("name", SKEWED)
def test_a_skewed_input_is_proved_in_little_memory(name):
    *instance, optimum = SKEWED[name]
    for seed in range(6):
        model = "lt" if seed % 2 else "ic"
        found = solve("certified", posed(*instance, seed, model, max_memory=0.1, confidence=0.9999))
        proof = found.certificate
        assert proof.stop == "reached" and found.seeds.tolist() == [0]
        assert proof.lower <= optimum <= proof.upper


@pytest.mark.parametrize("checked_by", ["cascades"], indirect=True)
def test_cascades_that_never_met_the_tail_give_way_to_sets(checked_by):
    network = Group.of_network(posed({(0, 1): 1e-5}, [1, 1e5]))
    checked = checking.check(network, [np.array([0])], Need(64_000, 2, 0, 0.1, 2), 0.01, 1)
    assert checked.cost is None and 1.7 < checked.lower <= 2


@pytest.mark.parametrize("checked_by", ["cascades"], indirect=True)
@pytest.mark.parametrize("wanted", [1.4999, np.inf])
def test_cascades_stay_within_the_memory_limit_however_cheap_they_are(
    checked_by, wanted, monkeypatch
):
    runs, simulate = [], Diffusion.simulate
    monkeypatch.setattr(Diffusion, "simulate", lambda *a: runs.append(a[2]) or simulate(*a))
    network = Group.of_network(posed({(0, 1): 0.5}, max_memory=2**-10))
    for error in (0.001, 0.05):
        runs.clear()
        checking.check(network, [np.array([0])], Need(6400, 2, 0, error, 1.5, wanted), 0.01, 1)
        assert 64 * sum(runs) < 2**20 / 4


def test_only_worth_that_no_feasible_seeds_can_reach_is_left_out():
    arcs, values = {(0, 1): 0.5, (1, 2): 0.5, (3, 4): 1.0, (0, 3): 0.0}, [1, 2, 4, 100, 200]
    problem = posed(arcs, values).narrowed()
    assert Proof(problem, Ledger(problem.settings)).upper == 7
    assert Group.of_network(posed(arcs, values, [0, 4]).narrowed()).total == 307
    assert Group.of_network(problem).sampled.campaign.worth.tolist() == [1, 2, 4, 0, 0]


@pytest.mark.parametrize("eligible", [[0], range(40)])
def test_the_weights_of_the_largest_sample_fit_in_31_bits(eligible):
    network = Group.of_network(posed({(0, v): 0.01 for v in range(1, 40)}, eligible=eligible))
    sets = int(network.most_sets)
    assert 0.999 * 2**31 < sets + network.lone_sets(sets).sum(dtype=np.int64) < 2**31


def test_a_ratio_of_one_is_proved_if_all_is_reached_for_certain():
    proof = solve("certified", posed({(0, 1): 1.0, (1, 2): 1.0}, ratio=1)).certificate
    assert (proof.lower, proof.upper, proof.stop) == (3, 3, "reached")


@pytest.mark.parametrize(("ratio", "stop"), [(0.999, "memory"), (0.999999, "sampling")])
def test_memory_is_blamed_only_if_more_of_it_would_help(ratio, stop):
    proof = solve("certified", posed({(0, 1): 0.5}, ratio=ratio, max_memory=0.001)).certificate
    assert proof.stop == stop
    if stop == "memory":
        assert solve("certified", posed({(0, 1): 0.5}, ratio=0.997)).certificate.stop == "reached"


def test_memory_is_not_blamed_for_the_limit_on_the_number_of_sets(monkeypatch):
    monkeypatch.setattr(Group, "most_sets", 10_000)
    assert solve("certified", posed(HUB)).certificate.stop == "sampling"


@pytest.mark.parametrize(("gap", "words"), [(0.06, "would not mend"), (0.047, "leaves too little")])
def test_a_gap_is_called_incurable_only_if_it_exceeds_the_shortfall(gap, words):
    assert words in rounds.certify(94, 100, "dual-gap", Settings(), 64, gap).reason
