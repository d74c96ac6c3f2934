import numpy as np
import pytest
from enumeration import Exact, feasible_sets
from imcb.study.datasets.sources import BUILT_IN

import imcb
from imcb.network.budgets import budgets_from_beta
from imcb.network.communities import partition_from_names
from imcb.study.datasets.trap import Trap


@pytest.mark.parametrize("model", ["ic", "lt"])
@pytest.mark.parametrize("trap", [Trap(2, 3, 2), Trap(3, 5, 1), Trap(4, 5, 1)])
def test_the_optimum_by_construction_is_that_of_enumeration(trap, model):
    number = {node: n for n, node in enumerate(trap.communities())}
    exact = Exact(len(number), {(number[u], number[v]): 1 for u, v in trap.arcs()}, model)
    community = partition_from_names(trap.communities().values()).community
    plans = feasible_sets(community, np.ones(2 * trap.copies, int))
    assert max(map(exact.spread, plans)) == pytest.approx(trap.optimum)


@pytest.mark.parametrize("rounding", ["round", "floor"])
def test_every_budget_is_one(rounding):
    source = BUILT_IN["greedy-trap"]
    sizes = partition_from_names(source.communities().values()).sizes
    (beta,) = source.settings["beta"]
    assert budgets_from_beta(sizes, beta, rounding).tolist() == [1] * 10


@pytest.mark.parametrize("model", ["ic", "lt"])
def test_it_catches_greedy_and_max_degree_but_not_the_certified_solver(model):
    source = BUILT_IN["greedy-trap"]
    given = {"communities": source.communities(), "beta": 0.01, "model": model}
    network = imcb.read_network(list(source.pairs()), direction="as-listed", weights=1)
    spreads = {
        name: imcb.select(network, algorithm=name, **given).spread
        for name in ("greedy", "degree", "certified")
    }
    assert spreads == {"greedy": 510, "degree": 510, "certified": 910}
