"""A stop for time must mean that the time was too short. The clock here counts the sets drawn."""

import time
from dataclasses import replace

import numpy as np
import pytest
from enumeration import graph_of

import imcb
from imcb.diffusion.base import Diffusion
from imcb.diffusion.models import prepare
from imcb.solvers.certified import proof
from imcb.solvers.problem import Problem
from imcb.solvers.registry import MOST_SPREAD, Goal, solve
from imcb.solvers.settings import Settings


def model(p):
    return prepare(graph_of(4, {(0, 1): p, (0, 2): p, (1, 3): p}), "ic")


PROBLEM = Problem(model(0.6), np.zeros(4, np.int32), np.array([1]), groups=np.arange(4))
GOALS = {
    "spread": MOST_SPREAD,
    "worst": Goal(worst=True),
    "floor": Goal(floor=0.2),
    "robust": Goal(scenarios=(model(0.6), model(0.9))),
}


@pytest.fixture
def clock(monkeypatch):
    ticks, draw = [], Diffusion._draw

    def timed(diffusion, batches, *given):
        ticks.append(len(batches))
        return draw(diffusion, batches, *given)

    monkeypatch.setattr(Diffusion, "_draw", timed)
    monkeypatch.setattr(time, "monotonic", lambda: float(sum(ticks)))
    return ticks


def stop_and_time(goal, limit):
    began, settings = time.monotonic(), Settings(ratio=0.98, max_seconds=limit)
    certificate = solve("certified", replace(PROBLEM, settings=settings), goal).certificate
    return certificate.stop, time.monotonic() - began


@pytest.mark.parametrize("goal", GOALS)
def test_a_run_stops_for_time_only_if_its_limit_is_too_short(clock, goal, monkeypatch):
    # The balanced search then begins with too small a sample, and must decide on a larger one.
    monkeypatch.setattr("imcb.solvers.balance.search._BOUNDS_APART", 0.5)
    # The scenarios' own proofs then run out of their first part of the time, and must go on later.
    monkeypatch.setattr("imcb.solvers.balance.optima._OPTIMA_TIME", 0.01)
    stop, unlimited = stop_and_time(GOALS[goal], None)
    assert stop == "reached" == stop_and_time(GOALS[goal], 2 * unlimited)[0]
    assert stop_and_time(GOALS[goal], unlimited / 5)[0] == "time"
    for limit in unlimited * np.array([0.3, 0.5, 0.8, 1.05]):
        stop, taken = stop_and_time(GOALS[goal], limit)
        assert stop == "reached" or limit <= taken < 2 * limit


def test_a_round_that_just_fits_is_not_made_smaller(clock):
    unlimited = stop_and_time(MOST_SPREAD, None)[1]
    assert stop_and_time(MOST_SPREAD, 1.05 * unlimited) == ("reached", unlimited)


@pytest.mark.parametrize("goal", [{"floor": 0.7}, {"reach": 0.99}], ids=str)
def test_a_target_that_time_left_undecided_names_the_limit(clock, goal):
    ties, homes = [("a", "b"), ("a", "c")], {"x": ["a"], "y": ["b", "c"]}
    rules = {"eligible": ["a"], "total": 1 if "floor" in goal else None, "max_seconds": 1}
    with pytest.raises(imcb.InputError, match="time limit ran out"):
        imcb.select(
            ties, weights=0.7 if "floor" in goal else 0.99, communities=homes, **rules, **goal
        )


def test_a_slow_start_does_not_pass_for_slow_sampling(clock, monkeypatch):
    unlimited, search = stop_and_time(MOST_SPREAD, None)[1], proof.search

    def compiling_first(*given, **options):
        clock.append(10 * unlimited)
        monkeypatch.setattr(proof, "search", search)
        return search(*given, **options)

    monkeypatch.setattr(proof, "search", compiling_first)
    assert stop_and_time(MOST_SPREAD, 15 * unlimited)[0] == "reached"
