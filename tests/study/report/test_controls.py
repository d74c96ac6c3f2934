"""Negative controls: worlds in which a claim is false by a little, which its rule must not pass."""

import numpy as np
import pytest
from made_up_study import as_published, claims_of, paper_data, scale

from imcb.study.report.claims.margins import SPREAD, lead_over_beta
from imcb.study.report.claims.verdicts import Case, Outcome, tally
from imcb.study.report.results import published
from imcb.study.report.results.estimates import Estimate, Sample

GREEDIES = ("greedy", "rr-greedy")
LEADS = ("beats", "dataset3", "gap", "balance", "balance-small-beta", "pooling", "beats-total")


def together(*changes):
    return lambda run: [change(run) for change in changes]


def outcomes(claim):
    return {case.outcome for case in claim.cases}


def test_no_lead_is_found_where_nothing_differs_and_that_is_a_finding(tmp_path):
    def alike(run):
        run.update(spread=100, spread_se=0.01, coverage_ratio=0.5)

    claims = claims_of(tmp_path, change=alike, replicates=6)
    keys = [f"{key}-{greedy}" for key in LEADS for greedy in GREEDIES]
    for key in ["coarse-dt", "beats-degree", "beats-random", *keys]:
        assert (claims[key].verdict, outcomes(claims[key])) == ("not reproduced", {"negligible"})


@pytest.mark.parametrize(
    ("lead", "outcome"), [(0.3, "negligible"), (0.5, "unclear"), (0.7, "holds")]
)
def test_a_lead_must_be_shown_to_exceed_the_margin(lead, outcome, tmp_path):
    change = together(
        lambda run: run.update(noise=1e-4, spread_se=0.001),
        scale("degree", 1 / 0.7 / (1 + lead / 100)),
    )
    claims = claims_of(tmp_path, algorithms=["imcb", "degree"], change=change)
    assert outcomes(claims["beats-degree"]) == {outcome}


@pytest.mark.parametrize(
    ("on_second", "verdict"),
    [
        (scale("degree", 300, "noise", paper=[2]), "inconclusive"),
        (scale("degree", 2, paper=[2]), "partly"),
    ],
)
def test_not_knowing_is_kept_apart_from_holding_in_some_cases(on_second, verdict, tmp_path):
    claims = claims_of(tmp_path, algorithms=["imcb", "degree"], change=on_second)
    assert claims["beats-degree"].verdict == verdict


def test_looking_at_many_betas_rarely_finds_an_exception_by_chance():
    rng, alarms = np.random.default_rng(1), 0
    for _ in range(300):
        means = [50] + [-SPREAD.size] * 10  # all but one at the very edge of negligible
        samples = (Sample("a", (str(n),), rng.normal(m, 1, 5), 0) for n, m in enumerate(means))
        alarms += (
            lead_over_beta(dict(enumerate(map(Estimate.of, samples))), SPREAD)[0] == "holds in part"
        )
    assert alarms <= 15


@pytest.mark.parametrize(
    ("deficit", "outcome"), [(0.3, "holds"), (0.5, "holds on average"), (0.7, "holds in part")]
)
def test_a_deficit_at_one_beta_counts_unless_it_is_negligible(deficit, outcome):
    samples = (Sample("a", (), mean + np.linspace(-0.02, 0.02, 5), 0) for mean in (9, -deficit))
    assert lead_over_beta(dict(enumerate(map(Estimate.of, samples))), SPREAD)[0] == outcome


@pytest.mark.parametrize(("other", "verdict"), [("holds", "inconclusive"), ("fails", "partly")])
def test_a_beta_in_doubt_matters_only_if_it_could_change_the_verdict(other, verdict):
    assert tally(Case(None, "", Outcome(o), {}) for o in ("holds on average", other)) == verdict


def sweep(folder, loss, *changes, dts=(0.5, 0.2, 0.1, 0.05, 0.02)):
    """The spread falls short of its limit by `loss` times Δt, as Euler steps do."""

    def linear(run):
        run["spread"] = 170 * (1 - loss * run["dt"])

    grid = {"algorithms": ["imcb"], "dts": dts, "change": together(linear, *changes)}
    return claims_of(folder, [paper_data(1, betas=(0.12,))], replicates=10, **grid)


def test_settling_fails_if_a_step_of_a_tenth_does_what_a_fifth_did(tmp_path):
    settled = sweep(tmp_path, 0.07)["settles"]
    assert settled.verdict == "reproduced"
    assert "to Δt = 0.2, where it fails in 2 of 2 cases" in settled.summary
    assert sweep(tmp_path, 0.14)["settles"].verdict == "partly"


def test_a_dense_sweep_settles_no_sooner(tmp_path):
    claim = sweep(tmp_path, 0.14, dts=(0.1, 0.0833333, 0.0625, 0.05))["settles"]
    assert claim.verdict == "not reproduced"


@pytest.mark.parametrize(("key", "dt"), [("settles", 0.05), ("coarse-dt", 0.2)])
def test_rounded_seeds_overrule_the_fractional_solution(key, dt, tmp_path):
    worse = scale("imcb", 0.9, dt=[dt]), scale("imcb", 1 / 0.9, "before_rounding", dt=[dt])
    assert sweep(tmp_path, 0.07, *worse)[key].verdict == "not reproduced"


@pytest.mark.parametrize(
    ("changes", "verdict"),
    [
        ([scale("greedy-total", 1.01), scale("greedy-total", 1.5, "noise")], "reproduced"),
        ([scale("greedy-total", 1.03)], "not reproduced"),  # steadier and better, as RR greedy is
        ([scale("greedy-total", 1.1, "coverage_ratio")], "not reproduced"),  # as community budgets
        ([scale("greedy-total", 1.08), scale("greedy-total", 5, "noise")], "not reproduced"),
    ],
)
def test_the_total_budget_columns_tell_algorithms_apart(changes, verdict, tmp_path):
    grid = {"algorithms": ["greedy-total"], "models": ["ic"], "replicates": 20}
    change = together(as_published, scale("greedy-total", 0.5, "noise"), *changes)
    claims = claims_of(tmp_path, [paper_data(1)], change=change, **grid)
    assert claims["tables4and5-total"].verdict == verdict


def test_a_few_runs_that_agree_by_luck_refute_no_table(tmp_path):
    change = together(as_published, scale("greedy-total", 1.01))
    claims = claims_of(tmp_path, algorithms=["greedy-total"], change=change)
    assert claims["tables4and5-total"].verdict == "inconclusive"


def test_the_evidence_names_other_algorithms_that_fit_a_table(tmp_path):
    grid = {"algorithms": ["imcb", "degree", "certified"], "models": ["ic"]}
    claim = claims_of(tmp_path, [paper_data(2)], **grid)["tables4and5-community"]
    assert "On Dataset-2 it rejects 1 of the 2, while Certified would pass too." in claim.summary


def test_a_loose_bound_does_not_refute_the_guarantee(tmp_path):
    grid = {"algorithms": ["imcb", "certified"], "change": scale("imcb", 0.632 * 1.03)}
    assert claims_of(tmp_path, **grid)["guarantee"].verdict == "inconclusive"


def test_one_costly_beta_is_not_averaged_away(tmp_path):
    beta = published.BETAS[1][0]
    grid = {"algorithms": ["greedy", "greedy-total"], "change": scale("greedy", 0.96, beta=[beta])}
    assert claims_of(tmp_path, [paper_data(1)], **grid)["small-loss-greedy"].verdict == "partly"


def test_the_loss_on_dataset_3_stands_beside_the_verdict(tmp_path):
    grid = {"algorithms": ["greedy", "greedy-total"], "change": scale("greedy", 0.64, paper=[3])}
    claim = claims_of(tmp_path, **grid)["small-loss-greedy"]
    assert claim.verdict == "reproduced"
    assert "3 seeds must cover 3 communities" in claim.summary
    assert f"Its loss of {100 - 64 * 0.94 / 0.97:.1f}% stands beside" in claim.summary


@pytest.mark.parametrize(("factor", "outcome"), [(1, "holds"), (0.5, "fails")])
def test_the_guarantee_says_whether_max_degree_meets_it_too(factor, outcome, tmp_path):
    grid = {"algorithms": ["imcb", "degree", "certified"], "change": scale("degree", factor)}
    summary = claims_of(tmp_path, **grid)["guarantee"].summary
    assert f"the same rule {outcome} in 6 of 6 cases" in summary
    assert ("these networks are easy" in summary) == (outcome == "holds")
