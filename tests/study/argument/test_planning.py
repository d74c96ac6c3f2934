"""Which studies run the experiments on the argument, and what makes them run again."""

from pathlib import Path

import pytest

from imcb.study.argument.experiments import NETWORKS
from imcb.study.config.loading import load_config
from imcb.study.locations import PAPER_CONFIG
from imcb.study.plan.jobs import Plan

ALGORITHMS = load_config()["algorithms"]


def plan(**overrides):
    return Plan(load_config([PAPER_CONFIG], overrides), Path("results/paper"))


@pytest.mark.parametrize(
    "overrides",
    [
        {},
        {"seed": 1, "name": "again"},
        {"algorithms": [*ALGORITHMS, "pagerank"]},
        {"beta": [step / 1000 for step in (5, *range(20, 220, 20))]},
    ],
)
def test_the_whole_default_grid_runs_them(overrides):
    assert plan(**overrides).argued_on == list(NETWORKS)


@pytest.mark.parametrize(
    "overrides",
    [
        {"datasets": ["karate-club"]},
        {"beta": [0.06, 0.12]},
        {"direction": "undirected"},
        {"algorithms": ["imcb", "greedy"]},
    ],
)
def test_another_grid_does_not_pay_for_them(overrides):
    assert plan(**overrides).argued_on == []


def test_their_key_covers_the_seed_and_the_solvers_but_no_other_setting():
    job = plan().argument
    assert plan(seed=1).argument.key != job.key == plan(dt=0.05).argument.key
    for module in ("paper/greedy.py", "paper/framework.py", "paper/simulated.py", "trap.py"):
        assert any(path.endswith(module) for path in job.watched)
    assert not any("report" in path.rpartition("imcb")[2] for path in job.watched)
