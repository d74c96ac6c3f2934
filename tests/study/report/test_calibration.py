"""How often a comparison says something false, in simulated studies whose truth is known.

To measure the rates in more studies:

    PYTHONPATH=tests python tests/study/report/test_calibration.py 1000
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pytest
from made_up_study import write_comparison
from scipy import stats

from imcb import load_study
from imcb.study.report.sections.comparison import winner


def normal(run, rng):
    run["scatter"] = 0.05


def unequal_scatter(run, rng):
    run["scatter"] = {"a": 0, "b": 0.01, "c": 0.1}[run["algorithm"]]


def heavy_tails(run, rng):
    run["spread"] *= 1 + np.clip(0.03 * rng.standard_t(2), -1, 1)


def rare_disasters(run, rng):
    """One run in five reaches a tenth of what the others do."""
    if run["algorithm"] == "c":
        run["spread"] *= (0.1 if rng.random() < 0.2 else 1) / 0.82
    run["scatter"] = 0


def failures(run, rng):
    if run["algorithm"] != "b":
        run["spread"] /= 0.8
        run["status"] = rng.random() < 0.2 and "error"


def shared_cascades(run, rng):
    """Half of the scoring error is common to all algorithms and budgets of a replicate."""
    place = [*rng.bit_generator.seed_seq.entropy, run["replicate"], *run["dataset"].encode()]
    common = np.random.default_rng(place).normal()
    run |= {"scatter": 0, "error": 0.05, "luck": (common + rng.normal()) / 2**0.5}


def other_networks(run, rng):
    """Each network favours another algorithm, and none is better in general."""
    place = [*rng.bit_generator.seed_seq.entropy, *(run["dataset"] + run["algorithm"]).encode()]
    run["spread"] *= 1 + 0.05 * np.clip(np.random.default_rng(place).standard_t(3), -9, 9)


# All algorithms have the same expected spread, so any "best", "better" or "worse" is false.
SCENARIOS = (normal, unequal_scatter, heavy_tails, rare_disasters, failures, shared_cascades)
SCENARIOS += (other_networks,)


def says_something_false(scenario, seed, folder, networks=3, replicates=5):
    rng, in_general = np.random.default_rng([seed]), scenario is other_networks
    grid = {"replicates": 2 if in_general else replicates, "seed": seed + 10**6}
    names = [f"net{n}" for n in range(9 if in_general else networks)]
    write_comparison(
        folder,
        dict.fromkeys("abc", 0.7),
        names,
        change=lambda run: scenario(run, rng),
        common_cascades=True,
        **grid,
    )
    standings = load_study(folder).standings
    leads = list(standings.across_networks.values())
    if not in_general:
        leads += [*standings.by_instance.values(), *standings.by_dataset.values()]
    best = not in_general and "is best" in winner(standings, standings.rankings[0])
    return best or any(lead.outcome in ("better", "worse") for lead in leads)


@pytest.mark.parametrize("studies", [4, pytest.param(100, marks=pytest.mark.slow)])
@pytest.mark.parametrize("scenario", SCENARIOS)
def test_at_most_one_study_in_twenty_says_something_false(scenario, studies, tmp_path):
    wrong = sum(says_something_false(scenario, seed, tmp_path) for seed in range(studies))
    assert wrong <= stats.binom.ppf(0.99, studies, 0.05)


if __name__ == "__main__":
    studies, *grid = map(int, sys.argv[1:])  # optionally also the networks and the replicates
    with tempfile.TemporaryDirectory() as folder:
        for scenario in SCENARIOS:
            said = [says_something_false(scenario, n, Path(folder), *grid) for n in range(studies)]
            print(f"{scenario.__name__}: {np.mean(said):.1%} of {studies} studies", flush=True)
