"""The paper's whole study, against the paper's tables and an independent prototype."""

import json
import os
import sys
from pathlib import Path

import pandas as pd
import pytest
from study_runner import ROOT, run

from imcb.study.report import OUTPUT_PATTERNS
from imcb.study.report.analysis import gap_to_tables
from imcb.study.report.claims import other_seeds
from imcb.study.report.claims.catalogue import judge
from imcb.study.report.results import Results, published

pytestmark = pytest.mark.paper

DATASETS = {1: "ca-netscience", 2: "soc-wiki-Vote"}
CELL = ["dataset", "model", "beta"]
REFERENCE = pd.read_csv(Path(__file__).with_name("reference_spreads.csv"), comment="#")
REFERENCE = REFERENCE.set_index(CELL)


@pytest.fixture(scope="module")
def results(data_dir):
    """Results that are up to date in the checkout, or in IMCB_STUDY_DIR, are used as they are."""
    folder = Path(os.environ.get("IMCB_STUDY_DIR", ROOT))
    command = [sys.executable, "-m", "imcb", "reproduce", "--configfile", ROOT / "config.yaml"]
    output = run(command, folder, IMCB_DATA_DIR=data_dir)
    assert output.splitlines()[-1] == "The report is reports/paper.html"
    return folder / "results/paper"


@pytest.fixture(scope="module")
def runs(results):
    return pd.read_csv(results / "runs.csv")


def compared(runs, algorithm):
    return runs[(runs.algorithm == algorithm) & (runs.dt.isna() | (runs.dt == 0.1))].groupby(CELL)


@pytest.mark.parametrize("number", DATASETS)
def test_community_sizes_and_table_3(results, runs, number):
    name = DATASETS[number]
    sizes = pd.read_csv(results / f"communities/{name}.csv").community.value_counts().sort_index()
    assert sizes.tolist() == published.community_sizes(number)
    own = runs[runs.dataset == name]
    assert set(zip(own.beta, own.budget, strict=True)) == set(published.table3(number).items())


def test_every_figure_and_table_has_a_name_that_the_study_reserves(results):
    written = json.loads((results / "published.json").read_text())["stages"]["report"]["names"]
    reserved = {path for pattern in OUTPUT_PATTERNS for path in results.glob(pattern)}
    assert reserved >= {results / name for name in written if "/" in name}


def test_the_datasets_are_the_papers(results):
    datasets = pd.read_csv(results / "datasets.csv")
    assert datasets[["paper_dataset", "nodes", "edges", "arcs"]].to_numpy().tolist() == [
        [1, 379, 914, 914],
        [2, 889, 2914, 2914],
        [3, 5242, 14484, 14484],
    ]


def test_the_grid_is_whole(runs):
    # The cells are in the order of the datasets' names: Dataset-3, Dataset-1, Dataset-2.
    for algorithms, (third, first, second) in {
        ("imcb", "rr-greedy", "degree", "random"): (30, 40, 30),
        ("rr-greedy-total",): (30, 240, 30),
        ("greedy",): (3, 20, 10),
    }.items():
        for algorithm in algorithms:
            counts = compared(runs, algorithm).size().tolist()
            assert counts == [third] * 2 + [first] * 10 + [second] * 10
    assert compared(runs, "greedy-total").size().tolist() == [40] * 10 + [20] * 10
    for algorithm in ("certified", "certified-total"):
        assert compared(runs, algorithm).size().tolist() == [1] * 22
    steps = runs.groupby(CELL).dt.nunique()
    assert steps[steps > 1].to_dict() == {
        (name, model, beta): 5
        for name, beta in (("ca-netscience", 0.12), ("soc-wiki-Vote", 0.06))
        for model in ("ic", "lt")
    }
    assert (runs.seeds.map(json.loads).map(len) == runs.budget).all()


@pytest.mark.parametrize("number", DATASETS)
def test_imcb_is_within_4_percent_of_tables_4_and_5(runs, number):
    ours = compared(runs, "imcb").spread.mean()
    for beta, theirs in published.spreads(number).items():
        cell = (DATASETS[number], "ic", beta)
        if (number, beta) == (1, 0.16):
            assert theirs > compared(runs, "certified").certified_upper.max()[cell]
        else:
            assert ours[cell] == pytest.approx(theirs, rel=0.04)


def test_imcb_is_near_the_prototype(runs):
    spreads = compared(runs, "imcb").spread
    difference = (spreads.mean() - REFERENCE.imcb).dropna()
    error = (spreads.sem() ** 2 + 1) ** 0.5
    assert len(difference) == 20
    assert (difference.abs() <= 3 * error[difference.index]).all(), difference


def test_certified_reaches_the_prototypes_bound_and_proves_it(runs):
    certified = runs[runs.algorithm == "certified"].set_index(CELL)
    assert (certified.certified_ratio >= 0.98).all()
    assert (certified.certified_confidence == 0.99).all()
    ours = certified.loc[REFERENCE.index]
    error = (ours.spread_se**2 + 0.3**2) ** 0.5
    assert (ours.spread + 3 * error >= 0.995 * REFERENCE.upper_bound).all()
    assert (ours.certified_upper + 3 * 0.3 >= REFERENCE.rr_greedy).all()


@pytest.fixture(scope="module")
def claims(results):
    return {claim.key: claim for claim in judge(Results(results))}


def test_the_replicates_decide_every_claim(claims):
    assert not any(claim.run_once for claim in claims.values())
    assert {claim.verdict for claim in claims.values()} <= {
        "reproduced",
        "partly",
        "not reproduced",
    }


def test_the_controls_fail(claims):
    assert "to Δt = 0.2, where it fails in" in claims["settles"].summary
    assert claims["tables4and5-total"].summary.count("it rejects 6 of the 6") == 2


def test_the_better_rounding_closes_the_gap_to_the_tables(results):
    gaps = gap_to_tables.gaps(Results(results))
    assert len(gaps) == 9 and all(gap.fresh.high < 0 for gap in gaps)
    assert abs(sum(gap.better.value for gap in gaps) / len(gaps)) < 0.5


def test_greedy_overtakes_imcb_with_more_cascades(results, runs):
    swept = pd.read_csv(results / "sweeps.csv", dtype={"value": str})
    greedy = swept[(swept.key == "greedy_runs") & (swept.dataset == DATASETS[2])]
    by_cascades = greedy.groupby("value").spread.mean()
    imcb = compared(runs, "imcb").spread.mean()[DATASETS[2], "ic", 0.06]
    assert by_cascades["100"] < imcb < by_cascades["1600"]


def test_the_seeds_on_record_are_of_this_study_and_these_rules(claims):
    assert bool(claims["settles"].other_seeds) == other_seeds.RECORD.exists()
