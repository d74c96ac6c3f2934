"""The figures and verdicts that the README and the manual repeat, against the paper's study."""

import json
import os
import re
import sys
from pathlib import Path

import pytest
from study_runner import ROOT, run

from imcb.study.report.analysis import gap_to_tables, worst_off
from imcb.study.report.claims import on_argument, other_seeds
from imcb.study.report.claims.catalogue import judge
from imcb.study.report.results import Results, published
from imcb.study.report.results.estimates import average
from imcb.support.messages import span

pytestmark = pytest.mark.paper

WORDS = ["no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten"]
# The rows of the verdict tables, by how they begin, and the claims behind each.
ROWS = {
    "The communities of": ["communities", "table3"],
    "The dataset sizes": ["table2"],
    "Tables 4 and 5, total": ["tables4and5-total"],
    "Tables 4 and 5, community": ["tables4and5-community"],
    "Δt = 0.2 does": ["coarse-dt", "settles"],
    "IMCB-Framework reaches": ["guarantee", "beats-degree", "beats-random"],
}
ROWS_ON_GREEDY = {
    "IMCB-Framework beats it |": "beats",
    "It does so on Dataset-3": "dataset3",
    "The lead is larger": "gap",
    "IMCB-Framework beats it with": "beats-total",
    "It spreads further": "pooling",
    "Community budgets balance": "balance",
    "The gain in balance": "balance-small-beta",
    "A small total budget": "starved",
    "Community budgets cost": "small-loss",
}


@pytest.fixture(scope="module")
def results(data_dir):
    """Results that are up to date in the checkout, or in IMCB_STUDY_DIR, are used as they are."""
    folder = Path(os.environ.get("IMCB_STUDY_DIR", ROOT))
    command = [sys.executable, "-m", "imcb", "reproduce", "--configfile", ROOT / "config.yaml"]
    run(command, folder, IMCB_DATA_DIR=data_dir)
    return Results(folder / "results/paper")


@pytest.fixture(scope="module")
def claims(results):
    return {claim.key: claim for claim in judge(results)}


def assert_says(page, *phrases):
    text = " ".join((ROOT / page).read_text("utf-8").split())
    assert not [phrase for phrase in phrases if phrase not in text]


def cells(opening):
    lines = (ROOT / "docs/replication.md").read_text("utf-8").splitlines()
    (line,) = (line for line in lines if line.startswith(f"| {opening}"))
    return [cell.strip() for cell in line.split("|")[2:-1]]


def figures(cases, heading):
    """The numbers that a column of a claim's evidence shows first."""
    return [float(re.match(r"[−\d.]+", c.numbers[heading])[0].replace("−", "-")) for c in cases]


def test_the_verdicts(claims):
    for opening, keys in ROWS.items():
        assert all(cells(opening)[0].startswith(claims[key].verdict) for key in keys), opening
    for opening, key in ROWS_ON_GREEDY.items():
        for cell, greedy in zip(cells(opening), ("greedy", "rr-greedy"), strict=True):
            verdict = claims[f"{key}-{greedy}"].verdict
            better = claims.get(f"{key}-{greedy}-better", claims[f"{key}-{greedy}"]).verdict
            changed = f"; {better} with better rounding" * (better != verdict)
            assert cell.partition(":")[0] == verdict + changed, opening
    assert {claim.verdict for claim in claims.values() if claim.of_argument} == {"reproduced"}
    assert "these networks are easy" in claims["guarantee"].summary
    for key, noun in (("table2", "counts differ"), ("tables4and5-community", "columns exceeds")):
        outcomes = [case.outcome for case in claims[key].counted]
        failing = f"{WORDS[outcomes.count('fails')]} of {WORDS[len(outcomes)]} {noun}"
        assert_says("docs/replication.md", failing)


def test_the_other_seeds(claims):
    seeds = len(json.loads(other_seeds.RECORD.read_text("utf-8"))["verdicts"]) - 1
    assert all(len(claim.other_seeds) == seeds and not claim.dissent for claim in claims.values())
    assert_says("docs/replication.md", f"{WORDS[seeds].title()} further random seeds")


def test_the_cost_of_community_budgets(results, claims):
    noisy, steady = (claims[f"small-loss-{name}"] for name in ("greedy", "rr-greedy"))
    most = [f"partly: up to {max(figures(claim.counted, 'loss'))}%" for claim in (noisy, steady)]
    assert cells("Community budgets cost") == most
    third = results.paper_dataset(3)
    (seeds,) = results.total_budgets(third).values()
    assert_says(
        "docs/replication.md",
        f"cost up to {max(figures(steady.cases, 'loss'))}%, which does not count",
        f"{seeds} seeds must cover {third.communities} communities",
    )


def test_the_argument(results, claims):
    opening = on_argument.advantage(results)
    greedy, framework = re.findall(r"\d+%", opening)
    assert "no such case on a real network" in opening
    rounding = claims["simplified-rounding"].cases
    examined = (case.numbers["sets examined"].split(" against ") for case in rounding)
    saved = (float(general) / float(simplified) for simplified, general in examined)
    assert_says(
        "docs/replication.md",
        f"reaches {greedy} and IMCB-Framework {framework}",
        f"{span(figures(claims['sampling-saves'].cases, 'share of the work'))} of the node visits",
        f"{span(saved, '.0f', '')} times fewer sets",
        re.search(r"θ is \d+ to \d+ times", claims["sample-size"].summary)[0],
    )
    assert_says(
        "README.md", f"reaches {greedy} of the best possible spread and the method {framework}"
    )


def test_the_table_of_greedys_noise(results):
    rows, runs = {}, []
    for number, beta in published.STEP_BETAS.items():
        dataset = results.paper_dataset(number)
        for opening, key, name, values in (
            ("Greedy, with 100, 400 and 1,600", "greedy_runs", "greedy", slice(None)),
            ("IMCB-Framework, with λ = 1, λ = 10", "gradient_samples", "imcb", slice(None)),
            ("IMCB-Framework, with better", "pipage", "imcb", slice(1, 2)),
        ):
            curves = [*results.swept_curves(key, dataset, "ic")[name].values()][values]
            rows.setdefault(opening, []).append(", ".join(f"{c[beta].value:.1f}" for c in curves))
        steady = results.curve(dataset, "ic", "rr-greedy")[beta]
        rows.setdefault("`rr-greedy`", []).append(f"{steady.value:.1f}")
        swept = results.swept[results.swept.dataset == dataset.name]
        runs.append(swept[swept.key == "greedy_runs"].replicate.max())
        # The README says that four times as many simulations put Greedy ahead.
        more = results.swept_curves("greedy_runs", dataset, "ic")["greedy"]["400"][beta]
        assert more.value > results.curve(dataset, "ic", "imcb")[beta].value
    assert {opening: cells(opening) for opening in rows} == rows
    assert_says(
        "docs/replication.md", "has {} runs at each count on Dataset-1 and {}".format(*runs)
    )


def test_the_gap_to_the_tables(results):
    gaps = gap_to_tables.gaps(results)
    fresh, in_sample, better = (
        average([getattr(gap, kind) for gap in gaps]).value
        for kind in ("fresh", "in_sample", "better")
    )
    assert_says(
        "docs/replication.md",
        f"on average {-fresh:.1f}% short of the {WORDS[len(gaps)]} published columns",
        f"only {in_sample - fresh:.1f} points",
        f"on average {better:.1f}% above",
    )
    assert_says("README.md", f"tables lie {-fresh:.0f}% above our runs")


def test_the_deficit_against_rr_greedy(results):
    def deficits(study):
        cells = ((dataset, model) for dataset in results.datasets for model in results.models)
        leads = (study.leads(*cell, "imcb", "rr-greedy") for cell in cells)
        return [-average([*by_beta.values()]).value for by_beta in leads]

    assert_says(
        "README.md",
        f"{span(deficits(results), '.0f')} behind",
        f"at most {max(deficits(results.with_better_rounding())):.1f}% behind",
    )


def test_the_worst_off(results):
    found = worst_off.contrasts(results)
    assert_says(
        "docs/replication.md",
        f"coverage by {span((contrast.lift for contrast in found), '.0f')}",
        f"changes by {span((contrast.spread_change for contrast in found), '+.0f')}",
    )
