import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from imcb.study.report.ranking import summary
from imcb.study.report.ranking.charts import ComparisonCharts
from imcb.study.report.ranking.differences import (
    Difference,
    by_dataset,
    fewest_networks,
    over_networks,
    signed_rank_interval,
)
from imcb.study.report.ranking.files import write_ranking
from imcb.study.report.ranking.standings import Standings
from made_up_study import own_data, write_comparison, write_study
from scipy import stats

from imcb.study.report.results import Results

pytestmark = pytest.mark.filterwarnings("error")

NETWORKS = [f"net{n}" for n in range(8)]
BETAS = [("beta", 0.1), ("beta", 0.2)]


def files(folder):
    write_ranking(folder, folder / "ranking.csv", folder / "comparisons.csv")
    ranking = pd.read_csv(folder / "ranking.csv").set_index("algorithm")
    return ranking, pd.read_csv(folder / "comparisons.csv").fillna({"dataset": ""})


def outcomes(folder, dataset="club"):
    rows = files(folder)[1]
    return dict(rows[rows.dataset == dataset][["algorithm", "outcome"]].to_numpy())


def opening(folder):
    standings = Standings(Results(folder))
    first = summary.winner(standings, standings.rankings[0])
    return f"{first} {summary.about_reference(standings)} {summary.unranked(standings)}"


def test_shares_are_of_the_proved_bound_as_the_runs_give_it(tmp_path):
    strengths = {"degree": 0.6, "certified": 0.98, "ours": 0.9}
    ranking, _ = files(write_comparison(tmp_path, strengths, ["a", "b"]))
    runs = pd.read_csv(tmp_path / "runs.csv")
    bounds = runs.groupby(["dataset", "total"]).certified_upper.max()
    means = runs.groupby(["algorithm", "dataset", "total"]).spread.mean()
    assert ranking.share.to_dict() == pytest.approx(
        (means / bounds).groupby("algorithm").mean().to_dict(), abs=1e-6
    )
    assert ranking["rank"].to_dict() == {"certified": 1, "ours": 2, "degree": 3}
    assert set(ranking.share_of) == {"proved bound"} and set(ranking.instances) == {4}
    assert "Certified is best" in opening(tmp_path) and "left to gain" in opening(tmp_path)


@pytest.mark.parametrize("prover", ["certified-worst", "certified-total"])
def test_a_bound_on_something_else_is_not_used(prover, tmp_path):
    strengths = {"a": 0.8, "b": 0.4, "prover": 1}
    write_comparison(tmp_path, strengths, budgets=BETAS, uses={"prover": prover})
    ranking, comparisons = files(tmp_path)
    assert ranking.share[["a", "b"]].tolist() == pytest.approx([1, 0.5], abs=0.01)
    assert ranking.share_of["a"] == "best found" and ranking["rank"]["a"] == 1
    assert (ranking.share_of["prover"] == "proved bound") == (prover == "certified-total")
    assert "no bound is proved" in opening(tmp_path) and "left to gain" not in opening(tmp_path)
    assert comparisons.other_budgets.tolist() == (comparisons.algorithm == "prover").tolist()


def test_a_pooled_algorithm_meets_the_bound_for_community_budgets_only_with_a_total(tmp_path):
    def pooled(budgets):
        strengths, uses = {"certified": 0.8, "free": 0.79}, {"free": "rr-greedy-total"}
        ranking, _ = files(write_comparison(tmp_path, strengths, budgets=budgets, uses=uses))
        return ranking.loc["free", ["share_of", "rank", "pooled"]].tolist()

    assert pooled(BETAS) == ["best found", 1, True]
    assert pooled([("total", 5)]) == ["proved bound", 2, False]


def test_a_bound_that_is_missing_somewhere_is_owned_up_to(tmp_path):
    def time_out(run):
        run["status"] = run["algorithm"] == "certified" and run["total"] == 10 and "timeout"

    ranking, _ = files(write_comparison(tmp_path, {"certified": 1, "a": 0.9}, change=time_out))
    assert set(ranking.share_of) == {"bound or best found"}
    assert "a ranks first only because Certified failed" in opening(tmp_path)
    assert "left to gain" not in opening(tmp_path)


def test_failing_on_the_hard_instances_wins_nothing(tmp_path):
    def fail(run):
        hard = run["algorithm"] == "picky" and run["dataset"] == "hard"
        run["status"] = (hard or run["algorithm"] == "broken") and "error"

    strengths = {"steady": 0.9, "picky": 1, "broken": 1}
    ranking, comparisons = files(
        write_comparison(tmp_path, strengths, ["easy", "hard"], change=fail)
    )
    assert ranking.index.tolist() == ["steady", "picky", "broken"]
    assert ranking.failures.tolist() == [0, 10, 20] and ranking.instances.tolist() == [4, 2, 0]
    assert ranking.loc["picky", ["share", "share_with_failures"]].tolist() == [1, 0.5]
    assert ranking.loc["broken", ["share", "rank"]].isna().all()
    rows = comparisons.set_index(["dataset", "algorithm"])
    assert rows.loc["hard", "picky"][["outcome", "failures"]].tolist() == ["unclear", 10]
    assert summary.failed(Results(tmp_path)) == (
        "30 runs failed: all 20 of broken (error) and 10 of picky (error)."
    )


def test_an_algorithm_that_was_left_out_somewhere_is_not_ranked(tmp_path):
    write_comparison(tmp_path, {"a": 0.9, "slow": 1}, ["small", "large"])
    runs = pd.read_csv(tmp_path / "runs.csv").query("algorithm == 'a' or dataset == 'small'")
    runs.to_csv(tmp_path / "runs.csv", index=False)
    assert files(tmp_path)[0]["rank"].fillna(0).to_dict() == {"a": 1, "slow": 0}
    assert "not ranked: slow" in opening(tmp_path)


def test_each_outcome_needs_its_whole_interval(tmp_path):
    def unsteady(run):
        run["scatter"] = 0.05 if run["algorithm"] == "wild" else 0.001

    strengths = {"base": 0.9, "more": 0.92, "less": 0.88, "same": 0.901, "wild": 0.9}
    write_comparison(tmp_path, strengths, replicates=10, change=unsteady)
    expected = {"more": "better", "less": "worse", "same": "negligible", "wild": "unclear"}
    assert outcomes(tmp_path) == expected
    assert Difference(0.4, 0.1, 0.7).outcome == "unclear"  # above 0, but not above the margin


def test_an_interval_is_welchs_at_its_share_of_the_risk(tmp_path):
    strengths = {"base": 0.9, "a": 0.9, "b": 0.9}
    write_comparison(tmp_path, strengths, budgets=[("total", 5)], scatter=0.01)
    runs = pd.read_csv(tmp_path / "runs.csv").groupby("algorithm").spread
    base, ours = runs.get_group("base"), runs.get_group("a")
    peer = stats.ttest_ind(ours, base, equal_var=False).confidence_interval(1 - 0.05 / 2)
    row = files(tmp_path)[1].set_index(["dataset", "algorithm"]).loc["club", "a"]
    assert [row.low, row.high] == pytest.approx(100 * np.array(peer) / base.mean(), abs=0.03)


@pytest.mark.parametrize(("replicates", "outcome"), [(1, "unclear"), (2, "better")])
def test_a_second_replicate_shows_that_an_algorithm_is_deterministic(replicates, outcome, tmp_path):
    strengths = {"base": 0.9} | {f"a{n}": 0.91 for n in range(9)}
    write_comparison(tmp_path, strengths, replicates=replicates, scatter=0)
    assert set(outcomes(tmp_path).values()) == {outcome}


def test_one_certified_run_decides_what_lies_beyond_its_proof(tmp_path):
    strengths = {"certified": 1, "near": 0.99, "far": 0.97}
    write_comparison(tmp_path, strengths, replicates=lambda name: 1 + 9 * (name != "certified"))
    assert outcomes(tmp_path) == {"near": "unclear", "far": "worse"}


@pytest.mark.parametrize(("replicates", "scatter"), [(2, 0.1), (3, 0.1), (10, 0.2), (3, 0)])
def test_one_algorithm_under_two_names_is_seldom_called_different(replicates, scatter, tmp_path):
    """Each model stands for a study of 8 networks. The margin is too small to help here."""
    trials, noisy = 60, lambda run: run.update(error=0.03)
    models = [f"trial:{n}" for n in range(trials)]
    grid = {"budgets": [("total", 5)], "replicates": replicates, "scatter": scatter}
    write_comparison(
        tmp_path, {"one": 1, "other": 1}, NETWORKS, models=models, change=noisy, **grid
    )
    standings = Standings(Results(tmp_path))
    instances, wrong = standings.scores.on, np.zeros(2)
    for model in models:
        standings.scores.on = {i: scores for i, scores in instances.items() if i.model == model}
        each = by_dataset(standings.scores, "one")
        for family, found in enumerate((each, over_networks(standings.scores, each))):
            wrong[family] += any(d.outcome in ("better", "worse") for d in found.values())
    assert max(wrong) <= stats.binom.ppf(0.99, trials, 0.05)


@settings(max_examples=30, deadline=None)
@given(st.integers(1, 14), st.sampled_from([0.05, 0.01]), st.integers(0, 10**6))
def test_the_interval_over_networks_is_what_wilcoxons_test_leaves(count, risk, seed):
    values = np.random.default_rng(seed).exponential(size=count)
    _, low, high = signed_rank_interval(list(values), risk)
    if not np.isfinite(low):
        assert stats.wilcoxon(values + 1, method="exact").pvalue > risk
        return
    shifts = (low - 1e-9, low + 1e-9, high - 1e-9, high + 1e-9)
    rejected = [stats.wilcoxon(values - x, method="exact").pvalue <= risk for x in shifts]
    assert rejected == [True, False, False, True]


def test_the_unit_is_the_network(tmp_path):
    def general(datasets):
        write_comparison(tmp_path, {"a": 0.9, "b": 1}, datasets, replicates=2)
        return outcomes(tmp_path, "")["b"], "nothing general follows" in opening(tmp_path)

    enough = fewest_networks(1)
    assert general(NETWORKS[:enough]) == ("better", False)
    assert general(NETWORKS[: enough - 1]) == ("unclear", True)
    assert general([f"{n}[weights={w}]" for n in "ab" for w in range(5)]) == ("unclear", True)


def test_copies_of_a_network_count_once(tmp_path):
    write_comparison(tmp_path, {"a": 0.9, "b": 1}, NETWORKS, replicates=2)
    datasets = pd.read_csv(tmp_path / "datasets.csv").assign(checksum="same")
    datasets.to_csv(tmp_path / "datasets.csv", index=False)
    assert "With 1 network, nothing general" in opening(tmp_path)


def test_models_with_different_numbers_of_networks_are_named(tmp_path):
    write_comparison(tmp_path, {"a": 0.9, "b": 1}, NETWORKS[:3], replicates=2)
    for name in ("runs.csv", "timings.csv"):
        rows = pd.read_csv(tmp_path / name)
        rows.loc[rows.dataset == NETWORKS[0], "model"] = "lt"
        rows.to_csv(tmp_path / name, index=False)
    assert "With 1 network under LT," in opening(tmp_path)
    assert "With 2 networks under IC," in opening(tmp_path)


@pytest.mark.parametrize(
    ("asked", "reference", "told"),
    [
        (None, "degree", "names no reference"),
        ("ours", "ours[x=1]", "the first of 2 variants"),
        ("ours[x=2]", "ours[x=2]", "is ours[x=2]."),
    ],
)
def test_the_page_says_which_algorithm_is_the_reference(asked, reference, told, tmp_path):
    write_comparison(tmp_path, {"degree": 0.5, "ours[x=1]": 0.8, "ours[x=2]": 0.9}, reference=asked)
    assert set(files(tmp_path)[1].reference) == {reference}
    assert told in summary.reference_choice(Standings(Results(tmp_path)))


def test_a_first_place_by_chance_is_not_called_best(tmp_path):
    write_comparison(tmp_path, dict.fromkeys("abcdef", 0.9), scatter=0.05)
    assert "not shown to exceed" in opening(tmp_path) and "is best" not in opening(tmp_path)


def test_a_parameters_effect_is_averaged_over_the_others(tmp_path):
    strengths = {f"ours[x={x},y={y}]": 1 - x / 10 - y / 100 for x in (0, 2) for y in (0, 4)}
    chart = ComparisonCharts(Results(write_comparison(tmp_path, strengths))).parameters()
    shares = [[e.value for e in p.plots[0].series[0].points.values()] for p in chart.panels]
    assert np.allclose(shares, [[98, 78], [90, 86]], atol=0.3)


def test_the_steps_of_a_sweep_are_not_ranked_in_a_folder_of_an_earlier_release(tmp_path):
    ranking, _ = files(write_study(tmp_path, [own_data()], ["ic"]))
    assert ranking.share["imcb"] == pytest.approx(1 / 1.03 / 1.01)
    assert ranking.share["greedy-total"] == pytest.approx(0.97 / 1.06 / 1.01)
