import numpy as np
import pytest
from enumeration import Exact, feasible_sets

import imcb
from imcb.network.budgets import budgets_from_beta
from imcb.network.communities import partition_from_names
from imcb.study.config.catalogue import GENERATED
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
    source = GENERATED["greedy-trap"]
    sizes = partition_from_names(Trap().communities().values()).sizes
    (beta,) = source.settings["beta"]
    assert budgets_from_beta(sizes, beta, rounding).tolist() == [1] * 10


@pytest.mark.parametrize("model", ["ic", "lt"])
def test_it_catches_greedy_and_max_degree_but_not_the_certified_solver(model):
    given = {"communities": Trap().communities(), "beta": 0.01, "model": model}
    network = imcb.load_dataset("greedy-trap", weights=1)
    spreads = {
        name: imcb.select(network, algorithm=name, **given).spread
        for name in ("greedy", "degree", "certified")
    }
    assert spreads == {"greedy": 510, "degree": 510, "certified": 910}
    assert GENERATED["greedy-trap"].credit.endswith(f"reach {Trap().optimum} nodes")
