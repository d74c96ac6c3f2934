import html

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from made_up_study import own_data, write_comparison, write_study
from scipy import stats

from imcb import load_study
from imcb.study.report.analysis import frames
from imcb.study.report.analysis.leads import Lead, fewest_networks, sign_flip_interval
from imcb.study.report.results import Results
from imcb.study.report.sections import Report
from imcb.study.report.sections import comparison as summary
from imcb.study.report.tables import all_tables

pytestmark = pytest.mark.filterwarnings("error")

NETWORKS = [f"net{n}" for n in range(8)]
BETAS = [("beta", 0.1), ("beta", 0.2)]


def files(folder):
    study = load_study(folder)
    return study.ranking.set_index("algorithm"), study.comparisons


def outcomes(folder, dataset="club"):
    rows = files(folder)[1]
    return dict(rows[rows.dataset == dataset][["algorithm", "outcome"]].to_numpy())


def opening(folder):
    return " ".join(html.unescape(Report(folder).comparison.summary().data).split())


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
    assert "the failed runs of Certified counted as no spread" in opening(tmp_path)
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
    assert ranking.loc["picky", ["share", "share_with_failures"]].tolist() == [0.5, 0.5]
    assert pd.isna(ranking["rank"]["broken"])
    rows = comparisons.set_index(["dataset", "algorithm"])
    assert rows.loc["hard", "picky"][["outcome", "failures"]].tolist() == ["worse", 10]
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
    assert Lead(0.4, 0.1, 0.7).outcome == "unclear"  # above 0, but not above the margin


def test_an_interval_is_welchs_at_its_share_of_the_risk(tmp_path):
    strengths = {"base": 0.9, "a": 0.9, "b": 0.9}
    write_comparison(tmp_path, strengths, budgets=[("total", 5)], scatter=0.01)
    runs = pd.read_csv(tmp_path / "runs.csv").groupby("algorithm").spread
    base, ours = runs.get_group("base"), runs.get_group("a")
    peer = stats.ttest_ind(ours, base, equal_var=False).confidence_interval(1 - 0.05 / 3 / 2)
    row = files(tmp_path)[1].set_index(["dataset", "algorithm"]).loc["club", "a"]
    assert [row.low, row.high] == pytest.approx(100 * np.array(peer) / runs.mean().max(), abs=1e-3)


@pytest.mark.parametrize(("replicates", "outcome"), [(1, "unclear"), (2, "better")])
def test_a_second_replicate_shows_that_an_algorithm_is_deterministic(replicates, outcome, tmp_path):
    strengths = {"base": 0.9} | {f"a{n}": 0.91 for n in range(9)}
    write_comparison(tmp_path, strengths, replicates=replicates, scatter=0)
    assert set(outcomes(tmp_path).values()) == {outcome}


def test_one_certified_run_decides_what_lies_beyond_its_proof(tmp_path):
    strengths = {"certified": 1, "near": 0.99, "far": 0.97}
    write_comparison(tmp_path, strengths, replicates=lambda name: 1 + 9 * (name != "certified"))
    assert outcomes(tmp_path) == {"near": "unclear", "far": "worse"}


@settings(max_examples=20, deadline=None)
@given(st.integers(2, 9), st.sampled_from([0.05, 0.01]), st.integers(0, 10**6))
def test_the_interval_over_networks_is_what_flipping_signs_leaves(count, risk, seed):
    values = np.random.default_rng(seed).exponential(size=count)

    def rejects(centre):
        test = stats.permutation_test([values - centre], np.mean, permutation_type="samples")
        return test.pvalue <= risk

    low, high = sign_flip_interval(values, risk)
    if not np.isfinite(low):
        assert not rejects(-1) and count < fewest_networks(risk)
        return
    shifts = (low - 1e-9, low + 1e-9, high - 1e-9, high + 1e-9)
    assert list(map(rejects, shifts)) == [True, False, False, True]


def test_the_unit_is_the_network(tmp_path):
    def general(datasets):
        write_comparison(tmp_path, {"a": 0.9, "b": 1}, datasets, replicates=2)
        return outcomes(tmp_path, "")["b"], "nothing general follows" in opening(tmp_path)

    enough = fewest_networks(0.05)
    assert general(NETWORKS[:enough]) == ("better", False)
    assert general(NETWORKS[: enough - 1]) == ("too few networks", True)
    assert general([f"{n}[weights={w}]" for n in "ab" for w in range(5)]) == (
        "too few networks",
        True,
    )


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
    assert told in summary.reference_choice(load_study(tmp_path).standings)


def test_a_first_place_by_chance_is_not_called_best(tmp_path):
    write_comparison(tmp_path, dict.fromkeys("abcdef", 0.9), scatter=0.05)
    assert "not shown to beat" in opening(tmp_path) and "is best" not in opening(tmp_path)


@pytest.mark.parametrize(
    ("first", "replicates", "told"), [("ours", 3, True), ("ours", 7, False), ("imcb", 3, False)]
)
def test_a_users_method_that_wins_on_few_runs_may_have_been_lucky(
    first, replicates, told, tmp_path
):
    write_comparison(tmp_path, {first: 0.9, "degree": 0.6}, replicates=replicates)
    assert "is best" in opening(tmp_path)
    assert ("rests on only 6 runs" in opening(tmp_path)) == ("luck" in opening(tmp_path)) == told


def test_a_parameters_effect_is_averaged_over_the_others(tmp_path):
    strengths = {f"ours[x={x},y={y}]": 1 - x / 10 - y / 100 for x in (0, 2) for y in (0, 4)}
    rows = frames.parameters(load_study(write_comparison(tmp_path, strengths)).standings)
    assert rows.parameter.tolist() == list("xxyy")
    assert np.allclose(rows["mean"], [98, 78, 90, 86], atol=0.3)


def test_the_steps_of_a_sweep_are_not_ranked_in_a_folder_of_an_earlier_release(tmp_path):
    ranking, _ = files(write_study(tmp_path, [own_data()], ["ic"]))
    assert ranking.share["imcb"] == pytest.approx(1 / 1.03 / 1.01)
    assert ranking.share["greedy-total"] == pytest.approx(0.97 / 1.06 / 1.01)


def exact(spreads):
    """A `change` that gives each algorithm a spread without any error, or None for a failure."""

    def change(run):
        spread = spreads(run)
        run |= {"spread": spread, "scatter": 0, "error": 0, "status": spread is None and "error"}

    return change


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.booleans())
def test_swapping_the_reference_only_mirrors_a_lead(tmp_path_factory, seed, common):
    def study(reference):
        rng = np.random.default_rng(seed)

        def change(run):
            run["spread"] *= rng.uniform(0.3, 1)
            run["status"] = rng.random() < 0.1 and "error"

        grid = {"replicates": 3, "reference": reference, "common_cascades": common}
        folder = tmp_path_factory.mktemp("swap")
        return files(
            write_comparison(folder, dict.fromkeys("ab", 1), NETWORKS[:6], change=change, **grid)
        )

    (ranking, of_b), (again, of_a) = study("a"), study("b")
    assert ranking.equals(again)
    assert np.allclose(of_b[["difference", "low"]], -of_a[["difference", "high"]], equal_nan=True)
    assert of_b.outcome.replace({"better": "worse", "worse": "better"}).equals(of_a.outcome)
    assert of_b.difference[0] == pytest.approx(
        100 * (ranking.share["b"] - ranking.share["a"]), abs=1e-3
    )


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.floats(0.1, 0.9))
def test_failing_never_helps(tmp_path_factory, seed, rate):
    def study(rate):
        rng = np.random.default_rng(seed)

        def change(run):
            run |= {"spread": run["spread"] * rng.uniform(0.8, 1), "error": 0, "scatter": 0}
            run["status"] = rng.random() < rate and run["algorithm"] == "c" and "error"

        folder = tmp_path_factory.mktemp("fail")
        return load_study(
            write_comparison(folder, {"a": 0.9, "b": 0.95, "c": 1}, "xy", change=change)
        )

    before, after = study(0), study(rate)
    was, now = (frames.ranked(s.standings).set_index("algorithm").loc["c"] for s in (before, after))
    assert now.share <= was.share and not now["rank"] < was["rank"]
    assert not now.seconds < was.seconds and not now.peak_mib < was.peak_mib
    leads = [s.comparisons.query("algorithm == 'c'").difference for s in (before, after)]
    assert (leads[1] <= leads[0] + 1e-9).all()


@pytest.mark.parametrize("reference", "ab")
def test_a_mean_of_ratios_does_not_favour_its_numerator(reference, tmp_path):
    shares = {("a", 1): 100, ("a", 2): 70, ("b", 1): 72, ("b", 2): 100}
    change = exact(lambda run: shares[run["algorithm"], run["total"]])
    grid = {"budgets": [("total", 1), ("total", 2)], "change": change, "reference": reference}
    write_comparison(tmp_path, {"a": 1, "b": 1}, NETWORKS[:7], **grid)
    assert outcomes(tmp_path, "") == {"a": {"b": "better"}, "b": {"a": "worse"}}[reference]
    assert "b is best" in opening(tmp_path) and "is +1.0 [+1.0, +1.0] points" in opening(tmp_path)


def test_a_method_that_crashes_on_the_slow_half_is_neither_better_nor_faster(tmp_path):
    def change(run):
        picky = run["algorithm"] == "picky"
        exact(lambda run: (100 if run["total"] == 5 else None) if picky else 70)(run)
        run["seconds"] = {5: 1, 10: 100}[run["total"]] * (2 if picky else 1)

    write_comparison(tmp_path, {"base": 1, "picky": 1}, NETWORKS, change=change, replicates=2)
    assert set(files(tmp_path)[1].outcome) == {"worse"}
    rows = all_tables(load_study(tmp_path))["costs"].blocks[0].rows
    assert [[cell.text for cell in row[:3]] for row in rows] == [
        ["base", "10 s", "1"],
        ["picky", "–", "2"],
    ]


def test_best_needs_a_lead_over_every_rival(tmp_path):
    def spreads(run):
        return {"a": 76, "b": 74, "wild": 10 if run["replicate"] == 2 else 100}[run["algorithm"]]

    grid = {"budgets": [("total", 5)], "replicates": 3, "change": exact(spreads)}
    write_comparison(tmp_path, dict.fromkeys(["a", "b", "wild"], 1), **grid)
    assert "a ranks first, but is not shown to beat wild by" in opening(tmp_path)


def test_the_same_seeds_tie(tmp_path):
    def change(run):
        run |= {"scatter": 0, "error": 0.03, "luck": (-1) ** run["replicate"]}

    write_comparison(tmp_path, {"a": 1, "b": 1}, change=change, common_cascades=True)
    assert files(tmp_path)[0]["rank"].tolist() == [1, 1]
    assert outcomes(tmp_path) == {"b": "negligible"}


@pytest.mark.parametrize(
    ("of_b", "told", "times"),
    [
        ({"chosen": 1}, "b in 10 runs (as few as 1 of 10)", ["1 ms*", "2 s"]),
        ({"timed": "process"}, "no evidence that it solves more slowly", ["1 ms", "2 s§"]),
        ({"machine": "other"}, "come from 2 kinds of machine", []),
        ({}, "shared the cores", ["1 ms*", "2 s"]),
    ],
)
def test_the_first_screen_says_what_limits_a_comparison(of_b, told, times, tmp_path):
    def change(run):
        run |= {"machine": "this"} | ({"seconds": 2} | of_b if run["algorithm"] == "b" else {})

    write_comparison(tmp_path, {"a": 1, "b": 0.5}, change=change, shared_cores=True)
    assert told in opening(tmp_path) and "on club (directed, as listed)" in opening(tmp_path)
    cells = [
        cell
        for row in all_tables(load_study(tmp_path))["ranking"].blocks[0].rows
        for cell in row[3:]
    ]
    assert [cell.text + "*" * cell.best for cell in cells] == times


def test_the_opening_says_where_the_reference_stands(tmp_path):
    write_comparison(tmp_path, {"ours": 0.6, "a": 0.98, "b": 0.9})
    assert "The reference, ours, ranks 3 of 3 with 61." in opening(tmp_path)
