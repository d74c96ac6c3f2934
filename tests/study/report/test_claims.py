import csv

import pytest
from made_up_study import (
    as_published,
    claims_of,
    own_data,
    paper_data,
    scale,
    small_paper,
    write_study,
)

from imcb import load_study
from imcb.study.report.build import write_findings
from imcb.study.report.claims.catalogue import about_algorithms, judge
from imcb.study.report.results import Results
from imcb.study.report.results.estimates import average
from imcb.support.safe_csv import write_rows


def every_community_reached(total):
    def change(run):
        if run["algorithm"] == total:
            run["coverage"] = run["coverage"].clip(0.06)

    return change


def about_greedy(greedy):
    total = f"{greedy}-total"
    return {
        f"beats-{greedy}": (scale(greedy, 1.2), "model"),
        f"dataset3-{greedy}": (scale(greedy, 1.2), "model"),
        f"gap-{greedy}": (scale(greedy, 0.8, paper=[1]), "model"),
        f"balance-{greedy}": (scale(total, 2, "coverage_ratio"), "paper"),
        f"balance-small-beta-{greedy}": (
            scale(total, 1.4, "coverage_ratio", beta=[0.02, 0.04]),
            "paper",
        ),
        f"starved-{greedy}": (every_community_reached(total), "paper"),
        f"small-loss-{greedy}": (scale(total, 1.03), "paper"),
        f"pooling-{greedy}": (scale(total, 0.8), "paper"),
        f"beats-total-{greedy}": (scale(total, 1.2), "paper"),
    }


# What makes each claim false, and a column by which that can be done to some cases only.
SPOILERS = {
    "tables4and5-community": (scale("imcb", 1.05), "paper"),
    "tables4and5-total": (scale("greedy-total", 1.03), "paper"),
    "coarse-dt": (scale("imcb", 1.2, dt=[0.5]), "model"),
    "settles": (scale("imcb", 1.04, dt=[0.05]), "model"),
    "guarantee": (scale("imcb", 0.6), "model"),
    "beats-degree": (scale("degree", 2), "model"),
    "beats-random": (scale("random", 3), "model"),
    **about_greedy("greedy"),
    **about_greedy("rr-greedy"),
}
ABOUT_THE_DATA = {"table2", "communities", "table3"}


@pytest.fixture(scope="module")
def right(tmp_path_factory):
    return claims_of(tmp_path_factory.mktemp("right"))


def test_every_claim_is_put_to_the_test_here(right):
    keys = {key.removesuffix("-better") for key, claim in right.items() if not claim.of_argument}
    assert keys == set(SPOILERS) | ABOUT_THE_DATA


@pytest.mark.parametrize("key", SPOILERS)
def test_a_verdict_follows_the_results(key, right, tmp_path):
    spoil, column = SPOILERS[key]
    judged = judge if key.startswith("tables") else about_algorithms  # the tables are slow to judge

    def verdict(where):
        def change(run):
            if key == "tables4and5-total":
                as_published(run)
            if where(run):
                spoil(run)

        return claims_of(tmp_path, judge=judged, change=change)[key].verdict

    unspoilt = verdict(lambda run: False) if key == "tables4and5-total" else right[key].verdict
    assert unspoilt == "reproduced"
    assert verdict(lambda run: run[column] in ("ic", 1)) == "partly"
    assert verdict(lambda run: True) == "not reproduced"


@pytest.mark.parametrize(
    ("key", "datasets", "verdict"),
    [
        ("table2", [paper_data(1, edges=1012)], "reproduced"),
        ("table2", [paper_data(1, edges=914)], "partly"),
        ("table2", [paper_data(2, edges=2914)], "not reproduced"),
        *(
            (key, datasets, verdict)
            for key in ("communities", "table3")
            for datasets, verdict in [
                ([paper_data(1), paper_data(2)], "reproduced"),
                ([paper_data(1), paper_data(2, sizes=[589, 300])], "partly"),
                ([paper_data(2, sizes=[589, 300])], "not reproduced"),
                ([paper_data(3)], "not tested"),
            ]
        ),
    ],
)
def test_verdicts_about_the_data(key, datasets, verdict, tmp_path):
    assert claims_of(tmp_path, datasets, algorithms=["degree"])[key].verdict == verdict


def test_a_grid_without_the_algorithms_says_what_it_needs(tmp_path):
    claims = claims_of(tmp_path, algorithms=["degree"])
    for key in SPOILERS:
        assert claims[key].verdict == "not tested"
        assert claims[key].evidence.startswith("Needs ")


def test_other_networks_test_no_claim_but_are_compared(tmp_path):
    claims = claims_of(tmp_path, [own_data()], change=scale("rr-greedy", 1.2))
    assert {claim.verdict for claim in claims.values()} == {"not tested"}
    assert claims["beats-greedy"].elsewhere == "holds in 2 of 2"
    assert claims["beats-rr-greedy"].elsewhere == "holds in 0 of 2"


def test_another_network_does_not_sway_a_verdict(tmp_path):
    change = scale("greedy", 1.2, dataset=["club"])
    claim = claims_of(tmp_path, [*small_paper(), own_data()], change=change)["beats-greedy"]
    assert (claim.verdict, claim.elsewhere) == ("reproduced", "holds in 0 of 2")


@pytest.mark.parametrize(("measure", "factor"), [("noise", 300), ("spread_se", 800)])
def test_a_lead_within_either_kind_of_error_is_inconclusive(measure, factor, tmp_path):
    claims = claims_of(tmp_path, change=scale("greedy", factor, measure))
    assert claims["beats-greedy"].verdict == "inconclusive"
    assert "is too close to call in 4" in claims["beats-greedy"].evidence


def test_a_clear_loss_is_not_put_down_to_noise(tmp_path):
    claim = claims_of(tmp_path, change=scale("greedy", 1.2))["beats-greedy"]
    assert claim.summary.startswith("It fails in 4 of 4 cases.")


def test_only_runs_that_share_their_luck_across_beta_are_paired(tmp_path):
    results = Results(write_study(tmp_path, [own_data()], change=lambda run: run.update(noise=0.1)))
    for algorithm, shared in (("greedy", False), ("greedy-total", True), ("imcb", True)):
        means = list(results.curve(results.datasets[0], "ic", algorithm).values())
        apart = sum(mean.margin for mean in means) / 2
        assert (average(means).margin == pytest.approx(apart)) == shared


def test_too_much_noise_does_not_pass_for_settling(tmp_path):
    claims = claims_of(tmp_path, change=scale("imcb", 50, "noise", dt=[0.05]))
    assert claims["settles"].verdict == "inconclusive"


def test_falling_behind_at_one_beta_makes_it_partly(tmp_path):
    claims = claims_of(tmp_path, change=scale("degree", 1.5, beta=[0.02]))
    assert claims["beats-degree"].verdict == "partly"


def test_a_shrinking_deficit_is_not_a_growing_lead(tmp_path):
    assert (
        claims_of(tmp_path, change=scale("greedy", 1.3))["gap-greedy"].verdict == "not reproduced"
    )


def test_one_run_decides_nothing(tmp_path):
    claims = claims_of(tmp_path, replicates=lambda algorithm: 1 if algorithm == "greedy" else 3)
    assert claims["dataset3-greedy"].verdict == "inconclusive"
    assert "One run of Greedy" in claims["dataset3-greedy"].evidence
    assert claims["dataset3-rr-greedy"].verdict == "reproduced"


@pytest.mark.parametrize(
    ("settings", "provenance", "words"),
    [
        ({"direction": "undirected"}, {}, "direction is undirected"),
        ({"weights": "0.05"}, {}, "weights are 0.05"),
        ({"detection": "leiden"}, {}, "come from Leiden"),
        ({}, {"rounding": "floor"}, "rounded down"),
    ],
)
def test_another_problem_is_named_and_tests_no_published_column(
    settings, provenance, words, tmp_path
):
    claims = claims_of(tmp_path, small_paper(settings=settings), **provenance)
    assert claims["tables4and5-community"].verdict == "not tested"
    assert words in claims["tables4and5-community"].evidence
    assert words in claims["beats-greedy"].evidence


def test_a_narrower_grid_says_what_it_leaves_out(tmp_path):
    claims = claims_of(tmp_path, [paper_data(1)], models=["ic"])
    assert "leaves out Dataset-2 and LT" in claims["beats-greedy"].evidence


def test_the_claims_file(tmp_path):
    write_findings(load_study(write_study(tmp_path, small_paper())))
    with open(tmp_path / "claims.csv", encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    assert list(rows[0])[:7] == ["claim", "verdict", "evidence", "rule", "source", "run_once", "id"]
    assert len({row["claim"] for row in rows}) == len(rows)
    (row,) = (row for row in rows if row["id"] == "beats-degree")
    assert (row["verdict"], row["cases_holds"], row["cases_unclear"]) == ("reproduced", "4", "0")
    assert f"Dataset-1, IC: mean lead: +{100 / 0.7 - 100:.1f}% [" in row["evidence"]


def with_failed_runs(folder, *runs):
    header = ["dataset", "model", "algorithm", "beta", "total", "dt", "replicate", "status"]
    rows = [(name, "ic", algorithm, 0.04, None, None, 9, "timeout") for name, algorithm in runs]
    write_rows(folder / "failures.csv", header, rows)
    return {claim.key: claim for claim in judge(Results(folder))}


def test_a_verdict_names_the_failed_runs_that_it_would_have_rested_on(tmp_path):
    write_study(tmp_path, [paper_data(1, betas=(0.04,))], models=["ic"])
    failed = [("ca-netscience", "greedy-total"), ("soc-wiki-Vote", "greedy-total")]
    claims = with_failed_runs(tmp_path, *failed)
    about_it = ("balance", "balance-small-beta", "starved", "small-loss", "pooling", "beats-total")
    told = {key.removesuffix("-better") for key, claim in claims.items() if claim.failed}
    assert told == {"tables4and5-total", *(f"{key}-greedy" for key in about_it)}
    assert "leaves out 2 failed runs of Greedy (total budget)" in claims["pooling-greedy"].summary


def test_a_study_in_which_every_run_failed_tests_nothing(tmp_path):
    write_study(tmp_path, [paper_data(1, betas=(0.04,))], algorithms=["degree"])
    for name in ("runs.csv", "timings.csv", "coverage.csv"):
        (tmp_path / name).write_text((tmp_path / name).read_text().splitlines()[0] + "\n")
    claims = with_failed_runs(tmp_path, ("ca-netscience", "degree"))
    assert {claim.verdict for claim in claims.values()} == {"not tested"}
    assert claims["beats-degree"].failed == "1 failed run of Max-Degree"
