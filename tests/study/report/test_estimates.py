import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from made_up_study import write_comparison
from scipy import stats

from imcb.study.report.results import Results
from imcb.study.report.results.estimates import Estimate, Sample, average, jointly


def estimate(values, algorithm="a", scoring_variance=0.0):
    return Estimate.of(Sample(algorithm, (), np.array(values, float), scoring_variance))


replicates = st.lists(st.integers(1, 1000), min_size=2, max_size=12, unique=True)


@given(replicates, replicates)
def test_a_difference_has_welchs_interval(first, second):
    difference = estimate(first, "a") - estimate(second, "b")
    welch = stats.ttest_ind(first, second, equal_var=False).confidence_interval()
    assert (difference.low, difference.high) == pytest.approx(tuple(welch), abs=1e-6)


def test_joint_intervals_share_the_risk_even_when_scaled():
    first, *_ = jointly([estimate([1, 2, 3])] * 5)
    assert first.scaled(-1).margin == pytest.approx(stats.t.ppf(0.995, 2) / 3**0.5)


def test_one_run_has_only_its_scoring_error_and_says_so():
    lone = estimate([100], "greedy", scoring_variance=4)
    assert lone.margin == pytest.approx(1.96 * 2, rel=1e-4)
    assert estimate([101, 102], "imcb").lead_over(lone).run_once == {"greedy"}


def test_replicates_that_agree_by_luck_keep_their_scoring_error():
    assert estimate([5, 5, 5], scoring_variance=1).margin == pytest.approx(stats.t.ppf(0.975, 2))


def test_the_mean_lead_is_covered_when_one_run_serves_every_beta():
    rng, trials, covered = np.random.default_rng(1), 1000, 0
    for _ in range(trials):
        luck = rng.normal(0, 0.02, 3)  # of each Greedy run, the same at every β
        leads = [
            estimate(rng.normal(1.05 * size, 1, 10), "imcb").lead_over(
                estimate(size * (1 + luck) + rng.normal(0, 0.3, 3), "greedy", 0.3**2 / 3)
            )
            for size in (100, 150, 200, 250)
        ]
        mean = average(leads)
        covered += mean.low <= 5 <= mean.high
    assert 0.92 <= covered / trials <= 0.98


def test_algorithms_that_were_scored_on_the_same_cascades_are_compared_in_pairs(tmp_path):
    def change(run):  # Luck that helps one algorithm hurts the other, which is the worst case.
        run["spread"] *= 1 + run["replicate"] / 50 * (-1) ** (run["algorithm"] == "a")

    write_comparison(tmp_path, {"a": 1, "b": 1}, change=change, common_cascades=True)
    results = Results(tmp_path)
    a, b = (results.curve(results.datasets[0], "ic", name)[5] for name in "ab")
    runs = results.runs.query("total == 5").pivot(index="replicate", columns="algorithm").spread
    paired = stats.ttest_rel(runs.a, runs.b).confidence_interval()
    assert ((a - b).low, (a - b).high) == pytest.approx(tuple(paired))
