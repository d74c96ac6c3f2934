"""Discretized-CG, whose gradient comes from cascades."""

import itertools

import numpy as np
import pytest
from campaign_cases import NODES, RULES, Case
from enumeration import graph_of

from imcb.diffusion.models import prepare
from imcb.solvers.paper.simulated import SimulatedSpread, discretized_cg, gains
from imcb.solvers.problem import Problem
from imcb.solvers.settings import Settings


@pytest.mark.parametrize("rules", [(), RULES], ids="+".join)
@pytest.mark.parametrize("model", ["ic", "lt"])
def test_the_gains_are_those_of_enumeration(model, rules):
    case, settings = Case(3, model, rules), Settings(greedy_runs=40_000)
    problem = Problem(case.diffusion, np.zeros(NODES, np.int32), np.array([3]), settings)
    nodes = np.setdiff1d(np.flatnonzero(problem.campaign.choosable), list(case.fixed))
    for drawn in (set(), set(nodes[::2])):
        exact = [case.value(drawn | {v}) - case.value(drawn - {v}) for v in nodes]
        seeds = np.array(sorted(drawn | case.fixed), np.int64)
        assert gains(SimulatedSpread(problem), seeds, nodes) == pytest.approx(exact, abs=0.1)


def test_discretized_cg_leaves_the_node_that_greedy_is_stuck_with():
    """Node 0 reaches ten people, node 2 nine of the same, and node 1, its rival, nine others."""
    audiences = {0: range(3, 13), 2: range(3, 12), 1: range(13, 22)}
    arcs = {arc: 1.0 for u, own in audiences.items() for arc in itertools.product([u], own)}
    community = np.array([0, 0, 1, *[2] * 19], np.int32)
    settings = Settings(greedy_runs=1)
    problem = Problem(prepare(graph_of(22, arcs), "ic"), community, np.array([1, 1, 0]), settings)
    counts = discretized_cg(problem, SimulatedSpread(problem))
    assert counts[0] + counts[1] == counts[2] == 10 == counts.sum() / 2
    assert 1 <= counts[0] <= 3
